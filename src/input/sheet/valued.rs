//! A sheet of names and values, whatever its headers are.

use anyhow::Result;

use super::grid::Grid;
use super::guess::word_in;
use super::number::looks_like_a_number;
use super::{Known, Survey, rows, set};
use crate::input::{Context, Document, Field, Range, Shape, Source};
use crate::model::text::{listed, quoted, unguarded};

const FIELDS: &[Field] = &[
    Field::required("id", Shape::Id, "a variable's name"),
    Field::optional("value", Shape::Number(Range::Any), "its value"),
];
const VALUE_WORDS: &str = "value val varvalue level solution x amount quantity primal activity";

/// Rows with `id` and `value`, or bare names. The names are in the column with the most known ones.
pub fn names_and_values(
    mut source: Source,
    is_known: impl Fn(&str) -> bool,
    context: &Context,
) -> Result<Document> {
    let is_known = |cell: &str| is_known(unguarded(cell));
    let grid = Grid::read(&source, |_| false)?;
    let has_no_header = grid.len() == 0
        || grid.filled_width(0) == 1 && is_known(grid.cell(0, 0))
        || grid.filled_width(0) == 2 && looks_like_a_number(grid.cell(0, 1));
    if has_no_header && source.reading.columns.is_empty() {
        let known = Known {
            has_pairs: false,
            is_element: &|_| true,
            spell: &|_, text| unguarded(text).to_owned(),
        };
        return set(source, FIELDS, &known, context);
    }
    if source.reading.columns.is_empty() {
        source.reading.columns = guessed_columns(&source, &Survey::of_grid(&grid), is_known)?;
    }
    // The other columns are the user's own business.
    rows(source, "variables", FIELDS, &Context::default())
        .inspect(|it| context.warn_of(it.root().source()))
}

fn guessed_columns(
    source: &Source,
    survey: &Survey,
    is_known: impl Fn(&str) -> bool,
) -> Result<Vec<(String, String)>> {
    let columns = || {
        survey
            .columns
            .iter()
            .filter(|it| !super::is_index_header(&it.header))
    };
    let names = columns()
        .rev()
        .max_by_key(|it| it.values.iter().filter(|it| is_known(&it.0)).count());
    let numeric: Vec<_> = columns()
        .filter(|it| it.is_numeric && names.is_some_and(|names| names.header != it.header))
        .collect();
    let exactly = |word: &str| {
        numeric
            .iter()
            .find(|it| it.header.eq_ignore_ascii_case(word))
    };
    let called_so: Vec<_> = numeric
        .iter()
        .filter(|it| word_in(&it.header, VALUE_WORDS).is_some())
        .collect();
    let values = match (exactly("value"), &called_so[..], &numeric[..]) {
        (Some(&values), ..) | (_, &[&values], _) | (.., &[values]) => Some(values),
        _ => None,
    };
    if exactly("from").and(exactly("to")).is_some() {
        return Err(source
            .fault(
                None,
                "this sheet lists changes, and no whole solution",
                "write it with --csv --whole",
            )
            .into());
    }
    let Some((names, values)) = names.zip(values) else {
        let headers = listed(survey.columns.iter().map(|it| quoted(&it.header)));
        let cause = format!(
            "it is not clear which of its columns ({headers}) hold the variables and their values"
        );
        return Err(source
            .fault(
                None,
                cause,
                "head them `variable` and `value`, or give a solver's solution file",
            )
            .into());
    };
    Ok(vec![
        ("id".to_owned(), names.header.clone()),
        ("value".to_owned(), values.header.clone()),
    ])
}
