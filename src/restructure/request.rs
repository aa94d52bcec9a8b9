//! What the user asks of an instance.

use anyhow::Result;

use crate::input::Fault;
use crate::instance::{Instance, Price, Proximity, Relative};
use crate::model::Decimal;

/// A figure as such, or as a percentage of one that is known only later.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Amount {
    Absolute(Decimal),
    Percent(Decimal),
    /// Of a budget: the least that has a solution.
    Least,
}

impl Amount {
    pub fn absolute(self) -> Option<Decimal> {
        if let Self::Absolute(figure) = self {
            Some(figure)
        } else {
            None
        }
    }
}

impl From<Relative> for Amount {
    fn from(relative: Relative) -> Self {
        match relative {
            Relative::Least => Self::Least,
            Relative::Percent(percent) => Self::Percent(percent),
        }
    }
}

#[derive(Clone)]
pub struct Request {
    /// One for each kind of cost.
    pub budget: Vec<Option<Amount>>,
    /// Turns the question round: the least cost at this proximity.
    pub within: Option<Amount>,
    pub price: Option<Price>,
    pub proximity: Proximity,
    /// Optimise the value, and report no goal.
    pub no_goal: bool,
    pub threads: usize,
}

impl Request {
    /// What the instance itself asks.
    pub fn of(instance: &Instance) -> Self {
        let amount = |(most, relative): (&Option<Decimal>, &Option<Relative>)| {
            relative.map(Amount::from).or(most.map(Amount::Absolute))
        };
        let budget = instance
            .budget
            .iter()
            .zip(&instance.relative_budget)
            .map(amount)
            .collect();
        Self {
            budget,
            price: Price::new(&instance.prices, &instance.allowances),
            within: None,
            proximity: instance.proximity,
            no_goal: false,
            threads: 1,
        }
    }

    /// Whether S* cannot be found without S2.
    pub fn depends_on_goal(&self, instance: &Instance) -> bool {
        self.within.is_some()
            || self.proximity == Proximity::Distance
            || instance.toward_goal
            || self.has_budget_in_percent()
    }

    pub fn has_budget_in_percent(&self) -> bool {
        self.budget
            .iter()
            .any(|most| matches!(most, Some(Amount::Percent(_))))
    }

    /// Refuses what has no meaning for this instance.
    pub fn check(&self, instance: &Instance) -> Result<()> {
        let file = &instance.file_name;
        if instance.is_open() && (self.depends_on_goal(instance) || !instance.goals.is_empty()) {
            let cause = "a goal, and all that is measured against one, has no meaning for several objectives without `combine`";
            return Err(Fault::new(
                file,
                cause,
                "add `combine`: a list by priority, a table of weights, or \"worst\"",
            )
            .into());
        }
        let needs_goal = match instance.toward_goal {
            true => Some("`changes = \"toward-goal\"`"),
            false => self
                .has_budget_in_percent()
                .then_some("a budget in percent"),
        };
        let asked = Asked {
            has_price: self.price.is_some(),
            within: self.within,
            proximity: self.proximity,
            lacks_goal: needs_goal.filter(|_| self.no_goal && instance.goals.is_empty()),
        };
        Ok(asked.check(file)?)
    }

    /// Refuses an instance that has no single best solution.
    pub fn expect_one_best(instance: &Instance) -> Result<()> {
        if instance.is_open() {
            let remedy = "add `combine` (a list by priority, a table of weights, or \"worst\"), or see the choices with `frontier`";
            return Err(Fault::new(
                &instance.file_name,
                "there are several objectives, and no `combine`",
                remedy,
            )
            .into());
        }
        Ok(())
    }
}

/// The parts of a request that can contradict each other, for any problem.
pub struct Asked {
    pub has_price: bool,
    pub within: Option<Amount>,
    pub proximity: Proximity,
    /// What needs a goal, where none is given and none may be computed.
    pub lacks_goal: Option<&'static str>,
}

impl Asked {
    pub fn check(&self, file: &str) -> Result<(), Fault> {
        let is_by_distance = self.proximity == Proximity::Distance;
        let (cause, remedy) = if self.has_price && (self.within.is_some() || is_by_distance) {
            let other = if self.within.is_some() {
                "--within"
            } else {
                "a proximity by distance"
            };
            (
                format!("a `price` weighs the cost against the value, which {other} does not"),
                "drop one of the two; --price none sets the instance's aside",
            )
        } else if let Some(needer) = self.lacks_goal {
            (
                format!("{needer} needs a goal, and --no-goal keeps one from being computed"),
                "drop --no-goal, or give a `goal`",
            )
        } else if is_by_distance && matches!(self.within, Some(Amount::Percent(_))) {
            (
                "--within in percent is a share of the goal's value, but the proximity is a distance".to_owned(),
                "give a number of elements, or use --proximity value",
            )
        } else {
            return Ok(());
        };
        Err(Fault::new(file, cause, remedy))
    }
}
