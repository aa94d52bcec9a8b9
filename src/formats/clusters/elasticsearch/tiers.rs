//! Which nodes share a load: their pools, their scales, and how much each may take.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use super::super::super::Draft;
use super::super::ClusterOptions;
use super::super::fleet::usable;
use super::filters;
use super::nodes::{Known, TIER_ROLES};
use super::settings::Settings;
use crate::model::text::{listed, quoted};
use crate::model::{Decimal, bytes};

/// The attributes that people keep a tier in, the likeliest first.
const TIER_ATTRIBUTES: [&str; 6] = [
    "box_type",
    "data",
    "temp",
    "temperature",
    "tier",
    "node_type",
];
/// Disks that differ by this factor are for different work; by that one, if they share no index.
const TIER_RATIOS: [f64; 2] = [4.0, 1.2];
/// Disks within this share of each other count as alike.
const ALIKE: f64 = 0.05;

pub fn arrange(
    nodes: &mut [Known],
    settings: &Settings,
    options: &ClusterOptions,
    draft: &mut Draft,
) -> Result<()> {
    let is_named = |it: &Known, ids: &[String]| ids.iter().any(|id| id.trim() == it.node.id);
    let tier_of = |it: &Known| {
        TIER_ATTRIBUTES
            .iter()
            .find_map(|&name| it.facts.get(name))
            .cloned()
    };
    let tiers_with_data: BTreeSet<_> = nodes
        .iter()
        .filter(|it| it.held.count > 0)
        .filter_map(tier_of)
        .collect();
    let has_a_role = |it: &Known| {
        it.roles.is_some() || tier_of(it).is_some_and(|tier| tiers_with_data.contains(&tier))
    };
    let is_a_stranger =
        |it: &Known| !has_a_role(it) && it.held.count == 0 && !is_named(it, options.fill);
    let is_excluded =
        |it: &Known| filters::admits(settings.cluster(), "cluster", it, nodes) == Some(false);
    let are_set_aside: Vec<_> = nodes
        .iter()
        .map(|it| [is_a_stranger(it), is_excluded(it)].map(|is| is && !is_named(it, options.drain)))
        .collect();
    let mut warn = |kind: usize, flag, words: &str| {
        let names: Vec<_> = nodes
            .iter()
            .zip(&are_set_aside)
            .filter(|it| it.1[kind])
            .map(|it| quoted(&it.0.node.id))
            .collect();
        if !names.is_empty() {
            draft.warn_of(flag, format!("{words}: {}", listed(names)));
        }
    };
    warn(
        0,
        "--nodes",
        "these hold no data and have no known role, so they get nothing unless this file shows their roles, or --fill names them",
    );
    warn(
        1,
        "--settings",
        "the cluster's own filters exclude these, so they get nothing, and keep what they have unless --drain names them",
    );

    let mut members = Vec::new();
    for (it, aside) in nodes.iter_mut().zip(are_set_aside) {
        if aside.contains(&true) {
            (it.node.is_closed, it.node.pool) = (true, Some(format!("only {}", it.node.id)));
        } else if !is_a_stranger(it) {
            members.push(it);
        }
    }
    by_role(&mut members, draft);
    if members.iter().all(|it| it.node.pool.is_none()) {
        by_disk(&mut members, draft);
    }
    if !members.iter().all(|it| has_a_role(it)) {
        draft.warn_of("--nodes", "the roles of the nodes are not known, and a cluster refuses a move to a node of another tier; give the output of _cat/nodes");
    }
    let in_use: BTreeSet<_> = members
        .iter()
        .filter(|it| it.held.count > 0)
        .map(|it| it.node.pool.clone())
        .collect();
    let idle: Vec<_> = members
        .iter()
        .filter(|it| !in_use.contains(&it.node.pool))
        .map(|it| quoted(&it.node.id))
        .collect();
    if !idle.is_empty() {
        draft.note(format!(
            "No shard is in the tier of these, so they get none: {}",
            listed(idle)
        ));
    }
    scale_by_disk(&mut members, draft);
    set_capacities(nodes, settings, draft)
}

fn by_role(nodes: &mut [&mut Known], draft: &mut Draft) {
    let attribute = TIER_ATTRIBUTES
        .into_iter()
        .find(|&name| nodes.iter().any(|it| it.facts.contains_key(name)));
    let tier = |it: &Known| {
        let roles = it
            .roles
            .as_deref()
            .filter(|roles| !roles.contains('d'))
            .unwrap_or("");
        let mut parts: Vec<_> = TIER_ROLES
            .iter()
            .filter(|it| roles.contains(it.0))
            .map(|it| it.1)
            .collect();
        if parts.len() == TIER_ROLES.len() {
            parts.clear();
        }
        parts.extend(
            attribute
                .and_then(|name| it.facts.get(name))
                .map(String::as_str),
        );
        if parts.is_empty() {
            "data".to_owned()
        } else {
            parts.join("+")
        }
    };
    if nodes.iter().any(|it| tier(it) != tier(nodes[0])) {
        nodes
            .iter_mut()
            .for_each(|it| it.node.pool = Some(tier(it)));
        draft.note("The nodes are of several tiers. Each shard stays in its own, and each tier is balanced by itself");
    }
}

