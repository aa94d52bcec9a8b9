//! Tiny LP files. Every choice of the whole numbers is tried, and with it every corner of the plane
//! that two continuous variables span. All that is compared is linear between those corners.

mod judge;

use crate::run::Folder;
use fastrand::Rng;

use self::judge::{Model, Point, WHOLE, dot, is_near, lowest, number, point, table, unit};
use super::seeds;

fn for_each_model(test: fn(&Model, f64)) {
    for seed in 0..seeds() {
        let rng = &mut Rng::with_seed(seed);
        test(
            &Model::invent(rng, seed % 2 == 0),
            f64::from(rng.u8(..16)) / 2.0,
        );
    }
}

const NO_LIMIT: f64 = 1e3;

#[test]
fn a_budget_buys_the_best_and_then_the_cheapest_or_says_what_would_do() {
    for_each_model(|model, budget| {
        for method in ["exact", "milp"] {
            let result = model.expect(
                &format!("--budget {budget} --method {method}"),
                &model.plans(budget, &[], &[]),
                |it| [model.loss(it), model.cost(it)],
            );
            if result["status"] == "infeasible" {
                let least = model
                    .plans(NO_LIMIT, &[], &[])
                    .iter()
                    .map(|it| model.cost(it))
                    .reduce(f64::min);
                assert!(
                    is_near(
                        result["min_budget"].as_f64().unwrap_or(-1.0),
                        least.unwrap_or(-1.0)
                    ),
                    "{result}"
                );
            }
        }
    });
}

#[test]
fn a_budget_of_min_buys_the_best_of_the_cheapest() {
    for_each_model(|model, _| {
        _ = model.expect("--budget min", &model.plans(NO_LIMIT, &[], &[]), |it| {
            [model.cost(it), model.loss(it)]
        })
    });
}

#[test]
fn a_percentage_and_within_count_from_the_cheapest_optimum() {
    for_each_model(|model, within| {
        let Some(goal) = lowest(&model.corners(&[], &[]), |it| {
            [model.loss(it), model.cost(it)]
        }) else {
            return;
        };
        model.expect(
            "--budget 50%",
            &model.plans(model.cost(&goal) / 2.0, &[], &[]),
            |it| [model.loss(it), model.cost(it)],
        );
        let level = (
            model.objective,
            dot(&model.objective, &goal) + model.sign * within,
        );
        let mut plans = model.plans(NO_LIMIT, &[], &[level]);
        plans.retain(|it| model.loss(it) <= model.loss(&goal) + within + 1e-7);
        model.expect(&format!("--within {within}"), &plans, |it| {
            [model.cost(it), model.loss(it)]
        });
    });
}

#[test]
fn a_price_gives_the_best_net_value_and_then_the_cheapest() {
    for_each_model(|model, budget| {
        let allowance = budget % 3.0;
        let net = |it: &Point| model.loss(it) + 2.5 * (model.cost(it) - allowance).max(0.0);
        model.expect(
            &format!("--price 2.5 --allowance {allowance} --budget 9"),
            &model.plans(9.0, &[allowance], &[]),
            |it| [net(it), model.cost(it)],
        );
    });
}

#[test]
fn a_distance_gives_the_nearest_and_then_the_cheapest() {
    for_each_model(|model, budget| {
        let Some(goal) = model.corners(&[], &[]).pop() else {
            return;
        };
        let file = Folder::new().with("goal.json", table(&goal).to_string());
        let flags = format!(
            "--budget {budget} --proximity distance --goal {}",
            file.path("goal.json").display()
        );
        let axes = [WHOLE, WHOLE + 1].map(|at| (unit(at), goal[at]));
        model.expect(&flags, &model.plans(budget, &[], &axes), |it| {
            [model.distance(it, &goal), model.cost(it)]
        });
    });
}

