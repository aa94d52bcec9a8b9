//! The way from today's solution to another, as the steps that a person would take.

use rustc_hash::FxHashMap;

use super::Instance;
use crate::model::{Decimal, Element, Figure, Form, Name, Objective, OwnedName, Slot, Solution};
use crate::problems::Style;
use crate::problems::placement::Group;

/// A deletion, an addition, or both within one group.
#[derive(Clone)]
pub struct Change<'a> {
    pub group: Option<&'a str>,
    pub deleted: Option<Name<'a>>,
    pub added: Option<Name<'a>>,
    /// What it adds to the value; 0 where the value is no sum over the elements.
    pub value: Figure,
    pub cost: Figure,
    pub action: Action,
    pub transfer: Transfer,
    /// Under `copies`.
    pub copy_of: Option<Group>,
}

/// What data a change sends between slots.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Transfer {
    /// The item's, from the slot that it leaves to the one that it enters.
    Direct,
    /// None: under `copies`, the item takes over a copy that is there, or is dropped.
    Nothing,
    /// A new copy. In a rollout, it is known which slot sends it, and which gives up its own for it.
    Copy {
        sender: Option<Slot>,
        replaces: Option<Slot>,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Action {
    /// What is deleted could not have stayed in any solution.
    Forced,
    Chosen,
    /// A vertex that leaves or enters with its edges.
    Implied,
}

/// The elements of one change. A vanished one has only its name.
#[derive(Clone, Copy, Default)]
pub struct Step<'a> {
    pub group: Option<&'a str>,
    pub vanished: Option<Name<'a>>,
    pub deleted: Option<Element>,
    pub added: Option<Element>,
}

