//! Rollouts on tight clusters, against a search through every wave from every placement.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::{Value, json};

use super::judge::{Cluster, Plan};
use crate::run::Folder;

/// The most changes, moves on a slot, and cost.
type Limits = [Option<i64>; 3];
const FLAGS: [&str; 3] = ["--wave-changes", "--per-slot", "--wave-budget"];

struct Way<'a> {
    cluster: &'a Cluster,
    start: Plan,
    plan: Plan,
    limits: Limits,
}

impl Way<'_> {
    fn rules(&self, name: &str) -> impl Iterator<Item = &Value> {
        self.cluster
            .rules()
            .filter(move |rule| rule["rule"] == name)
    }

    fn group(&self, rule: &Value, item: usize) -> Option<String> {
        self.cluster.data["items"][item]["labels"]
            .get(rule["group"].as_str().unwrap())
            .map(Value::to_string)
    }

    fn members(&self, rule: &Value, item: usize) -> Vec<usize> {
        let group = self.group(rule, item);
        (0..self.plan.len())
            .filter(|&it| group.is_some() && self.group(rule, it) == group)
            .collect()
    }

    fn cost(&self, from: &Plan, to: &Plan) -> i64 {
        let arrivals = (0..to.len()).filter(|&item| to[item].is_some() && to[item] != from[item]);
        arrivals
            .map(|item| {
                self.cluster.data["items"][item]["move_cost"]
                    .as_i64()
                    .unwrap()
            })
            .sum()
    }

    fn is_a_wave(&self, from: &Plan, to: &Plan) -> bool {
        let movers: Vec<_> = (0..to.len())
            .filter(|&item| from[item] != to[item])
            .collect();
        let on = |slot| {
            movers
                .iter()
                .filter(|&&item| [from[item], to[item]].contains(&Some(slot)))
                .count()
        };
        let used = [
            movers.len() as i64,
            (0..4).map(on).max().unwrap() as i64,
            self.cost(from, to),
        ];
        !movers.is_empty()
            && used
                .iter()
                .zip(self.limits)
                .all(|(&used, most)| most.is_none_or(|most| used <= most))
            && movers.iter().all(|&item| self.may_move(item, from, to))
            && self.breaches(to).is_subset(&self.breaches(from))
    }

    fn may_move(&self, item: usize, from: &Plan, to: &Plan) -> bool {
        let data = &self.cluster.data;
        let moves = |it: usize| from[it] != to[it];
        let may_arrive = |slot: usize| {
            let has_room = |resource: &str| {
                let size = |it: usize| data["items"][it]["size"][resource].as_i64().unwrap_or(0);
                let load: i64 = (0..to.len())
                    .filter(|&it| [from[it], to[it]].contains(&Some(slot)))
                    .map(size)
                    .sum();
                size(item) <= 0
                    || data["slots"][slot]["capacity"][resource]
                        .as_i64()
                        .is_none_or(|most| load <= most)
            };
            let matches = data["items"][item]["labels"]["rack"]
                .as_u64()
                .is_none_or(|rack| rack as usize == slot % 2);
            ["cpu", "ram"].into_iter().all(has_room)
                && data["slots"][slot]["accepts"] == true
                && (matches || self.rules("match").next().is_none())
                && (data["values"].is_null() || !data["values"][item][slot].is_null())
        };
        let moves_with_its_group = |rule: &Value| {
            let members = self.members(rule, item);
            let bound = || {
                members
                    .iter()
                    .copied()
                    .filter(|&it| self.start[it] != self.plan[it] && !self.goes_alone(rule, it))
            };
            members.len() <= 1
                || (to[item] == self.plan[item]
                    && (self.goes_alone(rule, item) || bound().all(moves)))
        };
        data["items"][item]["pinned"] != true
            && to[item].map_or(self.plan[item].is_none(), may_arrive)
            && self.rules("spread").all(|rule| {
                self.members(rule, item)
                    .into_iter()
                    .all(|it| it == item || !moves(it))
            })
            && self.rules("together").all(moves_with_its_group)
    }

    /// A move within a `together` domain, where `spread` keeps it from another of the group.
    fn goes_alone(&self, together: &Value, item: usize) -> bool {
        let peers: Vec<_> = self
            .members(together, item)
            .into_iter()
            .filter(|&it| it != item && self.start[it] != self.plan[it])
            .collect();
        domain(together, self.start[item]) == domain(together, self.plan[item])
            && self
                .rules("spread")
                .any(|rule| self.members(rule, item).iter().any(|it| peers.contains(it)))
    }

    fn breaches(&self, plan: &Plan) -> BTreeSet<String> {
        let mut breaches = BTreeSet::new();
        for rule in ["spread", "together", "exclusive"]
            .into_iter()
            .flat_map(|name| self.rules(name))
        {
            for item in (0..plan.len()).filter(|&it| self.group(rule, it).is_some()) {
                let members = self.members(rule, item);
                let domains: Vec<_> = members
                    .iter()
                    .filter_map(|&it| domain(rule, plan[it]))
                    .collect();
                let here = domain(rule, plan[item]);
                let reach = domains.iter().collect::<BTreeSet<_>>().len();
                let is_a_stranger = |it: usize| {
                    self.group(rule, it).is_some()
                        && !members.contains(&it)
                        && domain(rule, plan[it]) == here
                };
                let name =
                    &self.cluster.data["items"][item]["labels"][rule["group"].as_str().unwrap()];
                let (most, least) = self.cluster.spread_limits(rule, name, members.len());
                let (in_group, in_domain) = match rule["rule"].as_str().unwrap() {
                    "spread" => (
                        reach < least,
                        domains.iter().filter(|&&it| Some(it) == here).count() > most,
                    ),
                    "together" => (reach > 1, false),
                    _ => (false, here.is_some() && (0..plan.len()).any(is_a_stranger)),
                };
                let subject = if rule["rule"] == "spread" {
                    name
                } else {
                    &Value::Null
                };
                breaches.extend(in_group.then(|| format!("{rule} {name}")));
                breaches.extend(in_domain.then(|| format!("{rule} {subject} {here:?}")));
            }
        }
        breaches
    }

    fn fewest_waves(&self, may_park: bool) -> Option<usize> {
        let slots = self.cluster.data["slots"].as_array().unwrap().len();
        let mut unreached = vec![Plan::new()];
        for (&start, &end) in self.start.iter().zip(&self.plan) {
            let places: BTreeSet<_> = (0..slots)
                .filter(|_| may_park)
                .map(Some)
                .chain([start, end])
                .collect();
            unreached = unreached
                .iter()
                .flat_map(|plan| {
                    places
                        .iter()
                        .map(move |&place| [&plan[..], &[place]].concat())
                })
                .collect();
        }
        let goes_on = |from: &Plan, to: &Plan| {
            may_park || (0..to.len()).all(|it| to[it] == from[it] || to[it] == self.plan[it])
        };
        let mut layer = vec![self.start.clone()];
        let mut waves = 0;
        while !layer.contains(&self.plan) {
            if layer.is_empty() {
                return None;
            }
            waves += 1;
            if layer.iter().any(|from| self.is_a_wave(from, &self.plan)) {
                break;
            }
            let next;
            (next, unreached) = unreached.into_iter().partition(|to| {
                layer
                    .iter()
                    .any(|from| goes_on(from, to) && self.is_a_wave(from, to))
            });
            layer = next;
        }
        Some(waves)
    }

    /// Returns what the waves cost.
    fn replay<'m>(&self, waves: impl Iterator<Item = Vec<&'m Value>>) -> i64 {
        let index = |id: &Value| id.as_str().map(|id| id.parse::<usize>().unwrap());
        let mut now = self.start.clone();
        let mut spent = 0;
        for moves in waves {
            let mut next = now.clone();
            for one in &moves {
                let item = index(&one["item"]).unwrap();
                assert_eq!(
                    std::mem::replace(&mut next[item], index(&one["to"])),
                    index(&one["from"])
                );
            }
            assert!(self.is_a_wave(&now, &next), "{now:?} to {next:?}");
            assert_eq!(
                moves
                    .iter()
                    .map(|it| it["cost"].as_i64().unwrap())
                    .sum::<i64>(),
                self.cost(&now, &next)
            );
            spent += self.cost(&now, &next);
            now = next;
        }
        assert_eq!(now, self.plan);
        spent
    }
}

