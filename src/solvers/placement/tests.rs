//! The placement search against brute force, under each objective, random rules and a budget.

use super::state::State;
use super::{anneal, bound_and_round, first_plan, raise_bound};
use crate::problems::assignment::Assignment;
use crate::problems::bin_packing::BinPacking;
use crate::problems::load_balance::LoadBalance;
use crate::solvers::search::Incumbent;
use crate::solvers::solver::Equipped;
use crate::solvers::testing::{check_local_search, check_search, for_each_tiny};

const KINDS: [&str; 3] = ["cluster", "bin-packing", "assignment"];

#[test]
fn after_any_moves_the_running_values_equal_a_recount() {
    for kind in KINDS {
        for_each_tiny(kind, |tiny, rng| {
            tiny.with_incumbent(|incumbent| {
                let question = incumbent.question;
                let equipped = Equipped::new(tiny.problem(), question);
                let mut state = State::new(equipped.model(), question.origin);
                for plan in rng.choose_multiple(&tiny.candidates, 20) {
                    for (item, slot) in state.model.placements.pairs_in(plan) {
                        state.send(item, slot);
                    }
                    assert_eq!(&state.solution(), plan);
                    assert_eq!(state.value(), question.minimise.of(plan));
                    assert_eq!(state.is_admitted(), tiny.affordable().any(|it| it == plan));
                }
            });
        });
    }
}

#[test]
fn annealing_alone_finds_nearly_every_optimum() {
    for kind in KINDS {
        check_local_search(kind, |tiny, incumbent| {
            let equipped = Equipped::new(tiny.problem(), incumbent.question);
            (0..5).for_each(|round| anneal(equipped.model(), round, incumbent));
        });
    }
}

#[test]
fn the_bounds_and_the_repairs_claim_only_what_is_true() {
    let search = |equipped: &Equipped, incumbent: &mut Incumbent| {
        raise_bound(equipped.model(), false, incumbent);
        raise_bound(equipped.model(), true, incumbent);
        first_plan(equipped.model(), incumbent);
    };
    check_search("cluster", |problem: &LoadBalance, it| {
        search(&Equipped::new(problem, it.question), it)
    });
    check_search("bin-packing", |problem: &BinPacking, it| {
        search(&Equipped::new(problem, it.question), it)
    });
}

#[test]
fn prices_claim_only_what_is_true() {
    check_search("assignment", |problem: &Assignment, it| {
        bound_and_round(Equipped::new(problem, it.question).model(), it)
    });
}
