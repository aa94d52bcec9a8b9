//! The next best plans, as differences from the best.

use serde::{Serialize, Serializer};
use serde_json::Value;

use super::{Terms, Variant};
use crate::model::text::counted;
use crate::report::html::escape;
use crate::report::layout::Page;
use crate::restructure::Wanted;

pub struct Alternatives<'a> {
    pub terms: Terms<'a>,
    pub wanted: Wanted,
    pub found: Vec<Alternative>,
    /// Whether it is proven that there are no more.
    pub are_all: bool,
}

/// Its fields are a promise: add to them, never change them.
#[derive(Serialize)]
pub struct Alternative {
    pub solution: Value,
    #[serde(flatten)]
    pub variant: Variant,
}

impl Alternatives<'_> {
    pub(super) fn heading(&self) -> String {
        format!(
            "Alternatives, each at least {} from all before it",
            counted(self.wanted.differ, "change")
        )
    }

    pub(super) fn sentences(&self) -> Vec<String> {
        let terms = &self.terms;
        let sentence = |(Alternative { variant, .. }, rank): (&Alternative, usize)| {
            let figures = format!(
                "{} {}, cost {}",
                terms.value.name(),
                terms.value.figure(&variant.value),
                terms.cost.figure(&variant.cost)
            );
            let doubt = if variant.status == "optimal" {
                ""
            } else {
                " It is not proven to be the next best."
            };
            format!(
                "Plan {rank} ({figures}) would {}{}.{doubt}",
                terms.effect(variant),
                variant.and_then()
            )
        };
        let end = match self.are_all {
            _ if self.found.len() == self.wanted.count => None,
            true => Some("No other plan within the budget differs that much."),
            false => Some("No other was found in the time."),
        };
        self.found
            .iter()
            .zip(2..)
            .map(sentence)
            .chain(end.map(str::to_owned))
            .collect()
    }

    pub(super) fn write(&self, page: &mut Page) {
        page.heading(&self.heading());
        page.bullets(&self.sentences());
    }

    pub(super) fn html(&self) -> String {
        let paragraphs: String = self
            .sentences()
            .iter()
            .map(|it| format!("<p>{}</p>\n", escape(it)))
            .collect();
        format!("<h2>{}</h2>\n{paragraphs}", self.heading())
    }
}

impl Serialize for Alternatives<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.found.serialize(serializer)
    }
}
