//! LP and MPS files, as modelling tools and solvers write them.
//!
//! The readers are our own because those of HiGHS refuse names that Gurobi writes, take PuLP's
//! maximising MPS as a minimum, and name no line in their errors.

mod draft;
mod lp;
mod lp_sections;
mod lp_tokens;
mod mps;

use super::Model;
use crate::input::{Fault, Source};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Lp,
    Mps,
}

/// The content decides. A file's ending counts only where that is no use, for the sake of the message.
fn format_of(source: &Source) -> Option<Format> {
    let mut lines = source.text.lines().map(str::trim);
    let first = lines.find(|it| !it.is_empty() && !it.starts_with(['*', '\\']));
    let first = first.filter(|_| !source.is_a_workbook).unwrap_or_default();
    let word = first.split_whitespace().next().unwrap_or_default();
    let is_a_key = first[word.len()..].trim_start().starts_with('=');
    let name = source.name.to_lowercase();
    let ends_in = |ending| name.trim_end_matches(".gz").ends_with(ending);
    if lp_sections::sense(word.trim_end_matches(':')).is_some() && !is_a_key {
        Some(Format::Lp)
    } else if mps::OPENINGS.contains(&word) && !is_a_key || ends_in(".mps") {
        Some(Format::Mps)
    } else {
        ends_in(".lp").then_some(Format::Lp)
    }
}

pub fn is_a_model(source: &Source) -> bool {
    format_of(source).is_some()
}

/// The model, and what was in doubt in reading it.
pub fn model(source: &Source) -> Result<(Model, Vec<String>), Fault> {
    let draft = match format_of(source) {
        Some(Format::Lp) => lp::read(source)?,
        Some(Format::Mps) => mps::read(source)?,
        None => {
            return Err(source.fault(
                None,
                "this is neither an LP nor an MPS file",
                "an LP file starts with Minimize or Maximize, and an MPS file with NAME or ROWS",
            ));
        }
    };
    draft.finish()
}
