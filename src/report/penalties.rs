//! What the rules that may be broken count against a solution.

use serde::Serialize;

use super::layout::Grid;
use crate::instance::Instance;
use crate::instance::wording::for_the_eye;
use crate::model::{Decimal, Solution};

#[derive(Serialize)]
pub struct Penalty {
    rule: String,
    units: Decimal,
    /// For all of those.
    penalty: Decimal,
    violations: Vec<String>,
}

/// One for each such rule. None if there are no such rules, or no solution.
pub fn of(instance: &Instance, solution: Option<&Solution>) -> Option<Vec<Penalty>> {
    let solution = solution.filter(|_| !instance.soft_rules.is_empty())?;
    let each = instance.soft_rules.iter().map(|rule| {
        let units = rule.units(solution);
        Penalty {
            rule: rule.name(),
            units,
            penalty: units.times(rule.penalty().unwrap_or_default()),
            violations: rule.violations(solution),
        }
    });
    Some(each.collect())
}

pub fn grids(instance: &Instance, solution: &Solution) -> [(&'static str, Grid); 2] {
    let [before, after] =
        [&instance.current, solution].map(|it| of(instance, Some(it)).unwrap_or_default());
    let row = |(before, after): (&Penalty, &Penalty)| {
        let figures = [before.units, after.units, after.penalty].map(for_the_eye);
        [after.rule.clone()].into_iter().chain(figures).collect()
    };
    let rows = before.iter().zip(&after).map(row).collect();
    let broken = after
        .into_iter()
        .flat_map(|it| it.violations)
        .map(|it| vec![it])
        .collect();
    [
        (
            "Penalties, which the value includes",
            Grid {
                rows,
                ..Grid::new(["rule", "units before", "units after", "penalty"], 1)
            },
        ),
        (
            "What stays broken",
            Grid {
                rows: broken,
                ..Grid::new(["breach"], 1)
            },
        ),
    ]
}
