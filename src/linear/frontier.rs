//! What each budget buys for a model.
//!
//! The two ends come first. Each round then tries budgets in the gaps that are still open, in two
//! chains from the cheapest up, so that each search starts from the solution before it. A point that
//! is dearer than another and no nearer drops out, which proves the tie rule with no search of its own.

use std::time::Duration;

use super::milp::{noise, significant};
use super::planner::{Answer, Criterion, Planner, Question, Ties, Unbounded};
use super::search::Form;
use super::solve::{Aim, Goal, Request, Verdict};
use super::{Instance, Values};
use crate::input::Fault;
use crate::instance::Proximity;
use crate::restructure::{Amount, Extent, GoalSource};
use crate::solvers::{Control, side_by_side};

/// The points of a first rough curve, and of one whose costs are continuous and so have no end.
const ROUGH_POINTS: usize = 10;
const MAX_POINTS: usize = 2000;
/// Of the time, for the goal and for the cheapest point.
const END_SHARE: f64 = 0.3;
const LEAST_TIME_A_POINT: Duration = Duration::from_millis(200);

pub struct Frontier {
    /// By rising cost.
    pub points: Vec<Point>,
    pub extent: Extent,
    pub goal: Option<Goal>,
    pub proximity: Proximity,
    /// Where `--budget` cuts the curve off.
    pub cut_at: Option<f64>,
    /// Why there are no points.
    pub refusal: Option<Verdict>,
}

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
}

struct Tracer<'a> {
    planner: Planner<'a>,
    aim: Aim<'a>,
    step: Option<f64>,
    points: Vec<Point>,
}

/// `wanted` is the number of points, if not all.
pub fn frontier(
    instance: &Instance,
    request: &Request,
    wanted: Option<usize>,
    control: &Control,
) -> Result<Frontier, Fault> {
    let form = Form::default();
    let planner = Planner {
        instance,
        control: control.clone(),
        form: &form,
    };
    trace(&planner, request, wanted).map_err(|it| it.fault(instance))
}

fn trace(
    planner: &Planner,
    request: &Request,
    wanted: Option<usize>,
) -> Result<Frontier, Unbounded> {
    let instance = planner.instance;
    let mut frontier = Frontier {
        points: Vec::new(),
        extent: Extent::Unproven,
        goal: planner.given_goal(),
        proximity: request.proximity,
        cut_at: None,
        refusal: None,
    };
    let least = Request {
        budget: Some(Amount::Least),
        proximity: Proximity::Value,
        no_goal: true,
        ..*request
    };
    let (mut outcome, plain, repairs) = planner.for_share(2.0 * END_SHARE).prepare(&least)?;
    let (Some(plain), Some(repair)) = (plain, repairs.first()) else {
        frontier.refusal = Some(outcome.verdict);
        return Ok(frontier);
    };
    let goal = match frontier.goal.take() {
        Some(goal) => goal,
        None => planner
            .for_share(END_SHARE)
            .goal(&[repair])?
            .unwrap_or_else(|_| Goal {
                solution: repair.clone(),
                source: GoalSource::BestFound,
            }),
    };
    let (cheapest, full_cost) = (instance.cost(repair), instance.cost(&goal.solution));
    frontier.cut_at = request.budget.map(|budget| match budget {
        Amount::Absolute(most) => most.to_f64(),
        Amount::Percent(percent) => planner.share_of(full_cost, percent),
        Amount::Least => cheapest,
    });
    let is_cheapest_proven = outcome.is_budget_least == Some(true);
    if frontier.cut_at.is_some_and(|most| most < cheapest) {
        outcome.budget = frontier.cut_at;
        let repair = Answer {
            solution: Some(repair.clone()),
            bound: cheapest,
            is_proven: true,
            are_ties_proven: true,
            assumed: None,
        };
        frontier.refusal = Some(if is_cheapest_proven {
            planner.refused(outcome, &plain, Some(repair)).verdict
        } else {
            Verdict::Unknown
        });
        return Ok(frontier);
    }

    let mut tracer = Tracer {
        planner: planner.clone(),
        aim: Aim::new(instance, request, Some(&goal), None),
        step: instance.cost_step(),
        points: Vec::new(),
    };
    tracer.add(repair.clone(), f64::NEG_INFINITY, false);
    let is_goal_allowed = instance
        .max_changes
        .is_none_or(|most| instance.change_count(&goal.solution) <= most);
    // Under a cap on changes, the best plan may cost more than the goal does.
    let mut top = frontier.cut_at.unwrap_or(f64::INFINITY);
    if is_goal_allowed && full_cost <= top {
        top = full_cost;
        tracer.add(
            goal.solution.clone(),
            top,
            goal.source != GoalSource::BestFound,
        );
    } else {
        tracer.probe(&[top], END_SHARE)?;
    }
    let wanted = wanted.or(tracer.step.is_none().then_some(ROUGH_POINTS));
    let is_closed = tracer.fill(wanted, top)?;
    let is_proven = is_cheapest_proven
        && goal.source != GoalSource::BestFound
        && tracer.points.iter().all(Point::is_proven);
    frontier.extent = match wanted {
        _ if is_proven && is_closed => Extent::Complete,
        Some(count)
            if is_proven && (tracer.points.len() >= count || !planner.control.stop.is_due()) =>
        {
            Extent::Sampled
        }
        _ if tracer.points.len() >= MAX_POINTS => Extent::TooLarge,
        _ => Extent::Unproven,
    };
    // A search under a budget may have passed a goal that was not proven.
    let last = tracer.points.last().filter(|it| {
        goal.source == GoalSource::BestFound
            && instance.loss(&it.solution) < instance.loss(&goal.solution)
    });
    frontier.goal = Some(last.map_or(goal, |it| Goal {
        solution: it.solution.clone(),
        source: GoalSource::BestFound,
    }));
    frontier.points = tracer.points;
    Ok(frontier)
}

