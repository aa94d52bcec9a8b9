//! Puts questions to a problem's solver: one at a time, or several in order of priority.

use crate::instance::Instance;
use crate::model::{Decimal, Form, Limit, Pins, Scale, Sense, Solution};
use crate::problems;
use crate::search::{Answer, Control, Incumbent, Quantity, Question};

/// Something to minimise.
#[derive(Clone, Copy)]
pub struct Criterion<'a> {
    pub form: &'a Form,
    pub quantity: Quantity,
    /// All solutions this low count as equal.
    pub good_enough: Option<i64>,
}

impl<'a> Criterion<'a> {
    pub fn count(name: &'static str, form: &'a Form) -> Self {
        Self { form, quantity: Quantity { name, sense: Sense::Minimise, scale: Scale::default() }, good_enough: None }
    }

    pub fn down_to(self, good_enough: Option<i64>) -> Self {
        Self { good_enough, ..self }
    }

    pub fn at_most(self, max: i64) -> Limit<'a> {
        Limit { form: self.form, max }
    }
}

/// The solutions to choose from.
#[derive(Clone)]
pub struct Region<'a> {
    pub limits: Vec<Limit<'a>>,
    pub pins: &'a Pins,
}

impl<'a> Region<'a> {
    pub fn pinned(pins: &'a Pins) -> Self {
        Self { limits: Vec::new(), pins }
    }

    pub fn and(mut self, limit: Option<Limit<'a>>) -> Self {
        self.limits.extend(limit);
        self
    }
}

#[derive(Clone)]
pub struct Planner<'a> {
    pub instance: &'a Instance,
    pub control: Control<'a>,
}

impl<'a> Planner<'a> {
    pub fn value(&self) -> Criterion<'a> {
        let objective = self.instance.problem.objective();
        let quantity = Quantity { name: "value", sense: objective.sense, scale: objective.scale };
        Criterion { form: &objective.loss, quantity, good_enough: None }
    }

    pub fn cost(&self) -> Criterion<'a> {
        let quantity = Quantity { name: "cost", sense: Sense::Minimise, scale: self.instance.cost_scale };
        Criterion { form: &self.instance.cost, quantity, good_enough: None }
    }

    pub fn affordable(&self, budget: Decimal) -> Limit<'a> {
        self.cost().at_most(self.instance.cost_scale.floor(budget))
    }

    /// A planner that stops once `share` of the time limit has passed from now.
    pub fn for_share(&self, share: f64) -> Self {
        Self { control: Control { stop: self.control.stop.after_share(share), ..self.control.clone() }, ..*self }
    }

    /// Today's solution, if it obeys the problem's rules.
    pub fn usable_current(&self) -> Option<&'a Solution> {
        Some(&self.instance.current).filter(|current| self.instance.problem.violations(current).is_empty())
    }

    /// `starts` obey the problem's rules, but may lie outside the region.
    pub fn minimise(&self, criterion: Criterion, region: &Region, starts: &[&Solution]) -> Answer {
        if region.pins.contradiction().is_some() {
            return Answer::Infeasible;
        }
        let Region { limits, pins } = region.clone();
        let question = Question { minimise: criterion.form, limits, pins, good_enough: criterion.good_enough };
        if let Some(progress) = self.control.progress {
            progress.begin(criterion.quantity);
        }
        let mut incumbent = Incumbent::new(&question, &self.control);
        for &start in starts {
            incumbent.offer(start.clone());
        }
        if !incumbent.is_finished() {
            problems::search(&*self.instance.problem, &mut incumbent);
        }
        let answer = incumbent.into_answer();
        if let Answer::Found { solution, .. } = &answer
            && !starts.contains(&solution)
        {
            let violations = self.instance.problem.violations(solution);
            assert!(violations.is_empty(), "a solver broke a rule: {violations:?}");
        }
        answer
    }

    /// Minimises each criterion in turn among the best for those before. The bound is the first's.
    pub fn minimise_in_order(&self, criteria: &[Criterion], region: &Region, starts: &[&Solution]) -> Answer {
        let first = self.minimise(criteria[0], region, starts);
        let Answer::Found { mut solution, bound, mut settled, mut narrowed } = first else { return first };
        let (mut limits, mut pins) = (region.limits.clone(), region.pins.clone());
        for pair in criteria.windows(2) {
            let (done, next) = (pair[0], pair[1]);
            limits.push(done.at_most(done.form.of(&solution).max(done.good_enough.unwrap_or(i64::MIN))));
            // The start meets a limit on what is minimised, so whatever improves on it does too.
            limits.retain(|limit| !std::ptr::eq(limit.form, next.form));
            if let Some(narrowed) = narrowed.take() {
                pins = pins.and(&narrowed);
            }
            match self.minimise(next, &Region { limits: limits.clone(), pins: &pins }, &[&solution]) {
                Answer::Found { solution: better, settled: also_settled, narrowed: further, .. } => {
                    (solution, settled, narrowed) = (better, settled && also_settled, further);
                }
                Answer::Infeasible | Answer::Unknown { .. } => unreachable!("the start is an answer"),
            }
        }
        let solution = self.without_idle_changes(solution, criteria, region);
        Answer::Found { solution, bound, settled, narrowed: None }
    }

    /// A change that costs nothing escapes the tie rule. This takes back those that gain nothing.
    fn without_idle_changes(&self, solution: Solution, criteria: &[Criterion], region: &Region) -> Solution {
        let (instance, current) = (self.instance, &self.instance.current);
        let free: Solution = solution.differences(current).filter(|&it| instance.cost.coefficient(it) == 0).collect();
        if !free.iter().any(|variable| instance.is_element(variable)) {
            return solution;
        }
        let pins = Pins::between(solution.without(&free).collect(), solution.union(&free)).and(region.pins);
        let as_good = criteria.iter().map(|criterion| criterion.at_most(criterion.form.of(&solution)));
        let limits = as_good.filter(|limit| !std::ptr::eq(limit.form, &instance.cost)).collect();
        let changes = instance.distance_to(current);
        match self.minimise(Criterion::count("changes", &changes), &Region { limits, pins: &pins }, &[&solution]) {
            Answer::Found { solution: tidier, .. } => tidier,
            Answer::Infeasible | Answer::Unknown { .. } => solution,
        }
    }
}