impl Instance {
    /// By action; within each, deletions and swaps before additions, in the order of the data.
    pub fn changes<'a>(&'a self, solution: &Solution) -> Vec<Change<'a>> {
        self.describe(
            &self.steps(&self.current, &self.vanished, solution),
            &self.costs,
        )
    }

    /// The number of additions, deletions and moves from this solution.
    pub fn changes_from(&self, solution: &Solution) -> Form {
        let elements = self.elements();
        match elements
            .placements()
            .filter(|it| it.pairs_in(solution).count() == it.items.len())
        {
            // This needs no term for each pair.
            Some(placements) => {
                let held = solution.below(elements.count());
                Form::sparse(
                    elements.variable_count(),
                    held.iter().map(|pair| (pair, -1)),
                )
                .plus(placements.items.len() as i64)
            }
            None => super::constraints::change_count(elements, solution, &[]),
        }
    }

    /// From one solution, and elements beside it that have vanished, to another.
    pub fn steps<'a>(
        &'a self,
        from: &Solution,
        vanished: &'a [OwnedName],
        to: &Solution,
    ) -> Vec<Step<'a>> {
        let elements = self.elements();
        let is_shown =
            |&variable: &Element| self.is_element(variable) || elements.style() == Style::Edges;
        let vanished = vanished.iter().map(|name| Step {
            group: match (elements.style(), name.as_name()) {
                (Style::Placements(..), Name::Pair(item, _)) => Some(item),
                _ => None,
            },
            vanished: Some(name.as_name()),
            ..Step::default()
        });
        let deleted = from.without(to).filter(is_shown).map(|element| Step {
            group: elements.group(element),
            deleted: Some(element),
            ..Step::default()
        });
        let mut steps: Vec<_> = vanished.chain(deleted).collect();
        let mut vacated: FxHashMap<_, _> = steps
            .iter()
            .enumerate()
            .filter_map(|(row, step)| Some((step.group?, row)))
            .collect();
        for variable in to.without(from).filter(is_shown) {
            let group = elements.group(variable);
            match group.and_then(|group| vacated.remove(group)) {
                Some(row) => steps[row].added = Some(variable),
                None => steps.push(Step {
                    group,
                    added: Some(variable),
                    ..Step::default()
                }),
            }
        }
        steps
    }

    /// By action. `costs` are those of leaving the solution from which the steps start.
    pub fn describe<'a>(&'a self, steps: &[Step<'a>], costs: &[Objective]) -> Vec<Change<'a>> {
        let describe = |step: &Step<'a>| self.change(step, self.cost_of_step(step, costs));
        let mut changes: Vec<_> = steps.iter().map(describe).collect();
        changes.sort_by_key(|change| change.action);
        changes
    }

    /// One for each kind of cost.
    pub fn cost_of_step(&self, step: &Step, costs: &[Objective]) -> Vec<Decimal> {
        let of_kind = |(cost, &sunk): (&Objective, &Decimal)| {
            cost.value(step.effect(&cost.loss)) + step.vanished.map_or(Decimal::ZERO, |_| sunk)
        };
        costs
            .iter()
            .zip(&self.vanished_prices)
            .map(of_kind)
            .collect()
    }

    pub fn change<'a>(&'a self, step: &Step<'a>, cost: Vec<Decimal>) -> Change<'a> {
        let name = |element| self.elements().name(element);
        let values = self
            .aims()
            .into_iter()
            .map(|aim| aim.value(step.effect(&aim.loss)));
        Change {
            group: step.group,
            deleted: step.vanished.or(step.deleted.map(name)),
            added: step.added.map(name),
            value: Figure::new(&self.aim_names(), values),
            cost: Figure::new(&self.cost_names, cost),
            action: self.action(step),
            transfer: self.transfer(step),
            copy_of: self.copy_of(step),
        }
    }

    fn copy_of(&self, step: &Step) -> Option<Group> {
        let (placements, copies) = self.elements().placements().zip(self.copies())?;
        match step.added.or(step.deleted) {
            Some(pair) => Some(copies.group_of(placements.item_of(pair))),
            None => Some(copies.surplus[copies.surplus_ids.find(step.group?)?].group),
        }
    }

    /// Of a step from today's solution.
    fn transfer(&self, step: &Step) -> Transfer {
        let (Some(placements), Some((copies, holders))) = (
            self.elements().placements(),
            self.copies().zip(self.holders.as_ref()),
        ) else {
            return Transfer::Direct;
        };
        match step.added.map(|pair| placements.pair(pair)) {
            Some((item, slot)) if !holders[copies.group_of(item)].contains(&slot) => {
                Transfer::Copy {
                    sender: None,
                    replaces: None,
                }
            }
            _ => Transfer::Nothing,
        }
    }

    pub fn action(&self, step: &Step) -> Action {
        match step.deleted.or(step.added) {
            Some(variable) if !self.is_element(variable) => Action::Implied,
            _ if step.vanished.is_some() || step.deleted.is_some_and(|it| self.must_go(it)) => {
                Action::Forced
            }
            _ => Action::Chosen,
        }
    }

    /// Whether a pin or a rule that holds during a rollout rules the element out by itself.
    pub fn bars(&self, element: Element) -> bool {
        self.pins.forbidden.contains(element)
            || self
                .placement_rules
                .iter()
                .any(|rule| rule.binds_a_rollout() && rule.bars(element))
    }

    fn must_go(&self, element: Element) -> bool {
        self.pins.forbidden.contains(element)
            || self.placement_rules.iter().any(|rule| rule.bars(element))
            || self
                .elements()
                .placements()
                .is_some_and(|placements| !placements.is_allowed(element))
            || self
                .problem
                .capacities()
                .is_some_and(|capacities| capacities.rules_out(element))
    }
}

impl Step<'_> {
    /// What it adds to a linear form.
    pub fn effect(&self, form: &Form) -> i64 {
        let coefficient = |element: Option<Element>| element.map_or(0, |it| form.coefficient(it));
        coefficient(self.added) - coefficient(self.deleted)
    }
}

impl<'a> Change<'a> {
    /// For a change of an item's slot: the slot that it leaves, and the one that it enters.
    pub fn slots(&self) -> [Option<&'a str>; 2] {
        [self.deleted, self.added].map(|name| match name? {
            Name::Pair(_, slot) => Some(slot),
            Name::Id(_) => None,
        })
    }
}
