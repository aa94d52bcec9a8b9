//! Problems whose elements are items.

use serde_json::{Value, json};

use super::case::{Case, Figure, Set, change_cost, figure, look_up, members};
use super::dice::Dice;

pub fn knapsack(dice: &mut Dice) -> Case {
    let data = json!({ "problem": "knapsack", "capacity": dice.size(0, 25), "items": rows(dice) });
    case(dice, &data, |_| true)
}

pub fn multiple_choice(dice: &mut Dice) -> Case {
    let mut items = rows(dice);
    let groups: Vec<_> = items.iter().map(|_| dice.rng.u8(..4)).collect();
    for (item, group) in items.iter_mut().zip(&groups) {
        item["group"] = json!(group);
    }
    let needs_one = dice.rng.bool();
    let choose = if needs_one {
        "exactly-one"
    } else {
        "at-most-one"
    };
    let mut data = json!({ "problem": "multiple-choice", "choose": choose, "items": items });
    if dice.rng.u8(..5) > 0 {
        data["capacity"] = dice.size(0, 20);
    }
    case(dice, &data, |set| {
        let taken = |group| members(set).filter(|&item| groups[item] == group).count();
        groups
            .iter()
            .all(|&group| (usize::from(needs_one)..=1).contains(&taken(group)))
    })
}

/// Rows with `needs`, `excludes`, `required` and, in a knapsack, `group`.
pub fn related(dice: &mut Dice) -> Case {
    let mut items = rows(dice);
    let (count, problem) = (
        items.len(),
        ["knapsack", "knapsack", "multiple-choice", "custom"][dice.rng.usize(..4)],
    );
    let rng = &mut dice.rng;
    let mut others = |own: usize| {
        (0..rng.u8(..6).saturating_sub(3)).fold(0, |set: Set, _| set | 1 << rng.usize(..count))
            & !(1 << own)
    };
    let needs: Vec<_> = (0..count).map(&mut others).collect();
    let excludes: Vec<_> = (0..count)
        .map(|own| others(own) & !needs[own] & 0b1010_1010)
        .collect();
    let groups: Vec<_> = (0..count)
        .map(|_| {
            Some(rng.u8(..6))
                .filter(|&it| problem == "multiple-choice" || (problem == "knapsack" && it < 2))
        })
        .collect();
    let required: Set = rng.u64(..1 << count) & rng.u64(..) & rng.u64(..) & rng.u64(..);
    let ids = |set| members(set).map(|it| format!("i{it}")).collect::<Value>();
    for (at, item) in items.iter_mut().enumerate() {
        item["needs"] = ids(needs[at]);
        item["excludes"] = ids(excludes[at]);
        item["required"] = json!(required >> at & 1 == 1);
        if let Some(group) = groups[at] {
            item["group"] = json!(group);
        }
        if problem == "custom" {
            item.as_object_mut().unwrap().remove("weight");
        }
    }
    let mut data = json!({ "problem": problem, "items": items });
    match problem {
        "custom" => {}
        "knapsack" => data["capacity"] = dice.size(0, 30),
        _ => data["choose"] = json!("at-most-one"),
    }
    let mut case = case(dice, &data, |set| {
        let is_alone = |item: usize| {
            groups[item].is_none()
                || members(set).all(|it| it == item || groups[it] != groups[item])
        };
        members(set)
            .all(|item| needs[item] & !set == 0 && excludes[item] & set == 0 && is_alone(item))
    });
    case.required = required;
    case
}

fn rows(dice: &mut Dice) -> Vec<Value> {
    let count = dice.rng.usize(0..=11);
    let row = |item| {
        let row = json!({ "id": format!("i{item}"), "value": dice.value(-2, 9), "weight": dice.size(0, 8) });
        dice.priced(row)
    };
    (0..count).map(row).collect()
}

fn case(dice: &mut Dice, data: &Value, obeys_groups: impl Fn(Set) -> bool) -> Case {
    let items = data["items"].as_array().unwrap();
    let sum = |set, key: &str| {
        members(set)
            .map(|item| figure(&items[item][key]))
            .sum::<Figure>()
    };
    let fits = |set| {
        data.get("capacity")
            .is_none_or(|capacity| sum(set, "weight") <= figure(capacity))
    };
    Case::new(
        &mut dice.rng,
        (
            data.clone(),
            items.iter().map(|item| item["id"].clone()).collect(),
            -1,
        ),
        &(0..1 << items.len()).collect::<Vec<_>>(),
        |set| (obeys_groups(set) && fits(set)).then(|| sum(set, "value")),
        |from, to| change_cost(from, to, |item, key| look_up(&[&items[item]], key, 1)),
    )
}

