//! The net value as one linear function, for an export and as a short cut.

use std::sync::Arc;

use super::super::planner::{Criterion, Planner, Region};
use super::Net;
use crate::instance::{Instance, Price};
use crate::model::{
    Decimal, Form, Formula, Measured, PairSum, Program, Role, Row, Scale, Solution, Terms, indices,
};
use crate::solvers::{Answer, Quantity};

/// Whole numbers in which the net value is exact.
pub struct NetUnits {
    pub quantity: Quantity,
    per_loss: i64,
    /// For each kind of cost that has a price.
    charges: Vec<Charge>,
}

/// `rate × max(0, per_cost × cost − allowance)`.
struct Charge {
    kind: usize,
    per_cost: i64,
    allowance: i64,
    rate: i64,
}

impl NetUnits {
    /// None if that takes too many digits.
    pub fn new(instance: &Instance, price: &Price) -> Option<Self> {
        let aim = instance.aims()[0];
        let places_of = |number: Decimal| Scale::exact_for(&[number]).places();
        let kinds = || (0..price.rates.len()).filter(|&kind| price.rates[kind] > Decimal::ZERO);
        let cost_places = |kind: usize| {
            instance.costs[kind]
                .scale
                .places()
                .max(places_of(price.allowances[kind]))
        };
        let places = kinds()
            .map(|kind| cost_places(kind) + places_of(price.rates[kind]))
            .fold(aim.scale.places(), u32::max);
        if places > Decimal::PLACES {
            return None;
        }
        let charge = |kind: usize| Charge {
            kind,
            per_cost: 10_i64.pow(cost_places(kind) - instance.costs[kind].scale.places()),
            allowance: Scale::of_places(cost_places(kind)).floor(price.allowances[kind]),
            rate: Scale::of_places(places - cost_places(kind)).floor(price.rates[kind]),
        };
        let units = Self {
            quantity: Quantity {
                name: "net value",
                sense: aim.sense,
                scale: Scale::of_places(places),
            },
            per_loss: 10_i64.pow(places - aim.scale.places()),
            charges: kinds().map(charge).collect(),
        };
        let size = |form: &Form| {
            (form.ceiling() - form.floor()) as f64 + form.constant().abs() as f64 + 1.0
        };
        let most = |it: &Charge| {
            it.rate as f64
                * (it.per_cost as f64 * size(&instance.costs[it.kind].loss) + it.allowance as f64)
        };
        let total =
            units.per_loss as f64 * size(&aim.loss) + units.charges.iter().map(most).sum::<f64>();
        (total < Scale::MAX_SUM as f64).then_some(units)
    }

    /// The terms and the constant to minimise, with a column for each cost past its allowance.
    pub fn minimised(&self, instance: &Instance, program: &mut Program) -> (Vec<(u32, i64)>, i64) {
        let (terms, constant) = program.minimised(&instance.aims()[0].loss);
        let mut terms: Vec<_> = terms
            .into_iter()
            .map(|(column, value)| (column, value * self.per_loss))
            .collect();
        for charge in &self.charges {
            let cost = instance.costs[charge.kind].loss.times(charge.per_cost);
            let past = program.add_column(cost.ceiling(), true);
            let entries = cost
                .entries()
                .into_iter()
                .map(|(variable, value)| (variable.column(), value));
            program.rows.push(Row::at_most(
                entries.chain([(past, -1)]),
                charge.allowance - cost.constant(),
            ));
            terms.push((past, charge.rate));
        }
        (terms, constant * self.per_loss)
    }

