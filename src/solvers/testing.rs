//! Tiny seeded instances with all their solutions, for the unit tests of bounds, cuts and moves.

use std::any::Any;

use fastrand::Rng;
use serde_json::{Value, json};

use super::search::{Answer, Control, Incumbent, Question};
use super::solver::Solver;
use crate::input::{self, Context, Source};
use crate::instance::{self, Instance, Overrides};
use crate::model::{Element, Form, Limit, Pins, Solution, each_in, indices};
use crate::problems::Problem;

const SEEDS: u64 = 100;

/// Its question is the least value within a budget.
pub struct Tiny {
    pub instance: Instance,
    /// Every set of elements, or every way to give each item a slot.
    pub candidates: Vec<Solution>,
    /// Those that obey the rules. There is one at least, and the budget covers one.
    pub solutions: Vec<Solution>,
    budget: i64,
}

impl Tiny {
    pub fn problem(&self) -> &dyn Problem {
        &*self.instance.problem
    }

    pub fn typed<P: Problem>(&self) -> &P {
        (self.problem() as &dyn Any).downcast_ref().unwrap()
    }

    pub fn cost(&self) -> &Form {
        &self.instance.costs[0].loss
    }

    pub fn affordable(&self) -> impl Iterator<Item = &Solution> {
        self.solutions
            .iter()
            .filter(|solution| self.cost().of(solution) <= self.budget)
    }

    fn value(&self, solution: &Solution) -> i64 {
        self.problem().objective().loss.of(solution)
    }

    fn optimum(&self) -> i64 {
        self.affordable()
            .map(|solution| self.value(solution))
            .min()
            .unwrap()
    }

    pub fn with_incumbent(&self, search: impl FnOnce(&mut Incumbent)) -> Answer {
        let (form, max) = (self.cost(), self.budget);
        let rules = self.instance.placement_rules.iter().map(|it| it.limit());
        let question = Question {
            minimise: &self.problem().objective().loss,
            limits: rules.chain([Limit { form, max }]).collect(),
            pins: &Pins::default(),
            origin: &self.instance.current,
            good_enough: None,
        };
        let control = Control::default();
        let mut incumbent = Incumbent::new(&question, &control);
        search(&mut incumbent);
        incumbent.into_answer()
    }
}

pub fn for_each_tiny(kind: &str, mut test: impl FnMut(&Tiny, &mut Rng)) {
    let mut tested = 0;
    for seed in 0..SEEDS {
        let rng = &mut Rng::with_seed(seed);
        let mut data = invent(kind, rng);
        if data["problem"].is_null() {
            data["problem"] = json!(kind);
        }
        let without_current = read(&data);
        let candidates = candidates(&*without_current.problem);
        data["current"] = json!(without_current.listing(rng.choice(&candidates).unwrap()));
        let instance = read(&data);
        let rules = || instance.placement_rules.iter();
        let is_feasible = |plan: &&Solution| {
            instance.violations(plan).is_empty() && rules().all(|it| it.limit().admits(plan))
        };
        let solutions: Vec<_> = candidates.iter().filter(is_feasible).cloned().collect();
        let Some(affordable) = rng.choice(&solutions) else {
            continue;
        };
        let budget = instance.costs[0].loss.of(affordable);
        // Shown only if the test fails.
        println!("seed {seed}, budget {budget}: {data}");
        test(
            &Tiny {
                instance,
                candidates,
                solutions,
                budget,
            },
            rng,
        );
        tested += 1;
    }
    assert!(
        2 * tested > SEEDS,
        "only {tested} instances of {kind} have a solution"
    );
}

/// A bound on the question is never above its optimum, and sometimes meets it.
pub fn check_bound<P: Problem>(kind: &str, bound: impl Fn(&P, &Incumbent) -> i64) {
    let mut tight = 0;
    for_each_tiny(kind, |tiny, _| {
        tiny.with_incumbent(|incumbent| {
            let bound = bound(tiny.typed(), incumbent);
            assert!(bound <= tiny.optimum());
            tight += usize::from(bound == tiny.optimum());
        });
    });
    assert!(tight > 0, "the bound on {kind} says nothing");
}

pub fn check_least_loss<P: Problem + Solver>(kind: &str) {
    check_bound(kind, |problem: &P, _| problem.least_loss());
}

/// A local search from nothing gives only what obeys the rules, and mostly the optimum.
pub fn check_local_search(kind: &str, search: impl Fn(&Tiny, &mut Incumbent)) {
    let (mut hits, mut all) = (0, 0);
    for_each_tiny(kind, |tiny, _| {
        all += 1;
        if let Answer::Found { solution, .. } = tiny.with_incumbent(|it| search(tiny, it)) {
            assert!(tiny.solutions.contains(&solution));
            hits += usize::from(tiny.value(&solution) == tiny.optimum());
        }
    });
    assert!(10 * hits >= 8 * all, "{kind}: {hits} of {all}");
}

