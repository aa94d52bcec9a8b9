//! Each search by itself, against enumeration.

use fastrand::Rng;

use super::cuts::{Implied, Point, Separator};
use super::domain::Domain;
use super::neighbourhoods::Neighbourhoods;
use super::testing::{problem, seeds, solutions};
use super::tree::{State, Tree};
use super::*;
use crate::linear::milp::sum;
use crate::solvers::Stop;

fn cases(count: u64) -> impl Iterator<Item = (u64, Problem, Vec<Vec<f64>>)> {
    seeds(count).map(|seed| {
        let (whole, continuous) = if seed % 2 == 0 { (10, 0) } else { (5, 5) };
        let problem = problem(&mut Rng::with_seed(seed), whole, continuous);
        let all = solutions(&problem);
        (seed, problem, all)
    })
}

fn optimum(problem: &Problem, all: &[Vec<f64>]) -> Option<f64> {
    all.iter()
        .map(|it| problem.objective.of(it))
        .reduce(f64::min)
}

#[test]
fn the_tree_proves_the_optimum_by_itself() {
    for (seed, problem, all) in cases(300) {
        let mut tree = Tree::new(&problem, &problem.milp.variables, None, &Stop::default());
        tree.run(Work::MAX);
        assert_eq!(tree.state, State::Exhausted, "seed {seed}");
        let found = tree.best.map(|it| problem.objective.of(&it));
        let rounded = |value: Option<f64>| value.map(|it| (it * 1e4 + 0.123).floor());
        assert_eq!(
            rounded(found),
            rounded(optimum(&problem, &all)),
            "seed {seed}"
        );
    }
}

#[test]
fn cuts_cut_off_the_relaxation_and_no_solution() {
    let mut count = 0;
    for (seed, mut problem, all) in cases(300) {
        let rng = &mut Rng::with_seed(seed);
        for _ in 0..3 {
            let Relaxed::Optimal(values) = relax(&problem, &Stop::default()) else {
                break;
            };
            let milp = &problem.milp;
            let (mut implied, mut domain) =
                (Implied::new(milp), Domain::new(milp, &milp.variables));
            let switches = (0..)
                .zip(&milp.variables)
                .filter(|it| it.1.is_integer)
                .map(|it| it.0);
            if !domain.propagate(milp) || !implied.probe(switches, milp, &mut domain, Work::MAX / 2)
            {
                assert!(all.is_empty(), "seed {seed}");
                break;
            }
            let point = Point::new(
                milp.rows.iter().collect(),
                &milp.variables,
                &values,
                &implied,
            );
            let mut separator = Separator::new(&point);
            separator.try_implied_bounds();
            separator.try_paths(&problem, &milp.columns(), Work::MAX);
            for _ in 0..10 {
                let weights: Vec<_> = milp
                    .rows
                    .iter()
                    .map(|_| f64::from(rng.i8(-1..=1)) * rng.f64())
                    .collect();
                separator.try_weights(&weights);
            }
            let cuts = separator.best(usize::MAX);
            for cut in &cuts {
                assert!(sum(&cut.terms, &values) > cut.upper, "seed {seed}");
                assert!(
                    all.iter().all(|it| cut.holds(&milp.variables, it)),
                    "seed {seed}: {cut:?}"
                );
            }
            count += cuts.len();
            problem.milp.rows.extend(cuts);
        }
    }
    assert!(count as u64 > seeds(300).end, "{count}");
}

#[test]
fn neighbourhoods_lead_from_the_worst_solution_to_the_best() {
    for (seed, problem, all) in cases(40) {
        let value = |it: &[f64]| problem.objective.of(it);
        let Some(origin) = all.iter().max_by(|a, b| value(a).total_cmp(&value(b))) else {
            continue;
        };
        let mut search = Neighbourhoods::new(&problem, origin);
        let best = (0..6).fold(origin.clone(), |best, _| {
            search.step(&best, None, &Stop::default()).unwrap_or(best)
        });
        assert!(problem.milp.admits(&best), "seed {seed}");
        assert!(
            value(&best) < optimum(&problem, &all).unwrap() + 1e-5,
            "seed {seed}"
        );
    }
}
