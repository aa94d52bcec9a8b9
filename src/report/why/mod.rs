//! Explanations and alternatives in words and as JSON, whatever the problem. `sets.rs` and
//! `linear/why.rs` put their results into these terms.

mod alternatives;
mod sentence;
mod sets;

pub use alternatives::{Alternative, Alternatives};
pub use sentence::at_most_a_few;

use serde::Serialize;
use serde_json::Value;

use super::book::Book;
use super::html::{self, escape};
use super::json::Refusal;
use super::layout::{Grid, Page};
use crate::instance::wording::Quantity;
use crate::model::{Decimal, Figure};
use crate::restructure::explain::{Ceiling, LimitKind, MORE_PERCENT};
use crate::restructure::{Measure, Verdict};

/// How the figures are written.
#[derive(Clone, Copy)]
pub struct Terms<'a> {
    pub value: Quantity<'a>,
    pub cost: Quantity<'a>,
    pub size: Quantity<'a>,
    pub measure: Measure,
    pub is_maximised: bool,
}

/// Another plan, beside the one that is explained. Its fields are a promise: add to them, never change them.
#[derive(Serialize)]
pub struct Variant {
    pub status: &'static str,
    pub value: Figure,
    pub cost: Figure,
    pub loss: Decimal,
    /// `deleted` and `added`, and for a model `changed`.
    #[serde(flatten)]
    pub difference: Value,
    /// In the first kind.
    #[serde(skip)]
    pub extra_cost: Decimal,
    /// What else changes, as clauses.
    #[serde(skip)]
    pub consequences: Vec<String>,
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Otherwise<'a> {
    Plan(Variant),
    None {
        status: &'static str,
        #[serde(flatten)]
        refusal: Option<Refusal<'a>>,
    },
}

impl<'a> Otherwise<'a> {
    pub fn new<S>(verdict: &'a Verdict<S>, variant: Option<Variant>) -> Self {
        variant.map_or_else(
            || Self::None {
                status: verdict.status(),
                refusal: Refusal::of(verdict),
            },
            Self::Plan,
        )
    }
}

/// Its fields are a promise: add to them, never change them.
#[derive(Serialize)]
pub struct Question<'a> {
    pub id: Value,
    pub chosen: bool,
    pub otherwise: Otherwise<'a>,
    pub sentence: String,
}

/// Its fields are a promise: add to them, never change them.
#[derive(Serialize)]
pub struct Gain {
    name: String,
    used: Decimal,
    limit: Decimal,
    raised: Decimal,
    gain: Decimal,
    status: &'static str,
    #[serde(skip)]
    cells: [String; 3],
}

pub struct Why<'a> {
    pub terms: Terms<'a>,
    pub questions: Vec<Question<'a>>,
    /// The plan's changes that are not explained.
    pub omitted: usize,
    pub limits: Vec<Gain>,
    /// The limits of which more was tried.
    pub tried: usize,
}

impl Terms<'_> {
    /// None if the limit does not bind: it has room left, and more of it buys nothing.
    pub fn gain(
        &self,
        limit: &Ceiling,
        loss: Option<Decimal>,
        status: &'static str,
    ) -> Option<Gain> {
        let name = limit.name.as_deref();
        let of = |text: &str| name.map_or(text.to_owned(), |name| format!("{text} ({name})"));
        let (name, quantity) = match limit.kind {
            LimitKind::Budget => (of("budget"), self.cost.part(name)),
            LimitKind::Changes => ("number of changes".to_owned(), Quantity::plain("", None)),
            LimitKind::Capacity => (name.unwrap_or("capacity").to_owned(), self.size.part(name)),
            LimitKind::SlotCapacities => (of("all capacities"), self.size.part(name)),
            LimitKind::Constraint => (
                name.unwrap_or_default()
                    .trim_start_matches("the ")
                    .to_owned(),
                Quantity::plain("", None),
            ),
        };
        let gain = (-loss?).max(Decimal::ZERO);
        let Ceiling {
            used, most, raised, ..
        } = *limit;
        let cells = [used, most, raised].map(|it| quantity.number(it));
        (gain > Decimal::ZERO || used == most).then_some(Gain {
            name,
            used,
            limit: most,
            raised,
            gain,
            status,
            cells,
        })
    }

    /// What a loss or a gain is counted in.
    fn of_loss(&self) -> Quantity<'_> {
        match self.measure {
            Measure::Value => self.value,
            Measure::Net => self.value.named("net value"),
            Measure::Cost => self.cost,
            Measure::Distance => Quantity::plain("distance to the goal", None),
        }
    }
}