pub fn check_exploring<P: Problem + Solver>(kind: &str) {
    check_local_search(kind, |tiny, incumbent| {
        assert!(tiny.typed::<P>().explores(incumbent.question));
        (0..3).for_each(|round| tiny.typed::<P>().explore(round, incumbent));
    });
}

/// Whatever a search claims is true: its bound, its solution, and the pins that it narrows the ties
/// to. And it claims something.
pub fn check_search<P: Problem>(kind: &str, search: impl Fn(&P, &mut Incumbent)) {
    let mut raised = 0;
    for_each_tiny(kind, |tiny, _| {
        let bound = match tiny.with_incumbent(|incumbent| search(tiny.typed(), incumbent)) {
            Answer::Found {
                solution,
                bound,
                narrowed,
                ..
            } => {
                assert!(tiny.solutions.contains(&solution));
                let mut ties = tiny
                    .affordable()
                    .filter(|other| tiny.value(other) <= tiny.value(&solution));
                assert!(narrowed.is_none_or(|pins| ties.all(|tie| pins.admit(tie))));
                bound
            }
            Answer::Unknown { bound } => bound,
            Answer::Infeasible => panic!("there is a solution"),
        };
        assert!(bound <= tiny.optimum());
        raised += u64::from(bound > tiny.problem().objective().loss.floor());
    });
    assert!(raised >= 15, "only {raised} bounds say anything");
}

/// Each cut is broken by the point that it was found for, and by no solution.
pub fn check_rows<P: Problem + Solver>(kind: &str) {
    let mut cuts = 0;
    for_each_tiny(kind, |tiny, rng| {
        let variables = || indices::<Element>(tiny.problem().elements().variable_count());
        let values: Vec<_> = variables().map(|_| rng.f64()).collect();
        for cut in tiny.typed::<P>().violated_rows(&values) {
            let sum: f64 = cut
                .terms
                .iter()
                .map(|&(column, value)| value as f64 * values[column as usize])
                .sum();
            assert!(
                cut.lower.is_some_and(|lower| sum < lower as f64)
                    || cut.upper.is_some_and(|upper| sum > upper as f64)
            );
            for solution in &tiny.solutions {
                assert!(
                    cut.holds_at(
                        &variables()
                            .map(|it| i64::from(solution.contains(it)))
                            .collect::<Vec<_>>()
                    )
                );
            }
            cuts += 1;
        }
    });
    assert!(cuts > 20, "only {cuts} cuts for {kind}");
}

fn read(data: &Value) -> Instance {
    let source = Source::of_text("test", data.to_string());
    instance::read(
        &input::parse(source).unwrap(),
        Overrides::default(),
        &Context::default(),
    )
    .unwrap()
}

fn candidates(problem: &dyn Problem) -> Vec<Solution> {
    let elements = problem.elements();
    let choices: Vec<Vec<_>> = match elements.placements() {
        Some(placements) => placements
            .items
            .indices()
            .map(|item| each_in(placements.of_item(item)).map(Some).collect())
            .collect(),
        None => {
            // A ranking numbers pairs that no file can name.
            let named = indices(elements.count())
                .filter(|&element| elements.find(elements.name(element)).is_some());
            named.map(|element| vec![None, Some(element)]).collect()
        }
    };
    let mut sets = vec![Vec::new()];
    for choice in choices {
        sets = sets
            .iter()
            .flat_map(|set| {
                choice
                    .iter()
                    .map(|&option| [&set[..], option.as_slice()].concat())
            })
            .collect();
    }
    sets.into_iter()
        .map(|set| elements.with_helpers(set.into_iter().collect(), &[]))
        .collect()
}

/// Rows with ids, costs of their own, and a number in each of these ranges.
fn rows(rng: &mut Rng, count: usize, columns: &[(&str, i64, i64)]) -> Vec<Value> {
    let row = |id: usize| {
        let mut row = json!({ "id": id, "add_cost": rng.u8(..5), "delete_cost": rng.u8(..5) });
        for &(key, low, high) in columns {
            row[key] = json!(rng.i64(low..=high));
        }
        row
    };
    (0..count).map(row).collect()
}

