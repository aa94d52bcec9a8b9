//! Builds an instance from a document.

mod solutions;

use anyhow::Result;

use super::captions::Captions;
use super::constraints::{self, MAX_CHANGES, change_count};
use super::expect::{EXPECT, SOLUTION};
use super::format::check_format;
use super::keys::{
    CHANGES, COMMON, CURRENT, FORBID, INSTANT, NAME, PROBLEM, PROXIMITY, REQUIRE, files_read,
    problem_names, title,
};
use super::named_slots::named_slots;
use super::objectives::COMBINE;
use super::price::{ALLOWANCE, PRICE};
use super::row_names::{RowNames, own_rows};
use super::row_rules::RowRules;
use super::sets::{SetReader, own_readings};
use super::views::{BUDGET, Views};
use super::{Expect, Instance, Proximity};
use crate::input::limits::MAX_PARTS;
use crate::input::{Aspect, Context, Document, Fault, Input, Kind, Record, Value};
use crate::model::text::{nearest, quoted};
use crate::model::{Pins, Rule, Solution};
use crate::problems::common::Tolerance;
use crate::problems::common::fields::{DEFAULTS, MOVE_COST};
use crate::problems::{self, KINDS, Problem};

/// What stands in for the instance's own keys, and a file with a plan to score.
#[derive(Clone, Copy, Default)]
pub struct Overrides<'a> {
    pub current: Option<&'a Input>,
    pub goal: Option<&'a Input>,
    pub plan: Option<&'a Input>,
    pub tolerance: &'a Tolerance,
    /// Beside the instance's own.
    pub require: &'a [String],
    pub forbid: &'a [String],
}

