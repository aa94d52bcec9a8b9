//! What a form stands for.

use super::Slot;

/// Within one question, two forms of the same role are the same function. Kinds of cost, objectives
/// and resources go by their position in the instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// f, where it is the problem's own objective.
    /// Only this one gets a tuned solver's bounds on the value.
    Value,
    /// One of several named objectives.
    Objective(usize),
    /// The weighted sum, or the worst, of several objectives.
    Combined,
    /// The value with the penalties of the rules.
    Penalised,
    /// The value with the price on change.
    Net,
    /// H, of one kind.
    Cost(usize),
    /// The number of elements in just one of a solution and the goal.
    Distance,
    /// The same, from today's solution.
    Departure,
    /// What `max_changes` caps.
    ChangeCount,
    /// The use of a resource in one slot, or the most by which any slot overflows.
    Capacity { resource: usize, slot: Option<Slot> },
    /// One side of one of the user's constraints.
    Rule { constraint: usize, is_minimum: bool },
    /// The faults against one rule on placing items.
    Placement(usize),
    /// A solver's own means, which never comes back to it as a limit to be recognised.
    Auxiliary,
}

impl Role {
    /// Whether it puts a price on changing any element, as a budget does.
    pub fn prices_change(self) -> bool {
        matches!(
            self,
            Self::Cost(_) | Self::Distance | Self::Departure | Self::ChangeCount
        )
    }
}
