//! The sizes of the replicas, from `kafka-log-dirs --describe`.

use std::collections::BTreeMap;

use anyhow::Result;
use serde::Deserialize;

use super::super::super::Draft;
use super::super::fleet::{USUAL_FULLNESS, usable};
use super::super::json_in;
use super::describe::Partition;
use super::{Broker, SAME_CLUSTER, split_partition};
use crate::input::Source;
use crate::model::text::{counted, listed, quoted};

#[derive(Deserialize)]
struct Report {
    brokers: Vec<BrokerReport>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct BrokerReport {
    broker: Broker,
    log_dirs: Vec<Directory>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Directory {
    partitions: Vec<Log>,
    error: Option<String>,
    /// Only newer versions have these, and they may be -1.
    total_bytes: Option<i64>,
    usable_bytes: Option<i64>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Log {
    partition: String,
    size: u64,
    /// A copy on its way to another directory of the same broker.
    #[serde(default)]
    is_future: bool,
}

pub struct LogDirs<'s> {
    source: &'s Source,
    report: Report,
}

impl<'s> LogDirs<'s> {
    pub fn read(source: &'s Source) -> Result<Self> {
        Ok(Self {
            source,
            report: json_in(source, "kafka-log-dirs --describe")?,
        })
    }

    /// The empty ones too.
    pub fn brokers(&self) -> impl Iterator<Item = Broker> {
        self.report.brokers.iter().map(|it| it.broker)
    }

    /// Returns the brokers that have no directory left that works.
    pub fn failed_brokers(&self, draft: &mut Draft) -> Vec<Broker> {
        let (mut failed, mut impaired, mut merged) = (Vec::new(), Vec::new(), Vec::new());
        for BrokerReport { broker, log_dirs } in &self.report.brokers {
            let working = log_dirs.iter().filter(|it| it.error.is_none()).count();
            if working < log_dirs.len() {
                if working == 0 {
                    &mut failed
                } else {
                    &mut impaired
                }
                .push(*broker);
            }
            merged.extend((working > 1).then_some(*broker));
        }
        let names = |brokers: &[Broker]| listed(brokers.iter().map(Broker::to_string));
        if !failed.is_empty() {
            draft.warn(
                self.source,
                format!(
                    "every log directory has failed on broker {}, so nothing is moved there",
                    names(&failed)
                ),
            );
        }
        if !impaired.is_empty() {
            draft.warn(
                self.source,
                format!(
                    "a log directory has failed on broker {}, and only the others count",
                    names(&impaired)
                ),
            );
        }
        if !merged.is_empty() {
            draft.note(format!("The log directories of broker {} count as one disk. Kafka chooses the directory of a new replica, and the plan does not balance among them", names(&merged)));
        }
        failed
    }

    /// By topic and number: the brokers that have the partition, and its largest size.
    fn logs(&self) -> BTreeMap<(&str, u32), (Vec<Broker>, u64)> {
        let mut logs = BTreeMap::<_, (Vec<_>, u64)>::new();
        for BrokerReport { broker, log_dirs } in &self.report.brokers {
            for log in log_dirs
                .iter()
                .flat_map(|it| &it.partitions)
                .filter(|log| !log.is_future)
            {
                let Some(key) = split_partition(&log.partition) else {
                    continue;
                };
                let (brokers, size) = logs.entry(key).or_default();
                brokers.push(*broker);
                *size = log.size.max(*size);
            }
        }
        logs
    }

    pub fn partitions(&self) -> Vec<Partition> {
        self.logs()
            .into_iter()
            .map(|((topic, number), (brokers, _))| Partition::healthy(topic, number, brokers))
            .collect()
    }

    /// Of each partition.
    pub fn sizes(&self, partitions: &[Partition], draft: &mut Draft) -> Result<Vec<u64>> {
        let mut logs = self.logs();
        let mut sizes = Vec::new();
        let mut without_size = Vec::new();
        let mut elsewhere = Vec::new();
        for partition in partitions {
            let log = logs.remove(&(partition.topic.as_str(), partition.number));
            match &log {
                None => without_size.push(quoted(&partition.name())),
                Some((brokers, _)) if brokers.iter().any(|it| !partition.replicas.contains(it)) => {
                    elsewhere.push(quoted(&partition.name()))
                }
                Some(_) => {}
            }
            sizes.push(log.map_or(0, |(_, size)| size));
        }
        // Clusters have internal topics in common, and a few logs are always left behind.
        let is_mostly_unknown = 2 * without_size.len() > partitions.len();
        if is_mostly_unknown || 4 * elsewhere.len() > partitions.len() {
            let cause = match is_mostly_unknown {
                true => format!(
                    "this looks like another cluster: it lacks {}",
                    listed(without_size)
                ),
                false => format!(
                    "this looks like another cluster: it has other brokers for {}",
                    listed(elsewhere)
                ),
            };
            return Err(self.source.fault(None, cause, SAME_CLUSTER).into());
        }
        if !without_size.is_empty() {
            draft.warn(
                self.source,
                format!(
                    "these have no size here, and count as empty: {}",
                    listed(without_size)
                ),
            );
        }
        if !elsewhere.is_empty() {
            draft.warn(self.source, format!("these have logs on brokers that are not their replicas, which are not counted: {}", listed(elsewhere)));
        }
        if !logs.is_empty() {
            let names = listed(
                logs.keys()
                    .map(|(topic, number)| quoted(&format!("{topic}-{number}"))),
            );
            draft.warn(
                self.source,
                format!(
                    "the listing of topics lacks {}, whose bytes are not counted: {names}",
                    counted(logs.len(), "partition")
                ),
            );
        }
        Ok(sizes)
    }

    pub fn capacity(&self, broker: Broker) -> Option<u64> {
        let report = self
            .report
            .brokers
            .iter()
            .find(|it| it.broker == broker)
            .filter(|it| it.log_dirs.iter().any(|it| it.error.is_none()))?;
        let of_directory = |it: &Directory| {
            let total = u64::try_from(it.total_bytes?).ok()?;
            let used = total.checked_sub(u64::try_from(it.usable_bytes?).ok()?)?;
            let own = it
                .partitions
                .iter()
                .fold(0_u64, |sum, log| sum.saturating_add(log.size));
            Some(usable((total as f64 * USUAL_FULLNESS) as u64, used, own))
        };
        report
            .log_dirs
            .iter()
            .filter(|it| it.error.is_none())
            .try_fold(0_u64, |sum, it| Some(sum.saturating_add(of_directory(it)?)))
    }
}
