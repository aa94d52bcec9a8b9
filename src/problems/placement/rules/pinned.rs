//! `pinned = true` on an item: it stays in its slot.

use anyhow::Result;
use index_vec::IndexVec;

use super::super::leeway::{Breach, Leeway, RuleModel};
use super::super::rule::{PlacementRule, WaveRule};
use super::super::site::{Site, Source};
use crate::input::{Field, Shape};
use crate::model::{Item, Pins, Row, Slot, Tracker, ones};
use crate::problems::placement::Pair;

pub const PINNED: Field = Field::optional(
    "pinned",
    Shape::Flag,
    "true if it must stay in its current slot",
);

/// The slot that each item is pinned to.
struct Pinned(IndexVec<Item, Option<Slot>>);

pub fn read(source: &Source) -> Result<Option<Box<dyn PlacementRule>>> {
    let site = source.site;
    let mut slots: IndexVec<Item, _> = vec![None; site.homes.len()].into();
    for (item, is_pinned) in site
        .homes
        .indices()
        .zip(source.items.flags(&PINNED, false)?)
    {
        slots[item] = site.homes[item].filter(|_| is_pinned);
        if is_pinned && slots[item].is_none() {
            source.context.warn_once(PINNED.name, || {
                let place = source.items.row(item.index()).place();
                format!(
                    "{place}: {} is pinned but has no slot today, so it may go anywhere",
                    site.item(item)
                )
            });
        }
    }
    Ok(if slots.iter().any(Option::is_some) {
        Some(Box::new(Pinned(slots)))
    } else {
        None
    })
}

impl Pinned {
    fn pairs(&self) -> impl Iterator<Item = Pair> {
        self.0
            .iter_enumerated()
            .filter_map(|(item, slot)| Some((item, (*slot)?)))
    }
}

impl PlacementRule for Pinned {
    fn name(&self) -> String {
        "`pinned`".to_owned()
    }

    fn breaches(&self, site: &Site, plan: &[Pair]) -> Vec<Breach> {
        let stays = site.stays(plan);
        let describe = |(item, slot)| {
            format!(
                "{} is pinned to {}, and leaves it",
                site.item(item),
                site.slot(slot)
            )
        };
        self.pairs()
            .filter(|&(item, _)| !stays[item])
            .map(describe)
            .map(Breach::plain)
            .collect()
    }

    fn add_rows(&self, site: &Site, model: &mut RuleModel) {
        model.program.rows.extend(
            self.pairs()
                .map(|(item, _)| Row::at_least(ones(site.staying(item)), 1)),
        );
    }

    fn in_waves(&self) -> Option<WaveRule<'_>> {
        Some(WaveRule::Pinned(&self.0))
    }

    fn tracker<'a>(&'a self, _: &'a Site, _: &'a Leeway) -> Box<dyn Tracker + 'a> {
        Box::new(Absentees {
            rule: self,
            count: self.pairs().count() as i64,
        })
    }

    fn obstacle(&self, site: &Site) -> Option<String> {
        let (item, slot) = self
            .pairs()
            .find(|&(item, slot)| !site.can_take(item, slot))?;
        Some(format!(
            "{} is pinned to {}, which cannot hold it",
            site.item(item),
            site.slot(slot)
        ))
    }

    fn pins(&self, site: &Site) -> Option<Pins> {
        let required = self
            .pairs()
            .map(|(item, _)| site.staying(item))
            .collect::<Option<_>>()?;
        Some(Pins {
            required,
            ..Pins::default()
        })
    }
}

struct Absentees<'a> {
    rule: &'a Pinned,
    count: i64,
}

impl Tracker for Absentees<'_> {
    fn put(&mut self, item: Item, slot: Slot, sign: i64) {
        self.count -= sign * i64::from(self.rule.0[item] == Some(slot));
    }

    fn value(&self) -> i64 {
        self.count
    }

    fn least(&self) -> i64 {
        0
    }
}
