//! From the output of `_cat` to the bodies that `_cluster/reroute` takes.

use serde_json::{Value, json};

use crate::run::Folder;

const SHARDS: &str = "\
index  shard prirep state      docs store ip       node
logs   0     p      STARTED     900   8gb 10.0.0.1 hot one
logs   0     r      STARTED     900   8gb 10.0.0.2 hot two
logs   1     p      STARTED     700 6.5gb 10.0.0.1 hot one
logs   1     r      UNASSIGNED
users  0     p      RELOCATING   10   1gb 10.0.0.2 hot two -> 10.0.0.1 xYz hot one
closed 0     p      STARTED               10.0.0.2 hot two
old    0     p      STARTED    5000  90gb 10.0.0.4 warm
";
const ALLOCATION: &str = "\
shards disk.indices disk.used disk.avail disk.total disk.percent host     ip       node
     3       15.5gb      16gb       84gb      100gb           16 10.0.0.1 10.0.0.1 hot one
     2          8gb       9gb       91gb      100gb            9 10.0.0.2 10.0.0.2 hot two
     0           0b       1gb       99gb      100gb            1 10.0.0.3 10.0.0.3 hot new
     1         90gb      91gb      1.9tb        2tb            4 10.0.0.4 10.0.0.4 warm
     1                                                                             UNASSIGNED
";
const NODEATTRS: &str = "\
node    host     ip       attr     value
hot one 10.0.0.1 10.0.0.1 box_type hot
hot two 10.0.0.2 10.0.0.2 box_type hot
hot new 10.0.0.3 10.0.0.3 box_type hot
warm    10.0.0.4 10.0.0.4 box_type warm
hot one 10.0.0.1 10.0.0.1 zone     east
hot two 10.0.0.2 10.0.0.2 zone     west
hot new 10.0.0.3 10.0.0.3 zone     east
warm    10.0.0.4 10.0.0.4 zone     east
";
const IMPORT: &str = "import elasticsearch shards.txt --allocation disks.txt --nodeattrs attrs.txt";

fn files(change: fn(&str) -> &str) -> Folder {
    Folder::new()
        .with("shards.txt", change(SHARDS))
        .with("disks.txt", change(ALLOCATION))
        .with("attrs.txt", change(NODEATTRS))
}

#[test]
fn shards_move_within_their_tier_and_busy_ones_stay() {
    let imported = files(|text| text).run(IMPORT);
    for note in ["unassigned: 1 replica", "pinned", "tiers"] {
        assert!(imported.stderr.contains(note), "{}", imported.stderr);
    }
    let output = Folder::new()
        .with("cluster.json", imported.stdout)
        .run("rollout cluster.json --budget 7gb --emit elasticsearch");
    let command = json!({ "move": { "index": "logs", "shard": 1, "from_node": "hot one", "to_node": "hot new" } });
    assert_eq!(output.json(), json!({ "commands": [command] }));
}

#[test]
fn text_without_a_header_reads_the_same() {
    let bare = files(|text| text.split_once('\n').unwrap().1)
        .run(IMPORT)
        .json();
    assert_eq!(bare, files(|text| text).run(IMPORT).json());
}

#[test]
fn every_copy_has_the_largest_size_that_the_json_gives() {
    let row = |prirep: &str, store: Value, node: &str| json!({ "index": "a", "shard": "0", "prirep": prirep, "state": "STARTED", "store": store, "node": node });
    let shards = json!([
        row("p", json!("3.9kb"), "x"),
        row("r", Value::Null, "y"),
        row("r", json!("227"), "z")
    ]);
    let instance = Folder::new()
        .with("shards.json", shards.to_string())
        .run("import opensearch shards.json")
        .json();
    let sizes: Vec<_> = instance["items"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["size"]["bytes"].clone())
        .collect();
    assert_eq!(sizes, [3994; 3]);
}

#[test]
fn very_different_disks_draw_a_warning_and_are_kept_apart() {
    let imported = files(|text| text).run("import elasticsearch shards.txt --allocation disks.txt");
    assert!(imported.stderr.contains("very different sizes"));
    let slots = imported.json()["slots"].clone();
    let pool_of = |id: &str| {
        slots
            .as_array()
            .unwrap()
            .iter()
            .find(|it| it["id"] == id)
            .unwrap()["labels"]["pool"]
            .clone()
    };
    assert!(pool_of("hot one") == pool_of("hot two") && pool_of("hot one") != pool_of("warm"));
}

#[test]
fn files_that_would_give_a_wrong_plan_are_refused() {
    let refused = |name: &str, text: &str, part: &str| {
        files(|text| text)
            .with(name, text)
            .run(IMPORT)
            .refused(&[part])
    };
    refused(
        "shards.txt",
        &SHARDS[..SHARDS.find("6.5gb").unwrap()],
        "cut short",
    );
    refused(
        "shards.txt",
        &SHARDS[..SHARDS.find("users").unwrap()],
        "cut short",
    );
    refused("shards.txt", "[{\"index\": \"a\", \"sha", "cut off");
    refused("shards.txt", ALLOCATION, "cut short");
    refused(
        "disks.txt",
        &ALLOCATION.replace("hot", "big"),
        "another cluster",
    );
    refused(
        "attrs.txt",
        &NODEATTRS.replace("hot ", "big ").replace("warm ", "cool "),
        "another cluster",
    );
}
