//! An instance: a problem, what is in place today, and what changing it costs.

mod captions;
mod changes;
mod constraints;
mod expect;
mod format;
pub mod keys;
mod named_slots;
mod naming;
mod objectives;
mod onward;
mod price;
mod read;
mod row_names;
mod row_rules;
mod schema;
mod score;
mod sets;
mod views;
pub mod wording;

pub use captions::{CAPTIONS, Captions};
pub use changes::{Action, Change, Step, Transfer};
pub use expect::Expect;
pub use format::{FORMAT, check_format};
pub use naming::Subject;
pub use objectives::Combination;
pub use price::Price;
pub use read::{Overrides, read};
pub use schema::schema;
pub use sets::{SavedWaves, is_a_solution};

use std::path::PathBuf;

use self::constraints::Constraint;
use self::objectives::Objectives;
use self::row_names::RowNames;
use crate::input::sheet::OwnRows;
use crate::model::{
    Buckets, Decimal, Element, Limit, Name, Objective, OwnedName, Pins, Rule, Sense, Slot, Solution,
};
use crate::problems::placement::{Bands, Copies, Group, PlacedRule};
use crate::problems::{Elements, Problem};

/// The most for each kind of cost, where there is a most.
pub type Budget = Vec<Option<Decimal>>;

pub struct Instance {
    /// The problem's name.
    pub kind: &'static str,
    /// What messages call the file, and every file that was read for it.
    pub file_name: String,
    pub files: Vec<PathBuf>,
    pub title: Option<String>,
    pub captions: Captions,
    pub row_names: RowNames,
    /// If they were asked for: the user's own rows, each under the name of its item or edge.
    pub own_rows: Option<(OwnRows, Vec<Option<OwnedName>>)>,
    /// What was in doubt, or passed over, in reading it.
    pub warnings: Vec<String>,
    /// If no `current` is given at all: the columns that were passed over, one of which may hold it.
    pub unread_columns: Vec<String>,
    pub problem: Box<dyn Problem>,
    pub current: Solution,
    /// What is in place today but is no longer in the data, and each kind of cost of deleting one.
    pub vanished: Vec<OwnedName>,
    vanished_prices: Vec<Decimal>,
    /// None if the goal is to be computed.
    pub goals: Vec<Solution>,
    /// A solution to be scored.
    pub plan: Option<Solution>,
    /// If that came from a rollout of copies.
    pub saved_waves: Option<SavedWaves>,
    pub expect: Option<Expect>,
    pub proximity: Proximity,
    /// Whether only changes on the way to the goal may be made.
    pub toward_goal: bool,
    pub pins: Pins,
    pub constraints: Vec<Constraint>,
    /// Those that must hold, and those that may be broken at a penalty.
    pub placement_rules: Vec<PlacedRule>,
    pub soft_rules: Vec<PlacedRule>,
    /// The first aim with those penalties.
    penalised: Option<Objective>,
    /// Under `copies`: the slots that have a copy of each group today.
    pub holders: Option<Buckets<Group, Slot>>,
    /// Whether moves take no time.
    pub is_instant: bool,
    pub max_changes: Option<Rule>,
    /// H, the cost of getting from `current` to a solution: one for each kind, the weightiest
    /// first.
    pub costs: Vec<Objective>,
    /// Where the kinds have names: the problem with the prices of each.
    cost_views: Vec<Box<dyn Problem>>,
    pub budget: Budget,
    /// For each kind: its budget if that is no plain number, and its `price` and `allowance`.
    pub relative_budget: Vec<Option<Relative>>,
    pub prices: Vec<Option<Decimal>>,
    pub allowances: Vec<Option<Decimal>>,
    /// None where the quantity is a plain number.
    pub cost_names: Vec<String>,
    /// The capacities of the resources after the first, which the problem's model leaves to each
    /// question.
    pub resource_rules: Vec<Rule>,
    pub objectives: Option<Objectives>,
}

/// A budget that is known only after a search.
#[derive(Clone, Copy)]
pub enum Relative {
    Least,
    /// Of the cost of reaching the goal.
    Percent(Decimal),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Proximity {
    Value,
    Distance,
}

impl Proximity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Value => "value",
            Self::Distance => "distance",
        }
    }
}

