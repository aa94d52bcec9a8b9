//! A list of changes, as `--csv` prints it, stands for the solution that they lead to.

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::SetReader;
use super::spelling::Spelling;
use crate::input::Value;
use crate::model::{Element, Name, Solution};
use crate::problems::Elements;

/// An id may hold the `; ` that joins the names of a cell, but hardly more often than this.
const MOST_PIECES: usize = 6;

pub fn is_a_list_of_changes(rows: Value) -> bool {
    let has = |key| rows.has_anywhere(key);
    (has("deleted") && has("added")) || (has("change") && has("item") && has("to"))
}

impl SetReader<'_> {
    pub(super) fn after_changes(&self, rows: Value, start: &Solution) -> Result<Solution> {
        let elements = self.problem.elements();
        let spelling = Spelling::new(elements);
        // An item has one slot, so a move takes the place of whichever it has.
        let key = |it: Element| {
            elements
                .placements()
                .map_or(it.index(), |all| all.item_of(it).index())
        };
        let mut held: FxHashMap<_, _> = start
            .below(elements.count())
            .iter()
            .map(|it| (key(it), it))
            .collect();
        // Without a column `change`, each row is a point of a frontier.
        let skipped = if rows.has_anywhere("change") {
            0
        } else {
            self.points_before_the_last(rows)
        };
        let is_implied = |row: &Value| {
            row.get("change")
                .is_some_and(|it| it.text().ends_with(" vertex"))
        };
        for row in rows.children().skip(skipped).filter(|row| !is_implied(row)) {
            let mut fits = true;
            // What is deleted may be gone from the instance already.
            for element in side(row, ["from", "deleted"], &spelling, elements)
                .into_iter()
                .flatten()
            {
                fits &= held.remove(&key(element)) == Some(element);
            }
            for element in side(row, ["to", "added"], &spelling, elements) {
                let element = element.map_err(|(cause, remedy)| row.fault(cause, remedy))?;
                fits &= held.insert(key(element), element).is_none();
            }
            if !fits {
                self.context.warn_once("changes", || format!("{}: this change does not start from today's solution, so the list may have been made for another; `--csv --whole` prints a whole solution", row.place()));
            }
        }
        Ok(held.into_values().collect())
    }

    /// Of several solutions the last is read, so that deleting the later ones chooses.
    pub(super) fn points_before_the_last(&self, points: Value) -> usize {
        if points.len() > 1 {
            self.context.warn_once("points", || format!("{}: of its {} solutions the last is read; delete those after the one that you mean, or give a result of `solve`", points.source().name, points.len()));
        }
        points.len().saturating_sub(1)
    }
}

/// The elements under one of these keys: a slot for the row's item, or names. One that is unknown
/// has a cause and a remedy in its place.
fn side(
    row: Value,
    [slot, names]: [&str; 2],
    spelling: &Spelling,
    elements: &dyn Elements,
) -> Vec<Result<Element, (String, String)>> {
    let find = |name| elements.find(name).ok_or_else(|| elements.unknown(name));
    if let Some((item, slot)) = row.get("item").zip(row.get(slot)) {
        return vec![find(Name::Pair(item.text(), slot.text()))];
    }
    let pieces: Vec<_> = row
        .get(names)
        .iter()
        .flat_map(|it| it.text().split("; "))
        .collect();
    let (mut rest, mut found) = (&pieces[..], Vec::new());
    while let [first, ..] = rest {
        let name_of = |count: usize| Some((count, spelling.name(&rest[..count].join("; "))?));
        let longest = (1..=rest.len().min(MOST_PIECES)).rev().find_map(name_of);
        let (count, name) = longest.unwrap_or((1, Name::Id(first)));
        found.push(find(name));
        rest = &rest[count..];
    }
    found
}
