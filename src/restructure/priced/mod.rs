//! The best net value, when change has a price.
//!
//! The best value is a falling staircase over the cost. So no solution in a range of costs beats
//! the best value within the top of that range plus the charge at its bottom. Branch and bound on
//! such ranges asks only budgeted questions, and so works for every problem and objective.

mod linear;

pub use linear::NetUnits;

use super::planner::{Criterion, Planner, Region};
use crate::instance::Price;
use crate::model::{Decimal, Sense, Solution};
use crate::solvers::Answer;

/// The share of the time limit for one range, so that hard ones leave time for several. It doubles
/// each time that those left in doubt are taken up again.
const RANGE_SHARE: f64 = 0.04;
/// Without proofs the ranges only home in on a good budget, and this many find it closely.
const MOST_UNPROVEN: usize = 16;

/// The best solution, if any was found.
pub struct Net {
    pub solution: Option<Solution>,
    pub is_proven: bool,
    /// No net value is better.
    pub bound: Decimal,
}

/// Costs from `lowest` to `highest` of each kind, in whole units.
#[derive(Clone)]
struct Range {
    lowest: Vec<i64>,
    highest: Vec<i64>,
    /// Within `highest`: a bound on the loss, and the loss to expect, which is higher only without
    /// a proof.
    least_loss: i64,
    likely_loss: i64,
    /// The costs of the best solution within `highest`, once that is known.
    best_costs: Option<Vec<i64>>,
    /// Whether that solution is proven to be the best.
    is_proven: bool,
}

struct Search<'a> {
    planner: &'a Planner<'a>,
    price: &'a Price,
    region: &'a Region<'a>,
    /// Every solution met, as a start for later ranges.
    known: Vec<Solution>,
    open: Vec<Range>,
    /// The ranges that were closed without a proof.
    doubtful: Vec<Range>,
    share: f64,
    unproven: usize,
}

impl Planner<'_> {
    pub fn best_net(&self, price: &Price, region: &Region, starts: &[&Solution]) -> Net {
        if let Some(net) = self.best_linear_net(price, region, starts) {
            return net;
        }
        let known = starts
            .iter()
            .filter(|start| self.admits(region, start))
            .map(|&start| start.clone())
            .collect();
        let least_loss = self.values()[0].form.floor();
        let whole = Range {
            lowest: vec![0; price.rates.len()],
            highest: vec![i64::MAX; price.rates.len()],
            least_loss,
            likely_loss: least_loss,
            best_costs: None,
            is_proven: false,
        };
        // What the allowances buy is the easiest question, and limits what more could be worth.
        let mut open = vec![whole];
        for (kind, cost) in self.instance.costs.iter().enumerate() {
            let free = cost.scale.floor(price.allowances[kind]);
            if free > 0 && price.rates[kind] > Decimal::ZERO {
                let mut dearer = open[0].clone();
                (open[0].highest[kind], dearer.lowest[kind]) = (free, free + 1);
                open.push(dearer);
            }
        }
        Search {
            planner: self,
            price,
            region,
            known,
            open,
            doubtful: Vec::new(),
            share: RANGE_SHARE,
            unproven: 0,
        }
        .run()
    }
}