impl Instance {
    pub fn elements(&self) -> &dyn Elements {
        self.problem.elements()
    }

    pub fn copies(&self) -> Option<&Copies> {
        self.elements().placements()?.copies()
    }

    /// Under the objective "balance".
    pub fn bands(&self) -> Option<&Bands> {
        self.problem.capacities()?.bands()
    }

    /// What limits the change beside the budget: `max_changes`, and the rules on moves.
    /// None of it binds a goal.
    pub fn caps(&self) -> impl Iterator<Item = Limit<'_>> {
        let rules = self.placement_rules.iter().filter(|rule| rule.is_a_cap());
        self.max_changes
            .iter()
            .map(Rule::limit)
            .chain(rules.map(PlacedRule::limit))
    }

    /// The rules on placing items that every solution obeys, a goal too.
    pub fn lasting_rules(&self) -> impl Iterator<Item = &PlacedRule> {
        self.placement_rules.iter().filter(|rule| !rule.is_a_cap())
    }

    /// As opposed to a helper.
    pub fn is_element(&self, variable: Element) -> bool {
        variable.index() < self.elements().count()
    }

    /// What makes one solution better than another, in order of priority. Mostly there is one.
    pub fn aims(&self) -> Vec<&Objective> {
        let mut aims = self.aims_without_penalties();
        aims[0] = self.penalised.as_ref().unwrap_or(aims[0]);
        aims
    }

    /// That of the first aim.
    pub fn sense(&self) -> Sense {
        self.aims()[0].sense
    }

    fn aims_without_penalties(&self) -> Vec<&Objective> {
        match &self.objectives {
            None => vec![self.problem.objective()],
            Some(Objectives {
                combination: Combination::Single(combined),
                ..
            }) => vec![combined],
            Some(Objectives {
                combination: Combination::Priority(order),
                each,
                ..
            }) => order.iter().map(|&at| &each[at]).collect(),
            Some(Objectives {
                combination: Combination::Open,
                each,
                ..
            }) => each.iter().collect(),
        }
    }

    /// The names of the aims, if they are reported by name.
    pub fn aim_names(&self) -> Vec<String> {
        match &self.objectives {
            None
            | Some(Objectives {
                combination: Combination::Single(_),
                ..
            }) => Vec::new(),
            Some(Objectives {
                combination: Combination::Priority(order),
                names,
                ..
            }) => order.iter().map(|&at| names[at].clone()).collect(),
            Some(Objectives {
                combination: Combination::Open,
                names,
                ..
            }) => names.clone(),
        }
    }

    /// Whether there are several objectives and nothing says how they count.
    pub fn is_open(&self) -> bool {
        self.objectives
            .as_ref()
            .is_some_and(|objectives| matches!(objectives.combination, Combination::Open))
    }

    /// The pins, with those that `changes` adds once the goal is known.
    pub fn pins_given(&self, goal: Option<&Solution>) -> Pins {
        let Some(goal) = goal.filter(|_| self.toward_goal) else {
            return self.pins.clone();
        };
        let kept = self
            .current
            .shared_with(goal)
            .filter(|&variable| self.is_element(variable))
            .collect();
        self.pins.and(&Pins::between(
            kept,
            self.current.union(goal).union(&self.elements().helpers()),
        ))
    }

    pub fn names(&self, solution: &Solution) -> Vec<Name<'_>> {
        let elements = self.elements();
        solution
            .below(elements.count())
            .iter()
            .map(|element| elements.name(element))
            .collect()
    }

    /// A whole solution, as files write it.
    pub fn listing(&self, solution: &Solution) -> Vec<Name<'_>> {
        self.elements().listing(solution)
    }

    pub fn deleted(&self, solution: &Solution) -> Vec<Name<'_>> {
        let vanished = self.vanished.iter().map(OwnedName::as_name);
        self.names(&self.current.without(solution).collect())
            .into_iter()
            .chain(vanished)
            .collect()
    }

    pub fn added(&self, solution: &Solution) -> Vec<Name<'_>> {
        self.names(&solution.without(&self.current).collect())
    }
}
