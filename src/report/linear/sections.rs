//! The tables of a model's report, whatever the medium.

use rustc_hash::FxHashMap;

use super::{cost, decimal, value};
use crate::instance::Proximity;
use crate::instance::wording::{for_the_eye, which_is_better};
use crate::linear::{Breach, Change, Instance};
use crate::model::text::{counted, listed};
use crate::report::layout::Grid;

/// `make` of `make_chairs_3`, `make[chairs,3]`, `make(3)` or `make3`.
fn stem(name: &str) -> &str {
    let lead = name.len() - name.trim_start_matches('_').len();
    let bracket = name.find(['[', '(']);
    let mark =
        || Some(lead + name[lead..].find(|it: char| it.is_ascii_digit() || "_.#".contains(it))?);
    let stem = name[..bracket.or_else(mark).unwrap_or(name.len())].trim_end_matches('_');
    if stem.is_empty() { name } else { stem }
}

/// In the order in which the stems first come.
fn by_stem<'a, T>(
    entries: impl IntoIterator<Item = T>,
    name: impl Fn(&T) -> &'a str,
) -> Vec<(&'a str, Vec<T>)> {
    let mut places = FxHashMap::default();
    let mut groups: Vec<(&str, Vec<T>)> = Vec::new();
    for entry in entries {
        let stem = stem(name(&entry));
        let place = *places.entry(stem).or_insert(groups.len());
        if place == groups.len() {
            groups.push((stem, Vec::new()));
        }
        groups[place].1.push(entry);
    }
    groups
}

/// So that `x_2` comes before `x_10`.
fn natural_order(name: &str) -> Vec<(usize, &[u8])> {
    let runs = name
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| {
        (
            if run[0].is_ascii_digit() {
                run.len()
            } else {
                usize::MAX
            },
            run,
        )
    })
    .collect()
}

pub fn figure(number: f64) -> String {
    for_the_eye(decimal(number))
}

/// Solutions side by side. The first is today's.
pub fn comparison(
    instance: &Instance,
    columns: &[(String, &[f64])],
    goal: Option<(&[f64], Proximity)>,
) -> Grid {
    let mut grid = Grid::new(
        [""].into_iter()
            .chain(columns.iter().map(|it| it.0.as_str())),
        1,
    );
    let mut add = |name: String, of: &dyn Fn(&[f64]) -> f64| {
        grid.rows.push(
            [name]
                .into_iter()
                .chain(columns.iter().map(|it| figure(of(it.1))))
                .collect(),
        );
    };
    add(
        format!(
            "{}, {}",
            value(instance).name(),
            which_is_better(instance.model.sense)
        ),
        &|it| instance.value(it),
    );
    add(cost(instance).heading(), &|it| instance.cost(it));
    if let Some((goal, Proximity::Distance)) = goal {
        add("distance to goal".to_owned(), &|it| {
            instance.distance(it, goal)
        });
    }
    if columns.iter().any(|it| !instance.breaches(it.1).is_empty()) {
        add("broken rows and bounds".to_owned(), &|it| {
            instance.breaches(it).len() as f64
        });
    }
    grid
}

