//! Tiny clusters under random rules and objectives, solved by trying every placement.

mod breaches;
mod copies;
mod invent;
mod judge;
mod places;
mod waves;

use fastrand::Rng;
use serde_json::{Value, json};

use self::judge::{Cluster, Plan};
use super::seeds;
use crate::run::{Folder, solve};

/// Each seed takes the next rule, so that every one is met with each problem.
fn for_each_cluster(problem: &str, objective: Option<&str>, test: impl Fn(&Cluster, &mut Rng)) {
    for_each_twisted(problem, objective, |_, _| {}, test);
}

fn for_each_twisted(
    problem: &str,
    objective: Option<&str>,
    twist: fn(&mut Value, &mut Rng),
    test: impl Fn(&Cluster, &mut Rng),
) {
    let mut solvable = 0;
    for seed in 0..seeds() {
        let rng = &mut Rng::with_seed(seed);
        let mut data = invent::cluster(problem, objective, seed as usize, rng);
        twist(&mut data, rng);
        let cluster = Cluster::new(data);
        println!("{}", cluster.data);
        solvable += u64::from(cluster.plans().any(|plan| cluster.is_valid(&plan)));
        test(&cluster, rng);
    }
    assert!(
        4 * solvable > seeds(),
        "only {solvable} clusters have a solution"
    );
}

fn is_near(figure: &Value, expected: f64) -> bool {
    (figure.as_f64().unwrap() - expected).abs() < 2e-6
}

fn solved(cluster: &Cluster, rng: &mut Rng) {
    let valid: Vec<_> = cluster
        .plans()
        .filter(|plan| cluster.is_valid(plan))
        .collect();
    let least = valid.iter().map(|plan| cluster.cost(plan)).min();
    let budget = cluster.data["budget"].as_i64().or(least).unwrap_or(0);
    let rank = |plan: &Plan| {
        (
            (cluster.net_loss(plan) * 1e6).round() as i64,
            cluster.cost(plan),
        )
    };
    let best = valid
        .iter()
        .filter(|plan| cluster.cost(plan) <= budget)
        .map(rank)
        .min();

    let method = rng.choice(["exact", "exact", "milp", "heuristic"]).unwrap();
    let result = solve(&cluster.data, &format!("--method {method}"));
    match result["status"].as_str().unwrap() {
        "infeasible" => {
            assert_eq!(best, None, "{result}");
            assert!(
                result["min_budget_proven"] == false || result["min_budget"] == json!(least),
                "{result}"
            );
        }
        "unknown" => assert_eq!(method, "heuristic"),
        status => {
            let plan = cluster.plan(&result["solution"]);
            assert!(
                cluster.is_valid(&plan) && result["cost"] == cluster.cost(&plan),
                "{result}"
            );
            assert!(is_near(&result["value"], cluster.value(&plan)), "{result}");
            assert!(
                if status == "optimal" {
                    Some(rank(&plan)) == best
                } else {
                    method == "heuristic"
                },
                "{best:?} {result}"
            );
        }
    }
    if let Some(((least, _), bound)) = best
        .zip(result["bound"].as_f64())
        .filter(|_| cluster.data["price"].is_null())
    {
        assert!(bound * 1e6 <= least as f64 + 2.0, "{result}");
    }
    if result["goal"]["source"] == "optimal" {
        let lasting = cluster
            .plans()
            .filter(|plan| cluster.is_valid_as_a_goal(plan));
        assert!(
            is_near(
                &result["goal"]["value"],
                lasting
                    .map(|plan| cluster.value(&plan))
                    .reduce(f64::min)
                    .unwrap()
            ),
            "{result}"
        );
    }
}

fn checked(cluster: &Cluster, rng: &mut Rng) {
    let wanted = rng.bool();
    let plans: Vec<_> = cluster
        .plans()
        .filter(|plan| cluster.is_valid(plan) == wanted)
        .collect();
    let Some(plan) = rng.choice(plans) else {
        return;
    };
    let folder = Folder::new()
        .with("cluster.json", cluster.data.to_string())
        .with("plan.json", cluster.listing(&plan).to_string());
    let result = folder
        .run("check cluster.json --solution plan.json --json --no-goal --budget none")
        .json();
    assert_eq!(result["feasible"], wanted, "{plan:?} {result}");
    let penalties = result["penalties"].as_array().into_iter().flatten();
    let penalties: f64 = penalties.map(|it| it["penalty"].as_f64().unwrap()).sum();
    assert!(
        is_near(&json!(penalties), cluster.penalties(&plan)),
        "{plan:?} {result}"
    );
    assert!(
        is_near(&result["value"], cluster.value(&plan)),
        "{plan:?} {result}"
    );
}

