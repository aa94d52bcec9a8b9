//! Declarations of the keys that a table takes. Readers check files against them.

use anyhow::{Error, Result};

use super::{Aspect, Value};
use crate::model::text::{quoted, suggest};

#[derive(Clone, Copy)]
pub struct Field {
    pub name: &'static str,
    pub shape: Shape,
    pub required: bool,
    /// If set, a number may also be a table of named numbers.
    pub aspect: Option<Aspect>,
    /// A phrase for messages.
    pub about: &'static str,
}

/// What stands under a key.
#[derive(Clone, Copy)]
pub enum Shape {
    Id,
    Text,
    /// Yes or no; in the row of an item, its slot.
    Mark,
    /// Yes or no.
    Flag,
    /// A table of names and ids.
    Labels,
    /// A table of keys and the headers of their columns.
    Headers,
    /// An id or a list of them; in a sheet, `a; b`.
    Ids,
    /// One or a list.
    Words,
    Number(Range),
    /// A number that is not negative, or infinity.
    Limit,
    /// A limit, or "min".
    Budget,
    /// One of these; the first is the default.
    Word(&'static [&'static str]),
    Rows(&'static [Field]),
    /// Or how many there are.
    RowsOrCount(&'static [Field]),
    Record(&'static [Field]),
    Matrix(Range),
    Count,
    /// A count or "even", for all groups or in a table by group.
    CountByGroup,
    Elements,
    Solutions,
    /// A table of variables and their values.
    Values,
    Terms,
    Combine,
    /// A number, or a table of them, in a result.
    Figure,
}

/// The numbers that a key takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Range {
    Any,
    NotNegative,
    Positive,
}

impl Field {
    pub const fn required(name: &'static str, shape: Shape, about: &'static str) -> Self {
        Self {
            name,
            shape,
            required: true,
            aspect: None,
            about,
        }
    }

    pub const fn optional(name: &'static str, shape: Shape, about: &'static str) -> Self {
        Self {
            name,
            shape,
            required: false,
            aspect: None,
            about,
        }
    }

    pub const fn of(self, aspect: Aspect) -> Self {
        Self {
            aspect: Some(aspect),
            ..self
        }
    }

    /// Without parts by name.
    pub const fn plain(self) -> Self {
        Self {
            aspect: None,
            ..self
        }
    }

    pub(super) fn range(&self) -> Range {
        match self.shape {
            Shape::Number(range) | Shape::Matrix(range) => range,
            _ => Range::NotNegative,
        }
    }

    pub(super) fn is_numeric(&self) -> bool {
        matches!(self.shape, Shape::Number(_) | Shape::Limit | Shape::Count)
    }

    /// Whether it may be a table by name.
    pub(super) fn takes_parts(&self) -> bool {
        self.aspect.is_some() || matches!(self.shape, Shape::Labels)
    }

    /// The keys of the rows or the record under this key.
    pub fn inner(&self) -> &'static [Self] {
        match self.shape {
            Shape::Rows(fields) | Shape::RowsOrCount(fields) | Shape::Record(fields) => fields,
            _ => &[],
        }
    }

    #[cold]
    pub(super) fn missing_from(&self, table: Value) -> Error {
        let (fault, verb) = match (table.is_in_a_sheet(), self.shape) {
            (true, Shape::Id) => ("is empty", "unmerge any merged cells, and fill in"),
            (true, _) => ("is empty", "fill in"),
            (false, _) => ("is missing", "add"),
        };
        table.fault(
            format!("`{}` {fault}", self.name),
            format!("{verb} `{}`: {}", self.name, self.about),
        )
    }
}

/// The position among `fields` of the key that `entry` stands under.
pub(super) fn position_of(entry: Value, fields: &[Field]) -> Result<usize> {
    fields
        .iter()
        .position(|field| field.name == entry.key())
        .ok_or_else(|| {
            let names = || fields.iter().map(|field| field.name);
            let all = format!(
                "the keys here are {}",
                names().collect::<Vec<_>>().join(", ")
            );
            entry.fault(
                format!("unknown key {}", quoted(entry.key())),
                suggest(entry.key(), names(), &all),
            )
        })
}

#[cold]
pub(super) fn repeated(entry: Value) -> Error {
    entry.fault(
        format!("the key {} appears twice", quoted(entry.key())),
        "keep one of the two",
    )
}
