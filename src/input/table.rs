//! A list of rows, read column by column.

use std::num::NonZeroU32;

use anyhow::Result;

use super::field::{position_of, repeated};
use super::limits::{MAX_COPIES, MAX_ELEMENTS};
use super::{Column, Context, Field, Kind, Value};
use crate::model::text::{quoted, suggest};
use crate::model::{Decimal, Names};

pub struct Table<'d> {
    pub at: Value<'d>,
    fields: &'static [Field],
    /// For each field, the node of each row's cell. A column that no row fills stays empty.
    columns: Vec<Vec<Option<NonZeroU32>>>,
    context: &'d Context,
    len: usize,
    /// Where rows were multiplied out, the row in the file that each comes from.
    origins: Vec<usize>,
    /// Ids that stand in no cell.
    made_ids: Option<Names>,
}

impl<'d> Table<'d> {
    /// Checks the keys of every row. A row that is no table is the bare value of the first field.
    pub fn read(at: Value<'d>, fields: &'static [Field], context: &'d Context) -> Result<Self> {
        let names: Vec<_> = fields.iter().map(|field| field.name).collect();
        let rows = at.list(&format!(
            "a list of rows with the keys {}, or the name of a CSV file or a workbook",
            names.join(", ")
        ))?;
        if rows.len() > MAX_ELEMENTS {
            return Err(at.fault(
                format!("the list has more than {MAX_ELEMENTS} rows"),
                "split the problem into parts",
            ));
        }
        let mut table = Self {
            at,
            fields,
            columns: vec![Vec::new(); fields.len()],
            context,
            len: rows.len(),
            origins: Vec::new(),
            made_ids: None,
        };
        let mut position_by_key = vec![None; at.document.tree.keys.len()];
        let required = fields
            .iter()
            .rev()
            .fold(0_u32, |mask, field| mask << 1 | u32::from(field.required));
        for (index, row) in rows.enumerate() {
            let mut seen = 0_u32;
            let mut filled = 0_u32;
            match row.kind() {
                Kind::Table => {
                    for cell in row.children() {
                        let position = match &mut position_by_key[cell.node().key as usize] {
                            Some(known) => usize::from(*known),
                            unknown => {
                                usize::from(*unknown.insert(position_of(cell, fields)? as u8))
                            }
                        };
                        if seen >> position & 1 == 1 {
                            return Err(repeated(cell));
                        }
                        seen |= 1 << position;
                        filled |= table.fill(position, index, cell);
                    }
                }
                Kind::List => {
                    return Err(
                        row.unexpected(&format!("a row with the keys {}", names.join(", ")))
                    );
                }
                _ => filled = table.fill(0, index, row),
            }
            if required & !filled != 0 {
                return Err(
                    fields[(required & !filled).trailing_zeros() as usize].missing_from(row)
                );
            }
        }
        Ok(table)
    }

    /// Rows that have an id and nothing else, and no place in a file but `at`.
    pub fn of_ids(ids: Names, at: Value<'d>, context: &'d Context) -> Self {
        Self {
            at,
            fields: &[],
            columns: Vec::new(),
            context,
            len: ids.len(),
            origins: vec![usize::MAX; ids.len()],
            made_ids: Some(ids),
        }
    }

    /// With each row that has a `count` repeated so many times, under the ids `id-1`, `id-2` and so
    /// on.
    pub fn multiplied(self, id: &Field, count: &Field) -> Result<Self> {
        if !self.has(count) {
            return Ok(self);
        }
        let mut ids = Names::default();
        let mut origins = Vec::new();
        for (row, (id, count)) in self.cells(id).flatten().zip(self.cells(count)).enumerate() {
            let copies = count.map(Value::count).transpose()?;
            if origins.len() + copies.unwrap_or(1) > MAX_COPIES {
                return Err(count.unwrap_or(id).fault(
                    format!("the counts add up to more than {MAX_COPIES}"),
                    "lower them",
                ));
            }
            for number in 1..=copies.unwrap_or(1) {
                let name = if copies.is_some() {
                    format!("{}-{number}", id.id()?)
                } else {
                    id.id()?.to_owned()
                };
                if !ids.insert(&name).1 {
                    return Err(id.fault(
                        format!("the id {} is already used", quoted(&name)),
                        "give each row its own id; a row with a `count` takes id-1, id-2 and so on",
                    ));
                }
                origins.push(row);
            }
        }
        let repeat = |column: &Vec<_>| {
            origins
                .iter()
                .filter_map(|&row| column.get(row).copied())
                .collect()
        };
        Ok(Self {
            columns: self.columns.iter().map(repeat).collect(),
            len: origins.len(),
            origins,
            made_ids: Some(ids),
            ..self
        })
    }

