//! Copies of data on nodes, as an instance: even loads, and copies kept apart.

use std::collections::BTreeMap;

use anyhow::Result;

use super::super::draft::{Draft, Entry};
use crate::input::Fault;
use crate::model::Decimal;
use crate::model::text::{counted, quoted, suggest};

#[derive(Default)]
pub struct Node {
    pub id: String,
    pub zone: Option<String>,
    pub tier: Option<String>,
    pub capacity: Option<u64>,
    pub scale: Option<Decimal>,
    pub is_closed: bool,
    pub is_drained: bool,
}

pub struct Replica {
    pub id: String,
    /// Its position among the nodes.
    pub node: usize,
    pub bytes: u64,
    pub is_pinned: bool,
}

/// The replicas of one partition or shard.
pub struct Group {
    pub id: String,
    pub replicas: Vec<Replica>,
}

/// What the system calls things.
pub struct Words {
    pub node: &'static str,
    pub group: &'static str,
    pub zone: &'static str,
}

pub struct Fleet {
    pub words: Words,
    pub nodes: Vec<Node>,
    pub groups: Vec<Group>,
    pub has_sizes: bool,
}

/// How a group can be spread over the zones.
struct Spread {
    most: usize,
    zones: usize,
}

fn number(count: u64) -> Entry {
    Decimal::from_billionths(i128::from(count) * Decimal::ONE.billionths()).into()
}

/// What the replicas may take of a disk: up to 85%, where Elasticsearch stops filling one, less what
/// else is there. `own` is what they take today, and is always allowed.
pub fn usable(total: u64, used: u64, own: u64) -> u64 {
    (total / 100 * 85)
        .saturating_sub(used.saturating_sub(own))
        .max(own)
        .max(1)
}

impl Fleet {
    pub fn drain(&mut self, ids: &[String]) -> Result<()> {
        for id in ids.iter().map(|id| id.trim()) {
            let Some(node) = self.nodes.iter().position(|node| node.id == id) else {
                let remedy = suggest(
                    id,
                    self.nodes.iter().map(|node| node.id.as_str()),
                    "name one that the files have",
                );
                return Err(Fault::new(
                    "--drain",
                    format!("there is no {} {}", self.words.node, quoted(id)),
                    remedy,
                )
                .into());
            };
            self.nodes[node].is_drained = true;
        }
        Ok(())
    }

    pub fn into_draft(self, mut draft: Draft) -> Result<Draft> {
        let Words { node, group, .. } = self.words;
        let replicas = || {
            self.groups
                .iter()
                .flat_map(|group| group.replicas.iter().map(move |it| (group, it)))
        };
        draft.note(format!(
            "{} of {} on {}. {}",
            counted(replicas().count(), "replica"),
            counted(self.groups.len(), group),
            counted(self.nodes.len(), node),
            match self.has_sizes {
                true => "Their bytes are to be even, and a move costs its bytes: give a limit such as --budget 500gb",
                false => "No sizes are known, so their counts are to be even, and a move costs 1",
            }
        ));
        let rules = self.rules(&mut draft)?;
        let unit = if self.has_sizes { "bytes" } else { "replicas" };
        Ok(draft
            .with(
                "captions",
                Entry::Row(vec![("cost", unit.into()), ("size", unit.into())]),
            )
            .with("objective", "even")
            .with("rules", Entry::List(rules))
            .with(
                "slots",
                self.nodes
                    .iter()
                    .map(|node| self.slot(node))
                    .collect::<Entry>(),
            )
            .with(
                "items",
                replicas()
                    .map(|(group, replica)| self.item(group, replica))
                    .collect::<Entry>(),
            ))
    }

    fn slot(&self, node: &Node) -> Entry {
        let mut row = vec![("id", node.id.as_str().into())];
        let capacity = if node.is_drained {
            Some(0)
        } else {
            node.capacity
        };
        row.extend(capacity.map(|bytes| ("capacity", number(bytes))));
        row.extend(node.scale.map(|scale| ("scale", scale.into())));
        if node.is_closed || node.is_drained {
            row.push(("accepts", Entry::Truth(false)));
        }
        let labels = [(self.words.zone, &node.zone), ("tier", &node.tier)];
        let labels: Vec<_> = labels
            .into_iter()
            .filter_map(|(key, value)| Some((key, value.as_deref()?.into())))
            .collect();
        if !labels.is_empty() {
            row.push(("labels", Entry::Row(labels)));
        }
        Entry::Row(row)
    }

