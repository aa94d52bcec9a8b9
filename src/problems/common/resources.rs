//! Sizes and capacities, of one resource or of several named ones.

use anyhow::Result;

use super::Sizing;
use crate::input::{Aspect, Context};
use crate::model::text::quoted;
use crate::model::{Decimal, Element, Objective, Rule, Solution, Unit};
use crate::problems::placement::Bands;

/// What a problem holds for each resource. There is always a first.
#[derive(Clone)]
pub struct PerResource<T> {
    /// None if the sizes are plain numbers.
    pub names: Vec<String>,
    pub each: Vec<T>,
}

impl<T> PerResource<T> {
    /// `read` reads every column whose numbers may be tables by resource, and is run once for each.
    pub fn read(context: &Context, mut read: impl FnMut() -> Result<T>) -> Result<Self> {
        // The names are learnt by reading.
        if context.names(Aspect::Resource).is_empty() {
            let only = read()?;
            if context.names(Aspect::Resource).is_empty() {
                return Ok(Self {
                    names: Vec::new(),
                    each: vec![only],
                });
            }
        }
        let names = context.names(Aspect::Resource);
        let mut each = Vec::new();
        for name in &names {
            context.choose(Aspect::Resource, Some(name));
            each.push(read()?);
        }
        Ok(Self { names, each })
    }

    pub fn first(&self) -> &T {
        &self.each[0]
    }
}

/// The value over several resources.
#[derive(Clone)]
pub enum Overall {
    Worst,
    Sum,
    /// A sum that is rounded only once, and so is an objective of its own.
    Joint(Objective),
}

/// The capacities of a problem. Resources go by their position.
pub trait Capacities: Sync {
    /// None if there is one resource, and it has no name.
    fn names(&self) -> &[String];

    /// What a solution uses of each capacity.
    fn gauges(&self, resource: usize, solution: &Solution) -> Vec<Gauge<'_>>;

    /// The capacities as limits.
    fn rules(&self, resource: usize) -> Vec<Rule>;

    /// Whether a pair's size alone is too much for its slot, so that deleting it is no choice.
    fn rules_out(&self, _pair: Element) -> bool {
        false
    }

    /// If the value is measured in the resource, as a peak load is: the objective in each.
    fn objectives(&self) -> &[Objective] {
        &[]
    }

    /// How those count together, unless `combine` says otherwise.
    fn overall(&self) -> &Overall {
        &Overall::Worst
    }

    /// Under the objective "balance".
    fn bands(&self) -> Option<&Bands> {
        None
    }

    /// Those that every solution must keep to.
    fn required_bands(&self) -> Option<&Bands> {
        None
    }

    /// Every resource, where items go to slots.
    fn sizings(&self) -> Vec<Sizing> {
        Vec::new()
    }

    fn count(&self) -> usize {
        self.names().len().max(1)
    }

    /// What a message about one of several resources starts with.
    fn in_resource(&self, resource: usize) -> String {
        let name = self.names().get(resource);
        name.map(|name| format!("in {name}, ")).unwrap_or_default()
    }

    /// Every capacity that a solution exceeds, in words.
    fn overloads(&self, solution: &Solution) -> Vec<String> {
        let mut overloads = Vec::new();
        for resource in 0..self.count() {
            let gauges = self.gauges(resource, solution);
            overloads.extend(
                gauges
                    .iter()
                    .filter_map(|it| it.overload(self.names().get(resource))),
            );
        }
        overloads
    }
}

/// How a message about the one capacity starts. A caption may take its place.
pub const THE_WEIGHT: &str = "the weight ";

pub struct Gauge<'a> {
    /// The slot; none for the one capacity of the whole.
    pub slot: Option<&'a str>,
    pub used: Decimal,
    pub capacity: Option<Decimal>,
    pub unit: Unit,
}

impl Gauge<'_> {
    /// The broken rule, if it holds too much of the resource of this name.
    pub fn overload(&self, resource: Option<&String>) -> Option<String> {
        let used = self.used;
        let capacity = self.capacity.filter(|&capacity| used > capacity)?;
        let [used, capacity, excess] =
            [used, capacity, used - capacity].map(|it| self.unit.show(it));
        Some(match (self.slot, resource) {
            (Some(slot), _) => {
                let prefix = resource
                    .map(|name| format!("in {name}, "))
                    .unwrap_or_default();
                format!(
                    "{prefix}slot {} holds {used}, which exceeds its capacity {capacity} by {excess}",
                    quoted(slot)
                )
            }
            (None, Some(name)) => {
                format!("{name} comes to {used}, which exceeds the capacity {capacity} by {excess}")
            }
            (None, None) => {
                format!("{THE_WEIGHT}{used} exceeds the capacity {capacity} by {excess}")
            }
        })
    }
}
