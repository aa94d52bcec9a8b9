//! What a command prints works as `--current` and `--solution`, and so do the lists of others.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::run::{Folder, run};

const IDS: [&str; 36] = [
    "+Plus",
    "'+Plus",
    "-20C freezer",
    "=A1",
    "@home",
    "'quoted'",
    "007",
    "7",
    "1e3",
    "1.0",
    "1,5",
    "TRUE",
    "a",
    " a",
    "a ",
    "a; b",
    "b",
    "a–b",
    "x1",
    "one",
    "id",
    "item",
    "Total",
    "changed",
    "#N/A",
    "two\nlines",
    "tab\there",
    "say \"hi\"",
    "back\\slash",
    "Zürich",
    "a/b",
    "-",
    "x",
    "no",
    "Room 1",
    "note: see *",
];

/// A small instance with some of those ids, in which much changes.
fn instance(rng: &mut Rng, kind: usize) -> Value {
    let mut ids = rng.choose_multiple(IDS, 7);
    rng.shuffle(&mut ids);
    let (slots, ids) = ids.split_at(2);
    let rows = |row: fn(&str, usize) -> Value| {
        ids.iter()
            .zip(1..)
            .map(|(id, at)| row(id, at))
            .collect::<Value>()
    };
    let pairs = || (0..5).flat_map(|a| (0..a).map(move |b| (a, b)));
    match kind {
        0 => {
            json!({ "problem": "knapsack", "capacity": 3, "current": ids[..2], "items": rows(|id, at| json!({ "id": id, "value": at, "weight": 1 })) })
        }
        1 => {
            json!({ "problem": "load-balance", "slots": slots, "items": rows(|id, at| json!({ "id": id, "size": at })), "current": ids.iter().map(|id| [id, &slots[0]]).collect::<Vec<_>>() })
        }
        2 => {
            json!({ "problem": "spanning-tree", "current": ids.windows(2).collect::<Vec<_>>(), "edges": pairs().map(|(a, b)| json!({ "from": ids[b], "to": ids[a], "weight": 20 - 4 * (a - b) + b })).collect::<Value>() })
        }
        _ => {
            json!({ "problem": "ranking", "items": ids, "current": ids, "preferences": pairs().map(|(a, b)| json!({ "above": ids[a], "below": ids[b], "weight": 1 })).collect::<Value>() })
        }
    }
}

#[test]
fn whatever_is_printed_is_read_back_whatever_the_ids() {
    for seed in 0..24 {
        let data = instance(&mut Rng::with_seed(seed), seed as usize % 4);
        let mut folder = Folder::new().with("plan.json", data.to_string());
        let result = folder.run("solve plan.json --json");
        let best = result.json()["solution"].clone();
        folder = folder.with("best.json", result.stdout);
        for line in [
            "solve plan.json --json",
            "solve plan.json --csv",
            "solve plan.json --csv --excel",
            "solve plan.json --csv --whole",
            "solve plan.json --csv --whole --excel",
            "rollout plan.json --json",
            "rollout plan.json --csv --wave-changes 2",
            "check plan.json --solution best.json --json",
            "frontier plan.json --json",
            "frontier plan.json --csv",
        ] {
            let printed = folder.run(line).stdout;
            folder = folder.with("printed", &printed);
            for flag in ["--solution", "--current"] {
                let read = folder.run(&format!("check plan.json {flag} printed --json"));
                let is_quiet = read
                    .stderr
                    .lines()
                    .all(|it| it.contains("the last is read"));
                assert!(
                    read.code == 0 && is_quiet && read.json()["solution"] == best,
                    "{line}, as {flag}: {data}\n{printed}\n{}{}",
                    read.stdout,
                    read.stderr
                );
            }
        }
    }
}

#[test]
fn a_guarded_id_makes_no_change() {
    let folder = Folder::new().with_copy("tests/cases/sheets/roundtrip.json");
    let whole = folder.run("solve roundtrip.json --csv --whole").stdout;
    let result = folder
        .with("last.csv", whole)
        .run("solve roundtrip.json --current last.csv --json");
    assert_eq!(
        (&result.json()["cost"], result.stderr.as_str()),
        (&json!(0), "")
    );
}

#[test]
fn names_and_values_are_read_by_their_values() {
    for name in ["last_id.csv", "last.sol"] {
        let line =
            format!("check tests/cases/sheets/abc.toml --current tests/cases/sheets/{name} --json");
        assert_eq!(run(&line).json()["solution"], json!(["a"]));
    }
    let read = |text: &str| {
        Folder::new()
            .with_copy("tests/cases/sheets/abc.toml")
            .with("last", text)
            .run("check abc.toml --current last --json")
    };
    for text in [
        "# Objective value = 1\na 0.9999999\nb -0\nc 1e-09\n",
        "solution status: optimal solution found\nobjective value:   1\na      1 \t(obj:1)\n",
        "Optimal - objective value 1.00000000\n      0 a    1    1\n      1 b    0    2\n",
        "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 1\n# Columns 4\nx1 1\nx2 0\nx3 0\none 1\n# Rows 1\nc0 1\n",
        "a,1\nb,0\n",
        "Variable;Value\na;1,0\nb;0,0\n",
        r#"{ "a": 1.0, "b": 0 }"#,
    ] {
        assert_eq!(read(text).json()["solution"], json!(["a"]), "{text}");
    }
    read("a 1\nb 0.5\n").refused(&["last:2", "1 for an element that is chosen"]);
}

#[test]
fn the_instances_own_sheet_is_a_plan() {
    let sheet = "Project,NPV,FTE,Status\na,5,1,Active\nb,7,1,Idea\nc,2,1,Active\n";
    let plan = "problem = 'knapsack'\ncapacity = 2\nitems = { file = 'a.csv', yes = ['Active'], columns = { id = 'Project', value = 'NPV', weight = 'FTE', current = 'Status' } }";
    let edited = sheet
        .replace("Idea", "Active")
        .replace("c,2,1,Active", "c,2,1,Stopped");
    let folder = Folder::new()
        .with("a.csv", sheet)
        .with("plan.toml", plan)
        .with("mine.csv", edited);
    let solution = |folder: &Folder, file: &str| {
        folder
            .run(&format!("check plan.toml --solution {file} --json"))
            .json()["solution"]
            .clone()
    };
    assert_eq!(solution(&folder, "mine.csv"), json!(["a", "b"]));
    let folder = folder.with(
        "plain.csv",
        "id,value,weight,current\na,5,1,no\nb,7,1,yes\n",
    );
    assert_eq!(solution(&folder, "plain.csv"), json!(["b"]));
}
