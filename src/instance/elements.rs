//! Reads a set of elements: a list, a table, or a file that holds one.

use std::path::Path;

use anyhow::Result;
use rustc_hash::FxHashSet;

use super::read::check_format;
use crate::input::{self, Document, Kind, Source, Value};
use crate::model::text::quoted;
use crate::model::{Name, OwnedName, Solution};
use crate::problems::{Problem, Style};

/// Reads the set that stands at `value`, or in the file that it names. An unknown id is an error.
pub fn read(value: Value, kind: &str, problem: &mut dyn Problem) -> Result<Solution> {
    if value.kind() != Kind::Text {
        return collect(value, problem, None);
    }
    let path = value.source().folder.join(value.text());
    if !path.is_file() {
        let remedy = format!("name a file beside the instance, or write a list: [{}]", quoted(value.text()));
        return Err(value.fault(format!("there is no file {}", quoted(value.text())), remedy));
    }
    read_file(&path, kind, problem, None)
}

/// Reads a result of `solve --json`, or a plain set. Unknown ids go to `unknown`, if given.
pub fn read_file(
    path: &Path,
    kind: &str,
    problem: &mut dyn Problem,
    unknown: Option<&mut Vec<OwnedName>>,
) -> Result<Solution> {
    let document = input::parse(Source::read(path)?)?;
    collect(set_in(&document, kind)?, problem, unknown)
}

/// Whether a document is a result or a plain list, as opposed to an instance or a failed one.
pub fn is_a_solution(document: &Document) -> bool {
    let root = document.root();
    root.kind() == Kind::List || root.get("proximity_kind").is_some()
}

fn set_in<'d>(document: &'d Document, kind: &str) -> Result<Value<'d>> {
    let root = document.root();
    let is_solution = |entry: &Value| entry.key() == "solution" && (entry.is_container() || entry.kind() == Kind::Null);
    let Some(solution) = root.children().filter(|_| root.kind() == Kind::Table).find(is_solution) else {
        if root.get("problem").is_some() && root.children().any(Value::is_container) {
            return Err(root.fault("this is an instance, not a solution", "give a result of `solve --json`, or a list"));
        }
        return Ok(root);
    };
    check_format(root)?;
    if let Some(problem) = root.get("problem").filter(|problem| problem.text() != kind) {
        let cause = format!("this is a result for {}, but the instance is a {kind} problem", quoted(problem.text()));
        return Err(problem.fault(cause, "give a result for the same problem"));
    }
    if solution.kind() == Kind::Null {
        return Err(solution.fault("this result has no solution", "give the result of a run that found one"));
    }
    Ok(solution)
}

fn collect<'d>(
    set: Value<'d>,
    problem: &mut dyn Problem,
    mut unknown: Option<&mut Vec<OwnedName>>,
) -> Result<Solution> {
    let style = problem.elements().style();
    let is_keyed = set.kind() == Kind::Table && matches!(style, Style::Placements(..));
    if set.kind() != Kind::List && !is_keyed {
        return Err(set.unexpected(&match style {
            Style::Things(_) => "a list of ids, such as [\"a\", \"b\"]".to_owned(),
            Style::Edges => "a list of edges, such as [[\"a\", \"b\"], [\"b\", \"c\"]]".to_owned(),
            Style::Placements(item, slot) => format!("a table {{ {item} = {slot} }}, or a list of pairs"),
        }));
    }
    let entries = set.children().filter(|entry| !is_keyed || entry.kind() != Kind::Null);
    let name_of = |entry: Value<'d>| if is_keyed { Ok(Name::Pair(entry.key(), entry.id()?)) } else { entry.name() };
    // A name of the wrong shape is a mistake, not something that has since been removed.
    let is_well_formed = |name: Name| match style {
        Style::Things(_) => matches!(name, Name::Id(_)),
        Style::Edges => true,
        Style::Placements(..) => matches!(name, Name::Pair(..)),
    };

    let (mut elements, mut seen_unknown) = (Vec::with_capacity(set.len()), FxHashSet::default());
    for entry in entries.clone() {
        let name = name_of(entry)?;
        match (problem.elements().find(name).or_else(|| problem.admit(name)), &mut unknown) {
            (Some(element), _) => elements.push(element),
            (None, Some(unknown)) if is_well_formed(name) && !problem.elements().is_ambiguous(name) => {
                if !seen_unknown.insert(name) {
                    return Err(repeated(entry, name));
                }
                unknown.push(name.into_owned());
            }
            (None, _) => {
                let (cause, remedy) = problem.elements().unknown(name);
                return Err(entry.fault(cause, remedy));
            }
        }
    }
    let solution: Solution = elements.iter().copied().collect();
    if solution.len() < elements.len() {
        let mut seen = FxHashSet::default();
        for entry in entries {
            if problem.elements().find(name_of(entry)?).is_some_and(|element| !seen.insert(element)) {
                return Err(repeated(entry, name_of(entry)?));
            }
        }
    }
    Ok(solution)
}

fn repeated(entry: Value, name: Name) -> anyhow::Error {
    entry.fault(format!("{} is listed twice", name.quoted()), "list it once")
}
