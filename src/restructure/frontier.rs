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
use crate::model::{Decimal, Figure, Solution};
use crate::search::{Answer, Control};

/// The most elements in all points' solutions together, which bounds the memory and the output.
const MAX_STORED_ELEMENTS: usize = 20_000_000;
/// The first budgets are evenly spaced, and between them take half the time limit at most.
const FIRST_BUDGETS: usize = 7;

pub struct Frontier {
    /// By rising cost.
    pub points: Vec<Point>,
    pub extent: Extent,
    pub goals: Vec<Goal>,
    pub proximity: Proximity,
    /// Where `--budget` cuts the curve off.
    pub cut_at: Option<Decimal>,
    /// Why there are no points.
    pub refusal: Option<Verdict>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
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
    let planner = Planner::new(instance, control);
    let mut frontier = Frontier {
        points: Vec::new(),
        extent: Extent::Complete,
        goals: Vec::new(),
        proximity: request.proximity,
        cut_at: None,
        refusal: None,
    };
    frontier.goals = instance.goals.iter().map(Goal::given).collect();
    if frontier.goals.is_empty() {
        match planner.goal_in_hand(NEEDED_GOAL_SHARE) {
            Ok(goal) => frontier.goals.push(goal),
            Err(verdict) => frontier.refusal = Some(verdict),
        }
    }
    for goal in &frontier.goals {
        let (aim, planner) =
            (Aim::new(instance, request, Some(goal.clone())), planner.for_share(1.0 / frontier.goals.len() as f64));
        // The axes come first. Further objectives and kinds of cost only break ties.
        let mut criteria = aim.criteria(&planner, false);
        criteria[1..=aim.nearness(&planner).len()].rotate_right(1);
        frontier.cut_at = aim.budget[0];
        match (Tracer { criteria, planner, aim: &aim, threads: request.threads }).trace(most) {
            Ok((points, extent)) => {
                frontier.points.extend(points);
                frontier.extent = frontier.extent.max(extent);
            }
            Err(verdict) => frontier.refusal = Some(verdict),
        }
    }
    if matches!(frontier.refusal, Some(Verdict::Unknown)) {
        frontier.extent = Extent::Unproven;
    }
    frontier.refusal = frontier.refusal.filter(|_| frontier.points.is_empty());
    if frontier.goals.len() > 1 {
        frontier.merge_goals(instance, most);
    }
    frontier
}

impl Frontier {
    /// The goal that is nearest to a solution.
    pub fn goal_for(&self, solution: &Solution, instance: &Instance) -> Option<&Goal> {
        self.goals.iter().min_by_key(|goal| instance.proximity(solution, &goal.solution, self.proximity).numbers())
    }

    pub fn proximity_of(&self, solution: &Solution, instance: &Instance) -> Option<Figure> {
        Some(instance.proximity(solution, &self.goal_for(solution, instance)?.solution, self.proximity))
    }

    /// Keeps what is efficient among the points of each goal's own frontier.
    fn merge_goals(&mut self, instance: &Instance, most: Option<usize>) {
        let rank = |point: Point| {
            let nearest = self
                .goals
                .iter()
                .map(|goal| instance.first_proximity(&point.solution, &goal.solution, self.proximity))
                .min();
            ((point.cost, nearest, instance.rank(&point.solution)), point)
        };
        let mut ranked: Vec<_> = std::mem::take(&mut self.points).into_iter().map(rank).collect();
        ranked.sort_by(|a, b| a.0.cmp(&b.0));
        ranked.dedup_by(|dearer, cheaper| dearer.0.1 >= cheaper.0.1);
        let (count, kept) = (ranked.len(), most.unwrap_or(usize::MAX).min(ranked.len()));
        self.points = (0..kept).map(|rank| ranked[rank * (count - 1) / (kept - 1).max(1)].1.clone()).collect();
        self.extent = self.extent.max(if kept < count { Extent::Sampled } else { Extent::Complete });
    }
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

    /// Within the budget of every kind of cost but the first.
    fn region(&self) -> Region<'_> {
        let mut region = self.aim.region(&self.planner);
        region.limits.retain(|limit| !std::ptr::eq(limit.form, self.criteria[1].form));
        region
    }

    /// The cheapest solution, and the nearest one within the cut.
    fn ends(&self) -> Result<(Point, Point), Verdict> {
        let (aim, region) = (self.aim, self.region());
        let (planner, mut starts) = (self.planner.for_share(0.2), aim.starts(&self.planner));
        let mut cheapest_first = self.criteria.clone();
        cheapest_first.swap(0, 1);
        let cheapest = planner.minimise_in_order(&cheapest_first, &region, &starts);
        if matches!(cheapest, Answer::Infeasible) {
            return Err(planner.why_infeasible(aim));
        }
        if let Some(verdict) = planner.over_budget(&cheapest, aim) {
            return Err(verdict);
        }
        let first = self.point(cheapest, None).ok_or(Verdict::Unknown)?;
        starts.push(&first.solution);
        let nearest =
            match aim.affordable_optimum(planner.instance).filter(|_| aim.nearness(&planner).len() == 1).cloned() {
                Some(solution) => Answer::Found { solution, bound: 0, settled: true, narrowed: None },
                None => self.planner.for_share(0.2).minimise_in_order(&self.criteria, &aim.region(&planner), &starts),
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
        let region = self.region().and(Some(criteria[1].at_most(budget)));
        let mut point = self.point(planner.minimise_in_order(&criteria, &region, &[&below.solution]), Some(budget))?;
        if point.nearness >= below.nearness && point.cost >= below.cost {
            point = Point { covered_to: budget, missed: true, proven: point.proven && below.proven, ..below.clone() };
        }
        Some(point)
    }

    fn point(&self, answer: Answer, budget: Option<i64>) -> Option<Point> {
        let Answer::Found { solution, settled, .. } = answer else { return None };
        let (cost, first) = (self.criteria[1].form.of(&solution), self.criteria[0]);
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