fn solved_and_checked(cluster: &Cluster, rng: &mut Rng) {
    solved(cluster, rng);
    checked(cluster, rng);
}

fn replayed(cluster: &Cluster, rng: &mut Rng) {
    solved_and_checked(cluster, rng);
    waves::replayed(cluster);
}

#[test]
fn each_pool_is_balanced_by_itself() {
    for objective in ["balance", "even"] {
        for_each_twisted(
            "load-balance",
            Some(objective),
            invent::pooled,
            solved_and_checked,
        );
    }
}

#[test]
fn the_frontier_counts_penalties() {
    for objective in ["balance", "peak"] {
        for_each_twisted("load-balance", Some(objective), invent::penalised, traced);
    }
}

/// Each point is the best that its cost buys, and none is missing.
fn traced(cluster: &Cluster, _: &mut Rng) {
    let valid = cluster.plans().filter(|plan| cluster.is_valid(plan));
    let mut points: Vec<_> = valid
        .map(|plan| {
            (
                cluster.cost(&plan),
                (cluster.value(&plan) * 1e6).round() as i64,
            )
        })
        .collect();
    points.sort_unstable();
    points.dedup_by(|dearer, cheaper| dearer.1 >= cheaper.1);
    let result = crate::run::pipe(cluster.data.to_string(), "frontier - --json").json();
    let point = |point: &Value| {
        (
            point["cost"].as_i64().unwrap(),
            super::case::figure(&point["value"]),
        )
    };
    assert_eq!(
        result["points"]
            .as_array()
            .unwrap()
            .iter()
            .map(point)
            .collect::<Vec<_>>(),
        points,
        "{result}"
    );
}

macro_rules! clusters {
    ($($name:ident: $problem:literal $objective:expr),* $(,)?) => {$(
        mod $name {
            use super::*;

            #[test]
            fn solve_finds_the_best_plan_that_obeys_the_rules() {
                for_each_cluster($problem, $objective, solved);
            }

            #[test]
            fn rollout_has_the_fewest_safe_waves() {
                for_each_cluster($problem, $objective, waves::rolled_out);
            }

            #[test]
            fn solve_lists_its_moves_in_a_safe_order() {
                for_each_cluster($problem, $objective, waves::ordered);
            }

            #[test]
            fn rules_that_may_get_no_worse_are_solved_and_checked() {
                for_each_twisted($problem, $objective, invent::no_worse, solved_and_checked);
            }

            #[test]
            fn rules_with_a_penalty_are_solved_and_checked() {
                for_each_twisted($problem, $objective, invent::penalised, solved_and_checked);
            }

            #[test]
            fn items_in_several_groups_are_solved_and_rolled_out() {
                for_each_twisted($problem, $objective, invent::in_several_groups, replayed);
            }

            #[test]
            fn links_are_solved_and_checked() {
                for_each_twisted($problem, $objective, places::linked, solved_and_checked);
            }

            #[test]
            fn slots_with_costs_are_solved_and_checked() {
                let twist = places::with_priced_slots;
                for_each_twisted($problem, $objective, twist, solved_and_checked);
            }

            #[test]
            fn the_frontier_counts_the_costs_of_slots() {
                for_each_twisted($problem, $objective, places::with_priced_slots, traced);
            }

            #[test]
            fn check_knows_every_rule() {
                for_each_cluster($problem, $objective, checked);
            }

            #[test]
            fn frontier_lists_every_efficient_point() {
                for_each_cluster($problem, $objective, traced);
            }
        }
    )*};
}

clusters! {
    peak: "load-balance" Some("peak"),
    even: "load-balance" Some("even"),
    excess: "load-balance" Some("excess"),
    balance: "load-balance" Some("balance"),
    bin_packing: "bin-packing" None,
    assignment: "assignment" None,
}
