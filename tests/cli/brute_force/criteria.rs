//! Several resources, kinds of cost, objectives and goals.
//!
//! Two cases that differ in one role's figures alone are merged: where they differ, the instance
//! gets the table `{ a, b }`.

use serde_json::{Value, json};

use super::case::{Case, Figure, Scored, figure, number};
use super::dice::{Dice, Role};
use super::seeds;
use crate::run::{pipe, solve};

type Invent = fn(&mut Dice) -> Case;

struct Twins {
    data: Value,
    a: Case,
    /// The solutions that are feasible in both, as each scores them.
    both: Vec<(Scored, Scored)>,
    dice: Dice,
}

fn merge(a: &Value, b: &Value) -> Value {
    match (a, b) {
        (Value::Object(a), Value::Object(b)) => a
            .iter()
            .map(|(key, value)| (key.clone(), merge(value, &b[key])))
            .collect(),
        (Value::Array(a), Value::Array(b)) => a.iter().zip(b).map(|(a, b)| merge(a, b)).collect(),
        _ if a == b => a.clone(),
        _ => json!({ "a": a, "b": b }),
    }
}

/// Problems with no figures in this role give none.
fn twins(invent: Invent, role: Role) -> impl Iterator<Item = Twins> {
    (0..seeds() / 2).filter_map(move |seed| {
        let mut dice = Dice::new(seed);
        let a = invent(&mut dice);
        let mut b = invent(&mut Dice::new(seed).varied(role));
        b.data["current"] = a.data["current"].clone();
        let both = a
            .pinned()
            .filter_map(|one| Some((one, *b.feasible.iter().find(|other| other.set == one.set)?)))
            .collect();
        let data = merge(&a.data, &b.data);
        (data != a.data).then_some(Twins {
            data,
            a,
            both,
            dice,
        })
    })
}

impl Twins {
    /// A budget that some solution just fits, or half of that.
    fn draw(&mut self, cost: fn(&(Scored, Scored)) -> Figure) -> Figure {
        self.dice.rng.choice(&self.both).map_or(0, cost) / self.dice.rng.i64(1..=2)
    }

    /// The result is the allowed solution of least `rank`, or infeasible if none has a rank.
    fn expect_least<R: Ord + std::fmt::Debug>(
        &self,
        rank: impl Fn(&(Scored, Scored)) -> Option<R>,
    ) -> Value {
        let result = solve(&self.data, "");
        let least = self.both.iter().filter_map(&rank).min();
        let context = format!("{}\n{result}", self.data);
        assert_eq!(
            result["status"],
            if least.is_some() {
                "optimal"
            } else {
                "infeasible"
            },
            "{context}"
        );
        let found = self
            .both
            .iter()
            .find(|it| least.is_some() && it.0.set == self.a.set(&result["solution"]));
        assert_eq!(found.and_then(rank), least, "{context}");
        result
    }
}

pub fn resources(invent: Invent) {
    for mut twins in twins(invent, Role::Size) {
        let budget = twins.draw(|it| it.0.cost);
        twins.data["budget"] = number(budget);
        // Only a peak load depends on the sizes, and there the highest counts.
        twins.expect_least(|(a, b)| (a.cost <= budget).then_some((a.loss.max(b.loss), a.cost)));
    }
}

pub fn kinds_of_cost(invent: Invent) {
    for mut twins in twins(invent, Role::Cost) {
        let most_a = twins.draw(|it| it.0.cost);
        let most_b = twins.draw(|it| it.1.cost);
        twins.data["budget"] = json!({ "a": number(most_a), "b": number(most_b) });
        let result = twins.expect_least(|(a, b)| {
            (a.cost <= most_a && b.cost <= most_b).then_some((a.loss, a.cost, b.cost))
        });
        if let Some((a, b)) = twins.both.iter().find(|it| {
            result["status"] == "optimal" && it.0.set == twins.a.set(&result["solution"])
        }) {
            assert_eq!(
                [figure(&result["cost"]["a"]), figure(&result["cost"]["b"])],
                [a.cost, b.cost]
            );
        }
    }
}

