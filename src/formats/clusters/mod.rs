//! Kafka and Elasticsearch: from their tools' output to an instance, and from waves to their input.
//!
//! An item's id says all that `--emit` needs, so that the instance stays plain data to edit.

pub mod elasticsearch;
mod fleet;
pub mod kafka;

use anyhow::Result;
use clap::ValueEnum;
use serde::de::DeserializeOwned;

use crate::input::{Fault, Source};
use crate::instance::Instance;
use crate::model::text::quoted;
use crate::problems::placement::Placements;
use crate::restructure::rollout::Wave;

#[derive(Clone, Copy, ValueEnum)]
pub enum Tool {
    /// The JSON for `kafka-reassign-partitions`
    Kafka,
    /// The body for `POST _cluster/reroute`
    #[value(alias = "opensearch")]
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

    /// A line for each wave.
    pub fn lines(self, waves: &[Wave<'a>]) -> Result<String> {
        let lines = match self {
            Self::Kafka(reassigner) => reassigner.lines(waves),
            Self::Elasticsearch(rerouter) => rerouter.lines(waves),
        };
        Ok(lines?.into_iter().map(|line| line + "\n").collect())
    }
}

/// Each item with its slot of today. Neither tool can place what is nowhere.
fn homes<'a>(
    instance: &Instance,
    placements: &'a Placements,
) -> Result<Vec<(&'a str, &'a str)>, String> {
    if let Some(lost) = instance.vanished.first() {
        return Err(format!(
            "{} is in place today, but not in the instance",
            lost.as_name().quoted()
        ));
    }
    let named = |(item, home): (_, &Option<_>)| {
        let id = placements.items.get(item);
        let home =
            home.ok_or_else(|| format!("item {} has no `current` slot to move from", quoted(id)))?;
        Ok((id, placements.slots.get(home)))
    };
    placements
        .homes(&instance.current)
        .iter_enumerated()
        .map(named)
        .collect()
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
        "keep the rule `spread` that the import wrote",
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
