//! The sheet of decisions that `--xlsx` writes, read back after any edits. Only the column of decisions
//! counts, with the ids on its left.

use anyhow::Result;

use super::cell::check_computed;
use super::grid::Grid;
use crate::input::document::Tree;
use crate::input::{Document, Kind, Source, yes_or_no};
use crate::model::text::quoted;

/// What the column holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Planned {
    Decision,
    Slot,
    Rank,
    Value,
}

pub const PLAN_SHEET: &str = "Plan";
/// By whether an element is in the plan, and then by whether it is in place today.
pub const DECISIONS: [[&str; 2]; 2] = [["leave out", "drop"], ["add", "keep"]];

impl Planned {
    const ALL: [Self; 4] = [Self::Decision, Self::Slot, Self::Rank, Self::Value];

    pub fn header(self) -> &'static str {
        match self {
            Self::Decision => "Planned decision",
            Self::Slot => "Planned slot",
            Self::Rank => "Planned rank",
            Self::Value => "Planned value",
        }
    }

    fn under(header: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|it| it.header().eq_ignore_ascii_case(header))
    }
}

/// Whether the text of a sheet has such a column, without reading all of it.
pub fn has_planned_column(text: &str) -> bool {
    let cells = text
        .lines()
        .filter(|it| !it.trim().is_empty())
        .take(5)
        .flat_map(|line| line.split(['\t', ',', ';']).skip(1));
    cells
        .into_iter()
        .any(|cell| Planned::under(cell.trim().trim_matches('"')).is_some())
}

/// As the list, or the table, that the solution would be in JSON. `is_known` tells an item's id, and
/// `spell` finds the id that a cell means.
pub fn planned(
    source: Source,
    is_known: &dyn Fn(&str) -> bool,
    spell: &dyn Fn(&str, &str) -> String,
) -> Result<Document> {
    let mut grid = Grid::read(&source, |row| {
        row.iter().any(|it| Planned::under(it).is_some())
    })?;
    let find = |row| {
        grid.row(row)
            .enumerate()
            .skip(1)
            .find_map(|(column, cell)| Some((row, column, Planned::under(cell)?)))
    };
    let Some((top, column, kind)) = (0..grid.len()).find_map(find) else {
        return Err(source
            .fault(
                None,
                "its column of decisions is lost",
                "write the workbook again",
            )
            .into());
    };
    if kind != Planned::Value {
        grid.respell(spell);
    }
    let known = |column: &usize| {
        (top + 1..grid.len())
            .filter(|&row| is_known(grid.shown(row, *column)))
            .count()
    };
    let ids = (0..column)
        .rev()
        .max_by_key(known)
        .filter(|it| known(it) > 0);
    // An edge that has no id goes by its ends.
    let has_ends = kind == Planned::Decision
        && column > 1
        && ids.is_none_or(|it| it == column - 2 && grid.cell(top, column - 1) == "to");
    let ids = ids.unwrap_or(column - 1 - usize::from(has_ends));
    let mut rows: Vec<_> = (top + 1..grid.len())
        .filter(|&row| !grid.cell(row, ids).is_empty())
        .collect();
    for &row in &rows {
        check_computed(&grid, row, column, &|| quoted(kind.header()))?;
    }
    rows.retain(|&row| !grid.cell(row, column).is_empty());
    if kind == Planned::Rank {
        rows = ranked(&grid, rows, column)?;
    }
    let mut tree = Tree::default();
    let list = tree.open(Kind::List, 0, 0);
    let mut count = 0;
    for row in rows {
        let second = match kind {
            Planned::Decision if !is_in_the_plan(&grid, row, column)? => continue,
            Planned::Decision => {
                Some(grid.shown(row, ids + 1)).filter(|it| has_ends && !it.is_empty())
            }
            Planned::Slot => Some(grid.shown(row, column)),
            Planned::Value => Some(grid.cell(row, column)),
            Planned::Rank => None,
        };
        let pair = second.map(|_| tree.open(Kind::List, 0, grid.offset(row)));
        for text in [grid.shown(row, ids)].into_iter().chain(second) {
            tree.scalar(Kind::Text, 0, grid.offset(row), text, &source.text);
        }
        pair.inspect(|&pair| tree.close(pair, 2));
        count += 1;
    }
    tree.close(list, count);
    Ok(super::document(source, tree))
}

fn is_in_the_plan(grid: &Grid, row: usize, column: usize) -> Result<bool> {
    let word = grid.cell(row, column).to_lowercase();
    let [out, within] = [
        ["delete", "remove", "stop", "out"],
        ["start", "stay", "include", "in"],
    ];
    let says = |side: usize, others: [&str; 4]| {
        DECISIONS[side]
            .iter()
            .chain(&others)
            .any(|it| *it == word)
            .then_some(side == 1)
    };
    says(0, out)
        .or(says(1, within))
        .or(yes_or_no(&word))
        .ok_or_else(|| {
            grid.fault(
                row,
                format!("{} is no decision", quoted(grid.cell(row, column))),
                "write keep, add, drop or leave out",
            )
        })
}

fn ranked(grid: &Grid, rows: Vec<usize>, column: usize) -> Result<Vec<usize>> {
    let rank = |row: usize| match grid.cell(row, column).parse::<f64>() {
        Ok(rank) => Ok((rank, row)),
        Err(_) => Err(grid.fault(
            row,
            format!("{} is no rank", quoted(grid.cell(row, column))),
            "write a number",
        )),
    };
    let mut ranks = rows.into_iter().map(rank).collect::<Result<Vec<_>>>()?;
    ranks.sort_by(|a, b| a.0.total_cmp(&b.0));
    match ranks.windows(2).find(|twins| twins[0].0 == twins[1].0) {
        Some(twins) => Err(grid.fault(
            twins[1].1,
            format!("the rank {} is given twice", twins[1].0),
            "give each item its own; 2.5 will do",
        )),
        None => Ok(ranks.into_iter().map(|it| it.1).collect()),
    }
}
