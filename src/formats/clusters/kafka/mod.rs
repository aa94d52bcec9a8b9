//! A Kafka cluster. An item is `topic-partition/position`, with the position in the list of
//! replicas, and a slot is a broker's number.

mod brokers;
mod describe;
mod health;
mod log_dirs;
mod reassign;

pub use reassign::{Reassigner, election};

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use self::describe::{Listed, Partition};
use self::log_dirs::LogDirs;
use super::super::Draft;
use super::ClusterOptions;
use super::fleet::{Awareness, Fleet, Group, Node, Replica, USUAL_FULLNESS, Words, Zoning};
use crate::input::{Fault, Source};
use crate::model::text::{joined, listed};

type Broker = u32;

pub(super) const WORDS: Words = Words {
    node: "broker",
    group: "partition",
    family: "topic",
    replicas: "replicas",
    choice_flag: "--topics",
    keep_empty: |brokers| {
        format!(
            "Kafka puts new partitions on any broker that is registered. To keep {} empty, shut each down after the last wave, and run kafka-cluster unregister --id for it",
            joined(&brokers.iter().map(|&it| it.to_owned()).collect::<Vec<_>>())
        )
    },
};
const SAME_CLUSTER: &str = "take all the files from one cluster, at one time";

pub fn read(source: &Source, options: &ClusterOptions, mut draft: Draft) -> Result<Draft> {
    let mut log_dirs = options.log_dirs.as_ref().map(LogDirs::read).transpose()?;
    let has_order = !source.text.contains("\"logDirs\"");
    let listing = if has_order {
        describe::read(source, &mut draft)?
    } else {
        draft.warn(
            source,
            "kafka-log-dirs does not tell the order of the replicas, so a plan may change preferred leaders; \
             give the output of kafka-topics --describe, and this file with --log-dirs",
        );
        Listed {
            partitions: log_dirs.insert(LogDirs::read(source)?).partitions(),
            brokers: Vec::new(),
        }
    };
    let partitions = &listing.partitions;
    if partitions.is_empty() {
        return Err(source
            .fault(
                None,
                "the file lists no partition",
                "give the output of kafka-topics --describe",
            )
            .into());
    }
    let sizes = log_dirs
        .as_ref()
        .map(|it| it.sizes(partitions, &mut draft))
        .transpose()?;
    let racks = racks(&listing, log_dirs.as_ref(), options, &mut draft)?;
    let mut down = health::down(partitions);
    down.extend(log_dirs.iter().flat_map(|it| it.failed_brokers(&mut draft)));

    let brokers: Vec<Broker> = racks.keys().copied().collect();
    let has_racks = racks.values().any(Option::is_some);
    let node = |(broker, rack): (Broker, Option<String>)| Node {
        id: broker.to_string(),
        zones: Vec::from_iter(rack),
        capacity: log_dirs.as_ref().and_then(|it| it.capacity(broker)),
        is_down: down.contains(&broker),
        ..Node::default()
    };
    let group = |(position, partition): (usize, &Partition)| {
        let first_up = partition
            .replicas
            .iter()
            .copied()
            .find(|it| !down.contains(it));
        let replica = |(rank, &broker): (usize, &Broker)| Replica {
            id: format!("{}/{rank}", partition.name()),
            node: Some(brokers.partition_point(|&it| it < broker)),
            is_pinned: !partition.has_leader,
            sends: partition.leader == Some(broker) && partition.leader != first_up,
        };
        Group {
            id: partition.name(),
            family: partition.topic.clone(),
            bytes: sizes.as_ref().map_or(0, |sizes| sizes[position]),
            replicas: partition.replicas.iter().enumerate().map(replica).collect(),
            ..Group::default()
        }
    };
    let mut fleet = Fleet {
        words: WORDS,
        nodes: racks.into_iter().map(node).collect(),
        groups: partitions.iter().enumerate().map(group).collect(),
        zonings: Vec::from_iter(has_racks.then(|| Zoning {
            label: "rack".to_owned(),
            awareness: Awareness::Off,
        })),
        filters: Vec::new(),
        has_sizes: sizes.is_some_and(|sizes| sizes.iter().any(|&size| size > 0)),
        has_leaders: has_order,
    };
    fleet.drain(options.drain)?;
    set_capacities(&mut fleet, options.capacity, &mut draft)?;
    fleet.choose(options.topics, &mut draft)?;
    health::heed(
        source,
        partitions,
        options.replication_factor,
        &mut fleet,
        &mut draft,
    );
    if let Some(factor) = options.replication_factor {
        fleet
            .groups
            .iter_mut()
            .filter(|it| !it.replicas[0].is_pinned)
            .for_each(|it| set_replication_factor(it, factor));
    }
    fleet.into_draft(options, draft)
}