pub fn custom(dice: &mut Dice) -> Case {
    let mut items = rows(dice);
    for item in items.iter_mut() {
        item.as_object_mut().unwrap().remove("weight");
    }
    let mut case = case(
        dice,
        &json!({ "problem": "custom", "items": items }),
        |_| true,
    );
    case.add_constraints(dice);
    case
}

pub fn vertex_cover(dice: &mut Dice) -> Case {
    vertex_set(dice, "vertex-cover", 1, |links, set| {
        links.iter().all(|link| link & set != 0)
    })
}

pub fn clique(dice: &mut Dice) -> Case {
    vertex_set(dice, "clique", -1, |links, set| {
        members(set).all(|a| members(set).all(|b| a == b || links.contains(&(1 << a | 1 << b))))
    })
}

fn vertex_set(
    dice: &mut Dice,
    problem: &str,
    sign: i64,
    is_feasible: fn(&[Set], Set) -> bool,
) -> Case {
    let count = dice.rng.usize(1..=8);
    let vertex = |id: usize| {
        let row = json!({ "id": id.to_string(), "weight": dice.value(-1, 9) });
        dice.priced(row)
    };
    let vertices: Vec<_> = (0..count).map(vertex).collect();
    let ends: Vec<_> = (0..dice.rng.usize(..count * count))
        .map(|_| [dice.rng.usize(..count), dice.rng.usize(..count)])
        .collect();
    let links: Vec<Set> = ends.iter().map(|[from, to]| 1 << from | 1 << to).collect();
    let edges: Value = ends
        .iter()
        .map(|[from, to]| json!({ "from": from, "to": to }))
        .collect();
    Case::new(
        &mut dice.rng,
        (
            json!({ "problem": problem, "vertices": vertices, "edges": edges }),
            vertices.iter().map(|it| it["id"].clone()).collect(),
            sign,
        ),
        &(0..1 << count).collect::<Vec<_>>(),
        |set| {
            is_feasible(&links, set).then(|| {
                members(set)
                    .map(|vertex| figure(&vertices[vertex]["weight"]))
                    .sum()
            })
        },
        |from, to| {
            change_cost(from, to, |vertex, key| {
                look_up(&[&vertices[vertex]], key, 1)
            })
        },
    )
}

pub fn ranking(dice: &mut Dice) -> Case {
    let count = dice.rng.usize(2..=5);
    let pairs: Vec<_> = (0..count)
        .flat_map(|a| (0..count).map(move |b| [a, b]))
        .filter(|[a, b]| a != b)
        .collect();
    let weights: Vec<_> = pairs.iter().map(|_| dice.value(0, 6)).collect();
    let wishes: Value = pairs
        .iter()
        .zip(&weights)
        .map(|([a, b], weight)| json!({ "above": a, "below": b, "weight": weight }))
        .collect();
    let defaults = dice.priced(json!({}));
    let mut orders = vec![Vec::new()];
    for item in 0..count {
        orders = orders
            .iter()
            .flat_map(|order| {
                (0..=item).map(move |at| [&order[..at], &[item], &order[at..]].concat())
            })
            .collect();
    }
    let set_of = |order: &Vec<usize>| {
        let rank = |item| order.iter().position(|&other| other == item);
        (0..pairs.len())
            .filter(|&at| rank(pairs[at][0]) < rank(pairs[at][1]))
            .fold(0, |set, at| set | 1 << at)
    };
    let data = json!({ "problem": "ranking", "items": (0..count).collect::<Value>(), "preferences": wishes, "defaults": defaults });
    Case::new(
        &mut dice.rng,
        (
            data,
            pairs
                .iter()
                .map(|pair| json!(pair.map(|item| item.to_string())))
                .collect(),
            1,
        ),
        &orders.iter().map(set_of).collect::<Vec<_>>(),
        |set| {
            Some(
                members(!set)
                    .take_while(|&at| at < pairs.len())
                    .map(|at| figure(&weights[at]))
                    .sum(),
            )
        },
        |from, to| change_cost(from, to, |_, key| look_up(&[&defaults], key, 1)),
    )
}
