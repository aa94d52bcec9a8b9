//! The result of `frontier` for a terminal, and as JSON.

use serde::Serialize;

use super::csv::{self, Dialect};
use super::curve::{Figures, Subject, status};
use super::json::{GoalFields, PROOF, Refusal};
use super::layout::{Page, WIDTH};
use super::summary::without_current;
use super::{Curve, Headline, Report, html};
use crate::instance::wording::Quantity;
use crate::instance::{FORMAT, Instance};
use crate::model::{Decimal, Figure, Name, Solution};
use crate::report::book::{Book, Decisions};
use crate::restructure::{Extent, Frontier, Point};

const CHART_ROWS: usize = 10;
const TABLE_ROWS: usize = 16;

/// A frontier with its solutions.
pub struct Trace<'a> {
    pub instance: &'a Instance,
    pub frontier: &'a Frontier,
    pub curve: Curve<'a>,
}

impl<'a> Trace<'a> {
    pub fn new(
        instance: &'a Instance,
        frontier: &'a Frontier,
        stopped_because: &'static str,
    ) -> Self {
        let figures = |point: &Point| Figures {
            cost: instance.first_cost(&point.solution),
            value: instance.value(&point.solution),
            proximity: frontier
                .proximity_of(&point.solution, instance)
                .unwrap_or(Figure::Plain(Decimal::ZERO)),
            is_proven: point.proven,
            is_current: point.solution == instance.current,
        };
        let subject = Subject {
            title: instance.title.as_deref(),
            value: Quantity::value(instance),
            cost: Quantity::cost(instance).part(instance.cost_names.first().map(String::as_str)),
            sense: instance.sense(),
            proximity: frontier.proximity,
            budget: instance.budget[0],
            cut_at: frontier.cut_at,
            extent: frontier.extent,
            refusal: frontier
                .refusal
                .as_ref()
                .map(|it| Headline::of_refusal(it, stopped_because)),
            stopped_because,
            postscript: without_current(instance),
        };
        let curve = Curve::new(subject, frontier.points.iter().map(figures).collect());
        Self {
            instance,
            frontier,
            curve,
        }
    }
}

impl Report for Trace<'_> {
    fn headline(&self) -> Headline {
        self.curve.headline()
    }

    fn table(&self, all: bool) -> String {
        render(&self.curve, all)
    }

    fn html(&self) -> String {
        let plan =
            |at: usize| html::plan(self.instance, &self.frontier.points[at].solution, None, "");
        html::frontier(&html::Cover::of(self.instance), &self.curve, plan)
    }

    fn book(&self) -> Book {
        Book::of_curve(&self.curve, &self.instance.warnings, |at| {
            let solution = &self.frontier.points[at].solution;
            let grids = super::sections::grids(self.instance, solution, None).into_iter();
            (
                grids
                    .map(|(heading, grid)| (heading.to_owned(), grid))
                    .collect(),
                Decisions::of_sets(self.instance, solution),
            )
        })
    }

    fn csv(&self, _: bool, dialect: Dialect) -> String {
        csv::frontier(self, dialect)
    }
}

pub fn render(curve: &Curve, all: bool) -> String {
    let mut page = Page::new(true);
    page.opening(curve.subject.title, curve.headline(), &curve.remarks());
    if curve.points.len() > 1 {
        page.blank_line();
        for line in chart(curve).iter() {
            page.paragraph(line);
        }
    }
    if !curve.points.is_empty() {
        let grid = curve.grid(if all { usize::MAX } else { TABLE_ROWS });
        page.blank_line();
        page.grid(&grid);
        if grid.rows.len() < curve.points.len() {
            page.paragraph(&format!(
                " {} of {} points (--all shows them)",
                grid.rows.len(),
                curve.points.len()
            ));
        }
    }
    page.closing(curve.headline());
    page.finish()
}

