//! An Elasticsearch or OpenSearch cluster. An item is `index/shard/p`, or `/r1`, `/r2` for the
//! replicas, and a slot is a node's name.

mod cat;
mod filters;
mod indices;
mod nodes;
mod reroute;
mod settings;
mod tiers;
mod zones;

pub use reroute::Rerouter;

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use self::cat::{Listing, Row};
use self::settings::Settings;
use super::super::Draft;
use super::ClusterOptions;
use super::fleet::{Fleet, Group, Replica, Words};
use crate::input::Source;
use crate::model::text::{counted, listed, quoted};

pub(super) const WORDS: Words = Words {
    node: "node",
    group: "shard",
    family: "index",
    replicas: "shards",
    choice_flag: "--indices",
    keep_empty: |nodes| {
        let body = serde_json::json!({ "persistent": { "cluster.routing.allocation.exclude._name": nodes.join(",") } });
        format!(
            "To keep the drained nodes empty, after the last wave PUT _cluster/settings with {body}"
        )
    },
};
const STATES: [&str; 4] = ["STARTED", "RELOCATING", "INITIALIZING", "UNASSIGNED"];

/// One copy of a shard.
struct Shard<'r> {
    /// `index/number`.
    name: String,
    index: &'r str,
    is_primary: bool,
    state: &'r str,
    bytes: Option<u64>,
    /// For one that is relocating, where it is going.
    node: Option<&'r str>,
}

pub fn read(source: &Source, options: &ClusterOptions, mut draft: Draft) -> Result<Draft> {
    let rows = cat::rows(source, Listing::Shards)?;
    let mut shards = rows.iter().map(shard).collect::<Result<Vec<_>>>()?;
    check_whole(source, &shards)?;
    let count = shards.len();
    let mut unassigned = BTreeMap::<_, usize>::new();
    shards
        .iter()
        .filter(|it| it.node.is_none())
        .for_each(|it| *unassigned.entry(it.name.clone()).or_default() += 1);
    shards.retain(|shard| shard.node.is_some());
    if shards.is_empty() {
        return Err(source
            .fault(
                None,
                "the file lists no shard that is on a node",
                Listing::Shards.remedy(),
            )
            .into());
    }
    if shards.len() < count {
        draft.warn(
            source,
            format!(
                "left out as unassigned: {}",
                counted(count - shards.len(), "replica")
            ),
        );
    }
    let has_sizes = shards.iter().any(|shard| shard.bytes > Some(0));
    let mut by_name = BTreeMap::<&str, Vec<&Shard>>::new();
    for shard in &shards {
        by_name.entry(&shard.name).or_default().push(shard);
    }
    // Copies that differ by a few bytes would be told apart, and made to trade places.
    let size = |shard: &Shard| {
        by_name[shard.name.as_str()]
            .iter()
            .filter_map(|it| it.bytes)
            .max()
            .unwrap_or(0)
    };
    let unknown = shards.iter().filter(|shard| shard.bytes.is_none()).count();
    if has_sizes && unknown > 0 {
        draft.warn(
            source,
            format!(
                "no size is given for {}; a shard with none counts as empty",
                counted(unknown, "replica")
            ),
        );
    }
    let busy: Vec<_> = shards
        .iter()
        .filter(|shard| shard.state != "STARTED")
        .map(|shard| quoted(&shard.name))
        .collect();
    if !busy.is_empty() {
        draft.warn(source, format!("these are initializing or relocating, and are pinned where they will be, with their other copies: {}", listed(busy)));
    }

    let mut held = BTreeMap::<&str, nodes::Held>::new();
    for (shard, node) in shards.iter().filter_map(|shard| Some((shard, shard.node?))) {
        let held = held.entry(node).or_default();
        held.count += 1;
        held.indices.insert(shard.index);
        held.bytes = held.bytes.saturating_add(size(shard));
    }
    let settings = Settings::read(&options.settings)?;
    let mut nodes = nodes::read(source, held, options, &mut draft)?;
    tiers::arrange(&mut nodes, &settings, options, &mut draft)?;
    let zonings = zones::read(&mut nodes, &settings, options, &mut draft)?;
    let group = |(&name, copies): (&&str, &Vec<&Shard>)| {
        let is_settled = copies.iter().all(|copy| copy.state == "STARTED");
        // The primary comes first, since it sends. The replicas go by their nodes, as listings have no order.
        let mut copies = copies.clone();
        copies.sort_by_key(|it| (!it.is_primary, it.node));
        let mut replicas = 0;
        let replica = |copy: &&Shard| {
            replicas += usize::from(!copy.is_primary);
            let is_drained = options.drain.iter().any(|it| Some(it.trim()) == copy.node);
            Replica {
                id: if copy.is_primary {
                    format!("{name}/p")
                } else {
                    format!("{name}/r{replicas}")
                },
                node: Some(nodes.partition_point(|it| Some(it.node.id.as_str()) < copy.node)),
                is_pinned: copy.state != "STARTED" || (!is_settled && !is_drained),
                sends: false,
            }
        };
        Group {
            id: name.to_owned(),
            family: copies[0].index.to_owned(),
            bytes: size(copies[0]),
            replicas: copies.iter().map(replica).collect(),
            unassigned: unassigned.get(name).copied().unwrap_or(0),
            ..Group::default()
        }
    };
    let mut groups: Vec<_> = by_name.iter().map(group).collect();
    let filters = indices::apply_settings(&mut groups, &nodes, &settings, &mut draft);
    let nodes = nodes.into_iter().map(|it| it.node).collect();
    let mut fleet = Fleet {
        words: WORDS,
        nodes,
        groups,
        zonings,
        filters,
        has_sizes,
        has_leaders: false,
    };
    fleet.named("--fill", options.fill)?;
    fleet.drain(options.drain)?;
    indices::leave_out_expanded_copies(&mut fleet, &settings, &mut draft);
    fleet.choose(options.indices, &mut draft)?;
    if settings
        .cluster()
        .get("cluster.routing.rebalance.enable")
        .is_none_or(|it| it != "none")
    {
        draft.note("The cluster's own balancer may undo the moves, unless cluster.routing.rebalance.enable is none");
    }
    if options.settings.is_empty() {
        draft.note("Filters, shard limits and watermarks of the cluster's own are not known: add --settings");
    }
    fleet.into_draft(options, draft)
}

