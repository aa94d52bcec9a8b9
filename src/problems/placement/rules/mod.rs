//! The rules, a file each, and the reading of their list.

mod accepts;
mod apart;
mod band;
mod barring;
mod exclusive;
mod links;
mod matching;
mod minimum;
mod moves;
mod near;
mod needs;
mod pinned;
mod pool;
mod skew;
mod spread;
mod together;
mod transient;
mod unity;

pub use accepts::ACCEPTS;
pub use minimum::MINIMUM;
pub use pinned::PINNED;

pub(super) use barring::account as account_of_pair;

use std::sync::Arc;

use anyhow::Result;

use super::grouping::{ACROSS, GROUP};
use super::leeway::{IN_ROLLOUT, Leeway, PENALTY, STRENGTH};
use super::rule::PlacementRule;
use super::site::Source;
use super::{Bands, COPIES, POOL, Pools};
use crate::input::{Field, Kind, Record, Shape};

type Boxed = Box<dyn PlacementRule>;
type Reader = fn(&Record, &Source) -> Result<Boxed>;

const NAMES: [&str; 9] = [
    "spread",
    "together",
    "exclusive",
    "needs",
    "match",
    "moves",
    "transient",
    "apart",
    "near",
];
const RULE: Field = Field::required("rule", Shape::Word(&NAMES), "which rule this is");

const OF_ANY_RULE: [Field; 4] = [RULE, STRENGTH, PENALTY, IN_ROLLOUT];

/// The further keys and the reader of each of those names.
const READERS: [(&[Field], Reader); NAMES.len()] = [
    (
        &[
            GROUP,
            ACROSS,
            spread::MAX,
            spread::MIN_DOMAINS,
            spread::SKEW,
        ],
        spread::read,
    ),
    (&[GROUP, ACROSS], together::read),
    (&[GROUP, ACROSS], exclusive::read),
    (&[GROUP, ACROSS, needs::PAIRS], needs::read),
    (&[matching::LABEL], matching::read),
    (&[moves::MAX, moves::PER, GROUP], moves::read),
    (&[transient::RESOURCE], transient::read),
    (&[links::LINKS, ACROSS], apart::read),
    (&[links::LINKS, ACROSS], near::read),
];

pub const RULES: Field = Field::optional(
    "rules",
    Shape::Rows(&[
        RULE,
        GROUP,
        ACROSS,
        spread::MAX,
        spread::MIN_DOMAINS,
        spread::SKEW,
        needs::PAIRS,
        matching::LABEL,
        moves::PER,
        transient::RESOURCE,
        links::LINKS,
        STRENGTH,
        PENALTY,
        IN_ROLLOUT,
    ]),
    "where items may be, and how many may move",
);

/// Those that other keys make, then those of the list.
pub fn read(
    instance: &Record,
    source: &Source,
    pools: Option<&Arc<Pools>>,
    bands: Option<&Bands>,
) -> Result<Vec<(Boxed, Leeway)>> {
    let mut rules = Vec::new();
    rules.extend(pinned::read(source)?);
    rules.extend(accepts::read(source)?);
    rules.extend(minimum::read(source)?);
    rules.extend(bands.into_iter().flat_map(|it| band::of(it, source.site)));
    rules.extend(pools.map(|it| Box::new(pool::StayInPool(Arc::clone(it))) as Boxed));
    rules.extend(
        instance
            .get(&COPIES)
            .map(|label| spread::of_copies(label, source))
            .transpose()?,
    );
    let mut rules: Vec<_> = rules
        .into_iter()
        .map(|rule| (rule, Leeway::default()))
        .collect();
    let Some(rows) = instance.rows_if_given(&RULES)? else {
        return Ok(rules);
    };
    for (row, name) in rows.at.children().zip(rows.cells(&RULE).flatten()) {
        let (fields, read) = READERS[name.word(&NAMES)?];
        if row.kind() != Kind::Table {
            return Err(row.unexpected("a table such as { rule = \"spread\", group = \"app\" }"));
        }
        let rule = Record::read(row, &[&OF_ANY_RULE, fields].concat(), source.context)?;
        rules.push((read(&rule, source)?, Leeway::read(&rule)?));
    }
    Ok(rules)
}

/// The labels that the instance goes by.
pub fn labels_named(instance: &Record) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for label in [&POOL, &COPIES]
        .into_iter()
        .filter_map(|key| instance.get(key))
    {
        names.push(label.id()?.to_owned());
    }
    names.extend(Pools::default_label(instance).map(str::to_owned));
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
