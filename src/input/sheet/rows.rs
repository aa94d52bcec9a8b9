//! A sheet with a header, as a list of rows.

use anyhow::Result;

use super::cell::{Cells, ticked_columns};
use super::grid::Grid;
use super::guess::word_in;
use super::header::{Column, Header, Top};
use super::number::Numerals;
use super::own_rows::OwnRows;
use super::{body, fillers};
use crate::input::document::Tree;
use crate::input::limits::{MAX_ELEMENTS, MAX_VALUES};
use crate::input::{Context, Document, Field, Kind, Source};
use crate::model::text::{folded, quoted};

/// `list` is the key that names the file. Its singular may stand for `id` in the header.
pub fn rows(source: Source, list: &str, fields: &[Field], context: &Context) -> Result<Document> {
    context.warn_of(&source);
    let labels = context.labels();
    let alias = if list == "vertices" {
        "vertex"
    } else {
        list.trim_end_matches('s')
    };
    let header = Header::new(&source, fields, &labels, alias)?;
    let grid = Grid::read(&source, |row| header.matches(row))?;
    let top = header.find(&grid)?;
    let tree = read(&grid, &header, &top, context)?;
    if ["points", "items", "slots"].contains(&list) {
        warn_of_degrees(&grid, &header, &top, context);
    }
    context.keep_rows(list, || {
        let columns: Vec<_> = header
            .columns(&top.names)
            .iter()
            .map(|it| (it.field.name, it.position))
            .collect();
        OwnRows::of_sheet(&grid, &top, &columns, &tree.offsets_of_rows())
    });
    Ok(super::document(source, tree))
}

fn warn_of_degrees(grid: &Grid, header: &Header, top: &Top, context: &Context) {
    let columns = header.columns(&top.names);
    let coordinates = columns
        .iter()
        .filter(|it| ["x", "y"].contains(&it.field.name));
    let mut names = coordinates.map(|it| &top.names[it.position]);
    if let Some(name) = names.find(|it| word_in(it, "latitude longitude lat lon lng").is_some()) {
        grid.warn(top.row, "degrees", context, || format!("{} is in degrees, which are taken as flat, so that east and west count too far away from the equator; read them as `lat` and `lon` instead", quoted(name)));
    }
}

/// The rows below `top`.
pub fn read(grid: &Grid, header: &Header, top: &Top, context: &Context) -> Result<Tree> {
    let mut columns = header.columns(&top.names);
    header.check(grid, top, &columns, context)?;
    respell_parts(&mut columns, context);
    let height = grid.len().saturating_sub(top.first_data_row);
    if height > MAX_ELEMENTS || height.saturating_mul(columns.len()) > MAX_VALUES {
        return Err(grid.source.too_many_values().into());
    }
    let needs_more = columns
        .iter()
        .filter(|column| column.field.required)
        .count()
        > 1;
    let range =
        top.first_data_row..body::end_before_notes(grid, top.first_data_row, needs_more, context);
    let mut numeric: Vec<_> = columns
        .iter()
        .filter(|it| it.field.is_numeric())
        .map(|it| it.position)
        .collect();
    numeric.sort_unstable();
    numeric.dedup();
    let numerals = Numerals::new(grid, range.clone(), numeric);
    let mut rows = range.collect();
    grid.warn_of_stray_quotes(context);
    fillers::drop_fillers(grid, top, &mut rows, &columns, needs_more, context);
    body::drop_total_rows(grid, &mut rows, &columns, &numerals, context);
    body::drop_total_columns(grid, top, &rows, &mut columns, &numerals, context);
    body::check_marks(grid, top, &rows, &columns, context);
    Cells {
        grid,
        top,
        numerals,
        context,
        ticked: ticked_columns(grid, &rows, &columns, context),
    }
    .tree(&rows, &columns)
}

/// `weight.CPU` goes with a `capacity` of `cpu`, unless the sheet itself tells the two apart.
fn respell_parts(columns: &mut [Column], context: &Context) {
    let parts: Vec<String> = columns
        .iter()
        .filter_map(|column| column.part.clone())
        .collect();
    let has_a_twin = |part: &str| {
        parts
            .iter()
            .any(|other| other != part && folded(other) == folded(part))
    };
    for column in columns
        .iter_mut()
        .filter(|column| column.field.aspect.is_some())
    {
        if let Some(part) = column.part.as_mut().filter(|part| !has_a_twin(part)) {
            *part = context.spelling(part);
        }
    }
}

/// A column with its keys in the tree.
struct Keyed<'c> {
    column: &'c Column<'c>,
    key: u32,
    part: Option<u32>,
    /// Where empty cells take the one above: the last row that had one.
    filled_from: Option<usize>,
}

impl Cells<'_> {
    /// An empty cell is left out, so that its default applies.
    fn tree(&self, rows: &[usize], columns: &[Column]) -> Result<Tree> {
        let grid = self.grid;
        let mut tree = Tree::default();
        let mut keyed = Vec::new();
        for column in columns {
            keyed.push(Keyed {
                column,
                key: tree.keys.insert(column.field.name).0,
                part: column.part.as_ref().map(|part| tree.keys.insert(part).0),
                filled_from: body::is_filled_down(grid, self.top, rows, column, self.context)
                    .then_some(0),
            });
        }
        let named_width = self
            .top
            .names
            .iter()
            .rposition(|name| !name.is_empty())
            .map_or(0, |last| last + 1);
        let list = tree.open(Kind::List, 0, 0);
        for &row in rows {
            // Only in text can a delimiter have split a cell.
            if grid.filled_width(row) > named_width && !grid.source.is_a_workbook {
                let cause = format!(
                    "this row has {} cells, and the header has {named_width}",
                    grid.filled_width(row)
                );
                return Err(grid.fault(
                    row,
                    cause,
                    "put quotes around cells that hold the delimiter, or name the extra column",
                ));
            }
            for it in keyed
                .iter_mut()
                .filter(|it| !grid.cell(row, it.column.position).is_empty())
            {
                it.filled_from = it.filled_from.and(Some(row));
            }
            self.add_row(&mut tree, row, &keyed)?;
        }
        tree.close(list, rows.len());
        Ok(tree)
    }

    fn add_row(&self, tree: &mut Tree, row: usize, keyed: &[Keyed]) -> Result<()> {
        let offset = self.grid.offset(row);
        let opened = tree.open(Kind::Table, 0, offset);
        let mut filled = 0;
        for parts in keyed.chunk_by(|a, b| a.key == b.key) {
            let given = parts.iter().filter(|it| {
                it.filled_from.is_some() || !self.grid.cell(row, it.column.position).is_empty()
            });
            let count = given.clone().count();
            let quantity = (count > 0 && parts[0].part.is_some())
                .then(|| tree.open(Kind::Table, parts[0].key, offset));
            for it in given {
                let text = self.text(it.filled_from.unwrap_or(row), it.column)?;
                tree.scalar(
                    Kind::Text,
                    it.part.unwrap_or(it.key),
                    offset,
                    &text,
                    &self.grid.source.text,
                );
            }
            if let Some(quantity) = quantity {
                tree.close(quantity, count);
            }
            filled += usize::from(count > 0);
        }
        tree.close(opened, filled);
        Ok(())
    }
}
