//! A run that is asked to end loses nothing.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use serde_json::json;

use crate::run::{BINARY, Folder, instance};
use crate::stopping::{endless, expect_unproven};

/// Reading this figure draws a warning, and by then signals are being caught.
fn endless_with_warning() -> String {
    let mut instance = endless();
    instance["items"][1]["add_cost"] = json!(1e-12);
    instance.to_string()
}

/// Runs a shell line in which `restructure` is the binary, and waits for its first warning.
fn start(folder: &Folder, line: &str) -> Child {
    let mut child = Command::new("sh")
        .args(["-c", &line.replace("restructure", "exec \"$0\""), BINARY])
        .current_dir(folder.path(""))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    BufReader::new(child.stderr.as_mut().unwrap())
        .read_line(&mut String::new())
        .unwrap();
    child
}

fn signal(child: &Child, names: &str) {
    let line = format!("for name in {names}; do kill -$name {}; done", child.id());
    assert!(
        Command::new("sh")
            .args(["-c", &line])
            .status()
            .unwrap()
            .success()
    );
}

#[test]
fn each_signal_gives_the_best_so_far_and_two_at_once_count_as_one() {
    let folder = Folder::new().with("endless.json", endless_with_warning());
    // If the tests themselves run under `nohup`, a hangup does nothing, and the time limit ends the
    // run.
    for names in ["INT", "TERM", "HUP", "INT INT", "TERM HUP"] {
        let child = start(
            &folder,
            "restructure solve endless.json --json --time-limit 20",
        );
        signal(&child, names);
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success(), "{names}");
        expect_unproven(&serde_json::from_slice(&output.stdout).unwrap());
    }
}

#[test]
fn a_hangup_that_is_to_be_ignored_is() {
    let folder = Folder::new().with("endless.json", endless_with_warning());
    let child = start(
        &folder,
        "trap '' HUP; restructure solve endless.json --time-limit 1",
    );
    signal(&child, "HUP");
    let table = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
    assert!(table.contains("the time ran out"), "{table}");
}

#[test]
fn a_batch_reports_what_it_finished() {
    let quick = instance("sensor.toml").replace("budget = 2", "budget = 2.0000000000001");
    let folder = Folder::new()
        .with("a.toml", quick)
        .with("b.json", endless().to_string());
    let folder = folder.with("c.json", endless().to_string());
    let child = start(
        &folder,
        "restructure batch . --threads 1 --time-limit none --junit report.xml",
    );
    signal(&child, "TERM");
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(1));
    let report = fs::read_to_string(folder.path("report.xml")).unwrap();
    assert!(
        report.contains("c.json: the run was interrupted") && !report.contains("a.toml: the run"),
        "{report}"
    );
    assert_eq!(report.matches("<testcase").count(), 3, "{report}");
}

/// As after a hangup, when the terminal is gone.
#[cfg(target_os = "linux")]
#[test]
fn reports_are_written_though_nothing_can_be_printed() {
    for line in [
        "solve a.toml --html out",
        "frontier a.toml --html out",
        "batch a.toml --junit out",
    ] {
        let folder = Folder::new().with("a.toml", instance("sensor.toml"));
        let mut child = start(&folder, &format!("restructure {line} > /dev/full"));
        assert_eq!(child.wait().unwrap().code(), Some(2), "{line}");
        assert!(folder.path("out").exists(), "{line}");
    }
}

#[test]
fn a_model_is_interrupted_like_any_problem() {
    let folder = Folder::new().with("endless.lp", crate::models::endless());
    let child = start(
        &folder,
        "restructure solve endless.lp --json --time-limit none",
    );
    signal(&child, "INT");
    let output = child.wait_with_output().unwrap();
    let result: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(
        (output.status.code(), &result["status"]),
        (Some(0), &json!("feasible"))
    );
}
