//! Knapsack and multiple choice, stated as groups of options for `engines::choice`.

mod bundles;

use self::bundles::Bundles;
use super::engines::choice::{self, Groups, NOTHING};
use super::search::{Incumbent, Question};
use super::solver::Solver;
use crate::model::{Element, Form, Limit, Pin, Pins, Role};
use crate::problems::Elements;
use crate::problems::knapsack::Knapsack;
use crate::problems::multiple_choice::MultipleChoice;

impl Solver for Knapsack {
    fn search(&self, incumbent: &mut Incumbent) -> bool {
        let groups = in_or_out(self.items.count(), incumbent.question.pins);
        search(groups, self.weights.first().limit(), incumbent)
    }
}

impl Solver for MultipleChoice {
    fn search(&self, incumbent: &mut Incumbent) -> bool {
        let Some(groups) = groups_within(self, incumbent.question.pins) else {
            incumbent.exhaust();
            return true;
        };
        search(groups, self.weights.first().limit(), incumbent)
    }
}

/// The engine prices only a few limits. So a rule on a few items becomes part of the options, and any
/// other limit is left out until an optimum breaks it. False if too many limits matter.
fn search(groups: Groups, capacity: Option<Limit>, incumbent: &mut Incumbent) -> bool {
    let question = incumbent.question;
    if question.is_plain() {
        choice::solve(groups, capacity, incumbent);
        return true;
    }
    if !question.forms().all(Form::is_linear) {
        return false;
    }
    let (bundles, mut waiting) = Bundles::new(
        &groups,
        question.limits.iter().copied().chain(capacity).collect(),
    );
    let is_asked = |it: &mut Limit| !matches!(it.role(), Role::Capacity { .. } | Role::Rule { .. });
    let mut priced: Vec<_> = waiting
        .extract_if(.., is_asked)
        .map(|it| (bundles.form(it.form), it.max))
        .collect();
    let minimise = bundles.form(question.minimise);
    while priced.len() <= MOST_PRICED && !incumbent.is_finished() {
        let relaxation = Question {
            minimise: &minimise,
            limits: priced
                .iter()
                .map(|(form, max)| Limit { form, max: *max })
                .collect(),
            pins: &Pins::default(),
            ..*question
        };
        let control = incumbent
            .control
            .aside(incumbent.control.method, incumbent.control.gap);
        let mut relaxed = Incumbent::new(&relaxation, &control).capped(incumbent.cutoff());
        choice::solve(bundles.groups(), None, &mut relaxed);
        incumbent.raise_bound(relaxed.bound());
        let Some(best) = relaxed.best().map(|it| bundles.elements(it)) else {
            if relaxed.is_settled() {
                incumbent.exhaust();
            }
            return true;
        };
        let excess = |it: &Limit| {
            (it.form.of(&best) - it.max) as f64
                / (it.form.ceiling() - it.form.floor()).max(1) as f64
        };
        let broken = (0..waiting.len()).filter(|&at| !waiting[at].admits(&best));
        let Some(worst) =
            broken.max_by(|&a, &b| excess(&waiting[a]).total_cmp(&excess(&waiting[b])))
        else {
            incumbent.offer(best);
            return true;
        };
        let limit = waiting.swap_remove(worst);
        priced.push((bundles.form(limit.form), limit.max));
    }
    false
}

/// With more, branch and cut is quicker.
const MOST_PRICED: usize = 4;

/// A group for each item that the pins do not keep out.
pub fn in_or_out(items: usize, pins: &Pins) -> Groups {
    let mut groups = Groups::default();
    for (item, pin) in pins.states(items).iter_enumerated() {
        match pin {
            Pin::Free => groups.push([NOTHING, item]),
            Pin::In => groups.push([item]),
            Pin::Out => continue,
        };
    }
    groups
}

/// None if the pins leave a group with no option.
fn groups_within(problem: &MultipleChoice, pins: &Pins) -> Option<Groups> {
    let pins = pins.states(problem.count());
    let allowed = problem.by_group(pins.indices().filter(|&item| pins[item] != Pin::Out));
    let nothing = (!problem.needs_one).then_some(NOTHING);
    let mut groups = Groups::default();
    let add_group = |members: &[Element]| {
        let mut required = members
            .iter()
            .copied()
            .filter(|&item| pins[item] == Pin::In);
        match required.next() {
            Some(item) => required.next().is_none() && groups.push([item]),
            None => groups.push(nothing.into_iter().chain(members.iter().copied())),
        }
    };
    allowed.iter().all(add_group).then_some(groups)
}
