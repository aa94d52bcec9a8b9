//! Links between items, positions, and slots with costs: how they are invented, and what they count.

use fastrand::Rng;
use serde_json::{Value, json};

use super::invent;
use super::judge::{Cluster, Plan, placed};

/// The first rule becomes `apart` or `near`. A second one stays, and both may bend.
pub fn linked(data: &mut Value, rng: &mut Rng) {
    let link = |_| {
        let from = rng.usize(..5);
        json!({ "from": from, "to": (from + rng.usize(1..5)) % 5, "weight": rng.choice([json!(null), json!(0), json!(2), json!(2.5)]) })
    };
    let links: Vec<_> = (0..4).map(link).collect();
    data["rules"][0] = json!({ "rule": rng.choice(["apart", "near"]), "links": links[..rng.usize(1..=4)], "across": rng.choice([None, None, Some("rack")]) });
    if rng.bool() {
        locate(data, "slots", rng.bool(), rng);
    }
    match rng.u8(..5) {
        0 => invent::no_worse(data, rng),
        1 | 2 => invent::penalised(data, rng),
        _ => {}
    }
}

/// Slots cost something to open and to close. An assignment gets some of its other keys too.
pub fn with_priced_slots(data: &mut Value, rng: &mut Rng) {
    if rng.u8(..3) == 0 {
        linked(data, rng);
    }
    let is_assignment = data["problem"] == "assignment";
    let mut fill = |key: &str, is_used: bool, rng: &mut Rng| {
        for slot in data["slots"]
            .as_array_mut()
            .unwrap()
            .iter_mut()
            .filter(|_| is_used)
        {
            slot[key] = json!(rng.u8(..6));
        }
    };
    fill("open_cost", rng.u8(..4) > 0, rng);
    fill("close_cost", !is_assignment || rng.bool(), rng);
    fill("fixed_cost", is_assignment && rng.bool(), rng);
    if is_assignment && rng.u8(..3) == 0 {
        fill("scale", true, rng);
        for slot in data["slots"].as_array_mut().unwrap() {
            slot["scale"] = json!({ "cpu": 1 + slot["scale"].as_u64().unwrap() % 2 });
        }
        data["tolerance"] = json!({ "cpu": rng.choice(["40%", "70%", "100%"]) });
        if data["items"][0]["size"]["ram"].is_number() {
            data["tolerance"]["ram"] = json!("100%");
            data["slots"]
                .as_array_mut()
                .unwrap()
                .iter_mut()
                .for_each(|it| it["scale"]["ram"] = json!(1));
        }
    }
    match rng.u8(..3) {
        0 if is_assignment => data["values"] = Value::Null,
        1 if is_assignment => {
            data["values"] = json!("distance");
            let is_on_the_globe = rng.bool();
            for list in ["items", "slots"] {
                locate(data, list, is_on_the_globe, rng);
            }
            data["items"]
                .as_array_mut()
                .unwrap()
                .iter_mut()
                .for_each(|it| it["weight"] = json!(rng.choice([None, Some(0), Some(3)])));
        }
        _ => {}
    }
}

/// On the plane, all lie on one line, so that distances are whole.
fn locate(data: &mut Value, list: &str, is_on_the_globe: bool, rng: &mut Rng) {
    for row in data[list].as_array_mut().unwrap() {
        let step = rng.i8(-2..=2);
        let keys = match is_on_the_globe {
            true => {
                json!({ "x": null, "y": null, "lat": 60.0 + rng.f64() / 20.0, "lon": 179.98 + f64::from(step) / 50.0 })
            }
            false => json!({ "x": 3 * step, "y": 4 * step, "lat": null, "lon": null }),
        };
        row.as_object_mut()
            .unwrap()
            .extend(keys.as_object().unwrap().clone());
    }
}

/// By the haversine formula, on the globe. None if a row has no position.
pub fn distance(from: &Value, to: &Value) -> Option<f64> {
    let both = |key: &str| from[key].as_f64().zip(to[key].as_f64());
    if let Some((x, y)) = both("x").zip(both("y")) {
        return Some((x.0 - x.1).hypot(y.0 - y.1));
    }
    let (lat, lon) = both("lat").zip(both("lon"))?;
    let haversine = |(a, b): (f64, f64)| ((a - b).to_radians() / 2.0).sin().powi(2);
    let central =
        haversine(lat) + lat.0.to_radians().cos() * lat.1.to_radians().cos() * haversine(lon);
    Some((2.0 * 6371.0088 * central.sqrt().asin() * 1e3).round() / 1e3)
}

impl Cluster {
    /// What each link of the rule counts.
    pub fn strains(&self, rule: &Value, plan: &Plan) -> Vec<f64> {
        let has_penalty = !rule["penalty"].is_null();
        let strain = |link: &Value| {
            let [from, to] = ["from", "to"].map(|end| plan[link[end].as_u64().unwrap() as usize]);
            let (from, to) = from.zip(to)?;
            let are_together = if rule["across"].is_null() {
                from == to
            } else {
                from % 2 == to % 2
            };
            let counts_distance = rule["rule"] == "near" && has_penalty && rule["across"].is_null();
            let length = distance(&self.slots[from], &self.slots[to]).filter(|_| counts_distance);
            let weight = link["weight"]
                .as_f64()
                .filter(|_| has_penalty)
                .unwrap_or(1.0);
            Some(weight * length.unwrap_or(f64::from(are_together == (rule["rule"] == "apart"))))
        };
        rule["links"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| strain(it).unwrap_or(0.0))
            .collect()
    }

    pub fn cost_of_slots(&self, plan: &Plan) -> i64 {
        let cost = |slot: usize| match (
            (0..plan.len()).any(|item| self.home(item) == Some(slot)),
            plan.contains(&Some(slot)),
        ) {
            (false, true) => self.slots[slot]["open_cost"].as_i64(),
            (true, false) => self.slots[slot]["close_cost"].as_i64(),
            _ => None,
        };
        (0..self.slots.len()).filter_map(cost).sum()
    }

    pub fn value_of_assignment(&self, plan: &Plan) -> f64 {
        let of_pair = |(item, slot): (usize, usize)| match &self.data["values"] {
            Value::String(_) => Some(
                self.items[item]["weight"].as_f64().unwrap_or(1.0)
                    * distance(&self.items[item], &self.slots[slot])?,
            ),
            values => values[item][slot].as_f64(),
        };
        let in_use = (0..self.slots.len()).filter(|&slot| plan.contains(&Some(slot)));
        placed(plan)
            .filter_map(of_pair)
            .chain(in_use.filter_map(|slot| self.slots[slot]["fixed_cost"].as_f64()))
            .sum()
    }
}
