//! Bin packing as a flow over the room that is left (after Valério de Carvalho's arc flow, 1999).
//!
//! A slot in use sends one unit along a path: past each of its residents, which it keeps or sheds,
//! and then past the sizes that it takes in. Where the price of a move does not depend on its
//! destination, that last stretch is shared by all slots. So the model has no symmetry between
//! slots, and its linear bound is that of listing every way to fill one.

use std::collections::BTreeMap;

use index_vec::{IndexVec, index_vec};

use crate::model::{Element, Form, Item, Program, Row, Scale, Slot, Solution, Terms};
use crate::problems::Elements;
use crate::problems::bin_packing::{Bin, BinPacking};
use crate::problems::placement::Placements;

/// Past this, the linear programs cost more than their bound saves.
const MAX_ARCS: usize = 30_000;
/// Few items with sizes in fine units make many arcs, and are far quicker to search as pairs.
const MAX_ARCS_A_PAIR: usize = 50;
const SOURCE: usize = 0;

#[derive(Clone, Copy)]
enum Step {
    Open(Bin),
    /// A resident's pair.
    Keep(Element),
    Shed,
    /// Any item of this size.
    TakeIn(i64),
}

struct Arc {
    head: usize,
    step: Step,
}

/// Nodes by the room that is left at them.
type Layer = BTreeMap<i64, usize>;

/// Each arc is the column of the same number.
pub struct ArcFlow<'a> {
    placements: &'a Placements,
    sizes: &'a IndexVec<Item, i64>,
    arcs: Vec<Arc>,
    /// The arcs out of each node. The graph has no cycle.
    leaving: Vec<Vec<u32>>,
    /// How many items there are of each size.
    counts: BTreeMap<i64, i64>,
}

impl<'a> ArcFlow<'a> {
    /// `homes` are the pairs of the residents. None if it would be too large.
    pub fn new(problem: &'a BinPacking, homes: &Solution) -> Option<Self> {
        let placements = &problem.packing.placements;
        let sizes = &problem.packing.resources.first().sizes;
        let mut flow = Self {
            placements,
            sizes,
            arcs: Vec::new(),
            leaving: vec![Vec::new()],
            counts: BTreeMap::new(),
        };
        for &size in sizes {
            *flow.counts.entry(size).or_default() += 1;
        }
        let mut residents: IndexVec<Slot, _> = index_vec![Vec::new(); placements.slots.len()];
        for pair in homes.iter() {
            residents[placements.slot_of(pair)].push(pair);
        }
        let mut shared = Layer::new();
        for bin in problem.bins() {
            flow.add_slot(bin, &residents[bin.slot], &mut shared)?;
        }
        // Sizes are taken in from the largest down, so each starts only where larger ones can end.
        for (size, count) in flow.counts.clone().into_iter().rev() {
            flow.add_size(size, count, &mut shared)?;
        }
        Some(flow)
    }

    /// A layer for each resident, of which the last is the shared one.
    fn add_slot(&mut self, bin: Bin, residents: &[Element], shared: &mut Layer) -> Option<()> {
        let mut layer = Layer::new();
        self.link(
            SOURCE,
            if residents.is_empty() {
                shared
            } else {
                &mut layer
            },
            bin.room,
            Step::Open(bin),
        )?;
        for &pair in residents {
            let tails = std::mem::take(&mut layer);
            let heads = if residents.last() == Some(&pair) {
                &mut *shared
            } else {
                &mut layer
            };
            for (room, tail) in tails {
                self.link(tail, heads, room, Step::Shed)?;
                self.link(tail, heads, room - self.size_of(pair), Step::Keep(pair))?;
            }
        }
        Some(())
    }

    /// Chains of up to `count` arcs from every node that has room.
    fn add_size(&mut self, size: i64, count: i64, shared: &mut Layer) -> Option<()> {
        let mut tails: Vec<_> = shared.range(size..).map(|(&room, _)| room).collect();
        for _ in 0..count {
            let is_new = |head: &i64| *head >= size && !shared.contains_key(head);
            let reached = tails
                .iter()
                .map(|room| room - size)
                .filter(is_new)
                .collect();
            for room in std::mem::replace(&mut tails, reached) {
                self.link(shared[&room], shared, room - size, Step::TakeIn(size))?;
            }
        }
        Some(())
    }

    /// Adds an arc, unless it leaves no room. None once there are too many.
    fn link(&mut self, tail: usize, heads: &mut Layer, room: i64, step: Step) -> Option<()> {
        if room >= 0 {
            let head = *heads.entry(room).or_insert(self.leaving.len());
            self.leaving
                .resize(self.leaving.len().max(head + 1), Vec::new());
            self.leaving[tail].push(self.arcs.len() as u32);
            self.arcs.push(Arc { head, step });
        }
        let most = MAX_ARCS.min(MAX_ARCS_A_PAIR * self.placements.count());
        (self.arcs.len() <= most).then_some(())
    }

