//! Tiny clusters of copies with a leader each: the best plan, and waves that could be carried out.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::{Value, json};

use super::seeds;
use crate::run::{pipe, solve};

const SLOTS: usize = 4;
const GROUPS: usize = 3;
const COPIES: usize = 2;

/// Each group's slots, the leader's first.
type Lists = Vec<Vec<usize>>;

struct Copies {
    today: Lists,
    sizes: Vec<i64>,
    capacity: i64,
    /// The last slot may be drained, and then down too.
    is_drained: bool,
    is_down: bool,
    has_racks: bool,
    objective: &'static str,
}

impl Copies {
    fn invent(rng: &mut Rng) -> Self {
        let list = |_| {
            let mut slots: Vec<_> = (0..SLOTS).collect();
            rng.shuffle(&mut slots);
            slots[..rng.choice([1, 2, 2, 2, 3]).unwrap()].to_vec()
        };
        let today = (0..GROUPS).map(list).collect();
        let is_drained = rng.bool();
        Self {
            today,
            sizes: (0..GROUPS).map(|_| rng.i64(1..9)).collect(),
            capacity: rng.i64(12..30),
            is_drained,
            is_down: is_drained && rng.bool(),
            has_racks: rng.bool(),
            objective: rng
                .choice(["balance", "balance", "peak", "excess"])
                .unwrap(),
        }
    }

    fn instance(&self) -> Value {
        let slot = |id: usize| match id + 1 == SLOTS && self.is_drained {
            true => {
                json!({ "id": id, "capacity": 0, "down": self.is_down, "labels": { "rack": id % 2 } })
            }
            false => {
                json!({ "id": id, "capacity": { "disk": self.capacity, "leaders": "inf" }, "labels": { "rack": id % 2 } })
            }
        };
        let (mut items, mut surplus) = (Vec::new(), Vec::new());
        for (group, list) in self.today.iter().enumerate() {
            for rank in 0..list.len().max(COPIES) {
                let (id, size) = (
                    format!("{group}/{rank}"),
                    json!({ "disk": self.sizes[group], "leaders": u8::from(rank == 0) }),
                );
                match rank < COPIES {
                    true => items.push(json!({ "id": id, "size": size, "move_cost": self.sizes[group], "current": list.get(rank), "labels": { "part": group } })),
                    false => surplus.push(json!({ "id": id, "size": size, "group": group, "slot": list[rank] })),
                }
            }
        }
        let rules = Vec::from_iter(
            self.has_racks
                .then(|| json!({ "rule": "spread", "group": "part", "across": "rack" })),
        );
        let slots: Vec<_> = (0..SLOTS).map(slot).collect();
        json!({ "problem": "load-balance", "objective": self.objective, "copies": "part", "items": items, "surplus": surplus, "slots": slots, "rules": rules })
    }

    fn live_slots(&self) -> usize {
        SLOTS - usize::from(self.is_drained)
    }

    fn disk(&self, plan: &Lists, slot: usize) -> i64 {
        plan.iter()
            .zip(&self.sizes)
            .filter(|it| it.0.contains(&slot))
            .map(|it| it.1)
            .sum()
    }

    fn plans(&self) -> impl Iterator<Item = Lists> {
        let live = self.live_slots();
        let digit = move |code: usize, place: usize| code / live.pow(place as u32) % live;
        let plan = move |code| -> Lists {
            (0..GROUPS)
                .map(|group| {
                    (0..COPIES)
                        .map(|rank| digit(code, group * COPIES + rank))
                        .collect()
                })
                .collect()
        };
        let is_apart = |list: &Vec<usize>| {
            list[0] != list[1] && (!self.has_racks || list[0] % 2 != list[1] % 2)
        };
        let is_valid = move |plan: &Lists| {
            plan.iter().all(is_apart)
                && (0..live).all(|slot| self.disk(plan, slot) <= self.capacity)
        };
        (0..live.pow((GROUPS * COPIES) as u32))
            .map(plan)
            .filter(is_valid)
    }

    /// The value in millionths, and the cost.
    fn rank(&self, plan: &Lists) -> (i64, i64) {
        let slots = || 0..self.live_slots();
        let disks: Vec<_> = slots().map(|slot| self.disk(plan, slot) as f64).collect();
        let leaders = slots()
            .map(|slot| plan.iter().filter(|it| it[0] == slot).count() as f64)
            .collect();
        let of_resource = |loads: Vec<f64>| {
            let total: f64 = loads.iter().sum();
            let part = |percent: f64| total * percent / (100 * loads.len()) as f64;
            match self.objective {
                "peak" => loads.iter().copied().fold(0.0, f64::max),
                "excess" => loads
                    .iter()
                    .map(|it| (it - part(100.0).ceil()).max(0.0))
                    .sum(),
                _ => {
                    100.0 / total
                        * loads
                            .iter()
                            .map(|it| {
                                (part(95.0).floor() - it)
                                    .max(it - part(105.0).ceil())
                                    .max(0.0)
                            })
                            .sum::<f64>()
                }
            }
        };
        let [disk, leaders] = [disks, leaders].map(of_resource);
        let value = if self.objective == "peak" {
            disk.max(leaders)
        } else {
            disk + leaders
        };
        let copied = |group: usize| {
            plan[group]
                .iter()
                .filter(|it| !self.today[group].contains(it))
                .count() as i64
                * self.sizes[group]
        };
        (
            (value * 1e6 - 1e-4).ceil() as i64,
            (0..GROUPS).map(copied).sum(),
        )
    }
}

