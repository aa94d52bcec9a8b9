//! The keys of an instance whose problem is `model`.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::values::Reader;
use super::{Instance, Pin, Prices, pattern};
use crate::input::{
    Context, Document, Fault, Field, Input, Kind, Range, Record, Shape, Source, Value,
};
use crate::instance::keys::{
    self, EXPECT, FORBID, FORMAT_KEY, MAX_CHANGES, NAME, PROBLEM, PROXIMITY, REQUIRE, SCHEMA,
};
use crate::instance::{CAPTIONS, Captions, Expect, Overrides, Proximity, check_format};
use crate::linear::{Breach, Model, Values, read};
use crate::model::Decimal;
use crate::model::text::{listed, quoted, suggest};
use crate::restructure::Amount;

pub const KIND: &str = keys::MODEL;
pub const EXAMPLE: &str = include_str!("../../../instances/production/inline.toml");

const NUMBER: Shape = Shape::Number(Range::NotNegative);
const TEXT: Field = Field::optional(
    "text",
    Shape::Text,
    "what such a file would hold, in place of `file`",
);
const FILE: Field = Field::optional(
    "file",
    Shape::Text,
    "an LP or MPS file beside the instance, which may be gzipped",
);
const CURRENT: Field = Field::optional("current", Shape::Values, "today's values of the variables");
const GOAL: Field = Field::optional(
    "goal",
    Shape::Values,
    "the values that one would like; computed if absent",
);
const MATCH: Field = Field::required(
    "match",
    Shape::Id,
    "a variable's name, in which * stands for any text",
);
const UP: Field = Field::optional("add_cost", NUMBER, "the cost of each unit up");
const DOWN: Field = Field::optional("delete_cost", NUMBER, "the cost of each unit down");
const COSTS: Field = Field::optional(
    "costs",
    Shape::Rows(&[MATCH, UP, DOWN]),
    "the costs of change; the first row that matches counts",
);
const PINNED: Field = Field::optional(
    "pinned",
    Shape::Words,
    "the variables that keep their current values; * stands for any text",
);
const BUDGET: Field = keys::BUDGET.plain();
const PRICE: Field = keys::PRICE.plain();
const ALLOWANCE: Field = keys::ALLOWANCE.plain();

pub const FIELDS: &[Field] = &[
    PROBLEM,
    FILE,
    TEXT,
    NAME,
    CAPTIONS,
    CURRENT,
    GOAL,
    COSTS,
    PINNED,
    REQUIRE,
    FORBID,
    BUDGET,
    PRICE,
    ALLOWANCE,
    MAX_CHANGES,
    PROXIMITY,
    EXPECT,
    FORMAT_KEY,
    SCHEMA,
];

pub fn is_asked_for(document: &Document) -> bool {
    let root = document.root();
    let is_a_result = root.get("proximity_kind").is_some();
    !is_a_result
        && root
            .get(PROBLEM.name)
            .is_some_and(|it| it.word(&[KIND]).is_ok())
}

/// For an LP or MPS file that stands in place of an instance.
pub fn of_model_file(source: &Source, overrides: Overrides) -> Result<Instance> {
    let context = Context::default();
    finish(with_defaults(source, &context)?, overrides, &context)
}

