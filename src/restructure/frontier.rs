//! Every efficient (cost, proximity) point.
//!
//! Solving at a budget gives a point and shows that no other lies between its cost and that budget.
//! The stretches of cost not yet covered are halved, widest first, so that what is known at any
//! moment is spread over the range. The points on either side of a stretch give it a start and a bound.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::aim::Aim;
use super::planner::{Criterion, Planner, Region};
use super::solve::NEEDED_GOAL_SHARE;
use super::{Goal, GoalSource, Request, Verdict, parallel};
use crate::instance::{Instance, Proximity};
use crate::model::{Decimal, Solution};
use crate::search::{Answer, Control};

/// The most elements in all points' solutions together, which bounds the memory and the output.
const MAX_STORED_ELEMENTS: usize = 20_000_000;
/// The first budgets are evenly spaced, and between them take half the time limit at most.
const FIRST_BUDGETS: usize = 7;

pub struct Frontier {
    /// By rising cost.
    pub points: Vec<Point>,
    pub extent: Extent,
    pub goal: Option<Goal>,
    pub proximity: Proximity,
    /// Where `--budget` cuts the curve off.
    pub cut_at: Option<Decimal>,
    /// Why there are no points.
    pub refusal: Option<Verdict>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    /// Every efficient point, each proven.
    Complete,
    /// As many as were asked for, each proven.
    Sampled,
    TooLarge,
    Unproven,
}

#[derive(Clone)]
pub struct Point {
    pub solution: Solution,
    pub proven: bool,
    cost: i64,
    /// The first criterion, no lower than the goal's.
    nearness: i64,
    /// No cost up to this one buys anything nearer.
    covered_to: i64,
    /// Whether the last budget tried above it bought nothing new.
    missed: bool,
}

/// `most` is the number of points wanted, if not all.
pub fn frontier(instance: &Instance, request: &Request, most: Option<usize>, control: &Control) -> Frontier {
    let planner = Planner { instance, control: control.clone() };
    let goal = planner.goal_in_hand(NEEDED_GOAL_SHARE);
    let mut frontier = Frontier {
        points: Vec::new(),
        extent: Extent::Unproven,
        goal: goal.as_ref().ok().cloned(),
        proximity: request.proximity,
        cut_at: None,
        refusal: None,
    };
    let traced = goal.and_then(|goal| {
        let aim = Aim::new(instance, request, Some(goal));
        frontier.cut_at = aim.budget;
        let tracer = Tracer { criteria: aim.criteria(&planner), planner, aim: &aim, threads: request.threads };
        tracer.trace(most)
    });
    match traced {
        Ok((points, extent)) => (frontier.points, frontier.extent) = (points, extent),
        Err(verdict @ Verdict::Unknown) => frontier.refusal = Some(verdict),
        Err(verdict) => (frontier.refusal, frontier.extent) = (Some(verdict), Extent::Complete),
    }
    frontier
}

struct Tracer<'a> {
    planner: Planner<'a>,
    aim: &'a Aim,
    criteria: Vec<Criterion<'a>>,
    threads: usize,
}

/// A budget to solve at, between two known points.
struct Probe<'p> {
    below: &'p Point,
    above: &'p Point,
    budget: i64,
}

