//! The best solution and the best bound that a search has so far.
//!
//! Solvers look only for solutions at or below `cutoff`, and may discard whatever cannot get there.

use super::{Answer, Control, Method, Question, Wait};
use crate::model::{Pins, Solution};

pub struct Incumbent<'a> {
    pub question: &'a Question<'a>,
    pub control: &'a Control<'a>,
    best: Option<(i64, Solution)>,
    cutoff: i64,
    bound: i64,
    narrowed: Option<Pins>,
}

impl<'a> Incumbent<'a> {
    pub fn new(question: &'a Question<'a>, control: &'a Control<'a>) -> Self {
        let cutoff = question.minimise.ceiling();
        let bound = question.minimise.floor();
        Self {
            question,
            control,
            best: None,
            cutoff,
            bound,
            narrowed: None,
        }
    }

    /// Takes no solution above `cutoff`.
    pub fn capped(mut self, cutoff: i64) -> Self {
        self.cutoff = self.cutoff.min(cutoff);
        self
    }

    /// Lets `search` go on from here under another control.
    pub fn under<T>(&mut self, control: &Control, search: impl FnOnce(&mut Incumbent) -> T) -> T {
        let mut lent = Incumbent {
            control,
            best: self.best.take(),
            narrowed: self.narrowed.take(),
            ..*self
        };
        let result = search(&mut lent);
        (self.best, self.narrowed) = (lent.best, lent.narrowed);
        (self.cutoff, self.bound) = (lent.cutoff, lent.bound);
        result
    }

    /// The highest value still worth finding.
    #[inline]
    pub fn cutoff(&self) -> i64 {
        self.cutoff
    }

    pub fn bound(&self) -> i64 {
        self.bound
    }

    pub fn best(&self) -> Option<&Solution> {
        self.best.as_ref().map(|(_, solution)| solution)
    }

    pub fn value(&self) -> Option<i64> {
        self.best.as_ref().map(|(value, _)| *value)
    }

    /// A solution this low ends the search.
    pub fn enough(&self) -> i64 {
        let tolerated =
            (self.bound.abs() as f64 * self.control.gap / (1.0 + self.control.gap)) as i64;
        (self.bound + tolerated).max(self.question.good_enough.unwrap_or(i64::MIN))
    }

    /// Keeps a solution, which must obey the problem's rules, if it is admitted and the best yet.
    pub fn offer(&mut self, solution: Solution) -> bool {
        let value = self.question.minimise.of(&solution);
        let is_better = self
            .value()
            .map_or(value <= self.cutoff, |best| value < best);
        if !is_better || !self.question.admits(&solution) {
            return false;
        }
        let tolerated = (value.abs() as f64 * self.control.gap) as i64;
        self.cutoff = self.cutoff.min(value - 1 - tolerated);
        self.best = Some((value, solution));
        self.publish();
        true
    }

    pub fn offer_any(&mut self, solution: Option<Solution>) -> bool {
        solution.is_some_and(|it| self.offer(it))
    }

    /// Records that nothing at or below the cutoff is lower than `bound`.
    pub fn raise_bound(&mut self, bound: i64) {
        self.bound = self.bound.max(bound.min(self.cutoff + 1));
        self.publish();
    }

    /// Records that nothing at or below the cutoff is left.
    pub fn exhaust(&mut self) {
        self.raise_bound(i64::MAX);
    }

    /// For a search that ends either by running out of solutions or because the incumbent is
    /// finished.
    pub fn exhaust_unless_stopped(&mut self) {
        if !self.is_finished() {
            self.exhaust();
        }
    }

    /// Has `search` answer a relaxation of the question. Its bound holds, and `read` may turn its
    /// solution into one. It need not look below the bound that is known, where it could find
    /// nothing of use.
    pub fn learn_from(
        &mut self,
        relaxation: &Question,
        method: Method,
        search: impl FnOnce(&mut Incumbent),
        read: impl FnOnce(Solution) -> Solution,
    ) {
        let control = self.control.aside(method, self.control.gap);
        let mut relaxed = Incumbent::new(relaxation, &control);
        relaxed.offer_any(self.best().cloned());
        if relaxation.minimise.role() == self.question.minimise.role() {
            relaxed.raise_bound(self.bound);
        }
        search(&mut relaxed);
        match relaxed.into_answer() {
            Answer::Found {
                solution, bound, ..
            } => {
                self.offer(read(solution));
                self.raise_bound(bound);
            }
            Answer::Infeasible => self.exhaust(),
            Answer::Unknown { bound } => self.raise_bound(bound),
        }
    }

    /// Whether more searching is pointless.
    pub fn is_settled(&self) -> bool {
        self.bound > self.cutoff || self.is_good_enough()
    }

    /// Whether more searching is pointless or out of time.
    pub fn is_finished(&self) -> bool {
        if self.is_settled() {
            return true;
        }
        self.control.call_companion(Wait::Short);
        self.control.stop.is_due()
    }

    /// The highest value that ties with the best for the purpose of the question.
    pub fn tie_level(&self) -> Option<i64> {
        let enough = self.question.good_enough.unwrap_or(i64::MIN);
        Some(self.value()?.max(enough))
    }

    /// Records pins that every solution at or below `tie_level` obeys.
    pub fn narrow(&mut self, pins: Pins) {
        self.narrowed = Some(pins);
    }

    pub fn into_answer(self) -> Answer {
        let good_enough = self.is_good_enough();
        match self.best {
            Some((value, solution)) => {
                let settled = self.bound >= value || good_enough;
                Answer::Found {
                    solution,
                    bound: self.bound.min(value),
                    settled,
                    narrowed: self.narrowed,
                }
            }
            None if self.bound > self.cutoff => Answer::Infeasible,
            None => Answer::Unknown { bound: self.bound },
        }
    }

    fn is_good_enough(&self) -> bool {
        let figures = self.value().zip(self.question.good_enough);
        figures.is_some_and(|(value, enough)| value <= enough)
    }

    fn publish(&self) {
        if let Some(progress) = self.control.progress {
            progress.update(self.value(), self.bound);
        }
    }
}
