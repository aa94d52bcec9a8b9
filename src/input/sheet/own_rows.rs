//! A list as its user wrote it, with all its columns, for a workbook that gives it back.

use super::grid::Grid;
use super::header::Top;
use super::number::{Numerals, looks_like_a_number};
use crate::input::workbook::NO_RESULT;
use crate::input::{Context, Kind, Value};
use crate::model::Names;

#[derive(Clone)]
pub enum Cell {
    Text(String),
    Number(f64),
}

pub struct OwnRows {
    pub headers: Vec<String>,
    /// The columns that name a row: its id, or its two ends.
    pub key_columns: Vec<usize>,
    /// One for each row of the list.
    pub rows: Vec<Vec<Cell>>,
}

const KEYS: [&str; 3] = ["id", "from", "to"];

impl OwnRows {
    /// `columns` are those that are read, each with its key, and `offsets` those of the rows.
    pub(super) fn of_sheet(
        grid: &Grid,
        top: &Top,
        columns: &[(&str, usize)],
        offsets: &[usize],
    ) -> Self {
        let mut all = top.first_data_row..grid.len();
        let rows: Vec<_> = offsets
            .iter()
            .filter_map(|&offset| all.find(|&row| grid.offset(row) == offset))
            .collect();
        let key_columns: Vec<_> = KEYS
            .iter()
            .filter_map(|key| columns.iter().find(|it| it.0 == *key))
            .map(|it| it.1)
            .collect();
        // `007`, `12 GB` and `5%` would lose something as numbers.
        let is_plain = |cell: &str| {
            let is_padded =
                cell.starts_with('0') && cell[1..].starts_with(|it: char| it.is_ascii_digit());
            looks_like_a_number(cell)
                && !is_padded
                && cell.len() < 20
                && !cell.contains(|it: char| it.is_alphabetic() || "%+".contains(it))
        };
        let is_numeric = |column: &usize| {
            let mut cells = rows.iter().map(|&row| grid.cell(row, *column));
            !key_columns.contains(column) && cells.all(|it| it.is_empty() || is_plain(it))
        };
        let numeric: Vec<_> = (0..top.names.len()).filter(is_numeric).collect();
        let numerals = Numerals::new(grid, top.first_data_row..grid.len(), numeric.clone());
        let cell = |row, column| {
            let (stored, shown) = (grid.cell(row, column), grid.shown(row, column));
            let number = match grid.is_stored_as_a_number(row, column) {
                _ if stored.is_empty() || shown != stored && shown.starts_with('0') => None,
                true => stored.parse().ok(),
                false if numeric.contains(&column) => numerals
                    .plain(row, column, &String::new, &Context::default())
                    .ok()
                    .and_then(|it| it.parse().ok()),
                false => None,
            };
            number.map_or_else(
                || {
                    Cell::Text(if shown == NO_RESULT {
                        String::new()
                    } else {
                        shown.to_owned()
                    })
                },
                Cell::Number,
            )
        };
        Self {
            rows: rows
                .iter()
                .map(|&row| {
                    (0..top.names.len())
                        .map(|column| cell(row, column))
                        .collect()
                })
                .collect(),
            headers: top.names.clone(),
            key_columns,
        }
    }

    /// Of rows in JSON or TOML. A table within a row gives a column for each of its keys.
    pub fn of_list(list: Value) -> Self {
        let mut headers = Names::default();
        let cell = |value: Value| match (value.kind(), value.text().parse()) {
            (Kind::List, _) => Cell::Text(
                value
                    .children()
                    .map(Value::text)
                    .collect::<Vec<_>>()
                    .join("; "),
            ),
            (Kind::Number, Ok(number)) => Cell::Number(number),
            (Kind::Null | Kind::Table, _) => Cell::Text(String::new()),
            _ => Cell::Text(value.text().to_owned()),
        };
        let mut rows = Vec::new();
        for row in list.children() {
            let mut cells = Vec::new();
            let mut put = |header: &str, value| {
                let column = headers.insert(header).0 as usize;
                cells.resize(cells.len().max(column + 1), Cell::Text(String::new()));
                cells[column] = cell(value);
            };
            for entry in row.children() {
                match entry.kind() {
                    Kind::Table => entry
                        .children()
                        .for_each(|part| put(&format!("{}.{}", entry.key(), part.key()), part)),
                    _ => put(entry.key(), entry),
                }
            }
            rows.push(cells);
        }
        Self {
            key_columns: KEYS
                .iter()
                .filter_map(|key| Some(headers.find(key)? as usize))
                .collect(),
            headers: headers.iter().map(str::to_owned).collect(),
            rows,
        }
    }
}
