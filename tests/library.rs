//! The library, as a program that depends on it uses it.

use restructure::{Instance, Options, Status};
use serde_json::{Value, json};

const PLAN: &str = "instances/cluster/plan.toml";

fn printed(arguments: &[&str]) -> Vec<u8> {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_restructure"));
    command.args(arguments).output().unwrap().stdout
}

fn printed_json(command: &str) -> Value {
    serde_json::from_slice(&printed(&[command, PLAN, "--json"])).unwrap()
}

#[test]
fn each_result_is_what_its_command_prints() {
    let (instance, options) = (Instance::from_path(PLAN).unwrap(), Options::new());
    let plan = restructure::solve(&instance, &options).unwrap();
    assert_eq!(json!(plan), printed_json("solve"));
    assert_eq!(plan.to_string().into_bytes(), printed(&["solve", PLAN]));
    let frontier = restructure::frontier(&instance, &options).unwrap();
    assert_eq!(json!(frontier), printed_json("frontier"));
    let rollout = restructure::rollout(&instance, &options).unwrap();
    assert_eq!(json!(rollout), printed_json("rollout"));
    let check = restructure::check(&instance, &options).unwrap();
    assert_eq!(json!(check), printed_json("check"));
}

#[test]
fn infeasibility_is_a_status_and_bad_input_is_an_error() {
    let instance = Instance::from_path(PLAN).unwrap();
    let plan = restructure::solve(&instance, &Options::new().budget(0)).unwrap();
    assert_eq!((plan.status(), plan.value()), (Status::Infeasible, None));

    let error = Instance::from_value(json!({ "problem": "knapsak" }))
        .err()
        .unwrap();
    assert!(error.to_string().contains("knapsak"));
    assert!(restructure::solve(&instance, &Options::new().budget("lots")).is_err());
}
