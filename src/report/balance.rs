//! Under the objective "balance": each slot's loads against its bands, in words, as a grid and as JSON.

use serde::Serialize;

use super::layout::Grid;
use super::percent;
use crate::instance::Instance;
use crate::instance::wording::{Quantity, for_the_eye};
use crate::model::text::{counted, joined, quoted};
use crate::model::{Decimal, Slot, Solution, bytes};
use crate::problems::placement::Bands;

/// So many slots are always shown.
const MOST_ESSENTIAL: usize = 40;
/// A cost further above its bound may well fall in a longer search.
const NEAR_THE_BOUND: f64 = 0.1;

#[derive(Serialize)]
pub struct Load<'a> {
    slot: &'a str,
    resource: Option<&'a str>,
    before: Decimal,
    after: Decimal,
    low: Decimal,
    high: Decimal,
}

impl Load<'_> {
    fn is_outside(&self, load: Decimal) -> bool {
        load < self.low || load > self.high
    }
}

pub struct Balance<'a> {
    instance: &'a Instance,
    bands: &'a Bands,
    solution: &'a Solution,
    /// For each slot, one for each resource.
    loads: Vec<Vec<Load<'a>>>,
}

impl<'a> Balance<'a> {
    /// None under any other objective.
    pub fn of(instance: &'a Instance, solution: &'a Solution) -> Option<Self> {
        let bands = instance.bands()?;
        let sizings = instance.problem.capacities()?.sizings();
        let [before, after] = [&instance.current, solution].map(|it| instance.gauges(it));
        let mut surplus = vec![vec![Decimal::ZERO; sizings.len()]; bands.pools.of_slot.len()];
        for copy in instance.copies().iter().flat_map(|it| &it.surplus) {
            surplus[copy.slot.index()]
                .iter_mut()
                .zip(&copy.sizes)
                .for_each(|(sum, &size)| *sum = *sum + size);
        }
        let load = |slot: Slot, resource: usize| {
            let ((name, gauges), band) = (&before[resource], &bands.each[resource]);
            let [low, high] =
                [&band.lows, &band.highs].map(|it| sizings[resource].scale.decimal(it[slot]));
            let gauge = &gauges[slot.index()];
            Load {
                slot: gauge.slot.unwrap_or_default(),
                resource: *name,
                before: gauge.used + surplus[slot.index()][resource],
                after: after[resource].1[slot.index()].used,
                low,
                high,
            }
        };
        let of_slot = |slot| {
            (0..sizings.len())
                .map(|resource| load(slot, resource))
                .collect()
        };
        Some(Self {
            instance,
            bands,
            solution,
            loads: bands.pools.of_slot.indices().map(of_slot).collect(),
        })
    }

