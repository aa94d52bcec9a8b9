//! Finds the header of a sheet, in one row or two, and which column holds each key.

use anyhow::{Error, Result};

use super::grid::Grid;
use super::number::looks_like_a_number;
use super::survey::Survey;
use super::two_rows::joined;
use super::{guess, is_index_header, is_same_header, normalise};
use crate::input::{Context, Field, Shape, Source};
use crate::model::text::{folded, listed, nearest, quoted, suggest};

/// A column that is read: its field and, in `weight.cpu`, the part after the dot.
pub struct Column<'a> {
    pub position: usize,
    pub field: &'a Field,
    pub part: Option<String>,
}

/// The header of a sheet.
pub struct Top {
    pub row: usize,
    pub first_data_row: usize,
    pub names: Vec<String>,
}

/// What is looked for.
pub struct Header<'a> {
    fields: &'a [Field],
    /// The columns that are labels, if the rows take any.
    labels: &'a [String],
    /// May stand for `id`.
    alias: &'a str,
    /// What `columns` says: a field and its part, with the header.
    mapped: Vec<(&'a Field, Option<&'a str>, &'a str)>,
    /// Whether the columns that are not read are known to be of no concern.
    pub has_known_extras: bool,
}

impl<'a> Header<'a> {
    pub fn new(
        source: &'a Source,
        fields: &'a [Field],
        labels: &'a [String],
        alias: &'a str,
    ) -> Result<Self> {
        let mut header = Self {
            fields,
            labels,
            alias,
            mapped: Vec::new(),
            has_known_extras: false,
        };
        for (key, name) in &source.reading.columns {
            let label = || {
                Some((
                    header.labels_field().filter(|_| labels.contains(key))?,
                    Some(key.as_str()),
                ))
            };
            let Some((field, part)) = header.field_named(key).or_else(label) else {
                let keys = || fields.iter().map(|field| field.name);
                let all = format!(
                    "the keys here are {}",
                    keys().collect::<Vec<_>>().join(", ")
                );
                return Err(source
                    .fault(
                        None,
                        format!("`columns` has the unknown key {}", quoted(key)),
                        suggest(key, keys(), &all),
                    )
                    .into());
            };
            header.mapped.push((field, part, name));
        }
        Ok(header)
    }

