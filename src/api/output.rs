//! The forms in which any result can be had.

use super::error::{Error, guarded};
use super::{Check, Explanation, Frontier, Plan, Rollout, Run};
use crate::input::Fault;
use crate::model::text::unguarded;
use crate::report::csv::Dialect;
use crate::report::{Report, json_page};

/// A result of any kind, in each form that the command can print or write. Make one with `into`.
pub struct Output<'a>(Of<'a>);

enum Of<'a> {
    Plan(Plan<'a>),
    Frontier(Frontier<'a>),
    Rollout(Rollout<'a>),
    Check(Check<'a>),
    Explanation(Explanation<'a>),
}

macro_rules! outputs {
    ($($kind:ident),*) => {$(
        impl<'a> From<$kind<'a>> for Output<'a> {
            fn from(result: $kind<'a>) -> Self {
                Self(Of::$kind(result))
            }
        }
    )*};
}

outputs!(Plan, Frontier, Rollout, Check, Explanation);

impl Output<'_> {
    /// The JSON of `--json`.
    pub fn json(&self) -> String {
        match &self.0 {
            Of::Plan(it) => json_page(it),
            Of::Frontier(it) => json_page(it),
            Of::Rollout(it) => json_page(it),
            Of::Check(it) => json_page(it),
            Of::Explanation(it) => json_page(it),
        }
    }

    /// The report for a terminal, without colours. With `all`, no list is shortened.
    pub fn report(&self, all: bool) -> String {
        let text = match &self.0 {
            Of::Check(check) => check.table(all),
            Of::Explanation(explanation) => explanation.table(),
            _ => self.with_report(|it| it.table(all)).unwrap_or_default(),
        };
        anstream::adapter::strip_str(&text).to_string()
    }

    /// The page of `--html`. A check has none.
    pub fn html(&self) -> Option<String> {
        self.with_report(|it| it.html())
    }

    /// The header and the rows of `--csv`, or with `whole` those of `--csv --whole`. A check has none.
    pub fn rows(&self, whole: bool) -> Option<Vec<Vec<String>>> {
        let text = self.with_report(|it| it.csv(whole, Dialect::Plain))?;
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .from_reader(text.as_bytes());
        let cells =
            |row: csv::StringRecord| row.iter().map(|cell| unguarded(cell).to_owned()).collect();
        Some(reader.records().flatten().map(cells).collect())
    }

    /// The workbook of `--xlsx`. A check has none.
    pub fn xlsx(&self) -> Result<Vec<u8>, Error> {
        let refuse =
            |cause: String| Fault::new("the workbook", cause, "use the rows or the JSON instead");
        guarded(|| {
            let bytes = self
                .with_report(|it| it.book().to_xlsx())
                .ok_or_else(|| refuse("a check has none".to_owned()))?;
            Ok(bytes.map_err(|error| refuse(format!("cannot be written: {error}")))?)
        })
    }

    /// What the search has to add to the [instance's warnings](super::Instance::warnings).
    pub fn warning(&self) -> Option<String> {
        let Of::Plan(plan) = &self.0 else { return None };
        let Run::Sets(run) = plan.run() else {
            return None;
        };
        run.warning()
    }

    fn with_report<T>(&self, read: impl FnOnce(&dyn Report) -> T) -> Option<T> {
        Some(match &self.0 {
            Of::Plan(it) => read(it.run().report()),
            Of::Frontier(it) => read(&*it.report()),
            Of::Rollout(it) => read(&it.run()),
            Of::Explanation(it) => read(it.run().report()),
            Of::Check(_) => return None,
        })
    }
}
