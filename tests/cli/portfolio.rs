//! A planner's workbook: `init`, the reasons for a plan, and the workbook that comes back.

use calamine::{Data, Reader, Xlsx, open_workbook};
use serde_json::{Value, json};

use crate::run::{Folder, instance, pipe, solve};

fn started(workbook: &str) -> Folder {
    let folder = Folder::new().with_copy(workbook);
    let plan = folder.run("init portfolio.xlsx").stdout;
    folder.with("plan.toml", plan)
}

fn sheet(folder: &Folder, file: &str, name: &str) -> Vec<Vec<Data>> {
    let mut book: Xlsx<_> = open_workbook(folder.path(file)).unwrap();
    let formulas = book.worksheet_formula(name).unwrap();
    assert!(formulas.cells().all(|it| it.2.is_empty()));
    book.worksheet_range(name)
        .unwrap()
        .rows()
        .map(<[_]>::to_vec)
        .collect()
}

/// The sheet as a spreadsheet would save it again, after `edit` has had each row.
fn saved(rows: Vec<Vec<Data>>, edit: impl Fn(&mut Vec<Data>)) -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    book.add_worksheet()
        .set_name("Notes")
        .unwrap()
        .write(0, 0, "for the board")
        .unwrap();
    let sheet = book.add_worksheet().set_name("Plan").unwrap();
    for (row, mut cells) in (0..).zip(rows) {
        edit(&mut cells);
        for (column, cell) in (0..).zip(cells) {
            match cell {
                Data::Float(number) => sheet.write(row, column, number),
                other => sheet.write(row, column, other.to_string()),
            }
            .unwrap();
        }
    }
    book.save_to_buffer().unwrap()
}

#[test]
fn a_portfolio_goes_from_its_workbook_to_a_plan_and_back_with_no_edit() {
    let folder = started("tests/cases/workbooks/portfolio.xlsx");
    let result = folder
        .run("solve plan.toml --budget 1500 --json --xlsx out.xlsx")
        .json();
    assert_eq!(
        json!([result["status"], result["value"]]),
        json!(["optimal", 74870])
    );

    let rows = sheet(&folder, "out.xlsx", "Plan");
    let headers: Vec<_> = rows[0][..4].iter().map(Data::to_string).collect();
    assert_eq!(
        (headers, rows.len()),
        (
            [
                "Project ID",
                "Planned decision",
                "Project name",
                "Business unit"
            ]
            .map(str::to_owned)
            .to_vec(),
            151
        )
    );
    assert_eq!(
        json!([
            rows[27][1].to_string(),
            matches!(rows[27][5], Data::Float(1155.0))
        ]),
        json!(["drop", true])
    );
    let checked = folder
        .run("check plan.toml --budget 1500 --solution out.xlsx --json")
        .json();
    assert_eq!(checked["solution"], result["solution"]);

    let keep = |cells: &mut Vec<Data>| {
        if cells[0] == "P027" {
            cells[1] = Data::String("Keep".to_owned());
        }
    };
    let folder = folder.with("edited.xlsx", saved(rows, keep));
    let checked = folder.run("check plan.toml --budget 1500 --solution edited.xlsx --json");
    assert_eq!(
        (checked.code, &checked.json()["value"]),
        (1, &json!(74870 + 1155))
    );

    let why = folder
        .run("explain plan.toml P027 --budget 1500 --json")
        .json();
    let sentence = why["elements"][0]["sentence"].as_str().unwrap();
    assert!(
        sentence.starts_with("Keeping CRM refit 27 (P027) would lose 535 k€ in NPV"),
        "{sentence}"
    );
    let kept = folder
        .run("solve plan.toml --budget 1500 --require P027 --json")
        .json();
    assert_eq!(kept["value"], why["elements"][0]["otherwise"]["value"]);
}

#[test]
fn a_word_that_is_no_decision_is_refused_with_its_row() {
    let folder = started("instances/workbook/portfolio.xlsx");
    folder.run("solve plan.toml --xlsx out.xlsx");
    let doubt = |cells: &mut Vec<Data>| {
        if cells[0] == "P03" {
            cells[1] = Data::String("maybe".to_owned());
        }
    };
    let edited = saved(sheet(&folder, "out.xlsx", "Plan"), doubt);
    folder
        .with("edited.xlsx", edited)
        .run("check plan.toml --solution edited.xlsx")
        .refused(&["[Plan]:4", "\"maybe\" is no decision"]);
}

#[test]
fn the_input_is_never_overwritten() {
    let folder = started("instances/workbook/portfolio.xlsx");
    let before = std::fs::read(folder.path("portfolio.xlsx")).unwrap();
    folder
        .run("solve plan.toml --xlsx portfolio.xlsx")
        .refused(&["portfolio.xlsx"]);
    assert_eq!(
        std::fs::read(folder.path("portfolio.xlsx")).unwrap(),
        before
    );
}

