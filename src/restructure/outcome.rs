//! What a run found out.

use crate::instance::{Budget, Instance, Price, Proximity};
use crate::model::{Decimal, Figure, Sense, Solution};

pub struct Outcome {
    pub verdict: Verdict,
    pub goal: Option<Goal>,
    pub budget: Budget,
    /// Where the budget is "min": whether it is proven that no less would do.
    pub is_budget_least: Option<bool>,
    pub within: Option<Decimal>,
    pub price: Option<Price>,
    pub proximity: Proximity,
    /// The proven limit on what was optimised first.
    pub bound: Option<Decimal>,
    /// No solution that is as good in the value costs less.
    pub cost_bound: Option<Decimal>,
}

impl Outcome {
    /// Where change has a price.
    pub fn net(&self, instance: &Instance) -> Option<Decimal> {
        Some(self.price.as_ref()?.net(instance, self.verdict.solution()?))
    }

    pub fn measure(&self) -> Measure {
        Measure::of(self.within.is_some(), self.price.is_some(), self.proximity)
    }

    /// By how much its solution is worse than that of `plan`, in what was optimised first.
    pub fn loss_against(&self, plan: &Self, instance: &Instance) -> Option<Decimal> {
        let as_a_loss = |value: Decimal| {
            if instance.sense() == Sense::Maximise {
                -value
            } else {
                value
            }
        };
        let level = |outcome: &Self| match plan.measure() {
            Measure::Cost => Some(instance.first_cost(outcome.verdict.solution()?)),
            Measure::Distance => Some(outcome.proximity_of_solution(instance)?.numbers()[0]),
            Measure::Net => outcome.net(instance).map(as_a_loss),
            Measure::Value => Some(as_a_loss(instance.first_value(outcome.verdict.solution()?))),
        };
        Some(level(self)? - level(plan)?)
    }

    pub fn proximity_of_solution(&self, instance: &Instance) -> Option<Figure> {
        Some(instance.proximity(
            self.verdict.solution()?,
            &self.goal.as_ref()?.solution,
            self.proximity,
        ))
    }
}

/// What a request optimises first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    Value,
    /// The value with the price on change.
    Net,
    Cost,
    Distance,
}

impl Measure {
    pub fn of(has_within: bool, has_price: bool, proximity: Proximity) -> Self {
        match proximity {
            _ if has_within => Self::Cost,
            _ if has_price => Self::Net,
            Proximity::Distance => Self::Distance,
            Proximity::Value => Self::Value,
        }
    }
}

pub enum Verdict<S = Solution> {
    /// Proven; except for a model, the tie rule too.
    Optimal(S),
    Feasible(S),
    Infeasible {
        reason: String,
        min_budget: MinBudget,
    },
    Unknown,
    /// Infeasible against a goal that is not proven to be the goal. The text says why.
    Doubtful(String),
}

/// The least budget that has a solution.
#[derive(Clone)]
pub enum MinBudget {
    Proven(Figure),
    /// The search was cut short, and a lower one may do.
    LeastFound(Figure),
    /// The search was cut short before it found any.
    Unknown,
    NoneHelps,
}

impl MinBudget {
    pub fn figure(&self) -> Option<&Figure> {
        match self {
            Self::Proven(figure) | Self::LeastFound(figure) => Some(figure),
            Self::Unknown | Self::NoneHelps => None,
        }
    }

    pub fn is_proven(&self) -> bool {
        matches!(self, Self::Proven(_) | Self::NoneHelps)
    }

    pub fn unproven(&self) -> Self {
        self.figure()
            .cloned()
            .map_or(Self::Unknown, Self::LeastFound)
    }
}

impl<S> Verdict<S> {
    pub fn status(&self) -> &'static str {
        match self {
            Self::Optimal(_) => "optimal",
            Self::Feasible(_) => "feasible",
            Self::Infeasible { .. } => "infeasible",
            Self::Unknown | Self::Doubtful(_) => "unknown",
        }
    }

    /// The same, without the claim that nothing is better or cheaper.
    pub fn unproven(self) -> Self {
        match self {
            Self::Optimal(solution) => Self::Feasible(solution),
            Self::Infeasible { reason, min_budget } => Self::Infeasible {
                reason,
                min_budget: min_budget.unproven(),
            },
            other => other,
        }
    }

    pub fn is_proven(&self) -> bool {
        match self {
            Self::Optimal(_) => true,
            Self::Infeasible { min_budget, .. } => min_budget.is_proven(),
            Self::Feasible(_) | Self::Unknown | Self::Doubtful(_) => false,
        }
    }

    pub fn solution(&self) -> Option<&S> {
        match self {
            Self::Optimal(solution) | Self::Feasible(solution) => Some(solution),
            Self::Infeasible { .. } | Self::Unknown | Self::Doubtful(_) => None,
        }
    }
}

#[derive(Clone)]
pub struct Goal {
    pub solution: Solution,
    pub source: GoalSource,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GoalSource {
    Given,
    Optimal,
    BestFound,
}

impl GoalSource {
    pub fn name(self) -> &'static str {
        match self {
            Self::Given => "given",
            Self::Optimal => "optimal",
            Self::BestFound => "best-found",
        }
    }
}
