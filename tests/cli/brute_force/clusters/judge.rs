//! Scores a plan for a cluster, straight from the manual's definitions.

use std::collections::BTreeSet;

use serde_json::{Value, json};

/// Each item's slot.
pub type Plan = Vec<Option<usize>>;

pub struct Cluster {
    pub data: Value,
    pub items: Vec<Value>,
    pub slots: Vec<Value>,
    resources: Vec<String>,
}

impl Cluster {
    pub fn new(data: Value) -> Self {
        let list = |key: &str| data[key].as_array().unwrap().clone();
        let resources = data["items"][0]["size"]
            .as_object()
            .unwrap()
            .keys()
            .cloned()
            .collect();
        Self {
            items: list("items"),
            slots: list("slots"),
            resources,
            data,
        }
    }

    pub fn plans(&self) -> impl Iterator<Item = Plan> {
        let choices = self.slots.len() + usize::from(self.data["assign"] == "any");
        let slot = move |code: usize, item: usize| {
            Some(code / choices.pow(item as u32) % choices).filter(|&slot| slot < self.slots.len())
        };
        (0..choices.pow(self.items.len() as u32))
            .map(move |code| (0..self.items.len()).map(|item| slot(code, item)).collect())
    }

    pub fn plan(&self, listing: &Value) -> Plan {
        let mut plan = vec![None; self.items.len()];
        for pair in listing.as_array().unwrap() {
            let [item, slot]: [usize; 2] =
                [0, 1].map(|side| pair[side].as_str().unwrap().parse().unwrap());
            assert_eq!(plan[item].replace(slot), None);
        }
        plan
    }

    pub fn listing(&self, plan: &Plan) -> Value {
        placed(plan).map(|pair| json!(pair)).collect()
    }

    pub fn home(&self, item: usize) -> Option<usize> {
        self.items[item]["current"]
            .as_u64()
            .map(|slot| slot as usize)
    }

    pub fn size(&self, item: usize, resource: &str) -> f64 {
        self.items[item]["size"][resource].as_f64().unwrap()
    }

    pub fn load(&self, plan: &Plan, slot: usize, resource: &str) -> f64 {
        placed(plan)
            .filter(|pair| pair.1 == slot)
            .map(|(item, _)| self.size(item, resource))
            .sum()
    }

    pub fn figure(&self, slot: usize, key: &str, resource: &str) -> Option<f64> {
        self.slots[slot][key][resource].as_f64()
    }

