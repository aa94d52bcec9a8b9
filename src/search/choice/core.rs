//! The exact search over the swaps within the gap, which can be run in turns.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Sink;
use super::groups::Column;
use super::probe::probe;
use super::relaxation::{Relaxation, Swap};
use super::table::{Growth, Table};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    /// Nothing at or below the cutoff is left.
    Proven,
    Unfinished,
}

/// A search with as many dimensions as its problem has resources.
pub enum Core<'a> {
    One(Search<'a, 1>),
    Two(Search<'a, 2>),
    Three(Search<'a, 3>),
    Five(Search<'a, 5>),
}

impl<'a> Core<'a> {
    /// A search over at most the `max_swaps` cheapest swaps.
    pub fn of(relaxation: &'a Relaxation, max_swaps: usize, max_states: usize, sink: &dyn Sink) -> Self {
        match relaxation.groups.resources.len() {
            0 | 1 => Self::One(Search::new(relaxation, max_swaps, max_states, sink)),
            2 => Self::Two(Search::new(relaxation, max_swaps, max_states, sink)),
            3 => Self::Three(Search::new(relaxation, max_swaps, max_states, sink)),
            _ => Self::Five(Search::new(relaxation, max_swaps, max_states, sink)),
        }
    }

    /// Goes on for about `work` more states.
    pub fn advance(&mut self, work: u64, sink: &mut dyn Sink) -> Turn {
        match self {
            Self::One(search) => search.advance(work, sink),
            Self::Two(search) => search.advance(work, sink),
            Self::Three(search) => search.advance(work, sink),
            Self::Five(search) => search.advance(work, sink),
        }
    }
}

/// What a swap, or several, does to the totals.
#[derive(Clone, Copy)]
pub struct Effect<const D: usize> {
    pub usage: [i64; D],
    pub objective: i64,
    pub reduced: f64,
}

impl<const D: usize> Effect<D> {
    pub const NONE: Self = Self { usage: [0; D], objective: 0, reduced: 0.0 };

    #[inline]
    pub fn plus(&self, other: &Self) -> Self {
        Self {
            usage: std::array::from_fn(|limit| self.usage[limit] + other.usage[limit]),
            objective: self.objective + other.objective,
            reduced: self.reduced + other.reduced,
        }
    }

    /// For totals whose usage is counted from the limits.
    #[inline]
    pub fn fits(&self) -> bool {
        self.usage.iter().all(|&excess| excess <= 0)
    }
}

/// What the groups from some point on can still do for a state, and at what least reduced cost.
#[derive(Clone, Copy)]
pub struct Outlook<const D: usize> {
    cheapest: f64,
    /// For each resource: the most that can be freed, the cost of freeing a unit, and that of a
    /// unit left over (the lower of using it and of leaving it unused).
    relief: [i64; D],
    freeing: [f64; D],
    spare: [f64; D],
}

impl<const D: usize> Outlook<D> {
    /// Whether a further swap can lead from `state` to a solution within the gap.
    #[inline]
    pub fn allows(&self, state: &Effect<D>, gap: f64) -> bool {
        let mut needed = self.cheapest;
        for limit in 0..D {
            let excess = state.usage[limit];
            if excess > self.relief[limit] {
                return false;
            }
            let rate = if excess > 0 { self.freeing[limit] } else { -self.spare[limit] };
            let cost = rate * excess as f64;
            needed = if cost > needed { cost } else { needed };
        }
        state.reduced + needed <= gap
    }
}

/// The swaps that are searched, by group. Groups and the swaps in each rise in reduced cost.
pub struct Candidates<'a, const D: usize> {
    relaxation: &'a Relaxation,
    swaps: Vec<Swap>,
    pub effects: Vec<Effect<D>>,
    starts: Vec<usize>,
    /// The multiplier of the first resource, which is the one that tells states apart best.
    pub lead_multiplier: f64,
    /// The highest objective worth finding, and the gap that it leaves.
    pub target: i64,
    pub gap: f64,
}

impl<const D: usize> Candidates<'_, D> {
    pub fn group_count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn group(&self, group: usize) -> Range<usize> {
        self.starts[group]..self.starts[group + 1]
    }

    /// Hands over the base with these swaps made, and aims lower from then on.
    pub fn submit(&mut self, swaps: impl Iterator<Item = usize>, objective: i64, sink: &mut dyn Sink) {
        let mut picks = self.relaxation.base.clone();
        swaps.map(|swap| self.swaps[swap]).for_each(|swap| picks[swap.group as usize] = swap.pick);
        sink.accept(self.relaxation.groups.menu.chosen(&picks));
        self.target = self.target.min(objective - 1);
        self.aim(sink);
    }

    fn aim(&mut self, sink: &dyn Sink) {
        self.target = self.target.min(self.relaxation.groups.objective.room(sink.cutoff()));
        self.gap = self.relaxation.gap(sink.cutoff());
    }
}

pub struct Search<'a, const D: usize> {
    candidates: Candidates<'a, D>,
    /// One for each group, and one for the end.
    outlooks: Vec<Outlook<D>>,
    /// The reduced cost of the cheapest swap that was left out.
    left_out: f64,
    /// Covers the groups before `stage`.
    table: Table<D>,
    stage: usize,
    table_is_full: bool,
    spent: u64,
    next_probe: u64,
}

