//! Everyday jobs on a made-up Kafka cluster, with the waves judged as its operator would.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::run::{Folder, Output, run};

type Name = (String, u64);

/// Brokers are numbered from 1, and the racks take turns.
#[derive(Clone, PartialEq, Debug)]
struct Cluster {
    replicas: BTreeMap<Name, Vec<u64>>,
    sizes: BTreeMap<Name, u64>,
    brokers: u64,
    down: Vec<u64>,
}

impl Cluster {
    /// Six brokers hold it all.
    fn new(brokers: u64, factor: u64) -> Self {
        let mut rng = fastrand::Rng::with_seed(3);
        let mut cluster = Self {
            replicas: BTreeMap::new(),
            sizes: BTreeMap::new(),
            brokers,
            down: Vec::new(),
        };
        for topic in 0..16 {
            let size = if topic % 8 == 0 {
                0
            } else {
                1 << rng.u32(22..30)
            };
            for number in 0..12 {
                let name = (format!("t{topic}"), number);
                cluster.replicas.insert(
                    name.clone(),
                    (0..factor)
                        .map(|rank| (topic + number + rank) % 6 + 1)
                        .collect(),
                );
                cluster.sizes.insert(name, size + rng.u64(..=size / 4));
            }
        }
        cluster
    }

    fn up(&self) -> impl Iterator<Item = u64> {
        (1..=self.brokers).filter(|it| !self.down.contains(it))
    }

    fn imported(&self, flags: &str) -> Folder {
        let list = |brokers: &mut dyn Iterator<Item = &u64>| {
            brokers.map(u64::to_string).collect::<Vec<_>>().join(",")
        };
        let line = |((topic, number), replicas): (&Name, &Vec<u64>)| {
            let live = || replicas.iter().filter(|it| !self.down.contains(it));
            let [all, in_sync] = [list(&mut replicas.iter()), list(&mut live())];
            format!(
                "Topic: {topic} Partition: {number} Leader: {} Replicas: {all} Isr: {in_sync}\n",
                live().next().unwrap()
            )
        };
        let logs = |broker: u64| {
            let own = self.replicas.iter().filter(|it| it.1.contains(&broker));
            let logs: Vec<_> = own.map(|(name, _)| json!({ "partition": format!("{}-{}", name.0, name.1), "size": self.sizes[name] })).collect();
            json!({ "broker": broker, "logDirs": [{ "partitions": logs }] })
        };
        let folder = Folder::new()
            .with(
                "describe.txt",
                self.replicas.iter().map(line).collect::<String>(),
            )
            .with(
                "dirs.txt",
                json!({ "brokers": self.up().map(logs).collect::<Value>() }).to_string(),
            );
        let racks: Vec<_> = self.up().map(|it| format!("{it}:r{}", it % 3)).collect();
        let output = folder.run(
            format!(
                "import kafka describe.txt --log-dirs dirs.txt --brokers {} {flags}",
                racks.join(",")
            )
            .trim(),
        );
        assert_eq!(output.code, 0, "{}", output.stderr);
        folder.with("cluster.json", output.stdout)
    }

    /// Carries out the lines, of which none may pass a limit of 3 on a broker. Returns the bytes copied.
    fn execute<'l>(&mut self, lines: impl Iterator<Item = &'l str>) -> u64 {
        let mut copied = 0;
        for line in lines {
            let mut traffic = BTreeMap::<u64, usize>::new();
            for row in serde_json::from_str::<Value>(line).unwrap()["partitions"]
                .as_array()
                .unwrap()
            {
                let name = (
                    row["topic"].as_str().unwrap().to_owned(),
                    row["partition"].as_u64().unwrap(),
                );
                let new: Vec<u64> = serde_json::from_value(row["replicas"].clone()).unwrap();
                assert!(new.iter().all(|it| !self.down.contains(it)), "{row}");
                assert_eq!(
                    new.iter().map(|it| it % 3).collect::<BTreeSet<_>>().len(),
                    new.len(),
                    "{row}"
                );
                let old = self.replicas.insert(name.clone(), new.clone()).unwrap();
                let leader = *old.iter().find(|it| !self.down.contains(it)).unwrap();
                for broker in new.into_iter().filter(|it| !old.contains(it)) {
                    [broker, leader]
                        .into_iter()
                        .for_each(|it| *traffic.entry(it).or_default() += 1);
                    copied += self.sizes[&name];
                }
            }
            assert!(traffic.values().all(|&it| it <= 3), "{line}");
        }
        copied
    }

    /// Its bytes, replicas and leaders.
    fn loads(&self, broker: u64) -> [u64; 3] {
        let own = || {
            self.replicas
                .iter()
                .filter(move |it| it.1.contains(&broker))
        };
        [
            own().map(|it| self.sizes[it.0]).sum(),
            own().count() as u64,
            own().filter(|it| it.1[0] == broker).count() as u64,
        ]
    }

    fn assert_balanced(&self, staying: &[u64]) {
        for resource in 0..3 {
            let share = (1..=self.brokers)
                .map(|it| self.loads(it)[resource])
                .sum::<u64>() as f64
                / staying.len() as f64;
            let band = (share * 0.95).floor()..=(share * 1.05).ceil();
            assert!(
                staying
                    .iter()
                    .all(|&it| band.contains(&(self.loads(it)[resource] as f64))),
                "resource {resource}"
            );
        }
    }

    /// The cluster after the default plan, and the bytes copied.
    fn after(&self, flags: &str) -> (Self, u64) {
        let mut after = self.clone();
        let copied = after.execute(
            emitted(&self.imported(flags), "--per-slot 3")
                .stdout
                .lines(),
        );
        (after, copied)
    }
}

