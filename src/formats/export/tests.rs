//! HiGHS reads the files back. This is a unit test because only the crate has HiGHS.

use std::path::Path;

use super::*;
use crate::input::{self, Context, Source};
use crate::instance::{self, Overrides};
use crate::model::Sense;
use crate::restructure::{self, Amount, Request};
use crate::solvers::Control;
use crate::solvers::optimum_of_file;

#[test]
fn highs_finds_the_optimum_of_solve_in_each_exported_example() {
    let files = walkdir::WalkDir::new(Path::new(env!("CARGO_MANIFEST_DIR")).join("instances"))
        .into_iter()
        .flatten();
    let paths: Vec<_> = files
        .map(|file| file.into_path())
        .filter(|path| path.extension().is_some_and(|it| it == "toml"))
        .collect();
    assert!(paths.len() >= 9);
    let folder = tempfile::tempdir().unwrap();
    for (path, within) in paths
        .iter()
        .flat_map(|path| [(path, None), (path, Some(Amount::Absolute(Decimal::ONE)))])
    {
        let document = input::parse(Source::read(path).unwrap()).unwrap();
        if crate::linear::is_asked_for(&document) {
            continue;
        }
        let instance =
            instance::read(&document, Overrides::default(), &Context::default()).unwrap();
        let request = Request {
            within,
            ..Request::of(&instance)
        };
        let is_linear = instance.aims()[0].loss.model_size(0).is_some();
        if !is_linear || request.check(&instance).is_err() {
            continue;
        }
        let outcome = restructure::solve(&instance, &request, &Control::default());
        let statement = restructure::state(&instance, &request, &Control::default()).unwrap();
        let expected = outcome
            .verdict
            .solution()
            .map(|solution| match statement.quantity.name {
                "cost" => instance.first_cost(solution),
                "net value" => outcome.net(&instance).unwrap(),
                "distance" => outcome.proximity_of_solution(&instance).unwrap().numbers()[0],
                _ => instance.first_value(solution),
            });
        for (format, name) in [
            (ExportFormat::Lp, "model.lp"),
            (ExportFormat::Mps, "model.mps"),
        ] {
            std::fs::write(
                folder.path().join(name),
                export(format, &instance, &statement).unwrap(),
            )
            .unwrap();
            let found = optimum_of_file(&folder.path().join(name));
            let is_negated = name == "model.mps" && statement.quantity.sense == Sense::Maximise;
            let found = found.map(|optimum| if is_negated { -optimum } else { optimum });
            let rounded = |number: f64| (number * 1e4).round();
            assert_eq!(
                found.map(rounded),
                expected.map(Decimal::to_f64).map(rounded),
                "{path:?} as {format:?}, {within:?}"
            );
        }
    }
}

#[test]
fn highs_finds_the_optimum_at_sizes_in_bytes() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/messages/export-gb.json");
    let document = input::parse(Source::read(&path).unwrap()).unwrap();
    let instance = instance::read(&document, Overrides::default(), &Context::default()).unwrap();
    let statement =
        restructure::state(&instance, &Request::of(&instance), &Control::default()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    for (format, name) in [
        (ExportFormat::Lp, "model.lp"),
        (ExportFormat::Mps, "model.mps"),
    ] {
        let path = folder.path().join(name);
        std::fs::write(&path, export(format, &instance, &statement).unwrap()).unwrap();
        assert_eq!(
            optimum_of_file(&path).map(f64::round),
            Some(289_910_292_481.0)
        );
    }
}
