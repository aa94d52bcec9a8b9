//! One step aside from the usual cases, the search still beats a plain baseline and tells the truth.

use serde_json::{Value, json};

use crate::run::{pipe, run, solve};

const CASES: &str = "tests/cases/search";

fn stage_names(result: &Value) -> Vec<&str> {
    let stages = result["stats"]["stages"].as_array().unwrap();
    stages
        .iter()
        .map(|it| it["stage"].as_str().unwrap())
        .collect()
}

#[test]
fn evenness_under_a_budget_beats_the_greedy_plan() {
    let mut rng = fastrand::Rng::with_seed(5);
    let mut items: Vec<_> = (0..400)
        .map(|_| (rng.i64(1..30).pow(3), rng.usize(..12)))
        .collect();
    let row = |(id, &(size, slot)): (usize, &(i64, usize))| json!({ "id": id, "size": size, "move_cost": size, "current": slot });
    let mut budget = items.iter().map(|it| it.0).sum::<i64>() / 3;
    let instance = json!({
        "problem": "load-balance", "objective": "even", "budget": budget,
        "items": items.iter().enumerate().map(row).collect::<Value>(), "slots": (0..16).collect::<Value>(),
    });

    // The largest item that helps goes from the fullest slot to the emptiest.
    let mut loads = [0; 16];
    items.iter().for_each(|&(size, slot)| loads[slot] += size);
    loop {
        let from = (0..16).max_by_key(|&it| loads[it]).unwrap();
        let to = (0..16).min_by_key(|&it| loads[it]).unwrap();
        let most = budget.min((loads[from] - loads[to]) / 2);
        let helpful = items.iter_mut().filter(|it| it.1 == from && it.0 <= most);
        let Some((size, slot)) = helpful.max() else {
            break;
        };
        (*slot, budget) = (to, budget - *size);
        (loads[from], loads[to]) = (loads[from] - *size, loads[to] + *size);
    }
    let mean = loads.iter().sum::<i64>() as f64 / 16.0;
    let variance = loads
        .iter()
        .map(|&it| (it as f64 - mean).powi(2))
        .sum::<f64>()
        / 16.0;

    let result = solve(instance, "--no-goal --method heuristic --stats");
    assert!(
        result["value"].as_f64().unwrap() <= variance.sqrt(),
        "{}",
        result["value"]
    );
    assert!(stage_names(&result).contains(&"local search"));
}

#[test]
fn a_small_cluster_with_rules_is_proven() {
    let result = run(&format!("solve {CASES}/pods-36.json --no-goal --json")).json();
    assert_eq!(result["status"], "optimal");
    assert_eq!(result["moves"].as_array().unwrap().len(), 9);
}

#[test]
fn a_price_on_large_costs_is_searched_to_a_proof() {
    let result = run(&format!("solve {CASES}/priced-bins.json --no-goal --json")).json();
    assert_eq!(result["status"], "optimal");
}

#[test]
fn teams_that_no_zones_can_hold_are_infeasible() {
    let person =
        |id: usize| json!({ "id": id, "size": 1, "current": id, "labels": { "team": id % 15 } });
    let desk = |id: usize| json!({ "id": id, "capacity": 1, "labels": { "zone": id / 20 } });
    let instance = json!({
        "problem": "load-balance",
        "items": (0..120).map(person).collect::<Value>(), "slots": (0..140).map(desk).collect::<Value>(),
        "rules": [{ "rule": "together", "group": "team", "across": "zone" }],
    });
    assert_eq!(solve(instance, "--no-goal")["status"], "infeasible");
}

#[test]
fn the_least_budget_is_the_cost_and_is_said_to_be_proven() {
    let result = run("solve instances/cluster/plan.toml --budget min --no-goal --json").json();
    assert_eq!(result["budget"], result["cost"]);
    assert_eq!(result["budget_proven"], true);
}

#[test]
fn a_check_gives_its_verdict_though_the_goal_is_not_proven() {
    let result = run(&format!(
        "check {CASES}/check.json --solution {CASES}/check-plan.json --json"
    ));
    assert_eq!(result.code, 0);
    assert_eq!(result.json()["goal_source"], "best-found");
}

#[test]
fn a_plan_whose_moves_must_be_interleaved_has_a_rollout() {
    let result = run(&format!(
        "rollout {CASES}/waves.json --solution {CASES}/waves-plan.json --json"
    ));
    assert_eq!(result.code, 0);
    assert!(result.json()["waves"].as_array().unwrap().len() <= 9);
}

#[test]
fn a_ranking_is_rolled_out_by_swaps_of_neighbours() {
    let result = run(&format!(
        "rollout {CASES}/reversed.json --wave-changes 10 --json"
    ));
    assert_eq!(result.json()["waves"].as_array().unwrap().len(), 156);
}

#[test]
fn copies_of_unlike_sizes_do_not_block_a_drain_by_trading_racks() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut items = Vec::new();
    for shard in 0..60 {
        let size = rng.u32(100..10_000);
        items.extend((0..3).map(|rack| {
            json!({
                "id": format!("{shard}/{rack}"), "size": size + rack, "current": 3 * rng.u32(..3) + rack,
                "labels": { "shard": shard },
            })
        }));
    }
    let slot = |id: u32| json!({ "id": id, "capacity": if id < 6 { 1_000_000 } else { 0 }, "labels": { "rack": id % 3 } });
    let instance = json!({
        "problem": "load-balance", "objective": "even", "items": items, "slots": (0..9).map(slot).collect::<Value>(),
        "rules": [{ "rule": "spread", "group": "shard", "across": "rack" }],
    });
    let result = pipe(
        instance.to_string(),
        "rollout - --per-slot 4 --method heuristic",
    );
    assert_eq!(result.code, 0, "{}", result.stdout);
}

#[test]
fn a_move_in_a_custom_model_takes_along_what_its_rows_demand() {
    // A ring of masts on two channels, all on the first. Neighbours on one channel clash.
    const MASTS: usize = 40;
    let channel = |mast: usize, channel: usize| format!("{}:{channel}", mast % MASTS);
    let (mut items, mut rows, mut current) = (Vec::new(), Vec::new(), Vec::new());
    for mast in 0..MASTS {
        let clash = format!("clash {mast}");
        items.push(json!({ "id": clash, "value": 1, "add_cost": 0, "delete_cost": 0 }));
        rows.push(json!({ "min": 1, "max": 1, "elements": [channel(mast, 0), channel(mast, 1)] }));
        for own in 0..2 {
            items.push(
                json!({ "id": channel(mast, own), "value": 0, "add_cost": 1, "delete_cost": 0 }),
            );
            rows.push(json!({ "max": 1, "terms": [[channel(mast, own), 1], [channel(mast + 1, own), 1], [clash, -1]] }));
        }
        current.extend([clash, channel(mast, 0)]);
    }
    let instance = json!({ "problem": "custom", "sense": "min", "items": items, "constraints": rows, "current": current });
    assert_eq!(
        solve(instance, "--budget 10 --no-goal --method heuristic")["value"],
        20
    );
}
