//! What `explain` and `--alternatives` must say about a case.

use serde_json::Value;

use super::case::{Case, Figure, Scored, Set, figure, members, number};
use super::dice::Dice;
use crate::run::{pipe, solve};

/// The plan of a result, and what other plans are judged by.
struct Planned<'a> {
    case: &'a Case,
    plan: Scored,
    goal: Scored,
    context: String,
}

impl<'a> Planned<'a> {
    fn new(case: &'a Case, result: &Value) -> Option<Self> {
        let context = format!("{}\n{result}", case.data);
        let alone = solve(&case.data, "");
        assert_eq!(result["status"], alone["status"], "{context}");
        (result["status"] != "infeasible").then(|| Self {
            case,
            plan: case.score(&result["solution"]),
            goal: case.score(&alone["goal"]["solution"]),
            context,
        })
    }

    fn rank(&self, solution: Scored) -> (Figure, Figure) {
        (self.case.proximity(solution, self.goal), solution.cost)
    }

    /// The variant is the best of the `wanted` within the budget, with its true figures.
    fn expect_best(&self, variant: &Value, wanted: &[Scored]) -> Scored {
        let (case, context) = (self.case, &self.context);
        let listed = |key: &str| {
            variant[key]
                .as_array()
                .unwrap()
                .iter()
                .map(|name| 1 << case.names.iter().position(|it| it == name).unwrap())
                .sum::<Set>()
        };
        let set = self.plan.set & !listed("deleted") | listed("added");
        let affordable = || wanted.iter().copied().filter(|it| case.affords(it));
        let found = affordable()
            .find(|it| it.set == set)
            .unwrap_or_else(|| panic!("{variant} is not allowed: {context}"));
        assert_eq!(
            Some(self.rank(found)),
            affordable().map(|it| self.rank(it)).min(),
            "{variant}\n{context}"
        );
        let loss = if case.by_distance() {
            self.rank(found).0 - self.rank(self.plan).0
        } else {
            found.loss - self.plan.loss
        };
        assert_eq!(
            ["value", "cost", "loss"].map(|key| figure(&variant[key])),
            [case.sign * found.loss, found.cost, loss],
            "{variant}\n{context}"
        );
        assert_eq!(variant["status"], "optimal", "{context}");
        found
    }

    /// Whether a solution decides the element or the item of that id the other way.
    fn turns(&self, id: &Value, solution: Set) -> bool {
        let names = &self.case.names;
        if let Some(element) = names.iter().position(|it| it == id) {
            return (solution ^ self.plan.set) >> element & 1 == 1;
        }
        let slot = |set| members(set).find(|&it| names[it][0] == *id);
        match (
            slot(self.case.current).filter(|&it| is_offered(self.case, &names[it])),
            slot(self.plan.set),
        ) {
            (Some(home), planned) if planned != Some(home) => slot(solution) == Some(home),
            (_, planned) => slot(solution) != planned,
        }
    }
}

/// An assignment leaves some pairs out.
fn is_offered(case: &Case, name: &Value) -> bool {
    let position = |id: &Value| id.as_str().unwrap()[1..].parse::<usize>().unwrap();
    match (
        case.data["pairs"].as_array(),
        case.data["values"].as_array(),
    ) {
        (Some(pairs), _) => pairs
            .iter()
            .any(|it| it["item"] == name[0] && it["slot"] == name[1]),
        (_, Some(values)) => !values[position(&name[0])][position(&name[1])].is_null(),
        _ => true,
    }
}

pub fn explained(case: Case, dice: &mut Dice) {
    let word = |name: &Value| match name {
        Value::Array(pair) if case.data["problem"] != "ranking" && pair[1] == case.names[0][1] => {
            pair[0].as_str().unwrap().to_owned()
        }
        Value::Array(pair) => format!(
            "{}={}",
            pair[0].as_str().unwrap(),
            pair[1].as_str().unwrap()
        ),
        id => id.as_str().unwrap().to_owned(),
    };
    let count = dice.rng.usize(..3);
    let named: Vec<_> = dice
        .rng
        .choose_multiple(case.names.iter().filter(|it| is_offered(&case, it)), count)
        .into_iter()
        .map(word)
        .collect();
    let result = pipe(
        case.data.to_string(),
        &format!("explain - --json {}", named.join(" ")),
    )
    .json();
    let Some(planned) = Planned::new(&case, &result) else {
        return;
    };
    let context = &planned.context;
    let answers = result["elements"].as_array().unwrap();
    assert_eq!(
        answers.is_empty(),
        named.is_empty() && planned.plan.set == case.current,
        "{context}"
    );
    for answer in answers {
        let otherwise = &answer["otherwise"];
        let wanted: Vec<_> = case
            .allowed(planned.goal)
            .filter(|it| planned.turns(&answer["id"], it.set))
            .collect();
        if wanted.iter().any(|it| case.affords(it)) {
            planned.expect_best(otherwise, &wanted);
        } else {
            let least = otherwise["min_budget"]
                .as_number()
                .map(|_| figure(&otherwise["min_budget"]));
            assert!(
                otherwise["status"] == "infeasible"
                    && otherwise["reason"]
                        .as_str()
                        .is_some_and(|it| !it.is_empty()),
                "{context}"
            );
            assert_eq!(
                least,
                wanted.iter().map(|it| it.cost).min(),
                "{answer}\n{context}"
            );
        }
    }
    expect_gains(&planned, result["limits"].as_array().unwrap());
}

/// A limit's gain is what `solve` finds with the limit as it is raised.
fn expect_gains(planned: &Planned, limits: &[Value]) {
    let case = planned.case;
    for (name, key) in [("budget", "budget"), ("capacity", "capacity")] {
        let Some(most) = case.data[key].as_number().filter(|_| {
            !case.by_distance() && case.data["goal"].is_null() && case.data["changes"].is_null()
        }) else {
            continue;
        };
        let most = figure(&Value::Number(most.clone()));
        let mut eased = case.data.clone();
        eased[key] = number(most + most / 10);
        let gain = planned.plan.loss - case.sign * figure(&solve(&eased, "")["value"]);
        let listed = limits
            .iter()
            .find(|it| it["name"] == name)
            .map_or(0, |it| figure(&it["gain"]));
        assert_eq!(listed, gain, "{name}\n{}", planned.context);
    }
}

pub fn alternatives(case: Case, dice: &mut Dice) {
    const COUNT: usize = 3;
    let differ = dice.rng.usize(1..=3);
    let result = solve(
        &case.data,
        &format!("--alternatives {COUNT} --differ {differ}"),
    );
    let Some(planned) = Planned::new(&case, &result) else {
        return;
    };
    let mut left: Vec<_> = case
        .allowed(planned.goal)
        .filter(|it| case.affords(it))
        .collect();
    let mut last = planned.plan;
    for rank in 0..COUNT {
        left.retain(|it| case.changes(it.set, last.set) >= differ);
        let listed = &result["alternatives"][rank];
        assert_eq!(
            listed.is_null(),
            left.is_empty(),
            "{differ}\n{}",
            planned.context
        );
        if !left.is_empty() {
            last = planned.expect_best(listed, &left);
            assert_eq!(
                case.set(&listed["solution"]),
                last.set,
                "{}",
                planned.context
            );
        }
    }
}
