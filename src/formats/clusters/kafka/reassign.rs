//! Waves as the JSON that `kafka-reassign-partitions --execute` takes.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::super::doubled;
use super::{Broker, split_partition};
use crate::input::Fault;
use crate::instance::Instance;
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
    /// Each partition's brokers by their position, which a replica keeps wherever it goes.
    replicas: BTreeMap<PartitionKey<'a>, BTreeMap<usize, Broker>>,
}

fn split_item(id: &str) -> Option<(PartitionKey<'_>, usize)> {
    let (partition, position) = id.rsplit_once('/')?;
    Some((split_partition(partition)?, position.parse().ok()?))
}

impl<'a> Reassigner<'a> {
    pub fn new(
        instance: &'a Instance,
        placements: &Placements,
        homes: &[(&'a str, &'a str)],
    ) -> Result<Self, String> {
        let number = |slot: &str| {
            slot.parse::<Broker>()
                .map_err(|_| format!("slot {} is no broker's number", quoted(slot)))
        };
        for slot in placements.slots.iter() {
            number(slot)?;
        }
        let mut replicas = BTreeMap::<_, BTreeMap<_, _>>::new();
        for &(item, home) in homes {
            let (key, position) = split_item(item).ok_or_else(|| {
                format!(
                    "item {} is not named as topic-partition/position",
                    quoted(item)
                )
            })?;
            replicas
                .entry(key)
                .or_default()
                .insert(position, number(home)?);
        }
        // A list that lacked a replica would have Kafka delete it.
        if let Some(((topic, number), _)) = replicas
            .iter()
            .find(|(_, own)| !own.keys().copied().eq(0..own.len()))
        {
            return Err(format!(
                "a replica of {} is missing",
                quoted(&format!("{topic}-{number}"))
            ));
        }
        Ok(Self { instance, replicas })
    }

    pub fn lines(mut self, waves: &[Wave<'a>]) -> Result<Vec<String>, Fault> {
        let mut lines = Vec::new();
        for wave in waves {
            let mut changed = BTreeSet::new();
            for change in &wave.changes {
                let item = change.group.unwrap_or_default();
                let [_, to] = change.slots();
                let refusal = || doubled(self.instance, item, to.unwrap_or_default());
                let (key, position) = split_item(item).ok_or_else(refusal)?;
                let broker = to.and_then(|to| to.parse().ok()).ok_or_else(refusal)?;
                let replicas = self.replicas.entry(key).or_default();
                if replicas.values().any(|&it| it == broker) {
                    return Err(refusal());
                }
                replicas.insert(position, broker);
                changed.insert(key);
            }
            let assigned = |key @ (topic, partition)| Assigned {
                topic,
                partition,
                replicas: self.replicas[&key].values().copied().collect(),
            };
            lines.push(json_line(&Reassignment {
                version: 1,
                partitions: changed.into_iter().map(assigned).collect(),
            }));
        }
        Ok(lines)
    }
}
