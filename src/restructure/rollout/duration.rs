//! How long a wave takes, if each slot sends and receives at a given rate.

use rustc_hash::FxHashMap;

use crate::input::Fault;
use crate::instance::wording::Quantity;
use crate::instance::{Change, Instance, Transfer};
use crate::model::{Decimal, Unit};
use crate::problems::common::Sizing;

pub struct Pace<'a> {
    instance: &'a Instance,
    rate: Decimal,
    /// The resource whose sizes are copied; none if the cost is what is.
    sizing: Option<Sizing>,
}

impl<'a> Pace<'a> {
    /// What is copied is the size in bytes, or else the cost in bytes, or else the one size there is.
    pub fn new(instance: &'a Instance, rate: Decimal) -> Result<Self, Fault> {
        let refuse = |cause, remedy| Err(Fault::new("--rate", cause, remedy));
        let Some(capacities) = instance
            .problem
            .capacities()
            .filter(|_| super::places_on_machines(instance))
        else {
            return refuse("the changes of this instance take no time", "leave it out");
        };
        let sizings = capacities.sizings();
        let sizing = match sizings.iter().find(|it| it.unit == Unit::Bytes) {
            Some(sizing) => Some(sizing),
            None if Quantity::cost(instance).is_in_bytes() => None,
            None if capacities.names().is_empty() => sizings.first(),
            None => {
                return refuse(
                    "the instance has no sizes in bytes",
                    "import it with the sizes, or call a resource \"bytes\"",
                );
            }
        };
        Ok(Self {
            instance,
            rate,
            sizing: sizing.cloned(),
        })
    }

    /// That of the slot which sends or receives most, to a thousandth.
    pub fn seconds(&self, wave: &[Change]) -> Decimal {
        let elements = self.instance.elements();
        let placements = elements.placements().expect("it has sizes");
        let mut traffic = FxHashMap::<_, [f64; 2]>::default();
        for change in wave {
            let [from, to] = change.slots();
            let sender = match change.transfer {
                Transfer::Direct => from,
                Transfer::Copy { sender, .. } => sender.map(|it| placements.slots.get(it)),
                Transfer::Nothing => continue,
            };
            let Some((item, slot)) = change
                .added
                .and_then(|it| elements.find(it))
                .map(|it| placements.pair(it))
            else {
                continue;
            };
            let amount = match &self.sizing {
                Some(sizing) => sizing.scale.decimal(sizing.size(placements, item, slot)),
                None => change.cost.numbers()[0],
            };
            for (way, slot) in [sender, to]
                .into_iter()
                .enumerate()
                .filter(|it| it.1.is_some())
            {
                traffic.entry(slot).or_default()[way] += amount.to_f64();
            }
        }
        let most = traffic.into_values().flatten().fold(0.0, f64::max);
        Decimal::rounded(most / self.rate.to_f64(), 3)
    }
}
