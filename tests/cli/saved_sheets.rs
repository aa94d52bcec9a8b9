//! Sheets as people save them. Each gives the number that it says, or a message that names the place.

use serde_json::{Value, json};

use crate::run::{Folder, Output, run};

fn case(name: &str, flags: &str) -> Output {
    run(&format!(
        "solve tests/cases/sheets/{name}.toml --json {flags}"
    ))
}

/// Through `init`, with room and budget for everything.
fn by_init(folder: Folder, file: &str) -> Output {
    let instance = folder.run(&format!("init {file}"));
    assert_eq!(instance.code, 0, "{file}: {}", instance.stderr);
    let lines = instance
        .stdout
        .lines()
        .filter(|it| !it.starts_with("budget"));
    let lines = lines.map(|it| {
        if it.starts_with("capacity") {
            "capacity = inf"
        } else {
            it
        }
    });
    folder
        .with("plan.toml", lines.collect::<Vec<_>>().join("\n"))
        .run("solve plan.toml --json")
}

fn saved(path: &str) -> Output {
    by_init(
        Folder::new().with_copy(&format!("tests/cases/{path}")),
        path.rsplit('/').next().unwrap(),
    )
}

fn typed(sheet: &str) -> Output {
    by_init(Folder::new().with("a.csv", sheet), "a.csv")
}

#[track_caller]
fn expect(output: Output, value: Value, warning: &str) {
    assert_eq!(output.json()["value"], value, "{}", output.stderr);
    assert!(
        output.stderr.contains(warning) && output.stderr.is_empty() == warning.is_empty(),
        "{}",
        output.stderr
    );
}

#[test]
fn money_is_read_as_its_currency_is_written() {
    for (name, value) in [
        ("swiss", 7150_u64),
        ("dollars_semicolon", 7100),
        ("dollars_comma", 7100),
        ("acct", 1200),
        ("billions", 8_050_000_000),
    ] {
        expect(case(name, ""), json!(value), "");
    }
    for (cells, value) in [
        ("1,25 Mio. €|830.000 €", json!(2_080_000)),
        ("€ 12.500,--|€ 980,--", json!(13_480)),
        ("Fr. 12’500.–|Fr. 980.50", json!(13_480.5)),
        ("1 250 k€|830 k€|(120) k€", json!(2_080_000)),
        ("125 000 kr|98 500:-", json!(223_500)),
        ("kr. 125.000|kr. 750", json!(125_750)),
        ("R$ 1.250|R$ 98.500|-R$ 3.200", json!(99_750)),
        ("$1,250.00 MXN|$98,500.00 MXN", json!(99_750)),
        ("₹ 12,50,000|Rs. 75,000/-", json!(1_325_000)),
        ("1,250,000円|▲85,000円", json!(1_250_000)),
        ("£1.2m|£850k|£95,000", json!(2_145_000)),
    ] {
        let rows: String = cells
            .split('|')
            .zip('a'..)
            .map(|(cell, id)| format!("{id};{cell};1\n"))
            .collect();
        expect(typed(&format!("Project;NPV;FTE\n{rows}")), value, "");
    }
}