#[test]
fn each_point_of_a_frontier_is_the_best_at_its_cost_and_a_complete_one_has_them_all() {
    for_each_model(|model, _| {
        let result = model.folder().run("frontier plan.json --json").json();
        let points: Vec<_> = result["points"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| point(&it["solution"]))
            .collect();
        let plans = model.plans(NO_LIMIT, &[], &[]);
        assert_eq!(points.is_empty(), plans.is_empty(), "{result}");
        for found in &points {
            let is_better = |it: &Point| model.loss(it) < model.loss(found) - 1e-4;
            assert!(
                model.admits(found)
                    && !model
                        .plans(model.cost(found), &[], &[])
                        .iter()
                        .any(is_better),
                "{result}"
            );
        }
        let is_mixed = model.bounds[WHOLE] != [0.0; 2];
        assert!(
            result["complete"] == true || is_mixed || plans.is_empty(),
            "{result}"
        );
        for plan in &plans {
            let covers = |it: &Point| {
                model.loss(it) < model.loss(plan) + 1e-4
                    && (result["complete"] == false || model.cost(it) < model.cost(plan) + 1e-4)
            };
            assert!(points.iter().any(covers), "{plan:?} {result}");
        }
    });
}

#[test]
fn explain_finds_the_best_plan_with_another_value() {
    for_each_model(|model, budget| {
        let at = (budget * 2.0) as usize % WHOLE;
        let plans = model.plans(NO_LIMIT, &[budget], &[]);
        let affordable = |plans: &[Point]| {
            plans
                .iter()
                .copied()
                .filter(|it| model.cost(it) <= budget + 1e-7)
                .collect::<Vec<_>>()
        };
        let result = model
            .folder()
            .run(&format!("explain plan.json v{at} --json --budget {budget}"))
            .json();
        if affordable(&plans).is_empty() {
            return assert_eq!(result["status"], "infeasible");
        }
        let (planned, today) = (point(&result["solution"]), model.current[at]);
        let turns = |it: &Point| {
            if planned[at] == today {
                it[at] != today
            } else {
                it[at] == today
            }
        };
        let turned: Vec<_> = plans.into_iter().filter(turns).collect();
        let otherwise = &result["elements"][0]["otherwise"];
        let figures = match lowest(&affordable(&turned), |it| [model.loss(it), model.cost(it)]) {
            Some(best) => vec![
                ("loss", model.loss(&best) - model.loss(&planned)),
                ("cost", model.cost(&best)),
            ],
            None => vec![(
                "min_budget",
                turned
                    .iter()
                    .map(|it| model.cost(it))
                    .reduce(f64::min)
                    .unwrap_or(0.0),
            )],
        };
        assert_eq!(
            otherwise["status"],
            if figures.len() == 2 {
                "optimal"
            } else {
                "infeasible"
            },
            "{result}"
        );
        assert!(
            figures
                .iter()
                .all(|&(key, it)| (number(&otherwise[key]) - it).abs() < 1e-4),
            "{figures:?} {result}"
        );
    });
}

#[test]
fn alternatives_are_the_next_best_that_differ_enough() {
    for_each_model(|model, budget| {
        let result = model
            .folder()
            .run(&format!(
                "solve plan.json --json --budget {budget} --alternatives 3"
            ))
            .json();
        let (mut left, mut last) = (model.plans(budget, &[], &[]), point(&result["solution"]));
        for rank in 0..3 {
            let counts = |at| model.is_priced(at) || !(0..WHOLE).any(|it| model.is_priced(it));
            left.retain(|it| {
                (0..WHOLE)
                    .filter(|&at| counts(at) && it[at] != last[at])
                    .count()
                    >= 2
            });
            let listed = &result["alternatives"][rank];
            let Some(best) = lowest(&left, |it| [model.loss(it), model.cost(it)]) else {
                return assert!(listed.is_null(), "{result}");
            };
            last = point(&listed["solution"]);
            assert!(
                left.iter().any(|it| it[..WHOLE] == last[..WHOLE]) && model.admits(&last),
                "{result}"
            );
            assert!(
                (model.loss(&last) - model.loss(&best)).abs() < 1e-4
                    && (model.cost(&last) - model.cost(&best)).abs() < 1e-4,
                "{best:?} {result}"
            );
        }
    });
}
