//! A reason names all that takes part, and says what is proven.

use serde_json::{Value, json};

use crate::run::{pipe, run, solve};

#[track_caller]
fn has(text: &Value, parts: &[&str], absent: &str) {
    let text = text.as_str().unwrap().replace('\n', " ");
    assert!(
        parts.iter().all(|it| text.contains(it)) && !text.contains(absent),
        "{text}"
    );
}

#[test]
fn a_conflict_names_the_capacity_and_the_one_that_would_do() {
    let result = run("solve tests/cases/messages/conflict.toml --json").json();
    has(
        &result["reason"],
        &[
            "the capacity of 10",
            "B needs A",
            "a capacity of 12 would do",
        ],
        "harmless",
    );
}

#[test]
fn of_several_resources_only_those_in_the_way_are_named() {
    let item =
        |id: &str| json!({ "id": id, "size": { "cpu": 1, "ram": 3 }, "labels": { "app": "web" } });
    let slot = |id: &str, ram: u8| json!({ "id": id, "capacity": { "cpu": 9, "ram": ram } });
    let items = ["a", "b", "c"].map(item);
    let mut instance = json!({ "problem": "load-balance", "items": items, "slots": [slot("x", 9), slot("y", 9), slot("z", 2)], "rules": [{ "rule": "spread", "group": "app" }] });
    has(
        &solve(&instance, "")["reason"],
        &["in ram", "a capacity of 2"],
        "cpu",
    );
    instance["rules"] = json!([]);
    instance["require"] = json!([["a", "z"]]);
    instance["slots"][2]["capacity"]["ram"] = json!(5);
    instance["constraints"] = json!([{ "name": "b joins", "min": 1, "elements": [["b", "z"]] }]);
    has(
        &solve(instance, "")["reason"],
        &["b joins", "capacities in ram"],
        "cpu",
    );
}

#[test]
fn amounts_have_their_units_and_separators() {
    let with = |size: Value, capacity: Value| json!({ "problem": "load-balance", "items": [{ "id": "a", "size": size }, { "id": "b", "size": size }], "slots": [{ "id": "x", "capacity": capacity }] });
    has(
        &solve(with(json!("2gb"), json!("3gb")), "")["reason"],
        &["need 4.0 GiB", "hold 3.0 GiB"],
        "4294",
    );
    has(
        &solve(with(json!(20_000), json!(30_000)), "")["reason"],
        &["need 40,000", "hold 30,000"],
        "40000",
    );
}

#[test]
fn what_is_not_proven_is_told_from_what_is() {
    let item = |id: u64| json!({ "id": id, "size": 1000 + id * id * 7919 % 997, "current": if id < 12 { 9 } else { id % 5 } });
    let slots: Vec<_> = (0..5)
        .map(|id| json!({ "id": id }))
        .chain([json!({ "id": 9, "capacity": 0 })])
        .collect();
    let mut instance = json!({ "problem": "load-balance", "objective": "even", "defaults": { "move_cost": 1 }, "slots": slots, "items": (0..60).map(item).collect::<Value>() });
    let report = |instance: &Value, budget: &str| {
        json!(
            pipe(
                instance.to_string(),
                &format!("solve - --no-goal --method heuristic --budget {budget}")
            )
            .stdout
        )
    };
    has(
        &report(&instance, "min"),
        &[
            "12 moves are the fewest",
            "Not proven the best at that cost",
        ],
        "goal",
    );
    instance["objective"] = json!("excess");
    instance["items"] = (0..12)
        .map(|id| json!({ "id": id, "size": 1000 + 2 * (id * id * 7919 % 997), "current": 0 }))
        .collect();
    has(
        &report(&instance, "none"),
        &["Not proven optimal", "(gap "],
        "100%",
    );
}

#[test]
fn moves_that_cannot_be_ordered_draw_a_warning() {
    assert!(
        run("solve tests/cases/messages/teams.json")
            .stderr
            .contains("no safe order")
    );
}
