//! What it costs at least to get every slot within its rooms, wherever the items then go.
//!
//! A slot that is too full must shed enough of its residents. In one room that is a covering
//! knapsack. In several at once, any prices on the rooms give a bound on it.

use std::cell::Cell;

use index_vec::IndexVec;

use super::super::lanes::Rooms;
use super::super::model::Model;
use super::costs::{Bargain, MoveCosts};
use crate::model::{Element, Form, Item, Limit, Slot, indices};
use crate::solvers::engines::choice::{self, Collector, Groups, NOTHING};
use crate::solvers::engines::dual::{self, Guess, MAX_LIMITS, Multipliers, Point};
use crate::solvers::search::Stop;

/// A slot's knapsack is given up after so many steps, and its bound so far stands.
const KNAPSACK_STEPS: u32 = 2000;

pub struct Shedding<'a> {
    pub costs: MoveCosts<'a>,
    resources: Vec<Resource<'a>>,
}

/// A room in which every item adds its size to any slot.
struct Resource<'a> {
    lane: usize,
    sizes: &'a IndexVec<Item, i64>,
    total: i128,
    largest: i64,
    /// Of each slot's residents.
    loads: IndexVec<Slot, i64>,
    bargains: IndexVec<Slot, Vec<Bargain>>,
}

/// Items to shed, with their costs, and at least what any way costs.
#[derive(Default)]
pub struct Relief {
    pub shed: Vec<Item>,
    costs: i64,
    pub bound: i64,
}

impl<'a> Shedding<'a> {
    pub fn new(model: &'a Model, costs: MoveCosts<'a>) -> Self {
        let slots = || model.placements.slots.indices();
        let lanes = model.lanes.rooms().iter().enumerate();
        let resource = |(lane, sizes): (usize, &'a IndexVec<Item, i64>)| Resource {
            lane,
            sizes,
            total: sizes.iter().sum::<i64>().into(),
            largest: sizes.iter().copied().max().unwrap_or(0),
            loads: slots()
                .map(|it| costs.residents[it].iter().map(|&item| sizes[item]).sum())
                .collect(),
            bargains: slots().map(|slot| costs.bargains(slot, sizes)).collect(),
        };
        let resources = lanes
            .filter_map(|(lane, it)| Some((lane, it.plain_sizes()?)))
            .filter(|it| costs.apply_to(it.1))
            .map(resource)
            .collect();
        Self { costs, resources }
    }

    /// None if the items cannot fit the rooms at a cost of `most`. Unless `is_exact`, the bound lets
    /// an item be shed in part. Slots that overflow in several rooms add no items to shed.
    pub fn plan(&self, rooms: &[Rooms], most: i64, is_exact: bool, stop: &Stop) -> Option<Relief> {
        let has_space = |it: &Resource| {
            let rooms = || rooms[it.lane].iter().copied();
            rooms().map(i128::from).sum::<i128>() >= it.total
                && rooms().max() >= Some(it.largest)
                && rooms().all(|room| room >= 0)
        };
        let mut plan = Relief {
            bound: self.costs.least,
            ..Relief::default()
        };
        self.resources.iter().all(has_space).then_some(())?;
        for slot in indices::<Slot>(self.costs.residents.key_count() - 1) {
            let overflows = self
                .resources
                .iter()
                .map(|it| (it, it.loads[slot] - rooms[it.lane][slot]));
            let overflows: Vec<_> = overflows.filter(|it| it.1 > 0).take(MAX_LIMITS).collect();
            match overflows[..] {
                [] => {}
                _ if stop.is_due() => break,
                [(resource, overflow)] => {
                    let relief =
                        shed_in_one_room(&resource.bargains[slot], overflow, is_exact, stop)?;
                    plan.bound += relief.bound;
                    plan.shed.extend(relief.shed);
                }
                _ => plan.bound += self.least_in_several(slot, &overflows)?,
            }
            if plan.bound > most {
                return None;
            }
        }
        (plan.bound <= most).then_some(plan)
    }

