//! Any form as a value that follows a placement while it changes.

use index_vec::{IndexVec, index_vec};

use super::Placements;
use crate::model::{Form, Item, Peak, Slot, Terms, Tracker};

/// With no item placed.
pub fn running<'a>(form: &'a Form, placements: &'a Placements) -> Box<dyn Tracker + 'a> {
    let counts = index_vec![0; placements.slots.len()];
    let parts: Vec<Box<dyn Tracker>> = match form.terms() {
        Terms::Worst(parts) => parts.iter().map(|it| running(it, placements)).collect(),
        Terms::Measured(measured) => vec![measured.tracker()],
        Terms::Peak(peak) => vec![Box::new(Levels {
            peak,
            loads: counts,
        })],
        _ => vec![Box::new(Linear {
            form,
            placements,
            residents: counts,
            value: 0,
        })],
    };
    Box::new(Highest {
        constant: form.constant(),
        parts,
    })
}

struct Highest<'a> {
    constant: i64,
    parts: Vec<Box<dyn Tracker + 'a>>,
}

impl Tracker for Highest<'_> {
    fn put(&mut self, item: Item, slot: Slot, sign: i64) {
        self.parts
            .iter_mut()
            .for_each(|it| it.put(item, slot, sign));
    }

    fn value(&self) -> i64 {
        self.constant + self.parts.iter().map(|it| it.value()).max().unwrap_or(0)
    }

    fn least(&self) -> i64 {
        self.constant + self.parts.iter().map(|it| it.least()).max().unwrap_or(0)
    }
}

struct Levels<'a> {
    peak: &'a Peak,
    loads: IndexVec<Slot, i64>,
}

impl Tracker for Levels<'_> {
    fn put(&mut self, item: Item, slot: Slot, sign: i64) {
        self.loads[slot] += sign * self.peak.sizes[item];
    }

    /// That takes a pass over the slots.
    fn value(&self) -> i64 {
        let loads = self.loads.iter_enumerated();
        loads
            .map(|(slot, &load)| self.peak.level(slot, load))
            .max()
            .unwrap_or(0)
    }

    fn least(&self) -> i64 {
        self.value()
    }
}

struct Linear<'a> {
    form: &'a Form,
    placements: &'a Placements,
    residents: IndexVec<Slot, i64>,
    value: i64,
}

impl Tracker for Linear<'_> {
    /// A pair that is not allowed adds nothing to a value.
    fn put(&mut self, item: Item, slot: Slot, sign: i64) {
        self.residents[slot] += sign;
        let is_alone = self.residents[slot] == sign.max(0);
        let in_use = self.placements.in_use(slot).filter(|_| is_alone);
        for variable in self
            .placements
            .element(item, slot)
            .into_iter()
            .chain(in_use)
        {
            self.value += sign * self.form.coefficient(variable);
        }
    }

    fn value(&self) -> i64 {
        self.value
    }

    fn least(&self) -> i64 {
        self.form.floor() - self.form.constant()
    }
}
