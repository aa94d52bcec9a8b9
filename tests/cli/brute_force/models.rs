//! Tiny LP files. Every choice of the whole numbers is tried, and with it every corner of the plane
//! that two continuous variables span. All that is compared is linear between those corners.

use fastrand::Rng;
use serde_json::{Value, json};

use super::seeds;
use crate::run::Folder;

const WHOLE: usize = 4;
const COUNT: usize = WHOLE + 2;
type Point = [f64; COUNT];
/// Its factors, and the most that it may be.
type Row = (Point, f64);

struct Model {
    sign: f64,
    objective: Point,
    rows: Vec<Row>,
    bounds: [[f64; 2]; COUNT],
    current: Point,
    /// Up, and down.
    prices: [[f64; 2]; COUNT],
    pinned: Option<usize>,
    max_changes: Option<usize>,
}

fn dot(factors: &Point, point: &Point) -> f64 {
    factors.iter().zip(point).map(|(a, b)| a * b).sum()
}

fn is_near(one: f64, other: f64) -> bool {
    (one - other).abs() < 2e-5
}

fn unit(at: usize) -> Point {
    std::array::from_fn(|it| f64::from(u8::from(it == at)))
}

impl Model {
    /// Unless it is mixed, the continuous variables are fixed at 0.
    fn invent(rng: &mut Rng, is_mixed: bool) -> Self {
        let mut roll = |low: i32, high: i32| f64::from(rng.i32(low..=high));
        let is_open = |at| at < WHOLE || is_mixed;
        let bounds: [_; COUNT] = std::array::from_fn(|at| match at {
            0 | 1 => [0.0, 1.0],
            _ if is_open(at) => [roll(-2, 0), roll(1, 3)],
            _ => [0.0, 0.0],
        });
        let step = |at| if at < WHOLE { 1.0 } else { 0.5 };
        let [hidden, current]: [Point; 2] = [0, 1].map(|_| {
            std::array::from_fn(|at| roll(bounds[at][0] as i32, bounds[at][1] as i32) * step(at))
        });
        let row = |_| {
            let factors = std::array::from_fn(|_| roll(-4, 6) * roll(0, 2).min(1.0) / 2.0);
            (factors, dot(&factors, &hidden) + roll(-1, 4))
        };
        Self {
            rows: (0..3).map(row).collect(),
            sign: 2.0 * roll(0, 1) - 1.0,
            objective: std::array::from_fn(|_| roll(-9, 9)),
            prices: std::array::from_fn(|at| [0, 1].map(|_| roll(0, 3) * step(at))),
            pinned: Some(roll(0, 20) as usize).filter(|&it| it < COUNT),
            max_changes: Some(roll(1, 12) as usize).filter(|&it| it < 4),
            bounds,
            current,
        }
    }

    fn folder(&self) -> Folder {
        let sum = |factors: &Point| {
            (0..COUNT)
                .map(|at| format!(" {:+} v{at}", factors[at]))
                .collect::<String>()
        };
        let rows: String = self
            .rows
            .iter()
            .map(|(factors, most)| format!("{} <= {most}\n", sum(factors)))
            .collect();
        let bounds: String = (0..COUNT)
            .map(|at| {
                format!(
                    " {} <= v{at} <= {}\n",
                    self.bounds[at][0], self.bounds[at][1]
                )
            })
            .collect();
        let sense = if self.sign > 0.0 {
            "Minimize"
        } else {
            "Maximize"
        };
        let model = format!(
            "{sense}\n{} + 20\nSubject To\n{rows}Bounds\n{bounds}General\n v0 v1 v2 v3\nEnd\n",
            sum(&self.objective)
        );
        let cost = |at: usize| json!({ "match": format!("*{at}"), "add_cost": self.prices[at][0], "delete_cost": self.prices[at][1] });
        let instance = json!({
            "problem": "model",
            "file": "model.lp",
            "current": table(&self.current),
            "costs": (0..COUNT).map(cost).collect::<Value>(),
            "pinned": Vec::from_iter(self.pinned.map(|at| format!("v{at}"))),
            "max_changes": self.max_changes,
        });
        Folder::new()
            .with("model.lp", model)
            .with("plan.json", instance.to_string())
    }

    fn loss(&self, point: &Point) -> f64 {
        self.sign * (dot(&self.objective, point) + 20.0)
    }

