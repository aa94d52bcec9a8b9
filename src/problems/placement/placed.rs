//! A rule as a limit that any question can hold.

use std::sync::Arc;

use super::leeway::{Breach, Leeway, RuleModel};
use super::rule::{PlacementRule, WaveRule};
use super::rules::account_of_pair;
use super::site::Site;
use crate::model::{
    Decimal, Element, Form, Item, Limit, Measure, Pins, Program, Role, Scale, Slot, Solution,
    Summand, Tracker,
};

pub struct PlacedRule {
    form: Form,
    violation: Arc<Violation>,
}

/// A rule's violation, as a measure.
struct Violation {
    rule: Box<dyn PlacementRule>,
    leeway: Leeway,
    site: Arc<Site>,
    obstacle: Option<String>,
    pins: Option<Pins>,
}

impl PlacedRule {
    pub(super) fn new(
        index: usize,
        rule: Box<dyn PlacementRule>,
        mut leeway: Leeway,
        site: &Arc<Site>,
    ) -> Self {
        leeway.excuse(|| rule.breaches(site, &site.today()));
        let obstacle = leeway.is_none().then(|| rule.obstacle(site)).flatten();
        let pins = (leeway.is_none() && obstacle.is_none())
            .then(|| rule.pins(site))
            .flatten();
        let violation = Arc::new(Violation {
            rule,
            leeway,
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

    /// The breaches that are not excused, in words.
    pub fn violations(&self, solution: &Solution) -> Vec<String> {
        let Violation {
            rule, leeway, site, ..
        } = &*self.violation;
        let plan: Vec<_> = site.placements.pairs_in(solution).collect();
        let breaches = rule.breaches(site, &plan).into_iter();
        let in_words = |it: Breach| match leeway.excused(it.account) {
            0 => Some(it.words),
            excused => (it.size > excused).then(|| it.words + ", which is worse than today"),
        };
        breaches.filter_map(in_words).collect()
    }

    /// What a unit of its violation counts against the value, if it may be broken.
    pub fn penalty(&self) -> Option<Decimal> {
        self.violation.leeway.penalty
    }

    /// Of its violation.
    pub fn scale(&self) -> Scale {
        self.violation.rule.scale(&self.violation.site)
    }

    /// By how many units a solution breaks it.
    pub fn units(&self, solution: &Solution) -> Decimal {
        self.scale().decimal(self.form.of(solution))
    }

    pub(super) fn site(&self) -> &Arc<Site> {
        &self.violation.site
    }

    pub fn binds_a_rollout(&self) -> bool {
        !self.violation.leeway.binds_only_the_plan
    }

    /// Why no plan obeys it, where that is plain.
    pub fn obstacle(&self) -> Option<&str> {
        self.violation.obstacle.as_deref()
    }

    /// Whether it rules out a pair by itself.
    pub fn bars(&self, pair: Element) -> bool {
        let Violation {
            rule, leeway, site, ..
        } = &*self.violation;
        let is_barred = |pair| rule.bars(site, pair) && leeway.excused(account_of_pair(pair)) == 0;
        self.violation.pair(pair).is_some_and(is_barred)
    }

    pub fn in_waves(&self) -> Option<WaveRule<'_>> {
        self.violation
            .rule
            .in_waves()
            .filter(|_| self.binds_a_rollout())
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
        self.leeway
            .penalty
            .map_or(Scale::MAX_SUM, |_| self.rule.most(&self.site))
    }

    fn pair(&self, variable: Element) -> Option<(Item, Slot)> {
        let placements = &self.site.placements;
        (variable.index() < placements.pair_count()).then(|| placements.pair(variable))
    }

    fn tracker(&self) -> Box<dyn Tracker + '_> {
        self.rule.tracker(&self.site, &self.leeway)
    }

    fn summands(&self) -> Option<Vec<(f64, Summand<'_>)>> {
        let excesses = self
            .rule
            .as_excesses(&self.site)
            .filter(|_| self.leeway.is_none());
        let summands = excesses.unwrap_or_else(|| vec![Summand::Violation(self)]);
        Some(summands.into_iter().map(|it| (1.0, it)).collect())
    }

    fn model_size(&self) -> Option<usize> {
        Some(self.rule.model_size(&self.site))
    }

    /// Without a penalty, the rows leave no violation to count.
    fn model(&self, program: &mut Program) -> Vec<(u32, i64)> {
        let mut model = RuleModel {
            program,
            leeway: &self.leeway,
            slacks: Vec::new(),
        };
        self.rule.add_rows(&self.site, &mut model);
        model.slacks
    }

    fn pins(&self) -> Option<&Pins> {
        self.pins.as_ref()
    }
}