    fn size_of(&self, pair: Element) -> i64 {
        self.sizes[self.placements.item_of(pair)]
    }

    pub fn opens_a_slot(&self, arc: u32) -> bool {
        matches!(self.arcs[arc as usize].step, Step::Open(_))
    }

    /// A path may end anywhere, and each size needs as many places as it has items.
    pub fn program(&self) -> Program {
        let mut program = Program::new(self.arcs.len());
        let outflow = |arcs: &Vec<u32>| arcs.iter().map(|&arc| (arc, -1)).collect();
        let mut balances: Vec<Vec<_>> = self.leaving.iter().map(outflow).collect();
        let mut places: BTreeMap<_, _> =
            self.counts.keys().map(|&size| (size, Vec::new())).collect();
        for (column, arc) in (0_u32..).zip(&self.arcs) {
            balances[arc.head].push((column, 1));
            match arc.step {
                Step::Keep(pair) => places
                    .entry(self.size_of(pair))
                    .or_default()
                    .push((column, 1)),
                Step::TakeIn(size) => {
                    places.entry(size).or_default().push((column, 1));
                    program.columns[column as usize].upper = self.counts[&size];
                }
                Step::Open(_) | Step::Shed => {}
            }
        }
        program.rows.extend(
            balances
                .into_iter()
                .skip(SOURCE + 1)
                .map(|terms| Row::at_least(terms, 0)),
        );
        program.rows.extend(
            places
                .into_iter()
                .map(|(size, terms)| Row::at_least(terms, self.counts[&size])),
        );
        program
    }

    /// A form's terms over the arcs, and its constant: its value with every item moved.
    pub fn restated(&self, form: &Form) -> (Vec<(u32, i64)>, i64) {
        let away = |item: Item| match form.terms() {
            Terms::Implicit(implicit) => implicit.by_item.get(item).copied().unwrap_or(0),
            _ => 0,
        };
        let coefficient = |arc: &Arc| match arc.step {
            Step::Open(bin) => form.coefficient(bin.in_use),
            Step::Keep(pair) => form.coefficient(pair) - away(self.placements.item_of(pair)),
            Step::Shed | Step::TakeIn(_) => 0,
        };
        let terms = (0..).zip(self.arcs.iter().map(coefficient)).collect();
        (
            terms,
            form.constant() + self.sizes.indices().map(away).sum::<i64>(),
        )
    }

    pub fn at_most(&self, form: &Form, max: i64) -> Row {
        let (terms, constant) = self.restated(form);
        Row::at_most(terms, max.saturating_sub(constant)).reduced()
    }

    /// A pair has many arcs, so a form's terms over all of them may be too large for 64 bits.
    pub fn can_add_up(&self, form: &Form) -> bool {
        self.restated(form)
            .0
            .iter()
            .map(|term| i128::from(term.1.abs()))
            .sum::<i128>()
            <= Scale::MAX_SUM.into()
    }

    /// Splits a flow into the slots' paths, and fills their places with the items that none keeps.
    pub fn solution(&self, values: &[f64]) -> Option<Solution> {
        let mut units: Vec<_> = values.iter().map(|value| value.round() as i64).collect();
        let mut kept: IndexVec<Item, _> = index_vec![None; self.sizes.len()];
        let mut places = BTreeMap::<i64, Vec<Slot>>::new();
        while let [Step::Open(bin), rest @ ..] = &self.take_path(&mut units)[..] {
            for &step in rest {
                match step {
                    Step::Keep(pair) => kept[self.placements.item_of(pair)] = Some(pair),
                    Step::TakeIn(size) => places.entry(size).or_default().push(bin.slot),
                    Step::Open(_) | Step::Shed => {}
                }
            }
        }
        let pair_of = |(item, kept): (Item, Option<Element>)| {
            kept.or_else(|| {
                self.placements
                    .element(item, places.get_mut(&self.sizes[item])?.pop()?)
            })
        };
        let pairs: Option<Vec<_>> = kept.into_iter_enumerated().map(pair_of).collect();
        Some(self.placements.solution(pairs?))
    }

    /// Takes one unit off the flow, from the source for as far as it goes.
    fn take_path(&self, units: &mut [i64]) -> Vec<Step> {
        let mut steps = Vec::new();
        let mut node = SOURCE;
        while let Some(&arc) = self.leaving[node]
            .iter()
            .find(|&&arc| units[arc as usize] > 0)
        {
            units[arc as usize] -= 1;
            node = self.arcs[arc as usize].head;
            steps.push(self.arcs[arc as usize].step);
        }
        steps
    }
}