    pub fn into_loads(self) -> Vec<Load<'a>> {
        self.loads.into_iter().flatten().collect()
    }

    fn noun(&self) -> &str {
        self.instance.captions.slot.as_deref().unwrap_or("slot")
    }

    fn is_outside(loads: &[Load]) -> bool {
        loads.iter().any(|it| it.is_outside(it.after))
    }

    /// With no penalties to weigh against it, that is all that was asked for.
    pub fn is_reached(&self) -> bool {
        !self.loads.iter().any(|it| Self::is_outside(it)) && self.instance.soft_rules.is_empty()
    }

    /// `within 5% of its share of bytes and replicas`.
    fn within(&self) -> String {
        let tolerances: Vec<_> = self
            .bands
            .each
            .iter()
            .map(|it| for_the_eye(it.tolerance.times(Decimal::whole(100))) + "%")
            .collect();
        let names: Vec<_> = self.loads[0]
            .iter()
            .filter_map(|it| Some(it.resource?.to_owned()))
            .collect();
        let are_alike = tolerances.iter().all(|it| *it == tolerances[0]);
        let of = if names.is_empty() {
            String::new()
        } else {
            format!(" of {}", joined(&names))
        };
        format!(
            "within {} of its share{of}",
            joined(&tolerances[..if are_alike { 1 } else { tolerances.len() }])
        )
    }

    /// A sentence on where the solution leaves the slots.
    pub fn outcome(&self) -> String {
        let instance = self.instance;
        let outside: Vec<_> = self
            .loads
            .iter()
            .filter(|it| Self::is_outside(it))
            .collect();
        let then = if *self.solution == instance.current {
            ""
        } else {
            " then"
        };
        let is_emptied = |loads: &&Vec<Load>| {
            loads
                .iter()
                .all(|it| it.high.max(it.after) == Decimal::ZERO)
                && loads.iter().any(|it| it.before > Decimal::ZERO)
        };
        let drained = self.loads.iter().filter(is_emptied).count();
        let (other, emptied) = match drained {
            0 => ("", String::new()),
            count => (
                "other ",
                format!("That empties {}. ", counted(count, self.noun())),
            ),
        };
        if outside.is_empty() {
            return format!(
                "{emptied}Every {other}{} is{then} {}.",
                self.noun(),
                self.within()
            );
        }
        let resources = (0..self.bands.each.len())
            .filter(|&at| outside.iter().any(|it| it[at].is_outside(it[at].after)));
        let names: Vec<_> = resources
            .filter_map(|at| Some(outside[0][at].resource?.to_owned()))
            .collect();
        let value = Quantity::value(instance);
        let [before, after] = [&instance.current, self.solution].map(|it| instance.value(it));
        format!(
            "{emptied}{} of {} {}{then} outside the band{}, and the {} {}.",
            outside.len(),
            counted(
                self.loads.len() - drained,
                &format!("{other}{}", self.noun())
            ),
            if outside.len() == 1 { "is" } else { "are" },
            if names.is_empty() {
                String::new()
            } else {
                format!(" in {}", joined(&names))
            },
            value.name(),
            if before == after {
                format!("is {}", value.figure(&after))
            } else {
                format!("goes {}", value.change(&before, &after))
            }
        )
    }

    /// How near a balanced plan that is not proven cheapest is to the bound on its cost.
    pub fn cost_remark(&self, bound: Option<Decimal>, stopped_because: &str) -> Option<String> {
        let bound = bound.filter(|_| self.is_reached())?;
        let cost = Quantity::cost(self.instance);
        let what = if cost.is_in_bytes() {
            "copying"
        } else {
            "cost"
        };
        let above = (self.instance.first_cost(self.solution) - bound).to_f64()
            / bound.to_f64().max(f64::MIN_POSITIVE);
        let least = cost.amount(bound);
        let within = percent((above * 100.0).ceil() / 100.0);
        Some(match above {
            0.0 => format!("That is the least {what} of any balanced plan."),
            ..=NEAR_THE_BOUND => format!(
                "That is within {within} of the least {what}: no balanced plan takes less than {least}."
            ),
            ..1.0 => format!(
                "That is within {within} of the least {what}. No balanced plan takes less than {least}, and {stopped_because}."
            ),
            _ => format!("It is not proven to be the least {what}: {stopped_because}."),
        })
    }

    /// What else to try, where some slots stay outside.
    pub fn advice(&self) -> Option<String> {
        let capacities = self.instance.problem.capacities()?;
        let placements = self.instance.elements().placements()?;
        capacities
            .sizings()
            .iter()
            .zip(&self.bands.each)
            .enumerate()
            .find_map(|(resource, (sizing, band))| {
                let size = |item| sizing.size(placements, item, Slot::new(0));
                let item = placements.items.indices().max_by_key(|&it| size(it))?;
                (size(item) > *band.highs.iter().max()?).then(|| {
                    let quantity =
                        Quantity::size(self.instance).part(self.loads[0][resource].resource);
                    format!(
                        "No plan is balanced, since {} alone ({}) is more than a {}'s share.",
                        quoted(placements.items.get(item)),
                        quantity.number(sizing.scale.decimal(size(item))),
                        self.noun()
                    )
                })
            })
    }

    /// A row for each slot, under a row with the bands that it shares with its like.
    pub fn grid(&self) -> Grid {
        let size = Quantity::size(self.instance);
        let headings = self.loads[0]
            .iter()
            .map(|it| it.resource.unwrap_or(size.name()));
        let mut grid = Grid::new([self.noun()].into_iter().chain(headings), 1);
        let bands_of =
            |loads: &[Load]| loads.iter().map(|it| (it.low, it.high)).collect::<Vec<_>>();
        let mut slots: Vec<_> = self.bands.pools.of_slot.iter().zip(&self.loads).collect();
        let is_long = slots.len() > MOST_ESSENTIAL;
        let is_quiet = |loads: &[Load]| {
            [
                !Self::is_outside(loads),
                loads.iter().all(|it| !it.is_outside(it.before)),
            ]
            .map(|it| it && is_long)
        };
        slots.sort_by_cached_key(|(pool, loads)| {
            (is_quiet(loads), **pool, std::cmp::Reverse(bands_of(loads)))
        });
        let mut last = None;
        for (position, (&pool, loads)) in slots.into_iter().enumerate() {
            let shown = |load: &Load, figures: [Decimal; 2], between: &str| match size
                .part(load.resource)
                .is_in_bytes()
            {
                true => {
                    let (figures, unit) = bytes::side_by_side(figures);
                    format!("{} {unit}", figures.join(between))
                }
                false => figures.map(for_the_eye).join(between),
            };
            if last.replace((pool, bands_of(loads))) != Some((pool, bands_of(loads))) {
                let pools = &self.bands.pools;
                let name = if pools.are_several() {
                    format!("(band, {})", pools.ids.get(pool))
                } else {
                    "(band)".to_owned()
                };
                let band = |it: &Load| shown(it, [it.low, it.high], " to ") + " ";
                grid.rows
                    .push([name].into_iter().chain(loads.iter().map(band)).collect());
            }
            let cell = |it: &Load| {
                shown(it, [it.before, it.after], " → ")
                    + if it.is_outside(it.after) { "!" } else { " " }
            };
            grid.rows.push(
                [loads[0].slot.to_owned()]
                    .into_iter()
                    .chain(loads.iter().map(cell))
                    .collect(),
            );
            if position
                < if is_long {
                    MOST_ESSENTIAL / 2
                } else {
                    MOST_ESSENTIAL
                }
            {
                grid.essential_rows = grid.rows.len();
            }
        }
        grid
    }

    pub fn heading(&self) -> &'static str {
        match self.loads.iter().any(|it| Self::is_outside(it)) {
            true => "Loads, before and after (! is outside the band)",
            false => "Loads, before and after",
        }
    }
}