    fn least_in_several(&self, slot: Slot, overflows: &[(&Resource, i64)]) -> Option<i64> {
        let items = || {
            self.costs.residents[slot]
                .iter()
                .filter_map(|&it| Some((it, self.costs.of[it]?)))
        };
        // Shedding more than the overflow is no more use than shedding just that.
        let relief = |item: Item, &(resource, overflow): &(&Resource, i64)| {
            resource.sizes[item].min(overflow)
        };
        let all_costs: i64 = items().map(|it| it.1).sum();
        let guess = |overflow: &(&Resource, i64)| {
            let all: i64 = items().map(|it| relief(it.0, overflow)).sum();
            let typical = all_costs.max(1) as f64 / all as f64;
            (all >= overflow.1).then_some(Guess {
                value: typical / 2.0,
                radius: typical,
            })
        };
        let guesses: Vec<_> = overflows.iter().map(guess).collect::<Option<_>>()?;
        let dual = dual::maximise(&guesses, i64::MAX, |prices| {
            let mut point = Point {
                objective: 0,
                excess: overflows.iter().map(|it| it.1).collect(),
            };
            for (item, cost) in items() {
                let worths = prices
                    .iter()
                    .zip(overflows)
                    .map(|(price, it)| price * relief(item, it) as f64);
                if worths.sum::<f64>() > cost as f64 {
                    point.objective += cost;
                    point
                        .excess
                        .iter_mut()
                        .zip(overflows)
                        .for_each(|(left, it)| *left -= relief(item, it));
                }
            }
            Some(point)
        });
        let prices = Multipliers::new(&dual.multipliers);
        let gain = |(item, cost)| {
            prices
                .price(cost, |at| -relief(item, &overflows[at]))
                .min(0)
        };
        let gains: i128 = items().map(gain).sum();
        Some(
            prices
                .ceil(prices.price(0, |at| overflows[at].1) + gains)
                .max(0),
        )
    }
}

/// Sheds the bargains in their order, and pays for only that part of the last which is needed. If
/// `is_exact`, a knapsack over their positions then closes the gap.
fn shed_in_one_room(
    bargains: &[Bargain],
    overflow: i64,
    is_exact: bool,
    stop: &Stop,
) -> Option<Relief> {
    let (mut relief, mut left) = (Relief::default(), overflow);
    while left > 0 {
        let Bargain { item, size, cost } = *bargains.get(relief.shed.len())?;
        relief.bound =
            relief.costs + (cost as u128 * left.min(size) as u128).div_ceil(size as u128) as i64;
        relief.costs += cost;
        relief.shed.push(item);
        left -= size;
    }
    if is_exact && relief.bound < relief.costs {
        let costs = Form::new(0, bargains.iter().map(|it| it.cost).collect());
        let freed = Form::new(0, bargains.iter().map(|it| -it.size).collect());
        let mut groups = Groups::default();
        for position in indices(bargains.len()) {
            groups.push([NOTHING, position]);
        }
        let limits = vec![Limit {
            form: &freed,
            max: -overflow,
        }];
        let steps = Cell::new(0);
        let mut better = BetterRelief {
            relief: &mut relief,
            bargains,
            steps,
            stop,
        };
        choice::solve_part(
            groups,
            &choice::Model {
                minimise: &costs,
                limits,
            },
            &mut better,
        );
    }
    Some(relief)
}

struct BetterRelief<'a> {
    relief: &'a mut Relief,
    bargains: &'a [Bargain],
    steps: Cell<u32>,
    stop: &'a Stop,
}

impl Collector for BetterRelief<'_> {
    fn cutoff(&self) -> i64 {
        self.relief.costs - 1
    }

    fn accept(&mut self, positions: Vec<Element>) {
        let chosen = positions.iter().map(|it| self.bargains[it.index()]);
        self.relief.costs = chosen.clone().map(|it| it.cost).sum();
        self.relief.shed = chosen.map(|it| it.item).collect();
    }

    fn raise_bound(&mut self, bound: i64) {
        self.relief.bound = self.relief.bound.max(bound.min(self.relief.costs));
    }

    fn is_finished(&self) -> bool {
        self.steps.set(self.steps.get() + 1);
        self.relief.bound >= self.relief.costs
            || self.steps.get() > KNAPSACK_STEPS
            || self.stop.is_due()
    }
}
