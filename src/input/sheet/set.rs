//! A sheet that lists elements: ids or pairs, with or without a header.

use anyhow::Result;

use super::grid::Grid;
use super::header::{Header, Top};
use super::number::looks_like_a_number;
use super::rows;
use crate::input::document::Tree;
use crate::input::{Context, Document, Field, Kind, Source};

/// What the instance can tell of the cells.
pub struct Known<'a> {
    pub has_pairs: bool,
    /// Whether a row is an element, so that one called "item" is not taken for a header.
    pub is_element: &'a dyn Fn(&[&str]) -> bool,
    /// The id that is meant, from what a cell shows and from its bare text.
    pub spell: &'a dyn Fn(&str, &str) -> String,
}

/// Whether the sheet has a header with all the columns that its reading names.
pub fn has_its_columns(source: &Source, fields: &[Field]) -> bool {
    Header::new(source, fields, &[], "id").is_ok_and(|header| {
        Grid::read(source, |row| header.matches(row)).is_ok_and(|grid| header.find(&grid).is_ok())
    })
}

/// A list of rows with some of `fields` if the sheet has such a header; else of ids or of pairs.
pub fn set(
    mut source: Source,
    fields: &[Field],
    known: &Known,
    context: &Context,
) -> Result<Document> {
    context.warn_of(&source);
    source.reading.lists_elements = true;
    let mut header = Header::new(&source, fields, &[], "id")?;
    let is_header = |row: &[&str]| !header.columns(row).is_empty() && !(known.is_element)(row);
    let mut grid = Grid::read(&source, is_header)?;
    grid.respell(known.spell);
    let starts = grid.first_rows();
    let mut above_the_data = starts.iter().take_while(|row| !(known.is_element)(row));
    let tree = match above_the_data.position(|row| is_header(row)) {
        _ if !source.reading.columns.is_empty() => {
            rows::read(&grid, &header, &header.find(&grid)?, context)?
        }
        Some(row) => {
            // The other columns of what we print ourselves are no cause for a warning.
            let is_ours = starts[row]
                .iter()
                .any(|it| ["changed", "forced", "deleted"].contains(it));
            let names = starts[row].iter().map(|&cell| cell.to_owned()).collect();
            let top = Top {
                row,
                first_data_row: row + 1,
                names,
            };
            header.has_known_extras = is_ours;
            rows::read(&grid, &header, &top, context)?
        }
        None => bare(&grid, known)?,
    };
    Ok(super::document(source, tree))
}

fn bare(grid: &Grid, known: &Known) -> Result<Tree> {
    let mut tree = Tree::default();
    let source = &grid.source.text;
    let has_a_value = |row: usize| {
        let second = grid.cell(row, 1);
        grid.filled_width(row) == 2
            && looks_like_a_number(second)
            && (grid.len() > 1 || !(known.is_element)(&[second]))
    };
    let has_values = !known.has_pairs && (0..grid.len()).all(has_a_value);
    let keys = ["id", "value"].map(|key| {
        if has_values {
            tree.keys.insert(key).0
        } else {
            0
        }
    });
    let mut count = 0;
    let list = tree.open(Kind::List, 0, 0);
    for row in 0..grid.len() {
        let (offset, width) = (grid.offset(row), grid.filled_width(row));
        if width > 1 && !known.has_pairs && !has_values && grid.len() > 1 {
            let remedy = "list one id a row, or add a header with a column `id`";
            return Err(grid.fault(row, "this row has several cells", remedy));
        }
        let kind = if has_values { Kind::Table } else { Kind::List };
        let pair =
            (width > 1 && (known.has_pairs || has_values)).then(|| tree.open(kind, 0, offset));
        for column in 0..width {
            tree.scalar(
                Kind::Text,
                keys[column % 2],
                offset,
                grid.shown(row, column),
                source,
            );
        }
        if let Some(pair) = pair {
            tree.close(pair, width);
        }
        count += if pair.is_some() { 1 } else { width };
    }
    tree.close(list, count);
    Ok(tree)
}
