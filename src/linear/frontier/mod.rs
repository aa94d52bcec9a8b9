//! What each budget buys for a model.

mod tracer;

use self::tracer::{MAX_POINTS, Point, ROUGH_POINTS, Tracer};
use super::Instance;
use super::milp::noise;
use super::planner::{Answer, Criterion, Planner, Question, Ties, Unbounded};
use super::search::Work;
use super::solve::{Aim, Goal, Request, Verdict};
use crate::input::Fault;
use crate::instance::Proximity;
use crate::restructure::{Amount, Extent, GoalSource};
use crate::solvers::Control;

/// Of the time, for the goal and for the cheapest point.
const END_SHARE: f64 = 0.3;
/// For a first look at the goal. What that finds must have this share of the gain that the bound allows.
const ROUGH_GOAL_WORK: Work = 10_000_000;
const ROUGH_GOAL_GAIN: f64 = 0.8;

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

/// `wanted` is the number of points, if not all.
pub fn frontier(
    instance: &Instance,
    request: &Request,
    wanted: Option<usize>,
    control: &Control,
) -> Result<Frontier, Fault> {
    let planner = Planner::new(instance, control);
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
    // The goal is then just one more point, and can be proven beside the others.
    let is_goal_a_point = frontier.goal.is_none()
        && request.budget.is_none()
        && request.proximity == Proximity::Value
        && instance.max_changes.is_none();
    let rough = is_goal_a_point
        .then(|| rough_goal(planner, &plain, repair))
        .transpose()?
        .flatten();
    let mut goal = match frontier.goal.take().or(rough) {
        Some(goal) => goal,
        None => planner
            .for_share(END_SHARE)
            .goal(&[repair], Ties::Briefly)?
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

    let mut tracer = Tracer::new(planner, Aim::new(instance, request, Some(&goal), None));
    tracer.add(repair.clone(), f64::NEG_INFINITY, false);
    let is_goal_allowed = instance
        .max_changes
        .is_none_or(|most| instance.change_count(&goal.solution) <= most);
    // Under a cap on changes, the best plan may cost more than the goal does.
    let mut top = frontier.cut_at.unwrap_or(f64::INFINITY);
    if is_goal_a_point && goal.source == GoalSource::BestFound {
        tracer.add(goal.solution.clone(), f64::NEG_INFINITY, false);
    } else if is_goal_allowed && full_cost <= top {
        top = full_cost;
        tracer.add(
            goal.solution.clone(),
            top,
            goal.source != GoalSource::BestFound,
        );
    } else {
        tracer.probe(&[top], END_SHARE)?;
    }
    let wanted = wanted.or(instance.cost_step().is_none().then_some(ROUGH_POINTS));
    let is_closed = tracer.fill(wanted, top)?;
    // The last point may be better than a goal that was not proven, or as good for less.
    let is_as_good = |it: &&Point| {
        goal.source != GoalSource::Given
            && instance.loss(&it.solution)
                <= instance.loss(&goal.solution) + noise(instance.loss(&goal.solution))
    };
    if let Some(last) = tracer
        .points
        .last()
        .filter(|_| request.proximity == Proximity::Value)
        .filter(is_as_good)
    {
        goal.solution.clone_from(&last.solution);
        if is_goal_a_point && last.is_best_at_any_cost() {
            goal.source = GoalSource::Optimal;
        }
    }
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
    frontier.goal = Some(goal);
    frontier.points = tracer.points;
    Ok(frontier)
}

/// A goal that is proven, or near enough to tell how far the curve will reach.
fn rough_goal(planner: &Planner, plain: &Aim, repair: &[f64]) -> Result<Option<Goal>, Unbounded> {
    let statement = &plain.statement;
    let answer = planner.answer(&Question {
        starts: &[repair],
        ties: Ties::Briefly,
        most_work: Some(ROUGH_GOAL_WORK),
        ..Question::new(
            statement,
            &[Criterion::value(statement), Criterion::cost(statement)],
        )
    })?;
    let gain = |loss: f64| planner.instance.loss(repair) - loss;
    let is_near = |it: &Vec<f64>| {
        answer.is_proven || gain(planner.instance.loss(it)) >= ROUGH_GOAL_GAIN * gain(answer.bound)
    };
    let source = if answer.is_proven {
        GoalSource::Optimal
    } else {
        GoalSource::BestFound
    };
    Ok(answer
        .solution
        .clone()
        .filter(is_near)
        .map(|solution| Goal { solution, source }))
}
