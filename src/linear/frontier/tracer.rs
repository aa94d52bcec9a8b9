//! The points between the ends of a curve.
//!
//! Each round tries budgets in the gaps that are still open, side by side. A point that is dearer than
//! another and no nearer drops out, which proves the tie rule with no search of its own.

use crate::linear::Values;
use crate::linear::milp::{noise, significant};
use crate::linear::planner::{Answer, Planner, Question, Ties, Unbounded};
use crate::linear::solve::Aim;
use crate::restructure::sharing_time;
use crate::solvers::Stop;

/// The points of a first rough curve, and of one whose costs are continuous and so have no end.
pub const ROUGH_POINTS: usize = 10;
pub const MAX_POINTS: usize = 2000;

#[derive(Clone)]
pub struct Point {
    pub solution: Values,
    pub cost: f64,
    nearness: f64,
    /// No cost up to this one buys anything nearer.
    covered_to: f64,
    /// The highest budget that gave this point, with or without a proof.
    tried_to: f64,
}

impl Point {
    pub fn is_proven(&self) -> bool {
        self.covered_to >= self.cost
    }

    pub fn is_best_at_any_cost(&self) -> bool {
        self.covered_to == f64::INFINITY
    }
}

pub struct Tracer<'a> {
    planner: Planner<'a>,
    aim: Aim<'a>,
    step: Option<f64>,
    /// By rising cost.
    pub points: Vec<Point>,
}

impl<'a> Tracer<'a> {
    pub fn new(planner: &Planner<'a>, aim: Aim<'a>) -> Self {
        Self {
            planner: planner.clone(),
            aim,
            step: planner.instance.cost_step(),
            points: Vec::new(),
        }
    }

    /// `is_proven` says that nothing within the budget is nearer.
    pub fn add(&mut self, solution: Values, budget: f64, is_proven: bool) {
        let first = &self.aim.criteria[0];
        self.points.push(Point {
            cost: self.planner.instance.cost(&solution),
            nearness: first
                .expression
                .of(&self.aim.statement.extended(&solution))
                .max(first.good_enough),
            covered_to: if is_proven { budget } else { f64::NEG_INFINITY },
            tried_to: budget,
            solution,
        });
        self.points.sort_by(|a, b| {
            a.cost
                .total_cmp(&b.cost)
                .then(a.nearness.total_cmp(&b.nearness))
        });
        self.points.dedup_by(|dearer, kept| {
            let is_no_nearer = dearer.nearness >= kept.nearness - noise(kept.nearness);
            if is_no_nearer {
                kept.covered_to = kept.covered_to.max(dearer.covered_to);
                kept.tried_to = kept.tried_to.max(dearer.tried_to);
            }
            is_no_nearer
        });
    }

    fn on_step(&self, budget: f64) -> f64 {
        significant(
            self.step
                .map_or(budget, |step| (budget / step + 1e-9).floor() * step),
            10,
        )
    }

    /// True if no efficient point can be missing.
    pub fn fill(&mut self, wanted: Option<usize>, top: f64) -> Result<bool, Unbounded> {
        let share = if wanted.is_some() { 0.9 } else { 0.6 };
        let count = wanted.unwrap_or(ROUGH_POINTS).min(MAX_POINTS);
        let mut budgets = self.even_budgets(count, 0.0);
        budgets.extend(
            self.points
                .last()
                .filter(|it| it.tried_to < top)
                .map(|_| top),
        );
        // Where a flat curve gives the same point again and again, continuous costs leave gaps for ever.
        let rounds = if self.step.is_some() { usize::MAX } else { 4 };
        for round in 0..rounds {
            if budgets.is_empty() || round > 0 && self.planner.control.stop.is_nearly_due() {
                break;
            }
            self.probe(&budgets, share)?;
            let room = wanted
                .unwrap_or(MAX_POINTS)
                .saturating_sub(self.points.len());
            // The curve may have turned out to reach much further.
            budgets = if round == 0 {
                self.even_budgets(count, 0.75)
            } else {
                Vec::new()
            };
            if budgets.is_empty() {
                budgets = self.open_budgets(top, room, |it| it.tried_to);
            }
            if budgets.is_empty() && self.planner.control.should_go_on() {
                // What was cut short gets the time that is left.
                let unproven = self
                    .points
                    .iter()
                    .filter(|it| !it.is_proven() || it.tried_to == top && it.covered_to < top);
                budgets = unproven.map(|it| it.tried_to.max(it.cost)).collect();
                if budgets.is_empty() {
                    budgets = self.open_budgets(top, room, |it| it.covered_to);
                }
            }
        }
        self.thin_out(wanted.unwrap_or(MAX_POINTS));
        Ok(self.open_budgets(top, 1, |it| it.covered_to).is_empty())
    }