    /// Stores a cell unless it is null, and returns its field's bit if so.
    #[inline(always)]
    fn fill(&mut self, position: usize, row: usize, cell: Value) -> u32 {
        if cell.kind() == Kind::Null {
            return 0;
        }
        let column = &mut self.columns[position];
        if column.is_empty() {
            *column = vec![None; self.at.len()];
        }
        column[row] = NonZeroU32::new(cell.index);
        1 << position
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// A row, for pointing at it.
    pub fn row(&self, index: usize) -> Value<'d> {
        self.at
            .children()
            .nth(self.origins.get(index).copied().unwrap_or(index))
            .unwrap_or(self.at)
    }

    /// The field of this name as the rows were read with it, which may take other numbers.
    pub fn own<'f>(&self, field: &'f Field) -> &'f Field {
        self.fields
            .iter()
            .find(|own| own.name == field.name)
            .unwrap_or(field)
    }

    /// Whether any row fills this column.
    pub fn has(&self, field: &Field) -> bool {
        self.fields
            .iter()
            .zip(&self.columns)
            .any(|(known, column)| known.name == field.name && !column.is_empty())
    }

    /// Each row's cell for `field`. All are empty if the rows do not take that field.
    pub fn cells(&self, field: &Field) -> impl ExactSizeIterator<Item = Option<Value<'d>>> + '_ {
        let position = self
            .fields
            .iter()
            .position(|known| known.name == field.name);
        let column = position.map_or(&[][..], |position| &self.columns[position]);
        let cell = |node: NonZeroU32| Value::new(self.at.document, node.get());
        (0..self.len()).map(move |row| column.get(row).copied().flatten().map(cell))
    }

    /// The ids in a column, which must all differ.
    pub fn ids(&self, field: &Field) -> Result<Names> {
        if let Some(ids) = &self.made_ids {
            return Ok(ids.clone());
        }
        let mut names = Names::with_capacity(if self.has(field) { self.len() } else { 0 });
        for cell in self.cells(field).flatten() {
            if let (first, false) = names.insert(cell.id()?) {
                let first = self
                    .cells(field)
                    .flatten()
                    .nth(first as usize)
                    .unwrap_or(cell);
                let cause = format!(
                    "the id {} is already used at {}",
                    quoted(cell.id()?),
                    first.path()
                );
                return Err(cell.fault(cause, "give each row its own id, or remove one of the two"));
            }
        }
        if self.at.is_in_a_sheet() {
            self.context.warn_of_twins(self.at, "ids", &names);
        }
        Ok(names)
    }

    /// The ids in a required column as indices into `names`, which takes in those that it lacks.
    pub fn labels(&self, field: &Field, names: &mut Names) -> Result<Vec<u32>> {
        let indices = self.indices(field, |_, id| Ok(names.insert(id).0))?;
        self.context
            .warn_of_twins(self.at, &format!("names under `{}`", field.name), names);
        Ok(indices)
    }

    /// The ids in a required column as indices into `names`, which must have them all.
    pub fn references(&self, field: &Field, noun: &str, names: &Names) -> Result<Vec<u32>> {
        self.indices(field, |cell, id| {
            let remedy = || suggest(id, names.iter(), "add a row for it, or correct the id");
            names
                .find(id)
                .ok_or_else(|| cell.fault(format!("there is no {noun} {}", quoted(id)), remedy()))
        })
    }

    /// Rows with one id often come together, and then need one look-up.
    fn indices(
        &self,
        field: &Field,
        mut index: impl FnMut(Value, &str) -> Result<u32>,
    ) -> Result<Vec<u32>> {
        let mut indices = Vec::with_capacity(self.len());
        let mut last = ("", 0);
        for cell in self.cells(field).flatten() {
            let id = cell.id()?;
            if id != last.0 {
                last = (id, index(cell, id)?);
            }
            indices.push(last.1);
        }
        Ok(indices)
    }

    /// The limits in a column, with `default` where a row has none.
    pub fn limits(&self, field: &Field, default: Option<Decimal>) -> Result<Vec<Option<Decimal>>> {
        self.cells(field)
            .map(|cell| cell.map_or(Ok(default), |cell| cell.limit(field, self.context)))
            .collect()
    }

    /// Yes or no for each row, with `default` where it has neither.
    pub fn flags(&self, field: &Field, default: bool) -> Result<Vec<bool>> {
        self.cells(field)
            .map(|cell| cell.map_or(Ok(default), Value::flag))
            .collect()
    }

    /// The numbers in a column, where a row has one for the part being read.
    pub fn optional_decimals(&self, field: &Field) -> Result<Vec<Option<Decimal>>> {
        self.cells(field)
            .map(|cell| cell.map_or(Ok(None), |cell| cell.optional_quantity(field, self.context)))
            .collect()
    }

    /// Refuses a table in the column that has any other name than these resources'.
    pub fn check_parts(&self, field: &Field, names: &[String]) -> Result<()> {
        let mut parts = self
            .cells(field)
            .flatten()
            .filter(|cell| cell.kind() == Kind::Table)
            .flat_map(Value::children);
        let Some(part) = parts.find(|part| names.iter().all(|name| name != part.key())) else {
            return Ok(());
        };
        let remedy = suggest(
            part.key(),
            names.iter().map(String::as_str),
            "use the names that the sizes have",
        );
        Err(part.fault(
            format!("there is no resource {}", quoted(part.key())),
            remedy,
        ))
    }

    /// Numbers that need not be exact, so that rounding them is not worth a warning.
    pub fn floats(&self, field: &Field) -> Result<Vec<Option<f64>>> {
        let float = |cell: Value| {
            cell.number(field.name, field.range(), &Context::default())
                .map(Decimal::to_f64)
        };
        self.cells(field)
            .map(|cell| cell.map(float).transpose())
            .collect()
    }

    /// The numbers in a column, with `fallback(row)` where a row has none.
    pub fn decimals(
        &self,
        field: &Field,
        fallback: impl Fn(usize) -> Decimal,
    ) -> Result<Vec<Decimal>> {
        let mut numbers = Vec::with_capacity(self.len());
        for (row, cell) in self.cells(field).enumerate() {
            numbers.push(match cell {
                Some(cell) => cell
                    .quantity(field, self.context)?
                    .unwrap_or_else(|| fallback(row)),
                None => fallback(row),
            });
        }
        Ok(numbers)
    }

    /// Warns of the first row of a sheet that `matters` and lacks a number which others have.
    pub fn warn_of_blanks(&self, field: &Field, default: Decimal, matters: impl Fn(usize) -> bool) {
        let is_lacking = |(row, cell): (usize, Option<Value>)| cell.is_none() && matters(row);
        if self.at.is_in_a_sheet()
            && self.has(field)
            && let Some(row) = self.cells(field).enumerate().position(is_lacking)
        {
            let name = field.name;
            self.context.warn_once(&format!("blank {name}"), || format!("{}: `{name}` is empty, and counts as {default}; fill it in, or set `defaults.{name}`", self.row(row).place()));
        }
    }

    /// The numbers in a column in whole units, with `default` where a row has none.
    pub fn column(&self, field: &Field, default: Decimal) -> Result<Column> {
        Column::new(
            &self.decimals(field, |_| default)?,
            field.name,
            self.at,
            self.context,
        )
    }
}
