//! Claims that are easy to get wrong: those that floats would blur, and those of a search that was
//! cut short.

use serde_json::{Value, json};

use crate::run::{pipe, run, solve};
use crate::stopping::endless;

fn solve_case(name: &str, flags: &str) -> Value {
    run(&format!(
        "solve tests/cases/proofs/{name}.json --json {flags}"
    ))
    .json()
}

#[test]
fn numbers_that_defeat_floats_are_proven_by_either_method() {
    for (name, value) in [
        ("near-equal", 388_i64),
        ("bins", 9_999_912),
        ("milp-infeasible", 528_827_533),
        ("unlike-resources", 4_000_000_000),
    ] {
        for method in ["exact", "milp"] {
            let result = solve_case(name, &format!("--method {method}"));
            let claim = json!([result["status"], result["value"], result["bound"]]);
            assert_eq!(
                claim,
                json!(["optimal", value, value]),
                "{name} by {method}"
            );
        }
    }
}

#[test]
fn scenarios_of_unlike_size_are_compared_with_a_warning() {
    let items = json!([{ "id": "a", "value": { "x": 4e15, "y": 0.123_456_789 } }, { "id": "b", "value": 1 }]);
    let instance = json!({ "problem": "custom", "items": items, "combine": "worst" });
    let output = pipe(instance.to_string(), "solve - --json");
    assert!(
        output.stderr.contains("compared at 2 decimal places"),
        "{}",
        output.stderr
    );
    assert_eq!(
        json!([output.json()["status"], output.json()["value"]]),
        json!(["optimal", 1.12])
    );
}

#[test]
fn a_tiny_item_that_is_dear_to_move_is_shed_before_a_huge_one_that_is_pinned() {
    let items =
        json!([{ "id": "tiny", "size": 2, "add_cost": 5e12 }, { "id": "huge", "size": 4e12 }]);
    let instance = json!({
        "problem": "load-balance", "items": items, "slots": ["a", "b"], "budget": 6e12,
        "current": { "tiny": "a", "huge": "a" }, "require": { "huge": "a" },
    });
    assert_eq!(solve(instance, "--no-goal")["value"], 4_000_000_000_000_i64);
}

/// An item that a flow sheds may land at home again, where a side rule counts against it.
#[test]
fn a_side_rule_against_staying_loses_no_packing() {
    let items: Value = (0..70).map(|id| json!({ "id": id, "size": 1 })).collect();
    let slots: Value = (0..35)
        .map(|id| json!({ "id": id, "capacity": 2 }))
        .collect();
    let current: Value = (0..70).map(|item| json!([item, item / 2])).collect();
    let constraints = json!([{ "elements": [[0, 0]], "max": 0 }]);
    let instance = json!({ "problem": "bin-packing", "items": items, "slots": slots, "current": current, "constraints": constraints });
    let result = solve(instance, "--no-goal");
    assert_eq!(
        json!([result["status"], result["value"], result["cost"]]),
        json!(["optimal", 35, 4])
    );
}

#[test]
fn the_least_budget_is_exact_or_marked() {
    let least = json!({ "money": 146, "hours": 10 });
    let whole = solve_case("min-budget-cut-short", "--no-goal");
    assert_eq!(
        json!([whole["min_budget"], whole["min_budget_proven"]]),
        json!([least, true])
    );

    // How far it gets depends on the machine, but it may never say that no budget helps.
    let short = solve_case(
        "min-budget-cut-short",
        "--no-goal --method milp --time-limit 0.5",
    );
    assert_ne!(short.get("min_budget"), Some(&Value::Null));
    assert!(
        short["min_budget_proven"] != true || short["min_budget"] == least,
        "{short}"
    );
}

/// A rule needs a sum that no choice of its numbers reaches, which the heuristic cannot prove.
fn without_a_solution() -> Value {
    let loose = json!({ "elements": [0], "max": 1 });
    let unreachable = json!({ "terms": [[0, 2], [1, 4], [2, 9]], "min": 7, "max": 7 });
    json!({
        "problem": "vertex-cover",
        "edges": [{ "from": 0, "to": 1 }, { "from": 1, "to": 2 }],
        "constraints": [{ "elements": [0, 1, 2], "min": 1 }, loose, loose, loose, unreachable],
        "budget": 0,
    })
}

#[test]
fn a_least_budget_that_was_not_found_is_absent_and_not_null() {
    let unproven = solve(without_a_solution(), "--no-goal --method heuristic");
    assert_eq!(
        json!([unproven["status"], unproven["min_budget_proven"]]),
        json!(["infeasible", false])
    );
    assert_eq!(unproven.get("min_budget"), None);

    let proven = solve(without_a_solution(), "--no-goal");
    assert_eq!(
        (proven.get("min_budget"), &proven["min_budget_proven"]),
        (Some(&Value::Null), &json!(true))
    );
}

#[test]
fn a_share_of_an_unproven_goal_proves_nothing_infeasible() {
    let mut instance = endless();
    instance["require"] = json!([1]);
    let instance = instance.to_string();
    let unproven = pipe(instance.clone(), "solve - --budget 0% --method heuristic");
    assert!(
        unproven.code == 4 && unproven.stdout.contains("against the best goal found"),
        "{}",
        unproven.stdout
    );
    assert_eq!(
        pipe(instance, "solve - --budget 0 --method heuristic").code,
        3
    );
}
