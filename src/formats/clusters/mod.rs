//! Kafka and Elasticsearch: from their tools' output to an instance, and from waves to their input.
//!
//! An item's id says all that `--emit` needs, so that the instance stays plain data to edit.

pub mod elasticsearch;
mod fleet;
pub mod kafka;

use anyhow::Result;
use serde::de::DeserializeOwned;

use crate::input::{Fault, Source};
use crate::instance::Instance;
use crate::model::text::quoted;
use crate::model::{Decimal, Slot};
use crate::problems::placement::Placements;
use crate::restructure::rollout::Wave;

/// What the import of a cluster takes beside its main file.
#[derive(Default)]
pub struct ClusterOptions<'a> {
    /// The brokers or nodes to empty.
    pub drain: &'a [String],
    pub tolerance: Option<Vec<(Option<String>, Decimal)>>,
    pub no_repair: bool,

    pub log_dirs: Option<Source>,
    pub brokers: Option<Source>,
    pub topics: Option<&'a str>,
    pub replication_factor: Option<usize>,
    /// Of each broker's disk.
    pub capacity: Option<u64>,

    pub allocation: Option<Source>,
    pub nodeattrs: Option<Source>,
    pub nodes: Option<Source>,
    pub settings: Vec<Source>,
    pub indices: Option<&'a str>,
    pub zone_attribute: Option<&'a str>,
    /// Empty nodes that take shards, though their roles are not known.
    pub fill: &'a [String],
}

impl ClusterOptions<'_> {
    /// The first flag that is given and has no meaning for this tool, or for any other format.
    pub fn foreign_flag(&self, tool: Option<Tool>) -> Option<&'static str> {
        let of_both = [
            ("--drain", !self.drain.is_empty()),
            ("--tolerance", self.tolerance.is_some()),
            ("--no-repair", self.no_repair),
        ];
        let of_kafka = [
            ("--log-dirs", self.log_dirs.is_some()),
            ("--brokers", self.brokers.is_some()),
            ("--topics", self.topics.is_some()),
            ("--replication-factor", self.replication_factor.is_some()),
            ("--capacity", self.capacity.is_some()),
        ];
        let of_elasticsearch = [
            ("--allocation", self.allocation.is_some()),
            ("--nodeattrs", self.nodeattrs.is_some()),
            ("--nodes", self.nodes.is_some()),
            ("--settings", !self.settings.is_empty()),
            ("--indices", self.indices.is_some()),
            ("--zone-attribute", self.zone_attribute.is_some()),
            ("--fill", !self.fill.is_empty()),
        ];
        let foreign = match tool {
            Some(Tool::Kafka) => of_elasticsearch.to_vec(),
            Some(Tool::Elasticsearch) => of_kafka.to_vec(),
            None => [&of_both[..], &of_kafka, &of_elasticsearch].concat(),
        };
        foreign.into_iter().find(|it| it.1).map(|it| it.0)
    }
}

#[derive(Clone, Copy)]
pub enum Tool {
    Kafka,
    Elasticsearch,
}

