//! Positions, slots with costs, and links between items. `brute_force` checks their optima.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::run::{Folder, instance, pipe, run, solve};

/// Accounts around their reps, of whom the first few have too many.
fn territories(items: usize, slots: usize) -> Value {
    let mut rng = Rng::with_seed(1);
    let reps: Vec<_> = (0..slots)
        .map(|_| (48.0 + 5.0 * rng.f64(), 6.0 + 8.0 * rng.f64()))
        .collect();
    let account = |id| {
        let rep = rng.usize(..slots).min(rng.usize(..3 * slots));
        json!({ "id": id, "current": rep, "size": rng.u8(1..9), "lat": format!("{:.4}", reps[rep].0 + rng.f64() - 0.5), "lon": format!("{:.4}", reps[rep].1 + rng.f64() - 0.5) })
    };
    let rep = |(id, (lat, lon)): (usize, &(f64, f64))| json!({ "id": id, "lat": format!("{lat:.4}"), "lon": format!("{lon:.4}") });
    json!({
        "problem": "assignment", "values": "distance", "tolerance": "10%", "defaults": { "move_cost": 1 }, "budget": items / 4,
        "items": (0..items).map(account).collect::<Value>(), "slots": reps.iter().enumerate().map(rep).collect::<Value>(),
    })
}

#[test]
fn distances_that_are_too_many_to_list_get_a_close_bound_and_a_plan_that_checks() {
    let data = territories(8000, 40);
    let plan = solve(&data, "--no-goal --gap 1% --time-limit none");
    let [value, bound] = ["value", "bound"].map(|it| plan[it].as_f64().unwrap());
    assert!(bound <= value && value <= 1.011 * bound, "{value} {bound}");
    let folder = Folder::new()
        .with("plan.json", plan.to_string())
        .with("data.json", data.to_string());
    let checked = folder
        .run("check data.json --solution plan.json --no-goal --json")
        .json();
    assert_eq!(
        [
            &checked["feasible"],
            &checked["within_budget"],
            &checked["value"]
        ],
        [&json!(true), &json!(true), &plan["value"]]
    );
}

#[test]
fn unlisted_distances_with_no_limits_send_each_item_to_its_nearest_slot() {
    let slots: Value = (0..400)
        .map(|id| json!({ "id": id, "x": 10 * id, "y": 0, "capacity": "inf" }))
        .collect();
    let items: Value = (0..1000)
        .map(|id| json!({ "id": id, "x": 10 * (id % 400) + 3, "y": 4, "weight": 2 }))
        .collect();
    let mut data =
        json!({ "problem": "assignment", "values": "distance", "items": items, "slots": slots });
    let plan = solve(&data, "--no-goal");
    assert_eq!(
        [&plan["status"], &plan["value"]],
        [&json!("optimal"), &json!(10_000)]
    );

    // One item is 5 from its nearest slot and 8.06 from the next, and another is far from its own.
    data["current"] = plan["solution"].clone();
    (data["current"][0][1], data["current"][1][1]) = (json!("1"), json!("300"));
    let priced = solve(&data, "--no-goal --price 4");
    assert_eq!(
        [&priced["status"], &priced["added"]],
        [&json!("optimal"), &json!([["1", "1"]])]
    );
}

#[test]
fn degrees_are_not_flat() {
    let point =
        |id, lat, lon, weight| json!({ "id": id, "lat": lat, "lon": lon, "weight": weight });
    let points = [
        point("home", 60.0, 10.0, 1),
        point("east", 60.0, 11.5, 100),
        point("north", 61.0, 10.0, 100),
    ];
    let plan = solve(
        json!({ "problem": "clustering", "clusters": 2, "points": points }),
        "",
    );
    assert_eq!(
        [&plan["solution"][0], &plan["value"]],
        [&json!(["home", "east"]), &json!(83.395)]
    );
}

#[test]
fn degrees_in_a_sheet_are_never_thousands_and_may_name_their_hemisphere() {
    let data = json!({ "problem": "clustering", "clusters": 1, "points": "points.csv" });
    let folder = Folder::new()
        .with("plan.json", data.to_string())
        .with("points.csv", "id;lat;lon\na;1.000;0,500° W\nb;0 N;-0.500\n");
    let plan = folder.run("solve plan.json --json").json();
    assert_eq!(
        [&plan["value"], &plan["warnings"]],
        [&json!(111.195), &Value::Null]
    );
    folder
        .with("points.csv", "id,lat,lon\na,-,1\n")
        .run("solve plan.json")
        .refused(&["points.csv:2"]);
}

#[test]
fn degrees_that_are_read_as_x_and_y_draw_a_warning() {
    let points = json!({ "file": "points.csv", "columns": { "x": "Longitude", "y": "Latitude" } });
    let folder = Folder::new()
        .with("points.csv", "id,Latitude,Longitude\na,60,10\nb,61,10\n")
        .with(
            "plan.json",
            json!({ "problem": "clustering", "clusters": 1, "points": points }).to_string(),
        );
    assert!(
        folder
            .run("solve plan.json")
            .stderr
            .contains("read them as `lat` and `lon`")
    );
}