fn emitted(folder: &Folder, flags: &str) -> Output {
    let output = folder.run(&format!("rollout cluster.json --emit kafka {flags}"));
    assert_eq!(output.code, 0, "{}", output.stderr);
    output
}

#[test]
fn new_brokers_are_filled_with_little_more_than_they_lack() {
    let (after, copied) = Cluster::new(9, 3).after("");
    after.assert_balanced(&[1, 2, 3, 4, 5, 6, 7, 8, 9]);
    let least = 0.95 * after.sizes.values().sum::<u64>() as f64;
    assert!(copied as f64 <= 1.05 * least);
    assert_eq!(Cluster::new(9, 3).after("").0, after);
}

#[test]
fn a_budget_is_spent_though_some_partitions_are_empty() {
    let mut cluster = Cluster::new(9, 3);
    let copied = cluster.execute(
        emitted(&cluster.imported(""), "--per-slot 3 --budget 2gb")
            .stdout
            .lines(),
    );
    assert!((19 << 30..=20 << 30).contains(&(10 * copied)), "{copied}");
}

#[test]
fn leaders_are_balanced_with_no_copying() {
    let mut cluster = Cluster::new(6, 3);
    cluster
        .replicas
        .values_mut()
        .for_each(|it| it.sort_by_key(|broker| broker % 3));
    let (after, copied) = cluster.after("");
    after.assert_balanced(&[1, 2, 3, 4, 5, 6]);
    assert_eq!(copied, 0);
}

#[test]
fn dead_brokers_are_replaced_and_never_named() {
    let cluster = Cluster {
        down: vec![1, 2],
        ..Cluster::new(9, 3)
    };
    let (after, _) = cluster.after("--drain 1,2,3");
    after.assert_balanced(&[4, 5, 6, 7, 8, 9]);
    assert!(
        after
            .replicas
            .values()
            .all(|it| it.len() == 3 && it.iter().all(|&broker| broker > 3))
    );
}

#[test]
fn the_replication_factor_changes_for_the_chosen_topics() {
    let (raised, copied) = Cluster::new(6, 2).after("--replication-factor 3 --topics t1.");
    let is_chosen = |name: &Name| name.0.len() == 3;
    assert!(
        raised
            .replicas
            .iter()
            .all(|(name, it)| it.len() == 2 + usize::from(is_chosen(name)))
    );
    assert_eq!(
        copied,
        raised
            .sizes
            .iter()
            .filter(|it| is_chosen(it.0))
            .map(|it| it.1)
            .sum::<u64>()
    );

    let (lowered, copied) = Cluster::new(6, 3).after("--replication-factor 2");
    lowered.assert_balanced(&[1, 2, 3, 4, 5, 6]);
    assert!(copied == 0 && lowered.replicas.values().all(|it| it.len() == 2));
}

#[test]
fn a_broker_that_joins_one_rack_gets_its_part_of_that_rack() {
    let (after, _) = Cluster::new(7, 3).after("");
    let replicas = [1, 4, 7].map(|broker| after.loads(broker)[1]);
    assert!(
        replicas.iter().all(|it| (60..=68).contains(it)),
        "{replicas:?}"
    );
}

