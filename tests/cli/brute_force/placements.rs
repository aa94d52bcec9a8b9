//! Problems whose elements are pairs of an item and a slot.

use serde_json::{Value, json};

use super::case::{Case, Figure, Set, change_cost, figure, look_up, members};
use super::dice::Dice;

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
            items: (0..items)
                .map(|item| dice.priced(json!({ "id": format!("i{item}") })))
                .collect(),
            slots: (0..slots)
                .map(|slot| json!({ "id": format!("s{slot}") }))
                .collect(),
            pairs: vec![json!({}); items * slots],
        }
    }

    pub fn pair(&self, element: usize) -> (usize, usize) {
        (element / self.slots.len(), element % self.slots.len())
    }

    pub fn size(&self, element: usize) -> Figure {
        look_up(
            &[&self.pairs[element], &self.items[self.pair(element).0]],
            "size",
            1,
        )
    }

    pub fn load(&self, set: Set, slot: usize) -> Figure {
        members(set)
            .filter(|&element| self.pair(element).1 == slot)
            .map(|element| self.size(element))
            .sum()
    }

    pub fn places_all(&self, set: Set) -> bool {
        members(set).count() == self.items.len()
    }

    pub fn fits(&self, set: Set, default_capacity: i64) -> bool {
        (0..self.slots.len()).all(|slot| {
            self.load(set, slot) <= look_up(&[&self.slots[slot]], "capacity", default_capacity)
        })
    }

    /// Sometimes adds `move_costs`. The candidates are all ways to give each item at most one slot.
    pub fn case(
        &self,
        dice: &mut Dice,
        mut data: Value,
        sign: i64,
        value: impl Fn(Set) -> Option<Figure>,
    ) -> Case {
        let slots = self.slots.len();
        let moves: Option<Vec<Vec<_>>> = (dice.rng.u8(..3) == 0).then(|| {
            (0..slots)
                .map(|_| (0..slots).map(|_| dice.cost()).collect())
                .collect()
        });
        if let Some(moves) = &moves {
            data["move_costs"] = json!(moves);
        }
        let mut candidates = vec![0];
        for item in 0..self.items.len() {
            let extend = |&set: &Set| {
                (0..slots)
                    .map(move |slot| set | 1 << (item * slots + slot))
                    .chain([set])
            };
            candidates = candidates.iter().flat_map(extend).collect();
        }
        let name = |element| {
            json!([
                self.items[self.pair(element).0]["id"],
                self.slots[self.pair(element).1]["id"]
            ])
        };
        let of_slots = |from: Set, to: Set, key: &str| {
            let only_in_to =
                in_use(self, to).filter(|&slot| in_use(self, from).all(|it| it != slot));
            only_in_to
                .map(|slot| look_up(&[&self.slots[slot]], key, 0))
                .sum::<Figure>()
        };
        let cost = |from: Set, to| {
            of_slots(from, to, "open_cost")
                + of_slots(to, from, "close_cost")
                + change_cost(from, to, |element, key| {
                    let (item, slot) = self.pair(element);
                    let home = members(from)
                        .map(|held| self.pair(held))
                        .find(|held| held.0 == item && key == "add_cost");
                    let travel = moves
                        .as_ref()
                        .zip(home)
                        .map_or(0, |(moves, home)| figure(&moves[home.1][slot]));
                    travel
                        + look_up(
                            &[&self.pairs[element], &self.items[item]],
                            key,
                            i64::from(moves.is_none()),
                        )
                })
        };
        Case::new(
            &mut dice.rng,
            (data, (0..self.pairs.len()).map(name).collect(), sign),
            &candidates,
            value,
            cost,
        )
    }
}

pub fn assignment(dice: &mut Dice) -> Case {
    assign(dice, false, false)
}

pub fn sized_assignment(dice: &mut Dice) -> Case {
    assign(dice, true, false)
}

/// Slots have fixed costs, and costs of opening and closing.
pub fn depots(dice: &mut Dice) -> Case {
    assign(dice, true, true)
}

fn assign(dice: &mut Dice, has_sizes: bool, has_slot_costs: bool) -> Case {
    let items = dice.rng.usize(1..=5);
    let slots = dice.rng.usize(1..=4);
    let as_matrix = dice.rng.bool();
    let mut grid = Grid::new(dice, items, slots);
    for element in 0..items * slots {
        let (item, slot) = grid.pair(element);
        if dice.rng.u8(..6) > 0 {
            let row = json!({ "item": grid.items[item]["id"], "slot": grid.slots[slot]["id"], "value": dice.value(-2, 9) });
            grid.pairs[element] = if as_matrix { row } else { dice.priced(row) };
            if has_sizes && (as_matrix || dice.rng.bool()) {
                grid.pairs[element]["size"] = dice.size(0, 5);
            }
        }
    }
    for slot in &mut grid.slots {
        slot["capacity"] = if has_sizes {
            dice.size(2, 9)
        } else {
            json!(dice.rng.u8(..4))
        };
        if has_slot_costs {
            (slot["fixed_cost"], slot["open_cost"], slot["close_cost"]) =
                (dice.value(0, 6), dice.cost(), dice.cost());
        }
    }
    if has_sizes {
        for item in &mut grid.items {
            item["size"] = dice.size(1, 4);
        }
    }
    let (sense, sign) = dice.rng.choice([("min", 1), ("max", -1)]).unwrap();
    let assign = dice.rng.choice(["all", "any"]).unwrap();
    let mut data = json!({ "problem": "assignment", "sense": sense, "assign": assign, "items": grid.items, "slots": grid.slots });
    let matrix = |key: &str| {
        grid.pairs
            .chunks(slots)
            .map(|row| row.iter().map(|pair| pair[key].clone()).collect::<Value>())
            .collect()
    };
    if as_matrix {
        data["values"] = matrix("value");
        data["sizes"] = if has_sizes {
            matrix("size")
        } else {
            Value::Null
        };
    } else {
        data["pairs"] = grid
            .pairs
            .iter()
            .filter(|pair| pair.get("value").is_some())
            .rev()
            .cloned()
            .collect();
    }
    grid.case(dice, data, sign, |set| {
        let value = members(set)
            .map(|element| grid.pairs[element].get("value").map(figure))
            .sum::<Option<Figure>>()?;
        let fixed: Figure = in_use(&grid, set)
            .map(|slot| look_up(&[&grid.slots[slot]], "fixed_cost", 0))
            .sum();
        (grid.fits(set, 1) && (assign == "any" || grid.places_all(set)))
            .then_some(value + sign * fixed)
    })
}

