//! A table that has been checked against its fields, and the reading of each kind of key from it.

use std::cell::RefCell;

use anyhow::Result;

use super::field::{position_of, repeated};
use super::{Axis, Context, Field, Kind, Matrix, Range, Shape, Table, Value, sheet};
use crate::model::{Decimal, Figure, NumberFault};

/// One table whose keys are all known, none twice, and none of the required ones missing.
pub struct Record<'d> {
    pub at: Value<'d>,
    pub context: &'d Context,
    /// The lists read so far that have a column of marks, with that column's name.
    marked: RefCell<Vec<(&'static str, Value<'d>)>>,
    /// All lists read so far, by their keys.
    lists: RefCell<Vec<(&'static str, Value<'d>)>>,
}

impl<'d> Record<'d> {
    pub fn read(at: Value<'d>, fields: &[Field], context: &'d Context) -> Result<Self> {
        if at.kind() != Kind::Table {
            return Err(at.unexpected("a table of keys and values"));
        }
        let mut seen = vec![false; fields.len()];
        for entry in at.children() {
            if std::mem::replace(&mut seen[position_of(entry, fields)?], true) {
                return Err(repeated(entry));
            }
        }
        match fields
            .iter()
            .find(|field| field.required && at.get(field.name).is_none())
        {
            Some(field) => Err(field.missing_from(at)),
            None => Ok(Self {
                at,
                context,
                marked: RefCell::default(),
                lists: RefCell::default(),
            }),
        }
    }

    pub fn get(&self, field: &Field) -> Option<Value<'d>> {
        self.at.get(field.name)
    }

    pub fn need(&self, field: &Field) -> Result<Value<'d>> {
        self.get(field).ok_or_else(|| field.missing_from(self.at))
    }

    pub fn number(&self, field: &Field) -> Result<Option<Decimal>> {
        self.get(field)
            .map_or(Ok(None), |value| value.quantity(field, self.context))
    }

    pub fn limit(&self, field: &Field) -> Result<Option<Decimal>> {
        self.get(field)
            .map_or(Ok(None), |value| value.limit(field, self.context))
    }

    /// What stands under a key or, if that names a sheet of names and limits, the table that it holds.
    pub fn limits_or_sheet(&self, field: &Field) -> Result<Option<Value<'d>>> {
        let Some(value) = self.get(field) else {
            return Ok(None);
        };
        if !value.names_a_sheet() {
            return Ok(Some(value));
        }
        let read = || value.or_file(|source| sheet::limits(source, self.context));
        value.file_in_hand().map_or_else(read, Ok).map(Some)
    }

    /// A least or a most, of either sign. Infinity on its open side is none.
    pub fn bound(&self, field: &Field, is_least: bool) -> Result<Option<Decimal>> {
        match self.get(field).map(|value| Decimal::parse(value.text())) {
            Some(Err(NumberFault::Infinite { negative })) if negative == is_least => Ok(None),
            _ => self.number(field),
        }
    }

    pub fn figure(&self, field: &Field) -> Result<Option<Figure>> {
        let number = |value: Value| value.number(field.name, Range::Any, self.context);
        let figure = |value: Value| match value.kind() {
            Kind::Table => value
                .children()
                .map(|part| Ok((part.key().to_owned(), number(part)?)))
                .collect::<Result<_>>()
                .map(Figure::Named),
            _ => number(value).map(Figure::Plain),
        };
        self.get(field).map(figure).transpose()
    }

    /// A matrix whose rows and columns stand for the same things.
    pub fn square_matrix(&self, field: &Field, axis: Axis) -> Result<Option<Matrix<'d>>> {
        let Some(mut matrix) = self.matrix(field, [axis; 2])? else {
            return Ok(None);
        };
        let [Some(ids), Some(columns)] = std::mem::take(&mut matrix.ids) else {
            return Ok(Some(matrix));
        };
        if !ids.iter().eq(columns.iter()) {
            matrix = Matrix::read(
                self.need(field)?,
                field,
                [Axis {
                    ids: Some(&ids),
                    ..axis
                }; 2],
                self.context,
            )?;
        }
        matrix.ids[0] = Some(ids);
        Ok(Some(matrix))
    }

    /// The word under a key of shape `Word`, as the field spells it.
    pub fn word(&self, field: &Field) -> Result<&'static str> {
        let Shape::Word(words) = field.shape else {
            unreachable!("`{}` takes no words", field.name)
        };
        Ok(words[self.get(field).map_or(Ok(0), |value| value.word(words))?])
    }

    pub fn record(&self, field: &Field) -> Result<Option<Self>> {
        self.get(field)
            .map(|value| Self::read(value, field.inner(), self.context))
            .transpose()
    }

    pub fn matrix(&self, field: &Field, axes: [Axis; 2]) -> Result<Option<Matrix<'d>>> {
        self.get(field)
            .map(|value| Matrix::read(value, field, axes, self.context))
            .transpose()
    }

    pub fn rows_if_given(&self, field: &Field) -> Result<Option<Table<'d>>> {
        self.get(field).map(|_| self.rows(field)).transpose()
    }

    pub fn rows(&self, field: &Field) -> Result<Table<'d>> {
        let value = self.need(field)?;
        let read = |source| sheet::rows(source, field.name, field.inner(), self.context);
        let at = value
            .file_in_hand()
            .map_or_else(|| value.or_file(read), Ok)?;
        let table = Table::read(at, field.inner(), self.context)?;
        self.lists.borrow_mut().push((field.name, at));
        let marks = field
            .inner()
            .iter()
            .filter(|column| matches!(column.shape, Shape::Mark) && table.has(column));
        self.marked.borrow_mut().retain(|(_, rows)| {
            !(std::ptr::eq(rows.document, at.document) && rows.index == at.index)
        });
        self.marked
            .borrow_mut()
            .extend(marks.map(|column| (column.name, at)));
        Ok(table)
    }

    /// The rows under this key, if they have been read.
    pub fn list(&self, key: &str) -> Option<Value<'d>> {
        self.lists
            .borrow()
            .iter()
            .find(|it| it.0 == key)
            .map(|it| it.1)
    }

    /// The lists, among those read, whose rows have marks under `key`.
    pub fn marked(&self, key: &str) -> Vec<Value<'d>> {
        self.marked
            .borrow()
            .iter()
            .filter(|(name, _)| *name == key)
            .map(|&(_, rows)| rows)
            .collect()
    }
}
