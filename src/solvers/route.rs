//! Which stages a question gets, in what order, and why. No solver decides that for itself.
//!
//! The stages run one after another on one incumbent, until the question is settled or the time is
//! up. Quick ones come first, so that a run that is cut short has a plan and a bound.

use super::beside::Beside;
use super::search::{Incumbent, Method};
use super::solver::Equipped;
use super::{general, placement};
use crate::model::Role;
use crate::problems::Problem;

/// The rounds of local search in a row that may gain nothing before it makes way: for a proof that
/// is likely to be quick, for one that may be, and for one that is not.
const HASTY: u32 = 1;
const PATIENT: u32 = 2;
const DOGGED: u32 = 5;
/// On more pairs, branch and cut seldom ends, and its core is better spent on annealing.
const FEW_PAIRS: usize = 10_000;
const MANY_ITEMS: usize = 200_000;
const MANY_A_SLOT: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// What takes a pass or two over the data.
    Bound,
    /// Today's placement, mended greedily.
    Repair,
    /// Prices on the rooms and the budgets: their bound, and the plan that they lead to.
    Prices,
    /// The exact price of what each slot must shed, and the plan that sheds it.
    Shedding,
    /// The problem's own search. It may say that the general path has nothing to add.
    Tuned,
    /// The same as a heuristic, on as much of the question as it takes.
    Relaxation,
    /// One round of local search, so that the proof starts from a solution.
    Opening,
    /// Ever longer rounds, until so many in a row gain nothing.
    LocalSearch {
        patience: u32,
    },
    /// The exact search for any problem.
    General,
    /// Ever longer rounds, while what the next may gain is worth its steps.
    PayingRounds,
    /// Further rounds, only until there is a solution.
    AnySolution,
    /// Exact searches for so many steps: through all placements if they are few, and on the model if
    /// that is small.
    ShortEnumeration,
    ShortProof,
}

fn stages(equipped: &Equipped, incumbent: &Incumbent) -> Vec<Stage> {
    use Stage::*;
    let (question, method) = (incumbent.question, incumbent.control.method);
    // A greedy repair is blind to values, but often cheap enough.
    let [first, second] = if question.minimise.role().prices_change() {
        [Repair, Prices]
    } else {
        [Prices, Repair]
    };
    let mut stages = match equipped.solver.setting().map(|it| it.placements) {
        _ if method == Method::Milp => return vec![General],
        // Distances hardly ever tie.
        Some(pairs)
            if incumbent.control.is_frugal
                && pairs.is_implicit()
                && equipped.model().has_pair_values()
                && is_a_tie(incumbent) =>
        {
            return Vec::new();
        }
        // Nobody waits a minute for the last per cent of a balanced plan's cost.
        Some(_) if incumbent.control.is_frugal => {
            return match method {
                Method::Heuristic => vec![Bound, Repair, PayingRounds],
                _ => vec![
                    Bound,
                    Repair,
                    ShortEnumeration,
                    PayingRounds,
                    ShortProof,
                    AnySolution,
                ],
            };
        }
        // A load balance or a bin packing is mostly too large to prove, so plans come first.
        Some(pairs) if pairs.is_implicit() && !equipped.model().has_pair_values() => {
            let is_small = pairs.pair_count() <= FEW_PAIRS;
            let patience = if is_small { PATIENT } else { DOGGED };
            // With one resource, the plan that sheds least is mostly the optimum. It can take long to
            // find, so a rough plan comes first unless that takes seconds too.
            let [first, second] = match equipped.model().lanes.room_count {
                1 if pairs.items.len() > MANY_ITEMS => [Shedding, Repair],
                _ => [Repair, Shedding],
            };
            let glance = LocalSearch { patience: HASTY };
            let has_penalties = question.minimise.role() == Role::Penalised;
            vec![
                Bound,
                first,
                second,
                glance,
                if has_penalties { Relaxation } else { Tuned },
                LocalSearch { patience },
                General,
            ]
        }
        // Distances that are not listed are too many for any model.
        Some(pairs) if pairs.is_implicit() => vec![Bound, first, second],
        // Slots in use are beyond an assignment's own searches.
        Some(pairs) if pairs.counts_slots() => {
            vec![first, second, LocalSearch { patience: PATIENT }, General]
        }
        // Where each slot has many items, prices alone come very near the optimum.
        Some(pairs)
            if !question.is_plain() && pairs.items.len() >= MANY_A_SLOT * pairs.slots.len() =>
        {
            vec![
                first,
                second,
                LocalSearch { patience: PATIENT },
                Relaxation,
                General,
            ]
        }
        // The flows and knapsacks of an assignment know no rules, but still give a bound.
        Some(_) if !question.is_plain() => {
            vec![
                Repair,
                Prices,
                Relaxation,
                LocalSearch { patience: PATIENT },
                General,
            ]
        }
        None if !question.is_plain() => vec![Bound, Tuned, Relaxation, Opening, General],
        _ => vec![Bound, Tuned, Opening, General],
    };
    // Whatever is still open gets all the time that is left. Without a limit it has to end somewhere.
    let patience = match (method, incumbent.control.stop.limit()) {
        (Method::Heuristic, _) => {
            stages.retain(|stage| !matches!(stage, General | LocalSearch { .. }));
            PATIENT
        }
        (_, None) => DOGGED,
        (_, Some(_)) => u32::MAX,
    };
    stages.push(LocalSearch { patience });
    stages
}

