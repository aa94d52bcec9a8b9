//! Chooses the budgets to solve at.
//!
//! Solving at a budget gives a point and shows that no other lies between its cost and that budget.
//! The stretches of cost not yet covered are halved, widest first, so that what is known at any
//! moment is spread over the range.
//! The points on either side of a stretch give it a start and a bound.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::probe::{Probe, Prober};
use super::{Extent, Point};
use crate::restructure::{Verdict, parallel};

/// The most elements in all points' solutions together, which bounds the memory and the output.
const MAX_STORED_ELEMENTS: usize = 20_000_000;
/// The first budgets are evenly spaced, and between them take this share of the time limit at most.
const FIRST_BUDGETS: usize = 7;
const FIRST_SHARE: f64 = 0.5;

/// Where proofs are slow, a rough curve of this many budgets comes first, in this share of the time
/// limit.
const ROUGH_BUDGETS: usize = 28;
const ROUGH_SHARE: f64 = 0.25;

/// Points by their cost.
type Known = BTreeMap<i64, Point>;

const ENDS: usize = 2;
/// A search that ends by itself draws so many points of a curve that it cannot prove.
const FRUGAL_POINTS: usize = 10;

pub struct Tracer<'a> {
    pub prober: Prober<'a>,
    pub threads: usize,
}

impl Tracer<'_> {
    pub fn trace(&self, most: Option<usize>) -> Result<(Vec<Point>, Extent), Verdict> {
        let (first, last) = self.prober.ends()?;
        let solution_size = first.solution.len().max(last.solution.len()) + 1;
        let mut rough = None;
        let mut sketch = || {
            rough.get_or_insert_with(|| {
                if most.is_none() {
                    self.rough_curve(&first, &last)
                } else {
                    Vec::new()
                }
            });
        };
        let are_ends_proven = first.proven && last.proven && self.prober.is_goal_proven();
        let is_frugal = self.prober.planner.control.is_frugal;
        let most = most.or((is_frugal && !are_ends_proven).then_some(FRUGAL_POINTS));
        if !are_ends_proven && !is_frugal {
            sketch();
        }
        let probes = even_probes(&first, &last, most);
        let between = match is_frugal {
            true => self
                .solve_all(&probes, 1.0, ENDS)
                .into_iter()
                .flatten()
                .collect(),
            false => self.solve_evenly(&probes, sketch),
        };
        let mut known = Known::new();
        for point in [first, last].into_iter().chain(between) {
            record(&mut known, point);
        }
        let extent = self.refine(&mut known, most, solution_size);

        // The clock shaped the rough points, so a run that ends by itself does without them.
        let is_settled = extent == Extent::Complete && known.values().all(|point| point.proven);
        if !is_settled && self.prober.planner.control.stop.is_nearly_due() {
            for point in rough.into_iter().flatten() {
                record(&mut known, point);
            }
        }
        let is_proven = known.values().all(|point| point.proven) && self.prober.is_goal_proven();
        let mut points: Vec<_> = known.into_values().collect();
        // An unproven point may be no nearer than a cheaper one.
        points.dedup_by(|dearer, cheaper| dearer.nearness >= cheaper.nearness);
        Ok((points, if is_proven { extent } else { Extent::Unproven }))
    }

    /// At the instance's own budget, and at others that lie closer together where the curve is
    /// steep: at its start.
    fn rough_curve(&self, first: &Point, last: &Point) -> Vec<Point> {
        let instance = self.prober.planner.instance;
        let own = instance.budget[0].map(|budget| instance.costs[0].scale.floor(budget));
        let count = ROUGH_BUDGETS.min(MAX_STORED_ELEMENTS / 2 / (first.solution.len() + 1));
        let spaced = |step: usize| {
            first.cost
                + ((last.cost - first.cost) as f64 * (step as f64 / (count + 1) as f64).powi(2))
                    as i64
        };
        let budgets = own
            .into_iter()
            .chain((1..=count).map(spaced))
            .filter(|&budget| first.cost < budget && budget < last.cost);
        let probes: Vec<_> = budgets
            .map(|budget| Probe {
                below: first,
                above: last,
                budget,
            })
            .collect();
        let share = ROUGH_SHARE * (self.threads as f64 / probes.len() as f64).min(1.0);
        self.solve_all(&probes, share, 0)
            .into_iter()
            .flatten()
            .collect()
    }

    /// Probes the open stretches, round after round, and says why that ended.
    fn refine(&self, known: &mut Known, most: Option<usize>, solution_size: usize) -> Extent {
        let control = &self.prober.planner.control;
        loop {
            let mut probes = open_stretches(known);
            let stored: usize = known.values().map(|point| point.solution.len()).sum();
            let room = MAX_STORED_ELEMENTS.saturating_sub(stored) / solution_size;
            let wanted = most.map_or(usize::MAX, |most| most.saturating_sub(known.len()));
            match (probes.len(), wanted, room) {
                (0, ..) => return Extent::Complete,
                (_, 0, _) => return Extent::Sampled,
                (.., 0) => return Extent::TooLarge,
                _ if control.stop.is_due()
                    || (control.is_frugal && known.values().any(|it| !it.proven)) =>
                {
                    return Extent::Unproven;
                }
                _ => probes.truncate(wanted.min(room)),
            }
            for point in self
                .solve_all(&probes, 1.0, known.len())
                .into_iter()
                .flatten()
            {
                record(known, point);
            }
        }
    }

    /// Gives each probe a slice of the time first, so that hard ones cannot starve the rest. Those
    /// are then solved afresh, which keeps the result independent of the clock.
    fn solve_evenly(&self, probes: &[Probe], mut when_slow: impl FnMut()) -> Vec<Point> {
        let share = FIRST_SHARE * (self.threads as f64 / probes.len() as f64).min(1.0);
        let mut points = self.solve_all(probes, share, ENDS);
        let cut_short: Vec<_> = (0..probes.len())
            .filter(|&at| points[at].as_ref().is_none_or(|point| !point.proven))
            .collect();
        if !cut_short.is_empty() {
            when_slow();
        }
        let again: Vec<_> = cut_short.iter().map(|&at| probes[at]).collect();
        for (at, point) in cut_short.into_iter().zip(self.solve_all(&again, 1.0, ENDS)) {
            let rank = |point: &Point| (!point.proven, point.nearness.clone(), point.cost);
            points[at] = point.into_iter().chain(points[at].take()).min_by_key(rank);
        }
        points.into_iter().flatten().collect()
    }

    /// `known` is the number of points so far, for the progress line.
    fn solve_all(&self, probes: &[Probe], share: f64, known: usize) -> Vec<Option<Point>> {
        let control = &self.prober.planner.control;
        let count = AtomicUsize::new(known);
        let solve = |probe: &Probe| {
            if control.stop.is_due() {
                return None;
            }
            let point = self.prober.solve(*probe, share)?;
            let found = count.fetch_add(
                usize::from(point.cost > probe.below.cost),
                Ordering::Relaxed,
            );
            if let Some(progress) = control.progress {
                progress.count_points(found);
            }
            Some(point)
        };
        let mut points = Vec::new();
        parallel::in_order(probes, self.threads, solve, |_, point| points.push(point));
        points
    }
}

