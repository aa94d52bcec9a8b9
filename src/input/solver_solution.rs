//! Names with their values, as Gurobi, HiGHS, SCIP and CBC write a solution.

use super::document::Tree;
use super::{Document, Kind, Source};

/// How the lines start that come before the values.
const PREAMBLE: &str = "#|solution status:|objective value:|=obj=|Model status|Objective |Optimal|Feasible|Stopped on|Time limit";

/// Each name and value, with the offset of its line. None if the text is anything else.
pub fn names_and_values(source: &Source) -> Option<Vec<(usize, &str, &str)>> {
    let text = Some(source.text.as_str()).filter(|_| !source.is_a_workbook)?;
    // HiGHS goes on with the rows, and CBC puts a number before each name.
    let values = text.split("\n# Rows").next()?;
    let is_numbered = text.lines().next()?.contains(" - objective value");
    let mut entries = Vec::new();
    for line in values.lines().map(str::trim).filter(|it| !it.is_empty()) {
        if line.starts_with('#')
            || (entries.is_empty() && PREAMBLE.split('|').any(|it| line.starts_with(it)))
        {
            continue;
        }
        let own = line.trim_start_matches("**").split("(obj:").next()?;
        let words: Vec<_> = own.split_whitespace().collect();
        let (name, value) = match words[..] {
            [_, name, value, _] if is_numbered => (name, value),
            [name, value] if !is_numbered => (name, value),
            _ => return None,
        };
        value.parse::<f64>().ok()?;
        entries.push((line.as_ptr().addr() - text.as_ptr().addr(), name, value));
    }
    Some(entries).filter(|it| !it.is_empty())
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