    fn cost(&self, point: &Point) -> f64 {
        let of = |at: usize| {
            (point[at] - self.current[at]).abs()
                * self.prices[at][usize::from(point[at] < self.current[at])]
        };
        (0..COUNT).map(of).sum()
    }

    fn is_priced(&self, at: usize) -> bool {
        self.prices[at] != [0.0; 2]
    }

    fn distance(&self, one: &Point, other: &Point) -> f64 {
        (0..COUNT)
            .filter(|&at| at < WHOLE || self.is_priced(at))
            .map(|at| (one[at] - other[at]).abs())
            .sum()
    }

    fn admits(&self, point: &Point) -> bool {
        let is_within =
            |at: usize| (self.bounds[at][0] - 1e-6..self.bounds[at][1] + 1e-6).contains(&point[at]);
        (0..COUNT).all(is_within)
            && self
                .rows
                .iter()
                .all(|(factors, most)| dot(factors, point) <= most + 1e-5)
            && self
                .pinned
                .is_none_or(|at| is_near(point[at], self.current[at]))
    }

    fn is_within_cap(&self, point: &Point) -> bool {
        let changes =
            (0..COUNT).filter(|&at| self.is_priced(at) && !is_near(point[at], self.current[at]));
        self.max_changes.is_none_or(|most| changes.count() <= most)
    }

    /// The feasible corners, where the cost may also be cut at `costs`, and the plane by `more` lines.
    fn corners(&self, costs: &[f64], more: &[Row]) -> Vec<Point> {
        let mut starts = vec![self.current];
        for at in 0..WHOLE {
            let values = || self.bounds[at][0] as i32..=self.bounds[at][1] as i32;
            starts = starts
                .iter()
                .flat_map(|start| {
                    values().map(move |it| {
                        std::array::from_fn(|own| if own == at { it.into() } else { start[own] })
                    })
                })
                .collect();
        }
        let (x, y) = (WHOLE, WHOLE + 1);
        let mut corners = Vec::new();
        for start in starts {
            let axes = [x, y].into_iter().flat_map(|at| {
                [self.bounds[at][0], self.bounds[at][1], start[at]].map(|it| (unit(at), it))
            });
            let mut lines: Vec<Row> = self.rows.iter().chain(more).copied().chain(axes).collect();
            for (cost, ways) in costs
                .iter()
                .flat_map(|cost| (0..4).map(move |it| (cost, [it % 2, it / 2])))
            {
                let factors = std::array::from_fn(|at| {
                    at.checked_sub(x)
                        .map_or(0.0, |it| self.prices[at][ways[it]] * [1.0, -1.0][ways[it]])
                });
                lines.push((factors, cost - self.cost(&start) + dot(&factors, &start)));
            }
            for (at, (one, first)) in lines.iter().enumerate() {
                for (other, second) in &lines[..at] {
                    let (first, second) = (first - dot(one, &start), second - dot(other, &start));
                    let determinant = one[x] * other[y] - one[y] * other[x];
                    let mut corner = start;
                    corner[x] += (first * other[y] - second * one[y]) / determinant;
                    corner[y] += (second * one[x] - first * other[x]) / determinant;
                    corners.extend(Some(corner).filter(|it| self.admits(it)));
                }
            }
        }
        corners
    }

    fn plans(&self, budget: f64, costs: &[f64], more: &[Row]) -> Vec<Point> {
        let mut plans = self.corners(&[costs, &[budget]].concat(), more);
        plans.retain(|it| self.is_within_cap(it) && self.cost(it) <= budget + 1e-7);
        plans
    }

    /// The result is proven, obeys every rule, and has the best figures in the order of `rank`.
    #[track_caller]
    fn expect(&self, flags: &str, plans: &[Point], rank: impl Fn(&Point) -> [f64; 2]) -> Value {
        let folder = self.folder();
        let result = folder
            .run(&format!("solve plan.json --json {flags}"))
            .json();
        let context = format!(
            "{flags}\n{}{}\n{result}",
            folder.read("model.lp"),
            folder.read("plan.json")
        );
        let Some(best) = lowest(plans, &rank) else {
            assert_eq!(result["status"], "infeasible", "{context}");
            return result;
        };
        let found = point(&result["solution"]);
        assert!(
            result["status"] == "optimal"
                && result["cheapest"] == true
                && self.admits(&found)
                && self.is_within_cap(&found),
            "{context}"
        );
        assert!(
            rank(&found)
                .iter()
                .zip(rank(&best))
                .all(|(a, b)| (a - b).abs() < 1e-4),
            "{best:?}\n{context}"
        );
        assert!(
            is_near(self.sign * number(&result["value"]), self.loss(&found))
                && is_near(number(&result["cost"]), self.cost(&found)),
            "{context}"
        );
        result
    }
}