impl<'a, const D: usize> Search<'a, D> {
    fn new(relaxation: &'a Relaxation, max_swaps: usize, max_states: usize, sink: &dyn Sink) -> Self {
        let Relaxation { groups, multipliers, base, .. } = relaxation;
        let gap = relaxation.gap(sink.cutoff());
        let (swaps, left_out) = relaxation.cheapest_swaps(gap, max_swaps);

        let mut order: Vec<_> = (0..groups.resources.len()).collect();
        let span = |limit: usize| groups.resources[limit].usage.span();
        order.sort_by(|&a, &b| span(b).total_cmp(&span(a)));
        let worth = |position: &usize| multipliers.get(order[*position]) * span(order[*position]);
        if let Some(lead) = (0..order.len()).rev().max_by(|a, b| worth(a).total_cmp(&worth(b))) {
            order[..=lead].rotate_right(1);
        }
        let by_resource = |of: &dyn Fn(usize) -> i64| std::array::from_fn(|at| order.get(at).map_or(0, |&it| of(it)));
        let effect = |swap: &Swap| {
            let change = |column: &Column| column.at(swap.pick) - column.at(base[swap.group as usize]);
            let usage = by_resource(&|limit| change(&groups.resources[limit].usage));
            Effect::<D> { usage, objective: change(&groups.objective), reduced: swap.reduced }
        };
        let is_useful = |effect: Effect<D>| effect.objective < 0 || effect.usage.iter().any(|&usage| usage < 0);
        let (swaps, starts) = by_group(swaps.into_iter().filter(|swap| is_useful(effect(swap))));

        let excess = groups.excess(base);
        let root = Effect {
            usage: by_resource(&|limit| excess[limit]),
            objective: groups.objective.total(base),
            reduced: 0.0,
        };
        let rates: [f64; D] = std::array::from_fn(|at| order.get(at).map_or(0.0, |&limit| multipliers.get(limit)));
        let effects = swaps.iter().map(effect).collect();
        let target = groups.objective.room(sink.cutoff());
        let candidates = Candidates { relaxation, swaps, effects, starts, lead_multiplier: rates[0], target, gap };
        Self {
            outlooks: outlooks(&candidates, rates),
            candidates,
            left_out,
            table: Table::new(root, max_states),
            stage: 0,
            table_is_full: false,
            spent: 0,
            next_probe: 100,
        }
    }

    fn advance(&mut self, work: u64, sink: &mut dyn Sink) -> Turn {
        self.candidates.aim(sink);
        if self.stage == 0 {
            self.table.submit_root(&mut self.candidates, sink);
        }
        let until = self.spent.saturating_add(work);
        while self.stage < self.candidates.group_count() && !self.table.is_empty() {
            if self.spent >= until || sink.is_finished() {
                return Turn::Unfinished;
            }
            if self.table_is_full || self.spent >= self.next_probe {
                // A probe starts afresh each time, so its allowance grows geometrically.
                let allowance = if self.table_is_full { work } else { self.spent };
                if probe(&self.table, self.stage, &mut self.candidates, allowance, sink) {
                    break;
                }
                if self.table_is_full {
                    return Turn::Unfinished;
                }
                self.next_probe = 2 * self.spent;
            }
            self.spent += (self.table.len() * self.candidates.group(self.stage).len()) as u64;
            match self.table.grow(self.stage, &mut self.candidates, &self.outlooks[self.stage + 1], sink) {
                Growth::Done => self.stage += 1,
                Growth::Full => self.table_is_full = true,
                Growth::Stopped => return Turn::Unfinished,
            }
        }
        // States were dropped on the outlook of these swaps alone, so all others must be out of reach.
        if self.candidates.gap < self.left_out { Turn::Proven } else { Turn::Unfinished }
    }
}

/// Brings each group's swaps together, keeping the order of first appearance.
fn by_group(swaps: impl Iterator<Item = Swap>) -> (Vec<Swap>, Vec<usize>) {
    let mut ranks = FxHashMap::default();
    let rank = |swap: Swap| {
        let next = ranks.len();
        (*ranks.entry(swap.group).or_insert(next), swap)
    };
    let mut ranked: Vec<_> = swaps.map(rank).collect();
    ranked.sort_by_key(|&(rank, _)| rank);
    let starts = (0..=ranked.len()).filter(|&at| at == 0 || at == ranked.len() || ranked[at].0 != ranked[at - 1].0);
    let starts = starts.collect();
    (ranked.into_iter().map(|(_, swap)| swap).collect(), starts)
}

fn outlooks<const D: usize>(candidates: &Candidates<D>, multipliers: [f64; D]) -> Vec<Outlook<D>> {
    let mut outlook = Outlook { cheapest: f64::INFINITY, relief: [0; D], freeing: [f64::MAX; D], spare: multipliers };
    let mut outlooks = vec![outlook; candidates.group_count() + 1];
    for group in (0..candidates.group_count()).rev() {
        let effects = &candidates.effects[candidates.group(group)];
        outlook.cheapest = effects[0].reduced;
        for limit in 0..D {
            outlook.relief[limit] -= effects.iter().fold(0, |least, effect| effect.usage[limit].min(least));
            for effect in effects.iter().filter(|effect| effect.usage[limit] != 0) {
                let rates = if effect.usage[limit] < 0 { &mut outlook.freeing } else { &mut outlook.spare };
                rates[limit] = rates[limit].min(effect.reduced / effect.usage[limit].abs() as f64);
            }
        }
        outlooks[group] = outlook;
    }
    outlooks
}
