//! A frontier in figures and words, whatever the medium.

use super::layout::Grid;
use super::{Headline, percent};
use crate::instance::Proximity;
use crate::instance::wording::{Quantity, for_the_eye};
use crate::model::text::counted;
use crate::model::{Decimal, Figure, Sense};
use crate::restructure::{Extent, Verdict};

pub struct Curve<'a> {
    pub subject: Subject<'a>,
    pub points: Vec<Figures>,
    /// The point with the most gain beyond its share of the cost.
    pub knee: Option<usize>,
    /// The dearest point within the instance's own budget.
    pub at_budget: Option<usize>,
    /// Which of the objectives by priority the chart and the gains are about: the first that
    /// changes.
    axis: usize,
}

/// What a curve is of, and how far it is known.
pub struct Subject<'a> {
    pub title: Option<&'a str>,
    pub value: Quantity<'a>,
    /// The first kind.
    pub cost: Quantity<'a>,
    pub sense: Sense,
    pub proximity: Proximity,
    /// The instance's own budget, which is only marked, and where `--budget` cuts the curve off.
    pub budget: Option<Decimal>,
    pub cut_at: Option<Decimal>,
    pub extent: Extent,
    /// Why there are no points.
    pub refusal: Option<Headline>,
    pub stopped_because: &'static str,
    /// For the end of the headline.
    pub postscript: String,
}

pub struct Figures {
    pub cost: Decimal,
    pub value: Figure,
    pub proximity: Figure,
    pub is_proven: bool,
    pub is_current: bool,
}

impl Figures {
    fn reaches_the_goal(&self) -> bool {
        self.proximity
            .numbers()
            .iter()
            .all(|&shortfall| shortfall == Decimal::ZERO)
    }
}

pub fn status(proven: bool) -> &'static str {
    if proven { "optimal" } else { "feasible" }
}

impl<'a> Curve<'a> {
    pub fn new(subject: Subject<'a>, points: Vec<Figures>) -> Self {
        let at_budget = subject
            .budget
            .and_then(|budget| points.iter().rposition(|point| point.cost <= budget));
        let axis = points.first().zip(points.last()).and_then(|(first, last)| {
            first
                .proximity
                .numbers()
                .iter()
                .zip(last.proximity.numbers())
                .position(|(first, last)| *first != last)
        });
        let mut curve = Self {
            subject,
            points,
            knee: None,
            at_budget,
            axis: axis.unwrap_or(0),
        };
        let lead = |at: usize| curve.gain_share(at) - curve.cost_share(at);
        let inner = (1..curve.points.len().saturating_sub(1)).rev();
        curve.knee = inner
            .filter(|&at| lead(at) > 1e-9)
            .max_by(|&a, &b| lead(a).total_cmp(&lead(b)));
        curve
    }

    /// What a chart shows against cost.
    pub fn height(&self, point: &Figures) -> Decimal {
        match self.subject.proximity {
            Proximity::Value => point.value.numbers()[self.axis],
            Proximity::Distance => point.proximity.numbers()[0],
        }
    }

