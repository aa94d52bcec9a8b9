//! Which slots to use, where each has a charge: a descent that opens one, closes one or does both.
//!
//! A set of slots is judged by its bound. The prices of one set give a bound for all its neighbours
//! in one pass (Resende and Werneck, 2007), so that few need prices of their own.

use fastrand::Rng;
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ascent::{Ascent, Effort};
use super::relaxation::{Multipliers, Open, Relaxation};
use super::shortlist::Shortlist;
use crate::model::Slot;
use crate::solvers::search::{Incumbent, Stop};

/// The search may look at so many entries of shortlists, and at each so many times more.
const WORK: [usize; 2] = [40_000_000, 1000];
/// It leaves the rest for making plans of its sets.
const SHARE_OF_TIME: f64 = 0.6;
/// It ends after so many descents in a row that gain nothing.
const PATIENCE: usize = 12;
/// An item's open slots that a set is judged on.
const KEPT: usize = 4;
/// With more exchanges than this, only those of slots that share items are tried.
const MAX_EXCHANGES: usize = 100_000;
/// The bound is not the value, so a few of the best sets get a plan.
const FINALISTS: usize = 3;

#[derive(Clone)]
struct Choice {
    open: Open,
    multipliers: Multipliers,
    /// By how much it misses the demands, and then its bound.
    rank: (f64, f64),
}

/// What the open slots must keep to, wherever the items go: their figures add up to no more than `most`.
struct Demand {
    figures: IndexVec<Slot, f64>,
    most: f64,
}

struct Search<'a> {
    relaxation: &'a Relaxation<'a>,
    shortlist: &'a Shortlist,
    demands: Vec<Demand>,
    seen: FxHashSet<Open>,
    /// The lowest first.
    finalists: Vec<Choice>,
    work_left: usize,
    stop: &'a Stop,
}

/// The best sets of slots that it finds, each with its prices. `free` has chosen slots in fractions.
pub fn best(
    relaxation: &Relaxation,
    shortlist: &Shortlist,
    free: &Ascent,
    incumbent: &Incumbent,
) -> Vec<(Open, Multipliers)> {
    let model = relaxation.model;
    let mut search = Search {
        relaxation,
        shortlist,
        demands: demands(relaxation),
        seen: FxHashSet::default(),
        finalists: Vec::new(),
        work_left: WORK[0] + WORK[1] * shortlist.len(),
        stop: &incumbent.control.stop.after_share_of_rest(SHARE_OF_TIME),
    };
    let mut today: Open = index_vec![false; relaxation.slot_count()];
    model.homes.iter().for_each(|&home| today[home] = true);
    let (mut rng, mut idle) = (Rng::with_seed(0), 0);
    for descent in 0.. {
        let lowest = search.finalists.first().map(|it| it.rank);
        let start = match descent {
            0 => free.openness.iter().map(|&it| it > 0.5).collect(),
            1 => today.clone(),
            _ => free
                .openness
                .iter()
                .map(|&it| rng.f64() < it.clamp(0.02, 0.95))
                .collect(),
        };
        search.descend(start, free.best[..relaxation.limit_count()].to_vec());
        idle = if search.finalists.first().map(|it| it.rank) == lowest {
            idle + 1
        } else {
            0
        };
        if idle == PATIENCE || search.is_spent() {
            break;
        }
    }
    search
        .finalists
        .into_iter()
        .map(|it| (it.open, it.multipliers))
        .collect()
}

/// Room for all items together, and charges within each budget. Each counts in its largest figure.
fn demands(relaxation: &Relaxation) -> Vec<Demand> {
    let model = relaxation.model;
    let demand = |figure: &dyn Fn(Slot) -> i64, most: f64| {
        let figures = model
            .placements
            .slots
            .indices()
            .map(|slot| figure(slot) as f64)
            .chain([0.0]);
        let unit = figures.clone().map(f64::abs).fold(1.0, f64::max);
        Demand {
            figures: figures.map(|it| it / unit).collect(),
            most: (most + 0.5) / unit,
        }
    };
    let rooms = model
        .lanes
        .plain_rooms()
        .filter(|_| model.setting.places_all)
        .map(|(lane, sizes)| {
            let total: i64 = sizes.iter().sum();
            demand(&|slot| -lane.limits[slot].min(total), -total as f64)
        });
    let budgets = relaxation
        .budgets
        .iter()
        .filter(|it| !it.0.charges.is_empty());
    rooms
        .chain(budgets.map(|&(sum, max)| {
            demand(
                &|slot| sum.charge(slot),
                max as f64 - model.least_but_for_charges(sum) as f64,
            )
        }))
        .collect()
}

