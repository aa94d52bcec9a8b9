//! Rows that stand for elements, and may mark themselves as part of `current` or `goal`.

use anyhow::Result;

use crate::input::{Context, Field, Kind, Shape, Value};
use crate::model::Name;
use crate::problems::{Elements, Style};

const fn column(name: &'static str) -> Field {
    Field::optional(name, Shape::Id, "an id")
}

const SUBJECTS: [&str; 6] = ["item", "vertex", "point", "id", "name", "variable"];
/// These say which rows are chosen, where no column has the name of the set that is read.
pub const MARKS: [&str; 3] = ["current", "chosen", "selected"];
/// The column that `export` adds to every model, beside `x1`, `x2` and so on.
pub const EXPORTED_CONSTANT: &str = "one";
pub const PLACES: [&str; 5] = ["slot", "color", "colour", "centre", "center"];

/// The columns by which a sheet of its own can name elements.
/// `mark` is the set that it is read for.
pub fn columns(mark: &'static str) -> Vec<Field> {
    let others = [
        "from", "to", "value", "rank", "change", "deleted", "added", mark,
    ];
    let marks = MARKS.into_iter().filter(|&it| it != mark);
    SUBJECTS
        .into_iter()
        .chain(PLACES)
        .chain(others)
        .chain(marks)
        .map(column)
        .collect()
}

/// The column of a sheet that says which of its rows belong to the set under `key`, if not all do.
pub fn column_that_marks<'k>(
    rows: Value,
    key: &'k str,
    elements: &dyn Elements,
    context: &Context,
) -> Option<&'k str> {
    // Beside a column of slots, `current` is the slot from which an item moves.
    let values = || rows.children().filter_map(|row| row.get("current"));
    let is_a_slot =
        PLACES.iter().any(|it| rows.has_anywhere(it)) && values().any(|it| it.flag().is_err());
    let rank = (elements.style() == Style::Order).then_some("rank");
    let others = MARKS.into_iter().filter(|_| !is_a_slot);
    let mut marks = [key].into_iter().chain(rank).chain(others);
    if let Some(mark) = marks.find(|mark| rows.has_anywhere(mark)) {
        return Some(mark);
    }
    let is_slotted = matches!(elements.style(), Style::Placements(..));
    let names_elements =
        rank.is_none() && (!is_slotted || PLACES.iter().any(|it| rows.has_anywhere(it)));
    let values: Vec<_> = rows.children().filter_map(|row| row.get("value")).collect();
    let marks: Vec<_> = values.iter().map(|it| one_or_zero(it.text())).collect();
    let zero = marks
        .iter()
        .position(|&it| it == Some(false))
        .filter(|_| names_elements)?;
    if marks.contains(&None) {
        context.warn_once("zero", || format!("{}: every row counts as chosen, also this one with the value 0; mark those that are in a column `{key}`", values[zero].place()));
    }
    (!marks.contains(&None)).then_some("value")
}

/// Solvers compute in floats, and may write 0.9999999.
pub fn one_or_zero(text: &str) -> Option<bool> {
    let number = match text {
        "true" => 1.0,
        "false" => 0.0,
        _ => text.replace(',', ".").parse().ok()?,
    };
    let is_near = |whole: &f64| (number - whole).abs() < 1e-5;
    [0.0, 1.0].iter().position(is_near).map(|it| it == 1)
}

/// Whether this is a table of names and their values.
pub fn has_values(set: Value, elements: &dyn Elements) -> bool {
    let is_a_value = |it: Value| matches!(it.kind(), Kind::Number | Kind::Truth);
    let has_ids = matches!(elements.style(), Style::Rows(_) | Style::Edges);
    set.kind() == Kind::Table
        && set.len() > 0
        && set.children().all(is_a_value)
        && (has_ids || is_exported(set))
}

/// Whether it is a solution of the model that `export` writes.
pub fn is_exported(table: Value) -> bool {
    let is_ours = |it: Value| it.key() == EXPORTED_CONSTANT || exported_column(it.key()).is_some();
    table.get(EXPORTED_CONSTANT).is_some() && table.children().all(is_ours)
}

pub fn exported_column(name: &str) -> Option<usize> {
    name.strip_prefix('x')?
        .parse::<usize>()
        .ok()?
        .checked_sub(1)
}

/// The element that a row stands for. With `mark`, only if the row's cell under that key says so;
/// in the row of an item, that cell is the item's slot.
pub fn element_of<'d>(
    row: Value<'d>,
    mark: Option<&str>,
    elements: &dyn Elements,
) -> Result<Option<Name<'d>>> {
    let first_of = |keys: &[&str]| keys.iter().find_map(|key| row.get(key));
    let subject = first_of(&SUBJECTS);
    let place = first_of(&PLACES);
    let is_slotted = matches!(elements.style(), Style::Placements(..));
    let place = match mark.map(|mark| row.get(mark).filter(|cell| !is_blank(*cell))) {
        Some(None) => return Ok(None),
        Some(Some(cell)) if is_slotted && place.is_none() => Some(cell),
        Some(Some(_)) if elements.style() == Style::Order => None,
        Some(Some(cell)) if !is_yes(cell, mark)? => return Ok(None),
        _ => place,
    };
    match (subject, place, row.get("from").zip(row.get("to"))) {
        (Some(item), Some(slot), _) if is_slotted => {
            // A data frame with gaps in a column of integers writes them as `3.0`.
            let item = item.id()?;
            let slot = slot.id()?;
            let whole = slot
                .strip_suffix(".0")
                .filter(|_| elements.find(Name::Pair(item, slot)).is_none());
            Ok(Some(Name::Pair(item, whole.unwrap_or(slot))))
        }
        (Some(_), None, _) if is_slotted && PLACES.iter().any(|key| row.has_anywhere(key)) => {
            Ok(None)
        }
        (Some(id), ..) => Ok(Some(Name::Id(id.id()?))),
        (None, _, Some((from, to))) => Ok(Some(Name::Pair(from.id()?, to.id()?))),
        (None, _, None) => Err(row.fault(
            "this row names no element",
            "give it an `id`, an `item` and a `slot`, or `from` and `to`",
        )),
    }
}

fn is_yes(cell: Value, mark: Option<&str>) -> Result<bool> {
    let value = one_or_zero(cell.text()).filter(|_| mark == Some("value"));
    value.map_or_else(|| cell.flag(), Ok)
}

fn is_blank(cell: Value) -> bool {
    matches!(
        (cell.kind(), cell.text()),
        (Kind::Text, "") | (Kind::Truth, "false")
    )
}
