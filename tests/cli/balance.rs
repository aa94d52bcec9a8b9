//! Bands, pools and rules that bend, as a user meets them.

use serde_json::{Value, json};

use crate::run::{pipe, run, solve};

fn case(path: &str) -> Value {
    serde_json::from_str(
        &std::fs::read_to_string(format!("{}/tests/cases/{path}", env!("CARGO_MANIFEST_DIR")))
            .unwrap(),
    )
    .unwrap()
}

/// Twenty items of size 10, all on the first of two slots.
fn lopsided() -> Value {
    let items: Vec<_> = (0..20).map(|id| json!({ "id": id, "size": 10, "move_cost": 1, "current": "a", "labels": { "app": id % 2 } })).collect();
    json!({ "problem": "load-balance", "objective": "balance", "items": items, "slots": ["a", "b"] })
}

fn with(mut instance: Value, key: &str, value: Value) -> String {
    instance[key] = value;
    instance.to_string()
}

#[test]
fn a_wider_band_takes_fewer_moves() {
    let cost = |instance: String, flags| solve(instance, flags)["cost"].clone();
    assert_eq!(cost(lopsided().to_string(), ""), 10);
    assert_eq!(cost(with(lopsided(), "tolerance", json!("20%")), ""), 8);
    assert_eq!(
        cost(
            with(lopsided(), "tolerance", json!("20%")),
            "--tolerance 0.5"
        ),
        5
    );
    let result = solve(lopsided(), "--budget 4");
    assert_eq!([&result["value"], &result["current"]["value"]], [55, 95]);
    assert_eq!(
        result["loads"][1],
        json!({ "slot": "b", "resource": null, "before": 0, "after": 40, "low": 95, "high": 105 })
    );
}

#[test]
fn keys_and_flags_without_a_meaning_are_refused_by_name() {
    let peak =
        || serde_json::from_str::<Value>(&with(lopsided(), "objective", json!("peak"))).unwrap();
    pipe(with(peak(), "tolerance", json!("5%")), "solve -").refused(&["tolerance"]);
    pipe(with(peak(), "pool", json!("tier")), "solve -").refused(&["pool"]);
    pipe(peak().to_string(), "solve - --tolerance 5%").refused(&["--tolerance"]);
    pipe(with(lopsided(), "tolerance", json!(5)), "solve -").refused(&["percentage"]);
    pipe(lopsided().to_string(), "solve - --tolerance cpu=5%").refused(&["cpu"]);
    pipe(with(lopsided(), "pool", json!("tier")), "solve -").refused(&["tier"]);
    let both = json!([{ "rule": "spread", "group": "app", "penalty": 1, "strength": "no-worse" }]);
    pipe(with(lopsided(), "rules", both), "solve -").refused(&["penalty", "strength"]);
    pipe(
        with(
            json!({ "problem": "knapsack", "items": [], "capacity": 1 }),
            "instant",
            json!(true),
        ),
        "solve -",
    )
    .refused(&["instant"]);
    run("rollout instances/portfolio.toml --rate 50mb").refused(&["--rate"]);
    run("import stp instances/sensor.toml --no-repair").refused(&["--no-repair"]);
}

#[test]
fn a_talk_may_have_several_speakers() {
    let result = solve(case("placing/talks.json"), "");
    assert_eq!(
        (&result["status"], &result["cost"]),
        (&json!("optimal"), &json!(1))
    );
}

#[test]
fn skew_looks_at_the_emptiest_zone_too() {
    let mut instance = case("placing/skew.json");
    instance["rules"] = json!([{ "rule": "spread", "group": "app", "across": "zone", "skew": 1 }]);
    assert_eq!(
        solve(instance, "--budget min")["moves"]
            .as_array()
            .unwrap()
            .len(),
        1
    );
}

#[test]
fn a_penalty_is_paid_where_that_is_cheaper_than_the_imbalance() {
    let rule =
        |penalty: f64| json!([{ "rule": "moves", "per": "target", "max": 4, "penalty": penalty }]);
    let result = solve(with(lopsided(), "rules", rule(1.5)), "");
    assert_eq!(
        [
            &result["value"],
            &result["cost"],
            &result["penalties"][0]["units"],
            &result["penalties"][0]["penalty"]
        ],
        [9, 10, 6, 9]
    );
    assert_eq!(solve(with(lopsided(), "rules", rule(11.0)), "")["cost"], 4);
}

#[test]
fn instant_moves_need_no_room_at_both_ends() {
    let stuck = pipe(case("messages/teams.json").to_string(), "rollout -");
    assert!(
        stuck.code == 3 && stuck.stdout.contains("instant"),
        "{}",
        stuck.stdout
    );
    let instant = with(case("messages/teams.json"), "instant", json!(true));
    assert_eq!(
        pipe(instant.clone(), "rollout - --json").json()["waves"]
            .as_array()
            .unwrap()
            .len(),
        1
    );
    assert_eq!(pipe(instant, "solve -").stderr, "");
}

#[test]
fn a_wave_lasts_as_long_as_its_busiest_slot_needs() {
    let result = pipe(
        lopsided().to_string(),
        "rollout - --wave-changes 4 --rate 8 --json",
    )
    .json();
    let seconds: Vec<_> = result["waves"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["seconds"].as_f64().unwrap())
        .collect();
    assert_eq!(
        (seconds, &result["seconds"]),
        (vec![5.0, 5.0, 2.5], &json!(12.5))
    );
}
