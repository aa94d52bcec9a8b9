//! Waves as the JSON that `kafka-reassign-partitions --execute` takes.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::super::doubled;
use super::{Broker, split_partition};
use crate::input::Fault;
use crate::instance::{Change, Instance, Transfer};
use crate::model::text::quoted;
use crate::problems::placement::Placements;
use crate::report::json_line;
use crate::restructure::rollout::Wave;

#[derive(Serialize)]
struct Reassignment<'a> {
    version: u32,
    partitions: Vec<Assigned<'a>>,
}

#[derive(Serialize)]
struct Assigned<'a> {
    topic: &'a str,
    partition: u32,
    replicas: Vec<Broker>,
}

type PartitionKey<'a> = (&'a str, u32);

pub struct Reassigner<'a> {
    instance: &'a Instance,
    /// Each partition's brokers by their position.
    replicas: BTreeMap<PartitionKey<'a>, BTreeMap<usize, Broker>>,
    down: BTreeSet<Broker>,
}

fn split_item(id: &str) -> Option<(PartitionKey<'_>, usize)> {
    let (partition, position) = id.rsplit_once('/')?;
    Some((split_partition(partition)?, position.parse().ok()?))
}

/// A reassignment changes the preferred leader, but not the one that leads.
pub fn election(waves: &[Wave]) -> Option<String> {
    let is_of_a_leader = |it: &Change| it.group.and_then(split_item).is_some_and(|it| it.1 == 0);
    waves.iter().flat_map(|it| &it.changes).any(is_of_a_leader).then(|| {
        "The new preferred leaders take over within minutes if auto.leader.rebalance.enable is on. Otherwise, after the last wave, \
         run kafka-leader-election --election-type preferred --all-topic-partitions".to_owned()
    })
}

impl<'a> Reassigner<'a> {
    pub fn new(
        instance: &'a Instance,
        placements: &Placements,
        homes: &[(&'a str, Option<&'a str>)],
    ) -> Result<Self, String> {
        let number = |slot: &str| {
            slot.parse::<Broker>()
                .map_err(|_| format!("slot {} is no broker's number", quoted(slot)))
        };
        let mut down = BTreeSet::new();
        for slot in placements.slots.indices() {
            let broker = number(placements.slots.get(slot))?;
            down.extend(
                placements
                    .copies()
                    .filter(|it| it.is_down[slot])
                    .map(|_| broker),
            );
        }
        let mut lists = BTreeMap::<_, BTreeMap<_, _>>::new();
        for &(item, home) in homes {
            let (key, position) = split_item(item).ok_or_else(|| {
                format!(
                    "item {} is not named as topic-partition/position",
                    quoted(item)
                )
            })?;
            lists
                .entry(key)
                .or_default()
                .insert(position, home.map(number).transpose()?);
        }
        // A list that lacked a replica would have Kafka delete it.
        if let Some(((topic, number), _)) = lists
            .iter()
            .find(|(_, own)| !own.keys().copied().eq(0..own.len()))
        {
            return Err(format!(
                "a replica of {} is missing",
                quoted(&format!("{topic}-{number}"))
            ));
        }
        let placed = |list: BTreeMap<_, Option<_>>| {
            list.into_iter()
                .filter_map(|(position, it)| Some((position, it?)))
                .collect()
        };
        Ok(Self {
            instance,
            replicas: lists
                .into_iter()
                .map(|(key, list)| (key, placed(list)))
                .collect(),
            down,
        })
    }

    pub fn lines(mut self, waves: &[Wave<'a>]) -> Result<Vec<String>, Fault> {
        let mut steps_left = BTreeMap::<_, usize>::new();
        for (key, _) in waves
            .iter()
            .flat_map(|it| &it.changes)
            .filter_map(|it| split_item(it.group?))
        {
            *steps_left.entry(key).or_default() += 1;
        }
        let (mut lines, mut replaced) = (Vec::new(), BTreeSet::new());
        for wave in waves {
            let mut changed = BTreeSet::new();
            for change in &wave.changes {
                let (key, position, old) = self.make(change)?;
                replaced.extend(
                    old.filter(|it| self.down.contains(it))
                        .map(|_| (key, position)),
                );
                steps_left.entry(key).and_modify(|it| *it -= 1);
                changed.insert(key);
            }
            let assigned = |key @ (topic, partition)| {
                let mut list: Vec<_> = self.replicas[&key]
                    .iter()
                    .filter(|it| !self.down.contains(it.1))
                    .collect();
                // The broker that took over from a dead leader goes on sending until the last step.
                list.sort_by_key(|it| steps_left[&key] > 0 && replaced.contains(&(key, *it.0)));
                Assigned {
                    topic,
                    partition,
                    replicas: list.into_iter().map(|it| *it.1).collect(),
                }
            };
            let partitions: Vec<_> = changed
                .into_iter()
                .map(assigned)
                .filter(|it| !it.replicas.is_empty())
                .collect();
            if !partitions.is_empty() {
                lines.push(json_line(&Reassignment {
                    version: 1,
                    partitions,
                }));
            }
        }
        Ok(lines)
    }

    /// Returns the partition and the position that change, with the broker that was there.
    fn make(
        &mut self,
        change: &Change<'a>,
    ) -> Result<(PartitionKey<'a>, usize, Option<Broker>), Fault> {
        let (item, [_, to]) = (change.group.unwrap_or_default(), change.slots());
        let refusal = || doubled(self.instance, item, to.unwrap_or_default());
        let (key, position) = split_item(item).ok_or_else(refusal)?;
        let replicas = self.replicas.entry(key).or_default();
        let old = match (to.and_then(|to| to.parse().ok()), change.transfer) {
            (None, Transfer::Nothing) => replicas.remove(&position),
            (None, _) => return Err(refusal()),
            (Some(broker), Transfer::Direct) if replicas.values().any(|&it| it == broker) => {
                return Err(refusal());
            }
            (Some(broker), _) => replicas.insert(position, broker),
        };
        Ok((key, position, old))
    }
}
