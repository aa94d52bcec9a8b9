//! Puts questions to a problem's solver: one at a time, or several in order of priority.

use std::borrow::Cow;

use crate::instance::Instance;
use crate::model::{Form, Limit, Objective, Pins, Rule, Scale, Sense, Solution};
use crate::problems::Problem;
use crate::problems::placement::PlacedRule;
use crate::solvers::{self, Answer, Control, Incumbent, Quantity, Question};

/// A frugal search may give back one part in so many of the value, for a cheaper plan.
const SLACK_PARTS: i64 = 50;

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
        Self {
            form,
            quantity: Quantity {
                name,
                sense: Sense::Minimise,
                scale: Scale::default(),
            },
            good_enough: None,
        }
    }

    fn of(name: &'static str, Objective { sense, scale, loss }: &'a Objective) -> Self {
        Self {
            form: loss,
            quantity: Quantity {
                name,
                sense: *sense,
                scale: *scale,
            },
            good_enough: None,
        }
    }

    pub fn down_to(self, good_enough: Option<i64>) -> Self {
        Self {
            good_enough,
            ..self
        }
    }

    pub fn at_most(self, max: i64) -> Limit<'a> {
        Limit {
            form: self.form,
            max,
        }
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
        Self {
            limits: Vec::new(),
            pins,
        }
    }

    /// Tightens the limit of that role, or adds it.
    pub fn hold(&mut self, limit: Limit<'a>) {
        match self.limits.iter_mut().find(|it| it.role() == limit.role()) {
            Some(known) => known.max = known.max.min(limit.max),
            None => self.limits.push(limit),
        }
    }

    pub fn and(mut self, limit: Option<Limit<'a>>) -> Self {
        self.limits.extend(limit);
        self
    }
}

#[derive(Clone)]
pub struct Planner<'a> {
    pub instance: &'a Instance,
    /// The instance's own, but for finding out which capacities are in the way.
    pub problem: &'a dyn Problem,
    pub control: Control<'a>,
    /// The solution from which changes count: today's, but for the later waves of a rollout.
    pub origin: &'a Solution,
    /// What every solution obeys beyond the problem's own rules: further resources, constraints,
    /// and rules on placing items.
    pub rules: Vec<Limit<'a>>,
    /// The caps on the number of changes, which like the budget do not bind a goal.
    pub caps: Vec<Limit<'a>>,
    /// The instance's own, and any that an explanation adds.
    pub pins: &'a Pins,
    /// Whether anyone will read why a question has no answer.
    pub wants_reasons: bool,
    /// Solutions of an earlier attempt, to start from.
    pub known: Vec<Solution>,
}

impl<'a> Planner<'a> {
    pub fn new(instance: &'a Instance, control: &Control<'a>) -> Self {
        let constraints = instance
            .constraints
            .iter()
            .flat_map(|constraint| &constraint.rules);
        let rules = instance
            .resource_rules
            .iter()
            .chain(constraints)
            .map(Rule::limit)
            .chain(instance.lasting_rules().map(PlacedRule::limit))
            .collect();
        Self {
            instance,
            problem: &*instance.problem,
            control: control.clone(),
            origin: &instance.current,
            rules,
            caps: instance.caps().collect(),
            pins: &instance.pins,
            wants_reasons: true,
            known: Vec::new(),
        }
    }

