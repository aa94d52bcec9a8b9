//! `near`: linked items are in one domain. Under a penalty, where slots have positions, they are as close as can be.

use anyhow::Result;
use index_vec::IndexVec;

use super::super::grouping::{ACROSS, Domains};
use super::super::leeway::{Breach, Leeway, PENALTY, RuleModel};
use super::super::rule::PlacementRule;
use super::super::site::{Site, Source};
use super::links::{Companions, Links, account};
use crate::input::Record;
use crate::model::{Buckets, Element, Item, Row, Scale, Slot, Tracker, UnionFind, ones};
use crate::problems::common::places::{Places, Surface, Weighing};
use crate::problems::placement::Pair;

/// A weight times a distance has so many decimal places at most, which leaves some for the penalty.
const PLACES: u32 = 6;

pub fn read(rule: &Record, source: &Source) -> Result<Box<dyn PlacementRule>> {
    let links = Links::read(rule, source)?;
    if rule.get(&PENALTY).is_some()
        && rule.get(&ACROSS).is_none()
        && Places::are_given(source.slots)
    {
        return Ok(Box::new(Close::read(links, rule, source)?));
    }
    let mut joined = UnionFind::new(source.site.homes.len());
    links
        .ends
        .iter()
        .for_each(|&[from, to]| _ = joined.join(from, to));
    let (cluster_of, count) = joined.numbered();
    Ok(Box::new(Near {
        links,
        domains: Domains::read(rule.get(&ACROSS), source)?,
        clusters: Buckets::new(
            count,
            cluster_of
                .iter_enumerated()
                .map(|(item, &cluster)| (cluster, item)),
        ),
        cluster_of,
    }))
}

struct Near {
    links: Links,
    domains: Domains,
    /// The items that links join, directly or through others.
    clusters: Buckets<Item, Item>,
    cluster_of: IndexVec<Item, Item>,
}

impl Near {
    #[inline]
    fn count(&self, link: usize, own: Slot, other: Slot) -> i64 {
        self.links.weights[link] * i64::from(self.domains.of[own] != self.domains.of[other])
    }
}

impl Companions for Near {
    fn of(&self, item: Item) -> &[Item] {
        &self.clusters[self.cluster_of[item]]
    }

    fn domain(&self, slot: Slot) -> &[Slot] {
        &self.domains.members[self.domains.of[slot]]
    }
}

impl PlacementRule for Near {
    fn name(&self) -> String {
        self.links.name("near") + &self.domains.across()
    }

    fn breaches(&self, site: &Site, plan: &[Pair]) -> Vec<Breach> {
        let domain = |slot: Slot| self.domains.describe(self.domains.of[slot]);
        let state = |own, other| {
            format!(
                "must be near, and are in {} and {}",
                domain(own),
                domain(other)
            )
        };
        self.links.breaches(
            site,
            plan,
            |link, own, other| self.count(link, own, other),
            state,
        )
    }

    /// One end is not in a domain while the other is outside it.
    fn add_rows(&self, site: &Site, model: &mut RuleModel) {
        for (link, &[from, to]) in self.links.ends.iter().enumerate() {
            let rows = self.domains.ids.indices().map(|domain| {
                let inside = ones(self.domains.pairs_of_item(site, from, domain));
                if site.places_all {
                    let joined = self
                        .domains
                        .pairs_of_item(site, to, domain)
                        .into_iter()
                        .map(|pair| (pair, -1));
                    return Row::at_most(inside.chain(joined), 0);
                }
                let outside = site
                    .options(to)
                    .filter(|it| self.domains.of[it.1] != domain);
                Row::at_most(inside.chain(outside.map(|(pair, _)| (pair, 1))), 1)
            });
            model.bend_at_a_weight(account(link), 1, self.links.weights[link], rows);
        }
    }

    fn model_size(&self, site: &Site) -> usize {
        let rows_of_a_pair = if site.places_all {
            3
        } else {
            self.domains.ids.len()
        };
        rows_of_a_pair * self.links.ends.len() * site.placements.slots.len()
    }

    fn tracker<'a>(&'a self, _: &'a Site, leeway: &'a Leeway) -> Box<dyn Tracker + 'a> {
        self.links.tracker(
            leeway,
            |link, own, other| self.count(link, own, other),
            leeway.is_none().then_some(self),
        )
    }

    fn most(&self, _: &Site) -> i64 {
        self.links.weights.iter().sum()
    }

    fn scale(&self, _: &Site) -> Scale {
        self.links.scale
    }
}

