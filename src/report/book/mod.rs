//! A result as a workbook to send on: what it holds. `xlsx.rs` writes it.

mod decisions;
mod xlsx;

use super::layout::Grid;
use super::{Curve, Headline};
use crate::input::sheet::{Cell, Planned};

pub struct Book {
    pub title: Option<String>,
    pub headline: Headline,
    /// Paragraphs under their headings. The first have none.
    pub passages: Vec<(String, Vec<String>)>,
    pub grids: Vec<(String, Grid)>,
    pub plan: Option<Decisions>,
    /// With all its points: a mark, the cost, the value, and more.
    pub curve: Option<Grid>,
}

/// A row for each item, whose ids stand before the decision, and whose own columns after it.
pub struct Decisions {
    pub kind: Planned,
    pub headers: Vec<String>,
    pub decision_column: usize,
    pub rows: Vec<Vec<Cell>>,
}

impl Book {
    pub fn new(
        title: Option<&str>,
        headline: Headline,
        remarks: Vec<String>,
        warnings: &[String],
    ) -> Self {
        let warnings = (!warnings.is_empty()).then(|| {
            (
                "Check before you rely on this".to_owned(),
                warnings.to_vec(),
            )
        });
        Self {
            title: title.map(str::to_owned),
            headline,
            passages: [(String::new(), remarks)]
                .into_iter()
                .chain(warnings)
                .collect(),
            grids: Vec::new(),
            plan: None,
            curve: None,
        }
    }

    /// `plan` gives the grids and the decisions for the solution of a point.
    pub fn of_curve(
        curve: &Curve,
        warnings: &[String],
        plan: impl Fn(usize) -> (Vec<(String, Grid)>, Decisions),
    ) -> Self {
        let mut book = Self::new(
            curve.subject.title,
            curve.headline(),
            curve.remarks(),
            warnings,
        );
        if let Some((at, heading)) = curve.featured() {
            let (grids, decisions) = plan(at);
            book.passages.push((
                heading,
                vec!["Its changes follow, and the sheet Plan has all its decisions.".to_owned()],
            ));
            (book.grids, book.plan, book.curve) =
                (grids, Some(decisions), Some(curve.grid(usize::MAX)));
        }
        book
    }

    pub fn with_grids(
        mut self,
        grids: impl IntoIterator<Item = (impl Into<String>, Grid)>,
    ) -> Self {
        self.grids.extend(
            grids
                .into_iter()
                .map(|(heading, grid)| (heading.into(), grid)),
        );
        self
    }
}