impl Tracer<'_> {
    fn trace(&self, most: Option<usize>) -> Result<(Vec<Point>, Extent), Verdict> {
        let (first, last) = self.ends()?;
        let count = most.map_or(FIRST_BUDGETS, |most| most - 2).min(MAX_STORED_ELEMENTS / (first.solution.len() + 100));
        let (start, span) = (first.cost, last.cost - first.cost);
        let count = (count as i64).min(span - 1);
        let budget = |step: i64| start + (i128::from(span) * i128::from(step) / i128::from(count + 1)) as i64;
        let probes: Vec<_> =
            (1..=count).map(|step| Probe { below: &first, above: &last, budget: budget(step) }).collect();
        let mut known = BTreeMap::new();
        [first.clone(), last.clone()]
            .into_iter()
            .chain(self.solve_evenly(&probes))
            .for_each(|point| record(&mut known, point));

        let extent = loop {
            let mut probes = open_stretches(&known);
            let stored: usize = known.values().map(|point| point.solution.len()).sum();
            let room = MAX_STORED_ELEMENTS.saturating_sub(stored) / (first.solution.len().max(last.solution.len()) + 1);
            let wanted = most.map_or(usize::MAX, |most| most.saturating_sub(known.len()));
            match (probes.len(), wanted, room) {
                (0, ..) => break Extent::Complete,
                (_, 0, _) => break Extent::Sampled,
                (.., 0) => break Extent::TooLarge,
                _ if self.planner.control.stop.is_due() => break Extent::Unproven,
                _ => probes.truncate(wanted.min(room)),
            }
            let found = self.solve_all(&probes, 1.0, known.len());
            found.into_iter().flatten().for_each(|point| record(&mut known, point));
        };
        let is_proven = known.values().all(|point| point.proven) && self.aim.source() != Some(GoalSource::BestFound);
        let mut points: Vec<_> = known.into_values().collect();
        // An unproven point may be no nearer than a cheaper one.
        points.dedup_by(|dearer, cheaper| dearer.nearness >= cheaper.nearness);
        Ok((points, if is_proven { extent } else { Extent::Unproven }))
    }

    /// The cheapest solution, and the nearest one within the cut.
    fn ends(&self) -> Result<(Point, Point), Verdict> {
        let (aim, region) = (self.aim, Region::pinned(&self.aim.pins));
        let (planner, mut starts) = (self.planner.for_share(0.2), aim.starts(&self.planner));
        let mut cheapest_first = self.criteria.clone();
        cheapest_first.swap(0, 1);
        let cheapest = planner.minimise_in_order(&cheapest_first, &region, &starts);
        if let Some(verdict) = aim.budget.and_then(|budget| planner.over_budget(&cheapest, budget, &aim.pins, None)) {
            return Err(verdict);
        }
        if matches!(cheapest, Answer::Infeasible) {
            return Err(planner.no_solution_at_any_cost(&aim.pins, None));
        }
        let first = self.point(cheapest, None).ok_or(Verdict::Unknown)?;
        starts.push(&first.solution);
        let nearest = match aim.affordable_optimum(planner.instance).cloned() {
            Some(solution) => Answer::Found { solution, bound: 0, settled: true, narrowed: None },
            None => {
                let limit = aim.budget.map(|budget| planner.affordable(budget));
                self.planner.for_share(0.2).minimise_in_order(&self.criteria, &region.and(limit), &starts)
            }
        };
        let last = self.point(nearest, None).ok_or(Verdict::Unknown)?;
        Ok(if last.cost < first.cost { (last.clone(), last) } else { (first, last) })
    }

    /// Gives each probe a slice of the time first, so that hard ones cannot starve the rest. Those
    /// are then solved afresh, which keeps the result independent of the clock.
    fn solve_evenly(&self, probes: &[Probe]) -> Vec<Point> {
        let share = (0.5 * self.threads as f64 / probes.len() as f64).min(0.5);
        let mut points = self.solve_all(probes, share, 2);
        let cut_short: Vec<_> =
            (0..probes.len()).filter(|&at| points[at].as_ref().is_none_or(|it| !it.proven)).collect();
        let again: Vec<_> = cut_short.iter().map(|&at| Probe { ..probes[at] }).collect();
        for (at, point) in cut_short.into_iter().zip(self.solve_all(&again, 1.0, 2)) {
            let rank = |point: &Point| (!point.proven, point.nearness, point.cost);
            points[at] = point.into_iter().chain(points[at].take()).min_by_key(rank);
        }
        points.into_iter().flatten().collect()
    }

    fn solve_all(&self, probes: &[Probe], share: f64, known: usize) -> Vec<Option<Point>> {
        let (mut points, count) = (Vec::new(), AtomicUsize::new(known));
        let solve = |probe: &Probe| {
            let point = (!self.planner.control.stop.is_due()).then(|| self.solve(probe, share))??;
            let found = count.fetch_add(usize::from(point.cost > probe.below.cost), Ordering::Relaxed);
            self.planner.control.progress.iter().for_each(|progress| progress.count_points(found));
            Some(point)
        };
        parallel::in_order(probes, self.threads, solve, |_, point| points.push(point));
        points
    }

    fn solve(&self, &Probe { below, above, budget }: &Probe, share: f64) -> Option<Point> {
        let mut planner = self.planner.for_share(share);
        planner.control.progress = None;
        let mut criteria = self.criteria.clone();
        if above.proven {
            criteria[0].good_enough = Some(above.nearness + 1);
        }
        if below.proven {
            criteria[1].good_enough = Some(below.covered_to + 1);
        }
        let region = Region::pinned(&self.aim.pins).and(Some(planner.cost().at_most(budget)));
        let mut point = self.point(planner.minimise_in_order(&criteria, &region, &[&below.solution]), Some(budget))?;
        if point.nearness >= below.nearness && point.cost >= below.cost {
            point = Point { covered_to: budget, missed: true, proven: point.proven && below.proven, ..below.clone() };
        }
        Some(point)
    }

    fn point(&self, answer: Answer, budget: Option<i64>) -> Option<Point> {
        let Answer::Found { solution, settled, .. } = answer else { return None };
        let (cost, first) = (self.planner.instance.cost.of(&solution), self.criteria[0]);
        let nearness = first.form.of(&solution).max(first.good_enough.unwrap_or(i64::MIN));
        Some(Point { solution, proven: settled, cost, nearness, covered_to: budget.unwrap_or(cost), missed: false })
    }
}

fn record(known: &mut BTreeMap<i64, Point>, point: Point) {
    match known.get_mut(&point.cost) {
        Some(old) if old.nearness <= point.nearness => {
            (old.covered_to, old.missed) = (old.covered_to.max(point.covered_to), point.missed);
            old.proven &= point.proven;
        }
        Some(old) => *old = Point { covered_to: old.covered_to.max(point.covered_to), ..point },
        None => _ = known.insert(point.cost, point),
    }
}

/// A probe for each stretch that may hold another point, widest first.
fn open_stretches(known: &BTreeMap<i64, Point>) -> Vec<Probe<'_>> {
    let is_open =
        |(below, above): &(&Point, &Point)| below.covered_to + 1 < above.cost && above.nearness + 1 < below.nearness;
    let probe = |(below, above): (_, _)| {
        let (Point { covered_to, missed, .. }, Point { cost, .. }): (&Point, &Point) = (below, above);
        // After a miss the top is tried, which finds a point or closes the stretch.
        Probe { below, above, budget: if *missed { cost - 1 } else { covered_to.midpoint(*cost) } }
    };
    let mut probes: Vec<_> = known.values().zip(known.values().skip(1)).filter(is_open).map(probe).collect();
    probes.sort_by_key(|probe| Reverse(probe.above.cost - probe.below.covered_to));
    probes
}
