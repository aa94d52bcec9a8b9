//! CSV and TSV files and the sheets of workbooks, as people and spreadsheets write them.
//!
//! A sheet is turned into the document that the same data would be in JSON, with its numbers in
//! plain notation, so that one set of readers serves every syntax.

mod body;
mod cell;
mod fillers;
mod grid;
pub mod guess;
mod header;
mod limits;
mod matrix;
mod number;
mod own_rows;
mod planned;
mod rows;
mod set;
mod survey;
mod totals;
mod two_rows;
mod valued;

pub use limits::{limits, limits_in};
pub use matrix::{Axis, matrix};
pub use own_rows::{Cell, OwnRows};
pub use planned::{DECISIONS, PLAN_SHEET, Planned, has_planned_column, planned};
pub use rows::rows;
pub use set::{Known, has_its_columns, set};
pub use survey::{Profile, Survey};
pub use valued::names_and_values;

use super::document::Tree;
use super::{Document, Source};

fn document(source: Source, tree: Tree) -> Document {
    Document::new(source, tree, true)
}

/// `Add Cost` and `add-cost` are `add_cost`.
fn normalise(header: &str) -> String {
    let words = header
        .split(|it: char| it.is_whitespace() || it == '_' || it == '-')
        .filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_lowercase()
}

/// Whether two headers are the same but for letter case and spacing, as `AddCost` and `add_cost`
/// are.
fn is_same_header(header: &str, name: &str) -> bool {
    normalise(header).replace('_', "") == name.replace('_', "")
}

/// The header that pandas gives its index column.
fn is_index_header(header: &str) -> bool {
    header.is_empty() || header.starts_with("Unnamed: ")
}
