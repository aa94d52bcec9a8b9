//! `match`: an item that has a label is in a slot with that value of it.

use anyhow::Result;
use index_vec::IndexVec;

use super::super::labels;
use super::super::leeway::{Breach, Leeway, RuleModel};
use super::super::rule::PlacementRule;
use super::super::site::{Site, Source};
use super::barring;
use crate::input::{Field, Record, Shape, Value};
use crate::model::text::quoted;
use crate::model::{Item, Names, Pins, Slot, Tracker};
use crate::problems::placement::Pair;

pub const LABEL: Field = Field::optional(
    "label",
    Shape::Id,
    "the label on which an item and its slot must agree",
);

struct Matching {
    label: String,
    values: Names,
    /// The values that will do for each item; none if any will.
    wanted: IndexVec<Item, Option<Vec<u32>>>,
    offered: IndexVec<Slot, Option<Vec<u32>>>,
}

pub fn read(rule: &Record, source: &Source) -> Result<Box<dyn PlacementRule>> {
    let name = rule.need(&LABEL)?;
    let label = name.id()?;
    let mut values = Names::default();
    let mut numbered = |cell: Value| -> Result<Vec<u32>> {
        Ok(labels::ids(cell)?
            .iter()
            .map(|id| values.insert(id).0)
            .collect())
    };
    let mut read = |rows, count: usize| -> Result<Vec<_>> {
        let cells = labels::cells(rows, label)
            .into_iter()
            .chain(std::iter::repeat(None))
            .take(count);
        cells
            .map(|cell| cell.map(&mut numbered).transpose())
            .collect()
    };
    let wanted = read(source.items, source.site.placements.items.len())?;
    let offered = read(source.slots, source.site.placements.slots.len())?;
    if wanted.iter().chain(&offered).all(Option::is_none) {
        return Err(labels::unknown(
            name,
            "item or slot",
            &[source.items, source.slots],
            source.context,
        ));
    }
    if wanted.iter().all(Option::is_none) {
        let warning = || {
            format!(
                "{}: no item has the label {}, so this rule asks nothing",
                name.place(),
                quoted(label)
            )
        };
        source.context.warn_once(&name.place(), warning);
    }
    Ok(Box::new(Matching {
        label: label.to_owned(),
        values,
        wanted: wanted.into(),
        offered: offered.into(),
    }))
}

impl Matching {
    /// `item "a" asks for the rack "x" or "y"`.
    fn wish(&self, site: &Site, item: Item) -> String {
        let values: Vec<_> = self.wanted[item]
            .iter()
            .flatten()
            .map(|&value| quoted(self.values.get(value)))
            .collect();
        let values = if values.is_empty() {
            "from an empty list".to_owned()
        } else {
            values.join(" or ")
        };
        format!("{} asks for the {} {values}", site.item(item), self.label)
    }
}

impl PlacementRule for Matching {
    fn name(&self) -> String {
        format!("the rule match on {}", quoted(&self.label))
    }

    fn breaches(&self, site: &Site, plan: &[Pair]) -> Vec<Breach> {
        let describe = |(item, slot): Pair| {
            format!("{}, and is in {}", self.wish(site, item), site.slot(slot))
        };
        barring::breaches(self, site, plan, describe)
    }

    fn add_rows(&self, site: &Site, model: &mut RuleModel) {
        barring::add_row(self, site, model);
    }

    fn tracker<'a>(&'a self, site: &'a Site, leeway: &'a Leeway) -> Box<dyn Tracker + 'a> {
        barring::tracker(self, site, leeway)
    }

    fn obstacle(&self, site: &Site) -> Option<String> {
        let item = barring::homeless(self, site).filter(|&item| self.wanted[item].is_some())?;
        Some(format!(
            "{}, and no such slot can take it",
            self.wish(site, item)
        ))
    }

    fn bars(&self, _: &Site, (item, slot): Pair) -> bool {
        self.wanted[item].as_ref().is_some_and(|wanted| {
            !self.offered[slot]
                .iter()
                .flatten()
                .any(|value| wanted.contains(value))
        })
    }

    fn pins(&self, site: &Site) -> Option<Pins> {
        barring::pins(self, site)
    }
}
