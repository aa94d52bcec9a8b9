//! From the output of Kafka's tools to the reassignments that they execute.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::run::Folder;

type Assignment = BTreeMap<u64, Vec<u64>>;

/// The topic `orders-eu`, with two replicas of each partition on brokers 1 to 3.
fn assignment() -> Assignment {
    (0..9)
        .map(|number| (number, vec![1 + number % 3, 1 + (number + 1) % 3]))
        .collect()
}

fn describe() -> String {
    let line = |(number, replicas): (u64, Vec<u64>)| {
        let [first, second] = replicas[..] else {
            unreachable!()
        };
        format!(
            "\tTopic: orders-eu\tPartition: {number}\tLeader: {first}\tReplicas: {first},{second}\tIsr: {second},{first}\tAdding Replicas: \tRemoving Replicas: \n"
        )
    };
    "Topic: orders-eu\tTopicId: abc\tPartitionCount: 9\tReplicationFactor: 2\tConfigs: \n"
        .to_owned()
        + &assignment().into_iter().map(line).collect::<String>()
}

/// Partition n has n GiB, and broker 4 is empty.
fn log_dirs(topic: &str) -> String {
    let broker = |id: u64| {
        let own = assignment()
            .into_iter()
            .filter(|(_, replicas)| replicas.contains(&id));
        let mut logs: Vec<_> = own.map(|(number, _)| json!({ "partition": format!("{topic}-{number}"), "size": number << 30, "isFuture": false })).collect();
        logs.push(
            json!({ "partition": format!("{topic}-0"), "size": 1_u64 << 40, "isFuture": true }),
        );
        json!({ "broker": id, "logDirs": [{ "logDir": "/data", "error": null, "partitions": logs }] })
    };
    format!(
        "Querying brokers\nReceived 1,2,3,4\n{}\n",
        json!({ "version": 1, "brokers": (1..=4).map(broker).collect::<Value>() })
    )
}

fn files() -> Folder {
    Folder::new()
        .with("describe.txt", describe())
        .with("dirs.txt", log_dirs("orders-eu"))
}

/// Carries out each line, in which each partition changes, and keeps a replica.
fn executed(lines: &str) -> Assignment {
    let mut assignment = assignment();
    for line in lines.lines() {
        let wave: Value = serde_json::from_str(line).unwrap();
        assert!(wave["version"] == 1 && wave["partitions"] != json!([]));
        for partition in wave["partitions"].as_array().unwrap() {
            assert_eq!(partition["topic"], "orders-eu");
            let replicas: Vec<u64> = serde_json::from_value(partition["replicas"].clone()).unwrap();
            let old = assignment
                .insert(partition["partition"].as_u64().unwrap(), replicas.clone())
                .unwrap();
            assert!(
                replicas[0] != replicas[1]
                    && replicas != old
                    && replicas.iter().any(|it| old.contains(it))
            );
        }
    }
    assignment
}

#[test]
fn two_commands_fill_a_new_broker_within_the_budget_and_keep_the_racks_apart() {
    let cluster = files()
        .run("import kafka describe.txt --log-dirs dirs.txt --brokers 1:a,2:b,3:c,4:a")
        .stdout;
    let output = files()
        .with("cluster.json", cluster)
        .run("rollout cluster.json --budget 12gb --per-slot 1 --emit kafka");
    let after = executed(&output.stdout);
    let copied: u64 = after
        .iter()
        .map(|(number, replicas)| {
            number
                * replicas
                    .iter()
                    .filter(|it| !assignment()[number].contains(it))
                    .count() as u64
        })
        .sum();
    assert!((10..=12).contains(&copied), "{after:?}");
    assert!(
        after
            .values()
            .all(|replicas| !(replicas.contains(&1) && replicas.contains(&4)))
    );
}

#[test]
fn a_drained_broker_loses_its_empty_partitions_too() {
    let cluster = files()
        .run("import kafka describe.txt --log-dirs dirs.txt --drain 1 --toml")
        .stdout;
    let output = files()
        .with("cluster.toml", cluster)
        .run("solve cluster.toml --budget min --emit kafka");
    assert_eq!(
        executed(&output.stdout)
            .into_values()
            .flatten()
            .collect::<BTreeSet<_>>(),
        [2, 3, 4].into()
    );
}

#[test]
fn an_even_cluster_gets_no_line() {
    let cluster = files().run("import kafka describe.txt").stdout;
    let output = files()
        .with("cluster.json", cluster)
        .run("rollout cluster.json --emit kafka");
    assert_eq!((output.code, output.stdout.as_str()), (0, ""));
    assert!(output.stderr.contains("Nothing to do"));
}

#[test]
fn pasted_text_and_a_list_of_versions_read_the_same() {
    let versions = ["a", "b", "c", "a"].iter().zip(1..).map(|(rack, id)| format!("host{id}:9092 (id: {id} rack: {rack} isFenced: false) -> (\n\tProduce(0): 0 to 9 [usable: 9],\n)\n"));
    let folder = files()
        .with(
            "pasted.txt",
            describe().replace('\t', "    ").replace('\n', "\r\n"),
        )
        .with("versions.txt", versions.collect::<String>());
    let expected = folder
        .run("import kafka describe.txt --brokers 1:a,2:b,3:c,4:a")
        .json();
    assert_eq!(
        folder
            .run("import kafka pasted.txt --brokers versions.txt")
            .json(),
        expected
    );
}

#[test]
fn files_that_would_give_a_wrong_plan_are_refused() {
    let whole = describe();
    let refused = |text: &str, flags: &str, part: &str| {
        let folder = files()
            .with("given.txt", text)
            .with("other.txt", log_dirs("payments"));
        folder
            .run(&format!("import kafka given.txt {flags}"))
            .refused(&[part]);
    };
    refused(
        &whole.replacen("Adding Replicas: ", "Adding Replicas: 4", 1),
        "",
        "in progress",
    );
    refused(
        &whole.replacen("Replicas: 1,2", "Replicas: 1,2,4", 1),
        "",
        "in progress",
    );
    refused(&whole[..whole.rfind("\tTopic").unwrap()], "", "cut short");
    refused(&whole[..whole.rfind(",1\tIsr").unwrap()], "", "cut short");
    refused(&whole.repeat(2), "", "twice");
    refused(&whole, "--log-dirs other.txt", "another cluster");
    refused(&whole, "--brokers 1,2,7", "broker 3");
    refused(&whole, "--brokers 1:a,2:b,3", "rack");
    refused(&whole, "--drain 1,2", "only 1 broker");
    refused(&whole, "--drain 9", "no broker");
    refused(&log_dirs("orders-eu")[..300], "", "cut off");
}