#[test]
fn a_saved_rollout_yields_the_waves_that_are_left() {
    for (mut cluster, flags) in [
        (Cluster::new(9, 3), ""),
        (
            Cluster {
                down: vec![1, 2],
                ..Cluster::new(9, 3)
            },
            "--drain 1,2,3",
        ),
        (Cluster::new(9, 2), "--replication-factor 3"),
        (Cluster::new(9, 3), "--replication-factor 2"),
    ] {
        let folder = cluster.imported(flags);
        let plan = folder
            .run("rollout cluster.json --per-slot 3 --json")
            .stdout;
        let all = emitted(&folder.with("plan.json", &plan), "--solution plan.json").stdout;
        let done = all.lines().count() / 2;
        cluster.execute(all.lines().take(done));
        let left = emitted(
            &cluster.imported(flags).with("plan.json", &plan),
            "--solution plan.json",
        );
        assert!(
            left.stdout.lines().eq(all.lines().skip(done)),
            "{flags}: {}",
            left.stderr
        );
    }
}

#[test]
fn a_saved_plan_survives_a_new_topic_and_a_deleted_one() {
    let mut cluster = Cluster::new(9, 3);
    let plan = cluster
        .imported("--drain 1")
        .run("rollout cluster.json --per-slot 3 --json")
        .stdout;
    cluster.replicas.retain(|name, _| name.0 != "t5");
    let new = ("new".to_owned(), 0);
    cluster.replicas.insert(new.clone(), vec![1, 2, 3]);
    cluster.sizes.insert(new.clone(), 1000);
    let output = emitted(
        &cluster.imported("--drain 1").with("plan.json", plan),
        "--solution plan.json",
    );
    assert!(
        output.stderr.contains("passed over: \"t5-")
            && output.stderr.contains("Once the plan is done"),
        "{}",
        output.stderr
    );
    cluster.execute(output.stdout.lines());
    assert_eq!(
        (cluster.loads(1), &cluster.replicas[&new]),
        ([1000, 1, 1], &vec![1, 2, 3])
    );
}

#[test]
fn another_tools_reassignment_is_scored() {
    let cluster = Cluster::new(9, 3);
    let file = |rows: Value| json!({ "version": 1, "partitions": rows });
    let row = |topic: &str, replicas: Value| json!({ "topic": topic, "partition": 0, "replicas": replicas, "log_dirs": ["any", "any", "any"] });
    let check = |text: String| {
        cluster
            .imported("")
            .with("theirs.json", text)
            .run("check cluster.json --solution theirs.json --no-goal --json")
    };

    let [today, proposed] = [json!([2, 3, 4]), json!([3, 8, 4])]
        .map(|it| file(json!([row("t1", it), row("gone", json!([1]))])));
    let output = check(format!(
        "Current partition replica assignment\n{today}\n\nProposed partition reassignment configuration\n{proposed:#}\n"
    ));
    assert_eq!(
        (output.code, &output.json()["cost"]),
        (0, &json!(cluster.sizes[&("t1".to_owned(), 0)]))
    );
    assert!(output.stderr.contains("gone-0"));
    let same_rack = check(file(json!([row("t1", json!([2, 5, 4]))])).to_string());
    assert!(
        same_rack.code == 1
            && same_rack.json()["violations"][0]
                .as_str()
                .unwrap()
                .contains("rack")
    );
    check(file(json!([row("t1", json!([2, 3]))])).to_string()).refused(&["--replication-factor 2"]);
    check(file(json!([row("t1", json!([2, 3, 44]))])).to_string()).refused(&["broker 44"]);
    check(proposed.to_string()[..90].to_owned()).refused(&["cut off"]);
}

#[test]
fn an_instance_of_the_first_importer_emits_what_it_did() {
    let output =
        run("rollout tests/cases/old-imports/kafka.json --budget 500gb --per-slot 1 --emit kafka");
    assert_eq!(
        output.stdout,
        include_str!("../cases/old-imports/kafka-waves.txt")
    );
}

#[test]
fn a_copy_that_is_too_large_for_a_wave_is_named_in_bytes() {
    let output = Cluster::new(9, 3)
        .imported("")
        .run("rollout cluster.json --wave-budget 1mb");
    assert!(
        output.code == 3 && output.stdout.contains(" MiB"),
        "{}",
        output.stdout
    );
}
