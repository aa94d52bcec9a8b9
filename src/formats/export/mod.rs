//! The budgeted model, for other solvers. Columns are named `x1`, `x2`, …, and users' ids appear
//! only in comments, as JSON strings in ASCII, so that no id can change what a reader sees.

pub mod linear;
mod lp;
mod mps;
mod opb;
#[cfg(test)]
mod tests;

use anyhow::Result;

use crate::input::Fault;
use crate::instance::Instance;
use crate::model::Row;
use crate::model::indices;
use crate::model::{Decimal, Element};
use crate::report::json_line;
use crate::restructure::Statement;

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum ExportFormat {
    /// CPLEX LP
    Lp,
    /// Free MPS
    Mps,
    /// Pseudo-Boolean, in whole numbers
    Opb,
}

pub fn export(format: ExportFormat, instance: &Instance, statement: &Statement) -> Result<String> {
    let columns = &statement.program.columns;
    if matches!(format, ExportFormat::Opb)
        && statement
            .objective
            .iter()
            .any(|term| !columns[term.0 as usize].integer)
    {
        return Err(Fault::new(
            &instance.file_name,
            "load / `scale` is a fraction, which OPB cannot hold",
            "use --format lp or mps",
        )
        .into());
    }
    let notes = notes(instance, statement);
    let for_floats = || with_narrow_columns(statement.clone());
    let comments = |mark: &str| {
        notes
            .iter()
            .map(|note| format!("{mark} {note}\n"))
            .collect::<String>()
    };
    Ok(match format {
        ExportFormat::Lp => comments("\\") + &lp::write(&for_floats()),
        ExportFormat::Mps => comments("*") + &mps::write(&for_floats()),
        ExportFormat::Opb => opb::write(statement, &comments("*")),
    })
}

/// A solver that computes in floats goes wrong on a whole-number column that counts billions, as
/// the peak of sizes in bytes does. Such a column takes the value of a sum, so it can be continuous,
/// and in a larger unit.
fn with_narrow_columns(mut statement: Statement) -> Statement {
    const WIDEST: i64 = 1_000_000;
    let Statement {
        program, objective, ..
    } = &mut statement;
    let mut units = vec![1; program.columns.len()];
    for (column, unit) in program
        .columns
        .iter_mut()
        .zip(&mut units)
        .filter(|it| it.0.upper > WIDEST)
    {
        *unit = 10_i64.pow((column.upper / WIDEST).ilog10());
        (column.lower, column.upper) = (column.lower.div_euclid(*unit), column.upper / *unit + 1);
        column.integer = false;
    }
    let terms = program.rows.iter_mut().flat_map(|row| &mut row.terms);
    for (column, coefficient) in terms.chain(objective) {
        *coefficient = coefficient.saturating_mul(units[*column as usize]);
    }
    statement
}

fn notes(instance: &Instance, statement: &Statement) -> Vec<String> {
    let elements = instance.elements();
    let mut notes = vec![
        format!(
            "A {} problem from restructure. The objective is the {}; ties are not broken.",
            instance.kind, statement.quantity.name
        ),
        format!(
            "Each of these is 1 if the solution holds that {}. Other columns are auxiliary.",
            elements.style().noun()
        ),
    ];
    for element in indices::<Element>(elements.count()) {
        let name = json_line(&elements.name(element));
        notes.extend(naming_notes(&column_name(element.column()), &name));
    }
    notes
}

/// Says in ASCII what a column or a row stands for.
fn naming_notes(own: &str, json: &str) -> Vec<String> {
    /// Some readers refuse long lines, even in comments.
    const LINE: usize = 200;
    let escape = |unit: u16| match unit < 0x7f {
        true => char::from(unit as u8).to_string(),
        false => format!("\\u{unit:04x}"),
    };
    let name: String = json.encode_utf16().map(escape).collect();
    let note = |start: usize| {
        let sign = if start == 0 { '=' } else { '+' };
        format!(
            "{own} {sign} {}",
            &name[start..name.len().min(start + LINE)]
        )
    };
    (0..name.len()).step_by(LINE).map(note).collect()
}

fn column_name(column: u32) -> String {
    format!("x{}", column + 1)
}

/// A one-sided or equality constraint.
struct Constraint<'a> {
    terms: &'a [(u32, i64)],
    relation: Relation,
    side: i64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

fn constraints(rows: &[Row]) -> impl Iterator<Item = Constraint<'_>> {
    rows.iter().flat_map(
        |Row {
             terms,
             lower,
             upper,
         }| {
            let sides = match lower == upper {
                true => [(Relation::Equal, *lower), (Relation::Equal, None)],
                false => [(Relation::AtLeast, *lower), (Relation::AtMost, *upper)],
            };
            sides.into_iter().filter_map(move |(relation, side)| {
                Some(Constraint {
                    terms,
                    relation,
                    side: side?,
                })
            })
        },
    )
}

impl Constraint<'_> {
    /// Gives the constraint's numbers with the decimal point moved, exactly, to where solvers like
    /// it.
    fn scaler(&self) -> impl Fn(i64) -> Decimal + use<> {
        let largest = self
            .terms
            .iter()
            .fold(1, |largest, term| term.1.abs().max(largest));
        let places = largest.ilog10().saturating_sub(6).min(Decimal::PLACES);
        move |number| {
            Decimal::from_billionths(i128::from(number) * 10_i128.pow(Decimal::PLACES - places))
        }
    }
}