pub fn objectives(invent: Invent) {
    for (round, mut twins) in twins(invent, Role::Value).enumerate() {
        let budget = twins.draw(|it| it.0.cost);
        twins.data["budget"] = number(budget);
        let (combine, losses): (_, fn(Figure, Figure) -> [Figure; 2]) = match round % 5 {
            0 => (json!(["b", "a"]), |a, b| [b, a]),
            1 => (json!({ "a": 0.25, "b": 0.75 }), |a, b| [a + 3 * b, 0]),
            2 => (json!("worst"), |a, b| [a.max(b), 0]),
            _ => {
                expect_pareto_set(&twins, budget);
                continue;
            }
        };
        twins.data["combine"] = combine;
        twins.expect_least(|(a, b)| (a.cost <= budget).then_some((losses(a.loss, b.loss), a.cost)));
        if twins.data["combine"].is_array() {
            expect_frontier_by_priority(&twins);
        }
    }
}

/// The second objective comes first.
fn expect_frontier_by_priority(twins: &Twins) {
    let mut expected: Vec<_> = twins
        .both
        .iter()
        .map(|(a, b)| (a.cost, [b.loss, a.loss]))
        .collect();
    expected.sort_unstable();
    expected.dedup_by(|dearer, cheaper| dearer.1 >= cheaper.1);
    let result = pipe(twins.data.to_string(), "frontier - --json").json();
    let figures = |it: &Value| {
        (
            figure(&it["cost"]),
            ["b", "a"].map(|name| twins.a.sign * figure(&it["value"][name])),
        )
    };
    let found: Vec<_> = result["points"]
        .as_array()
        .unwrap()
        .iter()
        .map(figures)
        .collect();
    assert_eq!(
        (found, &result["complete"]),
        (expected, &json!(true)),
        "{}",
        twins.data
    );
}

fn expect_pareto_set(twins: &Twins, budget: Figure) {
    let mut expected: Vec<_> = twins
        .both
        .iter()
        .filter(|it| it.0.cost <= budget)
        .map(|(a, b)| [a.loss, b.loss, a.cost])
        .collect();
    expected.sort_unstable();
    expected.dedup_by(|later, earlier| later[1] >= earlier[1]);
    let result = pipe(twins.data.to_string(), "frontier - --json").json();
    let figures = |it: &Value| {
        [
            twins.a.sign * figure(&it["value"]["a"]),
            twins.a.sign * figure(&it["value"]["b"]),
            figure(&it["cost"]),
        ]
    };
    let mut found: Vec<_> = result["points"]
        .as_array()
        .unwrap()
        .iter()
        .map(figures)
        .collect();
    found.sort_unstable();
    assert_eq!(
        (found, &result["complete"]),
        (expected, &json!(true)),
        "{}",
        twins.data
    );
}

pub fn goals(invent: Invent) {
    for seed in 0..seeds() / 3 {
        let dice = &mut Dice::new(seed);
        let mut case = invent(dice);
        case.feasible = case.pinned().collect();
        let goals = dice.rng.choose_multiple(case.feasible.clone(), 3);
        let Some(budget) = dice.rng.choice(&case.feasible).map(|it| it.cost) else {
            continue;
        };
        case.data["goals"] = goals.iter().map(|goal| case.solution(goal.set)).collect();
        case.data["proximity"] = json!(dice.rng.choice(["value", "distance"]));
        let rank = |it: &Scored| {
            (
                goals
                    .iter()
                    .map(|&goal| case.proximity(*it, goal))
                    .min()
                    .unwrap(),
                it.cost,
            )
        };
        let pair = |it: &Value| (figure(&it["proximity"]), figure(&it["cost"]));

        let result = solve(&case.data, &format!("--budget {}", number(budget)));
        let least = case
            .feasible
            .iter()
            .filter(|it| it.cost <= budget)
            .map(rank)
            .min();
        assert_eq!(
            [least; 2],
            [
                Some(pair(&result)),
                Some(rank(&case.score(&result["solution"])))
            ],
            "{}",
            case.data
        );

        let mut efficient: Vec<_> = case.feasible.iter().map(rank).collect();
        efficient.sort_unstable_by_key(|&(proximity, cost)| (cost, proximity));
        efficient.dedup_by(|dearer, cheaper| dearer.0 >= cheaper.0);
        let frontier = pipe(case.data.to_string(), "frontier - --json").json();
        assert_eq!(
            frontier["points"]
                .as_array()
                .unwrap()
                .iter()
                .map(pair)
                .collect::<Vec<_>>(),
            efficient,
            "{}",
            case.data
        );
        let sample = pipe(case.data.to_string(), "frontier - --json --points 3").json();
        let sample: Vec<_> = sample["points"]
            .as_array()
            .unwrap()
            .iter()
            .map(pair)
            .collect();
        assert_eq!(sample.len(), efficient.len().min(3), "{}", case.data);
        assert!(
            sample.iter().all(|point| efficient.contains(point)),
            "{}",
            case.data
        );
    }
}
