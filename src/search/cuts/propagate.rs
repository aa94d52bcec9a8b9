//! Fixes the columns that a single row leaves no choice about.

use crate::model::Pin;
use crate::search::milp::Row;

/// False if some row cannot be met.
pub fn to_fixpoint<'a>(rows: impl IntoIterator<Item = &'a Row> + Clone, pins: &mut [Pin]) -> bool {
    /// A long chain of implications is left to the linear program.
    const MAX_ROUNDS: usize = 30;
    for _ in 0..MAX_ROUNDS {
        let mut changed = false;
        for row in rows.clone() {
            let (mut least, mut most) = (0, 0);
            for &(column, value) in &row.terms {
                match pins[column as usize] {
                    Pin::In => (least, most) = (least + value, most + value),
                    Pin::Free => (least, most) = (least + value.min(0), most + value.max(0)),
                    Pin::Out => {}
                }
            }
            let may_rise = row.upper.map_or(i64::MAX, |upper| upper - least);
            let may_fall = row.lower.map_or(i64::MAX, |lower| most - lower);
            if may_rise < 0 || may_fall < 0 {
                return false;
            }
            for &(column, value) in &row.terms {
                let pin = &mut pins[column as usize];
                if *pin == Pin::Free && value.abs() > may_rise.min(may_fall) {
                    *pin = if (value.abs() > may_rise) == (value < 0) { Pin::In } else { Pin::Out };
                    changed = true;
                }
            }
        }
        if !changed {
            break;
        }
    }
    true
}