    fn item(&self, group: &Group, replica: &Replica) -> Entry {
        let node = &self.nodes[replica.node];
        // What is empty would fit in a drained node. Its copies stay alike, so that none trade places.
        let is_drained = |copy: &Replica| self.nodes[copy.node].is_drained;
        let size = if self.has_sizes {
            replica
                .bytes
                .max(group.replicas.iter().any(is_drained).into())
        } else {
            1
        };
        let mut labels = vec![(self.words.group, group.id.as_str().into())];
        labels.extend(node.tier.as_deref().map(|tier| ("tier", tier.into())));
        let mut row = vec![
            ("id", replica.id.as_str().into()),
            ("size", number(size)),
            ("move_cost", number(size)),
            ("current", node.id.as_str().into()),
            ("labels", Entry::Row(labels)),
        ];
        if replica.is_pinned {
            row.push(("pinned", Entry::Truth(true)));
        }
        Entry::Row(row)
    }

    fn rules(&self, draft: &mut Draft) -> Result<Vec<Entry>> {
        let Words { node, group, zone } = self.words;
        let spreads = self.spreads()?;
        let apart = vec![("rule", "spread".into()), ("group", group.into())];
        let mut rules = vec![Entry::Row(apart.clone())];
        if self
            .nodes
            .iter()
            .any(|node| node.zone != self.nodes[0].zone)
        {
            draft.note(format!("Each {group} is spread over the {node}s, and as evenly as it can be over the {zone}s"));
            let breaks_it = |(group, spread): &(&Group, &Spread)| {
                let counts = tally(group.replicas.iter().map(|it| &self.nodes[it.node]));
                counts.len() < spread.zones || counts.iter().any(|&count| count > spread.most)
            };
            let faults = self.groups.iter().zip(&spreads).filter(breaks_it).count();
            if faults > 0 {
                draft.note(format!("That is not so today for {}, which any plan mends first; --budget min does only that", counted(faults, group)));
            }
            rules.push(Entry::Row(
                [apart, vec![("across", zone.into())], self.limits(&spreads)].concat(),
            ));
        } else {
            draft.note(format!("Each {group} is spread over the {node}s. The files show no {zone}s to spread it over"));
        }
        if self.nodes.iter().any(|node| node.tier.is_some()) {
            rules.push(Entry::Row(vec![
                ("rule", "match".into()),
                ("label", "tier".into()),
            ]));
        }
        Ok(rules)
    }

    /// For each group, the best that the nodes of its tier allow.
    fn spreads(&self) -> Result<Vec<Spread>> {
        let live = || self.nodes.iter().filter(|node| !node.is_drained);
        let mut nodes_by_zone = BTreeMap::new();
        let mut spreads = Vec::new();
        for group in &self.groups {
            let mut tiers: Vec<_> = group
                .replicas
                .iter()
                .map(|it| &self.nodes[it.node].tier)
                .collect();
            tiers.sort();
            tiers.dedup();
            let zones = nodes_by_zone.entry(tiers).or_insert_with_key(|tiers| {
                tally(live().filter(|node| tiers.contains(&&node.tier)))
            });
            let count = group.replicas.len();
            let has_room =
                |&most: &usize| zones.iter().map(|&nodes| nodes.min(most)).sum::<usize>() >= count;
            let Some(most) = (1..=count).find(has_room) else {
                let cause = format!(
                    "{} {} has {}, and only {} would be left for them",
                    self.words.group,
                    quoted(&group.id),
                    counted(count, "replica"),
                    counted(zones.iter().sum(), self.words.node)
                );
                return Err(Fault::new(
                    "--drain",
                    cause,
                    "drain fewer, add some, or lower the number of replicas first",
                )
                .into());
            };
            spreads.push(Spread {
                most,
                zones: zones.len().min(count),
            });
        }
        Ok(spreads)
    }

    /// `max` and `min_domains`, as briefly as they can be written.
    fn limits(&self, spreads: &[Spread]) -> Vec<(&'static str, Entry)> {
        if spreads.iter().all(|spread| spread.most == 1) {
            return Vec::new();
        }
        let zones = tally(self.nodes.iter().filter(|node| !node.is_drained)).len();
        let each = || self.groups.iter().zip(spreads);
        let table = |figure: fn(&Spread) -> usize| {
            Entry::Table(
                each()
                    .map(|(group, spread)| (group.id.clone(), figure(spread).into()))
                    .collect(),
            )
        };
        let is_even =
            each().all(|(group, spread)| spread.most == group.replicas.len().div_ceil(zones));
        let uses_all =
            each().all(|(group, spread)| spread.zones == group.replicas.len().min(zones));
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
                    zones.into()
                } else {
                    table(|it| it.zones)
                },
            ),
        ]
    }
}

/// How many of the nodes each zone has.
fn tally<'a>(nodes: impl Iterator<Item = &'a Node>) -> Vec<usize> {
    let mut counts = BTreeMap::new();
    for node in nodes {
        *counts.entry(&node.zone).or_default() += 1;
    }
    counts.into_values().collect()
}
