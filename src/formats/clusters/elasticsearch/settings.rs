//! The settings of the cluster and of its indices, flat or nested, as far as they decide where a
//! shard may go.

use std::collections::BTreeMap;

use anyhow::Result;
use serde_json::{Map, Value};

use super::super::fleet::USUAL_FULLNESS;
use super::super::json_in;
use crate::input::{Fault, Source};
use crate::model::text::quoted;
use crate::model::{Decimal, bytes};

const REQUESTS: &str =
    "GET _cluster/settings?include_defaults, or of GET _settings?expand_wildcards=all";
/// The later ones replace the earlier.
const LAYERS: [&str; 3] = ["defaults", "persistent", "transient"];
const ALLOCATION: &str = "cluster.routing.allocation.";

/// By their whole dotted names. A list is joined by commas.
pub type Keys = BTreeMap<String, String>;

#[derive(Default)]
pub struct Settings {
    cluster: Keys,
    /// Whether the defaults are there too, which hold what the nodes' own files set.
    pub is_whole: bool,
    pub indices: BTreeMap<String, Keys>,
}

fn flatten(name: &str, value: &Value, keys: &mut Keys) {
    let text = |value: &Value| {
        value
            .as_str()
            .map_or_else(|| value.to_string(), str::to_owned)
    };
    match value {
        Value::Object(entries) => {
            for (key, value) in entries {
                flatten(format!("{name}.{key}").trim_start_matches('.'), value, keys);
            }
        }
        Value::Array(entries) => {
            _ = keys.insert(
                name.to_owned(),
                entries.iter().map(text).collect::<Vec<_>>().join(","),
            )
        }
        Value::Null => {}
        plain => _ = keys.insert(name.to_owned(), text(plain)),
    }
}

pub fn values(list: &str) -> impl Iterator<Item = &str> {
    list.split(',').map(str::trim).filter(|it| !it.is_empty())
}

impl Settings {
    pub fn read(sources: &[Source]) -> Result<Self> {
        let mut settings = Self::default();
        for source in sources {
            let root: Map<String, Value> = json_in(source, REQUESTS)?;
            let is_of_indices = root.values().all(|it| it.get("settings").is_some());
            if !is_of_indices && !root.keys().all(|it| LAYERS.contains(&it.as_str())) {
                return Err(source
                    .fault(
                        None,
                        "the file holds no settings",
                        format!("give the output of {REQUESTS}"),
                    )
                    .into());
            }
            if is_of_indices {
                for (index, parts) in &root {
                    let keys = settings.indices.entry(index.clone()).or_default();
                    ["defaults", "settings"]
                        .iter()
                        .filter_map(|it| parts.get(it))
                        .for_each(|it| flatten("", it, keys));
                }
            } else {
                settings.is_whole |= root.contains_key(LAYERS[0]);
                LAYERS
                    .iter()
                    .filter_map(|&it| root.get(it))
                    .for_each(|it| flatten("", it, &mut settings.cluster));
            }
        }
        Ok(settings)
    }

    /// One under `cluster.routing.allocation`.
    pub fn allocation(&self, key: &str) -> Option<&str> {
        self.cluster
            .get(&format!("{ALLOCATION}{key}"))
            .map(String::as_str)
            .filter(|it| !it.is_empty())
    }

    pub fn cluster(&self) -> &Keys {
        &self.cluster
    }

    pub fn of_index(&self, index: &str, key: &str) -> Option<&str> {
        self.indices
            .get(index)?
            .get(key)
            .map(String::as_str)
            .filter(|it| !it.is_empty())
    }

    /// The bytes of a disk at which its node stops taking shards.
    pub fn low_watermark(&self, disk: u64) -> Result<u64, Fault> {
        let of_share = |share: f64| (disk as f64 * share) as u64;
        let text = match self.allocation("disk.watermark.low") {
            _ if self.allocation("disk.threshold_enabled") == Some("false") => return Ok(disk),
            None => return Ok(of_share(USUAL_FULLNESS)),
            Some(text) => text,
        };
        let share = text.strip_suffix('%').map_or(text.parse().ok(), |it| {
            Some(it.parse::<f64>().ok()? / 100.0)
        });
        let free = || {
            bytes::parse(text)
                .map(Decimal::to_f64)
                .map(|free| disk.saturating_sub(free as u64))
        };
        share
            .filter(|it| (0.0..=1.0).contains(it))
            .map(of_share)
            .or_else(free)
            .ok_or_else(|| {
                Fault::new(
                    "--settings",
                    format!("the low watermark is {}", quoted(text)),
                    "give the settings as the cluster prints them",
                )
            })
    }
}