    fn labels_field(&self) -> Option<&'a Field> {
        self.fields
            .iter()
            .find(|field| matches!(field.shape, Shape::Labels))
    }

    fn field_named<'n>(&self, name: &'n str) -> Option<(&'a Field, Option<&'n str>)> {
        let (name, part) = name
            .split_once('.')
            .map_or((name, None), |(name, part)| (name, Some(part.trim())));
        let field = self
            .fields
            .iter()
            .find(|field| is_same_header(name, field.name))?;
        // pandas renames a repeated `value` to `value.1`.
        part.is_none_or(|part| field.takes_parts() && !part.is_empty())
            .then_some((field, part))
    }

    /// By field, so that the parts of a quantity stand together.
    pub fn columns(&self, row: &[impl AsRef<str>]) -> Vec<Column<'a>> {
        let has_id = row.iter().any(|cell| is_same_header(cell.as_ref(), "id"));
        let mut columns = Vec::new();
        for (position, cell) in row.iter().map(AsRef::as_ref).enumerate() {
            let mapped = self
                .mapped
                .iter()
                .filter(|(.., header)| folded(header) == folded(cell));
            let mut keys: Vec<_> = mapped.map(|&(field, part, _)| (field, part)).collect();
            let name = if !has_id && is_same_header(cell, self.alias) {
                "id"
            } else {
                cell
            };
            let own = self.field_named(name).filter(|_| keys.is_empty());
            // A column may be a label and one of the fields as well.
            let label = self
                .labels
                .iter()
                .find(|label| normalise(label) == normalise(cell));
            let label = self
                .labels_field()
                .zip(label)
                .map(|(field, label)| (field, Some(label.as_str())));
            keys.extend(
                own.into_iter()
                    .chain(label)
                    .filter(|&(field, part)| !self.is_mapped(field, part)),
            );
            columns.extend(keys.into_iter().map(|(field, part)| Column {
                position,
                field,
                part: part.map(str::to_owned),
            }));
        }
        columns.sort_by_key(|column| column.field.name);
        // Sheets have other names beside the row's own.
        columns.dedup_by(|a, b| [a, b].iter().all(|it| it.field.name == "name"));
        columns
    }

    fn is_mapped(&self, field: &Field, part: Option<&str>) -> bool {
        self.mapped.iter().any(|(other, own, _)| {
            other.name == field.name && (*own == part || own.is_none() || part.is_none())
        })
    }

    /// Where no field is required, a title would otherwise pass for the header.
    pub fn matches(&self, row: &[impl AsRef<str>]) -> bool {
        let columns = self.columns(row);
        !columns.is_empty() && self.missing(&columns).is_empty() && self.unmapped(row).is_empty()
    }

    fn missing(&self, columns: &[Column]) -> Vec<&'a Field> {
        let is_missing = |field: &&Field| {
            field.required && columns.iter().all(|column| column.field.name != field.name)
        };
        self.fields.iter().filter(is_missing).collect()
    }

    /// The headers that `columns` names and the row lacks.
    fn unmapped(&self, row: &[impl AsRef<str>]) -> Vec<&'a str> {
        let headers = self.mapped.iter().map(|&(.., header)| header);
        headers
            .filter(|header| {
                row.iter()
                    .all(|cell| folded(cell.as_ref()) != folded(header))
            })
            .collect()
    }

    /// Of the first that match, the one that has the most columns.
    pub fn find(&self, grid: &Grid) -> Result<Top> {
        let rows = grid.first_rows();
        let single = |row: usize| Top {
            row,
            first_data_row: row + 1,
            names: rows[row].iter().map(|&cell| cell.to_owned()).collect(),
        };
        let double = |row: usize| {
            let lower = rows
                .get(row + 1)
                .filter(|lower| lower.iter().all(|cell| !looks_like_a_number(cell)))?;
            let is_known = |name: &str| !self.columns(&[name]).is_empty();
            Some(Top {
                row,
                first_data_row: row + 2,
                names: joined(&rows[row], lower, is_known),
            })
        };
        for row in 0..rows.len() {
            let own = Some(single(row)).filter(|top| self.matches(&top.names));
            let with_next = double(row).filter(|_| match own {
                Some(_) => self.is_a_second_header_row(&rows[row], &rows[row + 1]),
                None => !self.matches(&rows[row + 1]),
            });
            let with_last = row
                .checked_sub(1)
                .filter(|&above| own.is_some() && grid.filled_count(above) > 1)
                .and_then(double);
            let tops = [with_last, own, with_next]
                .into_iter()
                .flatten()
                .filter(|top| self.matches(&top.names));
            if let Some(top) =
                tops.max_by_key(|top| (top.first_data_row, self.columns(&top.names).len()))
            {
                return Ok(top);
            }
        }
        Err(self.not_found(grid))
    }

    /// Such a row has units or parts under the numbers, and nothing of its own under the ids.
    fn is_a_second_header_row(&self, upper: &[&str], lower: &[&str]) -> bool {
        let columns = self.columns(upper);
        let below = |column: &Column| lower.get(column.position).copied().unwrap_or("");
        let has_a_part = lower
            .iter()
            .enumerate()
            .any(|(at, cell)| !cell.is_empty() && upper.get(at).is_none_or(|it| it.is_empty()));
        let mut ids = columns
            .iter()
            .filter(|it| it.field.required && matches!(it.field.shape, Shape::Id))
            .peekable();
        ids.peek().is_some()
            && ids.all(|it| below(it).is_empty() || below(it) == upper[it.position])
            && (columns
                .iter()
                .any(|it| it.field.is_numeric() && !below(it).is_empty())
                || has_a_part)
    }

    /// Names all that is missing, with the `columns` that would mend it.
    fn not_found(&self, grid: &Grid) -> Error {
        let survey = Survey::of_grid(grid);
        let names: Vec<_> = survey
            .columns
            .iter()
            .map(|column| column.header.as_str())
            .collect();
        let among = listed(
            names
                .iter()
                .filter(|name| !name.is_empty())
                .map(|name| quoted(name)),
        );
        let unmapped = self.unmapped(&names);
        if !unmapped.is_empty() {
            let cause = format!(
                "`columns` names {}, which is not among {among}",
                listed(unmapped.iter().map(|name| quoted(name)))
            );
            return grid.fault(
                survey.header_row,
                cause,
                suggest(
                    unmapped[0],
                    names.iter().copied(),
                    "write each header as the sheet has it",
                ),
            );
        }
        let columns = self.columns(&names);
        let missing = self.missing(&columns);
        if missing.is_empty() {
            let keys = listed(self.fields.iter().map(|field| field.name.to_owned()));
            return grid
                .source
                .fault(
                    None,
                    "no row is a header",
                    format!("start the table with a header row that has some of {keys}"),
                )
                .into();
        }
        let open: Vec<_> = self
            .fields
            .iter()
            .filter(|field| columns.iter().all(|it| it.field.name != field.name))
            .copied()
            .collect();
        let taken: Vec<_> = columns.iter().map(|column| column.position).collect();
        let guesses = guess::columns(
            &survey,
            &open,
            &taken,
            guess::Current::for_fields(self.fields),
        );
        let entry = |field: &Field| {
            let header = guesses
                .iter()
                .find(|it| it.key == field.name)
                .map(|it| names[it.column]);
            Some(format!(
                "{} = {}",
                field.name,
                quoted(header.or(field.required.then_some("…"))?)
            ))
        };
        let cause = format!(
            "there is no column {} among {among}",
            listed(missing.iter().map(|field| format!("`{}`", field.name)))
        );
        let entries: Vec<_> = open.iter().filter_map(entry).collect();
        let remedy = format!(
            "rename them, or say which is which: {{ file = …, columns = {{ {} }} }}",
            entries.join(", ")
        );
        grid.fault(survey.header_row, cause, remedy)
    }

    /// Refuses a repeated column, and notes those that are passed over.
    pub fn check(
        &self,
        grid: &Grid,
        top: &Top,
        columns: &[Column],
        context: &Context,
    ) -> Result<()> {
        let mut keys: Vec<_> = columns
            .iter()
            .map(|column| (column.field.name, column.part.as_deref()))
            .collect();
        keys.sort_unstable();
        if let Some(twins) = keys
            .windows(2)
            .find(|it| it[0].0 == it[1].0 && (it[0].1 == it[1].1 || it[0].1.is_none()))
        {
            return Err(grid.fault(
                top.row,
                format!("the column `{}` appears twice", twins[0].0),
                "remove or rename one of the two",
            ));
        }
        let mut is_read = vec![false; top.names.len()];
        for column in columns {
            is_read[column.position] = true;
        }
        let extra: Vec<_> = top
            .names
            .iter()
            .zip(is_read)
            .filter(|(name, is_read)| !is_read && !is_index_header(name))
            .map(|(name, _)| name)
            .collect();
        for name in &extra {
            context.pass_over(name);
        }
        let describe = |name: &&String| {
            let unused = self
                .fields
                .iter()
                .map(|field| field.name)
                .filter(|name| name.len() > 2 && keys.iter().all(|key| key.0 != *name));
            quoted(name)
                + &nearest(&normalise(name), unused)
                    .map(|name| format!(" (did you mean `{name}`?)"))
                    .unwrap_or_default()
        };
        // Who has written `columns` has chosen.
        if !extra.is_empty() && self.mapped.is_empty() && !self.has_known_extras {
            let name = &grid.source.name;
            context.warn_once(name, || {
                format!(
                    "{name}: these columns are passed over: {}",
                    listed(extra.iter().map(describe))
                )
            });
        }
        Ok(())
    }
}
