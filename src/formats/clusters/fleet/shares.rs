//! Each node's `scale`. Three replicas in three racks give each rack a third, however many nodes it
//! has. Where that puts even shares out of reach, the scales say what the nodes can be asked for.

use std::collections::BTreeMap;

use super::super::super::draft::{Draft, Entry};
use super::super::ClusterOptions;
use super::Group;
use super::spread::Layout;
use crate::model::Decimal;
use crate::problems::placement::Bands;

/// A zone of one pool: the scales of its nodes, and the least and the most that it can hold.
#[derive(Default, Clone, Copy)]
struct Zone {
    scale: f64,
    least: f64,
    most: f64,
}

pub fn scales(layout: &Layout, options: &ClusterOptions, draft: &mut Draft) -> Vec<Option<Entry>> {
    let fleet = layout.fleet;
    let tolerance = options
        .tolerance
        .iter()
        .flatten()
        .map(|it| it.1)
        .min()
        .unwrap_or(Bands::USUAL_TOLERANCE)
        .to_f64();
    let weights: [fn(&Group) -> f64; 2] = [|it| it.bytes as f64, |_| 1.0];
    let [bytes, replicas] = weights.map(|weight| factors(layout, weight, tolerance));
    let is_bent = |node: usize| !options.no_repair && (bytes[node] != 1.0 || replicas[node] != 1.0);
    if (0..fleet.nodes.len()).any(is_bent) {
        draft.note(format!(
            "The values of {} have unlike numbers of {}s, and the spread over them rules out equal shares. Each `scale` says what is possible",
            crate::model::text::quoted(&fleet.zonings[0].label), fleet.words.node
        ));
    }
    let scale = |(position, node): (usize, &super::Node)| {
        let times = |factor: f64| {
            Decimal::rounded(
                (node.scale.map_or(1.0, Decimal::to_f64) * factor).max(0.001),
                3,
            )
            .into()
        };
        match is_bent(position) {
            true => Some(fleet.by_resource([bytes[position], replicas[position], 1.0].map(times))),
            false => node.scale.map(Entry::from),
        }
    };
    fleet.nodes.iter().enumerate().map(scale).collect()
}

/// For each node, its share as a multiple of the even one.
fn factors(layout: &Layout, weight: fn(&Group) -> f64, tolerance: f64) -> Vec<f64> {
    let (fleet, zones) = (layout.fleet, &layout.zonings[0]);
    let mut pools = BTreeMap::<_, (f64, Vec<Zone>)>::new();
    let empty = || (0.0, vec![Zone::default(); zones.count]);
    for (node, &zone) in fleet.nodes.iter().zip(&zones.zone_of) {
        let scale = if node.is_drained {
            0.0
        } else {
            node.scale.map_or(1.0, Decimal::to_f64)
        };
        pools.entry(&node.pool).or_insert_with(empty).1[zone].scale += scale;
    }
    for (group, spread) in fleet.groups.iter().zip(&zones.spreads) {
        let Some(first) = group.nodes().next() else {
            continue;
        };
        let (total, own) = pools.entry(&fleet.nodes[first].pool).or_insert_with(empty);
        *total += weight(group) * group.replicas.len() as f64;
        for (zone, [least, most]) in own.iter_mut().zip(&spread.ranges) {
            zone.least += weight(group) * *least as f64;
            zone.most += weight(group) * *most as f64;
        }
    }
    let levels: BTreeMap<_, _> = pools
        .iter()
        .map(|(pool, (total, own))| (pool, level(*total, own, tolerance)))
        .collect();
    let factor = |(node, &zone): (&super::Node, &usize)| {
        let (total, own) = &pools[&node.pool];
        let level = levels[&&node.pool].filter(|_| !node.is_drained)?;
        let even = total / own.iter().map(|it| it.scale).sum::<f64>();
        Some(own[zone].held_at(level) / own[zone].scale / even)
    };
    fleet
        .nodes
        .iter()
        .zip(&zones.zone_of)
        .map(|it| factor(it).unwrap_or(1.0))
        .collect()
}

impl Zone {
    fn held_at(self, level: f64) -> f64 {
        (level * self.scale).max(self.least).min(self.most)
    }
}

/// The load for each unit of scale in the zones that are free to have it. None if the even one is near
/// enough in all.
fn level(total: f64, zones: &[Zone], tolerance: f64) -> Option<f64> {
    const HALVINGS: usize = 60;
    let even = total / zones.iter().map(|it| it.scale).sum::<f64>();
    let is_out_of_reach =
        |it: &Zone| (it.held_at(even) - even * it.scale).abs() > tolerance * even * it.scale;
    zones
        .iter()
        .filter(|it| it.scale > 0.0)
        .any(is_out_of_reach)
        .then_some(())?;
    let (mut low, mut high) = (0.0, total);
    for _ in 0..HALVINGS {
        let middle = f64::midpoint(low, high);
        let held: f64 = zones.iter().map(|it| it.held_at(middle)).sum();
        (low, high) = if held < total {
            (middle, high)
        } else {
            (low, middle)
        };
    }
    Some(high)
}