pub fn of_document(document: &Document, overrides: Overrides) -> Result<Instance> {
    let (root, context) = (document.root(), &Context::default());
    check_format(root)?;
    context.warn_of(root.source());
    let record = Record::read(root, FIELDS, context)?;
    let mut instance = with_defaults(&model_source(&record)?, context)?;
    let reader = Reader {
        model: &instance.model,
        context,
    };
    let solution = |field: &Field, stand_in: Option<&Input>| {
        record
            .get(field)
            .filter(|_| stand_in.is_none())
            .map(|it| reader.of_key(it))
            .transpose()
    };
    if let Some(current) = solution(&CURRENT, overrides.current)? {
        (instance.current, instance.has_current) = (current, true);
    }
    instance.goal = solution(&GOAL, overrides.goal)?;
    instance.expect = record
        .record(&EXPECT)?
        .map(|it| {
            Expect::read(&it, |key| {
                it.get(key).map(|value| reader.of_key(value)).transpose()
            })
        })
        .transpose()?;
    set_prices(&mut instance, &record)?;
    for (field, word) in [
        (PINNED, "pinned"),
        (REQUIRE, "required"),
        (FORBID, "forbidden"),
    ] {
        let patterns = record.get(&field).into_iter();
        for value in patterns.flat_map(|it| {
            if it.kind() == Kind::List {
                it.children().collect()
            } else {
                vec![it]
            }
        }) {
            let variables = matching(&instance.model, value.id()?, || value.place(), context)?;
            instance
                .pins
                .extend(variables.into_iter().map(|it| pin(it, word)));
        }
    }
    instance.file_name.clone_from(&root.source().name);
    instance.files.extend(keys::files_read(root, overrides));
    instance.title = record.get(&NAME).map(keys::title).transpose()?;
    instance.captions = Captions::read(&record)?;
    instance.max_changes = record.get(&MAX_CHANGES).map(Value::count).transpose()?;
    instance.budget = budget(&record)?;
    (instance.price, instance.allowance) = (record.number(&PRICE)?, record.number(&ALLOWANCE)?);
    if record.word(&PROXIMITY)? == "distance" {
        instance.proximity = Proximity::Distance;
    }
    finish(instance, overrides, context)
}

fn model_source(record: &Record) -> Result<Source> {
    match (record.get(&FILE), record.get(&TEXT)) {
        (Some(_), Some(text)) => {
            Err(text.fault("`text` stands beside `file`", "keep one of the two"))
        }
        (_, Some(text)) => Ok(Source::of_text(&text.place(), text.text().to_owned())),
        _ => {
            let file = record.need(&FILE)?;
            let path = file.source().folder.join(file.text());
            if !path.is_file() {
                let cause = format!("there is no file {}", quoted(file.text()));
                return Err(file.fault(
                    cause,
                    "name an LP or MPS file, by its path from the instance's folder",
                ));
            }
            Ok(Source::read(&path)?)
        }
    }
}

fn with_defaults(source: &Source, context: &Context) -> Result<Instance> {
    context.warn_of(source);
    let (model, warnings) = read::model(source)?;
    let prices = model.milp.variables.iter().map(|variable| {
        let price = f64::from(u8::from(variable.is_integer));
        Prices {
            up: price,
            down: price,
        }
    });
    Ok(Instance {
        file_name: source.name.clone(),
        files: vec![PathBuf::from(&source.name)],
        title: None,
        captions: Captions::default(),
        warnings,
        current: vec![0.0; model.milp.variables.len()],
        has_current: false,
        goal: None,
        plan: None,
        prices: prices.collect(),
        pins: Vec::new(),
        max_changes: None,
        budget: None,
        price: None,
        allowance: None,
        proximity: Proximity::Value,
        expect: None,
        model,
    })
}

