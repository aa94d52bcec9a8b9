//! Clusters in states in which a careless wave is refused, or does harm.

use serde_json::{Value, json};

use crate::run::{Folder, Output, command, finish, pipe};

/// With every file of the case under the flag of its name.
fn import(case: &str, flags: &[&str]) -> Output {
    let folder = format!("{}/tests/cases/clusters/{case}", env!("CARGO_MANIFEST_DIR"));
    let has = |name: &&str| std::path::Path::new(&folder).join(name).exists();
    let main = ["shards.json", "describe.txt", "kcat.json", "dirs.txt"]
        .into_iter()
        .find(has)
        .unwrap();
    let others = [
        ("--log-dirs", "dirs.txt"),
        ("--brokers", "brokers.txt"),
        ("--allocation", "allocation.json"),
        ("--nodeattrs", "nodeattrs.json"),
    ];
    let others = others
        .into_iter()
        .filter(|it| it.1 != main && has(&it.1))
        .flat_map(|it| [it.0, it.1]);
    let tool = if case.starts_with('k') {
        "kafka"
    } else {
        "elasticsearch"
    };
    finish(
        command()
            .current_dir(&folder)
            .args(["import", tool, main])
            .args(others)
            .args(flags),
    )
}

/// The result of `solve`, and what the import said.
fn planned(case: &str, flags: &[&str]) -> (Value, String) {
    let imported = import(case, flags);
    assert_eq!(imported.code, 0, "{}", imported.stderr);
    (
        pipe(imported.stdout, "solve - --json").json(),
        imported.stderr,
    )
}

fn ends<'r>(result: &'r Value, end: &str) -> Vec<&'r str> {
    result["moves"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it[end].as_str().unwrap())
        .collect()
}

fn shards_on(result: &Value, node: &str, index: &str) -> usize {
    let pairs = result["solution"].as_array().unwrap().iter();
    pairs
        .filter(|it| it[1] == node && it[0].as_str().unwrap().starts_with(index))
        .count()
}

/// Runs `test` with the path of a file that holds this.
fn with_file<T>(content: impl ToString, test: impl FnOnce(&str) -> T) -> T {
    let folder = Folder::new().with("file", content.to_string());
    test(folder.path("file").to_str().unwrap())
}

#[test]
fn nothing_goes_to_a_broker_that_is_down_or_has_no_disk() {
    for (case, flags, warning) in [
        ("k-down", &["--brokers", "1,2,3,4,5"][..], "--drain 3"),
        ("k-offline-dir", &[], "has failed on broker 3"),
    ] {
        let (result, said) = planned(case, flags);
        assert!(
            said.contains(warning) && ends(&result, "to").is_empty(),
            "{said}"
        );
    }
}

#[test]
fn kcat_shows_empty_brokers_errors_and_reassignments() {
    let (result, said) = planned("k-kcat", &[]);
    assert!(
        ends(&result, "to").contains(&"3") && said.contains("authorization failed"),
        "{said}"
    );
    import("k-kcat-moving", &[]).refused(&["in progress"]);
}

#[test]
fn without_repairs_a_drain_copies_only_what_it_must() {
    assert_eq!(
        planned("k-racks", &["--drain", "5"]).0["cost"],
        401_u64 << 30
    );
    let (result, said) = planned("k-racks", &["--drain", "5", "--no-repair"]);
    assert!(
        result["cost"] == 1 << 30 && said.contains("To keep 5 empty"),
        "{said}"
    );
}

#[test]
fn few_replicas_in_sync_and_merged_disks_are_pointed_out() {
    assert!(
        import("k-below-min-isr", &[])
            .stderr
            .contains("min.insync.replicas")
    );
    assert!(import("k-jbod", &[]).stderr.contains("count as one disk"));
}

#[test]
fn a_small_disk_limits_a_broker() {
    let capacity = |disk| {
        import("k-racks", &["--capacity", disk]).json()["slots"][0]["capacity"]["bytes"].clone()
    };
    assert_eq!(capacity("1000gb"), 850_u64 << 30);
    assert_eq!(capacity("150gb"), 150_u64 << 30);
    import("k-down", &["--capacity", "1tb"]).refused(&["--log-dirs"]);
}

#[test]
fn the_copy_of_an_index_that_expands_is_left_on_a_drained_node() {
    let (result, said) = planned("os-auto-expand", &["--drain", "d 4"]);
    assert!(
        shards_on(&result, "d 4", "") == 0
            && said.contains("\".sec\"")
            && said.contains("exclude._name"),
        "{said}"
    );
    let fixed = json!({ ".sec": { "settings": { "index": { "auto_expand_replicas": "false" } } } });
    with_file(fixed, |file| {
        import("os-auto-expand", &["--drain", "d 4", "--settings", file])
    })
    .refused(&[".sec/0"]);
}