/// The best that each budget buys: a dot at each point, and a line until the next.
fn chart(curve: &Curve) -> Vec<String> {
    let first = &curve.points[0];
    let last = &curve.points[curve.points.len() - 1];
    let heights = || curve.points.iter().map(|point| curve.height(point));
    let low = heights().min().unwrap_or_default();
    let high = heights().max().unwrap_or_default();
    let quantity = curve.height_quantity();
    let margin = quantity.number(low).len().max(quantity.number(high).len());
    let width = (WIDTH - 4 - margin).min(60);
    let place = |it: Decimal, from: Decimal, to: Decimal, cells: usize| {
        ((it - from).to_f64() / (to - from).to_f64() * (cells - 1) as f64).round() as usize
    };
    let column = |cost| place(cost, first.cost, last.cost, width);
    let spots: Vec<_> = curve
        .points
        .iter()
        .zip(heights())
        .map(|(it, height)| (place(height, high, low, CHART_ROWS), column(it.cost)))
        .collect();

    let mut cells = vec![vec![' '; width]; CHART_ROWS];
    let budget = curve
        .subject
        .budget
        .filter(|budget| (first.cost..=last.cost).contains(budget));
    if let Some(budget) = budget {
        for row in &mut cells {
            row[column(budget)] = '┊';
        }
    }
    for pair in spots.windows(2) {
        cells[pair[0].0][pair[0].1..pair[1].1].fill('·');
    }
    for &(row, column) in spots.iter() {
        cells[row][column] = '•';
    }
    if let Some(knee) = curve.knee {
        cells[spots[knee].0][spots[knee].1] = 'K';
    }

    let mut lines = vec![format!(" {}", quantity.name())];
    for (row, cells) in cells.iter().enumerate() {
        let label = [(0, high), (CHART_ROWS - 1, low)]
            .iter()
            .find(|end| end.0 == row)
            .map(|end| quantity.number(end.1));
        let axis = if label.is_some() { '┤' } else { '│' };
        lines.push(format!(
            " {:>margin$} {axis}{}",
            label.unwrap_or_default(),
            String::from_iter(cells)
        ));
    }
    let from = curve.cost().number(first.cost);
    let to = curve.cost().number(last.cost);
    let legend = [curve.knee.map(|_| "K knee"), budget.map(|_| "┊ budget")]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join(", ");
    let title = if legend.is_empty() {
        "cost".to_owned()
    } else {
        format!("cost ({legend})")
    };
    let between = width.saturating_sub(from.len() + to.len());
    lines.push(format!(" {:margin$} └{}", "", "─".repeat(width)));
    lines.push(format!(" {:margin$}  {from}{title:^between$}{to}", ""));
    lines
}

/// Its fields are a promise: add to them, never change them.
#[derive(Serialize)]
pub struct FrontierResult<'a> {
    format: u32,
    problem: &'a str,
    complete: bool,
    proof: &'a str,
    #[serde(flatten)]
    refusal: Option<Refusal<'a>>,
    proximity_kind: &'a str,
    budget: Option<Figure>,
    knee: Option<Decimal>,
    goal: Option<GoalFields<'a>>,
    points: Vec<PointFields<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    warnings: &'a [String],
}

#[derive(Serialize)]
pub struct PointFields<'a> {
    cost: Figure,
    value: Figure,
    proximity: Option<Figure>,
    status: &'a str,
    solution: Listing<'a>,
}

impl<'a> PointFields<'a> {
    pub fn new(
        instance: &'a Instance,
        solution: &'a Solution,
        proximity: Option<Figure>,
        status: &'a str,
    ) -> Self {
        let listing = Listing(Box::new(move || instance.listing(solution)));
        Self {
            cost: instance.cost(solution),
            value: instance.value(solution),
            proximity,
            status,
            solution: listing,
        }
    }
}

/// Names a solution only while it is written, since all of them at once can be very many.
struct Listing<'a>(Box<dyn Fn() -> Vec<Name<'a>> + 'a>);

impl Serialize for Listing<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0().serialize(serializer)
    }
}

impl<'a> FrontierResult<'a> {
    pub fn new(trace: &Trace<'a>) -> Self {
        let Trace {
            instance,
            frontier,
            ref curve,
        } = *trace;
        let points = curve
            .points
            .iter()
            .zip(&frontier.points)
            .map(|(figures, point)| {
                PointFields::new(
                    instance,
                    &point.solution,
                    frontier.proximity_of(&point.solution, instance),
                    status(figures.is_proven),
                )
            });
        let end = frontier
            .points
            .last()
            .map_or(&instance.current, |point| &point.solution);
        Self {
            format: FORMAT,
            warnings: &instance.warnings,
            problem: instance.kind,
            complete: frontier.extent == Extent::Complete,
            proof: PROOF,
            refusal: frontier.refusal.as_ref().and_then(Refusal::of),
            proximity_kind: frontier.proximity.name(),
            budget: instance.budget_figure(&instance.budget),
            knee: curve.knee.map(|knee| curve.points[knee].cost),
            goal: frontier
                .goal_for(end, instance)
                .map(|goal| GoalFields::new(instance, goal)),
            points: points.collect(),
        }
    }
}