/// A link counts its weight times the distance between its ends' slots.
struct Close {
    links: Links,
    slots: Places,
    weighing: Weighing,
    /// No distance is longer.
    span: i64,
}

impl Close {
    fn read(links: Links, rule: &Record, source: &Source) -> Result<Self> {
        let slots = Places::read(
            source.slots,
            "slot",
            "the rule `near` counts distances, so give every slot one",
        )?;
        let weights: Vec<_> = links
            .weights
            .iter()
            .map(|&it| links.scale.decimal(it))
            .collect();
        let span = slots.span(&slots) + 1.0;
        let most = weights.iter().map(|it| it.to_f64() + 1.0).sum::<f64>()
            * span
            * (slots.len() as f64).powi(2);
        let finest = Scale::finest_for(most).zip(slots.surface.in_units(span));
        let weighing = finest.and_then(|(finest, span)| {
            Some((
                Weighing::new(
                    &weights,
                    slots.surface,
                    Scale::default(),
                    Scale::of_places(finest.places().min(PLACES)),
                )?,
                span,
            ))
        });
        let (weighing, span) = weighing.ok_or_else(|| {
            rule.at.fault(
                "the weights times the distances are too large to hold",
                "use a larger unit for either",
            )
        })?;
        Ok(Self {
            links,
            slots,
            weighing,
            span,
        })
    }

    #[inline]
    fn distance(&self, own: Slot, other: Slot) -> i64 {
        self.slots.distance(own.index(), &self.slots, other.index())
    }

    #[inline]
    fn count(&self, link: usize, own: Slot, other: Slot) -> i64 {
        self.weighing.of(link, self.distance(own, other))
    }
}

impl PlacementRule for Close {
    fn name(&self) -> String {
        self.links.name("near")
    }

    fn breaches(&self, site: &Site, plan: &[Pair]) -> Vec<Breach> {
        let surface = self.slots.surface;
        let unit = if surface == Surface::Globe { " km" } else { "" };
        let state = |own, other| {
            format!(
                "are {}{unit} apart, in {} and {}",
                surface.scale().decimal(self.distance(own, other)),
                site.slot(own),
                site.slot(other)
            )
        };
        self.links.breaches(
            site,
            plan,
            |link, own, other| self.count(link, own, other),
            state,
        )
    }

    /// A column for each two slots says that the link's ends are in those (Adams and Johnson, 1994).
    fn add_rows(&self, site: &Site, model: &mut RuleModel) {
        for (link, ends) in self.links.ends.iter().enumerate() {
            let [own, others] = ends.map(|item| site.options(item).collect::<Vec<_>>());
            let mut columns = Vec::new();
            for (&(_, from), &(_, to)) in own
                .iter()
                .flat_map(|from| others.iter().map(move |to| (from, to)))
            {
                let column = model.program.add_column(1, true);
                model.slacks.push((column, self.count(link, from, to)));
                columns.push(column);
            }
            let less = |&(pair, _): &(Element, Slot)| (pair.column(), -1);
            let rows = &mut model.program.rows;
            for (position, option) in own.iter().enumerate() {
                let from_it = &columns[position * others.len()..][..others.len()];
                rows.push(Row::at_most(
                    ones(from_it.iter().copied()).chain([less(option)]),
                    0,
                ));
            }
            for (position, option) in others.iter().enumerate() {
                let to_it = columns.iter().copied().skip(position).step_by(others.len());
                rows.push(Row::at_most(ones(to_it).chain([less(option)]), 0));
            }
            rows.push(Row::at_least(
                ones(columns).chain(own.iter().chain(&others).map(less)),
                -1,
            ));
        }
    }

    fn model_size(&self, _: &Site) -> usize {
        (4 * self.links.ends.len())
            .saturating_mul(self.slots.len().pow(2))
            .min(usize::MAX >> 16)
    }

    fn tracker<'a>(&'a self, _: &'a Site, leeway: &'a Leeway) -> Box<dyn Tracker + 'a> {
        self.links.tracker(
            leeway,
            |link, own, other| self.count(link, own, other),
            None,
        )
    }

    fn most(&self, _: &Site) -> i64 {
        (0..self.links.ends.len())
            .map(|link| self.weighing.of(link, self.span))
            .sum()
    }

    fn scale(&self, _: &Site) -> Scale {
        self.weighing.scale
    }
}
