//! The worked examples of Levin's paper.

use serde_json::json;

use crate::run::{instance, solve};

#[test]
fn the_sensor_has_its_known_answer_at_each_budget() {
    for (budget, solution, value, cost) in [
        (2, ["R4", "P2", "D2", "Q1"], 10, 2),
        // The paper has R2 P2 D2 Q4 here, which is as close and costs 3.
        (3, ["R4", "P2", "D2", "Q1"], 10, 2),
        (5, ["R2", "P2", "D2", "Q1"], 11, 5),
        (100, ["R2", "P2", "D2", "Q1"], 11, 5),
    ] {
        let result = solve(instance("sensor.toml"), &format!("--budget {budget}"));
        let found = json!([result["status"], result["solution"], result["value"], result["cost"]]);
        assert_eq!(found, json!(["optimal", solution, value, cost]));
    }
}

#[test]
fn without_its_goal_the_sensor_can_do_better() {
    let without_goal: Vec<_> =
        instance("sensor.toml").lines().filter(|it| !it.starts_with("goal")).map(String::from).collect();
    let goal = json!({ "value": 12, "cost": 11, "source": "optimal", "solution": ["R2", "P2", "D1", "Q2"] });
    assert_eq!(solve(without_goal.join("\n"), "")["goal"], goal);
}
