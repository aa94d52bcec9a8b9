//! An instance together with all of its feasible solutions.

use fastrand::Rng;
use serde_json::{Value, json};

use super::dice::Dice;

/// A set of elements, a bit for each.
pub type Set = u64;

/// A figure in millionths, so that figures compare exactly.
pub type Figure = i64;

pub fn figure(number: &Value) -> Figure {
    (number
        .as_f64()
        .unwrap_or_else(|| panic!("{number} is no number"))
        * 1e6)
        .round() as Figure
}

pub fn number(figure: Figure) -> Value {
    json!(figure as f64 / 1e6)
}

pub fn members(set: Set) -> impl Iterator<Item = usize> + Clone {
    (0..64).filter(move |element| set >> element & 1 == 1)
}

/// The first of `rows` that has `key`, or else `fallback`.
pub fn look_up(rows: &[&Value], key: &str, fallback: i64) -> Figure {
    rows.iter()
        .find_map(|row| row.get(key))
        .map_or(fallback * 1_000_000, figure)
}

/// The cost of going from one set to another, given each element's costs by key.
pub fn change_cost(from: Set, to: Set, price: impl Fn(usize, &str) -> Figure) -> Figure {
    members(from & !to)
        .map(|it| price(it, "delete_cost"))
        .chain(members(to & !from).map(|it| price(it, "add_cost")))
        .sum()
}

#[derive(Clone, Copy, Debug)]
pub struct Scored {
    pub set: Set,
    /// The value, negated if it is maximised.
    pub loss: Figure,
    pub cost: Figure,
}

pub struct Case {
    pub data: Value,
    pub names: Vec<Value>,
    /// 1 to minimise, -1 to maximise.
    pub sign: i64,
    pub current: Set,
    pub feasible: Vec<Scored>,
    candidates: Vec<Set>,
    pub required: Set,
    pub forbidden: Set,
}

impl Case {
    /// `value` gives none for a candidate that is infeasible.
    /// `current` is drawn from the candidates.
    pub fn new(
        rng: &mut Rng,
        (data, names, sign): (Value, Vec<Value>, i64),
        candidates: &[Set],
        value: impl Fn(Set) -> Option<Figure>,
        cost: impl Fn(Set, Set) -> Figure,
    ) -> Self {
        let valued: Vec<_> = candidates
            .iter()
            .filter_map(|&set| Some((set, value(set)?)))
            .collect();
        let current = match rng.choice(&valued) {
            Some(&(set, _)) if rng.u8(..3) > 0 => set,
            _ => *rng.choice(candidates).unwrap(),
        };
        let score = |&(set, value): &(Set, Figure)| Scored {
            set,
            loss: sign * value,
            cost: cost(current, set),
        };
        let feasible = valued.iter().map(score).collect();
        let candidates = candidates.to_vec();
        let mut case = Self {
            feasible,
            candidates,
            data,
            names,
            sign,
            current,
            required: 0,
            forbidden: 0,
        };
        case.data["current"] = case.solution(current);
        case
    }

    /// Up to three side rules, each of which some candidate obeys. One in three is an equality.
    pub fn add_constraints(&mut self, dice: &mut Dice) {
        const ONE: Figure = 1_000_000;
        let mut constraints = Vec::new();
        for _ in 0..dice.rng.usize(1..=3) {
            let is_plain = dice.rng.u8(..3) == 0;
            let count = dice.rng.usize(5..=11);
            let chosen = dice.rng.choose_multiple(0..self.names.len(), count);
            let terms: Vec<_> = chosen
                .into_iter()
                .map(|element| (element, if is_plain { ONE } else { dice.coefficient() }))
                .collect();
            let sum = |set: Set| {
                terms
                    .iter()
                    .filter(|term| set >> term.0 & 1 == 1)
                    .map(|term| term.1)
                    .sum::<i64>()
            };
            let rng = &mut dice.rng;
            let witness = rng
                .choice(&self.feasible)
                .filter(|_| rng.bool())
                .map(|it| it.set);
            let reached = sum(witness.unwrap_or_else(|| self.random_candidate(rng)));
            let (min, max) = match rng.u8(..3) {
                0 => (Some(reached), reached),
                _ => (
                    rng.bool().then(|| reached - rng.i64(0..2) * ONE),
                    reached + rng.i64(0..2) * ONE,
                ),
            };
            let mut constraint = json!({ "min": min.map(number), "max": number(max) });
            if is_plain {
                constraint["elements"] = terms
                    .iter()
                    .map(|term| self.names[term.0].clone())
                    .collect();
            } else {
                constraint["terms"] = terms
                    .iter()
                    .map(|term| json!([self.names[term.0], number(term.1)]))
                    .collect();
            }
            self.feasible
                .retain(|it| (min.unwrap_or(i64::MIN)..=max).contains(&sum(it.set)));
            constraints.push(constraint);
        }
        self.data["constraints"] = json!(constraints);
    }

