//! Which columns of a portfolio are resources, and which sheet has their limits.

use super::choose::List;
use crate::input::Source;
use crate::input::sheet::guess::{self, Ground, Guess};
use crate::input::sheet::limits_in;
use crate::model::text::folded;

#[derive(Default)]
pub struct Resources {
    /// None for a problem that has no weights.
    pub each: Vec<Resource>,
    /// The sheet that has a limit for each of them, and for nothing else.
    pub sheet: Option<String>,
}

pub struct Resource {
    pub name: String,
    pub column: usize,
    pub limit: Option<String>,
}

/// `Capex 2027 (k€)` is `Capex 2027`.
fn bare(header: &str) -> String {
    folded(header.split(['(', '[']).next().unwrap_or(header))
}

impl Resources {
    /// The list's guess for `weight` becomes the first of them.
    pub fn find<'a>(list: &mut List, others: impl Iterator<Item = &'a Source>) -> Self {
        let columns = &list.survey.columns;
        let first = list
            .guesses
            .iter()
            .find(|it| it.key == "weight")
            .map(|it| it.column);
        let is_free = |&column: &usize| {
            list.guesses
                .iter()
                .all(|it| it.column != column || it.key == "weight")
        };
        let amounts = || {
            (0..columns.len())
                .filter(is_free)
                .filter(|&it| guess::is_an_amount(&columns[it]))
        };
        let in_sheet = |sheet: &Source| {
            let limits = limits_in(sheet);
            let resource = |column: usize| {
                let (name, limit) = limits
                    .iter()
                    .find(|it| bare(&it.0) == bare(&columns[column].header))?;
                Some(Resource {
                    name: name.clone(),
                    column,
                    limit: Some(limit.clone()),
                })
            };
            let each: Vec<_> = amounts().filter_map(resource).collect();
            let sheet = sheet
                .reading
                .sheet
                .clone()
                .filter(|_| each.len() == limits.len());
            Self { each, sheet }
        };
        let by_headers = || {
            let is_one = |&column: &usize| {
                first.is_some_and(|first| {
                    column == first || guess::is_another_resource(&columns[column], &columns[first])
                })
            };
            let resource = |column: usize| Resource {
                name: columns[column].header.clone(),
                column,
                limit: None,
            };
            Self {
                each: (0..columns.len())
                    .filter(is_free)
                    .filter(is_one)
                    .map(resource)
                    .collect(),
                sheet: None,
            }
        };
        let found = others
            .map(in_sheet)
            .find(|it| !it.each.is_empty())
            .unwrap_or_else(by_headers);
        if let Some(resource) = found.each.first().filter(|it| Some(it.column) != first) {
            let at = list
                .guesses
                .iter()
                .position(|it| it.key == "weight")
                .unwrap_or(list.guesses.len());
            list.guesses.retain(|it| it.key != "weight");
            list.guesses.insert(
                at,
                Guess {
                    key: "weight",
                    column: resource.column,
                    ground: Ground::Header,
                },
            );
        }
        found
    }

    pub fn are_several(&self) -> bool {
        self.each.len() > 1
    }
}
