//! A Kafka reassignment from any tool, or several of them one after another.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::{Fault, Source};

#[derive(Deserialize)]
struct Reassignment {
    partitions: Vec<Assigned>,
}

#[derive(Deserialize)]
struct Assigned {
    topic: String,
    partition: u32,
    replicas: Vec<u32>,
}

/// The last list of brokers for each `topic-partition`.
pub type Lists = BTreeMap<String, Vec<u32>>;

/// None if the file is something else. Kafka's own tool prints headings between its documents.
pub fn read(source: &Source) -> Result<Option<Lists>, Fault> {
    let text = &source.text;
    let next_document = |from: usize| Some(from + text[from..].find('{')?);
    let opens_a_list = |rest: &str| {
        rest.trim_start()
            .strip_prefix(':')
            .is_some_and(|it| it.trim_start().starts_with('['))
    };
    if !text.split("\"partitions\"").skip(1).any(opens_a_list) {
        return Ok(None);
    }
    let (mut lists, mut end) = (Lists::new(), 0);
    while let Some(start) = next_document(end) {
        let mut documents =
            serde_json::Deserializer::from_str(&text[start..]).into_iter::<Reassignment>();
        let document = documents.next().transpose().map_err(|error| {
            let cause = match error.is_eof() {
                true => "the reassignment is cut off".to_owned(),
                false => format!("the reassignment is not as expected: {error}"),
            };
            source.fault(
                Some(start),
                cause,
                "give it whole, as kafka-reassign-partitions takes it",
            )
        })?;
        for Assigned {
            topic,
            partition,
            replicas,
        } in document.into_iter().flat_map(|it| it.partitions)
        {
            lists.insert(format!("{topic}-{partition}"), replicas);
        }
        end = start + documents.byte_offset();
    }
    Ok(Some(lists))
}
