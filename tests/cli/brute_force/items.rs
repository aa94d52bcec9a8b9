//! Problems whose elements are items.

use serde_json::{Value, json};

use super::case::{Case, Dice, Figure, Set, change_cost, figure, look_up, members};

pub fn knapsack(dice: &mut Dice) -> Case {
    let data = json!({ "problem": "knapsack", "capacity": dice.number(0, 25), "items": rows(dice) });
    case(dice, &data, |_| true)
}

pub fn multiple_choice(dice: &mut Dice) -> Case {
    let mut items = rows(dice);
    let groups: Vec<_> = items.iter().map(|_| dice.rng.u8(..4)).collect();
    items.iter_mut().zip(&groups).for_each(|(item, group)| item["group"] = json!(group));
    let needs_one = dice.rng.bool();
    let choose = if needs_one { "exactly-one" } else { "at-most-one" };
    let mut data = json!({ "problem": "multiple-choice", "choose": choose, "items": items });
    if dice.rng.u8(..5) > 0 {
        data["capacity"] = dice.number(0, 20);
    }
    case(dice, &data, |set| {
        let taken = |group| members(set).filter(|&item| groups[item] == group).count();
        groups.iter().all(|&group| (usize::from(needs_one)..=1).contains(&taken(group)))
    })
}

fn rows(dice: &mut Dice) -> Vec<Value> {
    let count = dice.rng.usize(0..=11);
    let row = |item| {
        let row = json!({ "id": format!("i{item}"), "value": dice.number(-2, 9), "weight": dice.number(0, 8) });
        dice.priced(row)
    };
    (0..count).map(row).collect()
}

fn case(dice: &mut Dice, data: &Value, obeys_groups: impl Fn(Set) -> bool) -> Case {
    let items = data["items"].as_array().unwrap();
    let sum = |set, key: &str| members(set).map(|item| figure(&items[item][key])).sum::<Figure>();
    let fits = |set| data.get("capacity").is_none_or(|capacity| sum(set, "weight") <= figure(capacity));
    Case::new(
        &mut dice.rng,
        (data.clone(), items.iter().map(|item| item["id"].clone()).collect(), -1),
        &(0..1 << items.len()).collect::<Vec<_>>(),
        |set| (obeys_groups(set) && fits(set)).then(|| sum(set, "value")),
        |from, to| change_cost(from, to, |item, key| look_up(&[&items[item]], key, 1)),
    )
}