#[test]
fn the_result_lists_the_slots_that_open_and_close() {
    let plan = solve(instance("warehouses.toml"), "");
    assert_eq!(plan["opened"], json!([{ "slot": "Lyon", "cost": 45000 }]));
    assert_eq!(plan["closed"], json!([{ "slot": "Lille", "cost": 15000 }]));
    let slow = instance("warehouses.toml").replace("instant = true", "");
    for text in [instance("warehouses.toml"), slow.clone()] {
        let waves = pipe(text, "rollout - --json").json();
        let spent: u64 = waves["waves"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["cost"].as_u64().unwrap())
            .sum();
        assert_eq!((spent, &waves["extra_cost"]), (60000, &json!(0)));
    }
    pipe(slow, "rollout - --wave-budget 9").refused(&["opening and closing"]);
}

#[test]
fn the_map_marks_what_moves_opens_and_closes() {
    let folder = Folder::new().with(
        "plan.toml",
        instance("warehouses.toml").replace("Nice", "<Nice>"),
    );
    let moves = folder.run("solve plan.toml --json --html map.html").json()["moves"]
        .as_array()
        .unwrap()
        .len();
    let page = folder.read("map.html");
    let map = page
        .split("<g class=\"map\">")
        .nth(1)
        .unwrap()
        .split("</g>")
        .next()
        .unwrap();
    let counts = [
        " moved\"",
        "class=\"knee\"",
        "class=\"cross\"",
        "&lt;Nice&gt;: Paris → Lyon",
    ]
    .map(|it| map.matches(it).count());
    assert_eq!(counts, [moves, 1, 1, 1]);
}

#[test]
fn links_may_be_a_sheet_which_is_never_overwritten() {
    let data = json!({
        "problem": "load-balance", "slots": ["x", "y"], "rules": [{ "rule": "near", "links": { "file": "links.csv", "columns": { "from": "Team" } } }],
        "items": [{ "id": "a", "size": 1 }, { "id": "b", "size": 1 }],
    });
    let folder = Folder::new()
        .with("plan.json", data.to_string())
        .with("links.csv", "Team,to\na,b\n");
    assert_eq!(folder.run("solve plan.json --json").json()["value"], 2);
    folder
        .run("solve plan.json --html links.csv")
        .refused(&["would be overwritten"]);
    folder
        .with("links.csv", "Team,to\na,c\n")
        .run("solve plan.json")
        .refused(&["links.csv:2", "there is no item \"c\""]);
}

#[test]
fn init_takes_the_slots_from_a_second_file_or_else_from_the_middle_of_their_items() {
    let folder = Folder::new()
        .with("accounts.csv", instance("territories/accounts.csv"))
        .with("reps.csv", instance("territories/reps.csv"));
    let [listed, guessed] =
        ["init accounts.csv reps.csv", "init accounts.csv"].map(|it| folder.run(it).stdout);
    let folder = folder
        .with("listed.toml", listed)
        .with("guessed.toml", guessed)
        .with("few.csv", "Rep,Latitude,Longitude\nNorth,53,9\n");
    assert_eq!(
        folder.run("solve listed.toml --budget 5 --json").json()["solution"],
        run("solve instances/territories/plan.toml --json").json()["solution"]
    );
    assert_eq!(
        folder.run("solve guessed.toml --budget none --json").json()["status"],
        "optimal"
    );
    folder
        .run("init accounts.csv few.csv")
        .refused(&["few.csv", "\"Owner\""]);
}

#[test]
fn what_has_no_meaning_is_refused_with_the_way_to_say_it() {
    let near = |items: Value, slots: Value| json!({ "problem": "assignment", "values": "distance", "items": [items], "slots": [slots] });
    let (flat, round) = (
        json!({ "id": 1, "x": 0, "y": 0 }),
        json!({ "id": 1, "lat": 0, "lon": 0 }),
    );
    let with = |mut data: Value, key: &str, value: Value| {
        data[key] = value;
        data
    };
    for (data, words) in [
        (
            json!({ "problem": "coloring", "colors": 2, "edges": [{ "from": 1, "to": 2, "weight": 3 }] }),
            "rule = \"apart\"",
        ),
        (
            near(flat.clone(), round.clone()),
            "the same kind of coordinates",
        ),
        (
            near(json!({ "id": 1 }), round.clone()),
            "this item has no position",
        ),
        (
            near(json!({ "id": 1, "lat": 120, "lon": 40 }), round),
            "not exchanged",
        ),
        (
            with(near(flat.clone(), flat.clone()), "sense", json!("max")),
            "distances are to be least",
        ),
        (
            with(
                near(flat.clone(), flat),
                "rules",
                json!([{ "rule": "apart", "links": [{ "from": 1, "to": 1 }] }]),
            ),
            "to itself",
        ),
        (
            json!({ "problem": "assignment", "values": [[1]], "items": [{ "id": 1, "weight": 2 }] }),
            "`weight` counts only under",
        ),
        (
            json!({ "problem": "assignment", "values": [[1]], "sizes": [[1]], "tolerance": "5%" }),
            "no total to share out",
        ),
    ] {
        pipe(data.to_string(), "solve -").refused(&[words]);
    }
}

#[test]
fn a_slot_takes_one_item_unless_that_cannot_be_meant() {
    let free = |items: Value| {
        solve(
            json!({ "problem": "assignment", "items": items, "slots": ["x", "y"], "current": { "a": "x", "b": "x" } }),
            "",
        )
    };
    let (one_each, shared) = (free(json!(["a", "b"])), free(json!(["a", "b", "c"])));
    assert_eq!(
        [&one_each["moves"][0]["to"], &one_each["warnings"]],
        [&json!("y"), &Value::Null]
    );
    assert!(
        shared["warnings"][0]
            .as_str()
            .unwrap()
            .contains("no slot has a `capacity`")
    );
}
