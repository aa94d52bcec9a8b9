//! Several objectives, and how `combine` makes one aim of them.

use anyhow::Result;

use super::Instance;
use super::views::{Views, position};
use crate::input::{Aspect, Column, Context, Field, Kind, Range, Shape, Value};
use crate::model::text::{listed, quoted};
use crate::model::{Decimal, Element, Form, Measured, Objective, Role, Scale, Terms, indices};
use crate::problems::Problem;
use crate::problems::common::Overall;
use crate::problems::placement::penalised;

pub const COMBINE: Field = Field::optional(
    "combine",
    Shape::Combine,
    "how several objectives count: a list by priority, a table of weights, or \"worst\"",
);

/// Several named objectives, and what is minimised.
pub struct Objectives {
    pub names: Vec<String>,
    pub each: Vec<Objective>,
    pub combination: Combination,
}

pub enum Combination {
    /// Indices into the objectives.
    Priority(Vec<usize>),
    Single(Objective),
    /// Only the Pareto set can be asked for.
    Open,
}

impl Views<'_, '_> {
    /// None if the problem's own objective is all there is.
    pub fn objectives(&self, problem: &dyn Problem) -> Result<Option<Objectives>> {
        let mut names = self.names(Aspect::Objective).to_vec();
        let combine = self.record.get(&COMBINE);
        let mut each = Vec::new();
        for index in 0..names.len() {
            each.push(
                self.view_like(problem, Aspect::Objective, index)?
                    .0
                    .objective()
                    .clone(),
            );
        }
        // Under several resources each has its own value, and by default the worst counts, or the
        // sum.
        let peaks = problem
            .capacities()
            .filter(|capacities| capacities.objectives().len() > 1);

        if let Some(capacities) = peaks {
            names = capacities.names().to_vec();
            each = capacities.objectives().to_vec();
        }
        let in_role =
            |(index, objective): (usize, Objective)| objective.in_role(Role::Objective(index));
        let each: Vec<_> = each.into_iter().enumerate().map(in_role).collect();
        let combination = match combine {
            Some(combine) if names.is_empty() => {
                return Err(combine.fault(
                    "there is only one objective to combine",
                    "give values as tables, as in { a = 1, b = 2 }",
                ));
            }
            Some(combine) => self.combination(combine, &names, &each)?,
            None if names.is_empty() => return Ok(None),
            None => match peaks.map(|it| it.overall()) {
                Some(Overall::Sum) => {
                    let parts: Vec<_> = each
                        .iter()
                        .map(|objective| (objective, Decimal::ONE))
                        .collect();
                    Combination::Single(sum_of_measures(&parts, self.record.at)?)
                }
                Some(Overall::Joint(joint)) => {
                    Combination::Single(joint.clone().in_role(Role::Combined))
                }
                Some(Overall::Worst) => {
                    Combination::Single(worst(&each, self.record.at, self.record.context))
                }
                None if names.len() == 1 => Combination::Priority(vec![0]),
                None => Combination::Open,
            },
        };
        Ok(Some(Objectives {
            names,
            each,
            combination,
        }))
    }

    fn combination(
        &self,
        combine: Value,
        names: &[String],
        each: &[Objective],
    ) -> Result<Combination> {
        if !combine.is_container() {
            combine.word(&["worst"])?;
            return Ok(Combination::Single(worst(
                each,
                combine,
                self.record.context,
            )));
        }
        let mut order = Vec::new();
        for entry in combine.children() {
            let index = position(
                entry,
                if combine.kind() == Kind::List {
                    entry.id()?
                } else {
                    entry.key()
                },
                names,
                "objective",
            )?;
            if order.contains(&index) {
                return Err(entry.fault(
                    format!("{} is named twice", quoted(&names[index])),
                    "name it once",
                ));
            }
            order.push(index);
        }
        if order.is_empty() {
            return Err(combine.fault(
                "this names no objective",
                format!(
                    "choose from {}",
                    listed(names.iter().map(|name| quoted(name)))
                ),
            ));
        }
        if combine.kind() == Kind::List {
            return Ok(Combination::Priority(order));
        }
        let ordered: Vec<_> = order.iter().map(|&index| &each[index]).collect();
        self.weighted_sum(combine, &ordered)
            .map(Combination::Single)
    }