impl Search<'_> {
    fn is_spent(&self) -> bool {
        self.work_left == 0 || self.stop.is_due()
    }

    fn descend(&mut self, mut open: Open, multipliers: Multipliers) {
        let (relaxation, shortlist) = (self.relaxation, self.shortlist);
        for slot in open
            .indices()
            .filter(|&it| !relaxation.may_close(it))
            .collect::<Vec<_>>()
        {
            open[slot] = true;
        }
        for entries in shortlist.by_item() {
            if !entries.clone().any(|it| open[shortlist.slot(it)]) {
                open[shortlist.slot(entries.start)] = true;
            }
        }
        let mut choice = self.judge(open, &multipliers, f64::MAX);
        while let Some(current) = choice.take().filter(|_| !self.is_spent()) {
            for slots in self.promising_changes(&current) {
                let mut open = current.open.clone();
                slots
                    .into_iter()
                    .flatten()
                    .for_each(|slot| open[slot] = !open[slot]);
                let enough = if current.rank.0 > 0.0 {
                    f64::MAX
                } else {
                    current.rank.1
                };
                choice = self
                    .judge(open, &current.multipliers, enough)
                    .filter(|it| it.rank < current.rank);
                if choice.is_some() || self.is_spent() {
                    break;
                }
            }
        }
    }

    fn slacks(&self, open: &Open) -> Vec<f64> {
        let slack = |it: &Demand| {
            it.most
                - open
                    .indices()
                    .filter(|&slot| open[slot])
                    .map(|slot| it.figures[slot])
                    .sum::<f64>()
        };
        self.demands.iter().map(slack).collect()
    }

    /// None if it has been judged before, leaves an item no slot, or has a bound of `enough`.
    fn judge(&mut self, open: Open, multipliers: &[f64], enough: f64) -> Option<Choice> {
        self.seen.insert(open.clone()).then_some(())?;
        let (relaxation, mut multipliers) = (self.relaxation, multipliers.to_vec());
        for slot in open.indices().filter(|&it| !open[it]) {
            multipliers[relaxation.of_slot(slot)..][..relaxation.rooms].fill(0.0);
        }
        let shortfall: f64 = self
            .slacks(&open)
            .iter()
            .map(|slack| (-slack).max(0.0))
            .sum();
        if shortfall > 0.0 {
            return Some(Choice {
                open,
                multipliers,
                rank: (shortfall, f64::MAX),
            });
        }
        self.work_left = self.work_left.saturating_sub(self.shortlist.len());
        let shortlist = self
            .shortlist
            .among(relaxation, &open, &multipliers, KEPT)?;
        // A bound that has not settled flatters its set, so one that seems good gets more steps.
        let mut value = f64::MIN;
        for effort in [Effort::BRIEF, Effort::FURTHER] {
            let ascent = Ascent::run(
                relaxation,
                &shortlist,
                Some(&open),
                multipliers,
                effort,
                enough,
                self.stop,
            );
            self.work_left = self
                .work_left
                .saturating_sub(ascent.steps * shortlist.len());
            (multipliers, value) = (ascent.best, ascent.value);
            (value < enough).then_some(())?;
        }
        let choice = Choice {
            open,
            multipliers,
            rank: (0.0, value),
        };
        let place = self.finalists.partition_point(|it| it.rank <= choice.rank);
        self.finalists.insert(place, choice.clone());
        self.finalists.truncate(FINALISTS);
        Some(choice)
    }

    /// A slot to open and one to close, where that may lower the rank; the likeliest first.
    fn promising_changes(
        &mut self,
        Choice {
            open,
            multipliers,
            rank,
        }: &Choice,
    ) -> Vec<[Option<Slot>; 2]> {
        let (effects, overlaps) = self.effects(open, multipliers);
        let slacks = self.slacks(open);
        let relaxation = self.relaxation;
        let with = |is_open: bool| {
            open.indices()
                .filter(move |&it| open[it] == is_open && relaxation.may_close(it))
                .map(Some)
                .chain([None])
        };
        let changes: Vec<_> = match with(false).count() * with(true).count() {
            ..=MAX_EXCHANGES => with(false)
                .flat_map(|opened| with(true).map(move |closed| [opened, closed]))
                .collect(),
            _ => {
                let single = with(false)
                    .map(|it| [it, None])
                    .chain(with(true).map(|it| [None, it]));
                single
                    .chain(
                        overlaps
                            .keys()
                            .filter(|it| relaxation.may_close(it.1))
                            .map(|&(opened, closed)| [Some(opened), Some(closed)]),
                    )
                    .collect()
            }
        };
        let estimate = |change @ [opened, closed]: [Option<Slot>; 2]| {
            let figure =
                |it: &Demand, slot: Option<Slot>| slot.map_or(0.0, |slot| it.figures[slot]);
            let shortfalls = self
                .demands
                .iter()
                .zip(&slacks)
                .map(|(it, slack)| (figure(it, opened) - figure(it, closed) - slack).max(0.0));
            let overlap = opened
                .zip(closed)
                .and_then(|it| overlaps.get(&it))
                .unwrap_or(&0.0);
            (
                shortfalls.sum::<f64>(),
                change.iter().flatten().map(|&it| effects[it]).sum::<f64>() - overlap,
                change,
            )
        };
        let work = self.shortlist.len() + changes.len();
        let mut ranked: Vec<_> = changes
            .into_iter()
            .map(estimate)
            .filter(|it| it.0 < rank.0 || (it.0 == 0.0 && it.1 < 0.0))
            .collect();
        ranked.sort_by(|a, b| {
            a.0.total_cmp(&b.0)
                .then(a.1.total_cmp(&b.1))
                .then(a.2.cmp(&b.2))
        });
        self.work_left = self.work_left.saturating_sub(work);
        ranked.into_iter().map(|it| it.2).collect()
    }

    /// At these prices: what opening or closing each slot adds to the bound, and by how much less an
    /// opening and a closing add together.
    fn effects(
        &self,
        open: &Open,
        multipliers: &[f64],
    ) -> (IndexVec<Slot, f64>, FxHashMap<(Slot, Slot), f64>) {
        let (relaxation, shortlist) = (self.relaxation, self.shortlist);
        let own = |slot: Slot| {
            relaxation.of_open_slot(multipliers, slot) * if open[slot] { -1.0 } else { 1.0 }
        };
        let mut effects: IndexVec<Slot, _> = open.indices().map(own).collect();
        let (mut overlaps, mut costs) = (FxHashMap::default(), Vec::new());
        for entries in shortlist.by_item() {
            costs.clear();
            costs.extend(entries.map(|it| {
                (
                    shortlist.reduced_cost(relaxation, multipliers, it),
                    shortlist.slot(it),
                )
            }));
            let least = |but: Option<Slot>| {
                costs
                    .iter()
                    .filter(|it| open[it.1] && Some(it.1) != but)
                    .min_by(|a, b| a.0.total_cmp(&b.0))
            };
            let Some(&(first, taken)) = least(None) else {
                continue;
            };
            let second = least(Some(taken)).map_or_else(
                || costs.iter().map(|it| it.0).fold(first, f64::max),
                |it| it.0,
            );
            effects[taken] += second - first;
            for &(cost, slot) in costs.iter().filter(|it| !open[it.1] && it.0 < second) {
                effects[slot] += (cost - first).min(0.0);
                *overlaps.entry((slot, taken)).or_default() += second - cost.max(first);
            }
        }
        (effects, overlaps)
    }
}
