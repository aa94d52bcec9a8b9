//! The flags and the result of `solve`.

use serde_json::{Value, json};

use crate::run::{Folder, instance, pipe, run, solve};

fn knapsack() -> Value {
    json!({
        "problem": "knapsack", "capacity": 10, "budget": 2, "current": ["a", "b"],
        "items": [
            { "id": "a", "value": 1, "weight": 5 }, { "id": "b", "value": 2, "weight": 5 },
            { "id": "c", "value": 7, "weight": 5 }, { "id": "d", "value": 13, "weight": 5 },
        ],
    })
}

fn with(mut instance: Value, key: &str, value: Value) -> Value {
    instance[key] = value;
    instance
}

#[test]
fn the_result_has_exactly_the_documented_fields() {
    let expected = json!({
        "format": 1, "problem": "multiple-choice", "status": "optimal", "proof": "exact", "cheapest": true,
        "solution": ["R4", "P2", "D2", "Q1"], "deleted": ["Q4"], "added": ["Q1"],
        "value": 10, "bound": 10, "cost": 2, "budget": 2, "proximity": 1, "proximity_kind": "value", "distance": 2,
        "current": { "value": 9, "feasible": true },
        "goal": { "value": 11, "cost": 5, "source": "given", "solution": ["R2", "P2", "D2", "Q1"] },
    });
    let output = run("solve instances/sensor.toml --json");
    assert_eq!(
        (output.code, output.json(), output.stderr.as_str()),
        (0, expected, "")
    );
    assert!(
        run("solve instances/sensor.toml --json --stats").json()["stats"]["solve_seconds"]
            .is_number()
    );
}

#[test]
fn decimals_are_exact() {
    let text = r#"problem = "knapsack"
        capacity = 0.3
        items = [{ id = 1, value = 90071992.547409931, weight = 0.1 }, { id = 2, value = 2e-9, weight = 0.2 }]"#;
    let output = pipe(text, "solve - --json");
    assert!(
        output.stdout.contains("\"value\": 90071992.547409933,"),
        "{}",
        output.stdout
    );
    assert_eq!(output.json()["solution"], json!(["1", "2"]));
}

