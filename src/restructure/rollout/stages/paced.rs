//! Stages from the solvers, one wave after another.
//!
//! The first pass goes as far as it can in each wave, which shows how many will do. The later ones
//! gain as much as they can in each, but keep the pace that so many waves, or fewer, need.

use std::collections::BTreeMap;

use super::{Impasse, Stages, Way, swaps};
use crate::instance::Step;
use crate::model::{Decimal, Element, Form, Objective, Pins, Role, Rule, Solution};
use crate::restructure::planner::{Criterion, Planner, Region};
use crate::solvers::{Answer, Control};

/// The share of the time limit for the questions of one pass.
const PASS_SHARE: f64 = 0.15;
/// The paces that are tried below the first pass's.
const FASTER_PACES: usize = 2;
/// With more waves, each question has too little time to beat a ranking's swaps of neighbours.
const FEW_WAVES: usize = 12;

pub fn stages(way: &Way, fewest: usize, control: &Control) -> Result<Stages, Impasse> {
    if let Some(stages) = (fewest > FEW_WAVES)
        .then(|| swaps::stages(way, None))
        .flatten()
    {
        return Ok(stages);
    }
    // A hopeless limit can make `fewest` vast, and the first question must have time to say so.
    let changes = way.instance.distance(&way.instance.current, way.plan);
    let share = PASS_SHARE / fewest.min(changes.max(1)) as f64;
    let pass = |waves| {
        Pass {
            way,
            control,
            share,
            waves,
        }
        .run()
    };
    let farthest = pass(None);
    let most = match &farthest {
        Ok(stages) => stages.len(),
        Err(Impasse::NoneFound) => fewest.saturating_add(FASTER_PACES),
        Err(_) => return farthest,
    };
    let mut paces = (fewest..most).take(FASTER_PACES).chain([most]);
    paces
        .find_map(|waves| pass(Some(waves)).ok())
        .map_or(farthest, Ok)
}

struct Pass<'p> {
    way: &'p Way<'p, 'p>,
    control: &'p Control<'p>,
    /// Of the time limit, for each question.
    share: f64,
    /// The waves in which it must be done.
    waves: Option<usize>,
}