fn packing(dice: &mut Dice) -> Grid {
    let items = dice.rng.usize(1..=5);
    let slots = dice.rng.usize(1..=3);
    let mut grid = Grid::new(dice, items, slots);
    for item in &mut grid.items {
        item["size"] = dice.size(0, 4);
    }
    for slot in &mut grid.slots {
        slot["capacity"] = dice.size(2, 9);
    }
    grid
}

fn in_use(grid: &Grid, set: Set) -> impl Iterator<Item = usize> {
    (0..grid.slots.len())
        .filter(move |&slot| members(set).any(|element| grid.pair(element).1 == slot))
}

pub fn bin_packing(dice: &mut Dice) -> Case {
    let mut grid = packing(dice);
    for slot in &mut grid.slots {
        slot["weight"] = dice.value(0, 4);
    }
    let data = json!({ "problem": "bin-packing", "items": grid.items, "slots": grid.slots });
    let weight = |set| {
        in_use(&grid, set)
            .map(|slot| figure(&grid.slots[slot]["weight"]))
            .sum()
    };
    grid.case(dice, data, 1, |set| {
        (grid.places_all(set) && grid.fits(set, 0)).then(|| weight(set))
    })
}

pub fn load_balance(dice: &mut Dice) -> Case {
    let mut grid = packing(dice);
    // These scales keep every quotient within the six places that figures have here.
    let scales = if dice.is_fine() {
        [1.0, 0.5, 0.2]
    } else {
        [1.0, 2.0, 0.4]
    };
    if dice.rng.bool() {
        for slot in &mut grid.slots {
            slot["scale"] = json!(dice.rng.choice(scales));
        }
    }
    if dice.rng.bool() {
        for slot in &mut grid.slots {
            slot.as_object_mut().unwrap().remove("capacity");
        }
    }
    let data = json!({ "problem": "load-balance", "items": grid.items, "slots": grid.slots });
    let level = |set, slot| {
        grid.load(set, slot) * 10 / (look_up(&[&grid.slots[slot]], "scale", 1) / 100_000)
    };
    let peak = |set| (0..grid.slots.len()).map(|slot| level(set, slot)).max();
    grid.case(dice, data, 1, |set| {
        peak(set).filter(|_| grid.places_all(set) && grid.fits(set, 1 << 40))
    })
}

pub fn coloring(dice: &mut Dice) -> Case {
    let vertices = dice.rng.usize(1..=5);
    let colors = dice.rng.usize(2..=4);
    let grid = Grid::new(dice, vertices, colors);
    let links: Vec<_> = (0..vertices)
        .flat_map(|a| (0..a).map(move |b| (a, b)))
        .filter(|_| dice.rng.bool())
        .collect();
    let edges: Value = links
        .iter()
        .map(|&(a, b)| json!({ "from": grid.items[a]["id"], "to": grid.items[b]["id"] }))
        .collect();
    let data = json!({ "problem": "coloring", "vertices": grid.items, "colors": grid.slots, "edges": edges });
    let is_proper = |set: Set| {
        links
            .iter()
            .all(|&(a, b)| set >> (a * colors) & set >> (b * colors) & ((1 << colors) - 1) == 0)
    };
    grid.case(dice, data, 1, |set| {
        (grid.places_all(set) && is_proper(set))
            .then(|| in_use(&grid, set).count() as Figure * 1_000_000)
    })
}

pub fn clustering(dice: &mut Dice) -> Case {
    let count = dice.rng.usize(1..=4);
    let clusters = dice.rng.usize(1..=3);
    let mut grid = Grid::new(dice, count, count);
    grid.slots = grid.items.clone();
    for point in &mut grid.items {
        point["weight"] = json!(dice.rng.u8(0..3));
    }
    let distances: Vec<Vec<_>> = (0..count)
        .map(|_| (0..count).map(|_| dice.value(0, 9)).collect())
        .collect();
    let data = json!({ "problem": "clustering", "points": grid.items, "clusters": clusters, "distances": distances });
    grid.case(dice, data, 1, |set| {
        let is_sound = in_use(&grid, set).count() <= clusters
            && in_use(&grid, set).all(|centre| set >> (centre * count + centre) & 1 == 1);
        let term = |(point, centre): (usize, usize)| {
            grid.items[point]["weight"].as_i64().unwrap() * figure(&distances[point][centre])
        };
        (is_sound && grid.places_all(set))
            .then(|| members(set).map(|element| term(grid.pair(element))).sum())
    })
}
