//! Placing things on machines, as an operator meets it: the keys, the plans and the messages.

use serde_json::{Value, json};

use crate::run::{Folder, instance, pipe, run, solve};

fn case(name: &str) -> String {
    std::fs::read_to_string(format!(
        "{}/tests/cases/placing/{name}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

/// A report with its line breaks and padding taken out.
fn words(instance: impl ToString, line: &str) -> String {
    pipe(instance.to_string(), line)
        .stdout
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

fn replicas() -> Value {
    let replica = |number: u8| json!({ "id": number, "size": 1, "current": "a", "labels": { "partition": "orders-3" } });
    let slot = |(id, rack)| json!({ "id": id, "labels": { "rack": rack } });
    json!({
        "problem": "load-balance",
        "items": ([1, 2, 3].map(replica)),
        "slots": ([("a", "x"), ("b", "y"), ("c", "z")].map(slot)),
        "rules": [{ "rule": "spread", "group": "partition", "across": "rack" }],
    })
}

#[test]
fn among_equal_plans_a_move_goes_to_the_emptiest_slot() {
    assert_eq!(
        solve(case("warm-or-empty.toml"), "")["added"],
        json!([["b", "empty"]])
    );
}

#[test]
fn a_peak_that_cannot_fall_is_pointed_out_and_even_moves_one() {
    let report = words(case("tied-peaks.toml"), "solve -");
    assert!(
        report.contains("far from even") && report.contains("objective = \"balance\" or \"even\""),
        "{report}"
    );
    assert!(report.contains("b3 0 0 b4 0 0"), "{report}");
    let even = format!("objective = \"even\"\n{}", case("tied-peaks.toml"));
    let result = solve(&even, "");
    assert_eq!(
        (&result["status"], result["moves"].as_array().unwrap().len()),
        (&json!("optimal"), 1)
    );
    assert!(!words(even, "solve -").contains("far from even"));
}

#[test]
fn even_looks_past_one_huge_item() {
    let mut data: Value = serde_json::from_str(&case("one-huge-item.json")).unwrap();
    data["objective"] = json!("even");
    let result = solve(data, "");
    assert_eq!(
        [&result["status"], &result["value"], &result["cost"]],
        [&json!("optimal"), &json!(8.660254), &json!(17)]
    );
}

#[test]
fn the_least_repair_is_found() {
    for name in ["make-room.json", "hotel.json"] {
        let result = solve(case(name), "--budget min");
        assert_eq!(
            [&result["status"], &result["cost"], &result["budget"]],
            [&json!("optimal"), &json!(3), &json!(3)],
            "{name}"
        );
    }
}

#[test]
fn an_impossible_rule_is_explained_in_the_users_ids() {
    let mut data = replicas();
    data["slots"][2]["capacity"] = json!(0);
    let reason = "the rules cannot be met: partition \"orders-3\" has 3 items, and only 2 values of \"rack\" can take any (slot \"c\" has a capacity of 0)";
    assert_eq!(solve(&data, "")["reason"], reason);

    let mut data = replicas();
    data["items"][0]["pinned"] = json!(true);
    data["items"][1]["pinned"] = json!(true);
    let reason = solve(&data, "")["reason"].to_string();
    assert!(
        reason.contains("`pinned`") && reason.contains("the rule spread"),
        "{reason}"
    );

    let mut data = replicas();
    data["rules"]
        .as_array_mut()
        .unwrap()
        .push(json!({ "rule": "moves", "per": "source", "max": 1 }));
    assert_eq!(
        solve(&data, "")["reason"],
        "no solution keeps to the rule of at most 1 move out of a slot"
    );
}

#[test]
fn a_broken_rule_is_named_in_the_users_ids() {
    let violations = &pipe(replicas().to_string(), "check - --json").json()["violations"];
    assert_eq!(
        *violations,
        json!(["partition \"orders-3\" has 3 items in rack \"x\", where `spread` allows 1"])
    );
}

#[test]
fn slips_in_rules_are_refused_with_a_remedy() {
    let refused = |rule: Value, parts: &[&str]| {
        let mut data = replicas();
        data["rules"] = json!([rule]);
        pipe(data.to_string(), "solve -").refused(parts);
    };
    refused(
        json!({ "rule": "spread", "group": "partiton" }),
        &[
            "no item has the label \"partiton\"",
            "did you mean \"partition\"",
        ],
    );
    refused(
        json!({ "rule": "spread", "group": "partition", "across": "racks" }),
        &["no slot has", "did you mean \"rack\""],
    );
    refused(
        json!({ "rule": "match", "label": "rak" }),
        &["did you mean \"rack\""],
    );
    refused(
        json!({ "rule": "spred", "group": "partition" }),
        &["did you mean \"spread\""],
    );
    refused(json!({ "rule": "spread" }), &["`group` is missing"]);
    refused(
        json!({ "rule": "spread", "group": "partition", "max": { "orders-4": 1 } }),
        &["did you mean \"orders-3\""],
    );
    refused(
        json!({ "rule": "together", "group": "partition", "max": 1 }),
        &["unknown key \"max\""],
    );
    refused(
        json!({ "rule": "moves", "max": 1 }),
        &["either `per` or `group`"],
    );
    refused(
        json!({ "rule": "transient", "resource": "ram" }),
        &["no resource \"ram\""],
    );
    refused(json!("spread"), &["a table"]);

    let mut data = replicas();
    data["slots"][1]["labels"] = Value::Null;
    pipe(data.to_string(), "solve -").refused(&["slot \"b\" has no label \"rack\""]);
}

#[test]
fn in_a_sheet_a_column_that_a_rule_names_is_a_label() {
    let plan = |group: &str| {
        format!(
            "problem = 'load-balance'\nitems = 'items.csv'\nslots = 'slots.csv'\nbudget = 'min'\nrules = [{{ rule = 'spread', group = '{group}', across = 'rack' }}, {{ rule = 'match', label = 'disk' }}]"
        )
    };
    let folder = Folder::new()
        .with("plan.toml", plan("app"))
        .with("slip.toml", plan("ap"))
        .with("items.csv", "id,size,App,disk,current,pinned,move cost\nw1,1,web,,a,yes,5\nw2,1,web,nvme; ssd,a,,7\n")
        .with("slots.csv", "id,rack,disk,count,accepts\na,x,ssd,,\nb,y,hdd,,\nc,y,ssd,,no\nd,y,ssd,1,\n");
    let output = folder.run("solve plan.toml --json");
    assert_eq!(
        (
            output.stderr.as_str(),
            &output.json()["added"],
            &output.json()["cost"]
        ),
        ("", &json!([["w2", "d-1"]]), &json!(7))
    );
    folder
        .run("solve slip.toml")
        .refused(&["did you mean \"App\""]);
}

#[test]
fn slots_are_those_that_current_names_wherever_it_stands() {
    let items =
        json!([{ "id": "x", "size": 2 }, { "id": "y", "size": 2 }, { "id": "z", "size": 0 }]);
    let with = |current: Value| {
        json!({ "problem": "load-balance", "items": items, "current": current }).to_string()
    };
    let folder = Folder::new()
        .with("table.json", with(json!({ "x": "a", "y": "a", "z": "b" })))
        .with(
            "pairs.json",
            with(json!([["x", "a"], ["y", "a"], ["z", "b"]])),
        )
        .with("sheet.json", with(json!("today.csv")))
        .with("none.json", with(Value::Null))
        .with("today.csv", "item,slot\nx,a\ny,a\nz,b\n");
    for arguments in [
        "table.json",
        "pairs.json",
        "sheet.json",
        "none.json --current today.csv",
    ] {
        let result = folder.run(&format!("solve {arguments} --json")).json();
        assert_eq!(
            [&result["value"], &result["cost"]],
            [&json!(2), &json!(2)],
            "{arguments}"
        );
    }
    folder
        .run("solve none.json")
        .refused(&["`slots` is missing"]);
}

#[test]
fn a_count_makes_like_slots() {
    let with = |slots: Value| json!({ "problem": "bin-packing", "items": [{ "id": "x", "size": 2, "current": "n-3" }], "slots": slots });
    let result = solve(with(json!([{ "id": "n", "capacity": 2, "count": 3 }])), "");
    assert_eq!(result["solution"], json!([["x", "n-3"]]));
    let twins =
        with(json!([{ "id": "n", "capacity": 2, "count": 3 }, { "id": "n-2", "capacity": 2 }]));
    pipe(twins.to_string(), "solve -").refused(&["\"n-2\" is already used"]);
    pipe(
        with(json!([{ "id": "n", "capacity": 2, "count": 4e9 }])).to_string(),
        "solve -",
    )
    .refused(&["counts add up"]);
}

#[test]
fn a_move_cost_is_the_whole_cost() {
    let cost = |item: Value, defaults: Value| {
        let mut row = json!({ "id": "x", "size": 1, "current": "a" });
        row.as_object_mut()
            .unwrap()
            .extend(item.as_object().unwrap().clone());
        let slots = json!([{ "id": "a", "capacity": 0 }, "b"]);
        solve(json!({ "problem": "load-balance", "items": [row], "slots": slots, "defaults": defaults }), "")["cost"].clone()
    };
    assert_eq!(cost(json!({ "move_cost": 5 }), json!({})), 5);
    assert_eq!(
        cost(
            json!({ "move_cost": 5 }),
            json!({ "add_cost": 2, "move_cost": 9 })
        ),
        5
    );
    assert_eq!(
        cost(json!({ "move_cost": 5, "delete_cost": 1 }), json!({})),
        6
    );
    assert_eq!(cost(json!({}), json!({ "move_cost": 9 })), 9);
    let knapsack = json!({ "problem": "knapsack", "capacity": 1, "items": [], "defaults": { "move_cost": 1 } });
    pipe(knapsack.to_string(), "solve -").refused(&["nothing moves"]);
}

#[test]
fn a_pair_may_leave_its_value_out() {
    let pairs = json!([{ "item": "x", "slot": "a", "add_cost": 2 }, { "item": "x", "slot": "b", "value": -1 }]);
    let result = solve(
        json!({ "problem": "assignment", "pairs": pairs, "defaults": { "move_cost": 3 } }),
        "",
    );
    assert_eq!([&result["value"], &result["cost"]], [&json!(0), &json!(5)]);
}

#[test]
fn only_excess_takes_targets_and_negative_sizes() {
    let with = |objective: &str, slot: Value| {
        json!({ "problem": "load-balance", "objective": objective, "items": [{ "id": 1, "size": -2 }, { "id": 2, "size": 5 }], "slots": [slot] }).to_string()
    };
    assert_eq!(
        solve(with("excess", json!({ "id": "a", "target": 0.5 })), "")["value"],
        2.5
    );
    pipe(
        with("excess", json!({ "id": "a", "capacity": 9 })),
        "solve -",
    )
    .refused(&["negative", "capacity"]);
    pipe(with("even", json!("a")), "solve -").refused(&["negative"]);
    pipe(with("peak", json!({ "id": "a", "target": 1 })), "solve -").refused(&["\"excess\""]);
}

#[test]
fn excesses_can_be_weighted_by_resource() {
    let items = json!([{ "id": 1, "size": { "cpu": 3, "ram": 1 } }]);
    let slots = json!([{ "id": "a", "target": { "cpu": 0, "ram": 1 } }, { "id": "b", "target": { "cpu": 3, "ram": 0 } }]);
    let with = |combine: Value| {
        solve(
            json!({ "problem": "load-balance", "objective": "excess", "items": items, "slots": slots, "combine": combine }),
            "",
        )
    };
    assert_eq!(with(Value::Null)["solution"], json!([["1", "b"]]));
    let weighted = with(json!({ "cpu": 0.5, "ram": 2 }));
    assert_eq!(
        [&weighted["solution"], &weighted["value"]],
        [&json!([["1", "a"]]), &json!(1.5)]
    );
}

#[test]
fn the_loads_table_keeps_every_slot_that_changes_or_is_empty() {
    let slots = json!([{ "id": "full", "scale": 2 }, { "id": "new", "count": 30 }]);
    let items = json!([{ "id": 1, "size": { "cpu": 3, "ram": 1 }, "current": "full" }]);
    let report = words(
        json!({ "problem": "load-balance", "items": items, "slots": slots }),
        "solve -",
    );
    assert!(
        report.contains("before after scale")
            && report.contains("new-30 (cpu) 0 0 1 new-30 (ram) 0 0 1"),
        "{report}"
    );
}

#[test]
fn a_price_is_refused_where_it_has_no_meaning() {
    run("solve instances/portfolio.toml --price 1 --within 5").refused(&["--within"]);
    run("solve instances/portfolio.toml --price 1 --proximity distance").refused(&["distance"]);
    run("solve instances/portfolio.toml --allowance 5").refused(&["without a price"]);
    run("solve instances/several-criteria.toml --price 1").refused(&["several kinds"]);
}

#[test]
fn each_kind_of_cost_has_its_own_price_and_least_budget() {
    let item = |id: &str, value: u8, money: u8, hours: u8| json!({ "id": id, "group": 1, "value": value, "add_cost": { "money": money, "hours": hours } });
    let items = [
        item("bought", 10, 8, 0),
        item("built", 9, 1, 3),
        item("spare", 2, 1, 1),
    ];
    let data = json!({ "problem": "multiple-choice", "choose": "exactly-one", "items": items });
    for (flags, chosen) in [
        ("--price money=1", "built"),
        ("--price money=1,hours=3", "bought"),
        ("--price money=2,hours=4 --allowance hours=1", "spare"),
        ("--budget money=min", "built"),
        ("--budget hours=min", "bought"),
        // The instance names hours first.
        ("--budget min", "bought"),
    ] {
        assert_eq!(solve(&data, flags)["solution"], json!([chosen]), "{flags}");
    }
}

#[test]
fn export_refuses_by_name_what_is_not_linear() {
    let mut data = replicas();
    assert_eq!(pipe(data.to_string(), "export -").code, 0);
    data["objective"] = json!("even");
    pipe(data.to_string(), "export -").refused(&["\"even\""]);
    pipe(
        instance("portfolio.toml"),
        "export - --price 0.000000001 --allowance 0.5",
    )
    .refused(&["`price`"]);
}

/// Listing its pairs would take hundreds of gigabytes.
#[test]
fn more_pairs_than_32_bits_can_number_are_solved() {
    let item = |id: u32| json!({ "id": id, "size": 1, "current": format!("n-{}", 100_000 - id.max(1)), "labels": { "app": id / 2 } });
    let data = json!({
        "problem": "load-balance",
        "items": (0..50_000).map(item).collect::<Value>(),
        "slots": [{ "id": "n", "count": 100_000 }],
        "rules": [{ "rule": "spread", "group": "app" }],
    });
    let result = solve(data, "--no-goal");
    assert_eq!(
        (&result["value"], result["moves"].as_array().unwrap().len()),
        (&json!(1), 1)
    );
}

#[test]
fn label_values_that_look_alike_draw_a_warning() {
    let mut data = replicas();
    data["slots"][1]["labels"]["rack"] = json!("X");
    let warning = pipe(data.to_string(), "solve -").stderr;
    assert!(
        warning.contains("\"x\" and \"X\" look alike, but count as different values of \"rack\""),
        "{warning}"
    );
}

#[test]
fn sizes_with_a_common_factor_are_proven_as_without_it() {
    let result = solve(case("sizes-in-thousands.json"), "--no-goal");
    assert_eq!(
        [&result["status"], &result["value"]],
        [&json!("optimal"), &json!(220_000_008_000_u64)]
    );
}
