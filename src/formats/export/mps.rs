//! The free MPS format. A constant in the objective rides on the fixed column `one`, since readers
//! disagree about the sign of the usual notation.

use super::{Relation, column_name, constraints};
use crate::model::{Decimal, Sense};
use crate::restructure::Statement;

pub fn write(statement: &Statement) -> String {
    let Statement { program, objective, constant, quantity } = statement;
    let mut text = "NAME          restructure\n".to_owned();
    if quantity.sense == Sense::Maximise {
        text += "OBJSENSE\n    MAX\n";
    }
    text += "ROWS\n N  obj\n";
    // Row 0 is the objective, in which every column appears so that it is declared.
    let mut entries = vec![vec![(0, Decimal::ZERO)]; program.columns.len()];
    objective.iter().for_each(|&(column, cost)| entries[column as usize][0].1 = quantity.decimal(cost));
    let mut sides = String::new();
    for (number, constraint) in (1..).zip(constraints(&program.rows)) {
        let letter = match constraint.relation {
            Relation::AtMost => 'L',
            Relation::AtLeast => 'G',
            Relation::Equal => 'E',
        };
        text += &format!(" {letter}  c{number}\n");
        let scaled = constraint.scaler();
        constraint.terms.iter().for_each(|&(column, value)| entries[column as usize].push((number, scaled(value))));
        sides += &line("", "rhs", &row_name(number), scaled(constraint.side));
    }

    text += "COLUMNS\n";
    let columns: Vec<_> = (0..).map(column_name).zip(&program.columns).zip(entries).collect();
    for run in columns.chunk_by(|a, b| a.0.1.integer == b.0.1.integer) {
        let marker = |word| {
            if run[0].0.1.integer {
                format!("    MARKER    'MARKER'                 '{word}'\n")
            } else {
                String::new()
            }
        };
        text += &marker("INTORG");
        for ((name, _), entries) in run {
            text.extend(entries.iter().map(|&(row, value)| line("", name, &row_name(row), value)));
        }
        text += &marker("INTEND");
    }
    text += &line("", "one", "obj", quantity.decimal(*constant));
    text += &format!("RHS\n{sides}BOUNDS\n");
    for ((name, column), _) in &columns {
        text.extend((column.lower != 0).then(|| line("LO", "bnd", name, Decimal::whole(column.lower))));
        text += &line("UP", "bnd", name, Decimal::whole(column.upper));
    }
    text + &line("FX", "bnd", "one", Decimal::ONE) + "ENDATA\n"
}

fn row_name(row: usize) -> String {
    if row == 0 { "obj".to_owned() } else { format!("c{row}") }
}

/// The fields stand where fixed MPS has them, as far as they fit.
fn line(kind: &str, first: &str, second: &str, value: Decimal) -> String {
    format!(" {kind:2} {first:8}  {second:8}  {value}\n")
}
