//! What a run found out.

use crate::instance::{Budget, Instance, Proximity};
use crate::model::{Decimal, Figure, Solution};

pub struct Outcome {
    pub verdict: Verdict,
    pub goal: Option<Goal>,
    pub budget: Budget,
    pub within: Option<Decimal>,
    pub proximity: Proximity,
    /// The proven limit on what was optimised first.
    pub bound: Option<Decimal>,
}

impl Outcome {
    pub fn proximity_of_solution(&self, instance: &Instance) -> Option<Figure> {
        Some(instance.proximity(self.verdict.solution()?, &self.goal.as_ref()?.solution, self.proximity))
    }
}

pub enum Verdict {
    /// Proven, the tie rule too.
    Optimal(Solution),
    Feasible(Solution),
    Infeasible {
        reason: String,
        min_budget: Option<Figure>,
    },
    Unknown,
}

impl Verdict {
    pub fn status(&self) -> &'static str {
        match self {
            Self::Optimal(_) => "optimal",
            Self::Feasible(_) => "feasible",
            Self::Infeasible { .. } => "infeasible",
            Self::Unknown => "unknown",
        }
    }

    /// The same, without the claim to be optimal.
    pub fn unproven(self) -> Self {
        if let Self::Optimal(solution) = self { Self::Feasible(solution) } else { self }
    }

    pub fn solution(&self) -> Option<&Solution> {
        match self {
            Self::Optimal(solution) | Self::Feasible(solution) => Some(solution),
            Self::Infeasible { .. } | Self::Unknown => None,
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
