//! Brokers that are down, and partitions that cannot be moved or should not be.

use std::collections::BTreeSet;

use super::super::super::Draft;
use super::super::fleet::{Fleet, Group};
use super::Broker;
use super::describe::Partition;
use crate::input::Source;
use crate::model::text::{counted, listed, quoted};

/// The brokers that have replicas, and none in sync.
pub fn down(partitions: &[Partition]) -> BTreeSet<Broker> {
    let led = partitions.iter().filter(|it| it.has_leader);
    let in_sync: BTreeSet<_> = led.flat_map(|it| &it.in_sync).collect();
    let all = partitions.iter().flat_map(|it| &it.replicas);
    all.filter(|it| !in_sync.contains(it)).copied().collect()
}

/// Kafka refuses a whole reassignment that names a broker which is down. So a partition either gives
/// up all its replicas on those, or is left alone.
pub fn heed(
    source: &Source,
    partitions: &[Partition],
    factor: Option<usize>,
    fleet: &mut Fleet,
    draft: &mut Draft,
) {
    let mut warn = |what: &str, names: Vec<String>| {
        if !names.is_empty() {
            draft.warn(
                source,
                format!("{what}: {}", listed(names.iter().map(|it| quoted(it)))),
            );
        }
    };
    let chosen: BTreeSet<_> = fleet.groups.iter().map(|it| it.family.as_str()).collect();
    let those = |is_so: &dyn Fn(&Partition) -> bool| {
        partitions
            .iter()
            .filter(|it| chosen.contains(it.topic.as_str()) && is_so(it))
            .map(Partition::name)
            .collect()
    };
    warn(
        "these lack a leader or a replica, and are pinned",
        those(&|it| !it.has_leader),
    );
    warn(
        "these have fewer replicas in sync than min.insync.replicas, and take no writes with acks=all. Mend that before the plan runs",
        those(&|it| it.has_leader && it.least_in_sync > Some(it.in_sync.len())),
    );
    warn(
        "the new replication factor is below min.insync.replicas, which has to be lowered first for these",
        those(&|it| it.number == 0 && factor.is_some() && it.least_in_sync > factor),
    );

    let mut left_alone = 0;
    let mut in_use = BTreeSet::new();
    for group in &mut fleet.groups {
        let stays_down = |&node: &usize| fleet.nodes[node].is_down && !fleet.nodes[node].is_drained;
        let nodes: Vec<_> = group.nodes().filter(stays_down).collect();
        left_alone += usize::from(!nodes.is_empty());
        group
            .replicas
            .iter_mut()
            .for_each(|it| it.is_pinned |= !nodes.is_empty());
        in_use.extend(nodes);
    }
    if left_alone > 0 {
        let names = || in_use.iter().map(|&it| fleet.nodes[it].id.clone());
        draft.warn(source, format!(
            "no replica is in sync on broker {}, so nothing is moved there, and its {} stay as they are; --drain {} replaces it",
            listed(names()), counted(left_alone, "partition"), names().collect::<Vec<_>>().join(",")));
    }
    // It has no share of the others' load.
    for node in fleet
        .nodes
        .iter_mut()
        .filter(|it| it.is_down && !it.is_drained)
    {
        node.pool = Some(format!("down {}", node.id));
    }
    let is_drained: Vec<_> = fleet.nodes.iter().map(|it| it.is_drained).collect();
    let staying = fleet.leave_out(|group: &Group| {
        group.replicas[0].is_pinned && group.nodes().any(|it| is_drained[it])
    });
    if staying > 0 {
        draft.warn_of(
            "--drain",
            format!(
                "the drained brokers keep {} of those partitions; drain again once they are mended",
                counted(staying, "replica")
            ),
        );
    }
}
