//! Problems whose elements are pairs of an item and a slot.

use serde_json::{Value, json};

use super::case::{Case, Dice, Figure, Set, change_cost, figure, look_up, members};

/// Items and slots with all their pairs, numbered item by item.
pub struct Grid {
    pub items: Vec<Value>,
    pub slots: Vec<Value>,
    /// Each pair's own row, where the instance has such rows.
    pub pairs: Vec<Value>,
}

impl Grid {
    pub fn new(dice: &mut Dice, items: usize, slots: usize) -> Self {
        Self {
            items: (0..items).map(|item| dice.priced(json!({ "id": format!("i{item}") }))).collect(),
            slots: (0..slots).map(|slot| json!({ "id": format!("s{slot}") })).collect(),
            pairs: vec![json!({}); items * slots],
        }
    }

    pub fn pair(&self, element: usize) -> (usize, usize) {
        (element / self.slots.len(), element % self.slots.len())
    }

    pub fn size(&self, element: usize) -> Figure {
        look_up(&[&self.pairs[element], &self.items[self.pair(element).0]], "size", 1)
    }

    pub fn load(&self, set: Set, slot: usize) -> Figure {
        members(set).filter(|&element| self.pair(element).1 == slot).map(|element| self.size(element)).sum()
    }

    pub fn places_all(&self, set: Set) -> bool {
        members(set).count() == self.items.len()
    }

    pub fn fits(&self, set: Set, default_capacity: i64) -> bool {
        (0..self.slots.len())
            .all(|slot| self.load(set, slot) <= look_up(&[&self.slots[slot]], "capacity", default_capacity))
    }

    /// Sometimes adds `move_costs`. The candidates are all ways to give each item at most one slot.
    pub fn case(&self, dice: &mut Dice, mut data: Value, sign: i64, value: impl Fn(Set) -> Option<Figure>) -> Case {
        let slots = self.slots.len();
        let moves: Option<Vec<Vec<_>>> = (dice.rng.u8(..3) == 0)
            .then(|| (0..slots).map(|_| (0..slots).map(|_| dice.number(0, 4)).collect()).collect());
        if let Some(moves) = &moves {
            data["move_costs"] = json!(moves);
        }
        let mut candidates = vec![0];
        for item in 0..self.items.len() {
            let extend = |&set: &Set| (0..slots).map(move |slot| set | 1 << (item * slots + slot)).chain([set]);
            candidates = candidates.iter().flat_map(extend).collect();
        }
        let name = |element| json!([self.items[self.pair(element).0]["id"], self.slots[self.pair(element).1]["id"]]);
        let cost = |from: Set, to| {
            change_cost(from, to, |element, key| {
                let (item, slot) = self.pair(element);
                let home = members(from).map(|held| self.pair(held)).find(|held| held.0 == item && key == "add_cost");
                let travel = moves.as_ref().zip(home).map_or(0, |(moves, home)| figure(&moves[home.1][slot]));
                travel + look_up(&[&self.pairs[element], &self.items[item]], key, i64::from(moves.is_none()))
            })
        };
        Case::new(&mut dice.rng, (data, (0..self.pairs.len()).map(name).collect(), sign), &candidates, value, cost)
    }
}

pub fn assignment(dice: &mut Dice) -> Case {
    assign(dice, false)
}

pub fn sized_assignment(dice: &mut Dice) -> Case {
    assign(dice, true)
}

fn assign(dice: &mut Dice, has_sizes: bool) -> Case {
    let (items, slots, as_matrix) = (dice.rng.usize(1..=5), dice.rng.usize(1..=4), dice.rng.bool());
    let mut grid = Grid::new(dice, items, slots);
    for element in 0..items * slots {
        let (item, slot) = grid.pair(element);
        if dice.rng.u8(..6) > 0 {
            let row =
                json!({ "item": grid.items[item]["id"], "slot": grid.slots[slot]["id"], "value": dice.number(-2, 9) });
            grid.pairs[element] = if as_matrix { row } else { dice.priced(row) };
            if has_sizes && (as_matrix || dice.rng.bool()) {
                grid.pairs[element]["size"] = dice.number(0, 5);
            }
        }
    }
    for slot in &mut grid.slots {
        slot["capacity"] = if has_sizes { dice.number(2, 9) } else { json!(dice.rng.u8(..4)) };
    }
    if has_sizes {
        grid.items.iter_mut().for_each(|item| item["size"] = dice.number(1, 4));
    }
    let (sense, sign) = dice.rng.choice([("min", 1), ("max", -1)]).unwrap();
    let assign = dice.rng.choice(["all", "any"]).unwrap();
    let mut data =
        json!({ "problem": "assignment", "sense": sense, "assign": assign, "items": grid.items, "slots": grid.slots });
    let matrix = |key: &str| {
        grid.pairs.chunks(slots).map(|row| row.iter().map(|pair| pair[key].clone()).collect::<Value>()).collect()
    };
    if as_matrix {
        data["values"] = matrix("value");
        data["sizes"] = if has_sizes { matrix("size") } else { Value::Null };
    } else {
        data["pairs"] = grid.pairs.iter().filter(|pair| pair.get("value").is_some()).rev().cloned().collect();
    }
    grid.case(dice, data, sign, |set| {
        let value = members(set).map(|element| grid.pairs[element].get("value").map(figure)).sum::<Option<Figure>>()?;
        (grid.fits(set, 1) && (assign == "any" || grid.places_all(set))).then_some(value)
    })
}
