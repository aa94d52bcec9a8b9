//! The rules that keep replicas apart: over the zones as evenly as the nodes allow, and a topic or an
//! index from piling up on one node.

use std::collections::BTreeMap;
use std::rc::Rc;

use anyhow::Result;

use super::super::super::draft::{Draft, Entry};
use super::rows::{FILTER, LIMITED};
use super::{Awareness, Fleet, Group, Words};
use crate::input::Fault;
use crate::model::text::{counted, listed, quoted};

pub struct Layout<'f> {
    pub fleet: &'f Fleet,
    /// For each group: the nodes that could take a replica of it.
    pub reaches: Vec<Rc<Vec<usize>>>,
    /// The first is there even if the fleet has no zones, and then has all nodes in one.
    pub zonings: Vec<Zones>,
}

pub struct Zones {
    /// For each node.
    pub zone_of: Vec<usize>,
    pub count: usize,
    /// For each group.
    pub spreads: Vec<Spread>,
}

/// How a group is to lie in the zones.
pub struct Spread {
    most: usize,
    zones: usize,
    /// For each zone: the fewest and the most replicas that this leaves it.
    pub ranges: Vec<[usize; 2]>,
}

impl Zones {
    fn tally(&self, nodes: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut counts = vec![0; self.count];
        nodes.for_each(|node| counts[self.zone_of[node]] += 1);
        counts
    }

    /// The most of a group's replicas in a zone today, and the zones that have any.
    fn today(&self, group: &Group) -> (usize, usize) {
        let counts = self.tally(group.nodes());
        (
            counts.iter().copied().max().unwrap_or(0),
            counts.iter().filter(|&&it| it > 0).count(),
        )
    }
}