/// Answers the incumbent's question by the method that it asks for.
pub fn answer(problem: &dyn Problem, incumbent: &mut Incumbent) {
    let equipped = Equipped::new(problem, incumbent.question);
    let mut beside = Beside::new(&equipped);
    let mut is_general_needed = true;
    let mut round = 0;
    for stage in stages(&equipped, incumbent) {
        match stage {
            _ if incumbent.is_finished() => break,
            Stage::Relaxation | Stage::Opening | Stage::General if !is_general_needed => {}
            Stage::Bound => incumbent.stage("bound", |it| bound(&equipped, it)),
            Stage::Repair => {
                incumbent.stage("repair", |it| placement::first_plan(equipped.model(), it))
            }
            Stage::Prices if is_a_tie(incumbent) => {}
            Stage::Prices => incumbent.stage("prices", |it| {
                placement::bound_and_round(equipped.model(), it)
            }),
            Stage::Shedding => incumbent.stage("shedding", |it| {
                placement::raise_bound(equipped.model(), true, it)
            }),
            Stage::Tuned => {
                let search = |it: &mut Incumbent| equipped.solver.search(it);
                is_general_needed =
                    !incumbent.stage("tuned search", |it| beside.run(round, None, it, search));
            }
            Stage::Relaxation => incumbent.stage("relaxation", |it| relaxation(&equipped, it)),
            Stage::Opening => {
                incumbent.stage("local search", |it| equipped.local_search(&mut round, it));
            }
            Stage::LocalSearch { patience } => {
                incumbent.stage("local search", |it| {
                    rounds(&equipped, &mut round, patience, it)
                });
            }
            Stage::PayingRounds => incumbent.stage("local search", |it| {
                paying_rounds(&equipped, &mut round, it)
            }),
            Stage::AnySolution if incumbent.best().is_some() => {}
            Stage::AnySolution => incumbent.stage("local search", |it| {
                while it.best().is_none()
                    && !it.is_finished()
                    && equipped.local_search(&mut round, it)
                {}
            }),

            Stage::ShortEnumeration => incumbent.stage("enumeration", |it| {
                placement::enumerate_briefly(equipped.model(), it)
            }),
            Stage::ShortProof => {
                incumbent.stage("branch and cut", |it| general::short_search(&equipped, it))
            }
            Stage::General if general::has_linear_model(incumbent.question) => {
                incumbent.stage("branch and cut", |it| {
                    general::search(&equipped, &mut beside, round, it)
                });
            }
            Stage::General => {
                incumbent.stage("relaxation", |it| without_evenness(&equipped, it));
                let search = |it: &mut Incumbent| placement::enumerate(equipped.model(), it);
                incumbent.stage("enumeration", |it| beside.run(round, None, it, search));
            }
        }
    }
    beside.hand_over(incumbent);
}

/// Whether the best solution just meets a limit on the value. Hardly any other then does, and prices find none.
fn is_a_tie(incumbent: &Incumbent) -> bool {
    let mut values = incumbent.question.limits.iter().filter(|it| {
        matches!(
            it.role(),
            Role::Value | Role::Penalised | Role::Combined | Role::Net
        )
    });
    values.any(|limit| {
        incumbent
            .best()
            .is_some_and(|best| limit.form.of(best) == limit.max)
    })
}