pub enum Emitter<'a> {
    Kafka(kafka::Reassigner<'a>),
    Elasticsearch(elasticsearch::Rerouter<'a>),
}

impl<'a> Emitter<'a> {
    /// Refuses, before any search, an instance that is no such cluster.
    pub fn new(tool: Tool, instance: &'a Instance) -> Result<Self> {
        let import = match tool {
            Tool::Kafka => "kafka",
            Tool::Elasticsearch => "elasticsearch",
        };
        let refuse = |cause: String| {
            Fault::new(
                &instance.file_name,
                cause,
                format!("make the instance with `restructure import {import}`, and keep its ids"),
            )
        };
        let Some(placements) = instance.elements().placements() else {
            return Err(refuse(format!("a {} problem has no moves to emit", instance.kind)).into());
        };
        let emitter = homes(instance, placements).and_then(|homes| match tool {
            Tool::Kafka => kafka::Reassigner::new(instance, placements, &homes).map(Self::Kafka),
            Tool::Elasticsearch => {
                elasticsearch::Rerouter::new(instance, &homes).map(Self::Elasticsearch)
            }
        });
        Ok(emitter.map_err(refuse)?)
    }

    /// What the operator has to do once the waves are done.
    pub fn afterwards(&self, instance: &Instance, waves: &[Wave]) -> Vec<String> {
        let (Some(placements), Some(capacities)) = (
            instance.elements().placements(),
            instance.problem.capacities(),
        ) else {
            return Vec::new();
        };
        let sizings = capacities.sizings();
        let is_drained = |&slot: &Slot| sizings.iter().any(|it| it.room(slot) == Some(0));
        let drained: Vec<_> = placements
            .slots
            .indices()
            .filter(is_drained)
            .map(|it| placements.slots.get(it))
            .collect();
        let (keep_empty, own) = match self {
            Self::Kafka(_) => (kafka::WORDS.keep_empty, kafka::election(waves)),
            Self::Elasticsearch(_) => (elasticsearch::WORDS.keep_empty, None),
        };
        own.into_iter()
            .chain((!drained.is_empty()).then(|| keep_empty(&drained)))
            .collect()
    }

    /// A line for each wave.
    pub fn lines(self, waves: &[Wave<'a>]) -> Result<String> {
        let lines = match self {
            Self::Kafka(reassigner) => reassigner.lines(waves),
            Self::Elasticsearch(rerouter) => rerouter.lines(waves),
        };
        Ok(lines?.into_iter().map(|line| line + "\n").collect())
    }
}

/// Each item with its slot of today, and each surplus copy. Under `copies`, an item may have none yet.
fn homes<'a>(
    instance: &'a Instance,
    placements: &'a Placements,
) -> Result<Vec<(&'a str, Option<&'a str>)>, String> {
    let surplus = placements.copies().map(|it| (&it.surplus_ids, &it.surplus));
    if instance.vanished.len() > surplus.map_or(0, |it| it.1.len()) {
        return Err(format!(
            "{} is in place today, but not in the instance",
            instance.vanished[0].as_name().quoted()
        ));
    }
    let mut homes = Vec::new();
    for (item, home) in placements.homes(&instance.current).into_iter_enumerated() {
        let id = placements.items.get(item);
        if home.is_none() && surplus.is_none() {
            return Err(without_a_slot(id));
        }
        homes.push((id, home.map(|it| placements.slots.get(it))));
    }
    homes.extend(
        surplus
            .iter()
            .flat_map(|(ids, rows)| ids.iter().zip(*rows))
            .map(|(id, it)| (id, Some(placements.slots.get(it.slot)))),
    );
    Ok(homes)
}

fn without_a_slot(item: &str) -> String {
    format!("item {} has no `current` slot to move from", quoted(item))
}

/// What a plan gets where the instance has lost the rule that keeps copies apart.
fn doubled(instance: &Instance, what: &str, slot: &str) -> Fault {
    Fault::new(
        &instance.file_name,
        format!(
            "the plan would put two copies of {} on {}, or none anywhere",
            quoted(what),
            quoted(slot)
        ),
        "keep the `copies` and the rules that the import wrote",
    )
}

/// The first JSON value that starts a line. Tools print some words before it.
fn json_in<T: DeserializeOwned>(source: &Source, expected: &str) -> Result<T, Fault> {
    let start = json_start(&source.text).unwrap_or(source.text.len());
    let mut values = serde_json::Deserializer::from_str(&source.text[start..]).into_iter();
    let remedy = format!("give the whole output of {expected}");
    match values.next() {
        Some(Ok(value)) => Ok(value),
        Some(Err(error)) if error.is_eof() => {
            Err(source.fault(Some(source.text.len()), "the JSON is cut off", remedy))
        }
        Some(Err(error)) => Err(source.fault(
            Some(start),
            format!("the JSON is not as expected: {error}"),
            remedy,
        )),
        None => Err(source.fault(None, "the file has no JSON", remedy)),
    }
}

fn json_start(text: &str) -> Option<usize> {
    // A line of a log starts with a date in brackets.
    let opens = |line: &str| match line.trim_start().strip_prefix('[') {
        Some(rest) => !rest.starts_with(char::is_alphanumeric),
        None => line.trim_start().starts_with('{'),
    };
    lines(text)
        .find(|(_, line)| opens(line))
        .map(|(offset, _)| offset)
}

/// Those that are not blank, each with its offset.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let with_offsets = text.split_inclusive(['\n', '\r']).scan(0, |offset, line| {
        *offset += line.len();
        Some((*offset - line.len(), line.trim_end()))
    });
    with_offsets.filter(|(_, line)| !line.is_empty())
}
