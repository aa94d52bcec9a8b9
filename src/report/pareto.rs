//! A Pareto set, for a terminal and as JSON.

use serde::Serialize;

use super::csv::{self, Dialect};
use super::curve::status;
use super::frontier::PointFields;
use super::json::Refusal;
use super::layout::{Grid, Page};
use super::{Headline, Report, html};
use crate::instance::wording::Quantity;
use crate::instance::{FORMAT, Instance};
use crate::model::Figure;
use crate::model::text::counted;
use crate::report::book::Book;
use crate::restructure::{Extent, ParetoSet};

pub struct Pareto<'a> {
    pub instance: &'a Instance,
    pub set: &'a ParetoSet,
    pub stopped_because: &'static str,
}

impl<'a> Pareto<'a> {
    pub fn grid(&self) -> Grid {
        let instance = self.instance;
        let current = &self.instance.current;
        let value = Quantity::value(instance);
        let cost = Quantity::cost(instance);
        let header = [
            vec![String::new()],
            value.headings(&instance.value(current)),
            cost.headings(&instance.cost(current)),
        ];
        let mut grid = Grid::new(header.concat().into_iter().chain(["changes".to_owned()]), 1);
        for (solution, proven) in &self.set.points {
            let mark = if !proven {
                "unproven"
            } else if solution == current {
                "current"
            } else {
                ""
            };
            let changes = instance.changes(solution).len().to_string();
            grid.rows.push(
                [
                    vec![mark.to_owned()],
                    value.cells(&instance.value(solution)),
                    cost.cells(&instance.cost(solution)),
                    vec![changes],
                ]
                .concat(),
            );
        }
        grid
    }

    pub fn result(&self) -> ParetoResult<'a> {
        let Self { instance, set, .. } = *self;
        ParetoResult {
            format: FORMAT,
            warnings: &instance.warnings,
            problem: instance.kind,
            complete: set.extent == Extent::Complete,
            refusal: set.refusal.as_ref().and_then(Refusal::of),
            budget: instance.budget_figure(&set.budget),
            points: set
                .points
                .iter()
                .map(|(solution, proven)| {
                    PointFields::new(instance, solution, None, status(*proven))
                })
                .collect(),
        }
    }
}

impl Report for Pareto<'_> {
    fn headline(&self) -> Headline {
        if let Some(refusal) = &self.set.refusal {
            return Headline::of_refusal(refusal, self.stopped_because);
        }
        let budget = self
            .instance
            .budget_figure(&self.set.budget)
            .map(|it| {
                format!(
                    " within the budget of {}",
                    Quantity::cost(self.instance).figure(&it)
                )
            })
            .unwrap_or_default();
        let found = format!("{}{budget}", counted(self.set.points.len(), "solution"));
        match self.set.extent {
            Extent::Complete => Headline::good(
                "Complete Pareto set",
                format!("{found}. None can gain in one objective without losing in another."),
            ),
            Extent::Sampled => Headline::good("Sample of the Pareto set", format!("{found}.")),
            Extent::TooLarge | Extent::Unproven => Headline::unsure(
                "Part of the Pareto set",
                format!("{found}; {}.", self.stopped_because),
            ),
        }
    }

    fn table(&self, all: bool) -> String {
        let mut page = Page::new(all);
        let advice = (self.set.points.len() > 1)
            .then(|| "Add `combine` to the instance to have `solve` choose one.".to_owned());
        page.opening(
            self.instance.title.as_deref(),
            self.headline(),
            advice.as_slice(),
        );
        if !self.set.points.is_empty() {
            page.blank_line();
            page.grid(&self.grid());
        }
        page.finish()
    }

    fn html(&self) -> String {
        html::pareto(self)
    }

    fn book(&self) -> Book {
        Book::new(
            self.instance.title.as_deref(),
            self.headline(),
            Vec::new(),
            &self.instance.warnings,
        )
        .with_grids([("", self.grid())])
    }

    fn csv(&self, _: bool, dialect: Dialect) -> String {
        csv::pareto(self, dialect)
    }
}

/// Its fields are a promise: add to them, never change them.
#[derive(Serialize)]
pub struct ParetoResult<'a> {
    format: u32,
    problem: &'a str,
    complete: bool,
    #[serde(flatten)]
    refusal: Option<Refusal<'a>>,
    budget: Option<Figure>,
    points: Vec<PointFields<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    warnings: &'a [String],
}
