//! Local search by chains of up to three moves: an item enters a slot and pushes another out.
//!
//! That covers shifts, 2-exchanges and 3-exchanges. Moves are ranked by the objective with the limits
//! priced in. Overloads and broken limits are fined, ever more heavily until none is left.

use crate::model::Limit;
use crate::search::slots::Options;
use crate::search::{Incumbent, Method};

const MAX_CHAIN: usize = 3;
/// An item tries only its best few options.
const CANDIDATES: usize = 12;

pub struct Search<'a> {
    options: &'a Options,
    objective: Vec<i64>,
    /// Each limit's coefficients, its room, and its typical coefficient.
    limits: Vec<(Vec<i64>, i64, f64)>,
    multipliers: Vec<f64>,
    typical_size: f64,
    weights: Vec<f64>,
    candidates: Vec<Vec<u32>>,
    fine: f64,
    picks: Vec<u32>,
    members: Vec<Vec<u32>>,
    loads: Vec<i64>,
    excess: Vec<i64>,
}

impl<'a> Search<'a> {
    pub fn new(options: &'a Options, multipliers: &[f64], incumbent: &Incumbent) -> Self {
        let typical =
            |column: &[i64]| (column.iter().map(|it| it.abs() as f64).sum::<f64>() / column.len() as f64).max(1.0);
        let limit = |limit: &Limit| {
            let column = options.column(limit.form);
            let typical = typical(&column);
            (column, limit.max.saturating_sub(limit.form.constant()).min(1 << 62), typical)
        };
        Self {
            options,
            objective: options.column(incumbent.question.minimise),
            limits: incumbent.question.limits.iter().map(limit).collect(),
            multipliers: multipliers.to_vec(),
            typical_size: typical(&options.sizes),
            weights: Vec::new(),
            candidates: Vec::new(),
            fine: 0.0,
            picks: Vec::new(),
            members: Vec::new(),
            loads: Vec::new(),
            excess: Vec::new(),
        }
    }

    /// Repairs and improves `picks`, and offers the incumbent what comes of it.
    pub fn improve(&mut self, picks: Vec<u32>, incumbent: &mut Incumbent) {
        const REPAIR_ROUNDS: usize = 12;
        self.start_from(picks);
        self.weigh(1.0);
        let regret = |best: &Vec<u32>| {
            best.get(1).map_or(0.0, |&next| self.weights[next as usize] - self.weights[best[0] as usize])
        };
        self.fine = (self.candidates.iter().map(regret).sum::<f64>() / self.picks.len() as f64).max(0.5);
        for _ in 0..REPAIR_ROUNDS {
            if self.is_feasible() {
                break;
            }
            self.descend(incumbent);
            self.fine *= 2.0;
        }
        if self.is_feasible() {
            self.fine = f64::INFINITY;
            // What the limits have left is worth nothing, so their prices fade.
            for share in [1.0, 0.5, 0.0].into_iter().take(1 + 2 * self.limits.len()) {
                incumbent.offer(self.options.solution(&self.picks));
                self.weigh(share);
                self.descend(incumbent);
            }
            incumbent.offer(self.options.solution(&self.picks));
        }
    }

    fn start_from(&mut self, picks: Vec<u32>) {
        let slots = self.options.capacities.len();
        (self.members, self.loads) = (vec![Vec::new(); slots], vec![0; slots]);
        for (item, option) in (0..).zip(picks.iter().map(|&option| option as usize)) {
            self.members[self.options.slots[option] as usize].push(item);
            self.loads[self.options.slots[option] as usize] += self.options.sizes[option];
        }
        let usage = |column: &[i64]| picks.iter().map(|&option| column[option as usize]).sum::<i64>();
        self.excess = self.limits.iter().map(|(column, room, _)| usage(column) - room).collect();
        self.picks = picks;
    }

    fn weigh(&mut self, share: f64) {
        self.weights = self.objective.iter().map(|&value| value as f64).collect();
        for ((column, ..), multiplier) in self.limits.iter().zip(&self.multipliers) {
            self.weights
                .iter_mut()
                .zip(column)
                .for_each(|(weight, &usage)| *weight += share * multiplier * usage as f64);
        }
        if self.candidates.is_empty() {
            let by_weight = |a: &u32, b: &u32| self.weights[*a as usize].total_cmp(&self.weights[*b as usize]);
            let best = |item| {
                let mut best: Vec<_> = self.options.of_item(item).map(|option| option as u32).collect();
                best.sort_by(by_weight);
                // Where sizes matter, the dear options are often the ones that fit.
                let keep = if self.options.capacities.len() <= 2 * CANDIDATES { best.len() } else { CANDIDATES };
                best.truncate(keep);
                best
            };
            self.candidates = (0..self.picks.len()).map(best).collect();
        }
    }

