//! How far a plan breaks each rule, straight from the manual's definitions.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::judge::{Cluster, Plan, placed};

/// The size of each breach, by where it is.
type Breaches = BTreeMap<String, f64>;

impl Cluster {
    pub fn obeys(&self, rule: &Value, plan: &Plan) -> bool {
        let today: Plan = (0..plan.len()).map(|item| self.home(item)).collect();
        let excused = if rule["strength"] == "no-worse" {
            self.breaches(rule, &today)
        } else {
            Breaches::new()
        };
        let is_excused =
            |(place, size): (String, f64)| excused.get(&place).is_some_and(|&most| size <= most);
        !rule["penalty"].is_null() || self.breaches(rule, plan).into_iter().all(is_excused)
    }

    pub fn penalties(&self, plan: &Plan) -> f64 {
        let of_rule = |rule: &Value| {
            Some(rule["penalty"].as_f64()? * self.breaches(rule, plan).values().sum::<f64>())
        };
        self.rules().filter_map(of_rule).sum()
    }

    pub fn groups_of(&self, rule: &Value, item: usize) -> Vec<&Value> {
        match &self.items[item]["labels"][rule["group"].as_str().unwrap_or("")] {
            Value::Null => Vec::new(),
            Value::Array(several) => several.iter().collect(),
            one => vec![one],
        }
    }

    fn breaches(&self, rule: &Value, plan: &Plan) -> Breaches {
        let domain = |slot: usize| {
            if rule["across"].is_null() {
                slot
            } else {
                slot % 2
            }
        };
        let domains: BTreeSet<_> = (0..self.slots.len()).map(domain).collect();
        let all = (0..plan.len()).flat_map(|item| self.groups_of(rule, item));
        let groups: BTreeMap<_, _> = all.map(|it| (it.to_string(), it)).collect();
        let is_in = |item: usize, group: &Value| self.groups_of(rule, item).contains(&group);
        let count = |group: &Value, place: usize| {
            placed(plan)
                .filter(|&(item, slot)| is_in(item, group) && domain(slot) == place)
                .count() as f64
        };
        let outside_the_largest =
            |parts: Vec<f64>| parts.iter().sum::<f64>() - parts.into_iter().fold(0.0, f64::max);
        let movers = || (0..plan.len()).filter(|&item| plan[item] != self.home(item));

        let mut breaches = Breaches::new();
        let mut add =
            |place: String, size: f64| breaches.extend((size > 0.0).then_some((place, size)));
        match rule["rule"].as_str().unwrap() {
            "spread" => {
                for group in groups.values() {
                    let size = (0..plan.len()).filter(|&it| is_in(it, group)).count();
                    let (most, least) = self.spread_limits(rule, group, size);
                    domains.iter().for_each(|&it| {
                        add(format!("{group} in {it}"), count(group, it) - most as f64)
                    });
                    add(
                        format!("{group} in too few"),
                        least as f64
                            - domains.iter().filter(|&&it| count(group, it) > 0.0).count() as f64,
                    );
                    let live: BTreeSet<_> = self.live_slots().map(domain).collect();
                    let counts: Vec<_> = live.into_iter().map(|it| count(group, it)).collect();
                    add(format!("{group} is skewed"), skew(rule, &counts));
                }
            }
            "together" => groups.values().for_each(|group| {
                add(
                    group.to_string(),
                    outside_the_largest(domains.iter().map(|&it| count(group, it)).collect()),
                )
            }),
            "exclusive" => domains.iter().for_each(|&place| {
                add(
                    place.to_string(),
                    outside_the_largest(groups.values().map(|it| count(it, place)).collect()),
                )
            }),
            "needs" => {
                for pair in rule["pairs"].as_array().unwrap() {
                    let lacking = domains.iter().filter(|&&it| count(&pair[1], it) == 0.0);
                    lacking.for_each(|&it| add(format!("{pair} in {it}"), count(&pair[0], it)));
                }
            }
            "apart" | "near" => self
                .strains(rule, plan)
                .into_iter()
                .enumerate()
                .for_each(|(link, size)| add(link.to_string(), size)),
            "match" => {
                for (item, slot) in placed(plan) {
                    let wanted = self.items[item]["labels"]["rack"].as_u64();
                    add(
                        format!("{item} in {slot}"),
                        wanted.is_some_and(|rack| rack as usize != slot % 2).into(),
                    );
                }
            }
            "moves" if rule["per"].is_null() => groups.values().for_each(|group| {
                add(
                    group.to_string(),
                    movers().filter(|&it| is_in(it, group)).count() as f64 - 1.0,
                )
            }),
            "moves" => {
                let end = |item: usize| {
                    if rule["per"] == "source" {
                        self.home(item)
                    } else {
                        plan[item]
                    }
                };
                domains.iter().for_each(|&slot| {
                    add(
                        slot.to_string(),
                        movers().filter(|&it| end(it) == Some(slot)).count() as f64 - 1.0,
                    )
                });
            }
            _ => {
                for slot in domains {
                    let left: f64 = movers()
                        .filter(|&it| self.home(it) == Some(slot))
                        .map(|it| self.size(it, "cpu"))
                        .sum();
                    let most = self.figure(slot, "capacity", "cpu").unwrap_or(f64::MAX);
                    add(slot.to_string(), self.load(plan, slot, "cpu") + left - most);
                }
            }
        }
        breaches
    }
}

/// By how much the fullest and the emptiest differ too much. A penalty counts instead the items by which
/// the counts lie outside the nearest window of that width.
fn skew(rule: &Value, counts: &[f64]) -> f64 {
    let Some(width) = rule["skew"].as_f64() else {
        return 0.0;
    };
    let each = || counts.iter().copied();
    let outside = |start: f64| {
        each()
            .map(|it| (start - it).max(it - start - width).max(0.0))
            .sum()
    };
    match rule["penalty"].is_null() {
        true => each().fold(0.0, f64::max) - each().fold(f64::MAX, f64::min) - width,
        false => (0..6)
            .map(|start| outside(start.into()))
            .fold(f64::MAX, f64::min),
    }
}
