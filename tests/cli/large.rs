//! Instances past the sizes at which the exact searches give way.

use serde_json::{Value, json};

use crate::run::{pipe, solve};

#[test]
fn a_long_path_is_proven_to_need_two_colours() {
    let edges: Vec<_> = (0..4000).map(|v| json!({"from": v, "to": v + 1})).collect();
    let instance = json!({"problem": "coloring", "colors": 10, "edges": edges});
    let result = solve(instance, "");
    assert_eq!(
        [&result["status"], &result["value"], &result["cost"]],
        [&json!("optimal"), &json!(2), &json!(4001)]
    );
}

#[test]
fn a_custom_problem_of_very_many_items_is_settled_by_its_knapsack() {
    const ITEMS: usize = 200_000;
    let items: Vec<Value> = (0..ITEMS)
        .map(|id| json!({"id": id, "value": id * 7919 % 1000 + 1}))
        .collect();
    let constraints: Vec<Value> = (0..ITEMS / 100)
        .map(|id| json!({"name": format!("c{id}"), "max": 1, "elements": [id, id + 1]}))
        .collect();
    let instance = json!({
        "problem": "custom", "sense": "max", "budget": 100,
        "items": items, "constraints": constraints,
    });
    let result = solve(instance, "--no-goal --method heuristic");
    // 200 items are worth 1,000 each.
    assert_eq!(
        [&result["status"], &result["value"]],
        [&json!("optimal"), &json!(100_000)]
    );
}

#[test]
fn the_limit_on_implied_pairs_is_itself_allowed() {
    let check = |vertices: usize| {
        let vertices: Vec<_> = (0..vertices).collect();
        let instance = json!({
            "problem": "coloring", "colors": 1_000_000,
            "vertices": vertices, "edges": [{"from": 0, "to": 1}],
        });
        pipe(instance.to_string(), "check -")
    };
    assert_eq!(check(100_000).code, 0);
    check(100_001).refused(&["more than the limit"]);
}
