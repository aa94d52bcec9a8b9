//! One valid instance, with one thing broken in each test.

use crate::run::{Folder, Output, command, finish, pipe, run};

const VALID: &str = r#"problem = "knapsack"
capacity = 10
current = ["alpha"]
items = [
  { id = "alpha", value = 4, weight = 6 },
  { id = "beta", value = 5, weight = 7, add_cost = 2 },
]
"#;

fn broken(from: &str, to: &str) -> Output {
    assert!(VALID.contains(from));
    Folder::new()
        .with("plan.toml", VALID.replace(from, to))
        .run("solve plan.toml")
}

#[test]
fn the_fixture_is_valid() {
    assert_eq!(broken("", "").code, 0);
}

#[test]
fn an_unknown_key_gets_the_nearest() {
    broken("weight = 7", "wieght = 7")
        .refused(&["plan.toml:6: items[1].wieght", "did you mean \"weight\"?"]);
    broken("capacity", "capacty").refused(&["plan.toml:2: capacty", "did you mean \"capacity\"?"]);
    broken("problem", "problme").refused(&["plan.toml:1", "did you mean \"problem\"?"]);
    broken("add_cost", "colour").refused(&["the keys here are id, value, weight"]);
}

#[test]
fn an_unknown_id_or_word_gets_the_nearest() {
    broken("[\"alpha\"]", "[\"alpah\"]")
        .refused(&["plan.toml:3: current[0]", "did you mean \"alpha\"?"]);
    broken("knapsack", "napsack").refused(&["plan.toml:1: problem", "did you mean \"knapsack\"?"]);
}

#[test]
fn repeats_are_refused() {
    broken("beta", "alpha").refused(&["plan.toml:6: items[1].id", "already used at items[0].id"]);
    broken("[\"alpha\"]", "[\"alpha\", \"alpha\"]").refused(&["current[1]", "listed twice"]);
    pipe(
        r#"{"problem": "knapsack", "capacity": 1, "capacity": 2, "items": []}"#,
        "solve -",
    )
    .refused(&["twice"]);
    let rows = r#"{"id": 3, "value": 1, "weight": 1}, {"id": "3", "value": 1, "weight": 1}"#;
    pipe(
        format!(r#"{{"problem": "knapsack", "capacity": 1, "items": [{rows}]}}"#),
        "solve -",
    )
    .refused(&["already used"]);
}

#[test]
fn a_missing_key_is_described() {
    broken("capacity = 10", "").refused(&["plan.toml", "`capacity` is missing"]);
    broken(", weight = 7", "").refused(&["plan.toml:6: items[1]", "`weight` is missing"]);
}

#[test]
fn numbers_out_of_range_are_refused() {
    broken("add_cost = 2", "add_cost = -2").refused(&["items[1].add_cost", "negative"]);
    broken("weight = 7", "weight = -7").refused(&["items[1].weight", "negative"]);
    broken("capacity = 10", "capacity = -inf").refused(&["capacity", "infinite"]);
    broken("value = 5", "value = nan").refused(&["items[1].value", "NaN"]);
    broken("value = 5", "value = \"five\"").refused(&["items[1].value", "a number"]);
    broken("value = 5", "value = 2e18").refused(&["the sum of `value` is too large"]);
    broken("value = 5", "value = 1e300").refused(&["items[1].value", "too large"]);
    let python = "{\"problem\": \"knapsack\", \"capacity\": 1,\n\"items\": [{\"id\": 1, \"value\": NaN, \"weight\": 1}]}";
    pipe(python, "solve -").refused(&["standard input:2: items[0].value", "NaN"]);
}

#[test]
fn an_infeasible_goal_names_the_rule() {
    broken(
        "capacity = 10",
        "capacity = 10\ngoal = [\"alpha\", \"beta\"]",
    )
    .refused(&[
        "plan.toml:3: goal",
        "the weight 13 exceeds the capacity 10 by 3",
    ]);
}

#[test]
fn a_later_format_asks_for_an_upgrade_before_anything_else() {
    broken("capacity = 10", "novelty = 1\nformat = 2").refused(&["format 2", "upgrade"]);
}

#[test]
fn broken_syntax_has_a_line_and_column() {
    broken("= 10", "= ten").refused(&["plan.toml:2:12", "not valid TOML"]);
    pipe("{\n  \"problem\": \"knapsack\",\n}", "solve -")
        .refused(&["standard input:3:1", "not valid JSON"]);
    pipe("", "solve -").refused(&["empty"]);
    pipe("[".repeat(100_000), "solve -").refused(&["64 deep"]);
}

#[test]
fn unreadable_files_and_bad_flags_are_refused() {
    run("solve absent.toml").refused(&["absent.toml", "no such file"]);
    run("solve instances").refused(&["folder"]);
    run("solve - --current -").refused(&["twice"]);
    for flag in [
        "--budget -1",
        "--budget lots",
        "--time-limit -1",
        "--gap 100%",
        "--threads 0",
        "--within x",
    ] {
        run(&format!("solve instances/sensor.toml {flag}"))
            .refused(&[flag.split(' ').next().unwrap()]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn running_out_of_memory_is_said_in_words() {
    // Each number takes ten times as much memory as it does in the file.
    let instance = format!(
        r#"{{"problem": "knapsack", "items": [{}0]}}"#,
        "0,".repeat(20_000_000)
    );
    let folder = Folder::new().with("a.json", instance);
    let output = std::process::Command::new("sh")
        .args(["-c", "ulimit -v 300000 && exec \"$0\" check \"$1\""])
        .arg(env!("CARGO_BIN_EXE_restructure"))
        .arg(folder.path("a.json"))
        .output()
        .unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(2), "{message}");
    assert!(message.starts_with("error: out of memory"), "{message}");
}

#[cfg(target_os = "linux")]
#[test]
fn the_work_is_done_even_if_the_system_refuses_every_thread() {
    for line in [
        "solve instances/portfolio.toml --threads 2",
        "solve instances/cluster/plan.toml --threads 2",
        "frontier instances/portfolio.toml --threads 2",
        "batch instances --threads 2 --json",
    ] {
        // No address space has room for such a stack.
        let stack = (1_u64 << 60).to_string();
        let mut starved = command();
        starved.env("RUST_MIN_STACK", stack).args(line.split(' '));
        let output = finish(&mut starved);
        assert_eq!(output.code, 0, "{line}: {}", output.stderr);
        assert_eq!(output.stdout, run(line).stdout, "{line}");
    }
}
