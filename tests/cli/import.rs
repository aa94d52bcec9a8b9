//! Benchmark formats, on small files of our own in each layout.

use serde_json::{Value, json};

use crate::run::{pipe, solve};

/// The instance, after checking that its JSON and its TOML solve alike.
fn import(text: &str, format: &str) -> Value {
    let [as_json, as_toml] = ["", "--toml"].map(|flag| pipe(text, &format!("import {format} - {flag}")));
    let instance = as_json.json();
    assert_eq!(solve(&as_json.stdout, ""), solve(&as_toml.stdout, ""));
    instance
}

#[test]
fn pisinger_reads_both_layouts() {
    let items = json!([{ "id": 1, "value": 4.5, "weight": 6 }, { "id": 2, "value": 5, "weight": 7 }]);
    let expected = json!({ "format": 1, "problem": "knapsack", "capacity": 10, "items": items });
    for text in ["2 10\n4.5 6\n5 7", "2 10\r\n4.5 6\r\n5 7\r\n0 1 \r\n", "2\n1 4.5 6\n2 5 7\n10\n"] {
        assert_eq!(import(text, "pisinger"), expected);
    }
}

#[test]
fn pisinger_refuses_a_count_that_does_not_match() {
    pipe("3 10\n4000 6000\n5000 7000\n", "import pisinger -").refused(&["ends where item 3 of 3"]);
    pipe("1 10\n4 6\n5 7\n", "import pisinger -").refused(&[":3:1", "the end of the file"]);
    pipe("1000000000 10\n4 6\n", "import pisinger -").refused(&["too short"]);
}