/// What changes: by stem if there are many, and then one by one. Variables that have no cost are only
/// counted, unless `all` are wanted or there are no others.
pub fn changes(instance: &Instance, solution: &[f64], all: bool) -> Vec<(String, Grid)> {
    /// So few need no summary.
    const FEW: usize = 12;
    let name = |change: &Change| instance.model.name(change.variable);
    let mut changes = instance.changes(solution);
    changes.sort_by_cached_key(|it| (stem(name(it)), natural_order(name(it))));
    let (priced, free): (Vec<_>, Vec<_>) = changes.into_iter().partition(|it| it.is_priced);
    let summary = |changes: &[Change]| {
        let mut grid = Grid::new(["variables", "up", "down", &cost(instance).heading()], 1);
        for (stem, group) in by_stem(changes, |it| name(it)) {
            let ups = group.iter().filter(|it| it.to > it.from).count();
            let total = figure(group.iter().map(|it| it.cost).sum());
            grid.rows.push(vec![
                stem.to_owned(),
                ups.to_string(),
                (group.len() - ups).to_string(),
                total,
            ]);
        }
        grid
    };
    let listing = |changes: &[Change]| {
        let mut grid = Grid::new(["variable", "from", "to", &cost(instance).heading()], 1);
        let row = |it: &Change| {
            let [from, to] = [it.from, it.to].map(figure);
            let [from, to] = if from == to {
                [it.from, it.to].map(|it| it.to_string())
            } else {
                [from, to]
            };
            vec![name(it).to_owned(), from, to, figure(it.cost)]
        };
        grid.rows.extend(changes.iter().map(row));
        grid
    };
    let without_cost = |mut grid: Grid| {
        grid.header.pop();
        grid.rows.iter_mut().for_each(|row| _ = row.pop());
        grid
    };
    let mut sections = Vec::new();
    let stems = summary(&priced);
    if priced.len() > FEW && (2..=priced.len() / 2).contains(&stems.rows.len()) {
        sections.push(("Changes, by the stem of the name".to_owned(), stems));
    }
    sections.extend((!priced.is_empty()).then(|| ("Changes".to_owned(), listing(&priced))));
    if !free.is_empty() {
        let heading = format!(
            "{} that {} at no cost",
            counted(free.len(), "variable"),
            if free.len() == 1 { "follows" } else { "follow" }
        );
        sections.push(match all || priced.is_empty() {
            true => (heading, without_cost(listing(&free))),
            false => (
                heading + " (--all lists each)",
                without_cost(summary(&free)),
            ),
        });
    }
    sections
}

/// What today's solution breaks. Nothing, if none was given.
pub fn broken(instance: &Instance) -> Option<(String, Grid)> {
    let mut breaches = instance.breaches(&instance.current);
    breaches.sort_by_cached_key(|it| natural_order(it.name));
    let mut grid = Grid::new(["row or variable", "is", "must be"], 1);
    let row = |it: &Breach| {
        let must_be = it.must_be.map_or("whole".to_owned(), |(relation, side)| {
            format!("{relation}{}", figure(side))
        });
        vec![it.name.to_owned(), figure(it.found), must_be]
    };
    grid.rows.extend(breaches.iter().map(row));
    (instance.has_current && !breaches.is_empty())
        .then(|| ("What the current solution breaks".to_owned(), grid))
}

pub fn binding(instance: &Instance, solution: &[f64], all: bool) -> Option<(String, Grid)> {
    const SHOWN: usize = 3;
    let model = &instance.model;
    let mut counts = FxHashMap::<&str, usize>::default();
    model
        .rows()
        .for_each(|(name, _)| *counts.entry(stem(name)).or_default() += 1);
    let mut grid = Grid::new(["rows", "which", "binding"], 2);
    for (stem, names) in by_stem(model.binding_rows(solution), |it| *it) {
        let shown = if all {
            names.len()
        } else {
            names.len().min(SHOWN)
        };
        let which = names[..shown].join(", ") + if shown < names.len() { ", …" } else { "" };
        grid.rows.push(vec![
            stem.to_owned(),
            which,
            format!("{} of {}", names.len(), counts[stem]),
        ]);
    }
    (!grid.rows.is_empty()).then(|| {
        (
            "Rows that bind: inequalities with no room left".to_owned(),
            grid,
        )
    })
}

pub fn size(instance: &Instance) -> String {
    let milp = &instance.model.milp;
    let whole = || milp.variables.iter().filter(|it| it.is_integer);
    let binary = whole()
        .filter(|it| it.lower >= 0.0 && it.upper <= 1.0)
        .count();
    let kinds = [
        (binary, "binary"),
        (whole().count() - binary, "integer"),
        (milp.variables.len() - whole().count(), "continuous"),
    ];
    let kinds = kinds
        .iter()
        .filter(|it| it.0 > 0)
        .map(|(count, kind)| format!("{} {kind}", figure(*count as f64)));
    format!(
        "{} and {} ({})",
        counted(milp.rows.len(), "row"),
        counted(milp.variables.len(), "variable"),
        listed(kinds)
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stem_is_the_name_without_its_indices() {
        let names = [
            "x_0_10_E",
            "open_site[a_1,2]",
            "c_u_cap(1)_",
            "y12",
            "_C7",
            "total",
            "7up",
            "ship_('a',_1)",
        ];
        assert_eq!(
            names.map(stem),
            [
                "x",
                "open_site",
                "c_u_cap",
                "y",
                "_C",
                "total",
                "7up",
                "ship"
            ]
        );
    }
}