    pub fn live_slots(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.slots.len()).filter(|&slot| {
            self.resources
                .iter()
                .all(|it| self.figure(slot, "capacity", it) != Some(0.0))
        })
    }

    pub fn cost(&self, plan: &Plan) -> i64 {
        let arrivals = placed(plan).filter(|&(item, slot)| self.home(item) != Some(slot));
        arrivals
            .map(|(item, _)| self.items[item]["move_cost"].as_i64().unwrap())
            .sum::<i64>()
            + self.cost_of_slots(plan)
    }

    pub fn net_loss(&self, plan: &Plan) -> f64 {
        let past = (self.cost(plan) - self.data["allowance"].as_i64().unwrap_or(0)).max(0);
        self.value(plan) + self.data["price"].as_f64().unwrap_or(0.0) * past as f64
    }

    pub fn value(&self, plan: &Plan) -> f64 {
        self.plain_value(plan) + self.penalties(plan)
    }

    fn pool_of_slot(&self, slot: usize) -> &Value {
        &self.slots[slot]["labels"]["tier"]
    }

    fn pool_of_item(&self, item: usize) -> &Value {
        self.home(item)
            .map_or(&self.items[item]["labels"]["tier"], |home| {
                self.pool_of_slot(home)
            })
    }

    /// Its part of its pool's total, as a numerator and a denominator.
    fn share(&self, slot: usize, resource: &str) -> (f64, f64) {
        let scale = |slot| self.figure(slot, "scale", resource).unwrap_or(1.0);
        let pool = self.pool_of_slot(slot);
        let items = (0..self.items.len()).filter(|&it| self.pool_of_item(it) == pool);
        let scales = self
            .live_slots()
            .filter(|&it| self.pool_of_slot(it) == pool)
            .map(scale);
        match self.live_slots().any(|it| it == slot) {
            true => (
                items.map(|it| self.size(it, resource)).sum::<f64>() * scale(slot),
                scales.sum(),
            ),
            false => (0.0, 1.0),
        }
    }

    fn plain_value(&self, plan: &Plan) -> f64 {
        let each = self
            .resources
            .iter()
            .map(|resource| self.balance(plan, resource));
        match self.data["problem"].as_str().unwrap() {
            "assignment" => self.value_of_assignment(plan),
            "bin-packing" => {
                let in_use = (0..self.slots.len()).filter(|&slot| plan.contains(&Some(slot)));
                in_use
                    .map(|slot| self.slots[slot]["weight"].as_f64().unwrap())
                    .sum()
            }
            _ if self.data["objective"] == "excess" => each.sum(),
            _ if self.data["objective"] == "balance" => {
                (each.sum::<f64>() * 1e6 - 1e-4).ceil() / 1e6
            }
            _ => each.fold(0.0, f64::max),
        }
    }

    fn balance(&self, plan: &Plan, resource: &str) -> f64 {
        let load = |slot| self.load(plan, slot, resource);
        let scale = |slot| self.figure(slot, "scale", resource).unwrap_or(1.0);
        let live_scale: f64 = self.live_slots().map(scale).sum();
        let slots = 0..self.slots.len();
        match self.data["objective"].as_str().unwrap() {
            "peak" => slots
                .map(|slot| load(slot) / scale(slot))
                .fold(0.0, f64::max),
            "balance" => {
                let outside = |slot| self.outside_its_band(plan, slot, resource);
                let total: f64 = (0..self.items.len())
                    .map(|it| self.size(it, resource))
                    .sum();
                100.0 * slots.map(outside).sum::<f64>() / total.max(1.0)
            }
            "even" => {
                let mean = |slot| {
                    let pool = || {
                        self.live_slots()
                            .filter(move |&it| self.pool_of_slot(it) == self.pool_of_slot(slot))
                    };
                    pool().map(load).sum::<f64>() / pool().map(scale).sum::<f64>()
                };
                let square = |slot| scale(slot) * (load(slot) / scale(slot) - mean(slot)).powi(2);
                (self.live_slots().map(square).sum::<f64>() / live_scale).sqrt()
            }
            _ => {
                let total: f64 = slots.clone().map(load).sum();
                let share = |slot| {
                    self.live_slots()
                        .find(|&it| it == slot)
                        .map_or(0.0, |_| (total * scale(slot) / live_scale).ceil())
                };
                slots
                    .map(|slot| {
                        (load(slot) - self.figure(slot, "target", resource).unwrap_or(share(slot)))
                            .max(0.0)
                    })
                    .sum()
            }
        }
    }

    fn outside_its_band(&self, plan: &Plan, slot: usize, resource: &str) -> f64 {
        let percent = self.data["tolerance"][resource]
            .as_str()
            .map_or(5.0, |it| it.trim_end_matches('%').parse().unwrap());
        let ((part, whole), load) = (self.share(slot, resource), self.load(plan, slot, resource));
        let [low, high] = [100.0 - percent, 100.0 + percent].map(|it| part * it / (100.0 * whole));
        (low.floor() - load).max(load - high.ceil()).max(0.0)
    }

    pub fn is_valid(&self, plan: &Plan) -> bool {
        self.is_valid_as_a_goal(plan) && self.rules().all(|rule| self.obeys(rule, plan))
    }

    pub fn is_valid_as_a_goal(&self, plan: &Plan) -> bool {
        let may_be_there = |(item, slot): (usize, usize)| {
            let is_allowed =
                !self.data["values"].is_array() || !self.data["values"][item][slot].is_null();
            is_allowed
                && self.pool_of_item(item) == self.pool_of_slot(slot)
                && (self.slots[slot]["accepts"] == true || self.home(item) == Some(slot))
        };
        let keeps_its_pin =
            |item: usize| self.items[item]["pinned"] != true || plan[item] == self.home(item);
        let is_in_range = |slot: usize, resource: &str| {
            let load = self.load(plan, slot, resource);
            let may_be_idle =
                self.data["problem"] == "bin-packing" || !self.slots[slot]["fixed_cost"].is_null();
            let is_idle = may_be_idle && !plan.contains(&Some(slot));
            let has_band =
                self.data["problem"] == "assignment" && !self.data["tolerance"].is_null();
            (!has_band || self.outside_its_band(plan, slot, resource) == 0.0)
                && self
                    .figure(slot, "capacity", resource)
                    .is_none_or(|most| load <= most)
                && self
                    .figure(slot, "minimum", resource)
                    .is_none_or(|least| is_idle || load >= least)
        };
        placed(plan).all(may_be_there)
            && (0..self.items.len()).all(keeps_its_pin)
            && (0..self.slots.len())
                .all(|slot| self.resources.iter().all(|it| is_in_range(slot, it)))
            && self
                .rules()
                .filter(|rule| rule["rule"] != "moves")
                .all(|rule| self.obeys(rule, plan))
    }

    pub fn rules(&self) -> impl Iterator<Item = &Value> {
        self.data["rules"].as_array().unwrap().iter()
    }

    /// The most of a group in a domain, and its fewest domains.
    pub fn spread_limits(&self, rule: &Value, name: &Value, size: usize) -> (usize, usize) {
        let domain = |slot: usize| {
            if rule["across"].is_null() {
                slot
            } else {
                slot % 2
            }
        };
        let live: BTreeSet<_> = self.live_slots().map(domain).collect();
        let most = match &rule["max"] {
            Value::Null if rule["min_domains"].is_null() && rule["skew"].is_null() => 1,
            Value::Number(most) => most.as_u64().unwrap() as usize,
            Value::String(_) => size.div_ceil(live.len()),
            table => table[name.as_str().unwrap_or("")]
                .as_u64()
                .map_or(size, |most| most as usize),
        };
        (
            most,
            rule["min_domains"]
                .as_u64()
                .map_or(0, |least| size.min(least as usize)),
        )
    }
}

pub fn placed(plan: &Plan) -> impl Iterator<Item = (usize, usize)> {
    plan.iter()
        .enumerate()
        .filter_map(|(item, slot)| Some((item, (*slot)?)))
}
