//! Random clusters. Ids are positions, and sizes are always by resource.

use fastrand::Rng;
use serde_json::{Value, json};

fn rules() -> Vec<Value> {
    vec![
        json!({ "rule": "spread", "group": "app" }),
        json!({ "rule": "spread", "group": "app", "across": "rack", "max": "even" }),
        json!({ "rule": "spread", "group": "app", "across": "rack", "max": { "a": 1 } }),
        json!({ "rule": "spread", "group": "app", "min_domains": 2 }),
        json!({ "rule": "spread", "group": "app", "skew": 1 }),
        json!({ "rule": "spread", "group": "team", "across": "rack", "skew": 0, "max": 2 }),
        json!({ "rule": "together", "group": "team" }),
        json!({ "rule": "together", "group": "app", "across": "rack" }),
        json!({ "rule": "exclusive", "group": "team" }),
        json!({ "rule": "exclusive", "group": "team", "across": "rack" }),
        json!({ "rule": "needs", "group": "app", "across": "rack", "pairs": [["a", "b"]] }),
        json!({ "rule": "needs", "group": "app", "pairs": [["a", "b"], ["b", "a"]] }),
        json!({ "rule": "match", "label": "rack" }),
        json!({ "rule": "moves", "per": "source", "max": 1 }),
        json!({ "rule": "moves", "per": "target", "max": 1 }),
        json!({ "rule": "moves", "group": "app", "max": 1 }),
        json!({ "rule": "transient", "resource": "cpu" }),
    ]
}

pub fn cluster(problem: &str, objective: Option<&str>, rule: usize, rng: &mut Rng) -> Value {
    let resources = &["cpu", "ram"][..rng.usize(1..=2)];
    let amount = |rng: &mut Rng, low: i64, high: i64| -> Value {
        resources
            .iter()
            .map(|&name| (name, json!(rng.i64(low..=high))))
            .collect()
    };
    let is_signed = objective == Some("excess") && rng.u8(..3) == 0;
    let slot_count = rng.usize(2..=4);
    let slot = |id: usize| {
        let mut slot =
            json!({ "id": id, "labels": { "rack": id % 2 }, "accepts": rng.u8(..10) > 0 });
        if !is_signed {
            slot["capacity"] = if id == 3 && rng.bool() {
                amount(rng, 0, 0)
            } else {
                amount(rng, 9, 22)
            };
        }
        if rng.u8(..8) == 0 {
            slot["minimum"] = amount(rng, 0, 5);
        }
        match objective {
            Some("excess") if rng.bool() => slot["target"] = amount(rng, 0, 9),
            Some(_) => slot["scale"] = amount(rng, 1, 2),
            None if problem == "bin-packing" => slot["weight"] = json!(rng.u8(..4)),
            None => {}
        }
        slot
    };
    let slots: Vec<_> = (0..slot_count).map(slot).collect();
    let item = |id: usize| {
        let app = ["a", "b", "c"][if id < 2 { id } else { rng.usize(..3) }];
        let mut item = json!({ "id": id, "size": amount(rng, if is_signed { -4 } else { 0 }, 7), "move_cost": rng.u8(..5), "labels": { "app": app } });
        if id == 0 || rng.bool() {
            item["labels"]["team"] = json!(rng.u8(..2));
        }
        if id == 0 || rng.u8(..5) == 0 {
            item["labels"]["rack"] = rng.choice([json!(0), json!(1), json!([0, 1])]).unwrap();
        }
        if rng.u8(..8) > 0 {
            item["current"] = json!(rng.usize(..slot_count));
            item["pinned"] = json!(rng.u8(..10) == 0);
        }
        item
    };
    let items: Vec<_> = (0..5).map(item).collect();

    let all = rules();
    let chosen: Vec<_> = [&all[rule % all.len()]]
        .into_iter()
        .chain(rng.choice(&all).filter(|_| rng.bool()))
        .collect();
    let mut data = json!({ "problem": problem, "items": items, "slots": slots, "rules": chosen, "budget": rng.u8(..14) });
    match rng.u8(..5) {
        0 => data["budget"] = json!("min"),
        1 => {
            data["price"] = json!(rng.choice([0.25, 1.0]));
            data["allowance"] = json!(rng.u8(..3));
        }
        _ => {}
    }
    if let Some(objective) = objective {
        data["objective"] = json!(objective);
    }
    if objective == Some("balance") && rng.bool() {
        let tolerance = |&name| (name, json!(rng.choice(["0%", "20%", "50%"])));
        data["tolerance"] = resources.iter().map(tolerance).collect();
    }
    if problem == "assignment" {
        let value = |rng: &mut Rng| {
            if rng.u8(..8) == 0 {
                Value::Null
            } else {
                json!(rng.i8(-6..6))
            }
        };
        data["values"] = (0..items.len())
            .map(|_| (0..slot_count).map(|_| value(rng)).collect::<Value>())
            .collect();
        data["sense"] = json!("min");
        data["assign"] = json!(rng.choice(["all", "any"]));
    }
    data
}

fn rules_of(data: &mut Value) -> impl Iterator<Item = &mut Value> {
    data["rules"].as_array_mut().unwrap().iter_mut()
}

pub fn no_worse(data: &mut Value, _: &mut Rng) {
    rules_of(data).for_each(|rule| rule["strength"] = json!("no-worse"));
}

/// The first rule has one, and a second may.
pub fn penalised(data: &mut Value, rng: &mut Rng) {
    for (position, rule) in rules_of(data).enumerate() {
        if position == 0 || rng.bool() {
            rule["penalty"] = json!(rng.choice([0.0, 0.5, 1.0, 3.0, 20.0]));
        }
    }
}

/// The rules may bend too.
pub fn in_several_groups(data: &mut Value, rng: &mut Rng) {
    for item in &mut data["items"].as_array_mut().unwrap()[1..] {
        if rng.u8(..3) == 0 {
            let own = item["labels"]["app"].clone();
            item["labels"]["app"] = json!([own, if own == "c" { "a" } else { "c" }]);
        }
        if rng.u8(..8) == 0 {
            item["labels"]["team"] = json!([0, 1]);
        }
    }
    match rng.u8(..3) {
        0 => no_worse(data, rng),
        1 => penalised(data, rng),
        _ => {}
    }
}

/// The first two slots are one pool, and the others another.
pub fn pooled(data: &mut Value, rng: &mut Rng) {
    data["pool"] = json!("tier");
    for (position, slot) in data["slots"].as_array_mut().unwrap().iter_mut().enumerate() {
        slot["labels"]["tier"] = json!(position / 2);
    }
    let pools = data["slots"].as_array().unwrap().len().div_ceil(2);
    for item in data["items"].as_array_mut().unwrap() {
        if item["current"].is_null() {
            item["labels"]["tier"] = json!(rng.usize(..pools));
        }
    }
}