    /// Sometimes adds side rules, a cap on changes, pins, a goal and a budget.
    pub fn with_demands(mut self, dice: &mut Dice) -> Self {
        if self.data["constraints"].is_null() && dice.rng.u8(..4) == 0 {
            self.add_constraints(dice);
        }
        let rng = &mut dice.rng;
        if rng.u8(..5) == 0 {
            self.data["max_changes"] = json!(rng.u8(..5));
        }
        if !self.names.is_empty() && rng.u8(..3) == 0 {
            let mut some =
                || (0..rng.u8(..3)).fold(0, |set, _| set | 1 << rng.usize(..self.names.len()));
            let required = some();
            self.required |= required;
            self.forbidden = some();
            self.data["require"] = self.list(required);
            self.data["forbid"] = self.list(self.forbidden);
        }
        if let Some(goal) = rng.choice(&self.feasible).filter(|_| rng.u8(..3) == 0) {
            self.data["goal"] = self.solution(goal.set);
        }
        if rng.u8(..3) == 0 {
            self.data["proximity"] = json!("distance");
        }
        if rng.u8(..4) == 0 {
            self.data["changes"] = json!("toward-goal");
        }
        if let Some(affordable) = rng.choice(&self.feasible).filter(|_| rng.u8(..8) > 0) {
            self.data["budget"] = number(affordable.cost / rng.i64(1..=2));
        }
        self
    }

    pub fn random_candidate(&self, rng: &mut Rng) -> Set {
        *rng.choice(&self.candidates).unwrap()
    }

    pub fn list(&self, set: Set) -> Value {
        members(set)
            .map(|element| self.names[element].clone())
            .collect()
    }

    /// As `list`, but a ranking is written as its order.
    pub fn solution(&self, set: Set) -> Value {
        if self.data["problem"] != "ranking" {
            return self.list(set);
        }
        let mut order: Vec<_> = self.data["items"]
            .as_array()
            .unwrap()
            .iter()
            .map(Value::to_string)
            .collect();
        order.sort_by_key(|item| {
            members(set)
                .filter(|&pair| self.names[pair][1] == *item)
                .count()
        });
        json!(order)
    }

    /// An item that moves counts once.
    pub fn changes(&self, one: Set, other: Set) -> usize {
        let is_slotted =
            self.names.first().is_some_and(Value::is_array) && self.data["problem"] != "ranking";
        let subject = |element: usize| {
            if is_slotted {
                &self.names[element][0]
            } else {
                &self.names[element]
            }
        };
        let mut changed: Vec<_> = members(one ^ other).map(subject).collect();
        changed.dedup();
        changed.len()
    }

    pub fn is_within_cap(&self, set: Set) -> bool {
        self.data["max_changes"]
            .as_u64()
            .is_none_or(|most| self.changes(set, self.current) as u64 <= most)
    }

    pub fn set(&self, list: &Value) -> Set {
        if self.data["problem"] == "ranking" && list[0].is_string() {
            return *self
                .candidates
                .iter()
                .find(|&&set| self.solution(set) == *list)
                .unwrap();
        }
        let element = |name| self.names.iter().position(|known| known == name).unwrap();
        list.as_array()
            .unwrap()
            .iter()
            .fold(0, |set, name| set | 1 << element(name))
    }

    /// Fails unless the list is a feasible solution.
    pub fn score(&self, list: &Value) -> Scored {
        let set = self.set(list);
        *self
            .feasible
            .iter()
            .find(|it| it.set == set)
            .unwrap_or_else(|| panic!("{list} is infeasible: {}", self.data))
    }

    /// The feasible solutions that obey `require` and `forbid`.
    pub fn pinned(&self) -> impl Iterator<Item = Scored> {
        self.feasible
            .iter()
            .copied()
            .filter(|it| it.set & self.required == self.required && it.set & self.forbidden == 0)
    }

    /// Those that `changes` and `max_changes` allow too.
    pub fn allowed(&self, goal: Scored) -> impl Iterator<Item = Scored> {
        let frozen = if self.data["changes"] == "toward-goal" {
            !(self.current ^ goal.set)
        } else {
            0
        };
        self.pinned()
            .filter(move |it| (it.set ^ self.current) & frozen == 0 && self.is_within_cap(it.set))
    }

    pub fn by_distance(&self) -> bool {
        self.data["proximity"] == "distance"
    }

    pub fn proximity(&self, solution: Scored, goal: Scored) -> Figure {
        match self.by_distance() {
            true => Figure::from((solution.set ^ goal.set).count_ones()) * 1_000_000,
            false => (solution.loss - goal.loss).max(0),
        }
    }

    pub fn affords(&self, solution: &Scored) -> bool {
        self.data
            .get("budget")
            .is_none_or(|budget| solution.cost <= figure(budget))
    }
}
