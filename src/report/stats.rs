//! Where the time went, for `--stats`.

use std::time::{Duration, Instant};

use super::layout::{Grid, Page};
use crate::instance::wording::for_the_eye;
use crate::model::Decimal;
use crate::solvers::{StageLog, StageRecord};

#[derive(Clone, serde::Serialize)]
pub struct Stats {
    pub read_seconds: f64,
    pub solve_seconds: f64,
    pub stages: Vec<StageRecord>,
}

impl Stats {
    /// As of now, for a run that spent its first `read_time` reading.
    pub fn new(read_time: Duration, started: Instant, log: &StageLog) -> Self {
        Self {
            read_seconds: read_time.as_secs_f64(),
            solve_seconds: started.elapsed().saturating_sub(read_time).as_secs_f64(),
            stages: log.records(),
        }
    }

    pub(super) fn write(&self, page: &mut Page) {
        if !self.stages.is_empty() {
            let mut grid = Grid::new(["aim", "stage", "seconds", "gain", "best", "bound"], 2);
            grid.rows.extend(self.stages.iter().map(row));
            grid.essential_rows = grid.rows.len();
            page.heading("Stages");
            page.grid(&grid);
        }
        page.blank_line();
        page.paragraph(&format!(
            "Read in {:.3} s, solved in {:.3} s.",
            self.read_seconds, self.solve_seconds
        ));
    }
}

fn row(record: &StageRecord) -> Vec<String> {
    let gain = match record.gain {
        _ if record.found_first => "first plan".to_owned(),
        gain if gain > Decimal::ZERO => briefly(gain),
        _ if record.bound_gain > Decimal::ZERO => "bound".to_owned(),
        _ => String::new(),
    };
    vec![
        record.aim.to_owned(),
        record.stage.to_owned(),
        format!("{:.3}", record.seconds),
        gain,
        record.best.map(briefly).unwrap_or_default(),
        record.bound.map(briefly).unwrap_or_default(),
    ]
}

/// Three figures of bytes would not fit in a row.
fn briefly(number: Decimal) -> String {
    match number.to_f64() {
        large if large.abs() >= 1e10 => format!("{large:.5e}"),
        _ => for_the_eye(number),
    }
}
