//! A model as its file states it, with the user's names.

use super::milp::{Expression, Milp, Row, TOLERANCE};
use crate::model::{Names, Sense};

pub struct Model {
    pub milp: Milp,
    pub objective: Expression,
    pub sense: Sense,
    pub objective_name: Option<String>,
    pub variable_names: Names,
    pub row_names: Vec<String>,
}

/// A row's sum or a variable's value, where that is not allowed.
pub struct Breach<'a> {
    pub name: &'a str,
    pub found: f64,
    /// What it must be, as in "at most" and 5. Without a figure it must be a whole number.
    pub must_be: Option<(&'static str, f64)>,
}

impl Default for Model {
    fn default() -> Self {
        Self {
            milp: Milp::default(),
            objective: Expression::default(),
            sense: Sense::Minimise,
            objective_name: None,
            variable_names: Names::default(),
            row_names: Vec::new(),
        }
    }
}

impl<'a> Breach<'a> {
    pub fn of_range(name: &'a str, found: f64, lower: f64, upper: f64) -> Self {
        let must_be = match lower == upper {
            true => ("", lower),
            false if found < lower => ("at least ", lower),
            false => ("at most ", upper),
        };
        Self {
            name,
            found,
            must_be: Some(must_be),
        }
    }
}

impl Model {
    pub fn name(&self, variable: usize) -> &str {
        self.variable_names.get(variable as u32)
    }

    /// The factor that turns the objective into a loss, and back.
    pub fn sign(&self) -> f64 {
        self.sense.orient(1) as f64
    }

    pub fn rows(&self) -> impl Iterator<Item = (&str, &Row)> {
        self.row_names
            .iter()
            .map(String::as_str)
            .zip(&self.milp.rows)
    }

    pub fn breaches(&self, values: &[f64]) -> Vec<Breach<'_>> {
        let variables = &self.milp.variables;
        let rows = self.rows().filter(|it| !it.1.holds(variables, values));
        let rows = rows.map(|(name, row)| {
            Breach::of_range(
                name,
                row.activity(variables, values).0,
                row.lower,
                row.upper,
            )
        });
        let named = self.variable_names.iter().zip(variables.iter().zip(values));
        let bounds = named.filter(|(_, (variable, value))| !variable.admits(**value));
        let bounds =
            bounds.map(
                |(name, (variable, &found))| match variable.is_within_bounds(found) {
                    true => Breach {
                        name,
                        found,
                        must_be: None,
                    },
                    false => Breach::of_range(name, found, variable.lower, variable.upper),
                },
            );
        rows.chain(bounds).collect()
    }

    /// The inequalities that have no room left: each with its side, and 1 if that is its upper one or
    /// else −1. An equation never has any room, and so says nothing.
    pub fn binding_sides<'a>(
        &'a self,
        values: &'a [f64],
    ) -> impl Iterator<Item = (usize, f64, f64)> + 'a {
        let inequalities = self
            .milp
            .rows
            .iter()
            .enumerate()
            .filter(|it| it.1.lower < it.1.upper);
        inequalities.filter_map(|(number, row)| {
            let total = row.activity(&self.milp.variables, values).0;
            let is_at = |side: f64| (total - side).abs() <= TOLERANCE * total.abs().clamp(1.0, 1e3);
            let is_idle = row.terms.iter().all(|it| values[it.0 as usize] == 0.0);
            let (side, way) = [(row.upper, 1.0), (row.lower, -1.0)]
                .into_iter()
                .find(|it| !is_idle && is_at(it.0))?;
            Some((number, side, way))
        })
    }

    pub fn binding_rows(&self, values: &[f64]) -> Vec<&str> {
        self.binding_sides(values)
            .map(|it| self.row_names[it.0].as_str())
            .collect()
    }
}

impl std::fmt::Display for Breach<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let figure = |number| super::milp::significant(number, 9);
        write!(out, "{} is {}, and must be ", self.name, figure(self.found))?;
        match self.must_be {
            Some((relation, side)) => write!(out, "{relation}{}", figure(side)),
            None => write!(out, "a whole number"),
        }
    }
}