    /// So many budgets spread evenly from the first point up to the last, without that one, and without
    /// those that are nearer than this share of a stride to what has been tried.
    fn even_budgets(&self, count: usize, nearness: f64) -> Vec<f64> {
        let [low, high] =
            [self.points.first(), self.points.last()].map(|it| it.map_or(0.0, |it| it.cost));
        let stride = (high - low) / (count - 1) as f64;
        let margin = nearness * stride;
        let is_tried = |budget: f64| {
            self.points.iter().any(|it| {
                it.tried_to >= it.cost
                    && (it.cost - margin..=it.tried_to + margin).contains(&budget)
            })
        };
        let budgets = (0..count - 1).map(|part| self.on_step(low + stride * part as f64).max(low));
        let mut budgets: Vec<_> = budgets.filter(|&it| !is_tried(it)).collect();
        budgets.dedup();
        budgets
    }

    /// Drops the points whose neighbours are closest.
    fn thin_out(&mut self, count: usize) {
        while self.points.len() > count {
            let span = |at: &usize| self.points[at + 1].cost - self.points[at - 1].cost;
            let closest = (1..self.points.len() - 1).min_by(|a, b| span(a).total_cmp(&span(b)));
            self.points.remove(closest.unwrap_or(1));
        }
    }

    /// A budget in each of the widest gaps above what `reach` says of each point, from the cheapest up.
    fn open_budgets(&self, top: f64, most: usize, reach: fn(&Point) -> f64) -> Vec<f64> {
        /// In a gap of fewer steps, the highest budget either closes it or finds a point.
        const NARROW: f64 = 6.0;
        let step = self.step.unwrap_or(0.0);
        let ends = self
            .points
            .iter()
            .skip(1)
            .map(|it| it.cost - step)
            .chain([top]);
        let mut gaps: Vec<_> = self
            .points
            .iter()
            .zip(ends)
            .filter(|(point, end)| reach(point) < end - noise(end.min(1e15)))
            .collect();
        let start = |point: &Point| reach(point).max(point.cost);
        gaps.sort_by(|a, b| (b.1 - start(b.0)).total_cmp(&(a.1 - start(a.0))));
        let budget = |&(point, end): &(&Point, f64)| match end.is_infinite()
            || step > 0.0
                && (end - start(point) <= NARROW * step
                    || reach(point) > point.cost + NARROW * step)
        {
            true => end,
            false => self.on_step(start(point).midpoint(end)),
        };
        let mut budgets: Vec<_> = gaps.iter().take(most).map(budget).collect();
        budgets.sort_by(f64::total_cmp);
        budgets
    }

    /// The budgets rise, and get this share of the time that is left.
    pub fn probe(&mut self, budgets: &[f64], share: f64) -> Result<(), Unbounded> {
        let planner = self.planner.for_share(share);
        // The highest take longest, and so start first.
        let budgets: Vec<_> = budgets.iter().rev().copied().collect();
        let ask = |&budget: &f64, stop: Stop| {
            (!stop.is_due()).then(|| (budget, self.best_within(&planner.fork(stop), budget)))
        };
        for (budget, answer) in sharing_time(
            &budgets,
            planner.control.threads,
            &planner.control.stop,
            ask,
        )
        .into_iter()
        .flatten()
        {
            let Answer {
                solution,
                is_proven,
                ..
            } = answer?;
            solution
                .into_iter()
                .for_each(|it| self.add(it, budget, is_proven));
        }
        self.planner
            .control
            .progress
            .inspect(|it| it.count_points(self.points.len()));
        Ok(())
    }

    fn best_within(&self, planner: &Planner, budget: f64) -> Result<Answer, Unbounded> {
        let below = self
            .points
            .iter()
            .rev()
            .find(|it| it.cost <= budget + noise(budget.min(1e15)));
        let starts = Vec::from_iter(below.map(|it| &it.solution[..]));
        // A higher budget that is proven bounds this one.
        let above = self.points.iter().find(|it| it.covered_to >= budget);
        let mut criteria = self.aim.criteria.clone();
        criteria[0].floor = above.map_or(criteria[0].floor, |it| it.nearness);
        planner.answer(&Question {
            criteria: &criteria,
            ties: if budget.is_finite() {
                Ties::Hastily
            } else {
                Ties::Briefly
            },
            ..self
                .aim
                .question(budget.is_finite().then_some(budget), &starts)
        })
    }
}
