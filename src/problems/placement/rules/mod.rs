//! The rules, a file each, and the reading of their list.

mod accepts;
mod barring;
mod exclusive;
mod matching;
mod minimum;
mod moves;
mod needs;
mod pinned;
mod spread;
mod together;
mod transient;

pub use accepts::ACCEPTS;
pub use minimum::MINIMUM;
pub use pinned::PINNED;

use anyhow::Result;

use super::grouping::{ACROSS, GROUP};
use super::rule::PlacementRule;
use super::site::Source;
use crate::input::{Field, Kind, Record, Shape};

type Boxed = Box<dyn PlacementRule>;
type Reader = fn(&Record, &Source) -> Result<Boxed>;

const NAMES: [&str; 7] = [
    "spread",
    "together",
    "exclusive",
    "needs",
    "match",
    "moves",
    "transient",
];
const RULE: Field = Field::required("rule", Shape::Word(&NAMES), "which rule this is");

/// The keys and the reader of each of those names.
const READERS: [(&[Field], Reader); NAMES.len()] = [
    (
        &[RULE, GROUP, ACROSS, spread::MAX, spread::MIN_DOMAINS],
        spread::read,
    ),
    (&[RULE, GROUP, ACROSS], together::read),
    (&[RULE, GROUP, ACROSS], exclusive::read),
    (&[RULE, GROUP, ACROSS, needs::PAIRS], needs::read),
    (&[RULE, matching::LABEL], matching::read),
    (&[RULE, moves::MAX, moves::PER, GROUP], moves::read),
    (&[RULE, transient::RESOURCE], transient::read),
];

pub const RULES: Field = Field::optional(
    "rules",
    Shape::Rows(&[
        RULE,
        GROUP,
        ACROSS,
        spread::MAX,
        spread::MIN_DOMAINS,
        needs::PAIRS,
        matching::LABEL,
        moves::PER,
        transient::RESOURCE,
    ]),
    "where items may be, and how many may move",
);

/// Those that keys on items and slots make, then those of the list.
pub fn read(instance: &Record, source: &Source) -> Result<Vec<Boxed>> {
    let mut rules = Vec::new();
    rules.extend(pinned::read(source)?);
    rules.extend(accepts::read(source)?);
    rules.extend(minimum::read(source)?);
    let Some(rows) = instance.rows_if_given(&RULES)? else {
        return Ok(rules);
    };
    for (row, name) in rows.at.children().zip(rows.cells(&RULE).flatten()) {
        let (fields, read) = READERS[name.word(&NAMES)?];
        if row.kind() != Kind::Table {
            return Err(row.unexpected("a table such as { rule = \"spread\", group = \"app\" }"));
        }
        rules.push(read(&Record::read(row, fields, source.context)?, source)?);
    }
    Ok(rules)
}

/// The labels that the list of rules names.
pub fn labels_named(instance: &Record) -> Result<Vec<String>> {
    let mut names = Vec::new();
    if let Some(rows) = instance.rows_if_given(&RULES)? {
        for field in [&GROUP, &ACROSS, &matching::LABEL] {
            for cell in rows.cells(field).flatten() {
                names.push(cell.id()?.to_owned());
            }
        }
    }
    names.sort();
    names.dedup();
    Ok(names)
}
