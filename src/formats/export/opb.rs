//! The pseudo-Boolean format: whole numbers, 0-1 variables, and a minimisation with no constant.
//!
//! A column with a wider range is written in binary digits. Every model here has an optimum in
//! which such columns are whole.

use super::{Relation, constraints};
use crate::restructure::Statement;
use crate::search::milp::Row;

pub fn write(statement: &Statement, comments: &str) -> String {
    let Statement { program, objective, constant, quantity } = statement;
    // A column's lowest digit keeps its number, so the map to the ids holds.
    let mut next = program.columns.len();
    let digits = |(index, upper): (usize, i64)| {
        let further = upper.max(1).ilog2() as usize;
        next += further;
        [index].into_iter().chain(next - further..next).collect::<Vec<_>>()
    };
    let digits: Vec<_> = program.columns.iter().map(|column| column.upper).enumerate().map(digits).collect();
    let sum = |terms: &[(u32, i64)], sign: i128| -> String {
        let expanded = terms.iter().flat_map(|&(column, value)| {
            digits[column as usize]
                .iter()
                .enumerate()
                .map(move |(power, digit)| format!("{:+} x{} ", (sign * i128::from(value)) << power, digit + 1))
        });
        expanded.chain(terms.is_empty().then(|| "+0 x1 ".to_owned())).collect()
    };

    let bounds = (0..).zip(&program.columns).map(|(index, column)| {
        let is_implied = column.upper == (1 << digits[index as usize].len()) - 1;
        Row::between(
            [(index, 1)],
            Some(column.lower).filter(|&lower| lower > 0),
            Some(column.upper).filter(|_| !is_implied),
        )
    });
    let bounds: Vec<_> = bounds.collect();
    let lines: Vec<_> = constraints(&program.rows)
        .chain(constraints(&bounds))
        .map(|constraint| {
            let sign = if constraint.relation == Relation::AtMost { -1 } else { 1 };
            let relation = if constraint.relation == Relation::Equal { "=" } else { ">=" };
            format!("{}{relation} {} ;\n", sum(constraint.terms, sign), sign * i128::from(constraint.side))
        })
        .collect();
    format!(
        "* #variable= {} #constraint= {}\n* {} = {} * (objective + {constant})\n{comments}min: {};\n{}",
        next.max(1),
        lines.len(),
        quantity.name,
        quantity.decimal(1),
        sum(objective, 1),
        lines.concat(),
    )
}
