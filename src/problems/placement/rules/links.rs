//! What `apart` and `near` share: links between two items, each of which counts by the slots of its ends.
//!
//! A link with an end that has no slot is never broken.

use anyhow::Result;
use index_vec::{IndexVec, index_vec};

use super::super::leeway::{Account, Breach, Leeway, PENALTY};
use super::super::site::{Site, Source};
use crate::input::{Column, Field, Range, Record, Shape};
use crate::model::text::{counted, quoted};
use crate::model::{Buckets, Decimal, Item, Scale, Slot, Tracker};
use crate::problems::common::fields::{FROM, TO};
use crate::problems::placement::Pair;

const WEIGHT: Field = Field::optional(
    "weight",
    Shape::Number(Range::NotNegative),
    "what the link counts under a `penalty`",
);
pub const LINKS: Field = Field::optional(
    "links",
    Shape::Rows(&[FROM, TO, WEIGHT]),
    "a row for each two items that the rule is about, with from and to",
);

pub struct Links {
    pub ends: Vec<[Item; 2]>,
    /// Of the weights. Without a penalty, each is 1.
    pub scale: Scale,
    pub weights: Vec<i64>,
    /// Each item's links, with their other ends.
    of_item: Buckets<Item, (u32, Item)>,
}

pub fn account(link: usize) -> Account {
    (link, 0)
}

impl Links {
    pub fn read(rule: &Record, source: &Source) -> Result<Self> {
        let (rows, items) = (rule.rows(&LINKS)?, &source.site.placements.items);
        let [from, to] = [&FROM, &TO].map(|end| rows.references(end, "item", items.names()));
        let ends: Vec<_> = from?
            .into_iter()
            .zip(to?)
            .map(|(from, to)| [from, to].map(Item::from_raw))
            .collect();
        if let Some(row) = ends.iter().position(|[from, to]| from == to) {
            return Err(rows.row(row).fault(
                format!(
                    "this links item {} to itself",
                    quoted(items.get(ends[row][0]))
                ),
                "remove the row",
            ));
        }
        let weights = rows.column(&WEIGHT, Decimal::ONE)?;
        let Column { scale, units } = match rule.get(&PENALTY) {
            Some(_) => weights,
            None => Column {
                scale: Scale::default(),
                units: vec![1; ends.len()],
            },
        };
        let both_ways = ends
            .iter()
            .zip(0..)
            .flat_map(|(&[from, to], link)| [(from, (link, to)), (to, (link, from))]);
        Ok(Self {
            of_item: Buckets::new(items.len(), both_ways),
            ends,
            scale,
            weights: units,
        })
    }

    /// `the rule apart on 12 links`.
    pub fn name(&self, rule: &str) -> String {
        format!("the rule {rule} on {}", counted(self.ends.len(), "link"))
    }

    /// `count` says what a link counts between two slots, and `state` how its ends then are.
    pub fn breaches(
        &self,
        site: &Site,
        plan: &[Pair],
        count: impl Fn(usize, Slot, Slot) -> i64,
        state: impl Fn(Slot, Slot) -> String,
    ) -> Vec<Breach> {
        let mut slots: IndexVec<Item, _> = index_vec![None; site.homes.len()];
        plan.iter()
            .for_each(|&(item, slot)| slots[item] = Some(slot));
        let breach = |(link, ends): (usize, &[Item; 2])| {
            let (own, other) = slots[ends[0]].zip(slots[ends[1]])?;
            let size = Some(count(link, own, other)).filter(|&it| it > 0)?;
            let [from, to] = ends.map(|it| quoted(site.placements.items.get(it)));
            Some(Breach {
                account: account(link),
                size,
                words: format!("items {from} and {to} {}", state(own, other)),
            })
        };
        self.ends.iter().enumerate().filter_map(breach).collect()
    }

    /// `companions` are the items that can only move as one, with the slots that they may share.
    pub fn tracker<'a>(
        &'a self,
        leeway: &'a Leeway,
        count: impl Fn(usize, Slot, Slot) -> i64 + 'a,
        companions: Option<&'a dyn Companions>,
    ) -> Box<dyn Tracker + 'a> {
        let count = move |link, own, other| leeway.counted(account(link), count(link, own, other));
        Box::new(Strain {
            links: self,
            count,
            companions,
            slots: index_vec![None; self.of_item.key_count()],
            sum: 0,
        })
    }
}

pub trait Companions {
    fn of(&self, item: Item) -> &[Item];

    fn domain(&self, slot: Slot) -> &[Slot];
}

struct Strain<'a, F> {
    links: &'a Links,
    count: F,
    companions: Option<&'a dyn Companions>,
    slots: IndexVec<Item, Option<Slot>>,
    sum: i64,
}

impl<F: Fn(usize, Slot, Slot) -> i64> Strain<'_, F> {
    #[inline]
    fn of_item(&self, item: Item, slot: Slot) -> impl Iterator<Item = i64> {
        let links = self.links.of_item[item].iter();
        links.filter_map(move |&(link, other)| {
            Some((self.count)(link as usize, slot, self.slots[other]?))
        })
    }
}

impl<F: Fn(usize, Slot, Slot) -> i64> Tracker for Strain<'_, F> {
    /// An item that a faulty plan puts in several slots counts in the last.
    fn put(&mut self, item: Item, slot: Slot, sign: i64) {
        if let Some(left) = std::mem::replace(&mut self.slots[item], (sign > 0).then_some(slot)) {
            self.sum -= self.of_item(item, left).sum::<i64>();
        }
        if sign > 0 {
            self.sum += self.of_item(item, slot).sum::<i64>();
        }
    }

    fn value(&self) -> i64 {
        self.sum
    }

    fn least(&self) -> i64 {
        self.sum
    }

    fn blames(&self, item: Item, slot: Slot) -> bool {
        self.of_item(item, slot).any(|count| count > 0)
    }

    fn companions(&self, item: Item) -> &[Item] {
        self.companions.map_or(&[], |it| it.of(item))
    }

    fn domain(&self, slot: Slot) -> &[Slot] {
        self.companions.map_or(&[], |it| it.domain(slot))
    }
}