fn bound(equipped: &Equipped, incumbent: &mut Incumbent) {
    if incumbent.question.minimise.role() == Role::Value {
        incumbent.raise_bound(equipped.solver.least_loss());
    }
    let setting = equipped.solver.setting();
    if setting.is_some_and(|it| it.placements.is_implicit()) {
        placement::raise_bound(equipped.model(), false, incumbent);
    }
}

/// The tuned heuristic may well obey the limits that it is not told of, and its bound holds anyway.
fn relaxation(equipped: &Equipped, incumbent: &mut Incumbent) {
    let question = incumbent.question.plain_part();
    let tuned = |relaxed: &mut Incumbent| {
        if equipped.solver.setting().is_some() {
            bound(&Equipped::new(equipped.problem, &question), relaxed);
        }
        equipped.solver.search(relaxed);
    };
    incumbent.learn_from(&question, Method::Heuristic, tuned, |solution| solution);
}

/// Evenness has no linear model. Where it is only a limit, the rest of the question gives a bound.
fn without_evenness(equipped: &Equipped, incumbent: &mut Incumbent) {
    let mut question = incumbent.question.clone();
    question
        .limits
        .retain(|limit| limit.form.model_size(0).is_some());
    if question.minimise.is_linear() {
        let search = |it: &mut Incumbent| general::root(equipped, it);
        incumbent.learn_from(&question, Method::Exact, search, |solution| solution);
    }
}

fn rounds(equipped: &Equipped, round: &mut u32, patience: u32, incumbent: &mut Incumbent) {
    /// A gain of less than one part in so many of what the gap was is not worth waiting for.
    const NOTICEABLE_PARTS: i64 = 200;
    /// A heuristic is asked for because it is quick.
    const MOST_HEURISTIC_TRIALS: usize = 30_000_000;
    let is_quick =
        incumbent.control.method == Method::Heuristic && equipped.solver.setting().is_some();
    let mut idle = 0;
    while idle < patience && !incumbent.is_finished() {
        if is_quick
            && *round > 1
            && placement::trials_of(equipped.model(), *round) > MOST_HEURISTIC_TRIALS
        {
            return;
        }
        let before = incumbent.value();
        if !equipped.local_search(round, incumbent) {
            return;
        }
        let has_gained = match (before, incumbent.value()) {
            (Some(old), Some(new)) => old - new > (old - incumbent.bound()) / NOTICEABLE_PARTS,
            (_, new) => new.is_some(),
        };
        idle = if has_gained { 0 } else { idle + 1 };
    }
}

/// A round may gain as much as the one before it did, and no more than the gap.
fn paying_rounds(equipped: &Equipped, round: &mut u32, incumbent: &mut Incumbent) {
    /// So many trials are always worth it, and so many for a gain of all of the value.
    const FEW_TRIALS: f64 = 1e6;
    const TRIALS_FOR_ALL: f64 = 1e8;
    /// With more for each item, a cooling finds nothing new. Fewer changes are only tidier, and get less.
    const TRIALS_AN_ITEM: [f64; 2] = [5e4, 1e3];
    /// A cost under one part in so many of moving everything is little, however far from its bound.
    const NEGLIGIBLE_PARTS: i64 = 50;
    let form = incumbent.question.minimise;
    let most = TRIALS_AN_ITEM[usize::from(form.role() == Role::Departure)]
        * equipped.model().homes.len() as f64;
    let negligible = if form.role().prices_change() {
        form.ceiling() / NEGLIGIBLE_PARTS
    } else {
        0
    };
    let mut promise = 0.0;
    while !incumbent.is_finished() {
        let trials = placement::trials_of(equipped.model(), *round) as f64;
        if *round > 0 && trials > most.min(FEW_TRIALS + TRIALS_FOR_ALL * promise) {
            return;
        }
        let before = incumbent.value();
        equipped.local_search(round, incumbent);

        promise = incumbent.value().map_or(0.0, |value| {
            let gain = before.map_or(value, |before| before - value);
            gain.min(value - incumbent.bound()) as f64 / value.abs().max(negligible).max(1) as f64
        });
    }
}