fn domain(rule: &Value, slot: Option<usize>) -> Option<usize> {
    slot.map(|slot| {
        if rule["across"].is_null() {
            slot
        } else {
            slot % 2
        }
    })
}

/// The cluster with no more room than today's placement or the plan needs, but for a little.
fn tightened(cluster: &Cluster, plans: [&Plan; 2], rng: &mut Rng) -> Cluster {
    let mut data = cluster.data.clone();
    for (position, slot) in data["slots"].as_array_mut().unwrap().iter_mut().enumerate() {
        let capacities = slot
            .get_mut("capacity")
            .and_then(Value::as_object_mut)
            .into_iter()
            .flatten();
        for (resource, capacity) in capacities.filter(|(_, capacity)| **capacity != 0) {
            let load = plans.map(|plan| cluster.load(plan, position, resource) as i64);
            *capacity = json!(load[0].max(load[1]).max(1) + rng.i64(0..5));
        }
    }
    data["rules"]
        .as_array_mut()
        .unwrap()
        .retain(|rule| rule["rule"] != "transient");
    Cluster::new(data)
}

pub fn rolled_out(cluster: &Cluster, rng: &mut Rng) {
    let Some(plan) = rng.choice(
        cluster
            .plans()
            .filter(|it| cluster.is_valid_as_a_goal(it))
            .collect::<Vec<_>>(),
    ) else {
        return;
    };
    let start: Plan = (0..plan.len()).map(|item| cluster.home(item)).collect();
    let cluster = &tightened(cluster, [&start, &plan], rng);
    let limits = [1..4, 1..4, 3..8].map(|range| (rng.u8(..3) == 0).then(|| rng.i64(range)));
    let flags: String = FLAGS
        .iter()
        .zip(limits)
        .filter_map(|(flag, most)| Some(format!(" {flag} {}", most?)))
        .collect();
    let folder = Folder::new()
        .with("cluster.json", cluster.data.to_string())
        .with("plan.json", cluster.listing(&plan).to_string());
    let output = folder.run(&format!(
        "rollout cluster.json --solution plan.json --json{flags}"
    ));
    println!("{} {flags} {}", cluster.data, output.stdout);
    let result = output.json();
    let way = Way {
        cluster,
        start,
        plan,
        limits,
    };

    let own = way.fewest_waves(false);
    let Some(fewest) = own.or_else(|| way.fewest_waves(true)) else {
        assert_eq!(
            (output.code, result["status"].as_str()),
            (3, Some("infeasible"))
        );
        let least = &result["least_limits"];
        let limits = ["wave_changes", "per_slot", "wave_budget"].map(|key| least[key].as_i64());
        assert_eq!(
            Way { limits, ..way }.fewest_waves(true).is_some(),
            !least.is_null()
        );
        return;
    };
    let waves = result["waves"].as_array().unwrap();
    assert_eq!(
        (waves.len(), result["status"].as_str()),
        (fewest, Some("optimal"))
    );
    let spent = way.replay(
        waves
            .iter()
            .map(|wave| wave["moves"].as_array().unwrap().iter().collect()),
    );
    assert_eq!(result["extra_cost"], spent - cluster.cost(&way.plan));
    assert!(own.is_none() || result["extra_cost"] == 0);
}