    /// `each` stands in the order of the weights.
    fn weighted_sum(&self, combine: Value, each: &[&Objective]) -> Result<Objective> {
        if each[0].loss.as_measured().is_some() {
            let weight =
                |entry: Value| entry.number(COMBINE.name, Range::NotNegative, self.record.context);
            let weights: Vec<_> = combine.children().map(weight).collect::<Result<_>>()?;
            return sum_of_measures(
                &each.iter().copied().zip(weights).collect::<Vec<_>>(),
                combine,
            );
        }
        if !each[0].loss.is_linear() {
            return Err(combine.fault(
                "peak loads cannot be combined by weights",
                "weigh them through `scale`, or use a list or \"worst\"",
            ));
        }
        let mut sums = std::collections::BTreeMap::<Element, Decimal>::new();
        for (entry, objective) in combine.children().zip(each) {
            let weight = entry.number(COMBINE.name, Range::NotNegative, self.record.context)?;
            for (variable, loss) in objective.loss.entries() {
                let sum = sums.entry(variable).or_default();
                *sum = *sum + objective.scale.decimal(loss).times(weight);
            }
        }
        let column = Column::new(
            &sums.values().copied().collect::<Vec<_>>(),
            COMBINE.name,
            combine,
            self.record.context,
        )?;
        let sparse = Form::sparse(each[0].loss.len(), sums.into_keys().zip(column.units));
        let dense = || {
            Form::new(
                0,
                indices(sparse.len())
                    .map(|variable| sparse.coefficient(variable))
                    .collect(),
            )
        };
        let loss = if each[0].loss.is_sparse() {
            sparse.clone()
        } else {
            dense()
        };
        Ok(Objective {
            sense: each[0].sense,
            scale: column.scale,
            loss,
        }
        .in_role(Role::Combined))
    }
}

impl Instance {
    /// None if no rule has one. `rules` is their place in the file.
    pub(super) fn first_aim_with_penalties(&self, rules: Value) -> Result<Option<Objective>> {
        if self.soft_rules.is_empty() {
            return Ok(None);
        }
        if self.is_open() {
            return Err(rules.fault("a `penalty` counts against the value, and there are several objectives without `combine`", "add `combine`"));
        }
        let too_fine = || {
            rules.fault(
                "with these penalties, the value has more digits than can be held",
                "use smaller or rounder penalties",
            )
        };
        penalised(self.aims_without_penalties()[0], &self.soft_rules)
            .map(Some)
            .ok_or_else(too_fine)
    }
}

/// The measures times their weights, in a unit in which that is exact.
fn sum_of_measures(parts: &[(&Objective, Decimal)], at: Value) -> Result<Objective> {
    let places_of = |&(objective, weight): &(&Objective, Decimal)| {
        objective.scale.places() + Scale::exact_for(&[weight]).places()
    };
    let places = parts.iter().map(places_of).max().unwrap_or(0);
    let highest: f64 = parts
        .iter()
        .map(|(objective, weight)| {
            objective.value(objective.loss.ceiling() + 1).to_f64() * weight.to_f64()
        })
        .sum();
    if Scale::finest_for(highest).is_none_or(|finest| finest.places() < places) {
        return Err(at.fault(
            "the sum over the resources has more digits than can be held",
            "use rounder weights or more alike units, or combine = \"worst\"",
        ));
    }
    let weighted = |(objective, weight): &(&Objective, Decimal)| {
        let factor = Scale::of_places(places - objective.scale.places()).floor(*weight);
        Some(objective.loss.as_measured()?.times(factor))
    };
    let sum = Measured::sum(parts.iter().filter_map(weighted).collect());
    Ok(Objective::minimising(
        Scale::of_places(places),
        Form::of_terms(0, Terms::Measured(sum)),
    )
    .in_role(Role::Combined))
}

/// The highest of the losses, in the finest unit that holds them all.
fn worst(each: &[Objective], at: Value, context: &Context) -> Objective {
    let finest = each
        .iter()
        .map(|objective| objective.scale.places())
        .max()
        .unwrap_or(0);
    let fits = |places: &u32| {
        each.iter().all(|Objective { loss, scale, .. }| {
            let factor = 10_i64.pow(places.saturating_sub(scale.places()));
            factor == 1
                || (loss.ceiling() - loss.floor())
                    .checked_mul(factor)
                    .is_some_and(|range| range <= Scale::MAX_SUM)
        })
    };
    let places = (0..=finest).rev().find(fits).unwrap_or(0);
    // A peak is a quotient, and is rounded as such wherever it stands.
    if places < finest && each[0].loss.is_linear() {
        context.warn_once(COMBINE.name, || {
            let place = at.place();
            format!(
                "{place}: the objectives are compared at {places} decimal places, the most that their sums can hold"
            )
        });
    }
    let in_common_unit =
        |Objective { loss, scale, .. }: &Objective| match places.checked_sub(scale.places()) {
            Some(more) => loss.times(10_i64.pow(more)),
            None => loss.divided(10_i64.pow(scale.places() - places)),
        };
    let loss = Form::of_terms(0, Terms::Worst(each.iter().map(in_common_unit).collect()));
    Objective {
        sense: each[0].sense,
        scale: Scale::of_places(places),
        loss,
    }
    .in_role(Role::Combined)
}
