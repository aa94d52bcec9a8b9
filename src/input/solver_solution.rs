//! Names with their values, as Gurobi, HiGHS, SCIP and CBC write a solution.

use super::document::Tree;
use super::{Document, Kind, Source};

/// How the lines start that come before the values. Only HiGHS's stand after `Model status`.
const PREAMBLE: [&str; 4] = [
    "solution status:",
    "objective value:",
    "=obj=",
    "Objective ",
];
const HIGHS_OPENING: &str = "Model status";
/// In the first line of CBC's files, which number their entries.
const CBC_MARK: &str = " - objective value";

/// Each name and value, with the offset of its line. None if the text is anything else.
pub fn names_and_values(source: &Source) -> Option<Vec<(usize, &str, &str)>> {
    let text = Some(source.text.as_str()).filter(|_| !source.is_a_workbook)?;
    let first = text.lines().next()?;
    if first == "Columns" {
        return in_highs_columns(text);
    }
    let is_cbc = first.contains(CBC_MARK);
    let is_highs = first.trim() == HIGHS_OPENING;
    // HiGHS goes on with the rows and the duals.
    let values = match text.find("\n# Columns").filter(|_| is_highs) {
        Some(start) => text[start..].split("\n# Rows").next()?,
        None => &text[if is_cbc { first.len() } else { 0 }..],
    };
    let mut entries = Vec::new();
    let mut has_preamble = is_cbc || is_highs;
    let mut last_number = None;
    for line in values.lines().map(str::trim).filter(|it| !it.is_empty()) {
        if line.starts_with('#')
            || (entries.is_empty() && PREAMBLE.iter().any(|it| line.starts_with(it)))
        {
            has_preamble |= line.to_lowercase().contains("objective");
            continue;
        }
        let own = line.trim_start_matches("**").split("(obj:").next()?;
        let words: Vec<_> = own.split_whitespace().collect();
        let (name, value) = match words[..] {
            [number, name, value, _] | [number, name, value] if is_cbc => {
                // CBC may list the rows first, and then counts from 0 again.
                let number = number.parse::<usize>().ok();
                if std::mem::replace(&mut last_number, number) >= number {
                    entries.clear();
                }
                (name, value)
            }
            [name, value, _] if is_highs => (name, value),
            [name, value] if !is_cbc && !name.ends_with([',', ';']) => (name, value),
            _ => return None,
        };
        value.parse::<f64>().ok()?;
        entries.push((line.as_ptr().addr() - text.as_ptr().addr(), name, value));
    }
    // A solution in which everything is 0 may name nothing.
    Some(entries).filter(|it| has_preamble || !it.is_empty())
}

/// HiGHS's "pretty" style, in which a value ends where its heading does, and the name comes last.
fn in_highs_columns(text: &str) -> Option<Vec<(usize, &str, &str)>> {
    const HEADING: &str = "Primal";
    let mut lines = text.lines().skip(1).take_while(|&line| line != "Rows");
    let end = lines.next()?.find(HEADING)? + HEADING.len();
    let entries = lines.map(|line| {
        let [name, value] = [line, line.get(..end)?].map(|it| it.split_whitespace().last());
        Some((line.as_ptr().addr() - text.as_ptr().addr(), name?, value?))
    });
    entries.collect()
}

pub fn is_one(source: &Source) -> bool {
    names_and_values(source).is_some()
}

/// The line in which a solver says that it found no solution.
pub fn says_there_is_none(source: &Source) -> Option<&str> {
    let first = source.text.lines().next()?;
    let mut lines = source.text.lines().take(6).map(str::trim);
    match first.trim() {
        HIGHS_OPENING => lines.nth(1).filter(|_| lines.any(|it| it == "None")),
        _ if first.contains(CBC_MARK) => {
            let signs = ["infeasible", "unbounded", "no integer solution"];
            Some(first).filter(|it| signs.iter().any(|sign| it.to_lowercase().contains(sign)))
        }
        _ => lines.find(|it| *it == "no solution available"),
    }
}

/// As the table that it would be in JSON.
pub fn as_table(source: Source) -> Document {
    let mut tree = Tree::default();
    let entries = names_and_values(&source).unwrap_or_default();
    let table = tree.open(Kind::Table, 0, 0);
    for &(offset, name, value) in &entries {
        let key = tree.keys.insert(name).0;
        tree.scalar(Kind::Number, key, offset, value, &source.text);
    }
    tree.close(table, entries.len());
    Document::new(source, tree, false)
}