impl Why<'_> {
    pub fn sentences(&self) -> Vec<String> {
        let more = (self.omitted > 0).then(|| {
            format!(
                "These are the dearest changes. For the other {}, name them or give --all.",
                self.omitted
            )
        });
        self.questions
            .iter()
            .map(|it| it.sentence.clone())
            .chain(more)
            .collect()
    }

    /// A heading, and the limits that bind.
    pub fn limit_section(&self) -> Option<(String, Grid)> {
        let quantity = self.terms.of_loss();
        let gain = format!("{} better by", quantity.heading());
        let mut grid = Grid::new(["limit", "used", "of", "eased to", &gain], 1);
        for limit in &self.limits {
            let doubt = if limit.status == "optimal" {
                ""
            } else {
                " (not proven)"
            };
            let gain = quantity.number(limit.gain) + doubt;
            grid.rows.push(
                [limit.name.clone()]
                    .into_iter()
                    .chain(limit.cells.clone())
                    .chain([gain])
                    .collect(),
            );
        }
        (!grid.rows.is_empty()).then(|| {
            (
                format!("The limits that bind, and what easing each by {MORE_PERCENT}% buys"),
                grid,
            )
        })
    }

    fn on_other_limits(&self) -> Option<String> {
        match (self.limits.len(), self.tried - self.limits.len()) {
            (_, 0) => None,
            (0, _) => Some(format!(
                "No limit is used up, and easing one by {MORE_PERCENT}% brought no gain."
            )),
            (_, 1) => {
                Some("The other limit has room left, and easing it brought no gain.".to_owned())
            }
            (_, others) => Some(format!(
                "The other {others} limits have room left, and easing one of them brought no gain."
            )),
        }
    }

    pub(super) fn write(&self, page: &mut Page) {
        for sentence in self.sentences() {
            page.blank_line();
            page.paragraph(&sentence);
        }
        page.sections(self.limit_section().as_slice());
        if let Some(remark) = self.on_other_limits() {
            page.blank_line();
            page.paragraph(&remark);
        }
    }

    pub(super) fn html(&self) -> String {
        let paragraph = |text: &String| format!("<p>{}</p>\n", escape(text));
        let sentences: String = self.sentences().iter().map(paragraph).collect();
        let heading = if sentences.is_empty() {
            ""
        } else {
            "<h2>Why</h2>\n"
        };
        format!(
            "{heading}{sentences}{}{}",
            html::sections(self.limit_section().as_slice()),
            self.on_other_limits()
                .as_ref()
                .map(paragraph)
                .unwrap_or_default()
        )
    }

    /// For a terminal: the plan in a line, and then the answers.
    pub fn table(
        &self,
        title: Option<&str>,
        headline: super::Headline,
        remarks: &[String],
    ) -> String {
        let mut page = Page::new(true);
        page.opening(title, headline, remarks);
        self.write(&mut page);
        page.finish()
    }

    /// `plan` is the result of `solve`.
    pub fn result<'s, P: Serialize>(&'s self, plan: P) -> impl Serialize + use<'s, P> {
        #[derive(Serialize)]
        struct ExplainResult<'s, P> {
            #[serde(flatten)]
            plan: P,
            elements: &'s [Question<'s>],
            omitted: usize,
            limits: &'s [Gain],
        }
        ExplainResult {
            plan,
            elements: &self.questions,
            omitted: self.omitted,
            limits: &self.limits,
        }
    }
}

/// What a report of a plan has beside the plan.
#[derive(Default)]
pub struct Addenda<'a> {
    pub alternatives: Option<Alternatives<'a>>,
    pub why: Option<Why<'a>>,
}

impl Addenda<'_> {
    pub(super) fn write(&self, page: &mut Page) {
        self.alternatives.iter().for_each(|it| it.write(page));
    }

    pub(super) fn html(&self) -> String {
        let why = self.why.as_ref().map(Why::html);
        why.into_iter()
            .chain(self.alternatives.as_ref().map(Alternatives::html))
            .collect()
    }

    pub(super) fn add_to(&self, mut book: Book) -> Book {
        book.passages.extend(
            self.why
                .as_ref()
                .map(|it| ("Why".to_owned(), it.sentences())),
        );
        book.passages.extend(
            self.alternatives
                .as_ref()
                .map(|it| (it.heading(), it.sentences())),
        );
        book.with_grids(self.why.as_ref().and_then(Why::limit_section))
    }
}
