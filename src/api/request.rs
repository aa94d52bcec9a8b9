//! Options, as they apply to one instance.

use std::time::Duration;

use anyhow::Result;

use super::Options;
use super::figures::{ByKind, by_kind};
use crate::input::Fault;
use crate::instance::{Instance, Price, Proximity};
use crate::linear;
use crate::model::Decimal;
use crate::model::text::quoted;
use crate::problems::Style;
use crate::restructure::rollout::WaveLimits;
use crate::restructure::{Amount, Asked, Request, Wanted};

/// The options that only some calls take.
const OF_A_QUESTION: [&str; 4] = ["within", "no_goal", "price", "allowance"];
const OF_WAVES: [&str; 4] = ["wave_changes", "wave_budget", "per_slot", "rate"];

impl Options {
    /// Refuses what was misread, and what has no meaning for the call of this name.
    pub(super) fn expect_fit_for(&self, call: &str) -> Result<(), Fault> {
        if let Some((name, text, remedy)) = &self.misread {
            return Err(Fault::new(
                format!("the option {name}"),
                format!("it cannot be {}", quoted(text)),
                *remedy,
            ));
        }
        let is_foreign = |name: &&&str| match **name {
            "points" => call != "frontier",
            "alternatives" | "differ" => call != "solve",
            "all" => call != "explain",
            "stats" => call != "solve" && call != "rollout",
            "no_goal" if call == "check" => false,
            name if OF_A_QUESTION.contains(&name) => call == "frontier" || call == "check",
            name => OF_WAVES.contains(&name) && call != "rollout",
        };
        self.given.iter().find(is_foreign).map_or(Ok(()), |name| {
            Err(Fault::new(
                format!("the option {name}"),
                format!("it has no meaning for `{call}`"),
                "leave it out",
            ))
        })
    }

    pub(super) fn wanted_alternatives(&self) -> Result<Option<Wanted>, Fault> {
        if self.differ.is_some() && self.alternatives.is_none() {
            return Err(Fault::new(
                "the option differ",
                "it has no meaning without `alternatives`",
                "add that, or leave this out",
            ));
        }
        Ok(self.alternatives.map(|count| Wanted {
            count,
            differ: self.differ.unwrap_or(2),
        }))
    }

    pub(crate) fn longest_time(&self) -> Option<Duration> {
        self.time_limit.unwrap_or(Some(Duration::from_secs(60)))
    }

    pub(crate) fn cores(&self) -> usize {
        let all = || std::thread::available_parallelism().map_or(1, usize::from);
        self.threads.unwrap_or_else(all)
    }

    /// `own` is the instance's.
    fn proximity_for(&self, own: Proximity) -> Result<Proximity, Fault> {
        let needs_goal = match self.proximity {
            Some(Proximity::Distance) => Some("--proximity distance needs a goal"),
            _ => self.within.map(|_| "--within needs a goal"),
        };
        if let Some(cause) = needs_goal.filter(|_| self.no_goal) {
            return Err(Fault::new("--no-goal", cause, "drop one of the two flags"));
        }
        Ok(self
            .proximity
            .unwrap_or(if self.no_goal { Proximity::Value } else { own }))
    }

    pub(crate) fn model_request(&self, instance: &linear::Instance) -> Result<linear::Request> {
        let proximity = self.proximity_for(instance.proximity)?;
        let price = self.price_for(
            &instance.file_name,
            &[],
            &[instance.price],
            &[instance.allowance],
        )?;
        let budget = by_kind(self.budget.as_ref(), "--budget", &[], vec![instance.budget])?[0];
        let needs_goal =
            matches!(budget, Some(Amount::Percent(_))).then_some("a budget in percent");
        let asked = Asked {
            has_price: price.is_some(),
            within: self.within,
            proximity,
            lacks_goal: needs_goal.filter(|_| self.no_goal && instance.goal.is_none()),
        };
        asked.check(&instance.file_name)?;
        Ok(linear::Request {
            budget,
            within: self.within,
            price: price.map(|it| (it.rates[0].to_f64(), it.allowances[0].to_f64())),
            proximity,
            no_goal: self.no_goal,
        })
    }

    pub(crate) fn request(&self, instance: &Instance) -> Result<Request> {
        let Self {
            within, no_goal, ..
        } = *self;
        let proximity = self.proximity_for(instance.proximity)?;
        let request = Request {
            budget: by_kind(
                self.budget.as_ref(),
                "--budget",
                &instance.cost_names,
                Request::of(instance).budget,
            )?,
            within,
            price: self.price_for(
                &instance.file_name,
                &instance.cost_names,
                &instance.prices,
                &instance.allowances,
            )?,
            proximity,
            no_goal,
            threads: self.cores(),
        };
        request.check(instance)?;
        Ok(request)
    }

    /// Whether the budget says anything about the first kind of cost.
    pub(super) fn sets_first_budget(&self, instance: &Instance) -> bool {
        let mut parts = self.budget.iter().flat_map(|budget| &budget.0);
        parts.any(|(name, _)| name.is_none() || name.as_ref() == instance.cost_names.first())
    }

    /// The instance's, with what the options say in its place.
    fn price_for(
        &self,
        file: &str,
        kinds: &[String],
        prices: &[Option<Decimal>],
        allowances: &[Option<Decimal>],
    ) -> Result<Option<Price>> {
        let figures =
            |flag: &Option<ByKind>, name: &str, own: &[Option<Decimal>]| -> Result<Vec<_>> {
                let amounts = by_kind(
                    flag.as_ref(),
                    name,
                    kinds,
                    own.iter().map(|it| it.map(Amount::Absolute)).collect(),
                )?;
                Ok(amounts
                    .into_iter()
                    .map(|amount| amount?.absolute())
                    .collect())
            };
        let allowances = figures(&self.allowance, "--allowance", allowances)?;
        let price = Price::new(&figures(&self.price, "--price", prices)?, &allowances);
        if price.is_none() && self.price.is_none() && allowances.iter().any(Option::is_some) {
            return Err(Fault::new(
                file,
                "an allowance has no meaning without a price",
                "add `price` or --price; to cap the cost, use a budget",
            )
            .into());
        }
        Ok(price)
    }

    pub(super) fn wave_limits(&self, instance: &Instance) -> Result<WaveLimits> {
        if self.per_slot.is_some() && !matches!(instance.elements().style(), Style::Placements(..))
        {
            let cause = format!("a {} problem has no slots", instance.kind);
            return Err(
                Fault::new("--per-slot", cause, "use --wave-changes or --wave-budget").into(),
            );
        }
        let has_slot_costs = instance
            .elements()
            .placements()
            .is_some_and(|it| it.has_slot_costs());
        if self.wave_budget.is_some() && has_slot_costs && !instance.is_instant {
            let cause =
                "where moves take time, it cannot cover the costs of opening and closing slots";
            return Err(Fault::new(
                "--wave-budget",
                cause,
                "use --wave-changes or --per-slot, or set instant = true",
            )
            .into());
        }
        let budget = by_kind(
            self.wave_budget.as_ref(),
            "--wave-budget",
            &instance.cost_names,
            vec![None; instance.costs.len()],
        )?;
        let given = WaveLimits {
            changes: self.wave_changes,
            per_slot: self.per_slot,
            budget: budget.into_iter().map(|most| most?.absolute()).collect(),
        };
        Ok(WaveLimits::saved(instance)
            .filter(|_| given.is_none() && self.wave_budget.is_none())
            .unwrap_or(given))
    }
}