    fn is_feasible(&self) -> bool {
        self.excess.iter().all(|&excess| excess <= 0) && (0..self.loads.len()).all(|slot| self.overload(slot) == 0)
    }

    #[inline]
    fn overload(&self, slot: usize) -> i64 {
        (self.loads[slot] - self.options.capacities[slot]).max(0)
    }

    fn has_room(&self, item: u32) -> bool {
        self.overload(self.options.slots[self.picks[item as usize] as usize] as usize) == 0
    }

    fn descend(&mut self, incumbent: &Incumbent) {
        const MAX_PASSES: usize = 20;
        // An exact search needs only a fair start.
        let work = if incumbent.control.method == Method::Heuristic { 4000 } else { 250 };
        for _ in 0..MAX_PASSES {
            let mut improved = false;
            for item in 0..self.picks.len() as u32 {
                if item % 16 == 0 && incumbent.is_finished() {
                    return;
                }
                let mut chain = Chain { moves: Vec::new(), work_left: work };
                if self.extend(item, Change::default(), &mut chain) {
                    improved = true;
                    for (item, before) in chain.moves {
                        let slot = |option: u32| self.options.slots[option as usize] as usize;
                        self.members[slot(before)].retain(|&member| member != item);
                        self.members[slot(self.picks[item as usize])].push(item);
                    }
                }
            }
            if !improved {
                return;
            }
        }
    }

    /// Moves `item` on, and others after it, until the chain gains. If none does, all is undone.
    fn extend(&mut self, item: u32, so_far: Change, chain: &mut Chain) -> bool {
        let before = self.picks[item as usize];
        for rank in 0..self.candidates[item as usize].len() {
            let option = self.candidates[item as usize][rank];
            let weight = so_far.weight + self.weights[option as usize] - self.weights[before as usize];
            chain.work_left -= 1;
            // A chain that gains can be started so that every step of it does.
            if option == before || (self.fine == f64::INFINITY && weight >= 0.0) {
                continue;
            }
            let slot = self.options.slots[option as usize] as usize;
            let change = Change { weight, violation: so_far.violation + self.shift(item, option) };
            chain.moves.push((item, before));
            if self.gains(change) && (self.fine < f64::INFINITY || chain.moves.iter().all(|made| self.has_room(made.0)))
            {
                return true;
            }
            let relieved =
                Change { violation: change.violation - self.overload(slot) as f64 / self.typical_size, ..change };
            if chain.moves.len() < MAX_CHAIN && self.overload(slot) > 0 && (weight < 0.0 || self.gains(relieved)) {
                for place in 0..self.members[slot].len() {
                    let next = self.members[slot][place];
                    if chain.work_left > 0
                        && chain.moves.iter().all(|made| made.0 != next)
                        && self.extend(next, change, chain)
                    {
                        return true;
                    }
                }
            }
            chain.moves.pop();
            self.shift(item, before);
        }
        false
    }

    fn gains(&self, change: Change) -> bool {
        if self.fine == f64::INFINITY {
            change.weight < -1e-6 && self.excess.iter().all(|&excess| excess <= 0)
        } else {
            change.weight + self.fine * change.violation < -1e-6
        }
    }

    /// Gives an item another option, and returns what that adds to the violation.
    #[inline]
    fn shift(&mut self, item: u32, option: u32) -> f64 {
        let (before, after) = (std::mem::replace(&mut self.picks[item as usize], option) as usize, option as usize);
        let mut overload = 0;
        for (option, sign) in [(before, -1), (after, 1)] {
            let slot = self.options.slots[option] as usize;
            overload -= self.overload(slot);
            self.loads[slot] += sign * self.options.sizes[option];
            overload += self.overload(slot);
        }
        let mut violation = overload as f64 / self.typical_size;
        for (excess, (column, _, typical)) in self.excess.iter_mut().zip(&self.limits) {
            let was = (*excess).max(0);
            *excess += column[after] - column[before];
            violation += ((*excess).max(0) - was) as f64 / typical;
        }
        violation
    }
}

#[derive(Clone, Copy, Default)]
struct Change {
    weight: f64,
    violation: f64,
}

struct Chain {
    /// Each item that has moved, and the option that it had.
    moves: Vec<(u32, u32)>,
    work_left: i32,
}
