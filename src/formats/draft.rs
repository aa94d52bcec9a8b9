//! An instance on its way out, as JSON or TOML with a line for each row.

use crate::input::Source;
use crate::instance::FORMAT;
use crate::model::Decimal;
use crate::report::json_line;

#[derive(Clone)]
pub enum Entry {
    Text(String),
    Number(Decimal),
    Truth(bool),
    List(Vec<Entry>),
    Row(Vec<(&'static str, Entry)>),
    Table(Vec<(String, Entry)>),
}

impl From<Decimal> for Entry {
    fn from(number: Decimal) -> Self {
        Self::Number(number)
    }
}

impl From<usize> for Entry {
    fn from(number: usize) -> Self {
        Self::Number(Decimal::whole(number as i64))
    }
}

impl From<&str> for Entry {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl<T: Into<Entry>> FromIterator<T> for Entry {
    fn from_iter<I: IntoIterator<Item = T>>(entries: I) -> Self {
        Self::List(entries.into_iter().map(Into::into).collect())
    }
}

pub struct Draft {
    problem: &'static str,
    entries: Vec<(&'static str, Entry)>,
    /// What was dropped or is in doubt, and what was assumed in the usual way.
    warnings: Vec<String>,
    notes: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Syntax {
    Json,
    Toml,
}

impl Draft {
    pub fn new(problem: &'static str) -> Self {
        let entries = vec![
            ("format", (FORMAT as usize).into()),
            ("problem", problem.into()),
        ];
        Self {
            problem,
            entries,
            warnings: Vec::new(),
            notes: Vec::new(),
        }
    }

    pub fn problem(&self) -> &'static str {
        self.problem
    }

    pub fn with(mut self, key: &'static str, entry: impl Into<Entry>) -> Self {
        self.entries.push((key, entry.into()));
        self
    }

    pub fn warn(&mut self, source: &Source, message: impl AsRef<str>) {
        self.warn_of(&source.name, message);
    }

    /// `place` is a file or a flag.
    pub fn warn_of(&mut self, place: &str, message: impl AsRef<str>) {
        self.warnings.push(format!("{place}: {}", message.as_ref()));
    }

    pub fn note(&mut self, message: impl Into<String>) {
        self.notes.push(message.into());
    }

    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub fn to_json(&self) -> String {
        let lines: Vec<_> = self
            .entries
            .iter()
            .map(|(key, entry)| keyed(key, entry, Syntax::Json, Some("  ")))
            .collect();
        format!("{{\n  {}\n}}\n", lines.join(",\n  "))
    }

    pub fn to_toml(&self) -> String {
        self.entries
            .iter()
            .map(|(key, entry)| keyed(key, entry, Syntax::Toml, Some("")) + "\n")
            .collect()
    }
}

/// With an `indent`, a list of rows gets a line for each.
fn keyed(key: &str, entry: &Entry, syntax: Syntax, indent: Option<&str>) -> String {
    let text = match (entry, indent) {
        (Entry::List(rows), Some(indent))
            if matches!(rows.first(), Some(Entry::List(_) | Entry::Row(_))) =>
        {
            let rows: Vec<_> = rows
                .iter()
                .map(|row| format!("{indent}  {}", inline(row, syntax)))
                .collect();
            format!("[\n{}\n{indent}]", rows.join(",\n"))
        }
        _ => inline(entry, syntax),
    };
    let is_bare = !key.is_empty()
        && key
            .chars()
            .all(|it| it.is_ascii_alphanumeric() || it == '_');
    match syntax {
        Syntax::Json => format!("{}: {text}", json_line(&key)),
        Syntax::Toml if is_bare => format!("{key} = {text}"),
        Syntax::Toml => format!("{} = {text}", json_line(&key)),
    }
}

fn inline(entry: &Entry, syntax: Syntax) -> String {
    match entry {
        // TOML reads the escapes that JSON writes.
        Entry::Text(text) => json_line(text),
        Entry::Number(number) => number.to_string(),
        Entry::Truth(truth) => truth.to_string(),
        Entry::List(entries) => {
            format!(
                "[{}]",
                entries
                    .iter()
                    .map(|it| inline(it, syntax))
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        }
        Entry::Row(cells) => braced(cells, syntax),
        Entry::Table(cells) => braced(cells, syntax),
    }
}

fn braced(cells: &[(impl AsRef<str>, Entry)], syntax: Syntax) -> String {
    let cells: Vec<_> = cells
        .iter()
        .map(|(key, entry)| keyed(key.as_ref(), entry, syntax, None))
        .collect();
    format!("{{ {} }}", cells.join(", "))
}