#[test]
fn a_number_in_doubt_is_named() {
    saved("sheets/text_numbers_de.xlsx").refused(&["[Data]:3", r#""4.100" could be"#]);
    saved("workbooks/number-turned-date.xlsx").refused(&[":2", "2026-05-01"]);
    typed("Project;NPV;FTE\na;6,200;1\nb;900;1\n").refused(&["a.csv:2", "6,200"]);
    typed("Project,NPV,FTE\na,6.2B,1\nb,0.4B,1\n").refused(&["a.csv:2", "6.2B"]);
    typed("Project,NPV,FTE\na,₹1.25 Cr,1\nb,₹85 L,1\n").refused(&["a.csv:2", "₹1.25 Cr"]);
    expect(
        typed("Project,NPV,FTE\na,\"6,200\",1\nb,900,1\n"),
        json!(7100),
        "is read as 6200",
    );
    expect(
        typed("Project\tNPV\tFTE\na\t12.500\t1\nb\t1.980\t1\n"),
        json!(14.48),
        "no other number shows",
    );
}

#[test]
fn a_cross_beside_a_tick_means_no() {
    assert_eq!(case("checkx", "").json()["current"]["value"], 5);
}

#[test]
fn what_may_count_twice_or_not_at_all_draws_a_warning() {
    expect(
        case("parents", ""),
        json!(283),
        r#""Operations" and "Growth""#,
    );
    expect(
        case("stray_quote", ""),
        json!(7),
        "stray_quote.csv:2: a quote opens",
    );
    expect(case("dupcase", ""), json!(10), "look alike");
    expect(
        saved("sheets/merged_number.xlsx"),
        json!(20_950),
        "the merged 105",
    );
    expect(
        saved("sheets/blank_cost.xlsx"),
        json!(20_950),
        ":5: `add_cost` is empty",
    );
    expect(
        saved("workbooks/hidden-row.xlsx"),
        json!(1199),
        "hidden or filtered rows",
    );
    expect(
        typed("Project,NPV,FTE\na,10,1\nb,25,2\nTotal,35,3\nBudget,50,5\n"),
        json!(85),
        r#""Budget": below the total"#,
    );
}

#[test]
fn a_formula_without_a_result_is_refused() {
    case("uncomputed", "").refused(&[":3", "never computed"]);
    case("odsformula", "").refused(&[":3", "add_cost", "never computed"]);
    saved("workbooks/error-cell.xlsx").refused(&[":3", "#N/A"]);
}

#[test]
fn an_id_is_what_the_sheet_shows() {
    assert_eq!(
        saved("sheets/zero_ids_fmt.xlsx").json()["solution"][0],
        "0007"
    );
    let folder = Folder::new().with_copy("tests/cases/workbooks/shown.ods");
    let output = folder
        .with(
            "plan.toml",
            "problem = 'knapsack'\ncapacity = 9\nitems = 'shown.ods'",
        )
        .run("solve plan.toml --json");
    assert_eq!(output.json()["solution"], json!(["0007", "08:00"]));
    assert!(output.stderr.contains("the merged 1"));
    assert_eq!(
        case("times", "--budget 0").json()["solution"],
        json!(["08:00"])
    );
    assert_eq!(
        saved("workbooks/month-ids.xlsx").json()["solution"],
        json!(["Jan-27", "Feb-27"])
    );
    assert_eq!(
        saved("workbooks/prefixed-ids.xlsx").json()["solution"],
        json!(["P-012", "P-013"])
    );
}

#[test]
fn rows_that_are_no_items_are_passed_over() {
    expect(case("getting", ""), json!(13), r#"passed over: "note""#);
    expect(
        saved("sheets/sections.xlsx"),
        json!(20_950),
        r#""Running" and "New""#,
    );
    expect(saved("sheets/formula_empty_tail.xlsx"), json!(20_950), "");
    assert_eq!(
        saved("workbooks/waiting-formulas.xlsx").json()["value"],
        200
    );
    let rows = "Project,NPV,FTE\na,10,1\nb,25,2\nProject,NPV,FTE\nc,40,6\n";
    expect(typed(rows), json!(75), "");
    expect(
        typed(&format!("{rows}Median,25,2\nMax,40,6\nTotal,75,9\n")),
        json!(75),
        r#""Median", "Max" and "Total": passed over"#,
    );
    expect(
        typed("Name,Score,Hours\nMax,25,2\nAda,25,2\nBo,10,1\n"),
        json!(60),
        "",
    );
}

#[test]
fn init_guesses_on_evidence_and_else_asks() {
    let init = |name: &str| run(&format!("init tests/cases/sheets/{name}"));
    for (name, lines) in [
        ("vms.csv", [r#"size = "Memory""#, r#"current = "Host""#]),
        (
            "accounts.csv",
            [
                r#"size = "Workload (h/yr)""#,
                r#"current = "Account Owner""#,
            ],
        ),
    ] {
        let instance = init(name).stdout;
        assert!(lines.iter().all(|it| instance.contains(it)), "{instance}");
    }
    assert_eq!(
        typed("From,To,Km\nHub,A,5\nHub,B,4\nPort,B,1\n").json()["problem"],
        "spanning-tree"
    );
    init("depots.csv").refused(&["do not tell which problem", "--problem knapsack"]);
    assert!(
        init("dup.xlsx")
            .stderr
            .contains(r#"the id "Mobile" is already used"#)
    );
    assert!(
        init("geo.csv")
            .stdout
            .contains("points.columns.lat = \"Latitude\"")
    );
    let folder = Folder::new().with(
        "a.csv",
        "Asset,Year built,Account No\na,1998,4711\nb,2004,4712\n",
    );
    folder
        .run("init a.csv")
        .refused(&["none of them holds amounts"]);
}
