//! The result of `batch`: a line of JSON for each file, a summary table, and JUnit XML.

use serde::Serialize;

use super::html::escape;
use super::layout::{Grid, Page};
use super::{Headline, json_line};
use crate::instance::FORMAT;
use crate::model::text::counted;
use crate::restructure::{Found, Mismatch};

/// What is kept of a file once it is done.
pub struct Entry {
    pub file: String,
    pub seconds: f64,
    status: &'static str,
    /// The value, the cost and the proximity.
    figures: [String; 3],
    has_expectation: bool,
    mismatches: Vec<Mismatch>,
    error: Option<String>,
}

#[derive(Serialize)]
struct Line<'a, T> {
    file: &'a str,
    #[serde(flatten)]
    result: T,
    #[serde(skip_serializing_if = "Option::is_none")]
    mismatches: Option<&'a [Mismatch]>,
}

#[derive(Serialize)]
struct Failure<'a> {
    format: u32,
    status: &'a str,
    error: &'a str,
}

impl Entry {
    /// The entry, and its line of JSON.
    pub fn solved(file: String, found: Found, result: impl Serialize) -> (Self, String) {
        let line = json_line(&Line {
            file: &file,
            result,
            mismatches: found.mismatches.as_deref(),
        });
        let entry = Self {
            file,
            seconds: 0.0,
            status: found.status,
            figures: found
                .figures
                .map(|figure| figure.map(|it| it.to_string()).unwrap_or_default()),
            has_expectation: found.mismatches.is_some(),
            mismatches: found.mismatches.unwrap_or_default(),
            error: None,
        };
        (entry, line)
    }

    pub fn failed(file: String, error: String) -> (Self, String) {
        let line = json_line(&Line {
            file: &file,
            result: Failure {
                format: FORMAT,
                status: "error",
                error: &error,
            },
            mismatches: None,
        });
        let (figures, mismatches) = Default::default();
        (
            Self {
                file,
                seconds: 0.0,
                status: "error",
                figures,
                has_expectation: false,
                mismatches,
                error: Some(error),
            },
            line,
        )
    }

    pub fn passed(&self) -> bool {
        self.error.is_none() && self.mismatches.is_empty()
    }

    fn complaints(&self) -> Vec<String> {
        let mismatches = self
            .mismatches
            .iter()
            .map(|it| format!("{}: expected {}, found {}", it.field, it.expected, it.found));
        self.error
            .iter()
            .flat_map(|error| error.lines().map(|line| line.trim().to_owned()))
            .chain(mismatches)
            .collect()
    }
}

pub fn summary(entries: &[Entry], with_seconds: bool) -> String {
    let mut page = Page::new(true);
    let header = ["file", "status", "expect", "value", "cost", "proximity"];
    let mut grid = Grid::new(
        header.into_iter().chain(with_seconds.then_some("seconds")),
        3,
    );
    for entry in entries {
        let expect = if !entry.has_expectation {
            ""
        } else if entry.passed() {
            "ok"
        } else {
            "DIFFERS"
        };
        let words = [&entry.file, entry.status, expect].map(str::to_owned);
        let seconds = with_seconds.then(|| format!("{:.3}", entry.seconds));
        grid.rows.push(
            words
                .into_iter()
                .chain(entry.figures.clone())
                .chain(seconds)
                .collect(),
        );
    }
    // A path broken over two lines could not be copied or searched for.
    page.grid_within(&grid, u16::MAX);
    for entry in entries.iter().filter(|entry| !entry.passed()) {
        page.heading(&entry.file);
        page.bullets(&entry.complaints());
    }

    let count =
        |is_counted: fn(&Entry) -> bool| entries.iter().filter(|entry| is_counted(entry)).count();
    let counts = [
        (count(|it| it.has_expectation && it.passed()), "as expected"),
        (
            count(|it| !it.has_expectation && it.passed()),
            "without `expect`",
        ),
        (count(|it| !it.mismatches.is_empty()), "not as expected"),
        (count(|it| it.error.is_some()), "with an error"),
    ];
    let counts: String = counts
        .iter()
        .filter(|it| it.0 > 0)
        .map(|(count, what)| format!(", {count} {what}"))
        .collect();
    let tally = format!("{}{counts}.", counted(entries.len(), "file"));
    let headline = if entries.iter().all(Entry::passed) {
        Headline::good("Passed", tally)
    } else {
        Headline::bad("Failed", tally)
    };
    page.blank_line();
    page.opening(None, headline, &[]);
    page.finish()
}

pub fn junit(entries: &[Entry], with_seconds: bool) -> String {
    let errors = entries.iter().filter(|entry| entry.error.is_some()).count();
    let failures = entries.iter().filter(|entry| !entry.passed()).count() - errors;
    let counts = format!(
        r#"tests="{}" failures="{failures}" errors="{errors}""#,
        entries.len()
    );
    let mut xml = format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n");
    xml += &format!("  <testsuite name=\"restructure\" {counts}>\n");
    for entry in entries {
        let time = if with_seconds {
            format!(r#" time="{:.3}""#, entry.seconds)
        } else {
            String::new()
        };
        xml += &format!(
            r#"    <testcase classname="restructure" name="{}"{time}"#,
            escape(&entry.file)
        );
        let complaints: Vec<_> = entry
            .complaints()
            .iter()
            .map(|complaint| escape(complaint))
            .collect();
        let tag = if entry.error.is_some() {
            "error"
        } else {
            "failure"
        };
        xml += &match complaints.first() {
            Some(first) => {
                format!(
                    ">\n      <{tag} message=\"{first}\">{}</{tag}>\n    </testcase>\n",
                    complaints.join("\n")
                )
            }
            None => "/>\n".to_owned(),
        };
    }
    xml + "  </testsuite>\n</testsuites>\n"
}