/// `solve` has waves just where its own moves have an order.
pub fn ordered(cluster: &Cluster, rng: &mut Rng) {
    let start: Plan = (0..5).map(|item| cluster.home(item)).collect();
    let cluster = &tightened(cluster, [&start, &start], rng);
    let output = crate::run::pipe(
        cluster.data.to_string(),
        "solve - --json --no-goal --budget none",
    );
    let result = output.json();
    let Some(moves) = result["moves"].as_array() else {
        return;
    };
    let way = Way {
        cluster,
        start,
        plan: cluster.plan(&result["solution"]),
        limits: [None; 3],
    };
    let has_an_order = way.fewest_waves(false).is_some();
    assert_eq!(
        output.stderr.contains("no safe order"),
        !has_an_order,
        "{} {result}",
        cluster.data
    );
    assert!(moves.iter().all(|it| it["wave"].is_null() != has_an_order));
    if has_an_order {
        way.replay(
            moves
                .chunk_by(|a, b| a["wave"] == b["wave"])
                .map(|wave| wave.iter().collect()),
        );
    }
}

/// The waves of the best plan reach it, and no two items of a spread group move at once.
pub fn replayed(cluster: &Cluster) {
    let output = crate::run::pipe(cluster.data.to_string(), "rollout - --json --budget none");
    assert!([0, 3, 4].contains(&output.code), "{}", output.stderr);
    let result = output.json();
    let Some(waves) = result["waves"].as_array() else {
        return;
    };
    let index = |id: &Value| id.as_str().map(|id| id.parse::<usize>().unwrap());
    let mut now: Plan = (0..5).map(|item| cluster.home(item)).collect();
    for moves in waves.iter().map(|wave| wave["moves"].as_array().unwrap()) {
        let items: Vec<_> = moves.iter().map(|it| index(&it["item"]).unwrap()).collect();
        items
            .iter()
            .zip(moves)
            .for_each(|(&item, one)| now[item] = index(&one["to"]));
        for rule in cluster
            .rules()
            .filter(|it| it["rule"] == "spread" && it["penalty"].is_null())
        {
            let groups: Vec<_> = items
                .iter()
                .flat_map(|&it| cluster.groups_of(rule, it))
                .map(Value::to_string)
                .collect();
            assert_eq!(
                groups.iter().collect::<BTreeSet<_>>().len(),
                groups.len(),
                "{result}"
            );
        }
    }
    assert_eq!(now, cluster.plan(&result["solution"]));
}