#[test]
fn rounding_gives_one_warning_that_names_the_column() {
    let rows = r#"{"id": 1, "value": 1e17, "weight": 0.30000000000000004}, {"id": 2, "value": 0.26, "weight": 1e-10}"#;
    let output = pipe(
        format!(r#"{{"problem": "knapsack", "capacity": 0.3, "items": [{rows}]}}"#),
        "solve - --json",
    );
    let warnings: Vec<_> = output.stderr.lines().collect();
    assert!(
        matches!(warnings[..], [a, b] if a.contains("`value` is rounded to 1 ") && b.contains("`weight`")),
        "{warnings:?}"
    );
    assert!(output.stdout.contains("\"value\": 100000000000000000.3,"));
}

#[test]
fn costs_come_from_the_row_then_the_defaults_then_are_one() {
    let mut instance = with(knapsack(), "defaults", json!({ "add_cost": 10 }));
    instance["items"][3]["add_cost"] = json!(100);
    assert_eq!(solve(instance, "--budget none")["cost"], 112);
}

#[test]
fn percentages_are_of_the_goals_cost_and_value() {
    let half = solve(knapsack(), "--budget 50%");
    assert_eq!(json!([half["budget"], half["value"]]), json!([2, 15]));
    let near = solve(knapsack(), "--budget none --within 25%");
    assert_eq!(
        json!([near["within"], near["cost"], near["bound"]]),
        json!([5, 2, 2])
    );
    assert_eq!(solve(knapsack(), "--budget none --within 24%")["cost"], 4);
}

#[test]
fn no_goal_optimises_the_value_and_reports_no_goal() {
    let result = solve(instance("sensor.toml"), "--no-goal --budget none");
    assert_eq!(
        json!([
            result["value"],
            result["goal"],
            result["proximity"],
            result["distance"]
        ]),
        json!([12, null, null, null])
    );
    pipe(knapsack().to_string(), "solve - --no-goal --budget 5%").refused(&["needs a goal"]);
    pipe(
        knapsack().to_string(),
        "solve - --no-goal --proximity distance",
    )
    .refused(&["needs a goal"]);
}

#[test]
fn reaching_a_given_goal_proves_no_bound_on_the_value() {
    assert_eq!(
        solve(instance("sensor.toml"), "--budget none")["bound"],
        Value::Null
    );
}

#[test]
fn a_free_change_that_gains_nothing_is_not_made() {
    let items = ["a", "b", "c", "d"]
        .map(|id| json!({ "id": id, "value": 1, "weight": 5, "add_cost": 0, "delete_cost": 0 }));
    for (current, changes) in [
        (json!(["a"]), 1),
        (json!(["b"]), 1),
        (json!(["c"]), 1),
        (json!(["d", "b"]), 0),
    ] {
        let result = solve(
            with(with(knapsack(), "items", json!(items)), "current", current),
            "",
        );
        assert_eq!(
            (
                &result["deleted"],
                result["added"].as_array().unwrap().len()
            ),
            (&json!([]), changes)
        );
    }
}

#[test]
fn an_infeasible_current_is_repaired_or_the_least_budget_is_named() {
    let shrunk = with(knapsack(), "capacity", json!(4));
    let repaired = solve(&shrunk, "");
    assert_eq!(
        json!([repaired["current"]["feasible"], repaired["deleted"]]),
        json!([false, ["a", "b"]])
    );

    let output = pipe(shrunk.to_string(), "solve - --json --budget 1.5");
    let result = output.json();
    assert_eq!(
        (output.code, json!([result["status"], result["min_budget"]])),
        (3, json!(["infeasible", 2]))
    );
    assert_eq!(
        result["reason"],
        "the budget of 1.5 is too small: the cheapest feasible solution costs 2"
    );
}

#[test]
fn conflicting_pins_are_named_and_innocent_ones_are_not() {
    let mut instance = with(
        with(knapsack(), "require", json!(["a", "b", "d"])),
        "forbid",
        json!(["c"]),
    );
    instance["items"][0]["weight"] = json!(0);
    instance["capacity"] = json!(9);
    let result = solve(instance, "");
    assert!(
        result["reason"]
            .as_str()
            .unwrap()
            .starts_with(r#"the pins conflict (require "b" and require "d")"#),
        "{result}"
    );
    assert_eq!(result["min_budget"], Value::Null);
}

#[test]
fn an_earlier_result_is_the_next_current() {
    let mut later = with(knapsack(), "defaults", json!({ "delete_cost": 0.5 }));
    later["items"].as_array_mut().unwrap().pop();
    let folder = Folder::new()
        .with("last.json", solve(knapsack(), "").to_string())
        .with("later.json", later.to_string());
    let output = folder.run("solve later.json --current last.json --json");
    let result = output.json();
    assert_eq!(
        json!([result["deleted"], result["added"], result["cost"]]),
        json!([["d"], ["c"], 1.5])
    );
    assert!(
        output
            .stderr
            .starts_with("warning: last.json: 1 item no longer in the instance"),
        "{}",
        output.stderr
    );
    folder
        .run("solve later.json --goal last.json")
        .refused(&["last.json", "there is no item \"d\""]);
}

#[test]
fn a_solution_may_be_a_file_beside_the_instance() {
    let instance = with(knapsack(), "current", json!("today.json"));
    let folder = Folder::new()
        .with("plans/p.json", instance.to_string())
        .with("plans/today.json", r#"["c", "d"]"#);
    assert_eq!(
        folder.run("solve plans/p.json --json").json()["current"]["value"],
        20
    );
}

#[test]
fn the_bytes_do_not_depend_on_the_number_of_threads() {
    for flags in ["", "--json"] {
        let outputs = [1, 2, 8].map(|threads| {
            run(&format!(
                "solve instances/portfolio.toml {flags} --threads {threads}"
            ))
            .stdout
        });
        assert!(
            outputs
                .iter()
                .all(|output| !output.is_empty() && *output == outputs[0])
        );
    }
}
