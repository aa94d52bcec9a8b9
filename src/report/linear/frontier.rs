//! The result of `frontier` for a model.

use serde::{Serialize, Serializer};

use super::json::{GoalFields, Number, PROOF, Table};
use super::{TO_A_TOLERANCE, cost, cover, decimal, sections, value, without_current};
use crate::instance::FORMAT;
use crate::linear::{Frontier, Instance, KIND};
use crate::model::Figure;
use crate::model::text::printable;
use crate::report::book::{Book, Decisions};
use crate::report::csv::{Dialect, FRONTIER_HEADER};
use crate::report::curve::{Curve, Figures, Subject, status};
use crate::report::json::Refusal;
use crate::report::{Headline, Report, frontier, html};
use crate::restructure::{Amount, Extent};

pub struct Trace<'a> {
    instance: &'a Instance,
    frontier: &'a Frontier,
    curve: Curve<'a>,
}

fn proximity(instance: &Instance, frontier: &Frontier, solution: &[f64]) -> f64 {
    frontier.goal.as_ref().map_or(0.0, |goal| {
        instance.proximity(solution, &goal.solution, frontier.proximity)
    })
}

impl<'a> Trace<'a> {
    pub fn new(
        instance: &'a Instance,
        frontier: &'a Frontier,
        stopped_because: &'static str,
    ) -> Self {
        let points = frontier.points.iter().map(|point| Figures {
            cost: decimal(point.cost),
            value: Figure::Plain(decimal(instance.value(&point.solution))),
            proximity: Figure::Plain(decimal(proximity(instance, frontier, &point.solution))),
            is_proven: point.is_proven(),
            is_current: instance.changes(&point.solution).is_empty(),
        });
        let is_proven = frontier.extent <= Extent::Sampled;
        let subject = Subject {
            title: instance.title.as_deref(),
            value: value(instance),
            cost: cost(instance),
            sense: instance.model.sense,
            proximity: frontier.proximity,
            budget: instance.budget.and_then(Amount::absolute),
            cut_at: frontier.cut_at.map(decimal),
            extent: frontier.extent,
            refusal: frontier
                .refusal
                .as_ref()
                .map(|it| Headline::of_refusal(it, stopped_because)),
            stopped_because,
            postscript: if is_proven {
                format!(" {TO_A_TOLERANCE}")
            } else {
                String::new()
            } + without_current(instance),
        };
        Self {
            instance,
            frontier,
            curve: Curve::new(subject, points.collect()),
        }
    }
}

impl Report for Trace<'_> {
    fn headline(&self) -> Headline {
        self.curve.headline()
    }

    fn table(&self, all: bool) -> String {
        frontier::render(&self.curve, all)
    }

    fn html(&self) -> String {
        let plan = |at: usize| {
            html::sections(&sections::changes(
                self.instance,
                &self.frontier.points[at].solution,
                true,
            ))
        };
        html::frontier(&cover(self.instance), &self.curve, plan)
    }

    fn book(&self) -> Book {
        Book::of_curve(&self.curve, &self.instance.warnings, |at| {
            let solution = &self.frontier.points[at].solution;
            (
                sections::changes(self.instance, solution, true),
                Decisions::of_model(self.instance, solution),
            )
        })
    }

    fn csv(&self, _: bool, dialect: Dialect) -> String {
        let instance = self.instance;
        let rows = self.frontier.points.iter().enumerate().map(|(at, point)| {
            let changes = instance.changes(&point.solution);
            let listed = |is_up: bool| {
                let own = changes
                    .iter()
                    .filter(|it| it.is_priced && (it.to > it.from) == is_up);
                let texts: Vec<_> = own
                    .map(|it| format!("{}={}", printable(instance.model.name(it.variable)), it.to))
                    .collect();
                dialect.text(&texts.join("; "))
            };
            self.curve
                .csv_figures(at)
                .into_iter()
                .chain([listed(false), listed(true)])
                .collect()
        });
        dialect.write(FRONTIER_HEADER.map(str::to_owned).to_vec(), rows)
    }
}

/// Its fields are a promise: add to them, never change them.
#[derive(Serialize)]
struct FrontierResult<'a> {
    format: u32,
    problem: &'a str,
    complete: bool,
    proof: &'a str,
    #[serde(flatten)]
    refusal: Option<Refusal<'a>>,
    proximity_kind: &'a str,
    budget: Option<crate::model::Decimal>,
    knee: Option<Number>,
    goal: Option<GoalFields<'a>>,
    points: Vec<PointFields<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    warnings: &'a [String],
}

#[derive(Serialize)]
struct PointFields<'a> {
    cost: Number,
    value: Number,
    proximity: Number,
    status: &'a str,
    solution: Table<'a>,
}

impl Serialize for Trace<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self {
            instance, frontier, ..
        } = *self;
        let points = frontier.points.iter().map(|point| PointFields {
            cost: Number(point.cost),
            value: Number(instance.value(&point.solution)),
            proximity: Number(proximity(instance, frontier, &point.solution)),
            status: status(point.is_proven()),
            solution: Table(instance, &point.solution),
        });
        FrontierResult {
            format: FORMAT,
            problem: KIND,
            complete: frontier.extent == Extent::Complete,
            proof: PROOF,
            refusal: frontier.refusal.as_ref().and_then(Refusal::of),
            proximity_kind: frontier.proximity.name(),
            budget: self.curve.subject.budget,
            knee: self.curve.knee.map(|at| Number(frontier.points[at].cost)),
            goal: frontier
                .goal
                .as_ref()
                .map(|goal| GoalFields::new(instance, goal)),
            points: points.collect(),
            warnings: &instance.warnings,
        }
        .serialize(serializer)
    }
}
