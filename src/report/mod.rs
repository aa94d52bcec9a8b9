//! Turns outcomes into text. Nothing here prints.

mod balance;
pub mod batch;
mod book;
pub mod check;
mod copies;
pub mod csv;
mod curve;
pub mod frontier;
mod headline;
pub mod html;
pub mod json;
mod json_style;
mod layout;
pub mod linear;
mod loads;
mod openings;
mod pareto;
mod penalties;
pub mod rollout;
mod sections;
mod stats;
mod summary;
pub mod table;
pub mod why;

pub use crate::instance::wording::for_the_eye;
pub use curve::Curve;
pub use frontier::Trace;
pub use headline::{Headline, Tone};
pub use json_style::{json_line, json_page};
pub use pareto::Pareto;
pub use stats::Stats;
pub use summary::percent;

use self::book::{Book, Decisions};
use crate::instance::Instance;
use crate::instance::wording::Quantity;
use crate::restructure::Outcome;
use crate::restructure::rollout::Sequence;

/// A result, in each form that the command can give it beside JSON.
pub trait Report {
    fn headline(&self) -> Headline;
    /// For a terminal. With `all`, no list is shortened.
    fn table(&self, all: bool) -> String;
    fn html(&self) -> String;
    fn book(&self) -> Book;
    /// The changes, or with `whole` the solution.
    fn csv(&self, whole: bool, dialect: csv::Dialect) -> String;
}

impl Report for Run<'_> {
    fn headline(&self) -> Headline {
        self.verdict_in_words()
    }

    fn table(&self, all: bool) -> String {
        table::render(self, all)
    }

    fn html(&self) -> String {
        html::solve(self)
    }

    fn book(&self) -> Book {
        let (instance, solution) = (self.instance, self.outcome.verdict.solution());
        let mut book = Book::new(
            instance.title.as_deref(),
            self.headline(),
            self.remarks(),
            &self.warnings(),
        )
        .with_grids([("", self.comparison())]);
        book.plan = solution.map(|it| Decisions::of_sets(instance, it));
        self.addenda.add_to(book).with_grids(
            solution
                .into_iter()
                .flat_map(|it| sections::grids(instance, it, self.sequence)),
        )
    }

    fn csv(&self, whole: bool, dialect: csv::Dialect) -> String {
        match whole {
            true => csv::whole(self.instance, self.outcome.verdict.solution(), dialect),
            false => csv::solve(self, dialect),
        }
    }
}

/// A run of `solve`, as reports need it.
pub struct Run<'a> {
    pub instance: &'a Instance,
    pub outcome: &'a Outcome,
    /// Why the search ended without a proof, such as "the time limit was reached".
    pub stopped_because: &'static str,
    pub stats: Option<&'a Stats>,
    pub addenda: why::Addenda<'a>,
    /// The changes, if there is a solution.
    /// None for a ranking too, whose changed pairs may be millions and are seldom asked for.
    pub sequence: Option<&'a Sequence<'a>>,
}

impl Run<'_> {
    /// Those of reading, and then its own.
    pub fn warnings(&self) -> Vec<String> {
        self.instance
            .warnings
            .iter()
            .cloned()
            .chain(self.warning())
            .collect()
    }

    /// Where the moves cannot be made as they stand.
    pub fn warning(&self) -> Option<String> {
        let reason = self.sequence?.waves.as_ref().err()?;
        Some(format!(
            "no safe order of these moves was found: {reason}. Some may have to be parked on other slots, which `restructure rollout` tries{}",
            instant_advice(self.instance)
        ))
    }
}

/// For the end of a message about moves that have no order. Teams and rooms need none.
fn instant_advice(instance: &Instance) -> &'static str {
    let takes_time = instance.is_instant
        || instance.copies().is_some()
        || Quantity::cost(instance).is_in_bytes();
    match takes_time
        || instance.problem.capacities().is_none()
        || instance.elements().placements().is_none()
    {
        true => "",
        false => ". If moves take no time, set instant = true",
    }
}