    pub fn height_quantity(&self) -> Quantity<'_> {
        let value = self.subject.value;
        match (
            self.subject.proximity,
            self.points.first().map(|point| &point.value),
        ) {
            (Proximity::Distance, _) => value.proximity(Proximity::Distance),
            (_, Some(Figure::Named(parts))) => value.part(Some(&parts[self.axis].0)),
            _ => value,
        }
    }

    pub fn cost(&self) -> Quantity<'a> {
        self.subject.cost
    }

    /// By how much the proximity falls between two points.
    fn gain(&self, from: usize, to: usize) -> f64 {
        let proximity = |at: usize| self.points[at].proximity.numbers()[self.axis];
        (proximity(from) - proximity(to)).to_f64()
    }

    /// What one unit of cost buys between two points.
    pub fn gain_per_cost(&self, from: usize, to: usize) -> String {
        let rate = self.gain(from, to) / (self.points[to].cost - self.points[from].cost).to_f64();
        let text = format!(
            "{rate:.*}",
            (2.0 - rate.log10().floor()).clamp(0.0, 24.0) as usize
        );
        if text.contains('.') {
            text.trim_end_matches('0').trim_end_matches('.').to_owned()
        } else {
            text
        }
    }

    pub fn headline(&self) -> Headline {
        let (Some(first), Some(last)) = (self.points.first(), self.points.last()) else {
            let unknown =
                || Headline::of_refusal(&<Verdict>::Unknown, self.subject.stopped_because);
            return self.subject.refusal.clone().unwrap_or_else(unknown);
        };
        let count = counted(self.points.len(), "point");
        let [least, most] = [first, last].map(|point| self.cost().amount(point.cost));
        let range = match self.points.len() {
            1 => format!("{count}, at a cost of {least}"),
            _ => format!("{count}, from a cost of {least} to {most}"),
        };
        let mut headline = match self.subject.extent {
            Extent::Complete => Headline::good("Complete frontier", format!("{range}.")),
            Extent::Sampled => Headline::good("Sample of the frontier", format!("{range}.")),
            Extent::TooLarge => Headline::unsure(
                "Part of the frontier",
                format!("{range}. All of it would be too large to hold."),
            ),
            Extent::Unproven => Headline::unsure(
                "Part of the frontier",
                format!("{range}; {}.", self.subject.stopped_because),
            ),
        };
        headline.sentence += &self.subject.postscript;
        headline
    }

    pub fn remarks(&self) -> Vec<String> {
        let shares = |at: usize| {
            let beyond = if self.points[0].cost == Decimal::ZERO {
                ""
            } else {
                " beyond the cheapest repair"
            };
            format!(
                "{} of the gain for {} of the cost{beyond}",
                percent(self.gain_share(at)),
                percent(self.cost_share(at))
            )
        };
        let knee = self.knee.map(|at| {
            format!(
                "The best trade, the knee of the curve, is at a cost of {}: {}.",
                self.cost().amount(self.points[at].cost),
                shares(at)
            )
        });
        let budget = self
            .subject
            .budget
            .filter(|_| self.points.len() > 1)
            .map(|budget| self.cost().amount(budget))
            .map(|budget| match self.at_budget {
                Some(at) if self.subject.extent == Extent::Complete => {
                    format!("The budget of {budget} buys {}.", shares(at))
                }
                Some(at) => format!("The budget of {budget} buys at least {}.", shares(at)),
                None => format!("The budget of {budget} is below the cheapest point."),
            });
        let cut = self.subject.cut_at.filter(|_| {
            self.points
                .last()
                .is_some_and(|last| !last.reaches_the_goal())
        });
        knee.into_iter()
            .chain(budget)
            .chain(cut.map(|cut| {
                format!(
                    "The curve is cut off at {}, short of the goal.",
                    self.cost().amount(cut)
                )
            }))
            .collect()
    }

    /// The point whose plan a report shows, with a heading for it.
    pub fn featured(&self) -> Option<(usize, String)> {
        let at_budget = self
            .at_budget
            .filter(|&at| at > 0)
            .map(|at| (at, "within the budget"));
        let at_end = self
            .points
            .len()
            .checked_sub(1)
            .map(|at| (at, "at the end of the curve"));
        let (at, place) = at_budget
            .or(self.knee.map(|at| (at, "at the best trade")))
            .or(at_end)?;
        Some((
            at,
            format!(
                "The plan {place}, for a cost of {}",
                self.cost().amount(self.points[at].cost)
            ),
        ))
    }

    /// At most about `most` points, evenly spread, with the marked ones among them.
    pub fn grid(&self, most: usize) -> Grid {
        let count = self.points.len();
        let mut shown: Vec<_> = (0..count.min(most))
            .map(|rank| rank * (count - 1) / (count.min(most) - 1).max(1))
            .collect();
        shown.extend(self.knee.into_iter().chain(self.at_budget));
        shown.sort_unstable();
        shown.dedup();
        let values = self.subject.value;
        let proximities = values.proximity(self.subject.proximity);
        let mut grid = Grid::new(
            [
                "",
                &self.cost().heading(),
                values.name(),
                proximities.name(),
                "gain per cost",
            ],
            1,
        );
        for (rank, &at) in shown.iter().enumerate() {
            let point @ Figures {
                cost,
                value,
                proximity,
                ..
            } = &self.points[at];
            let marks = [
                (point.is_current, "current"),
                (self.knee == Some(at), "best trade"),
                (self.at_budget == Some(at), "budget"),
                (point.reaches_the_goal(), "goal"),
                (!point.is_proven, "unproven"),
            ];
            let marks: Vec<_> = marks
                .into_iter()
                .filter(|mark| mark.0)
                .map(|mark| mark.1)
                .collect();
            let rate = rank
                .checked_sub(1)
                .map(|before| self.gain_per_cost(shown[before], at))
                .unwrap_or_default();
            grid.rows.push(vec![
                marks.join(", "),
                self.cost().number(*cost),
                values.figure(value),
                proximities.figure(proximity),
                Decimal::parse(&rate).map_or(rate, |(rate, _)| for_the_eye(rate)),
            ]);
        }
        grid
    }

    /// The first columns of a point's row in CSV. Of objectives by priority, they have the first.
    pub fn csv_figures(&self, at: usize) -> Vec<String> {
        let point = &self.points[at];
        let rate = at
            .checked_sub(1)
            .map(|before| self.gain_per_cost(before, at));
        vec![
            point.cost.to_string(),
            point.value.numbers()[0].to_string(),
            point.proximity.numbers()[0].to_string(),
            rate.unwrap_or_default(),
            status(point.is_proven).to_owned(),
        ]
    }

    fn cost_share(&self, at: usize) -> f64 {
        let cost = |at: usize| (self.points[at].cost - self.points[0].cost).to_f64();
        cost(at) / cost(self.points.len() - 1)
    }

    fn gain_share(&self, at: usize) -> f64 {
        let whole = self.gain(0, self.points.len() - 1);
        if whole > 0.0 {
            self.gain(0, at) / whole
        } else {
            self.cost_share(at)
        }
    }
}