fn shard<'r>(row: &'r Row) -> Result<Shard<'r>> {
    let number = row.need("shard")?;
    let prirep = row.need("prirep")?;
    let state = row.need("state")?;
    if number.parse::<u32>().is_err()
        || !["p", "r", "s"].contains(&prirep)
        || !STATES.contains(&state)
    {
        return Err(row
            .fault("a row is cut short, or is no shard's".to_owned())
            .into());
    }
    let node = match state {
        "UNASSIGNED" => None,
        // `source -> address id target`
        "RELOCATING" => {
            let target = row
                .need("node")?
                .split_once(" -> ")
                .and_then(|(_, rest)| rest.splitn(3, ' ').nth(2));
            Some(
                target
                    .ok_or_else(|| row.fault("a relocating shard's row is cut short".to_owned()))?,
            )
        }
        _ => Some(row.need("node")?),
    };
    Ok(Shard {
        name: format!("{}/{number}", row.need("index")?),
        index: row.need("index")?,
        is_primary: prirep == "p",
        state,
        bytes: row.amount("store")?,
        node,
    })
}

/// Each shard has one primary, and no two copies on a node.
fn check_whole(source: &Source, shards: &[Shard]) -> Result<()> {
    let refuse = |cause: String| Err(source.fault(None, cause, Listing::Shards.remedy()).into());
    let mut primaries = BTreeSet::new();
    let mut places = BTreeSet::new();
    for shard in shards {
        if (shard.is_primary && !primaries.insert(&shard.name))
            || shard
                .node
                .is_some_and(|node| !places.insert((&shard.name, node)))
        {
            return refuse(format!(
                "shard {} is listed twice, as if by two clusters or two listings",
                quoted(&shard.name)
            ));
        }
    }
    if let Some(shard) = shards.iter().find(|shard| !primaries.contains(&shard.name)) {
        return refuse(format!(
            "the listing is cut short: shard {} has no primary",
            quoted(&shard.name)
        ));
    }
    // A paste that ends within a node's name would invent a node.
    if let Some((
        Shard {
            node: Some(last), ..
        },
        others,
    )) = shards.split_last()
        && source.text.ends_with(last)
        && others.iter().all(|it| it.node != Some(last))
        && others
            .iter()
            .filter_map(|it| it.node)
            .any(|node| node.starts_with(last))
    {
        return refuse(format!(
            "the listing seems cut short in its last word, {}",
            quoted(last)
        ));
    }
    Ok(())
}