pub fn read(document: &Document, overrides: Overrides, context: &Context) -> Result<Instance> {
    let root = document.root();
    check_format(root)?;
    let kind = kind_of(root)?;
    context.warn_of(root.source());
    learn_spellings(root, context);
    Captions::tell_of_bytes(root, context);
    let record = Record::read(root, &[kind.fields, COMMON].concat(), context)?;
    if kind.fields.iter().any(|field| field.name == "slots") && root.get("slots").is_none() {
        context.set_named_slots(named_slots(
            record.get(&CURRENT),
            overrides.current,
            kind.name,
            context,
        ));
    }
    let (views, mut problem) = Views::read(kind, &record)?;
    let default_move_cost = record
        .get(&DEFAULTS)
        .and_then(|defaults| defaults.get(MOVE_COST.name));
    if let Some(cost) = default_move_cost.filter(|_| problem.elements().placements().is_none()) {
        return Err(cost.fault(
            format!("nothing moves in a {} problem", kind.name),
            "use `add_cost` and `delete_cost`",
        ));
    }

    let mut sets = SetReader {
        kind: kind.name,
        problem: &mut *problem,
        context,
        unknown: None,
        own_readings: own_readings(root),
        current: Solution::default(),
        saved_waves: None,
    };
    let (mut current, mut vanished) = sets.current(&record, overrides.current)?;
    sets.problem
        .complete(&record, &current, overrides.tolerance)?;
    sets.current = current.clone();
    let (mut goals, goal_places): (Vec<_>, Vec<_>) =
        sets.goals(&record, overrides.goal)?.into_iter().unzip();
    let mut plan = sets.solution(&record, &SOLUTION, overrides.plan)?;
    let saved_waves = sets.saved_waves.take().filter(|_| overrides.plan.is_some());
    let mut expect = record
        .record(&EXPECT)?
        .map(|expect| Expect::read(&expect, |key| sets.solution(&expect, key, None)))
        .transpose()?;
    let mut required = sets.elements(&record, &REQUIRE, None)?.unwrap_or_default();
    let forbidden = sets.elements(&record, &FORBID, None)?;
    let mut constraints = constraints::read(&record, &mut sets)?;
    if let Some(placements) = problem
        .elements()
        .placements()
        .filter(|it| it.counts_slots())
    {
        let expected = expect.iter_mut().flat_map(|it| &mut it.solution);
        for solution in goals
            .iter_mut()
            .chain([&mut current])
            .chain(&mut plan)
            .chain(expected)
        {
            *solution = placements.solution(solution.iter());
        }
    }
    let row_names = RowNames::read(&record);
    if let Some(rows) = RowRules::of(&record, kind.name, problem.elements(), &row_names) {
        constraints.extend(rows.constraints(
            constraints.len(),
            &current,
            kind.name == "knapsack",
        )?);
        required = required.union(&rows.required()?);
    }
    for constraint in constraints.iter_mut() {
        constraint.extend_to(problem.elements().variable_count());
    }

    if let Some(placements) = problem.elements().placements() {
        vanished.extend(
            placements
                .copies()
                .into_iter()
                .flat_map(|it| it.surplus_names(&placements.slots)),
        );
    }
    let costs = views.costs(&*problem, &current, vanished.len())?;
    let resource_rules = problem.capacities().map(|all| {
        (1..all.count())
            .flat_map(|resource| all.rules(resource))
            .collect()
    });
    let mut placement_rules = problem.placement_rules(&record, &current)?;
    let soft_rules =
        placement_rules.split_off(placement_rules.partition_point(|it| it.penalty().is_none()));
    let holders = problem
        .elements()
        .placements()
        .and_then(|it| Some(it.copies()?.holders(&it.homes(&current))));
    let (budget, relative_budget) = views.budget()?;
    let most_changes = record.get(&MAX_CHANGES).map(Value::count).transpose()?;
    let has_current = overrides.current.is_some()
        || record.get(&CURRENT).is_some()
        || !record.marked(CURRENT.name).is_empty();
    let mut instance = Instance {
        kind: kind.name,
        file_name: root.source().name.clone(),
        files: files_read(root, overrides),
        title: record.get(&NAME).map(title).transpose()?,
        captions: Captions::read(&record)?,
        row_names,
        own_rows: own_rows(&record, problem.elements().style()),
        warnings: Vec::new(),
        unread_columns: if has_current {
            Vec::new()
        } else {
            context.passed_over()
        },
        max_changes: most_changes.map(|max| Rule {
            form: change_count(problem.elements(), &current, &vanished),
            max: max as i64,
        }),
        current,
        vanished,
        vanished_prices: costs.vanished_prices,
        goals,
        plan,
        expect,
        proximity: if record.word(&PROXIMITY)? == "distance" {
            Proximity::Distance
        } else {
            Proximity::Value
        },
        toward_goal: record.word(&CHANGES)? == "toward-goal",
        pins: Pins {
            required,
            forbidden: forbidden.unwrap_or_default(),
            only: None,
        },
        constraints,
        costs: costs.each,
        cost_views: costs.views,
        placement_rules,
        soft_rules,
        penalised: None,
        holders,
        saved_waves,
        is_instant: is_instant(&record, &*problem)?,
        budget,
        relative_budget,
        prices: views.by_kind(&PRICE)?,
        allowances: views.by_kind(&ALLOWANCE)?,
        cost_names: views.names(Aspect::Cost).to_vec(),
        objectives: views.objectives(&*problem)?,
        resource_rules: resource_rules.unwrap_or_default(),
        problem,
    };
    let named = |texts: &[String], flag| {
        texts
            .iter()
            .map(|it| instance.element(it, flag))
            .collect::<Result<Solution, _>>()
    };
    instance.pins = instance.pins.and(&Pins {
        required: named(overrides.require, "--require")?,
        forbidden: named(overrides.forbid, "--forbid")?,
        only: None,
    });
    check_copies(&instance, root)?;
    let has_bands = instance
        .problem
        .capacities()
        .is_some_and(|it| it.bands().or(it.required_bands()).is_some());
    if !overrides.tolerance.is_empty() && !has_bands {
        return Err(Fault::new(
            "--tolerance",
            "only an assignment, or the objective \"balance\" of a load-balance problem, has one",
            "set that objective, or leave the flag out",
        )
        .into());
    }
    if !instance.soft_rules.is_empty() {
        let name = format!("{} with penalties", instance.problem.value_name());
        instance.captions.value.get_or_insert(name);
    }
    instance.penalised = instance.first_aim_with_penalties(root.get("rules").unwrap_or(root))?;
    if let Some(changes) = record
        .get(&CHANGES)
        .filter(|_| instance.toward_goal && instance.goals.len() > 1)
    {
        return Err(changes.fault(
            "\"toward-goal\" has no meaning with several `goals`",
            "keep one goal, or allow any changes",
        ));
    }
    for (goal, place) in instance.goals.iter().zip(goal_places) {
        check_goal(goal, &instance, place)?;
    }
    instance.warnings = context.warnings();
    Ok(instance)
}