/// A managed service may hide its tiers, and refuses a move between them.
fn by_disk(nodes: &mut [&mut Known], draft: &mut Draft) {
    let mut disks: Vec<_> = nodes
        .iter()
        .filter(|it| it.held.count > 0)
        .filter_map(|it| it.disk)
        .collect();
    disks.sort_unstable();
    let classes = |ratio: f64| {
        disks
            .chunk_by(|&a, &b| (b as f64) < a as f64 * ratio)
            .collect::<Vec<_>>()
    };
    let class_of = |classes: &[&[u64]], it: &Known| {
        classes
            .iter()
            .rposition(|class| it.disk >= Some(class[0]))
            .unwrap_or(0)
    };
    let [coarse, fine] = TIER_RATIOS.map(classes);
    let mut homes = BTreeMap::new();
    let mut keeps_its_indices = |it: &Known| {
        it.held.indices.iter().all(|&index| {
            *homes.entry(index.to_owned()).or_insert(class_of(&fine, it)) == class_of(&fine, it)
        })
    };
    let is_fine = fine.iter().all(|class| class.len() > 1)
        && nodes
            .iter()
            .all(|it| it.roles.is_none() && keeps_its_indices(it));
    let classes = if is_fine { fine } else { coarse };
    if classes.len() < 2 {
        return;
    }
    let names: Vec<_> = classes
        .iter()
        .map(|class| bytes::rounded(Decimal::whole(class[0] as i64)))
        .collect();
    nodes
        .iter_mut()
        .for_each(|it| it.node.pool = Some(names[class_of(&classes, it)].clone()));
    draft.warn_of("--allocation", format!(
        "the nodes have disks of very different sizes ({}), and the files show no tiers. Each size is taken as a tier \
         that shards do not leave; if they may, take `pool` and its labels out", listed(names)));
}

/// In a tier of unlike disks, each node bears its share. The smallest has the scale 1.
fn scale_by_disk(nodes: &mut [&mut Known], draft: &mut Draft) {
    let Some(disks) = nodes.iter().map(|it| it.disk).collect::<Option<Vec<_>>>() else {
        return;
    };
    let mut smallest = BTreeMap::new();
    for (it, &disk) in nodes.iter().zip(&disks) {
        let least = smallest.entry(it.node.pool.clone()).or_insert(disk);
        *least = disk.min(*least);
    }
    for (it, disk) in nodes.iter_mut().zip(disks) {
        let ratio = disk as f64 / smallest[&it.node.pool] as f64;
        it.node.scale = (ratio > 1.0 + ALIKE).then(|| Decimal::rounded(ratio, 2));
    }
    if nodes.iter().any(|it| it.node.scale.is_some()) {
        draft.note("Nodes with larger disks bear more, by their `scale`");
    }
}

fn set_capacities(nodes: &mut [Known], settings: &Settings, draft: &mut Draft) -> Result<()> {
    let most_shards = settings
        .allocation("total_shards_per_node")
        .and_then(|it| it.parse::<u64>().ok())
        .filter(|&it| it > 0);
    let mut full = Vec::new();
    for it in nodes.iter_mut() {
        it.node.most_replicas = most_shards.map(|most| most.max(it.held.count));
        // The disk of a frozen node is a cache, which is always full.
        let is_a_cache = it
            .roles
            .as_ref()
            .is_some_and(|roles| roles.contains('f') && !roles.contains(['d', 's', 'h', 'w', 'c']));
        if let Some(disk) = it.disk.filter(|_| !is_a_cache) {
            let (watermark, used) = (
                settings.low_watermark(disk)?,
                it.used.unwrap_or(it.held.bytes),
            );
            it.node.capacity = Some(usable(watermark, used, it.held.bytes));
            if used > watermark && !it.node.is_closed {
                it.node.is_closed = true;
                full.push(quoted(&it.node.id));
            }
        }
    }
    let has_watermarks = settings.allocation("disk.threshold_enabled") != Some("false");
    if has_watermarks && nodes.iter().any(|it| it.node.capacity.is_some()) {
        let watermark = settings.allocation("disk.watermark.low").unwrap_or("85%");
        draft.note(format!("A node's capacity is what its low watermark ({watermark}) leaves, less what else is on its disk"));
    }
    if !full.is_empty() {
        draft.warn_of(
            "--allocation",
            format!(
                "these are above the low watermark, and take no shard: {}",
                listed(full)
            ),
        );
    }
    Ok(())
}
