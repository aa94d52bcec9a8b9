//! Declarations of the keys that a table takes. Readers check files against them.

use std::cell::RefCell;

use anyhow::{Error, Result};

use super::{Axis, Kind, Matrix, Range, Table, Value, Warnings, sheet};
use crate::model::Decimal;
use crate::model::text::{quoted, suggest};

#[derive(Clone, Copy)]
pub struct Field {
    pub name: &'static str,
    pub shape: Shape,
    pub required: bool,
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
    Number(Range),
    /// A number that is not negative, or infinity.
    Limit,
    /// One of these; the first is the default.
    Word(&'static [&'static str]),
    Rows(&'static [Field]),
    Record(&'static [Field]),
    Matrix(Range),
    Elements,
}

impl Field {
    pub const fn required(name: &'static str, shape: Shape, about: &'static str) -> Self {
        Self { name, shape, required: true, about }
    }

    pub const fn optional(name: &'static str, shape: Shape, about: &'static str) -> Self {
        Self { name, shape, required: false, about }
    }

    pub(super) fn range(&self) -> Range {
        match self.shape {
            Shape::Number(range) | Shape::Matrix(range) => range,
            _ => Range::NotNegative,
        }
    }

    pub(super) fn is_numeric(&self) -> bool {
        matches!(self.shape, Shape::Number(_) | Shape::Limit)
    }

    /// Whether it may be a table of named numbers.
    pub(super) fn takes_parts(&self) -> bool {
        false
    }

    /// The keys of the rows or the record under this key.
    fn inner(&self) -> &'static [Self] {
        match self.shape {
            Shape::Rows(fields) | Shape::Record(fields) => fields,
            _ => &[],
        }
    }

    #[cold]
    pub(super) fn missing_from(&self, table: Value) -> Error {
        let (fault, verb) = if table.is_in_a_sheet() { ("is empty", "fill in") } else { ("is missing", "add") };
        table.fault(format!("`{}` {fault}", self.name), format!("{verb} `{}`: {}", self.name, self.about))
    }
}

/// The position among `fields` of the key that `entry` stands under.
pub(super) fn position_of(entry: Value, fields: &[Field]) -> Result<usize> {
    fields.iter().position(|field| field.name == entry.key()).ok_or_else(|| {
        let names = || fields.iter().map(|field| field.name);
        let all = format!("the keys here are {}", names().collect::<Vec<_>>().join(", "));
        entry.fault(format!("unknown key {}", quoted(entry.key())), suggest(entry.key(), names(), &all))
    })
}

#[cold]
pub(super) fn repeated(entry: Value) -> Error {
    entry.fault(format!("the key {} appears twice", quoted(entry.key())), "keep one of the two")
}

/// One table whose keys are all known, none twice, and none of the required ones missing.
pub struct Record<'d> {
    pub at: Value<'d>,
    pub warnings: &'d Warnings,
    /// The lists read so far that have a column of marks, with that column's name.
    marked: RefCell<Vec<(&'static str, Value<'d>)>>,
}

impl<'d> Record<'d> {
    pub fn read(at: Value<'d>, fields: &[Field], warnings: &'d Warnings) -> Result<Self> {
        if at.kind() != Kind::Table {
            return Err(at.unexpected("a table of keys and values"));
        }
        let mut seen = vec![false; fields.len()];
        for entry in at.children() {
            if std::mem::replace(&mut seen[position_of(entry, fields)?], true) {
                return Err(repeated(entry));
            }
        }
        match fields.iter().find(|field| field.required && at.get(field.name).is_none()) {
            Some(field) => Err(field.missing_from(at)),
            None => Ok(Self { at, warnings, marked: RefCell::default() }),
        }
    }

    pub fn get(&self, field: &Field) -> Option<Value<'d>> {
        self.at.get(field.name)
    }

    pub fn need(&self, field: &Field) -> Result<Value<'d>> {
        self.get(field).ok_or_else(|| field.missing_from(self.at))
    }

    pub fn number(&self, field: &Field) -> Result<Option<Decimal>> {
        self.get(field).map(|value| value.number(field.name, field.range(), self.warnings)).transpose()
    }

    pub fn limit(&self, field: &Field) -> Result<Option<Decimal>> {
        self.get(field).map_or(Ok(None), |value| value.limit(field.name, self.warnings))
    }

    /// The word under a key of shape `Word`, as the field spells it.
    pub fn word(&self, field: &Field) -> Result<&'static str> {
        let Shape::Word(words) = field.shape else { unreachable!("`{}` takes no words", field.name) };
        Ok(words[self.get(field).map_or(Ok(0), |value| value.word(words))?])
    }

    pub fn record(&self, field: &Field) -> Result<Option<Self>> {
        self.get(field).map(|value| Self::read(value, field.inner(), self.warnings)).transpose()
    }

    pub fn matrix(&self, field: &Field, axes: [Axis; 2]) -> Result<Option<Matrix<'d>>> {
        self.get(field).map(|value| Matrix::read(value, field, axes, self.warnings)).transpose()
    }

    pub fn rows_if_given(&self, field: &Field) -> Result<Option<Table<'d>>> {
        self.get(field).map(|_| self.rows(field)).transpose()
    }

    pub fn rows(&self, field: &Field) -> Result<Table<'d>> {
        let at = self.need(field)?.or_file(|source| sheet::rows(source, field.name, field.inner(), self.warnings))?;
        let table = Table::read(at, field.inner(), self.warnings)?;
        let marks = field.inner().iter().filter(|column| matches!(column.shape, Shape::Mark) && table.has(column));
        self.marked.borrow_mut().extend(marks.map(|column| (column.name, at)));
        Ok(table)
    }

    /// The lists, among those read, whose rows have marks under `key`.
    pub fn marked(&self, key: &str) -> Vec<Value<'d>> {
        self.marked.borrow().iter().filter(|(name, _)| *name == key).map(|&(_, rows)| rows).collect()
    }
}
