//! The running values of a question's forms, and the energy that they come to.

use std::iter::repeat;

use rustc_hash::FxHashMap;

use super::Flip;
use crate::model::{Element, Form, Limit, Peak, Pin, Pins, Solution, Terms};
use crate::search::Incumbent;

struct Sum<'a> {
    form: &'a Form,
    value: i64,
    max: i64,
    /// The size of a typical move's effect, and the multiplier, in such moves of the objective.
    typical: f64,
    multiplier: f64,
    is_target: bool,
}

impl Sum<'_> {
    fn excess(&self) -> f64 {
        self.value.saturating_sub(self.max).max(0) as f64 / self.typical
    }
}

struct Loads<'a> {
    peak: &'a Peak,
    loads: Vec<i64>,
    rooms: Vec<i64>,
    overflow: i64,
    typical: f64,
    is_target: bool,
}

impl Loads<'_> {
    fn limit_to(&mut self, level: i64) {
        self.rooms = (0..self.loads.len()).map(|slot| self.peak.room(slot, level)).collect();
        self.overflow = self.loads.iter().zip(&self.rooms).map(|(load, room)| (load - room).max(0)).sum();
    }
}

/// An objective that is not linear is a target: a limit just below the best so far.
pub struct Tally<'a> {
    objective: Sum<'a>,
    sums: Vec<Sum<'a>>,
    peaks: Vec<Loads<'a>>,
    /// Limits with few terms can be many, so they are reached from their variables.
    sparse: Vec<Sum<'a>>,
    sparse_terms: FxHashMap<Element, Vec<(usize, i64)>>,
    sparse_broken: usize,
    sparse_excess: f64,
    pins: Option<&'a Pins>,
    pins_broken: i64,
    fine: f64,
}

