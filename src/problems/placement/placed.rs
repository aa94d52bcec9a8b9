//! A rule as a limit that any question can hold.

use std::sync::Arc;

use super::rule::{PlacementRule, WaveRule};
use super::site::Site;
use crate::model::{
    Element, Form, Item, Limit, Measure, Pins, Program, Role, Scale, Slot, Solution, Summand,
    Tracker,
};

pub struct PlacedRule {
    form: Form,
    violation: Arc<Violation>,
}

/// A rule's violation, as a measure.
struct Violation {
    rule: Box<dyn PlacementRule>,
    site: Arc<Site>,
    obstacle: Option<String>,
    pins: Option<Pins>,
}

impl PlacedRule {
    pub(super) fn new(index: usize, rule: Box<dyn PlacementRule>, site: &Arc<Site>) -> Self {
        let obstacle = rule.obstacle(site);
        let pins = rule.pins(site).filter(|_| obstacle.is_none());
        let violation = Arc::new(Violation {
            rule,
            site: Arc::clone(site),
            obstacle,
            pins,
        });
        Self {
            form: Form::measured(violation.clone()).in_role(Role::Placement(index)),
            violation,
        }
    }

    pub fn limit(&self) -> Limit<'_> {
        Limit {
            form: &self.form,
            max: 0,
        }
    }

    pub fn name(&self) -> String {
        self.violation.rule.name()
    }

    pub fn violations(&self, solution: &Solution) -> Vec<String> {
        let Violation { rule, site, .. } = &*self.violation;
        let plan: Vec<_> = site.placements.pairs_in(solution).collect();
        rule.violations(site, &plan)
    }

    /// Why no plan obeys it, where that is plain.
    pub fn obstacle(&self) -> Option<&str> {
        self.violation.obstacle.as_deref()
    }

    /// Whether it rules out a pair by itself.
    pub fn bars(&self, pair: Element) -> bool {
        self.violation
            .pair(pair)
            .is_some_and(|pair| self.violation.rule.bars(&self.violation.site, pair))
    }

    pub fn in_waves(&self) -> Option<WaveRule<'_>> {
        self.violation.rule.in_waves()
    }

    /// Whether it limits the change, as a budget does, and so does not bind a goal.
    pub fn is_a_cap(&self) -> bool {
        self.violation.rule.is_a_cap()
    }
}

impl Measure for Violation {
    fn of(&self, solution: &Solution) -> i64 {
        let mut tracker = self.tracker();
        for (item, slot) in self.site.placements.pairs_in(solution) {
            tracker.put(item, slot, 1);
        }
        tracker.value()
    }

    fn floor(&self) -> i64 {
        i64::from(self.obstacle.is_some())
    }

    fn ceiling(&self) -> i64 {
        Scale::MAX_SUM
    }

    fn pair(&self, variable: Element) -> Option<(Item, Slot)> {
        let placements = &self.site.placements;
        (variable.index() < placements.pair_count()).then(|| placements.pair(variable))
    }

    fn tracker(&self) -> Box<dyn Tracker + '_> {
        self.rule.tracker(&self.site)
    }

    fn summands(&self) -> Option<Vec<(f64, Summand<'_>)>> {
        Some(vec![(1.0, self.rule.as_excess(&self.site)?)])
    }

    /// No rule puts a pair in more than a row or two.
    fn model_size(&self) -> Option<usize> {
        Some(2 * self.site.placements.pair_count())
    }

    /// The rows leave no violation to count.
    fn model(&self, program: &mut Program) -> Vec<(u32, i64)> {
        self.rule.add_rows(&self.site, program);
        Vec::new()
    }

    fn pins(&self) -> Option<&Pins> {
        self.pins.as_ref()
    }
}