    pub fn values(&self) -> Vec<Criterion<'a>> {
        self.instance
            .aims()
            .into_iter()
            .map(|aim| Criterion::of("value", aim))
            .collect()
    }

    pub fn costs(&self) -> Vec<Criterion<'a>> {
        self.instance
            .costs
            .iter()
            .map(|cost| Criterion::of("cost", cost))
            .collect()
    }

    /// A planner that stops once `share` of the time limit has passed from now.
    pub fn for_share(&self, share: f64) -> Self {
        Self {
            control: Control {
                stop: self.control.stop.after_share(share),
                ..self.control.clone()
            },
            ..self.clone()
        }
    }

    /// The same for a share of the time that is left.
    pub fn for_share_of_rest(&self, share: f64) -> Self {
        let mut planner = self.clone();
        planner.control.stop = self.control.stop.after_share_of_rest(share);
        planner
    }

    pub fn uncapped(&self) -> Self {
        Self {
            caps: Vec::new(),
            ..self.clone()
        }
    }

    /// Whether a solution that obeys the problem's rules is an answer in this region.
    pub fn admits(&self, region: &Region, solution: &Solution) -> bool {
        region.pins.admit(solution)
            && region
                .limits
                .iter()
                .chain(&self.caps)
                .chain(&self.rules)
                .all(|limit| limit.admits(solution))
    }

    /// Today's solution, if it obeys the problem's rules.
    pub fn usable_current(&self) -> Option<&'a Solution> {
        Some(&self.instance.current).filter(|current| self.problem.violations(current).is_empty())
    }

    /// All that an answer in the region obeys. A rule that pins can stand for becomes those.
    pub(super) fn limits_and_pins<'r>(
        &'r self,
        region: &Region<'r>,
    ) -> (Vec<Limit<'r>>, Cow<'r, Pins>) {
        let mut limits = Vec::new();
        let mut pins = Cow::Borrowed(region.pins);
        for &limit in region.limits.iter().chain(&self.caps).chain(&self.rules) {
            match limit.form.as_measured().and_then(|it| it.measure.pins()) {
                Some(same) => pins = Cow::Owned(pins.and(same)),
                None => limits.push(limit),
            }
        }
        (limits, pins)
    }

    /// `starts` obey the problem's rules, but may lie outside the region.
    pub fn minimise(&self, criterion: Criterion, region: &Region, starts: &[&Solution]) -> Answer {
        let (mut limits, pins) = self.limits_and_pins(region);
        let is_ruled_out = |limit: &Limit| {
            limit
                .form
                .as_measured()
                .is_some_and(|it| it.floor() > limit.max)
        };
        if pins.contradiction().is_some() || limits.iter().any(is_ruled_out) {
            return Answer::Infeasible;
        }
        // If a start meets a limit on what is minimised, whatever improves on it does too.
        let is_own = |limit: &Limit| limit.role() == criterion.form.role();
        if limits.iter().any(is_own) && starts.iter().any(|start| self.admits(region, start)) {
            limits.retain(|limit| !is_own(limit));
        }
        let question = Question {
            minimise: criterion.form,
            limits,
            pins: &pins,
            origin: self.origin,
            good_enough: criterion.good_enough,
        };
        if let Some(progress) = self.control.progress {
            progress.begin(criterion.quantity);
        }
        let control = Control {
            quantity: Some(criterion.quantity),
            ..self.control.clone()
        };
        let mut incumbent = Incumbent::new(&question, &control);
        for start in starts.iter().copied().chain(&self.known) {
            incumbent.offer(start.clone());
        }
        if !incumbent.is_finished() {
            solvers::answer(self.problem, &mut incumbent);
        }
        let answer = incumbent.into_answer();
        if let Answer::Found { solution, .. } = &answer
            && !starts.contains(&solution)
        {
            let mut violations = self.problem.violations(solution);
            let is_asked =
                |rule: &&PlacedRule| question.forms().any(|it| it.role() == rule.limit().role());
            let rules = self.instance.placement_rules.iter().filter(is_asked);
            violations.extend(rules.flat_map(|rule| rule.violations(solution)));
            assert!(
                violations.is_empty(),
                "a solver broke a rule: {violations:?}"
            );
        }
        answer
    }

    /// Minimises each criterion in turn among the best for those before. The bound is the first's.
    pub fn minimise_in_order(
        &self,
        criteria: &[Criterion],
        region: &Region,
        starts: &[&Solution],
    ) -> Answer {
        self.minimise_with_bounds(criteria, region, starts).0
    }

    /// Also gives the bound on the second criterion, among the solutions that are as good in the first.
    pub fn minimise_with_bounds(
        &self,
        criteria: &[Criterion],
        region: &Region,
        starts: &[&Solution],
    ) -> (Answer, Option<i64>) {
        let mut first = self
            .ahead_of(criteria)
            .minimise(criteria[0], region, starts);
        if let Answer::Unknown { bound } = first
            && self.control.stop.is_nearly_due()
        {
            // With no solution there are no ties to break, and their moment is free.
            first = match self.minimise(criteria[0], region, starts) {
                Answer::Unknown { bound: later } => Answer::Unknown {
                    bound: bound.max(later),
                },
                found => found,
            };
        }
        let Answer::Found {
            mut solution,
            bound,
            mut settled,
            mut narrowed,
        } = first
        else {
            return (first, None);
        };
        let mut later_bounds = Vec::new();
        let mut later = self.for_ties(settled);
        if self.instance.copies().is_some() {
            // For saving copies afterwards.
            later.control.stop = self.control.stop.leaving_a_moment();
        }
        let mut held = region.clone();
        let mut pins = region.pins.clone();
        for pair in criteria.windows(2) {
            let done = pair[0];
            let next = pair[1];
            let value = done.form.of(&solution);
            // The last digits of an imbalance that is not proven least are not worth moving for.
            let is_loose = self.control.is_frugal
                && !settled
                && done.form.as_measured().is_some()
                && later_bounds.is_empty();
            let slack = if is_loose {
                (value / SLACK_PARTS).min(value - bound)
            } else {
                0
            };
            let reached = done.at_most((value + slack).max(done.good_enough.unwrap_or(i64::MIN)));
            held.hold(reached);
            if done.good_enough.is_none() && next.form.follows_from(done.form) {
                later_bounds.push(next.form.of(&solution));
                continue;
            }
            if let Some(narrowed) = narrowed.take().filter(|_| slack == 0) {
                pins = pins.and(&narrowed);
            }
            match later.minimise(
                next,
                &Region {
                    limits: held.limits.clone(),
                    pins: &pins,
                },
                &[&solution],
            ) {
                Answer::Found {
                    solution: better,
                    settled: also_settled,
                    narrowed: further,
                    bound,
                } => {
                    later_bounds.push(bound);
                    solution = better;
                    settled = settled && also_settled;
                    narrowed = further;
                }
                Answer::Infeasible | Answer::Unknown { .. } => {
                    unreachable!("the start is an answer")
                }
            }
        }
        let solution = self.tidied(solution, settled, criteria, region);
        (
            Answer::Found {
                solution,
                bound,
                settled,
                narrowed: None,
            },
            later_bounds.first().copied(),
        )
    }

    /// The planner for choosing among equally good solutions. Who accepts a gap in the value will
    /// not wait for a proof about those.
    pub(super) fn for_ties(&self, is_proven: bool) -> Self {
        let mut planner = self.clone();
        planner.control.is_frugal |= self.control.gap > 0.0 && !is_proven;
        planner
    }

    /// The planner for the first criterion. If the clock ends that, the next still gets a moment to
    /// take back the changes that gain nothing.
    fn ahead_of<'b>(&'b self, criteria: &[Criterion<'b>]) -> Planner<'b> {
        let mut planner: Planner<'b> = self.clone();
        if let [first, next, ..] = criteria
            && !next.form.follows_from(first.form)
        {
            planner.control.stop = self.control.stop.leaving_a_moment();
            planner.control.tie_break = Some(next.form);
        }
        planner
    }
}