fn invent(kind: &str, rng: &mut Rng) -> Value {
    let matrix = |rng: &mut Rng, rows: usize, columns: usize| -> Value {
        (0..rows)
            .map(|_| (0..columns).map(|_| rng.u8(1..9)).collect::<Value>())
            .collect()
    };
    let pairs = |count: usize| (0..count).flat_map(|a| (0..a).map(move |b| (a, b)));
    let links = |rng: &mut Rng, count| -> Value {
        pairs(count)
            .filter(|_| rng.bool())
            .map(|(from, to)| json!({ "from": from, "to": to }))
            .collect()
    };
    let slots = |rng: &mut Rng| -> Vec<_> {
        (0..3)
            .map(|id| json!({ "id": id, "capacity": rng.u8(8..14) }))
            .collect()
    };
    match kind {
        "knapsack" => {
            json!({ "capacity": 12, "items": rows(rng, 7, &[("value", -2, 9), ("weight", 0, 8)]) })
        }
        "multiple-choice" => json!({
            "capacity": 14,
            "choose": rng.choice(["at-most-one", "exactly-one"]),
            "items": rows(rng, 7, &[("value", -2, 9), ("weight", 0, 8), ("group", 0, 2)]),
        }),
        "assignment" => {
            json!({ "items": rows(rng, 5, &[]), "slots": slots(rng), "values": matrix(rng, 5, 3), "sizes": matrix(rng, 5, 3) })
        }
        "load-balance" => json!({ "items": rows(rng, 5, &[("size", 1, 7)]), "slots": slots(rng) }),
        "cluster" => invent_cluster(rng),
        "bin-packing" => {
            let mut slots = slots(rng);
            for slot in &mut slots {
                slot["weight"] = json!(rng.u8(..5));
            }
            json!({ "items": rows(rng, 5, &[("size", 1, 7)]), "slots": slots })
        }
        "coloring" => {
            json!({ "vertices": rows(rng, 5, &[]), "edges": links(rng, 5), "colors": [1, 2, 3, 4] })
        }
        "clustering" => {
            json!({ "points": rows(rng, 4, &[]), "distances": matrix(rng, 4, 4), "clusters": 2 })
        }
        "vertex-cover" | "clique" => {
            json!({ "vertices": rows(rng, 7, &[("weight", -1, 9)]), "edges": links(rng, 7) })
        }
        "ranking" => {
            let wish =
                |(above, below)| json!({ "above": above, "below": below, "weight": rng.i8(-5..5) });
            json!({ "items": [0, 1, 2, 3], "preferences": pairs(4).map(wish).collect::<Value>() })
        }
        "spanning-tree" | "steiner-tree" => {
            let mut edges = rows(rng, 8, &[("weight", -2, 9), ("to", 0, 4)]);
            for (number, edge) in edges.iter_mut().enumerate() {
                edge["from"] = json!(number % 5);
            }
            match kind {
                "spanning-tree" => json!({ "edges": edges }),
                _ => json!({ "edges": edges, "vertices": rows(rng, 5, &[]), "terminals": [0, 3] }),
            }
        }
        _ => panic!("there is no generator for {kind}"),
    }
}

fn invent_cluster(rng: &mut Rng) -> Value {
    let mut items = rows(rng, 5, &[("size", 1, 7)]);
    for (item, app) in items.iter_mut().zip([0, 1, 0, rng.u8(..3), rng.u8(..3)]) {
        item["labels"] = json!({ "app": app, "rack": [0, rng.u8(..2)] });
        item["pinned"] = json!(rng.u8(..8) == 0);
    }
    let slot = |id: u8| {
        json!({
          "id": id, "capacity": rng.u8(11..22), "scale": rng.choice([1, 1, 1, 2]), "minimum": rng.u8(..4),
          "accepts": rng.u8(..8) > 0, "labels": { "rack": id % 2 },
        })
    };
    let slots: Vec<_> = (0..3).map(slot).collect();
    let rules = [
        json!({ "rule": "spread", "group": "app" }),
        json!({ "rule": "spread", "group": "app", "across": "rack", "min_domains": 2 }),
        json!({ "rule": "together", "group": "app", "across": "rack" }),
        json!({ "rule": "exclusive", "group": "app" }),
        json!({ "rule": "needs", "group": "app", "pairs": [[0, 1]] }),
        json!({ "rule": "match", "label": "rack" }),
        json!({ "rule": "moves", "per": "source", "max": 1 }),
        json!({ "rule": "moves", "per": "target", "max": 1 }),
        json!({ "rule": "moves", "group": "app", "max": 1 }),
        json!({ "rule": "transient" }),
    ];
    let objective = rng.choice(["peak", "even", "excess"]);
    json!({ "problem": "load-balance", "objective": objective, "items": items, "slots": slots, "rules": rng.choose_multiple(rules, 2) })
}
