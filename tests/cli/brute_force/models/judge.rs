//! Tiny models, and their best solutions by enumeration.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::run::Folder;

pub const WHOLE: usize = 4;
const COUNT: usize = WHOLE + 2;
pub type Point = [f64; COUNT];
/// Its factors, and the most that it may be.
type Row = (Point, f64);

pub struct Model {
    pub sign: f64,
    pub objective: Point,
    pub rows: Vec<Row>,
    pub bounds: [[f64; 2]; COUNT],
    pub current: Point,
    /// Up, and down.
    pub prices: [[f64; 2]; COUNT],
    pub pinned: Option<usize>,
    pub max_changes: Option<usize>,
}

pub fn dot(factors: &Point, point: &Point) -> f64 {
    factors.iter().zip(point).map(|(a, b)| a * b).sum()
}

pub fn is_near(one: f64, other: f64) -> bool {
    (one - other).abs() < 2e-5
}

pub fn unit(at: usize) -> Point {
    std::array::from_fn(|it| f64::from(u8::from(it == at)))
}

impl Model {
    /// Unless it is mixed, the continuous variables are fixed at 0.
    pub fn invent(rng: &mut Rng, is_mixed: bool) -> Self {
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

    pub fn folder(&self) -> Folder {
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

    pub fn loss(&self, point: &Point) -> f64 {
        self.sign * (dot(&self.objective, point) + 20.0)
    }

    pub fn cost(&self, point: &Point) -> f64 {
        let of = |at: usize| {
            (point[at] - self.current[at]).abs()
                * self.prices[at][usize::from(point[at] < self.current[at])]
        };
        (0..COUNT).map(of).sum()
    }

    pub fn is_priced(&self, at: usize) -> bool {
        self.prices[at] != [0.0; 2]
    }

    pub fn distance(&self, one: &Point, other: &Point) -> f64 {
        (0..COUNT)
            .filter(|&at| at < WHOLE || self.is_priced(at))
            .map(|at| (one[at] - other[at]).abs())
            .sum()
    }

    pub fn admits(&self, point: &Point) -> bool {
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
    pub fn corners(&self, costs: &[f64], more: &[Row]) -> Vec<Point> {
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

    pub fn plans(&self, budget: f64, costs: &[f64], more: &[Row]) -> Vec<Point> {
        let mut plans = self.corners(&[costs, &[budget]].concat(), more);
        plans.retain(|it| self.is_within_cap(it) && self.cost(it) <= budget + 1e-7);
        plans
    }

    /// The result is proven, obeys every rule, and has the best figures in the order of `rank`.
    #[track_caller]
    pub fn expect(&self, flags: &str, plans: &[Point], rank: impl Fn(&Point) -> [f64; 2]) -> Value {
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

pub fn lowest(points: &[Point], rank: impl Fn(&Point) -> [f64; 2]) -> Option<Point> {
    let first = points.iter().map(|it| rank(it)[0]).reduce(f64::min)?;
    points
        .iter()
        .copied()
        .filter(|it| rank(it)[0] < first + 1e-7)
        .min_by(|a, b| rank(a)[1].total_cmp(&rank(b)[1]))
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(0.0)
}

pub fn point(table: &Value) -> Point {
    std::array::from_fn(|at| number(&table[format!("v{at}")]))
}

pub fn table(point: &Point) -> Value {
    (0..COUNT)
        .map(|at| (format!("v{at}"), json!(point[at])))
        .collect()
}
