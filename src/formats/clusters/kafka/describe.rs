//! Which brokers hold each partition: from `kafka-topics --describe`, from `kcat -L -J`, or from
//! an assignment in the JSON of `kafka-reassign-partitions`.

use std::collections::BTreeMap;

use anyhow::Result;
use serde::Deserialize;

use super::super::super::Draft;
use super::super::{json_in, json_start, lines};
use super::Broker;
use crate::input::{Fault, Source};
use crate::model::text::{counted, quoted};

const WHOLE: &str = "give the whole output of kafka-topics --describe, best by `> FILE`";
const WAIT: &str = "wait until kafka-reassign-partitions --verify says that it is done, and describe the topics again";

pub struct Partition {
    pub topic: String,
    pub number: u32,
    /// The first is the preferred leader.
    pub replicas: Vec<Broker>,
    pub in_sync: Vec<Broker>,
    pub has_leader: bool,
    /// Where the file tells.
    pub leader: Option<Broker>,
    pub least_in_sync: Option<usize>,
}

/// What a file shows of a cluster.
pub struct Listed {
    pub partitions: Vec<Partition>,
    /// Those that are up, where the file names them.
    pub brokers: Vec<Broker>,
}

impl Partition {
    /// For a file that says nothing of their health.
    pub fn healthy(topic: &str, number: u32, replicas: Vec<Broker>) -> Self {
        Self {
            topic: topic.to_owned(),
            number,
            in_sync: replicas.clone(),
            replicas,
            has_leader: true,
            leader: None,
            least_in_sync: None,
        }
    }

    pub fn name(&self) -> String {
        format!("{}-{}", self.topic, self.number)
    }
}

pub fn read(source: &Source, draft: &mut Draft) -> Result<Listed> {
    if source.text.contains("(id:") && !source.text.contains("Replicas:") {
        let remedy = "give the output of kafka-topics --describe, and this file with --brokers";
        return Err(source
            .fault(None, "the file lists brokers, and no partitions", remedy)
            .into());
    }
    let (listed, counts) =
        match json_start(&source.text).filter(|_| !source.text.contains("Replicas:")) {
            Some(_) => (from_json(source, draft)?, BTreeMap::new()),
            None => from_text(source).map(|(partitions, counts)| {
                (
                    Listed {
                        partitions,
                        brokers: Vec::new(),
                    },
                    counts,
                )
            })?,
        };
    let mut topics: BTreeMap<&str, Vec<&Partition>> =
        counts.keys().map(|&topic| (topic, Vec::new())).collect();
    for partition in &listed.partitions {
        topics.entry(&partition.topic).or_default().push(partition);
    }
    for (topic, partitions) in topics {
        check_topic(source, topic, counts.get(topic).copied(), partitions)?;
    }
    Ok(listed)
}

fn check_topic(
    source: &Source,
    topic: &str,
    count: Option<usize>,
    mut partitions: Vec<&Partition>,
) -> Result<(), Fault> {
    partitions.sort_by_key(|it| it.number);
    if let Some(twins) = partitions
        .windows(2)
        .find(|it| it[0].number == it[1].number)
    {
        return Err(source.fault(
            None,
            format!("partition {} is listed twice", quoted(&twins[0].name())),
            "give one listing of one cluster",
        ));
    }
    let count = count
        .unwrap_or(0)
        .max(partitions.last().map_or(0, |last| last.number as usize + 1));
    if partitions.len() < count {
        let cause = format!(
            "the listing is cut short: topic {} has {}, and it shows {}",
            quoted(topic),
            counted(count, "partition"),
            partitions.len()
        );
        return Err(source.fault(None, cause, WHOLE));
    }
    // Old versions show a reassignment only as further replicas that are not yet in sync.
    let usual = partitions
        .iter()
        .map(|it| it.replicas.len())
        .min()
        .unwrap_or(0);
    for partition in partitions {
        let Partition {
            replicas, in_sync, ..
        } = partition;
        if replicas.is_empty()
            || (1..replicas.len()).any(|at| replicas[..at].contains(&replicas[at]))
        {
            return Err(source.fault(
                None,
                format!(
                    "partition {} has no replica, or two on one broker",
                    quoted(&partition.name())
                ),
                WHOLE,
            ));
        }
        if replicas.len() > usual && in_sync.len() < replicas.len() {
            return Err(in_progress(source, None, partition));
        }
    }
    Ok(())
}

fn in_progress(source: &Source, offset: Option<usize>, partition: &Partition) -> Fault {
    source.fault(
        offset,
        format!(
            "a reassignment of partition {} is in progress",
            quoted(&partition.name())
        ),
        WAIT,
    )
}

