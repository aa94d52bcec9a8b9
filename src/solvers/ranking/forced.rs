//! A bound on the cost of a ranking whose value must be the best that each couple allows.
//!
//! Every couple that cares is then in its better order. To turn one round, each item between the two
//! must pass one of them. Couples that span different stretches of today's order add up.

use crate::model::{Item, Role};
use crate::problems::Problem;
use crate::problems::ranking::Ranking;
use crate::solvers::search::Question;
use crate::solvers::solver::Solver;

/// None unless the question is such a one, from a whole ranking.
pub fn least_cost(problem: &Ranking, question: &Question) -> Option<i64> {
    let cost = Some(question.minimise).filter(|form| matches!(form.role(), Role::Cost(_)))?;
    let most = question.most(Role::Value);
    if most == i64::MAX || most > problem.least_loss() {
        return None;
    }
    let order = problem.order(question.origin);
    let count = order.len();
    if problem.solution(&order) != *question.origin {
        return None;
    }
    let loss = &problem.objective().loss;
    let turning = |upper: Item, lower: Item| {
        cost.coefficient(problem.above(lower, upper))
            - cost.coefficient(problem.above(upper, lower))
    };
    let must_turn = |upper, lower| {
        loss.coefficient(problem.above(upper, lower))
            > loss.coefficient(problem.above(lower, upper))
    };
    // The bound from the couples that lie above each rank.
    let mut above = vec![0; count + 1];
    for (last, &lower) in order.iter().enumerate() {
        above[last + 1] = above[last];
        if let Some(first) = (0..last).find(|&first| must_turn(order[first], lower)) {
            let upper = order[first];
            let passing: i64 = order[first + 1..last]
                .iter()
                .map(|&it| turning(upper, it).min(turning(it, lower)))
                .sum();
            above[last + 1] = above[last].max(above[first] + turning(upper, lower) + passing);
        }
    }
    Some(cost.of(question.origin) + above[count])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Limit, Pins};
    use crate::solvers::testing::for_each_tiny;

    #[test]
    fn no_ranking_of_the_best_value_is_cheaper() {
        let mut met = 0;
        for_each_tiny("ranking", |tiny, _| {
            let problem: &Ranking = tiny.typed();
            let best = Limit {
                form: &problem.objective().loss,
                max: problem.least_loss(),
            };
            let question = Question {
                minimise: tiny.cost(),
                limits: vec![best],
                pins: &Pins::default(),
                origin: &tiny.instance.current,
                good_enough: None,
            };
            let cheapest = tiny
                .solutions
                .iter()
                .filter(|it| best.admits(it))
                .map(|it| tiny.cost().of(it))
                .min();
            if let Some((bound, cheapest)) = least_cost(problem, &question).zip(cheapest) {
                assert!(bound <= cheapest);
                met += usize::from(bound == cheapest && bound > 0);
            }
        });
        assert!(met > 0);
    }
}
