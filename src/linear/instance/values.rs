//! A solution of a model, from a solver's file, a sheet, a table or an earlier result.

use anyhow::Result;

use crate::input::{self, Context, Document, Kind, Range, Source, Value, sheet, solver_solution};
use crate::linear::{Model, Values};
use crate::model::text::{counted, listed, quoted, suggest};

/// Solvers write 0.9999999 for 1.
const NEARLY_WHOLE: f64 = 1e-5;
const NAME_KEYS: [&str; 4] = ["variable", "name", "id", "VarName"];
const VALUE_KEYS: [&str; 2] = ["value", "X"];

pub struct Reader<'a> {
    pub model: &'a Model,
    pub context: &'a Context,
}

impl Reader<'_> {
    /// What stands under a key of the instance.
    pub fn of_key(&self, value: Value) -> Result<Values> {
        match value.names_a_file() || value.kind() == Kind::Text {
            true => self.of_source(value.named_file()?),
            false => self.of_table(value),
        }
    }

    pub fn of_source(&self, source: Source) -> Result<Values> {
        self.context.warn_of(&source);
        if let Some(said) = solver_solution::says_there_is_none(&source) {
            let cause = format!("this file holds no solution: it says {}", quoted(said));
            return Err(source
                .fault(None, cause, "give the file of a run that found one")
                .into());
        }
        let document = if solver_solution::is_one(&source) {
            solver_solution::as_table(source)
        } else if input::is_a_sheet(&source) && sheet::has_planned_column(&source.text) {
            sheet::planned(source, &|name| self.find(name).is_some(), &|shown, _| {
                shown.to_owned()
            })?
        } else if input::is_a_sheet(&source) {
            sheet::names_and_values(source, |name| self.find(name).is_some(), self.context)?
        } else {
            input::parse(source)?
        };
        self.of_table(solution_in(&document)?)
    }

    /// PuLP's files have `_` for the spaces and brackets that its user's own names may have.
    fn find(&self, name: &str) -> Option<u32> {
        let names = &self.model.variable_names;
        names
            .find(name)
            .or_else(|| names.find(&name.replace(['-', '+', '[', ']', ' ', '>', '/'], "_")))
    }

    fn of_table(&self, table: Value) -> Result<Values> {
        if !table.is_container() {
            return Err(table.unexpected("a table of names and values, or the name of a file"));
        }
        let variables = &self.model.milp.variables;
        let mut values = vec![None; variables.len()];
        let mut unknown = Vec::new();
        for entry in table.children() {
            let (name, number) = self.entry(table, entry)?;
            match self
                .find(name)
                .map(|at| values[at as usize].replace(number))
            {
                None => unknown.push((name, entry)),
                Some(Some(earlier)) if earlier != number => {
                    let cause = format!("{} has two values, {earlier} and {number}", quoted(name));
                    return Err(entry.fault(cause, "keep one of the two"));
                }
                Some(_) => {}
            }
        }
        if let Some(&(name, entry)) = unknown.first() {
            let names = listed(unknown.iter().map(|it| quoted(it.0)));
            if unknown.len() == table.len() {
                let ours = listed(self.model.variable_names.iter().take(3).map(quoted));
                let remedy = format!(
                    "give a solution of this model, whose variables have names such as {ours}"
                );
                let remedy = suggest(name, self.model.variable_names.iter(), &remedy);
                return Err(entry.fault(
                    format!("this solution names none of the model's variables, but {names}"),
                    remedy,
                ));
            }
            let place = entry.place();
            self.context.warn_once(&place, || {
                format!(
                    "{place}: the model has no variable for {} here, passed over: {names}",
                    counted(unknown.len(), "name")
                )
            });
        }
        let settled = values
            .into_iter()
            .zip(variables)
            .map(|(value, variable)| match value {
                Some(it) if variable.is_integer && (it - it.round()).abs() <= NEARLY_WHOLE => {
                    it.round() + 0.0
                }
                Some(it) => it + 0.0,
                // Gurobi and Pyomo write an objective's constant as a fixed variable, which no solution names.
                None if !variable.is_integer && variable.is_fixed() && variable.lower == 1.0 => 1.0,
                None => 0.0,
            });
        Ok(settled.collect())
    }

    /// In a list, a bare name has the value 1.
    fn entry<'d>(&self, table: Value<'d>, entry: Value<'d>) -> Result<(&'d str, f64)> {
        let under = |keys: &[&str]| keys.iter().find_map(|key| entry.get(key));
        let mut parts = entry.children();
        let (name, number) = match (table.kind(), entry.kind()) {
            (Kind::Table, _) => (entry.key(), Some(entry)),
            (_, Kind::Table) => match under(&NAME_KEYS) {
                Some(name) if entry.is_in_a_sheet() || under(&VALUE_KEYS).is_some() => {
                    (name.id()?, under(&VALUE_KEYS))
                }
                _ => return Err(entry.unexpected("a row with `variable` and `value`")),
            },
            (_, Kind::List) => match (parts.next(), parts.next(), parts.next()) {
                (Some(name), Some(number), None) => (name.id()?, Some(number)),
                _ => return Err(entry.unexpected("a name and a value")),
            },
            _ => return Ok((entry.id()?, 1.0)),
        };
        Ok((name, number.map_or(Ok(0.0), |it| self.number(it))?))
    }

    fn number(&self, value: Value) -> Result<f64> {
        match (value.kind(), value.text().trim().parse::<f64>()) {
            // PuLP has None for a variable that no row uses.
            (Kind::Null, _) => Ok(0.0),
            (Kind::Truth, _) => Ok(f64::from(u8::from(value.flag()?))),
            (_, Ok(number)) if number.abs() < 1e15 => Ok(number),
            (_, Ok(_)) => Err(value.unexpected("a number under 1e15")),
            _ => Ok(value.number("value", Range::Any, self.context)?.to_f64()),
        }
    }
}

/// The table itself, or the solution of a result: ours, or Gurobi's JSON.
fn solution_in(document: &Document) -> Result<Value<'_>> {
    let root = document.root();
    let last_point = root.get("points").and_then(|it| it.children().last());
    let inner = ["solution", "Vars"]
        .iter()
        .find_map(|key| last_point.unwrap_or(root).get(key));
    match inner.filter(|it| it.is_container()) {
        Some(solution) => Ok(solution),
        None if root
            .get("problem")
            .is_some_and(|it| it.kind() == Kind::Text) =>
        {
            Err(root.fault(
                "this file holds no solution",
                "give the result of a run that found one",
            ))
        }
        None => Ok(root),
    }
}