fn lowest(points: &[Point], rank: impl Fn(&Point) -> [f64; 2]) -> Option<Point> {
    let first = points.iter().map(|it| rank(it)[0]).reduce(f64::min)?;
    points
        .iter()
        .copied()
        .filter(|it| rank(it)[0] < first + 1e-7)
        .min_by(|a, b| rank(a)[1].total_cmp(&rank(b)[1]))
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(0.0)
}

fn point(table: &Value) -> Point {
    std::array::from_fn(|at| number(&table[format!("v{at}")]))
}

fn table(point: &Point) -> Value {
    (0..COUNT)
        .map(|at| (format!("v{at}"), json!(point[at])))
        .collect()
}

fn for_each_model(test: fn(&Model, f64)) {
    for seed in 0..seeds() {
        let rng = &mut Rng::with_seed(seed);
        test(
            &Model::invent(rng, seed % 2 == 0),
            f64::from(rng.u8(..16)) / 2.0,
        );
    }
}

const NO_LIMIT: f64 = 1e3;

#[test]
fn a_budget_buys_the_best_and_then_the_cheapest_or_says_what_would_do() {
    for_each_model(|model, budget| {
        for method in ["exact", "milp"] {
            let result = model.expect(
                &format!("--budget {budget} --method {method}"),
                &model.plans(budget, &[], &[]),
                |it| [model.loss(it), model.cost(it)],
            );
            if result["status"] == "infeasible" {
                let least = model
                    .plans(NO_LIMIT, &[], &[])
                    .iter()
                    .map(|it| model.cost(it))
                    .reduce(f64::min);
                assert!(
                    is_near(
                        result["min_budget"].as_f64().unwrap_or(-1.0),
                        least.unwrap_or(-1.0)
                    ),
                    "{result}"
                );
            }
        }
    });
}

#[test]
fn a_budget_of_min_buys_the_best_of_the_cheapest() {
    for_each_model(|model, _| {
        _ = model.expect("--budget min", &model.plans(NO_LIMIT, &[], &[]), |it| {
            [model.cost(it), model.loss(it)]
        })
    });
}

#[test]
fn a_percentage_and_within_count_from_the_cheapest_optimum() {
    for_each_model(|model, within| {
        let Some(goal) = lowest(&model.corners(&[], &[]), |it| {
            [model.loss(it), model.cost(it)]
        }) else {
            return;
        };
        model.expect(
            "--budget 50%",
            &model.plans(model.cost(&goal) / 2.0, &[], &[]),
            |it| [model.loss(it), model.cost(it)],
        );
        let level = (
            model.objective,
            dot(&model.objective, &goal) + model.sign * within,
        );
        let mut plans = model.plans(NO_LIMIT, &[], &[level]);
        plans.retain(|it| model.loss(it) <= model.loss(&goal) + within + 1e-7);
        model.expect(&format!("--within {within}"), &plans, |it| {
            [model.cost(it), model.loss(it)]
        });
    });
}

#[test]
fn a_price_gives_the_best_net_value_and_then_the_cheapest() {
    for_each_model(|model, budget| {
        let allowance = budget % 3.0;
        let net = |it: &Point| model.loss(it) + 2.5 * (model.cost(it) - allowance).max(0.0);
        model.expect(
            &format!("--price 2.5 --allowance {allowance} --budget 9"),
            &model.plans(9.0, &[allowance], &[]),
            |it| [net(it), model.cost(it)],
        );
    });
}

#[test]
fn a_distance_gives_the_nearest_and_then_the_cheapest() {
    for_each_model(|model, budget| {
        let Some(goal) = model.corners(&[], &[]).pop() else {
            return;
        };
        let file = Folder::new().with("goal.json", table(&goal).to_string());
        let flags = format!(
            "--budget {budget} --proximity distance --goal {}",
            file.path("goal.json").display()
        );
        let axes = [WHOLE, WHOLE + 1].map(|at| (unit(at), goal[at]));
        model.expect(&flags, &model.plans(budget, &[], &axes), |it| {
            [model.distance(it, &goal), model.cost(it)]
        });
    });
}