/// Takes what the flags say, and checks the whole.
fn finish(mut instance: Instance, overrides: Overrides, context: &Context) -> Result<Instance> {
    if !overrides.tolerance.is_empty() {
        return Err(Fault::new(
            "--tolerance",
            "it has no meaning for a model",
            "leave the flag out",
        )
        .into());
    }
    for (patterns, flag, word) in [
        (overrides.require, "--require", "required"),
        (overrides.forbid, "--forbid", "forbidden"),
    ] {
        for pattern in patterns {
            let variables = matching(&instance.model, pattern, || flag.to_owned(), context)?;
            instance
                .pins
                .extend(variables.into_iter().map(|it| pin(it, word)));
        }
    }
    let reader = Reader {
        model: &instance.model,
        context,
    };
    let read = |input: Option<&Input>| -> Result<Option<Values>> {
        input.map(|it| reader.of_source(it.open()?)).transpose()
    };
    if let Some(current) = read(overrides.current)? {
        (instance.current, instance.has_current) = (current, true);
    }
    instance.goal = read(overrides.goal)?.or(instance.goal.take());
    instance.plan = read(overrides.plan)?;
    let inputs = [overrides.current, overrides.goal, overrides.plan]
        .into_iter()
        .flatten();
    instance
        .files
        .extend(inputs.filter_map(Input::path).map(Path::to_owned));
    for pin in instance.pins.iter_mut().filter(|it| it.word == "pinned") {
        (pin.lower, pin.upper) = (
            instance.current[pin.variable],
            instance.current[pin.variable],
        );
    }
    let breaches = instance
        .goal
        .as_ref()
        .map(|goal| instance.breaches(goal))
        .unwrap_or_default();
    if !breaches.is_empty() {
        let cause = format!(
            "the goal is infeasible: {}",
            listed(breaches.iter().map(Breach::to_string))
        );
        let place = overrides
            .goal
            .map_or_else(|| format!("{}: goal", instance.file_name), Input::name);
        return Err(Fault::new(
            place,
            cause,
            "correct the goal, or leave it out to have it computed",
        )
        .into());
    }
    instance.warnings.extend(context.warnings());
    Ok(instance)
}

/// A required variable is 1 or more, and a forbidden one 0. A pinned one gets its value later.
fn pin(variable: usize, word: &'static str) -> Pin {
    let (lower, upper) = if word == "required" {
        (1.0, f64::INFINITY)
    } else {
        (0.0, 0.0)
    };
    Pin {
        variable,
        lower,
        upper,
        word,
    }
}

/// A plain name must exist. A pattern may match nothing this week, which draws a warning.
fn matching(
    model: &Model,
    pattern: &str,
    place: impl Fn() -> String,
    context: &Context,
) -> Result<Vec<usize>, Fault> {
    let names = &model.variable_names;
    if let Some(variable) = names.find(pattern) {
        return Ok(vec![variable as usize]);
    }
    if !pattern.contains('*') {
        let remedy = suggest(
            pattern,
            names.iter(),
            "write the name as the model's file has it; * stands for any text",
        );
        return Err(Fault::new(
            place(),
            format!("the model has no variable {}", quoted(pattern)),
            remedy,
        ));
    }
    let found: Vec<_> = names
        .iter()
        .enumerate()
        .filter(|it| pattern::matches(pattern, it.1))
        .map(|it| it.0)
        .collect();
    if found.is_empty() {
        context.warn_once(pattern, || {
            format!(
                "{}: {} matches no variable of the model",
                place(),
                quoted(pattern)
            )
        });
    }
    Ok(found)
}

fn set_prices(instance: &mut Instance, record: &Record) -> Result<()> {
    let Some(rows) = record.rows_if_given(&COSTS)? else {
        return Ok(());
    };
    let (ups, downs) = (rows.optional_decimals(&UP)?, rows.optional_decimals(&DOWN)?);
    let mut is_set = vec![false; instance.prices.len()];
    for (row, cell) in rows.cells(&MATCH).flatten().enumerate() {
        for variable in matching(&instance.model, cell.id()?, || cell.place(), record.context)? {
            if !std::mem::replace(&mut is_set[variable], true) {
                let prices = &mut instance.prices[variable];
                prices.up = ups[row].map_or(prices.up, Decimal::to_f64);
                prices.down = downs[row].map_or(prices.down, Decimal::to_f64);
            }
        }
    }
    Ok(())
}

fn budget(record: &Record) -> Result<Option<Amount>> {
    match record.get(&BUDGET).and_then(keys::relative_budget) {
        Some(relative) => Ok(Some(relative.into())),
        None => Ok(record.limit(&BUDGET)?.map(Amount::Absolute)),
    }
}