fn set_replication_factor(group: &mut Group, factor: usize) {
    group.surplus = group.replicas.split_off(factor.min(group.replicas.len()));
    for rank in group.replicas.len()..factor {
        group.replicas.push(Replica {
            id: format!("{}/{rank}", group.id),
            ..Replica::default()
        });
    }
}

/// `disk` is that of each broker, and stands in for what the files tell.
fn set_capacities(fleet: &mut Fleet, disk: Option<u64>, draft: &mut Draft) -> Result<(), Fault> {
    /// With less to spare than this, nothing could move.
    const SPARE: f64 = 0.05;
    let Some(disk) = disk else {
        if fleet.has_sizes {
            draft.note(
                match fleet.nodes.iter().any(|node| node.capacity.is_some()) {
                    true => "A broker's capacity is 85% of its disks, less what else is on them",
                    false => {
                        "The sizes of the disks are not known: give --capacity if they are tight"
                    }
                },
            );
        }
        return Ok(());
    };
    if !fleet.has_sizes {
        return Err(Fault::new(
            "--capacity",
            "the sizes of the partitions are not known",
            "add --log-dirs",
        ));
    }
    let total: f64 = fleet
        .groups
        .iter()
        .map(|it| it.bytes as f64 * it.replicas.len() as f64)
        .sum();
    let staying = fleet
        .nodes
        .iter()
        .filter(|it| !it.is_drained && !it.is_down)
        .count();
    let capacity = if total > (USUAL_FULLNESS - SPARE) * disk as f64 * staying as f64 {
        draft.warn_of(
            "--capacity",
            "the disks will be more than 80% full, so the plan may fill each of them to the top",
        );
        disk
    } else {
        draft.note("A broker's capacity is 85% of its disk");
        (disk as f64 * USUAL_FULLNESS) as u64
    };
    fleet
        .nodes
        .iter_mut()
        .for_each(|node| node.capacity = Some(capacity.max(1)));
    Ok(())
}

/// Every broker, with its rack if all have one.
fn racks(
    listing: &Listed,
    log_dirs: Option<&LogDirs>,
    options: &ClusterOptions,
    draft: &mut Draft,
) -> Result<BTreeMap<Broker, Option<String>>> {
    let in_use = listing
        .partitions
        .iter()
        .flat_map(|it| it.replicas.iter().copied());
    let known: BTreeSet<Broker> = in_use
        .chain(log_dirs.iter().flat_map(|it| it.brokers()))
        .chain(listing.brokers.iter().copied())
        .collect();
    let Some(source) = &options.brokers else {
        if log_dirs.is_none() && listing.brokers.is_empty() {
            draft.note(
                "A broker that holds nothing is not in the file: name all brokers with --brokers",
            );
        }
        return Ok(known.into_iter().map(|broker| (broker, None)).collect());
    };
    let mut racks = brokers::read(source)?;
    let without: Vec<_> = racks
        .iter()
        .filter(|(_, rack)| rack.is_none())
        .map(|(broker, _)| broker.to_string())
        .collect();
    let has_racks = without.len() < racks.len();
    if has_racks && !without.is_empty() {
        let cause = format!("some brokers have a rack, but not {}", listed(without));
        return Err(source
            .fault(
                None,
                cause,
                "give all a rack, as in --brokers 1:a,2:b, or none",
            )
            .into());
    }
    for broker in known {
        if !racks.contains_key(&broker)
            && !options
                .drain
                .iter()
                .any(|id| id.trim() == broker.to_string())
        {
            let remedy = format!(
                "{SAME_CLUSTER}; list it, or if it is to go or is gone, add --drain {broker}"
            );
            return Err(source
                .fault(
                    None,
                    format!("broker {broker} is in the cluster, but not here"),
                    remedy,
                )
                .into());
        }
        racks
            .entry(broker)
            .or_insert_with(|| has_racks.then(|| format!("that of {broker}")));
    }
    Ok(racks)
}

/// `orders-eu-3` is partition 3 of `orders-eu`.
fn split_partition(name: &str) -> Option<(&str, u32)> {
    let (topic, number) = name
        .rsplit_once('-')
        .filter(|(topic, _)| !topic.is_empty())?;
    Some((topic, number.parse().ok()?))
}