impl Search<'_> {
    fn run(mut self) -> Net {
        self.search_open_ranges();
        while self.doubt().is_some() && self.planner.control.should_go_on() {
            for range in self.doubtful.drain(..) {
                self.open.push(Range {
                    likely_loss: range.least_loss,
                    best_costs: None,
                    ..range
                });
            }
            (self.share, self.unproven) = ((2.0 * self.share).min(1.0), 0);
            self.search_open_ranges();
        }
        let best = self.known.first().map(|best| self.rank(best).0);
        let doubt = self.doubt();
        let least = doubt.or(best).unwrap_or_default();
        let is_maximised = self.planner.instance.aims()[0].sense == Sense::Maximise;
        Net {
            solution: self.known.into_iter().next(),
            is_proven: doubt.is_none(),
            bound: if is_maximised { -least } else { least },
        }
    }

    fn search_open_ranges(&mut self) {
        while let Some(mut range) = self.take_most_promising() {
            let is_spent = self.unproven >= MOST_UNPROVEN || self.planner.control.stop.is_due();
            if is_spent || self.is_beaten(self.net_loss(range.likely_loss, &range)) {
                self.doubtful.push(range);
                continue;
            }
            self.drop_costs_that_cannot_pay(&mut range);
            match range.best_costs.clone() {
                Some(costs) => self.split(range, &costs),
                None => self.solve(range),
            }
        }
    }

    /// The least net loss that a range in doubt might hold, unless the best solution beats that.
    fn doubt(&self) -> Option<Decimal> {
        let least = self
            .doubtful
            .iter()
            .map(|it| self.net_loss(it.least_loss, it))
            .min();
        least.filter(|&least| !self.is_beaten(least))
    }

    /// Past some cost, even the range's least loss is beaten.
    fn drop_costs_that_cannot_pay(&self, range: &mut Range) {
        let best = self.known.first().map(|best| self.rank(best).0);
        let Some(spare) = best.map(|best| best - self.net_loss(range.least_loss, range)) else {
            return;
        };
        for (kind, cost) in self.planner.instance.costs.iter().enumerate() {
            let pays =
                |cost| self.charge(kind, cost) - self.charge(kind, range.lowest[kind]) <= spare;
            let (mut paying, mut too_dear) = (
                range.lowest[kind],
                range.highest[kind].min(cost.loss.ceiling()),
            );
            if pays(too_dear) {
                continue;
            }
            while too_dear - paying > 1 {
                let middle = paying.midpoint(too_dear);
                *(if pays(middle) {
                    &mut paying
                } else {
                    &mut too_dear
                }) = middle;
            }
            range.highest[kind] = paying;
            range.best_costs.take_if(|costs| costs[kind] > paying);
        }
    }

    fn take_most_promising(&mut self) -> Option<Range> {
        let mut known = std::mem::take(&mut self.known);
        known.sort_by_cached_key(|solution| self.rank(solution));
        known.dedup();
        known.truncate(MOST_UNPROVEN);
        self.known = known;
        let promise = |&at: &usize| self.net_loss(self.open[at].likely_loss, &self.open[at]);
        Some(
            self.open
                .swap_remove((0..self.open.len()).min_by_key(promise)?),
        )
    }

    /// The net loss, then the later objectives and the costs.
    fn rank(&self, solution: &Solution) -> (Decimal, Vec<i64>) {
        let instance = self.planner.instance;
        let mut rest = instance.rank(solution);
        let loss = instance.aims()[0].scale.decimal(rest.remove(0));
        (loss + self.price.charges(instance, solution), rest)
    }

    fn charge(&self, kind: usize, cost: i64) -> Decimal {
        self.price
            .charge(kind, self.planner.instance.costs[kind].scale.decimal(cost))
    }

    /// At the bottom of the range.
    fn net_loss(&self, loss: i64, range: &Range) -> Decimal {
        let loss = self.planner.instance.aims()[0].scale.decimal(loss);
        range
            .lowest
            .iter()
            .enumerate()
            .fold(loss, |sum, (kind, &cost)| sum + self.charge(kind, cost))
    }

    /// A tie is not beaten, since it may be cheaper.
    fn is_beaten(&self, net_loss: Decimal) -> bool {
        self.known
            .first()
            .is_some_and(|best| self.rank(best).0 < net_loss)
    }

    fn solve(&mut self, mut range: Range) {
        let planner = self.planner;
        let costs = planner.costs();
        let mut region = self.region.clone();
        for (cost, &highest) in costs
            .iter()
            .zip(&range.highest)
            .filter(|(_, highest)| **highest < i64::MAX)
        {
            match region
                .limits
                .iter_mut()
                .find(|limit| limit.role() == cost.form.role())
            {
                Some(limit) => limit.max = limit.max.min(highest),
                None => region.limits.push(cost.at_most(highest)),
            }
        }
        let criteria: Vec<Criterion> = [planner.values(), costs.clone()].concat();
        let starts: Vec<_> = self.known.iter().collect();
        match planner
            .for_share(self.share)
            .minimise_in_order(&criteria, &region, &starts)
        {
            Answer::Infeasible => {}
            Answer::Unknown { bound } => {
                range.least_loss = range.least_loss.max(bound);
                self.unproven += 1;
                self.doubtful.push(range);
            }
            Answer::Found {
                solution,
                bound,
                settled,
                ..
            } => {
                range.least_loss = range.least_loss.max(bound);
                range.likely_loss = criteria[0].form.of(&solution);
                range.best_costs = Some(costs.iter().map(|cost| cost.form.of(&solution)).collect());
                range.is_proven = settled;
                self.unproven += usize::from(!settled);
                self.known.push(solution);
                self.open.push(range);
            }
        }
    }

    /// Only a solution that is charged less than the range's best can beat it. If there may be
    /// one, the range is halved in the kind of cost where most could be saved.
    fn split(&mut self, range: Range, best_costs: &[i64]) {
        let saving = |&kind: &usize| {
            self.charge(kind, best_costs[kind]) - self.charge(kind, range.lowest[kind])
        };
        let Some(kind) = (0..best_costs.len())
            .filter(|kind| saving(kind) > Decimal::ZERO)
            .max_by_key(saving)
        else {
            return self.doubtful.extend(Some(range).filter(|it| !it.is_proven));
        };
        let free = self.planner.instance.costs[kind]
            .scale
            .floor(self.price.allowances[kind]);
        let middle = match range.lowest[kind] {
            lowest if lowest <= free => free,
            lowest => lowest.midpoint(best_costs[kind] - 1),
        };
        let mut cheaper = Range {
            best_costs: None,
            ..range.clone()
        };
        cheaper.highest[kind] = middle;
        let mut dearer = range;
        dearer.lowest[kind] = middle + 1;
        self.open.extend([cheaper, dearer]);
    }
}
