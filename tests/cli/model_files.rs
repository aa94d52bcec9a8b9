//! LP, MPS and solution files, as their real writers produce them. All in `tests/cases/models` hold one
//! small model. Those named after Gurobi and CPLEX follow the published formats.

use std::io::Write;

use serde_json::json;

use crate::run::{Folder, pipe, run};

const CASES: &str = "tests/cases/models";

fn case(name: &str) -> String {
    std::fs::read_to_string(format!("{}/{CASES}/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn every_writers_file_has_the_same_optimum() {
    // PuLP leaves the objective's constant of 10 out of its files.
    let without_constant = ["pulp.lp", "pulp.mps", "glpk.lp"].map(|it| (it, 18.5));
    let others = [
        "pyomo.lp",
        "pyomo.mps",
        "highs.lp",
        "highs.mps",
        "scip.lp",
        "scip.mps",
        "gurobi.lp",
        "cplex.lp",
        "fixed.mps",
    ];
    for (name, optimum) in others
        .map(|it| (it, 28.5))
        .into_iter()
        .chain(without_constant)
    {
        for text in [case(name), case(name).replace('\n', "\r\n")] {
            let output = pipe(text, "solve - --json");
            assert_eq!(
                (&output.json()["value"], output.stderr.as_str()),
                (&json!(optimum), ""),
                "{name}"
            );
        }
    }
}

#[test]
fn every_solvers_solution_is_read() {
    for name in [
        "highs",
        "highs-sparse",
        "highs-pretty",
        "scip",
        "cbc",
        "cbc-all",
    ] {
        let output = run(&format!(
            "check {CASES}/highs.mps --current {CASES}/{name}.sol --json"
        ));
        let result = output.json();
        assert_eq!(
            (
                &result["feasible"],
                &result["value"],
                output.stderr.as_str()
            ),
            (&json!(true), &json!(28.5), ""),
            "{name}"
        );
    }
}

#[test]
fn a_solution_may_be_a_sheet_or_a_table() {
    for text in [
        "variable,value\ncrews,2\nmake,0.5\n",
        "Name;Note;Level\ncrews;ok;2\nmake;;0,5\n",
        "crews,2\nmake,0.5\n",
        r#"{"crews": 2, "make": 0.5, "debt": null}"#,
        r#"{"SolutionInfo": {}, "Vars": [{"VarName": "crews", "X": 2}, {"VarName": "make", "X": 0.5}]}"#,
        "# Objective value = 1\ncrews 1.9999999\nmake 5e-1\n",
    ] {
        let result = pipe(text, &format!("check {CASES}/highs.lp --current - --json")).json();
        assert_eq!(
            result["solution"],
            json!({ "crews": 2, "make": 0.5 }),
            "{text}"
        );
    }
}

#[test]
fn unknown_names_draw_a_warning_and_only_unknown_ones_an_error() {
    let line = format!("check {CASES}/highs.lp --current -");
    let output = pipe("crews 2\ngone 1\n", &line);
    assert!(
        output.code == 0 && output.stderr.contains("\"gone\""),
        "{}",
        output.stderr
    );
    pipe("crew 2\n", &line).refused(&["names none", "did you mean \"crews\""]);
    pipe("crews 2\ncrews 3\n", &line).refused(&[":2", "two values"]);
    pipe("Infeasible - objective value 0\n0 crews 1 0\n", &line).refused(&["holds no solution"]);
}

#[test]
fn a_gzipped_model_is_read_and_a_damaged_one_refused() {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    packer.write_all(case("scip.mps").as_bytes()).unwrap();
    let packed = packer.finish().unwrap();
    let folder = Folder::new()
        .with("a.mps.gz", &packed)
        .with("cut.mps.gz", &packed[..99]);
    assert_eq!(folder.run("solve a.mps.gz --json").json()["value"], 28.5);
    folder
        .run("solve cut.mps.gz")
        .refused(&["cut.mps.gz", "damaged"]);
}

#[test]
fn what_cannot_be_honoured_is_refused_by_name_with_its_line() {
    let lp = |rest: &str| format!("Minimize\n x + y\nSubject To\n a: x + y >= 1\n{rest}\nEnd\n");
    let mps = |rest: &str| format!("NAME\nROWS\n N obj\nCOLUMNS\n x obj 1\n{rest}\nENDATA\n");
    for (text, line, what) in [
        (lp(" q: [ x ^ 2 ] <= 4"), 5, "quadratic"),
        (lp(" q: x * y <= 4"), 5, "quadratic"),
        (lp(" i: x = 1 -> y >= 2"), 5, "indicator"),
        (lp("SOS\n s1: S1:: x:1 y:2"), 6, "special ordered"),
        (lp("Semi-Continuous\n x"), 6, "semi-continuous"),
        (
            lp("General Constraints\n g: x = MAX ( y , 2 )"),
            6,
            "general constraints",
        ),
        (lp(" b: x + 2 >="), 5, "a number is missing"),
        (lp(" b: x + 1e15 y >= 2"), 5, "too large"),
        (lp("").replace("End", ""), 4, "cut short"),
        (mps("QUADOBJ\n x x 2"), 7, "quadratic"),
        (mps("BOUNDS\n SC b x 4"), 7, "semi-continuous"),
        (mps("SOS\n S1 s\n x 1"), 7, "special ordered"),
        (mps("INDICATORS\n IF a x 1"), 7, "indicator"),
        (mps(" x nowhere 1"), 6, "no row \"nowhere\""),
    ] {
        pipe(text, "solve -").refused(&[&format!("standard input:{line}"), what]);
    }
}

#[test]
fn no_file_that_is_cut_or_garbled_gets_a_panic() {
    let mut rng = fastrand::Rng::with_seed(1);
    for name in ["pyomo.lp", "gurobi.lp", "fixed.mps", "scip.mps"] {
        for _ in 0..150 {
            let mut text: Vec<_> = case(name).chars().collect();
            let at = rng.usize(..text.len());
            match rng.u8(..3) {
                0 => drop(text.drain(at..text.len().min(at + rng.usize(1..30)))),
                _ => {
                    text[at] = rng
                        .choice("é\n :-+<=[$*e9'".chars().collect::<Vec<_>>())
                        .unwrap()
                }
            }
            let text = String::from_iter(text);
            let read = restructure::Instance::from_text(&text);
            assert!(
                !matches!(read, Err(restructure::Error::Internal(_))),
                "{text}"
            );
        }
    }
}