impl<'a> Tally<'a> {
    pub fn new(incumbent: &Incumbent<'a>, rules: &[Limit<'a>], start: &Solution) -> Self {
        let question = incumbent.question;
        let sum = |form: &'a Form, max, is_target| Sum {
            form,
            value: form.of(start),
            max,
            typical: 1.0,
            multiplier: 0.1,
            is_target,
        };
        let pins = question.pins;
        let mut tally = Self {
            objective: sum(question.minimise, i64::MAX, false),
            sums: Vec::new(),
            peaks: Vec::new(),
            sparse: Vec::new(),
            sparse_terms: FxHashMap::default(),
            sparse_broken: 0,
            sparse_excess: 0.0,
            pins: Some(pins).filter(|pins| !pins.is_empty()),
            pins_broken: (pins.required.without(start).count()
                + start.iter().filter(|&it| pins.state(it) == Pin::Out).count()) as i64,
            fine: 1.0,
        };
        let target =
            (!question.minimise.is_linear()).then(|| Limit { form: question.minimise, max: incumbent.cutoff() });
        let limits =
            question.limits.iter().chain(rules).map(|&limit| (limit, false)).chain(target.map(|limit| (limit, true)));
        for (Limit { form, max }, is_target) in limits.flat_map(|(it, is_target)| it.parts().zip(repeat(is_target))) {
            if let Terms::Peak(peak) = form.terms() {
                let typical = (peak.sizes.iter().sum::<i64>() as f64 / peak.sizes.len() as f64 / 4.0).max(1.0);
                let mut loads =
                    Loads { peak, loads: peak.loads(start), rooms: Vec::new(), overflow: 0, typical, is_target };
                loads.limit_to(max);
                tally.peaks.push(loads);
            } else if form.is_sparse() && !is_target {
                let entries = form.entries();
                let typical =
                    (entries.iter().map(|entry| entry.1.abs() as f64).sum::<f64>() / entries.len() as f64).max(1.0);
                entries.into_iter().for_each(|(at, value)| {
                    tally.sparse_terms.entry(at).or_default().push((tally.sparse.len(), value))
                });
                let row = Sum { typical, ..sum(form, max, false) };
                tally.sparse_broken += usize::from(row.value > max);
                tally.sparse_excess += row.excess();
                tally.sparse.push(row);
            } else {
                tally.sums.push(sum(form, max, is_target));
            }
        }
        tally
    }

    /// Learns the size of each form's typical change from sample moves.
    pub fn calibrate(&mut self, moves: impl Iterator<Item = Vec<Flip>>) {
        let moves: Vec<_> = moves.take(60).collect();
        for sum in self.sums.iter_mut().chain([&mut self.objective]) {
            let change = |flips: &Vec<Flip>| {
                flips.iter().map(|&(at, held)| sum.form.coefficient(at) * if held { 1 } else { -1 }).sum::<i64>()
            };
            let mut changes: Vec<_> =
                moves.iter().map(|flips| change(flips).abs()).filter(|&change| change > 0).collect();
            changes.sort_unstable();
            sum.typical = changes.get(changes.len() / 4).map_or(1.0, |&change| change as f64);
        }
    }

    #[inline]
    pub fn flip(&mut self, variable: Element, held: bool) {
        let sign = if held { 1 } else { -1 };
        for sum in self.sums.iter_mut().chain([&mut self.objective]) {
            sum.value += sign * sum.form.coefficient(variable);
        }
        for Loads { peak, loads, rooms, overflow, .. } in &mut self.peaks {
            if let Some((slot, size)) = peak.placed(variable) {
                *overflow -= (loads[slot] - rooms[slot]).max(0);
                loads[slot] += sign * size;
                *overflow += (loads[slot] - rooms[slot]).max(0);
            }
        }
        for &(row, coefficient) in self.sparse_terms.get(&variable).into_iter().flatten() {
            let row = &mut self.sparse[row];
            let (was_broken, excess) = (row.value > row.max, row.excess());
            row.value += sign * coefficient;
            self.sparse_broken = self.sparse_broken + usize::from(row.value > row.max) - usize::from(was_broken);
            self.sparse_excess += row.excess() - excess;
        }
        match self.pins.map(|pins| pins.state(variable)) {
            Some(Pin::In) => self.pins_broken -= sign,
            Some(Pin::Out) => self.pins_broken += sign,
            _ => {}
        }
    }

    pub fn is_admitted(&self, cutoff: i64) -> bool {
        (self.objective.value <= cutoff || !self.objective.form.is_linear()) && self.holds(true)
    }

    fn holds(&self, with_targets: bool) -> bool {
        self.sparse_broken == 0
            && self.pins_broken == 0
            && self.sums.iter().all(|sum| sum.value <= sum.max || (sum.is_target && !with_targets))
            && self.peaks.iter().all(|loads| loads.overflow == 0 || (loads.is_target && !with_targets))
    }

    pub fn aim_at(&mut self, cutoff: i64) {
        self.sums.iter_mut().filter(|sum| sum.is_target).for_each(|sum| sum.max = cutoff);
        self.peaks.iter_mut().filter(|loads| loads.is_target).for_each(|loads| loads.limit_to(cutoff));
    }

    pub fn price(&self, variable: Element) -> f64 {
        let weigh = |sum: &Sum| sum.form.coefficient(variable) as f64 / sum.typical;
        weigh(&self.objective) + self.sums.iter().map(|sum| sum.multiplier * weigh(sum)).sum::<f64>()
    }

    #[inline]
    pub fn energy(&self, faults: usize) -> f64 {
        let mut energy = self.objective.value as f64 / self.objective.typical;
        let mut broken = faults as f64 + self.pins_broken as f64 + self.sparse_excess;
        for sum in &self.sums {
            energy += sum.multiplier * sum.value as f64 / sum.typical;
            *(if sum.is_target { &mut energy } else { &mut broken }) += sum.excess() / 4.0;
        }
        for loads in &self.peaks {
            *(if loads.is_target { &mut energy } else { &mut broken }) += loads.overflow as f64 / loads.typical;
        }
        energy + self.fine * broken
    }

    /// `pace` is the share of a sweep over all things since the last call.
    pub fn adapt(&mut self, faults: usize, pace: f64) {
        for sum in &mut self.sums {
            let change = if sum.value > sum.max { 0.2 } else { -0.2 };
            sum.multiplier =
                (sum.multiplier * (1.0 + change * pace)).clamp(1e-3, if sum.is_target { 1.0 } else { 1e3 });
        }
        let change = if faults == 0 && self.holds(false) { -0.3 } else { 0.1 };
        self.fine = (self.fine * (1.0 + change * pace)).clamp(0.05, 1e4);
    }
}