impl Pass<'_> {
    fn run(&self) -> Result<Stages, Impasse> {
        let mut stages = Stages::new();
        while !self.way.is_a_wave(stages.last(), self.way.plan) {
            let waves_after = self
                .waves
                .map(|waves| waves.saturating_sub(stages.len() + 1));
            match self.next_stage(stages.last(), waves_after) {
                Answer::Found { solution, .. } if self.way.is_a_wave(stages.last(), &solution) => {
                    stages.push(solution)
                }
                Answer::Infeasible if stages.is_empty() && self.waves.is_none() => {
                    return Err(Impasse::NoFirstWave);
                }
                _ => {
                    let rest = self
                        .waves
                        .is_none()
                        .then(|| swaps::stages(self.way, stages.last()));
                    stages.extend(rest.flatten().ok_or(Impasse::NoneFound)?);
                    return Ok(stages);
                }
            }
        }
        stages.push(self.way.plan.clone());
        Ok(stages)
    }

    fn next_stage(&self, after: Option<&Solution>, waves_after: Option<usize>) -> Answer {
        let Way { instance, plan, .. } = *self.way;
        let (origin, _) = self.way.start(after);
        let elements = instance.elements();
        let kept = origin
            .shared_with(plan)
            .filter(|&it| instance.is_element(it))
            .collect();
        let pins = instance.pins.and(&Pins::between(
            kept,
            origin.union(plan).union(&elements.helpers()),
        ));
        let rules = self.rules(after, waves_after);
        let distance = elements.distance_form(plan).in_role(Role::Distance);
        let planner = Planner {
            origin,
            ..Planner::new(instance, self.control).uncapped()
        };
        let mut criteria = [Criterion::count("distance", &distance), planner.values()[0]];
        if waves_after.is_some() {
            criteria.reverse();
        }
        let region = Region {
            limits: rules.iter().map(Rule::limit).collect(),
            pins: &pins,
        };
        let first = planner
            .for_share(self.share)
            .minimise(criteria[0], &region, &[]);
        let Answer::Found { solution, .. } = &first else {
            return first;
        };
        let as_good = region.and(Some(criteria[0].at_most(criteria[0].form.of(solution))));
        planner
            .for_share(self.share)
            .minimise(criteria[1], &as_good, &[solution])
    }

    /// The wave's limits, and those on what it leaves to do.
    fn rules(&self, after: Option<&Solution>, waves_after: Option<usize>) -> Vec<Rule> {
        let Way {
            instance,
            plan,
            limits,
        } = *self.way;
        let (origin, vanished) = self.way.start(after);
        let mut steps = instance.steps(origin, &[], plan);
        steps.retain(|step| {
            step.deleted
                .or(step.added)
                .is_some_and(|it| instance.is_element(it))
        });
        let mut rules = Vec::new();
        let mut sides = Vec::new();

        let (count, all) = self.progress(&steps, |_| 1);
        let per_wave = limits
            .changes
            .map(|most| most.min(i32::MAX as usize) as i64);
        let left_for_later = per_wave
            .zip(waves_after)
            .map_or(all, |(most, waves)| most.saturating_mul(waves as i64));
        // Deleting what has vanished is progress too.
        let least = (all - left_for_later).max(i64::from(vanished.is_empty()));
        sides.push((count.times(-1), -least));
        if let Some(max) = per_wave {
            rules.push(Rule {
                form: instance.change_count_from(origin, vanished),
                max,
            });
        }

        let costs = instance
            .costs_from(origin)
            .into_iter()
            .zip(instance.cost_of_vanished());
        for ((Objective { scale, loss, .. }, sunk), most) in costs.zip(&limits.budget) {
            let Some(most) = *most else { continue };
            if let Some(waves) = waves_after {
                let (spent, all) = self.progress(&steps, |step| step.effect(&loss));
                sides.push((
                    spent.times(-1),
                    scale.floor(most).saturating_mul(waves as i64).min(all) - all,
                ));
            }
            let sunk = if vanished.is_empty() {
                Decimal::ZERO
            } else {
                sunk
            };
            rules.push(Rule {
                form: loss,
                max: scale.floor(most - sunk),
            });
        }

        if let Some((most, placements)) = limits.per_slot.zip(instance.elements().placements()) {
            let mut traffic = BTreeMap::<_, Vec<Step>>::new();
            for step in &steps {
                for pair in step.deleted.into_iter().chain(step.added) {
                    traffic
                        .entry(placements.slot_of(pair))
                        .or_default()
                        .push(*step);
                }
            }
            let busy = traffic.into_values().filter(|steps| steps.len() > most);
            sides.extend(busy.map(|steps| (self.progress(&steps, |_| 1).0, most as i64)));
        }

        // They pass for further constraints of the instance.
        let numbered = sides.into_iter().zip(instance.constraints.len()..);
        rules.extend(numbered.map(|((form, max), constraint)| Rule {
            max: max - form.constant(),
            form: form.clone().plus(-form.constant()).in_role(Role::Rule {
                constraint,
                is_minimum: false,
            }),
        }));
        rules
    }

    /// The weight of the steps that a solution has taken, and of them all.
    fn progress(&self, steps: &[Step], weight: impl Fn(&Step) -> i64) -> (Form, i64) {
        let elements = self.way.instance.elements();
        // Only a move is one change. Any other swap may be made by halves.
        let halves = |step: &Step<'_>| match (step.deleted, step.added) {
            (deleted @ Some(_), added @ Some(_)) if elements.placements().is_none() => {
                vec![
                    Step {
                        deleted,
                        ..Step::default()
                    },
                    Step {
                        added,
                        ..Step::default()
                    },
                ]
            }
            (deleted, added) => vec![Step {
                deleted,
                added,
                ..Step::default()
            }],
        };
        let mut terms: Vec<(Element, i64)> = Vec::new();
        let mut constant = 0;
        let mut all = 0;
        for step in steps.iter().flat_map(halves) {
            all += weight(&step);
            if let Some(added) = step.added {
                terms.push((added, weight(&step)));
            } else if let Some(deleted) = step.deleted {
                terms.push((deleted, -weight(&step)));
                constant += weight(&step);
            }
        }
        (
            Form::sparse(elements.variable_count(), terms).plus(constant),
            all,
        )
    }
}