impl<'f> Layout<'f> {
    pub fn new(fleet: &'f Fleet, draft: &mut Draft) -> Result<Self> {
        let mut known = BTreeMap::new();
        let reach = |group: &'f Group| {
            let mut pools: Vec<_> = group.nodes().map(|node| &fleet.nodes[node].pool).collect();
            pools.sort_unstable();
            pools.dedup();
            let reach = known
                .entry((pools, group.filter))
                .or_insert_with_key(|(pools, filter)| {
                    let can_take = |&position: &usize| {
                        let node = &fleet.nodes[position];
                        !(node.is_drained || node.is_closed || node.is_down)
                            && pools.contains(&&node.pool)
                            && filter.is_none_or(|it| fleet.filters[it][position])
                    };
                    Rc::new((0..fleet.nodes.len()).filter(can_take).collect())
                });
            Rc::clone(reach)
        };
        let mut layout = Self {
            fleet,
            reaches: fleet.groups.iter().map(reach).collect(),
            zonings: Vec::new(),
        };
        for zoning in 0..fleet.zonings.len().max(1) {
            let zones = layout.zones(zoning)?;
            layout.zonings.push(zones);
        }
        (0..fleet.zonings.len()).try_for_each(|zoning| layout.heed_awareness(zoning, draft))?;
        Ok(layout)
    }

    fn zones(&self, zoning: usize) -> Result<Zones> {
        let fleet = self.fleet;
        let mut numbers = BTreeMap::new();
        let number = |node: &'f super::Node| {
            let next = numbers.len();
            *numbers.entry(node.zones.get(zoning)).or_insert(next)
        };
        let zone_of = fleet.nodes.iter().map(number).collect();
        let mut zones = Zones {
            zone_of,
            count: numbers.len(),
            spreads: Vec::new(),
        };
        let mut tallies = BTreeMap::new();
        for (group, reach) in fleet.groups.iter().zip(&self.reaches) {
            let mut nodes = tallies
                .entry(Rc::as_ptr(reach))
                .or_insert_with(|| zones.tally(reach.iter().copied()))
                .clone();
            // A node that takes nothing new may keep what it has.
            for node in group
                .nodes()
                .filter(|&it| !fleet.nodes[it].is_drained && reach.binary_search(&it).is_err())
            {
                nodes[zones.zone_of[node]] += 1;
            }
            let spread = self.best_spread(group, &nodes, zones.today(group))?;
            zones.spreads.push(spread);
        }
        Ok(zones)
    }

    /// `nodes` has how many in each zone could have a replica.
    fn best_spread(&self, group: &Group, nodes: &[usize], today: (usize, usize)) -> Result<Spread> {
        let Fleet {
            words, nodes: all, ..
        } = self.fleet;
        let count = group.replicas.len();
        let room = |most: usize| nodes.iter().map(|&it| it.min(most)).sum::<usize>();
        let Some(mut most) = (1..=count).find(|&most| room(most) >= count) else {
            let cause = format!(
                "{} {} is to have {}, and only {} could take one",
                words.group,
                quoted(&group.id),
                counted(count, "replica"),
                counted(room(count), words.node)
            );
            let flag = if count > group.nodes().count() {
                "--replication-factor"
            } else {
                "--drain"
            };
            return Err(Fault::new(
                flag,
                cause,
                format!(
                    "drain fewer, add some {}s, or lower the number of replicas",
                    words.node
                ),
            )
            .into());
        };
        let open = nodes.iter().filter(|&&it| it > 0).count();
        let mut zones = open.min(count);
        // What cannot move freely cannot be asked to do better than today.
        let first_pool = group.nodes().next().map(|it| &all[it].pool);
        if group.replicas.iter().any(|it| it.is_pinned)
            || group.nodes().any(|it| Some(&all[it].pool) != first_pool)
        {
            (most, zones) = (most.max(today.0), zones.min(today.1));
        }
        let range = |&own: &usize| {
            let highest = own.min(most);
            let left_by_others = count.saturating_sub(room(most) - highest);
            [
                left_by_others.max(usize::from(own > 0 && zones == open)),
                highest,
            ]
        };
        Ok(Spread {
            most,
            zones,
            ranges: nodes.iter().map(range).collect(),
        })
    }

    /// A cluster that is aware of its zones counts those of drained nodes too.
    fn heed_awareness(&self, zoning: usize, draft: &mut Draft) -> Result<()> {
        let (fleet, zones) = (self.fleet, &self.zonings[zoning]);
        let absent = match fleet.zonings[zoning].awareness {
            Awareness::Off => return Ok(()),
            Awareness::Unknown => 0,
            Awareness::On { absent_zones } => absent_zones,
        };
        let is_refused = |(group, spread): &(&Group, &Spread)| {
            let allowed = (group.replicas.len() + group.unassigned).div_ceil(zones.count + absent);
            spread.most > allowed && zones.today(group).0 <= allowed
        };
        let refused: Vec<_> = fleet
            .groups
            .iter()
            .zip(&zones.spreads)
            .filter(is_refused)
            .map(|it| quoted(&it.0.id))
            .collect();
        if refused.is_empty() {
            return Ok(());
        }
        let label = quoted(&fleet.zonings[zoning].label);
        let cause = format!(
            "the nodes that are left would put too many copies in one {label} for allocation awareness, which then rejects the moves of {}",
            listed(refused)
        );
        let remedy = "keep a node in each zone, add one first, or lower the number of replicas";
        if fleet.zonings[zoning].awareness != Awareness::Unknown {
            return Err(Fault::new("--drain", cause, remedy).into());
        }
        draft.warn_of(
            "--drain",
            format!("{cause}. If awareness is on, {remedy}; --settings tells whether it is"),
        );
        Ok(())
    }

    pub fn rules(&self, no_repair: bool, draft: &mut Draft) -> Vec<Entry> {
        let fleet = self.fleet;
        let Words {
            group,
            family,
            node,
            ..
        } = fleet.words;
        let no_worse = || ("strength", Entry::from("no-worse"));
        let mut rules = Vec::new();
        for (zoning, zones) in fleet
            .zonings
            .iter()
            .zip(&self.zonings)
            .filter(|it| it.1.count > 1)
        {
            let label = &zoning.label;
            draft.note(format!(
                "Each {group} is spread as evenly as it can be over the values of {}",
                quoted(label)
            ));
            let is_broken = |(group, spread): &(&Group, &Spread)| {
                let (most, count) = zones.today(group);
                group.surplus.is_empty()
                    && (most > spread.most || count < spread.zones.min(group.nodes().count()))
            };
            let faults = fleet
                .groups
                .iter()
                .zip(&zones.spreads)
                .filter(is_broken)
                .count();
            if faults > 0 && !no_repair {
                draft.note(format!(
                    "That is not so today for {}, which the plan mends; --no-repair leaves them",
                    counted(faults, group)
                ));
            }
            let mut rule = vec![
                ("rule", "spread".into()),
                ("group", group.into()),
                ("across", label.as_str().into()),
            ];
            rule.extend(
                self.limits(zones)
                    .into_iter()
                    .chain(no_repair.then(no_worse)),
            );
            rules.push(Entry::Row(rule));
        }
        if rules.is_empty() {
            draft.note(format!("Each {group} is spread over the {node}s. The files show no racks or zones to spread it over"));
        }
        let by_family = |label: &str, most: BTreeMap<&str, usize>| {
            let table = most
                .into_iter()
                .map(|(name, most)| (name.to_owned(), most.into()));
            vec![
                ("rule", "spread".into()),
                ("group", label.into()),
                ("max", Entry::Table(table.collect())),
                no_worse(),
            ]
        };
        let limited: BTreeMap<_, _> = fleet
            .groups
            .iter()
            .filter_map(|it| Some((it.family.as_str(), it.most_on_a_node?)))
            .collect();
        if !limited.is_empty() {
            rules.push(Entry::Row(by_family(LIMITED, limited)));
        }
        if fleet.groups.iter().any(|it| it.filter.is_some()) {
            rules.push(Entry::Row(vec![
                ("rule", "match".into()),
                ("label", FILTER.into()),
                no_worse(),
            ]));
        }
        rules.push(Entry::Row(
            [
                by_family(family, self.most_of_each_family()),
                vec![("in_rollout", Entry::Truth(false))],
            ]
            .concat(),
        ));
        rules
    }

    /// On one node: one more than if the family lay as evenly as its nodes and their zones allow.
    fn most_of_each_family(&self) -> BTreeMap<&'f str, usize> {
        let mut families = BTreeMap::<_, Vec<_>>::new();
        for (position, group) in self.fleet.groups.iter().enumerate() {
            families
                .entry(group.family.as_str())
                .or_default()
                .push(position);
        }
        let most = |groups: Vec<usize>| {
            let reach = groups
                .iter()
                .map(|&it| &self.reaches[it])
                .min_by_key(|it| it.len())?;
            let scales = || {
                reach
                    .iter()
                    .map(|&it| self.fleet.nodes[it].scale.map_or(1.0, |it| it.to_f64()))
            };
            let replicas: usize = groups
                .iter()
                .map(|&it| self.fleet.groups[it].replicas.len())
                .sum();
            let even = (replicas as f64 * scales().reduce(f64::max)? / scales().sum::<f64>()).ceil()
                as usize;
            let forced = self.zonings.iter().flat_map(|zones| {
                let least = |zone: usize| {
                    groups
                        .iter()
                        .map(|&it| zones.spreads[it].ranges[zone][0])
                        .sum::<usize>()
                };
                let nodes = zones.tally(reach.iter().copied()).into_iter().enumerate();
                nodes
                    .filter(|it| it.1 > 0)
                    .map(|(zone, nodes)| least(zone).div_ceil(nodes))
                    .max()
            });
            Some(1 + forced.fold(even, usize::max))
        };
        families
            .into_iter()
            .map(|(name, groups)| (name, most(groups).unwrap_or(1)))
            .collect()
    }

    /// `max` and `min_domains`, as briefly as they can be written.
    fn limits(&self, zones: &Zones) -> Vec<(&'static str, Entry)> {
        if zones.spreads.iter().all(|spread| spread.most == 1) {
            return Vec::new();
        }
        let nodes = &self.fleet.nodes;
        let live = zones
            .tally((0..nodes.len()).filter(|&it| !nodes[it].is_drained))
            .iter()
            .filter(|&&it| it > 0)
            .count();
        let each = || self.fleet.groups.iter().zip(&zones.spreads);
        let table = |figure: fn(&Spread) -> usize| {
            Entry::Table(
                each()
                    .map(|(group, spread)| (group.id.clone(), figure(spread).into()))
                    .collect(),
            )
        };
        let is_even =
            each().all(|(group, spread)| spread.most == group.replicas.len().div_ceil(live));
        let uses_all = each().all(|(group, spread)| spread.zones == group.replicas.len().min(live));
        vec![
            (
                "max",
                if is_even {
                    "even".into()
                } else {
                    table(|it| it.most)
                },
            ),
            (
                "min_domains",
                if uses_all {
                    live.into()
                } else {
                    table(|it| it.zones)
                },
            ),
        ]
    }
}
