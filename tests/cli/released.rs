//! What earlier releases read and wrote still opens, and means the same.
//!
//! `tests/released` has a folder for each release. Beside each instance stands the result that the
//! release printed for it. These files are never edited.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use walkdir::WalkDir;

use crate::run::{command, finish};

/// Each instance, its result's path, and that result.
fn released() -> Vec<(PathBuf, PathBuf, Value)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released");
    let with_instance = |result: PathBuf| {
        let stem = result.to_str()?.strip_suffix(".result.json")?;
        let instance = ["toml", "json"]
            .map(|it| PathBuf::from(format!("{stem}.{it}")))
            .into_iter()
            .find(|it| it.exists());
        let printed = serde_json::from_str(&fs::read_to_string(&result).unwrap()).unwrap();
        Some((instance.unwrap(), result, printed))
    };
    let all: Vec<_> = WalkDir::new(folder)
        .into_iter()
        .filter_map(|it| with_instance(it.unwrap().into_path()))
        .collect();
    assert!(all.len() >= 37);
    all
}

/// Fields may be added, but none may change.
fn covers(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (Value::Object(now), Value::Object(then)) => then
            .iter()
            .all(|(key, then)| now.get(key).is_some_and(|now| covers(now, then))),
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len()
                && then
                    .iter()
                    .all(|then| now.iter().any(|now| covers(now, then)))
        }
        _ => now == then,
    }
}

#[test]
fn an_instance_gives_the_figures_that_it_gave() {
    for (instance, _, then) in released() {
        let now = finish(command().args(["solve", "--json"]).arg(&instance)).json();
        // Another solution may tie with the one of then, and with it go the lists of changes.
        // Messages may be reworded.
        let figures = [
            "format",
            "problem",
            "status",
            "value",
            "bound",
            "cost",
            "budget",
            "proximity",
            "current",
        ];
        for (key, value) in then.as_object().unwrap() {
            let is_fixed = figures.contains(&key.as_str())
                || (now["solution"] == then["solution"]
                    && now["goal"]["solution"] == then["goal"]["solution"]
                    && !["goal", "warnings"].contains(&key.as_str()));
            assert!(
                now.get(key)
                    .is_some_and(|now| !is_fixed || covers(now, value)),
                "{key} of {instance:?}: {now}"
            );
        }
        assert_eq!(
            [&now["goal"]["value"], &now["goal"]["cost"]],
            [&then["goal"]["value"], &then["goal"]["cost"]]
        );
    }
}

#[test]
fn a_result_opens_as_a_plan_and_as_the_current_solution() {
    for (instance, result, then) in released() {
        let check = |flag| {
            finish(
                command()
                    .args(["check", "--json"])
                    .arg(&instance)
                    .arg(flag)
                    .arg(&result),
            )
            .json()
        };
        let expected = json!({
            "feasible": true, "within_budget": true, "value": then["value"], "cost": then["cost"],
            "deleted": then["deleted"], "added": then["added"],
        });
        assert!(covers(&check("--solution"), &expected), "{result:?}");
        assert!(
            covers(
                &check("--current"),
                &json!({ "feasible": true, "value": then["value"] })
            ),
            "{result:?}"
        );
    }
}

#[test]
fn a_saved_rollout_opens_and_an_imported_cluster_emits_what_it_did() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/e2cb5f9");
    let read = |name: &str| fs::read_to_string(folder.join(name)).unwrap();
    let run = |line: &str| finish(command().current_dir(&folder).args(line.split(' ')));
    let then: Value = serde_json::from_str(&read("kafka.rollout.json")).unwrap();
    let with_plan = "kafka.json --solution kafka.rollout.json";

    let checked = run(&format!("check {with_plan} --json --no-goal")).json();
    assert!(
        covers(
            &checked,
            &json!({ "feasible": true, "value": then["value"], "cost": then["cost"] })
        ),
        "{checked}"
    );
    let now = run(&format!("rollout {with_plan} --per-slot 1 --json")).json();
    for key in then
        .as_object()
        .unwrap()
        .keys()
        .filter(|&it| it != "plan_status")
    {
        assert!(covers(&now[key], &then[key]), "{key}: {now}");
    }
    assert_eq!(
        run(&format!("rollout {with_plan} --per-slot 1 --emit kafka")).stdout,
        read("kafka.waves.txt")
    );
}
