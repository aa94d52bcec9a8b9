//! An instance together with all of its feasible solutions.

use fastrand::Rng;
use serde_json::{Value, json};

/// A set of elements, a bit for each.
pub type Set = u64;

/// A figure in millionths, so that figures compare exactly.
pub type Figure = i64;

pub fn figure(number: &Value) -> Figure {
    (number.as_f64().unwrap_or_else(|| panic!("{number} is no number")) * 1e6).round() as Figure
}

pub fn number(figure: Figure) -> Value {
    json!(figure as f64 / 1e6)
}

pub fn members(set: Set) -> impl Iterator<Item = usize> + Clone {
    (0..64).filter(move |element| set >> element & 1 == 1)
}

/// Draws from small ranges, so that there are ties and zeros.
pub struct Dice {
    pub rng: Rng,
    unit: Figure,
}

impl Dice {
    /// Whole numbers, tenths, or 13-digit numbers that nearly tie.
    pub fn new(seed: u64) -> Self {
        Self { rng: Rng::with_seed(seed), unit: [1_000_000, 100_000, 1_000_000, 1_000_000_000_000][seed as usize % 4] }
    }

    pub fn is_huge(&self) -> bool {
        self.unit > 1_000_000
    }

    pub fn number(&mut self, low: i64, high: i64) -> Value {
        number(self.rng.i64(low..=high) * self.unit + if self.is_huge() { self.rng.i64(0..3) } else { 0 })
    }

    /// Mostly gives a row its own costs.
    pub fn priced(&mut self, mut row: Value) -> Value {
        for key in ["add_cost", "delete_cost"] {
            if self.rng.u8(..6) > 0 {
                row[key] = self.number(0, 4);
            }
        }
        row
    }
}

/// The first of `rows` that has `key`, or else `fallback`.
pub fn look_up(rows: &[&Value], key: &str, fallback: i64) -> Figure {
    rows.iter().find_map(|row| row.get(key)).map_or(fallback * 1_000_000, figure)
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
    /// `value` gives none for a candidate that is infeasible. `current` is drawn from the candidates.
    pub fn new(
        rng: &mut Rng,
        (mut data, names, sign): (Value, Vec<Value>, i64),
        candidates: &[Set],
        value: impl Fn(Set) -> Option<Figure>,
        cost: impl Fn(Set, Set) -> Figure,
    ) -> Self {
        let valued: Vec<_> = candidates.iter().filter_map(|&set| Some((set, value(set)?))).collect();
        let current = match rng.choice(&valued) {
            Some(&(set, _)) if rng.u8(..3) > 0 => set,
            _ => *rng.choice(candidates).unwrap(),
        };
        let score = |&(set, value): &(Set, Figure)| Scored { set, loss: sign * value, cost: cost(current, set) };
        data["current"] = members(current).map(|element| names[element].clone()).collect();
        let (feasible, candidates) = (valued.iter().map(score).collect(), candidates.to_vec());
        Self { feasible, candidates, data, names, sign, current, required: 0, forbidden: 0 }
    }

    pub fn with_pins_and_goal(mut self, rng: &mut Rng) -> Self {
        if !self.names.is_empty() && rng.u8(..3) == 0 {
            let mut some = || (0..rng.u8(..3)).fold(0, |set, _| set | 1 << rng.usize(..self.names.len()));
            (self.required, self.forbidden) = (some(), some());
            self.data["require"] = self.list(self.required);
            self.data["forbid"] = self.list(self.forbidden);
        }
        if let Some(goal) = rng.choice(&self.feasible).filter(|_| rng.u8(..3) == 0) {
            self.data["goal"] = self.list(goal.set);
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
        members(set).map(|element| self.names[element].clone()).collect()
    }

    pub fn set(&self, list: &Value) -> Set {
        let element = |name| self.names.iter().position(|known| known == name).unwrap();
        list.as_array().unwrap().iter().fold(0, |set, name| set | 1 << element(name))
    }

    /// Fails unless the list is a feasible solution.
    pub fn score(&self, list: &Value) -> Scored {
        let set = self.set(list);
        *self.feasible.iter().find(|it| it.set == set).unwrap_or_else(|| panic!("{list} is infeasible: {}", self.data))
    }

    /// The feasible solutions that obey `require` and `forbid`.
    pub fn pinned(&self) -> impl Iterator<Item = Scored> {
        self.feasible
            .iter()
            .copied()
            .filter(|it| it.set & self.required == self.required && it.set & self.forbidden == 0)
    }

    /// Those that `changes` allows too.
    pub fn allowed(&self, goal: Scored) -> impl Iterator<Item = Scored> {
        let frozen = if self.data["changes"] == "toward-goal" { !(self.current ^ goal.set) } else { 0 };
        self.pinned().filter(move |it| (it.set ^ self.current) & frozen == 0)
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
        self.data.get("budget").is_none_or(|budget| solution.cost <= figure(budget))
    }
}
