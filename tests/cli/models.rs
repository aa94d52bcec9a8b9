//! The commands, on a user's own model.

use serde_json::json;

use crate::run::{Folder, instance, pipe, run};

const PLAN: &str = "instances/production/plan.toml";

fn production() -> Folder {
    ["plan.toml", "plan.lp", "last-week.sol"]
        .into_iter()
        .fold(Folder::new(), |folder, name| {
            folder.with_copy(&format!("instances/production/{name}"))
        })
}

/// A market split problem: a proof would take ages, and a near miss takes no time.
pub fn endless() -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut row = |number| {
        let terms: String = (0..60)
            .map(|at| format!(" + {} x{at}", rng.u8(..100)))
            .collect();
        format!(" r{number}:{terms} + under{number} - over{number} = 1500\n")
    };
    let misses: String = (0..7)
        .map(|at| format!(" + under{at} + over{at}"))
        .collect();
    let (rows, names): (String, String) = (
        (0..7).map(&mut row).collect(),
        (0..60).map(|at| format!(" x{at}")).collect(),
    );
    format!("Minimize\n{misses} + 1e-13 x0\nSubject To\n{rows}Binary\n{names}\nEnd\n")
}

#[test]
fn the_result_names_what_changes_breaks_and_binds() {
    let result = run(&format!("solve {PLAN} --json")).json();
    assert_eq!(
        [&result["status"], &result["proof"], &result["cheapest"]],
        [&json!("optimal"), &json!("tolerance"), &json!(true)]
    );
    let changed = result["changed"].as_array().unwrap();
    assert!(changed.contains(&json!({ "variable": "shifts_1", "from": 5, "to": 4, "cost": 2 })));
    assert_eq!(changed.iter().filter(|it| it["cost"] != 0).count(), 3);
    assert_eq!(result["binding"], json!(["hours_1", "hours_3", "hours_4"]));
    assert_eq!(
        result["current"]["violations"][0],
        "demand_chairs_1 is 80, and must be 60"
    );
}

#[test]
fn each_form_of_a_result_is_read_back() {
    let folder = production();
    let plan = folder.run("solve plan.toml --json").json();
    for form in [
        "--json",
        "--emit sol",
        "--csv --whole",
        "--csv --whole --excel",
    ] {
        std::fs::write(
            folder.path("saved"),
            folder.run(&format!("solve plan.toml {form}")).stdout,
        )
        .unwrap();
        let output = folder.run("check plan.toml --solution saved --json");
        assert_eq!(
            (output.code, &output.json()["solution"]),
            (0, &plan["solution"]),
            "{form}"
        );
    }
    assert_eq!(
        folder
            .run("check plan.toml --solution saved --budget 1")
            .code,
        1
    );
    assert_eq!(
        folder.run("check plan.toml --solution last-week.sol").code,
        1
    );
}

#[test]
fn the_export_has_the_budget_and_keeps_the_names() {
    let plan = run(&format!("solve {PLAN} --json")).json();
    for format in ["lp", "mps"] {
        let again = pipe(
            run(&format!("export {PLAN} --format {format}")).stdout,
            "solve - --json",
        )
        .json();
        assert_eq!(
            [&again["value"], &again["solution"]["shifts_1"]],
            [&plan["value"], &json!(4)],
            "{format}"
        );
    }
}

#[test]
fn an_infeasible_model_gets_its_conflict() {
    let rows = " a: x + y >= 10\n b: x - z <= 2\n c: y + w >= 1\n d: y <= 3\n";
    let parity = " a: 2 u - 2 v = 1\n b: u + v <= 2\n";
    for (rows, names) in [(rows, json!(["a", "b", "d", "z"])), (parity, json!(["a"]))] {
        let output = pipe(
            format!(
                "Minimize\n x\nSubject To\n{rows}Bounds\n z <= 4\nGeneral\n x y\nBinary\n u v\nEnd\n"
            ),
            "solve - --json",
        );
        let result = output.json();
        let found: Vec<_> = result["conflict"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| &it["name"])
            .collect();
        assert_eq!(
            (output.code, json!(found), &result["min_budget"]),
            (3, names, &json!(null))
        );
    }
}

#[test]
fn an_unbounded_model_is_refused_unless_the_budget_bounds_it() {
    let model = "Maximize\n x + y\nSubject To\n a: y <= 2\nGeneral\n x\nEnd\n";
    pipe(model, "solve -").refused(&["unbounded", "\"x\""]);
    assert_eq!(pipe(model, "solve - --budget 3 --json").json()["value"], 5);
}

#[test]
fn what_has_no_meaning_is_refused_by_name() {
    run(&format!("rollout {PLAN}")).refused(&["rollout", "model"]);
    run(&format!("solve {PLAN} --emit kafka")).refused(&["--emit sol"]);
    run(&format!("solve {PLAN} --tolerance 5%")).refused(&["--tolerance"]);
    run(&format!("export {PLAN} --format opb")).refused(&["OPB"]);
    run("solve instances/sensor.toml --emit sol").refused(&["--emit sol"]);
    let plan = instance("production/plan.toml");
    for (text, part) in [
        (plan.replace("budget =", "combine ="), "combine"),
        (plan.replace("run_*_1", "run_chair_1"), "did you mean"),
        (plan.replace("\"plan.lp\"", "\"gone.lp\""), "no file"),
    ] {
        production()
            .with("plan.toml", text)
            .run("solve plan.toml")
            .refused(&["plan.toml:", part]);
    }
}

#[test]
fn names_stay_text_and_the_model_is_never_overwritten() {
    let model =
        "NAME\nROWS\n N obj\nCOLUMNS\n =<b>\u{1b} obj -1\nBOUNDS\n UI b =<b>\u{1b} 2\nENDATA\n";
    let folder = Folder::new().with("a.mps", model);
    assert!(
        !folder
            .run("solve a.mps --html a.html")
            .stdout
            .contains('\u{1b}')
    );
    assert!(folder.read("a.html").contains("=&lt;b&gt;"));
    assert!(folder.run("solve a.mps --csv").stdout.contains("\"'=<b>"));
    assert_eq!(
        pipe(folder.run("export a.mps").stdout, "solve - --json").json()["value"],
        -2
    );
    production()
        .run("solve plan.toml --html plan.lp")
        .refused(&["is an input"]);
}

#[test]
fn the_time_limit_gives_the_best_so_far_with_a_bound() {
    let result = pipe(endless(), "solve - --json --time-limit 1").json();
    assert_eq!(
        [&result["status"], &result["cheapest"], &result["bound"]],
        [&json!("feasible"), &json!(false), &json!(0)]
    );
    assert!(result["value"].as_f64().unwrap() < 7.0 * 1500.0);
}

/// HiGHS's presolve betters the start here, and HiGHS then calls the start optimal.
#[test]
fn a_proof_from_highs_counts_only_with_a_solution_that_reaches_it() {
    let result = run("solve tests/cases/proofs/bettered-start.lp --json --method milp").json();
    assert_eq!(
        [&result["status"], &result["value"]],
        [&json!("optimal"), &json!(39.5)]
    );
}