fn even_probes<'p>(first: &'p Point, last: &'p Point, most: Option<usize>) -> Vec<Probe<'p>> {
    /// What a point takes beside its solution, in elements.
    const OVERHEAD: usize = 100;
    let wanted = most.map_or(FIRST_BUDGETS, |most| most - 2);
    let span = last.cost - first.cost;
    let count =
        (wanted.min(MAX_STORED_ELEMENTS / (first.solution.len() + OVERHEAD)) as i64).min(span - 1);
    let budget = |step: i64| {
        first.cost + (i128::from(span) * i128::from(step) / i128::from(count + 1)) as i64
    };
    (1..=count)
        .map(|step| Probe {
            below: first,
            above: last,
            budget: budget(step),
        })
        .collect()
}

fn record(known: &mut Known, point: Point) {
    match known.get_mut(&point.cost) {
        Some(old) if old.nearness <= point.nearness => {
            old.covered_to = old.covered_to.max(point.covered_to);
            old.missed = point.missed;
            old.proven &= point.proven;
        }
        Some(old) => {
            *old = Point {
                covered_to: old.covered_to.max(point.covered_to),
                ..point
            }
        }
        None => _ = known.insert(point.cost, point),
    }
}

/// A probe for each stretch that may hold another point, widest first.
fn open_stretches(known: &Known) -> Vec<Probe<'_>> {
    let mut probes = Vec::new();
    for (below, above) in known.values().zip(known.values().skip(1)) {
        if below.covered_to + 1 < above.cost && just_beyond(&above.nearness) < below.nearness {
            // After a miss the top is tried, which finds a point or closes the stretch.
            let budget = if below.missed {
                above.cost - 1
            } else {
                below.covered_to.midpoint(above.cost)
            };
            probes.push(Probe {
                below,
                above,
                budget,
            });
        }
    }
    probes.sort_by_key(|probe| Reverse(probe.above.cost - probe.below.covered_to));
    probes
}

/// The least nearness that is worse than this one.
fn just_beyond(nearness: &[i64]) -> Vec<i64> {
    let mut next = nearness.to_vec();
    if let Some(last) = next.last_mut() {
        *last += 1;
    }
    next
}
