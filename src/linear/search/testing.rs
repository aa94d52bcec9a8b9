//! Tiny random models, and their answers by enumeration.

use fastrand::Rng;

use super::{Problem, Relaxed, relax};
use crate::linear::milp::{Expression, Milp, Row, Variable, merged, sum};
use crate::solvers::Stop;

pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("SEEDS").map_or(usual, |it| it.parse().unwrap())
}

/// Most have a solution. Its first `whole` variables are whole numbers, and switch continuous ones on.
pub fn problem(rng: &mut Rng, whole: usize, continuous: usize) -> Problem {
    let mut milp = Milp::default();
    let mut hidden = Vec::new();
    for _ in 0..whole {
        let (lower, upper) = if rng.u8(..4) == 0 {
            (rng.i8(-2..=1), rng.i8(1..=3))
        } else {
            (0, 1)
        };
        hidden.push(f64::from(rng.i8(lower..=upper)));
        milp.add(Variable {
            lower: lower.into(),
            upper: upper.into(),
            is_integer: true,
        });
    }
    for _ in 0..continuous {
        let (most, switch) = (f64::from(rng.u8(3..40)), rng.u32(..whole as u32));
        let is_switched = milp.variables[switch as usize].lower == 0.0 && rng.u8(..4) > 0;
        let (lower, upper) = if is_switched {
            (0.0, f64::INFINITY)
        } else {
            (-f64::from(rng.u8(..3)), most)
        };
        hidden.push(
            rng.f64()
                * most
                * if is_switched {
                    hidden[switch as usize]
                } else {
                    1.0
                },
        );
        let own = milp.add(Variable {
            lower,
            upper,
            is_integer: false,
        });
        milp.rows
            .extend(is_switched.then(|| Row::at_most(vec![(switch, -most), (own, 1.0)], 0.0)));
    }
    let count = milp.variables.len() as u32;
    let factor = |rng: &mut Rng| f64::from(rng.i8(-9..=19)) / [1.0, 1.0, 4.0, 10.0][rng.usize(..4)];
    for _ in 0..rng.usize(2..7) {
        let terms = merged(
            (0..rng.u32(2..=count))
                .map(|_| (rng.u32(..count), factor(rng)))
                .collect(),
        );
        let (total, room) = (sum(&terms, &hidden), f64::from(rng.i8(-1..9)));
        let (lower, upper) = match rng.u8(..8) {
            0 => ((total * 20.0).round() / 20.0, (total * 20.0).round() / 20.0),
            1 => (total.floor() - 2.0, total.floor() + room),
            2..5 => (total.round() - room, f64::INFINITY),
            _ => (f64::NEG_INFINITY, total.round() + room),
        };
        milp.rows.push(Row {
            terms,
            lower,
            upper,
        });
    }
    let terms = merged((0..count).map(|at| (at, factor(rng) - 5.0)).collect());
    Problem {
        milp,
        objective: Expression {
            terms,
            constant: factor(rng),
        },
    }
}

/// For each choice of the whole numbers that has a solution, its best one.
pub fn solutions(problem: &Problem) -> Vec<Vec<f64>> {
    let mut choices = vec![Vec::new()];
    for variable in problem.milp.variables.iter().take_while(|it| it.is_integer) {
        let values = || (variable.lower as i32..=variable.upper as i32).map(f64::from);
        choices = choices
            .iter()
            .flat_map(|start| values().map(move |it| [start, &[it][..]].concat()))
            .collect();
    }
    let complete = |whole: Vec<f64>| {
        if whole.len() == problem.milp.variables.len() {
            return problem.milp.admits(&whole).then_some(whole);
        }
        let mut rest = problem.clone();
        rest.milp.variables = problem.holding(&whole, |at| at < whole.len());
        match relax(&rest, &Stop::default()) {
            Relaxed::Optimal(values) => Some(values),
            _ => None,
        }
    };
    choices.into_iter().filter_map(complete).collect()
}
