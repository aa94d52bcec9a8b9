//! `restructure example`.

use anyhow::Result;
use clap::Args;
use clap::builder::PossibleValuesParser;

use super::{Exit, output};
use crate::instance::keys::problem_names;
use crate::linear;
use crate::problems::KINDS;

#[derive(Args)]
pub struct Arguments {
    /// Which problem
    #[arg(default_value = KINDS[0].name, ignore_case = true)]
    #[arg(value_parser = PossibleValuesParser::new(problem_names()))]
    problem: String,
}

pub fn run(arguments: &Arguments) -> Result<Exit> {
    let examples = KINDS
        .iter()
        .map(|kind| kind.example)
        .chain([linear::EXAMPLE]);
    let named = problem_names().into_iter().zip(examples);
    let examples = named
        .filter(|it| it.0.eq_ignore_ascii_case(&arguments.problem))
        .map(|it| it.1);
    // The expected result would be wrong after the first edit.
    let lines = examples
        .flat_map(|example| example.split_inclusive('\n'))
        .filter(|line| !line.starts_with("expect"));
    output::data(&lines.collect::<String>())?;
    Ok(Exit::Success)
}
