//! A sheet of limits: names with a figure beside each, or below each.

use anyhow::Result;

use super::grid::Grid;
use super::guess::word_in;
use super::number::{Numerals, looks_like_a_number};
use crate::input::document::Tree;
use crate::input::{Context, Document, Kind, Source};
use crate::model::text::{folded, quoted};

const LIMIT_WORDS: &str =
    "limit capacity max maximum available cap budget ceiling kapazität verfügbar plafond límite";

/// The row and the column of a name, and of its figure.
type Entry = [(usize, usize); 2];

/// As the table that it would be in JSON. Even a single limit keeps its name: as a plain figure, it
/// would also hold for a resource whose own figure could not be read.
pub fn limits(source: Source, context: &Context) -> Result<Document> {
    context.warn_of(&source);
    let grid = Grid::read(&source, |_| false)?;
    let entries = entries(&grid);
    if entries.is_empty() {
        let remedy = "give each resource a row, with its name and then its figure under a header such as Limit";
        return Err(source
            .fault(None, "no limits were found in this sheet", remedy)
            .into());
    }
    let mut tree = Tree::default();
    let table = tree.open(Kind::Table, 0, 0);
    for (&[name, (row, _)], figure) in entries.iter().zip(figures(&grid, &entries, context)?) {
        let key = tree
            .keys
            .insert(&context.spelling(grid.shown(name.0, name.1)))
            .0;
        tree.scalar(Kind::Text, key, grid.offset(row), &figure, &source.text);
    }
    tree.close(table, entries.len());
    Ok(super::document(source, tree))
}

/// The names that such a sheet would give limits to, each with its figure.
pub fn limits_in(source: &Source) -> Vec<(String, String)> {
    let Ok(grid) = Grid::read(source, |_| false) else {
        return Vec::new();
    };
    let entries = entries(&grid);
    let figures = figures(&grid, &entries, &Context::default()).unwrap_or_default();
    entries
        .iter()
        .map(|&[name, _]| grid.shown(name.0, name.1).to_owned())
        .zip(figures)
        .collect()
}

fn figures(grid: &Grid, entries: &[Entry], context: &Context) -> Result<Vec<String>> {
    let mut columns: Vec<_> = entries.iter().map(|it| it[1].1).collect();
    columns.dedup();
    let numerals = Numerals::new(
        grid,
        entries.first().map_or(0, |it| it[1].0)..grid.len(),
        columns,
    );
    let figure = |&[name, (row, column)]: &Entry| {
        let name = || quoted(grid.shown(name.0, name.1));
        super::cell::check_computed(grid, row, column, &name)?;
        Ok(numerals.plain(row, column, &name, context)?.into_owned())
    };
    entries.iter().map(figure).collect()
}

fn entries(grid: &Grid) -> Vec<Entry> {
    let is_a_figure = |row, column| looks_like_a_number(grid.cell(row, column));
    let figures = |row| (0..grid.width(row)).filter(move |&column| is_a_figure(row, column));
    let Some(first) = (0..grid.len()).find(|&row| figures(row).next().is_some()) else {
        return Vec::new();
    };
    let header = |column| {
        first
            .checked_sub(1)
            .map_or("", |row| grid.cell(row, column))
    };
    let named = grid
        .source
        .reading
        .columns
        .iter()
        .find(|it| it.0 == "capacity");
    let rank = |column| match named {
        Some(named) => (folded(&named.1) == folded(header(column))).then_some(0),
        None => word_in(header(column), LIMIT_WORDS),
    };
    let is_alone = figures(first).count() == 1;
    let is_one_row = (first + 1..grid.len()).all(|row| figures(row).next().is_none());
    let limits = figures(first)
        .filter(|&it| rank(it).is_some() || is_alone && named.is_none())
        .min_by_key(|&it| rank(it));
    let names = (0..grid.width(first))
        .find(|&it| !grid.cell(first, it).is_empty() && !is_a_figure(first, it));
    match names.zip(limits).filter(|_| !is_one_row || is_alone) {
        Some((names, limits)) => {
            let is_filled = |&row: &usize| {
                [names, limits]
                    .iter()
                    .all(|&it| !grid.cell(row, it).is_empty())
            };
            let rows = (first..grid.len())
                .filter(is_filled)
                .filter(|&row| !super::totals::names_a_total(grid.cell(row, names)));
            rows.map(|row| [(row, names), (row, limits)]).collect()
        }
        None if is_one_row => figures(first)
            .filter(|&it| !header(it).is_empty())
            .map(|it| [(first - 1, it), (first, it)])
            .collect(),
        None => Vec::new(),
    }
}
