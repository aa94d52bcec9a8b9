//! The best solution and bound so far, and who brought them.

use std::time::Instant;

use super::{End, Found, Task, Work, cutoff_below};
use crate::linear::milp::noise;
use crate::model::Decimal;
use crate::solvers::{Control, StageRecord};

pub struct Standing<'a> {
    task: &'a Task<'a>,
    control: &'a Control<'a>,
    step: Option<f64>,
    best: Option<Vec<f64>>,
    /// Infinite without a solution.
    value: f64,
    /// Each search's own, so that one which a solution refutes can be set aside.
    bounds: Vec<(&'static str, f64)>,
    stages: Vec<Stage>,
}

#[derive(Default)]
struct Stage {
    name: &'static str,
    seconds: f64,
    running_since: Option<Instant>,
    found_first: bool,
    gain: f64,
    bound_gain: f64,
}

impl<'a> Standing<'a> {
    pub fn new(task: &'a Task, control: &'a Control) -> Self {
        let mut standing = Self {
            task,
            control,
            step: task.problem.step(),
            best: None,
            value: f64::INFINITY,
            bounds: vec![("given", task.floor)],
            stages: Vec::new(),
        };
        let began = Instant::now();
        for start in task.starts {
            // Today's whole numbers may still do, with other continuous values.
            let start = task.problem.accepted(start.clone(), &control.stop);
            standing.offer("start", start.as_deref());
        }
        standing.spend("start", began);
        standing
    }

    pub fn best(&self) -> Option<&[f64]> {
        self.best.as_deref()
    }

    pub fn value(&self) -> f64 {
        self.value
    }

    /// Bounds that a checked solution refutes are left out.
    fn bound(&self) -> f64 {
        let limit = self.value + 1e-6 * self.value.abs().max(1.0);
        let sound = self.bounds.iter().map(|it| it.1).filter(|&it| it <= limit);
        let bound = sound.fold(f64::NEG_INFINITY, f64::max).min(self.value);
        match self.step.filter(|_| self.best.is_some()) {
            Some(step) => {
                self.value
                    - step * ((self.value - bound) / step + 1e-4 + noise(self.value) / step).floor()
            }
            None => bound,
        }
    }

    fn is_good_enough(&self) -> bool {
        self.best.is_some()
            && self.value <= self.task.floor.max(self.task.good_enough) + noise(self.value)
    }

    pub fn is_settled(&self) -> bool {
        let gap = self.control.gap;
        self.is_good_enough()
            || self.best.is_some()
                && gap > 0.0
                && self.value - self.bound() <= gap * self.value.abs()
    }

    /// Takes a checked solution if it is better, and says so.
    pub fn offer(&mut self, stage: &'static str, values: Option<&[f64]>) -> bool {
        let value = values.map_or(f64::INFINITY, |it| self.task.problem.objective.of(it));
        let before = self.value;
        if values.is_none() || self.best.is_some() && value >= cutoff_below(before, self.step) {
            return false;
        }
        (self.best, self.value) = (values.map(<[f64]>::to_vec), value);
        let stage = self.stage(stage);
        stage.found_first |= before.is_infinite();
        stage.gain += if before.is_finite() {
            before - value
        } else {
            0.0
        };
        self.show();
        true
    }

    /// Whether the best solution is no better than this one, as far as floats can tell.
    pub fn ties_with(&self, values: &[f64]) -> bool {
        let excess = self.task.problem.objective.of(values) - self.value;
        excess
            <= self
                .step
                .map_or(100.0 * noise(self.value), |step| step / 2.0)
    }

    /// Takes this solution in place of an equal one. False if a better one is known.
    pub fn prefer(&mut self, values: Option<&[f64]>) -> bool {
        let Some(values) = values else {
            return self.best.is_none();
        };
        let ties = self.ties_with(values);
        if ties {
            (self.best, self.value) = (
                Some(values.to_vec()),
                self.task.problem.objective.of(values),
            );
        }
        ties
    }

    pub fn raise(&mut self, stage: &'static str, bound: f64) {
        let before = self.bound();
        self.bounds.retain(|it| it.0 != stage);
        self.bounds.push((stage, bound));
        let gain = self.bound() - before;
        self.stage(stage).bound_gain += if gain.is_finite() { gain.max(0.0) } else { 0.0 };
        self.show();
    }

    fn stage(&mut self, name: &'static str) -> &mut Stage {
        let at = self
            .stages
            .iter()
            .position(|it| it.name == name)
            .unwrap_or_else(|| {
                self.stages.push(Stage {
                    name,
                    ..Stage::default()
                });
                self.stages.len() - 1
            });
        &mut self.stages[at]
    }

    pub fn spend(&mut self, stage: &'static str, since: Instant) {
        self.stage(stage).seconds += since.elapsed().as_secs_f64();
    }

    /// For a stage that runs beside the others.
    pub fn start_clock(&mut self, stage: &'static str) {
        self.stage(stage).running_since = Some(Instant::now());
    }

    pub fn stop_clock(&mut self, stage: &'static str) {
        if let Some(since) = self.stage(stage).running_since.take() {
            self.spend(stage, since);
        }
    }

    /// As the user knows it.
    fn figure(&self, loss: f64) -> Option<Decimal> {
        loss.is_finite()
            .then(|| Decimal::rounded(loss * self.task.sign, 6))
    }

    fn show(&self) {
        if let Some(progress) = self.control.progress {
            progress.show(
                self.task.name,
                self.figure(self.value),
                self.figure(self.bound()),
            );
        }
    }

    pub fn finish(self, end: Option<End>, work: Work) -> Found {
        let is_closed = self.best.is_some() && self.bound() >= cutoff_below(self.value, self.step);
        let is_proven = end == Some(End::Proven) || is_closed;
        let bound = if is_proven { self.value } else { self.bound() };
        for (stage, log) in self
            .stages
            .iter()
            .flat_map(|it| Some(it).zip(self.control.log))
        {
            log.add(StageRecord {
                stage: stage.name,
                aim: self.task.name,
                runs: 1,
                seconds: stage.seconds
                    + stage
                        .running_since
                        .map_or(0.0, |it| it.elapsed().as_secs_f64()),
                found_first: stage.found_first,
                gain: Decimal::rounded(stage.gain, 6),
                bound_gain: Decimal::rounded(stage.bound_gain, 6),
                best: self.figure(self.value),
                bound: self.figure(bound),
            });
        }
        Found {
            end: if is_proven || self.is_good_enough() {
                End::Proven
            } else {
                end.unwrap_or(End::Open)
            },
            best: self.best,
            bound,
            work,
        }
    }
}