#[test]
fn an_empty_node_gets_shards_only_if_it_is_known_to_hold_data() {
    let gets_some = |flags: &[&str]| shards_on(&planned("os-warm-search", flags).0, "s1", "") > 0;
    assert!(
        !gets_some(&[])
            && import("os-warm-search", &[])
                .stderr
                .contains("no known role")
    );
    assert!(gets_some(&["--fill", "s1"]));
    let nodes = |role: &str| {
        let line = |(roles, name): (&str, &str)| {
            format!("127.0.0.1 40 90 3 0.5 0.4 0.3 {roles} cluster_manager,data - {name}\n")
        };
        [
            (role, "s1"),
            ("w", "w1"),
            ("dim", "d1"),
            ("dim", "d2"),
            ("d", "d3"),
            ("d", "d 4"),
            ("m", "boss"),
        ]
        .map(line)
        .concat()
    };
    assert!(!with_file(nodes("s"), |file| gets_some(&["--nodes", file])));
    assert!(with_file(nodes("d"), |file| gets_some(&["--nodes", file])));
}

#[test]
fn shards_stay_in_their_tier() {
    let nodes = [
        ("hot1", "hs"),
        ("hot2", "hs"),
        ("warm1", "w"),
        ("warm2", "w"),
    ]
    .map(|(name, roles)| json!({ "name": name, "node.role": roles }));
    let (result, _) = with_file(json!(nodes), |file| {
        planned("es7-tiers", &["--nodes", file])
    });
    assert!(ends(&result, "to").is_empty());
    let (result, said) = planned("es7-tiers", &[]);
    assert!(ends(&result, "to").is_empty() && said.contains("roles of the nodes are not known"));
}

#[test]
fn a_drain_that_awareness_would_reject_is_told_beforehand() {
    let drain = ["--drain", "d2,s1,w1"];
    assert!(
        import("os-drain-zone", &drain)
            .stderr
            .contains("allocation awareness")
    );
    let aware =
        json!({ "persistent": { "cluster.routing.allocation.awareness.attributes": "zone" } });
    with_file(aware, |file| {
        import("os-drain-zone", &[drain[0], drain[1], "--settings", file])
    })
    .refused(&["allocation awareness"]);
}

#[test]
fn zones_may_be_in_any_attribute() {
    let zone = |flags: &[&str]| import("os-dc", flags).json()["slots"][3]["labels"]["zone"].clone();
    assert!(zone(&[]).is_null() && import("os-dc", &[]).stderr.contains("\"dc\""));
    assert_eq!(zone(&["--zone-attribute", "dc"]), "b");
    let nested = json!({ "transient": { "cluster": { "routing": { "allocation": { "awareness": { "attributes": ["dc"] } } } } } });
    assert_eq!(with_file(nested, |file| zone(&["--settings", file])), "b");
    import("os-dc", &["--zone-attribute", "dx"]).refused(&["\"dx\""]);
}

#[test]
fn a_node_above_the_low_watermark_takes_nothing() {
    let (result, said) = planned("es-full", &[]);
    assert!(ends(&result, "to") == ["n2"] && said.contains("above the low watermark"));
    let higher =
        json!({ "persistent": { "cluster.routing.allocation.disk.watermark.low": "10gb" } });
    assert!(with_file(higher, |file| ends(
        &planned("es-full", &["--settings", file]).0,
        "to"
    )
    .contains(&"n1")));
}

#[test]
fn a_frozen_node_can_be_drained() {
    assert_eq!(
        ends(&planned("es-frozen", &["--drain", "f1"]).0, "to"),
        ["f2"; 3]
    );
}

#[test]
fn chosen_indices_are_spread_as_far_as_their_settings_allow() {
    let spread = |settings: Value| {
        let (result, _) = with_file(settings, |file| {
            planned("es-daily", &["--indices", "log-d2", "--settings", file])
        });
        ["es0", "es1", "es2"].map(|node| shards_on(&result, node, "log-d2"))
    };
    let of_index = |key: &str, value: &str| json!({ "log-d2": { "settings": { format!("index.routing.allocation.{key}"): value } } });
    assert_eq!(spread(json!({ "persistent": {} })), [1, 1, 1]);
    assert_eq!(spread(of_index("exclude._name", "*1")), [2, 0, 1]);
    assert_eq!(spread(of_index("require.disk", "ssd")), [3, 0, 0]);
    assert_eq!(
        spread(json!({ "transient": { "cluster.routing.allocation.exclude._name": "es2" } })),
        [2, 1, 0]
    );
    assert_eq!(
        spread(json!({ "transient": { "cluster.routing.allocation.total_shards_per_node": "3" } })),
        [3, 0, 0]
    );
    import("es-daily", &["--indices", "metrics"]).refused(&["no index matches"]);
    import("es-daily", &["--indices", "("]).refused(&["regular expression"]);
}