fn check_copies(instance: &Instance, root: Value) -> Result<()> {
    let Some((placements, copies)) = instance.elements().placements().zip(root.get("copies"))
    else {
        return Ok(());
    };
    let items: Vec<_> = placements
        .pairs_in(&instance.current)
        .map(|it| it.0)
        .collect();
    let Some(twins) = items.windows(2).find(|it| it[0] == it[1]) else {
        return Ok(());
    };
    let cause = format!(
        "item {} is in two slots today, and an item is one copy",
        quoted(placements.items.get(twins[0]))
    );
    Err(copies.fault(cause, "list the other under `surplus`"))
}

fn is_instant(record: &Record, problem: &dyn Problem) -> Result<bool> {
    let Some(key) = record.get(&INSTANT) else {
        return Ok(false);
    };
    match problem
        .elements()
        .placements()
        .filter(|_| problem.capacities().is_some())
    {
        None => Err(key.fault(
            "in this problem no change takes time or room",
            "take `instant` out",
        )),
        Some(placements) if placements.copies().is_some() && key.flag()? => {
            Err(key.fault("making a copy takes time", "take out `instant` or `copies`"))
        }
        Some(_) => key.flag(),
    }
}

/// The instance's own names for resources, costs and objectives, which a sheet's then follow.
fn learn_spellings(root: Value, context: &Context) {
    let first_slot = root.get("slots").and_then(|slots| slots.children().next());
    let nested = first_slot
        .into_iter()
        .chain(root.get(DEFAULTS.name))
        .flat_map(Value::children);
    let quantities = ["capacity", BUDGET.name, PRICE.name, COMBINE.name]
        .into_iter()
        .filter_map(|key| root.get(key));
    for quantity in quantities.chain(nested).filter(|it| !it.names_a_file()) {
        for part in quantity.children().take(MAX_PARTS) {
            context.spelling(if quantity.kind() == Kind::Table {
                part.key()
            } else {
                part.text()
            });
        }
    }
}

fn kind_of(root: Value) -> Result<&'static problems::Kind> {
    if root.kind() != Kind::Table {
        return Err(root.unexpected("an instance: a table with the key `problem`"));
    }
    if root.get("status").is_some() && root.get("proximity_kind").is_some() {
        return Err(root.fault(
            "this is a result, not an instance",
            "give it with --current, beside an instance",
        ));
    }
    let names = problem_names();
    if let Some(problem) = root.get(PROBLEM.name) {
        let kind = KINDS.get(problem.word(&names)?);
        return kind
            .ok_or_else(|| problem.fault("a model has no meaning here", "name another problem"));
    }
    let is_a_slip = |entry: &Value| {
        entry.key() != PROBLEM.name && nearest(entry.key(), [PROBLEM.name]).is_some()
    };
    Err(match root.children().find(is_a_slip) {
        Some(entry) => entry.fault(
            format!("unknown key {}", quoted(entry.key())),
            "did you mean \"problem\"?",
        ),
        None => root.fault(
            "`problem` is missing",
            format!("add `problem`: one of {}", names.join(", ")),
        ),
    })
}

fn check_goal(goal: &Solution, instance: &Instance, place: String) -> Result<()> {
    let violations = instance.broken_rules(goal);
    if violations.is_empty() {
        return Ok(());
    }
    let more = if violations.len() > 5 {
        format!("; and {} more", violations.len() - 5)
    } else {
        String::new()
    };
    let cause = format!(
        "the goal is infeasible: {}{more}",
        violations[..violations.len().min(5)].join("; ")
    );
    Err(Fault::new(
        place,
        cause,
        "correct the goal, or leave it out to have it computed",
    )
    .into())
}