#[test]
fn each_point_of_a_frontier_is_the_best_at_its_cost_and_a_complete_one_has_them_all() {
    for_each_model(|model, _| {
        let result = model.folder().run("frontier plan.json --json").json();
        let points: Vec<_> = result["points"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| point(&it["solution"]))
            .collect();
        let plans = model.plans(NO_LIMIT, &[], &[]);
        assert_eq!(points.is_empty(), plans.is_empty(), "{result}");
        for found in &points {
            let is_better = |it: &Point| model.loss(it) < model.loss(found) - 1e-4;
            assert!(
                model.admits(found)
                    && !model
                        .plans(model.cost(found), &[], &[])
                        .iter()
                        .any(is_better),
                "{result}"
            );
        }
        let is_mixed = model.bounds[WHOLE] != [0.0; 2];
        assert!(
            result["complete"] == true || is_mixed || plans.is_empty(),
            "{result}"
        );
        for plan in &plans {
            let covers = |it: &Point| {
                model.loss(it) < model.loss(plan) + 1e-4
                    && (result["complete"] == false || model.cost(it) < model.cost(plan) + 1e-4)
            };
            assert!(points.iter().any(covers), "{plan:?} {result}");
        }
    });
}

#[test]
fn explain_finds_the_best_plan_with_another_value() {
    for_each_model(|model, budget| {
        let at = (budget * 2.0) as usize % WHOLE;
        let plans = model.plans(NO_LIMIT, &[budget], &[]);
        let affordable = |plans: &[Point]| {
            plans
                .iter()
                .copied()
                .filter(|it| model.cost(it) <= budget + 1e-7)
                .collect::<Vec<_>>()
        };
        let result = model
            .folder()
            .run(&format!("explain plan.json v{at} --json --budget {budget}"))
            .json();
        if affordable(&plans).is_empty() {
            return assert_eq!(result["status"], "infeasible");
        }
        let (planned, today) = (point(&result["solution"]), model.current[at]);
        let turns = |it: &Point| {
            if planned[at] == today {
                it[at] != today
            } else {
                it[at] == today
            }
        };
        let turned: Vec<_> = plans.into_iter().filter(turns).collect();
        let otherwise = &result["elements"][0]["otherwise"];
        let figures = match lowest(&affordable(&turned), |it| [model.loss(it), model.cost(it)]) {
            Some(best) => vec![
                ("loss", model.loss(&best) - model.loss(&planned)),
                ("cost", model.cost(&best)),
            ],
            None => vec![(
                "min_budget",
                turned
                    .iter()
                    .map(|it| model.cost(it))
                    .reduce(f64::min)
                    .unwrap_or(0.0),
            )],
        };
        assert_eq!(
            otherwise["status"],
            if figures.len() == 2 {
                "optimal"
            } else {
                "infeasible"
            },
            "{result}"
        );
        assert!(
            figures
                .iter()
                .all(|&(key, it)| (number(&otherwise[key]) - it).abs() < 1e-4),
            "{figures:?} {result}"
        );
    });
}

#[test]
fn alternatives_are_the_next_best_that_differ_enough() {
    for_each_model(|model, budget| {
        let result = model
            .folder()
            .run(&format!(
                "solve plan.json --json --budget {budget} --alternatives 3"
            ))
            .json();
        let (mut left, mut last) = (model.plans(budget, &[], &[]), point(&result["solution"]));
        for rank in 0..3 {
            let counts = |at| model.is_priced(at) || !(0..WHOLE).any(|it| model.is_priced(it));
            left.retain(|it| {
                (0..WHOLE)
                    .filter(|&at| counts(at) && it[at] != last[at])
                    .count()
                    >= 2
            });
            let listed = &result["alternatives"][rank];
            let Some(best) = lowest(&left, |it| [model.loss(it), model.cost(it)]) else {
                return assert!(listed.is_null(), "{result}");
            };
            last = point(&listed["solution"]);
            assert!(
                left.iter().any(|it| it[..WHOLE] == last[..WHOLE]) && model.admits(&last),
                "{result}"
            );
            assert!(
                (model.loss(&last) - model.loss(&best)).abs() < 1e-4
                    && (model.cost(&last) - model.cost(&best)).abs() < 1e-4,
                "{best:?} {result}"
            );
        }
    });
}
