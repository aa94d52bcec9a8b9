//! What the settings of an index ask of its shards: filters, a limit on each node, and a copy on all.

use std::collections::{BTreeMap, BTreeSet};

use super::super::super::Draft;
use super::super::fleet::{Fleet, Group};
use super::filters;
use super::nodes::Known;
use super::settings::Settings;
use crate::model::text::{listed, quoted};

/// Returns the filters that the groups then name. A filter that cannot be worked out admits no node,
/// so that its shards stay where they are.
pub fn apply_settings(
    groups: &mut [Group],
    nodes: &[Known],
    settings: &Settings,
    draft: &mut Draft,
) -> Vec<Vec<bool>> {
    let (mut filters, mut unclear) = (Vec::<Vec<bool>>::new(), Vec::new());
    let mut of_index = BTreeMap::new();
    for group in groups {
        let index = &group.family;
        let limit = settings.of_index(index, "index.routing.allocation.total_shards_per_node");
        group.most_on_a_node = limit.and_then(|it| it.parse().ok()).filter(|&it| it > 0);
        let Some((index, keys)) = settings.indices.get_key_value(index) else {
            continue;
        };
        group.filter = *of_index.entry(index).or_insert_with(|| {
            let admitted: Option<Vec<_>> = nodes
                .iter()
                .map(|it| filters::admits(keys, "index", it, nodes))
                .collect();
            unclear.extend(admitted.is_none().then(|| quoted(index)));
            let admitted = Some(admitted.unwrap_or(vec![false; nodes.len()]))
                .filter(|it| it.contains(&false))?;
            filters.iter().position(|it| *it == admitted).or_else(|| {
                filters.push(admitted);
                Some(filters.len() - 1)
            })
        });
    }
    if !unclear.is_empty() {
        draft.warn_of("--settings", format!("the filters of these go by what no file tells of the nodes, so they do not move; add --nodeattrs, and --nodes with the column id: {}", listed(unclear)));
    }
    filters
}

/// An index that expands to every node has nowhere to move a copy to. The cluster drops that by itself
/// once the node is excluded. Without settings, such an index is known by its copy on every node, unless
/// all have that.
pub fn leave_out_expanded_copies(fleet: &mut Fleet, settings: &Settings, draft: &mut Draft) {
    let nodes = &fleet.nodes;
    let in_use: BTreeSet<_> = fleet.groups.iter().flat_map(Group::nodes).collect();
    let is_on_all = |group: &Group, node: usize| {
        let admits = |other: usize| {
            nodes[other].pool == nodes[node].pool
                && group.filter.is_none_or(|it| fleet.filters[it][other])
        };
        let is_free = |&other: &usize| {
            admits(other)
                && !nodes[other].is_drained
                && !nodes[other].is_closed
                && group.nodes().all(|it| it != other)
        };
        let leaving = group
            .nodes()
            .filter(|&it| nodes[it].is_drained && nodes[it].pool == nodes[node].pool)
            .count();
        (0..nodes.len()).filter(is_free).take(leaving).count() < leaving
    };
    let is_everywhere =
        |group: &Group| group.replicas.len() > 1 && group.replicas.len() >= in_use.len();
    let are_all_everywhere = fleet.groups.iter().all(is_everywhere);
    let mut left_out = BTreeSet::new();
    for group in &mut fleet.groups {
        let expands = match settings.indices.contains_key(&group.family) {
            true => settings
                .of_index(&group.family, "index.auto_expand_replicas")
                .is_some_and(|it| it != "false"),
            false => group.family.starts_with('.') || (is_everywhere(group) && !are_all_everywhere),
        };
        while expands
            && group.nodes().any(|it| !nodes[it].is_drained)
            && let Some(position) = group.replicas.iter().rposition(|it| {
                it.node
                    .is_some_and(|node| nodes[node].is_drained && is_on_all(group, node))
            })
        {
            group.replicas.remove(position);
            left_out.insert(quoted(&group.family));
        }
    }
    if !left_out.is_empty() {
        draft.warn_of("--drain", format!("these have a copy on every node, as an index that auto-expands does. The copy on a drained node is left out, and the cluster drops it once the node is excluded or gone: {}", listed(left_out)));
    }
}