fn number(id: &Value) -> Option<usize> {
    id.as_str().map(|it| it.parse().unwrap())
}

fn group_and_rank(id: &Value) -> (usize, usize) {
    let (group, rank) = id.as_str().unwrap().split_once('/').unwrap();
    (group.parse().unwrap(), rank.parse().unwrap())
}

fn lists_of(solution: &Value) -> Lists {
    let pairs = solution.as_array().unwrap().chunks(COPIES);
    pairs
        .map(|list| list.iter().map(|pair| number(&pair[1]).unwrap()).collect())
        .collect()
}

#[test]
fn only_a_new_copy_has_a_cost() {
    for seed in 0..2 * seeds() {
        let rng = &mut Rng::with_seed(seed);
        let cluster = Copies::invent(rng);
        let budget = rng.i64(0..30);
        let best = cluster
            .plans()
            .map(|it| cluster.rank(&it))
            .filter(|it| it.1 <= budget)
            .min();
        let result = solve(cluster.instance(), &format!("--budget {budget}"));
        println!("{} {result}", cluster.instance());
        assert_eq!(
            result["status"],
            if best.is_some() {
                "optimal"
            } else {
                "infeasible"
            }
        );
        if let Some((value, cost)) = best {
            assert_eq!(cluster.rank(&lists_of(&result["solution"])), (value, cost));
            assert_eq!(
                (
                    crate::brute_force::case::figure(&result["value"]),
                    &result["cost"]
                ),
                (value, &json!(cost))
            );
        }
    }
}

#[test]
fn waves_copy_from_a_live_slot_into_free_room_and_keep_the_other_copies() {
    let mut replayed = 0;
    for seed in 0..2 * seeds() {
        let rng = &mut Rng::with_seed(seed);
        let cluster = Copies::invent(rng);
        let (per_slot, most_changes) = (rng.usize(1..4), rng.usize(1..5));
        let output = pipe(
            cluster.instance().to_string(),
            &format!("rollout - --json --per-slot {per_slot} --wave-changes {most_changes}"),
        );
        println!("{} {} {}", cluster.instance(), output.stdout, output.stderr);
        let result = output.json();
        let Some(waves) = result["waves"].as_array() else {
            continue;
        };
        let is_up = |slot: &usize| !(cluster.is_down && slot + 1 == SLOTS);
        let padded = |list: &Vec<usize>| {
            (0..=COPIES)
                .map(|rank| list.get(rank).copied())
                .collect::<Vec<_>>()
        };
        let mut now: Vec<_> = cluster.today.iter().map(padded).collect();
        let lists = |all: &[Vec<Option<usize>>]| -> Lists {
            all.iter()
                .map(|it| it.iter().flatten().copied().collect())
                .collect()
        };
        for wave in waves {
            let before = lists(&now);
            for one in wave["moves"].as_array().unwrap() {
                let (group, rank) = group_and_rank(&one["item"]);
                assert_eq!(
                    std::mem::replace(&mut now[group][rank], number(&one["to"])),
                    number(&one["from"])
                );
            }
            let after = lists(&now);
            let (mut arrivals, mut cost) = ([0; SLOTS], 0);
            let mut during = before.clone();
            for group in 0..GROUPS {
                let new: Vec<_> = after[group]
                    .iter()
                    .filter(|it| !before[group].contains(it))
                    .collect();
                let lost = before[group]
                    .iter()
                    .filter(|it| is_up(it) && !after[group].contains(it))
                    .count();
                assert!(new.is_empty() || lost <= 1, "two live copies go at once");
                assert_eq!(
                    after[group].iter().collect::<BTreeSet<_>>().len(),
                    after[group].len()
                );
                assert!(after[group].len() >= before[group].len().min(COPIES));
                new.iter().for_each(|&&slot| arrivals[slot] += 1);
                cost += new.len() as i64 * cluster.sizes[group];
                during[group].extend(new);
            }
            assert_eq!(wave["cost"], cost);
            assert!((0..GROUPS).filter(|&it| before[it] != after[it]).count() <= most_changes);
            for slot in (0..SLOTS).filter(|&it| arrivals[it] > 0) {
                assert!(
                    slot < cluster.live_slots()
                        && arrivals[slot] <= per_slot
                        && cluster.disk(&during, slot) <= cluster.capacity
                );
            }
        }
        assert_eq!(lists(&now), lists_of(&result["solution"]));
        replayed += 1;
    }
    assert!(replayed > seeds(), "only {replayed} have a rollout");
}
