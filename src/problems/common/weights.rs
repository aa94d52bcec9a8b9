//! The weights of items under one capacity, as knapsack and multiple choice share them.

use anyhow::Result;

use super::{Capacities, Gauge, PerResource};
use crate::input::{Aspect, Field, Range, Record, Shape, Table};
use crate::model::{Decimal, Form, Limit, Role, Rule, Scale, Solution, Unit};

pub const WEIGHT: Field = Field::required(
    "weight",
    Shape::Number(Range::NotNegative),
    "what it uses of the capacity",
)
.of(Aspect::Resource);
pub const CAPACITY: Field = Field::required(
    "capacity",
    Shape::Limit,
    "the most that the weights may add up to",
)
.of(Aspect::Resource);

pub type Weights = PerResource<Weight>;

/// One resource.
#[derive(Clone)]
pub struct Weight {
    pub sum: Form,
    scale: Scale,
    unit: Unit,
    capacity: Option<Decimal>,
}

pub fn read(instance: &Record, items: &Table) -> Result<Weights> {
    let capacity = instance.limits_or_sheet(&CAPACITY)?;
    let mut weights = PerResource::read(instance.context, || {
        let column = items.column(&WEIGHT, Decimal::ZERO)?;
        Ok(Weight {
            sum: Form::new(0, column.units),
            scale: column.scale,
            unit: instance.context.unit_of_sizes(),
            capacity: capacity.map_or(Ok(None), |it| it.limit(&CAPACITY, instance.context))?,
        })
    })?;
    let with_role = |(resource, weight): (usize, Weight)| Weight {
        sum: weight.sum.in_role(Role::Capacity {
            resource,
            slot: None,
        }),
        ..weight
    };
    weights.each = weights
        .each
        .into_iter()
        .enumerate()
        .map(with_role)
        .collect();
    Ok(weights)
}

impl Weight {
    pub fn limit(&self) -> Option<Limit<'_>> {
        self.capacity.map(|capacity| Limit {
            form: &self.sum,
            max: self.scale.floor(capacity),
        })
    }

    /// None if there is no capacity.
    pub fn gauge(&self, solution: &Solution) -> Option<Gauge<'static>> {
        let capacity = Some(self.capacity?);
        Some(Gauge {
            slot: None,
            used: self.scale.decimal(self.sum.of(solution)),
            capacity,
            unit: self.unit,
        })
    }
}

impl Weights {
    pub fn widen(&mut self, widen: super::Widen) {
        for (resource, weight) in self.each.iter_mut().enumerate() {
            weight.capacity = weight.capacity.and_then(|most| widen(resource, most));
        }
    }
}

impl Capacities for Weights {
    fn names(&self) -> &[String] {
        &self.names
    }

    fn gauges(&self, resource: usize, solution: &Solution) -> Vec<Gauge<'_>> {
        self.each[resource].gauge(solution).into_iter().collect()
    }

    fn rules(&self, resource: usize) -> Vec<Rule> {
        let limit = self.each[resource].limit();
        limit
            .map(|Limit { form, max }| Rule {
                form: form.clone(),
                max,
            })
            .into_iter()
            .collect()
    }
}