impl Tracer<'_> {
    /// `is_proven` says that nothing within the budget is nearer.
    fn add(&mut self, solution: Values, budget: f64, is_proven: bool) {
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
    fn fill(&mut self, wanted: Option<usize>, top: f64) -> Result<bool, Unbounded> {
        let [low, high] =
            [self.points.first(), self.points.last()].map(|it| it.map_or(0.0, |it| it.cost));
        let parts = wanted.unwrap_or(ROUGH_POINTS).min(MAX_POINTS) - 1;
        let mut budgets: Vec<_> = (1..parts)
            .map(|part| self.on_step(low + (high - low) * part as f64 / parts as f64))
            .collect();
        budgets.insert(0, low);
        budgets.dedup();
        // Where a flat curve gives the same point again and again, continuous costs leave gaps for ever.
        let mut rounds_left = if self.step.is_some() { usize::MAX } else { 4 };
        while !budgets.is_empty() && !self.planner.control.stop.is_nearly_due() && rounds_left > 0 {
            self.probe(&budgets, if wanted.is_some() { 0.9 } else { 0.6 })?;
            let room = wanted
                .unwrap_or(MAX_POINTS)
                .saturating_sub(self.points.len());
            budgets = self.open_budgets(top, room, |it| it.tried_to);
            if budgets.is_empty() && self.planner.control.should_go_on() {
                // What was cut short gets the time that is left.
                budgets = self
                    .points
                    .iter()
                    .filter(|it| !it.is_proven())
                    .map(|it| it.cost)
                    .collect();
                if budgets.is_empty() {
                    budgets = self.open_budgets(top, room, |it| it.covered_to);
                }
            }
            rounds_left -= 1;
        }
        Ok(self.open_budgets(top, 1, |it| it.covered_to).is_empty())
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
    fn probe(&mut self, budgets: &[f64], share: f64) -> Result<(), Unbounded> {
        let mut planner = self.planner.for_share(share);
        let cores = planner.control.threads;
        let is_split = budgets.len() > 1;
        planner.control.threads = if is_split { (cores / 2).max(1) } else { cores };
        let chain = |planner: &Planner, first: usize| {
            self.chain(
                planner,
                &budgets
                    .iter()
                    .copied()
                    .skip(first)
                    .step_by(2)
                    .collect::<Vec<_>>(),
            )
        };
        let (even, odd) = if cores > 1 && is_split {
            side_by_side(|| chain(&planner, 0), || chain(&planner, 1))
        } else {
            (
                chain(&planner.for_share(if is_split { 0.5 } else { 1.0 }), 0),
                chain(&planner, 1),
            )
        };
        for (budget, answer) in even?.into_iter().chain(odd?) {
            answer
                .solution
                .into_iter()
                .for_each(|it| self.add(it, budget, answer.is_proven));
        }
        self.planner
            .control
            .progress
            .inspect(|it| it.count_points(self.points.len()));
        Ok(())
    }

    fn chain(&self, planner: &Planner, budgets: &[f64]) -> Result<Vec<(f64, Answer)>, Unbounded> {
        let mut answers: Vec<(f64, Answer)> = Vec::new();
        for (done, &budget) in budgets.iter().enumerate() {
            let below = self
                .points
                .iter()
                .rev()
                .find(|it| it.cost <= budget + noise(budget.min(1e15)));
            let previous = answers.last().and_then(|it| it.1.solution.as_deref());
            let starts: Vec<_> = below
                .map(|it| &it.solution[..])
                .into_iter()
                .chain(previous)
                .collect();
            // A higher budget that is proven bounds this one.
            let above = self.points.iter().find(|it| it.covered_to >= budget);
            let mut criteria = self.aim.criteria.clone();
            criteria[0] = Criterion {
                floor: above.map_or(criteria[0].floor, |it| it.nearness),
                ..criteria[0].clone()
            };
            // Most end early, so each may take more than its even share.
            let share = (2.0 / (budgets.len() - done + 1) as f64).min(1.0);
            let time = planner
                .control
                .stop
                .time_left()
                .map(|left| left.mul_f64(share).max(LEAST_TIME_A_POINT));
            let planner = time.map_or_else(|| planner.clone(), |time| planner.at_most(time));
            if planner.control.stop.is_due() {
                break;
            }
            let question = Question {
                criteria: &criteria,
                ties: Ties::Briefly,
                ..self
                    .aim
                    .question(budget.is_finite().then_some(budget), &starts)
            };
            answers.push((budget, planner.answer(&question)?));
        }
        Ok(answers)
    }
}