    /// The net loss if what is left of an allowance were paid out, which is never more than the
    /// true one.
    fn refunding(&self, instance: &Instance) -> Option<Form> {
        let loss = &instance.aims()[0].loss;
        if let Some(measured) = loss.as_measured() {
            return self.with_excess(instance, measured);
        }
        let mut parts = vec![(loss, self.per_loss)];
        parts.extend(
            self.charges
                .iter()
                .map(|it| (&instance.costs[it.kind].loss, it.rate * it.per_cost)),
        );
        let is_listed = parts
            .iter()
            .all(|(form, _)| matches!(form.terms(), Terms::Dense(_)));
        // Of the searches for values that are not listed, only that for placements takes any such form.
        let is_of_distances =
            matches!(loss.terms(), Terms::Formula(_)) && instance.problem.capacities().is_some();
        (is_listed || is_of_distances).then_some(())?;
        let sum = |of: &dyn Fn(&Form) -> i64| {
            parts
                .iter()
                .map(|(form, factor)| factor * of(form))
                .sum::<i64>()
        };
        let refund: i64 = self.charges.iter().map(|it| it.rate * it.allowance).sum();
        if is_of_distances {
            let own: Vec<_> = parts
                .iter()
                .map(|&(form, factor)| (form.clone(), factor))
                .collect();
            let formula = Formula {
                variables: loss.len(),
                coefficient: Arc::new(move |variable| {
                    own.iter()
                        .map(|(form, factor)| factor * form.coefficient(variable))
                        .sum()
                }),
                least: sum(&Form::floor) - sum(&Form::constant),
                most: sum(&Form::ceiling) - sum(&Form::constant),
            };
            return Some(
                Form::of_terms(sum(&Form::constant) - refund, Terms::Formula(formula))
                    .in_role(Role::Net),
            );
        }
        let coefficients = indices(loss.len())
            .map(|variable| sum(&|form| form.coefficient(variable)))
            .collect();
        Some(Form::new(sum(&Form::constant) - refund, coefficients).in_role(Role::Net))
    }

    /// The net loss of a sum of excesses, where there is no allowance.
    fn with_excess(&self, instance: &Instance, excess: &Measured) -> Option<Form> {
        // A deviation has no linear model, and is better served by the bounds of a budget.
        if excess.measure.model_size().is_none() || self.charges.iter().any(|it| it.allowance > 0) {
            return None;
        }
        let placements = instance
            .elements()
            .placements()
            .filter(|it| it.is_implicit() && !it.has_slot_costs())?;
        let charged = |charge: &Charge| {
            let form = instance.costs[charge.kind].loss.clone();
            let cost = PairSum {
                form,
                items: placements.items.len(),
                slots: placements.slots.len(),
            };
            Measured::new(Arc::new(cost)).times(charge.rate * charge.per_cost)
        };
        let parts = [excess.times(self.per_loss)]
            .into_iter()
            .chain(self.charges.iter().map(charged));
        Some(Form::of_terms(0, Terms::Measured(Measured::sum(parts.collect()))).in_role(Role::Net))
    }
}

impl Planner<'_> {
    /// One question settles it if the value is linear or an excess, and the best solution uses up
    /// every allowance.
    pub(super) fn best_linear_net(
        &self,
        price: &Price,
        region: &Region,
        starts: &[&Solution],
    ) -> Option<Net> {
        /// With an allowance the question may be in vain, so half of the time is kept.
        const SHARE_IF_IN_VAIN: f64 = 0.5;
        let instance = self.instance;
        let units = NetUnits::new(instance, price)?;
        let form = units.refunding(instance)?;
        let mut criteria = [self.values(), self.costs()].concat();
        criteria[0] = Criterion {
            form: &form,
            quantity: units.quantity,
            good_enough: None,
        };
        let has_allowance = units.charges.iter().any(|charge| charge.allowance > 0);
        let planner = self.for_share(if has_allowance { SHARE_IF_IN_VAIN } else { 1.0 });
        let Answer::Found {
            solution,
            bound,
            settled,
            ..
        } = planner.minimise_in_order(&criteria, region, starts)
        else {
            return None;
        };
        let is_used_up =
            |it: &Charge| instance.costs[it.kind].of(&solution) >= price.allowances[it.kind];
        let bound = units.quantity.decimal(bound);
        units.charges.iter().all(is_used_up).then_some(Net {
            solution: Some(solution),
            is_proven: settled,
            bound,
        })
    }
}
