//! The attributes over which the copies of a shard are spread.

use std::collections::BTreeSet;

use anyhow::Result;

use super::super::super::Draft;
use super::super::ClusterOptions;
use super::super::fleet::{Awareness, Zoning};
use super::nodes::{Known, SAME_CLUSTER};
use super::settings::{Settings, values};
use crate::input::Fault;
use crate::model::text::{listed, quoted, suggest};

/// The attributes that people keep a zone in, the likeliest first.
const ZONE_ATTRIBUTES: [&str; 7] = [
    "zone",
    "availability_zone",
    "aws_availability_zone",
    "logical_availability_zone",
    "az",
    "rack",
    "rack_id",
];

/// Also gives each node its zones.
pub fn read(
    nodes: &mut [Known],
    settings: &Settings,
    options: &ClusterOptions,
    draft: &mut Draft,
) -> Result<Vec<Zoning>> {
    let aware: Vec<_> = values(
        settings
            .allocation("awareness.attributes")
            .unwrap_or_default(),
    )
    .collect();
    let mut attributes = aware.clone();
    attributes.extend(options.zone_attribute.filter(|it| !aware.contains(it)));
    if attributes.is_empty() {
        attributes.extend(
            ZONE_ATTRIBUTES
                .into_iter()
                .find(|&name| nodes.iter().any(|it| it.facts.contains_key(name))),
        );
        match attributes.first() {
            Some(name) => draft.note(format!(
                "The attribute {} is taken as the zone",
                quoted(name)
            )),
            None => warn_of_candidates(nodes, draft),
        }
    }
    let mut zonings = Vec::new();
    for &attribute in &attributes {
        let flag = if options.zone_attribute == Some(attribute) {
            "--zone-attribute"
        } else {
            "--nodeattrs"
        };
        let zones = add_zones(nodes, attribute, flag)?;
        let forced = settings
            .allocation(&format!("awareness.force.{attribute}.values"))
            .unwrap_or_default();
        let awareness = match aware.contains(&attribute) {
            true => Awareness::On {
                absent_zones: values(forced).filter(|&it| !zones.contains(it)).count(),
            },
            false if settings.is_whole || !aware.is_empty() => Awareness::Off,
            false => Awareness::Unknown,
        };
        let label = if zonings.is_empty() && !attributes[1..].contains(&"zone") {
            "zone"
        } else {
            attribute
        };
        zonings.push(Zoning {
            label: label.to_owned(),
            awareness,
        });
    }
    if settings.allocation("same_shard.host") == Some("true") {
        add_zones(nodes, "_ip", "--allocation")?;
        zonings.push(Zoning {
            label: "host".to_owned(),
            awareness: Awareness::On { absent_zones: 0 },
        });
    }
    Ok(zonings)
}

/// Returns the values that the attribute has.
fn add_zones(nodes: &mut [Known], attribute: &str, flag: &str) -> Result<BTreeSet<String>, Fault> {
    let zones: BTreeSet<_> = nodes
        .iter()
        .filter_map(|it| it.facts.get(attribute))
        .cloned()
        .collect();
    let Some(first) = zones.first() else {
        let known = nodes
            .iter()
            .flat_map(|it| it.facts.keys())
            .map(String::as_str);
        let remedy = suggest(
            attribute,
            known,
            "give the output of _cat/nodeattrs with --nodeattrs",
        );
        return Err(Fault::new(
            flag,
            format!(
                "the shards are to be spread over {}, and no node is known to have that attribute",
                quoted(attribute)
            ),
            remedy,
        ));
    };
    for it in nodes {
        // One that neither has nor takes anything can stand in any zone.
        let zone = it
            .facts
            .get(attribute)
            .or((it.node.is_closed && it.held.count == 0).then_some(first));
        let cause = || {
            format!(
                "node {} has no {}, which the others have",
                quoted(&it.node.id),
                quoted(attribute)
            )
        };
        it.node.zones.push(
            zone.ok_or_else(|| Fault::new(flag, cause(), SAME_CLUSTER))?
                .clone(),
        );
    }
    Ok(zones)
}

/// An attribute that all nodes have, and that puts them in groups, may well be their zone.
fn warn_of_candidates(nodes: &[Known], draft: &mut Draft) {
    let is_like_a_zone = |name: &&String| {
        let values: Option<BTreeSet<_>> = nodes.iter().map(|it| it.facts.get(*name)).collect();
        let is_a_word = |value: &&String| value.parse::<f64>().is_err() || value.len() < 3;
        !name.starts_with('_')
            && !name.contains('.')
            && values
                .is_some_and(|it| (2..nodes.len()).contains(&it.len()) && it.iter().all(is_a_word))
    };
    let names: Vec<_> = nodes[0]
        .facts
        .keys()
        .filter(is_like_a_zone)
        .map(|it| quoted(it))
        .collect();
    if !names.is_empty() {
        draft.warn_of("--nodeattrs", format!("no attribute has a usual name for a zone. If the zones are in {}, name it with --zone-attribute, or give --settings", listed(names)));
    }
}