#[test]
fn the_workbook_of_every_example_reads_back_as_its_plan() {
    for (name, text) in crate::run::examples() {
        let folder = Folder::new().with("plan.toml", text);
        let result = folder.run("solve plan.toml --json --xlsx out.xlsx").json();
        let checked = folder
            .run("check plan.toml --json --solution out.xlsx")
            .json();
        assert_eq!(checked["solution"], result["solution"], "{name}");
    }
    let folder = Folder::new().with("plan.toml", instance("production/inline.toml"));
    let result = folder.run("solve plan.toml --json --xlsx out.xlsx").json();
    assert_eq!(
        folder
            .run("check plan.toml --json --solution out.xlsx")
            .json()["value"],
        result["value"]
    );
}

#[test]
fn text_stays_text_in_the_workbook_and_the_page() {
    let item = |id: &str| json!({ "id": id, "name": "<b>=1+1</b>", "value": 2, "weight": 1 });
    let plan = json!({ "problem": "knapsack", "capacity": 3, "items": (["=SUM(A1)", "007", "1e3"].map(item)), "current": [] });
    let folder = Folder::new().with("plan.json", plan.to_string());
    folder.run("explain plan.json --xlsx out.xlsx --html out.html");
    let ids: Vec<_> = sheet(&folder, "out.xlsx", "Plan")[1..]
        .iter()
        .map(|it| it[0].clone())
        .collect();
    assert_eq!(
        ids,
        ["=SUM(A1)", "007", "1e3"].map(|it| Data::String(it.to_owned()))
    );
    assert!(sheet(&folder, "out.xlsx", "Summary").len() > 3);
    let page = folder.read("out.html");
    assert!(
        page.contains("Leaving out &lt;b&gt;=1+1") && !page.contains("<b>=1"),
        "{page}"
    );
}

#[test]
fn the_workbook_of_a_frontier_has_its_curve() {
    let folder = started("instances/workbook/portfolio.xlsx");
    let points = folder
        .run("frontier plan.toml --json --xlsx out.xlsx")
        .json()["points"]
        .take();
    let curve: Vec<_> = sheet(&folder, "out.xlsx", "Curve")[1..]
        .iter()
        .map(|it| it[1..3].to_vec())
        .collect();
    let figures = |point: &Value| {
        ["cost", "value"]
            .map(|key| Data::Float(point[key].as_f64().unwrap()))
            .to_vec()
    };
    assert_eq!(
        curve,
        points
            .as_array()
            .unwrap()
            .iter()
            .map(figures)
            .collect::<Vec<_>>()
    );
}

#[test]
fn a_reason_speaks_of_the_data_and_never_of_pins() {
    let why = |file: &str, ids: &str| {
        pipe(instance(file), &format!("explain - --json {ids}")).json()["elements"][0]["sentence"]
            .take()
    };
    assert_eq!(
        why("servers.toml", "billing"),
        "Keeping billing on oslo-2 is not possible: oslo-2 has to be emptied."
    );
    assert_eq!(
        why("drain.toml", "builds"),
        "Keeping builds on host-2 is not possible within the budget. A budget of 104 would allow it."
    );
    pipe(instance("servers.toml"), "explain - biling")
        .refused(&["there is no item \"biling\"", "billing"]);
}

#[test]
fn a_rule_on_rows_that_names_nothing_is_refused() {
    let plan = |row: Value| {
        json!({ "problem": "knapsack", "capacity": 3, "items": [{ "id": "lab", "value": 2, "weight": 1 }, row] }).to_string()
    };
    pipe(
        plan(json!({ "id": "crm", "value": 1, "weight": 1, "needs": ["lob"] })),
        "solve -",
    )
    .refused(&["\"lob\"", "lab"]);
    pipe(
        plan(json!({ "id": "crm", "value": 1, "weight": 1, "excludes": ["crm"] })),
        "solve -",
    )
    .refused(&["excludes itself"]);
    assert_eq!(
        solve(
            plan(json!({ "id": "crm", "value": -1, "weight": 1, "required": true })),
            ""
        )["value"],
        1
    );
}

#[test]
fn one_resources_limit_never_stands_in_for_another_that_cannot_be_read() {
    let with = |weight: &str, limits: &str| {
        let instance = format!(
            "problem = 'knapsack'\ncapacity = 'limits.csv'\nitems = [{{ id = 1, value = 3, weight = {weight} }}]"
        );
        Folder::new()
            .with("plan.toml", instance)
            .with("limits.csv", limits)
            .run("solve plan.toml --json")
    };
    for figure in ["n/a", "", "#REF!"] {
        with(
            "{ Capex = 900, FTE = 20 }",
            &format!("Resource,Limit\nCapex,{figure}\nFTE,28\n"),
        )
        .refused(&["limits.csv", "Capex"]);
    }
    assert_eq!(with("20", "Resource,Limit\nFTE,28\n").json()["value"], 3);
}