/// Also the number of partitions that each topic's heading announces.
fn from_text(source: &Source) -> Result<(Vec<Partition>, BTreeMap<&str, usize>), Fault> {
    let mut partitions = Vec::new();
    let (mut counts, mut least_in_sync) = (BTreeMap::new(), BTreeMap::new());
    for (offset, line) in lines(&source.text).filter(|(_, line)| line.contains("Topic:")) {
        let damaged = || source.fault(Some(offset), "the line is cut short or damaged", WHOLE);
        let topic = field(line, "Topic:")
            .filter(|it| !it.is_empty())
            .ok_or_else(damaged)?;
        if let Some(count) = field(line, "PartitionCount:") {
            counts.insert(topic, count.parse().map_err(|_| damaged())?);
            let least = line
                .split_once("min.insync.replicas=")
                .and_then(|it| it.1.split([',', ' ', '\t']).next()?.parse::<usize>().ok());
            least_in_sync.extend(least.map(|it| (topic, it)));
            continue;
        }
        let brokers = |key: &str| -> Option<Vec<Broker>> {
            field(line, key)?
                .split(',')
                .filter(|it| !it.is_empty())
                .map(|it| it.parse().ok())
                .collect()
        };
        let leader = field(line, "Leader:")
            .ok_or_else(damaged)?
            .parse::<Broker>()
            .ok();
        let partition = Partition {
            topic: topic.to_owned(),
            leader,
            least_in_sync: least_in_sync.get(topic).copied(),
            number: field(line, "Partition:")
                .and_then(|it| it.parse().ok())
                .ok_or_else(damaged)?,
            replicas: brokers("Replicas:").ok_or_else(damaged)?,
            in_sync: brokers("Isr:").ok_or_else(damaged)?,
            has_leader: leader.is_some(),
        };
        if ["Adding Replicas:", "Removing Replicas:"]
            .into_iter()
            .filter_map(brokers)
            .any(|it| !it.is_empty())
        {
            return Err(in_progress(source, Some(offset), &partition));
        }
        partitions.push(partition);
    }
    Ok((partitions, counts))
}

/// The word after the first `key`, or nothing if the next key follows at once. Tabs may have become
/// spaces.
fn field<'l>(line: &'l str, key: &str) -> Option<&'l str> {
    let word = line
        .split_once(key)?
        .1
        .split_whitespace()
        .next()
        .unwrap_or("");
    let is_a_key =
        word.contains(':') || (key != "Topic:" && ["Adding", "Removing"].contains(&word));
    Some(if is_a_key { "" } else { word })
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "it has neither the `topics` of kcat nor the `partitions` of an assignment"
)]
enum Listing {
    Kcat {
        topics: Vec<KcatTopic>,
        #[serde(default)]
        brokers: Vec<KcatBroker>,
    },
    Assignment {
        partitions: Vec<Assigned>,
    },
}

#[derive(Deserialize)]
struct KcatTopic {
    topic: String,
    partitions: Vec<KcatPartition>,
    error: Option<String>,
}

#[derive(Deserialize)]
struct KcatPartition {
    partition: u32,
    leader: i64,
    replicas: Vec<KcatBroker>,
    isrs: Vec<KcatBroker>,
    error: Option<String>,
}

#[derive(Deserialize)]
struct KcatBroker {
    id: Broker,
}

#[derive(Deserialize)]
struct Assigned {
    topic: String,
    partition: u32,
    replicas: Vec<Broker>,
}

fn from_json(source: &Source, draft: &mut Draft) -> Result<Listed, Fault> {
    let (topics, brokers) = match json_in(source, "kafka-topics --describe, or of kcat -L -J")? {
        Listing::Kcat { topics, brokers } => (topics, brokers),
        Listing::Assignment { partitions } => {
            draft.warn(
                source,
                "this assignment is taken to be today's, and to have every partition",
            );
            let partitions = partitions
                .into_iter()
                .map(|it| Partition::healthy(&it.topic, it.partition, it.replicas));
            return Ok(Listed {
                partitions: partitions.collect(),
                brokers: Vec::new(),
            });
        }
    };
    let ids = |brokers: &[KcatBroker]| brokers.iter().map(|it| it.id).collect();
    let mut listed = Listed {
        partitions: Vec::new(),
        brokers: ids(&brokers),
    };
    for KcatTopic {
        topic,
        partitions,
        error,
    } in &topics
    {
        if let Some(error) = error {
            draft.warn(source, format!("topic {} has the error {}, so none of it moves, and what the file lacks of it is not counted", quoted(topic), quoted(error)));
        }
        // A broker that is down may be left out of the replicas, and a plan would then drop it.
        let in_doubt = |it: &KcatPartition| it.leader < 0 || it.error.is_some() || error.is_some();
        let own = partitions
            .iter()
            .filter(|it| !it.replicas.is_empty() || !in_doubt(it));
        listed.partitions.extend(own.map(|it| Partition {
            topic: topic.clone(),
            number: it.partition,
            replicas: ids(&it.replicas),
            in_sync: ids(&it.isrs),
            has_leader: !in_doubt(it),
            leader: it.leader.try_into().ok(),
            least_in_sync: None,
        }));
    }
    // kcat shows a replica that is being added just as one that lags.
    let lags = |it: &&Partition| {
        it.has_leader
            && it
                .replicas
                .iter()
                .any(|broker| listed.brokers.contains(broker) && !it.in_sync.contains(broker))
    };
    if let Some(partition) = listed.partitions.iter().find(lags) {
        let cause = format!(
            "a reassignment of partition {} may be in progress: a broker that is up is not in sync, and kcat does not tell why",
            quoted(&partition.name())
        );
        return Err(source.fault(
            None,
            cause,
            "wait until it is in sync, or give the output of kafka-topics --describe",
        ));
    }
    Ok(listed)
}
