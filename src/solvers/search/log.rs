//! The stages that ran, with their times and gains, for `--stats`.

use std::sync::Mutex;
use std::time::Instant;

use serde::Serialize;

use super::{Incumbent, locked};
use crate::model::Decimal;

/// All runs of one stage for one quantity. Its fields are a promise: add to them, never change them.
#[derive(Clone, Serialize)]
pub struct StageRecord {
    pub stage: &'static str,
    /// What was being optimised, such as "value", "cost" or "goal".
    pub aim: &'static str,
    pub runs: usize,
    pub seconds: f64,
    /// Whether it found the first solution of a question.
    pub found_first: bool,
    /// By how much it bettered the best solution, and the bound.
    pub gain: Decimal,
    pub bound_gain: Decimal,
    /// The best solution's figure and the bound, after its last run.
    pub best: Option<Decimal>,
    pub bound: Option<Decimal>,
}

#[derive(Default)]
pub struct StageLog(Mutex<Vec<StageRecord>>);

impl StageLog {
    /// In the order in which each first ended.
    pub fn records(&self) -> Vec<StageRecord> {
        locked(&self.0).clone()
    }

    pub fn add(&self, mut record: StageRecord) {
        let mut records = locked(&self.0);
        let is_same = |it: &&mut StageRecord| (it.stage, it.aim) == (record.stage, record.aim);
        let Some(earlier) = records.iter_mut().find(is_same) else {
            return records.push(record);
        };
        record.runs += earlier.runs;
        record.seconds += earlier.seconds;
        record.found_first |= earlier.found_first;
        record.gain = record.gain + earlier.gain;
        record.bound_gain = record.bound_gain + earlier.bound_gain;
        *earlier = record;
    }
}

impl Incumbent<'_> {
    /// Runs `work`, and logs it as a stage if there is a log.
    pub fn stage<T>(&mut self, stage: &'static str, work: impl FnOnce(&mut Self) -> T) -> T {
        let Some((log, quantity)) = self.control.log.zip(self.control.quantity) else {
            return work(self);
        };
        let bound_of = |it: &Self| it.bound().min(it.value().unwrap_or(i64::MAX));
        let (began, value, bound) = (Instant::now(), self.value(), bound_of(self));
        let result = work(self);
        let gain = value.zip(self.value()).map_or(0, |(old, new)| old - new);
        log.add(StageRecord {
            stage,
            aim: quantity.name,
            runs: 1,
            seconds: began.elapsed().as_secs_f64(),
            found_first: value.is_none() && self.value().is_some(),
            gain: quantity.scale.decimal(gain),
            bound_gain: quantity.scale.decimal(bound_of(self) - bound),
            best: self.value().map(|value| quantity.decimal(value)),
            bound: Some(quantity.decimal(bound_of(self))),
        });
        result
    }
}
