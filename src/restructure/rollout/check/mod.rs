//! Replays waves from the names that will be printed, by the manual's definitions.
//!
//! Nothing here is shared with the code that found them: it recounts what that keeps running.

mod machines;

use std::collections::{BTreeMap, BTreeSet};

use self::machines::Machines;
use super::{WaveLimits, places_on_machines};
use crate::instance::{Action, Change, Instance, Transfer};
use crate::model::{Decimal, Element, Name, Solution};

type Verdict = Result<(), String>;

pub fn assert_sound(
    instance: &Instance,
    plan: &Solution,
    limits: &WaveLimits,
    waves: &[Vec<Change>],
) {
    if let Err(fault) = check(instance, plan, limits, waves) {
        panic!("the rollout is not sound: {fault}");
    }
}

fn check(
    instance: &Instance,
    plan: &Solution,
    limits: &WaveLimits,
    waves: &[Vec<Change>],
) -> Verdict {
    let mut held: BTreeSet<Element> = instance
        .current
        .below(instance.elements().count())
        .iter()
        .collect();
    let mut machines = instance
        .elements()
        .placements()
        .filter(|_| places_on_machines(instance))
        .map(|it| Machines::new(instance, it));
    for wave in waves {
        within_limits(instance, limits, wave)?;
        if let Some(machines) = &mut machines {
            machines.carry_out(wave)?;
        }
        let [deleted, added] = elements_of(instance, wave);
        ensure(
            deleted.iter().all(|it| held.remove(&it)),
            "what is deleted was there",
        )?;
        ensure(
            added.iter().all(|it| held.insert(it)),
            "what is added was not there",
        )?;
    }
    if machines.is_none() {
        for solution in solutions_after(instance, waves) {
            ensure(
                instance.violations(&solution).is_empty(),
                "each wave ends feasible",
            )?;
        }
    }
    ensure(
        held.into_iter()
            .eq(plan.below(instance.elements().count()).iter()),
        "the waves reach the plan",
    )
}

fn ensure(holds: bool, what: &str) -> Verdict {
    if holds {
        Ok(())
    } else {
        Err(format!("it is not so that {what}"))
    }
}

/// The solution at the end of each wave.
pub fn solutions_after(
    instance: &Instance,
    waves: &[Vec<Change>],
) -> impl Iterator<Item = Solution> {
    let elements = instance.elements();
    waves.iter().scan(
        instance.current.below(elements.count()),
        move |held, wave| {
            let [deleted, added] = elements_of(instance, wave);
            *held = held.without(&deleted).chain(added.iter()).collect();
            Some(elements.with_helpers(held.clone(), &[]))
        },
    )
}

/// The deleted and the added. What has vanished is no element.
fn elements_of(instance: &Instance, wave: &[Change]) -> [Solution; 2] {
    let own = || {
        wave.iter()
            .filter(|change| change.action != Action::Implied)
    };
    let find = |name: Option<Name>| instance.elements().find(name?);
    [
        own().filter_map(|it| find(it.deleted)).collect(),
        own().filter_map(|it| find(it.added)).collect(),
    ]
}

fn within_limits(instance: &Instance, limits: &WaveLimits, wave: &[Change]) -> Verdict {
    let own = || {
        wave.iter()
            .filter(|change| change.action != Action::Implied)
    };
    let count = match instance.elements().placements() {
        Some(_) if instance.copies().is_some() => {
            let mut copies = BTreeMap::<_, usize>::new();
            for (position, change) in wave.iter().enumerate() {
                *copies.entry(change.copy_of.ok_or(position)).or_default() +=
                    usize::from(change.transfer != Transfer::Nothing);
            }
            copies.values().map(|&count| count.max(1)).sum()
        }
        Some(_) => wave.len(),
        None => own()
            .flat_map(|it| [it.deleted, it.added])
            .flatten()
            .count(),
    };
    ensure(
        (1..=limits.changes.unwrap_or(usize::MAX)).contains(&count),
        "a wave has some changes, and not too many",
    )?;
    if let Some(most) = limits.per_slot {
        let mut ends: Vec<_> = wave
            .iter()
            .flat_map(|it| busy_slots(instance, it))
            .collect();
        ends.sort_unstable();
        ensure(
            ends.chunk_by(|a, b| a == b).all(|same| same.len() <= most),
            "no slot has too many moves",
        )?;
    }
    for (kind, most) in limits.budget.iter().enumerate() {
        let spent = wave
            .iter()
            .fold(Decimal::ZERO, |sum, it| sum + it.cost.numbers()[kind]);
        ensure(
            most.is_none_or(|most| spent <= most),
            "a wave keeps to its budget",
        )?;
    }
    Ok(())
}

fn busy_slots<'a>(instance: &'a Instance, change: &Change<'a>) -> BTreeSet<&'a str> {
    match (
        change.transfer,
        instance.elements().placements().zip(instance.copies()),
    ) {
        (Transfer::Copy { sender, replaces }, Some((placements, copies))) => {
            let others = sender
                .into_iter()
                .chain(replaces)
                .filter(|&it| !copies.is_down[it]);
            others
                .map(|it| placements.slots.get(it))
                .chain(change.slots()[1])
                .collect()
        }
        (Transfer::Nothing, _) => BTreeSet::new(),
        _ => change.slots().into_iter().flatten().collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::{self, Context, Source};
    use crate::instance::{self, Overrides};

    /// The fault in making all of a goal's changes in one wave.
    fn fault_of_one_wave(more: &str, capacity: u8, limit: impl Fn(&mut WaveLimits)) -> String {
        let text = format!(
            r#"problem = "load-balance"
            slots = [{{ id = "x", capacity = {capacity} }}, {{ id = "y", capacity = {capacity} }}]
            items = [{{ id = "a", size = 2, labels = {{ app = 1 }} }}, {{ id = "b", size = 2, labels = {{ app = 1 }} }}]
            current = {{ a = "x", b = "y" }}
            goal = {{ a = "y", b = "x" }}
            {more}"#
        );
        let source = Source::of_text("test.toml", text);
        let document = input::parse(source).unwrap();
        let instance =
            instance::read(&document, Overrides::default(), &Context::default()).unwrap();
        let mut limits = WaveLimits::none(&instance);
        limit(&mut limits);
        let plan = &instance.goals[0];
        check(&instance, plan, &limits, &[instance.changes(plan)])
            .err()
            .unwrap_or_default()
    }

    #[test]
    fn unsafe_waves_are_caught() {
        let spread = r#"rules = [{ rule = "spread", group = "app" }]"#;
        assert_eq!(fault_of_one_wave("", 4, |_| {}), "");
        assert!(fault_of_one_wave("", 3, |_| {}).contains("has room"));
        assert!(fault_of_one_wave(spread, 4, |_| {}).contains("one by one"));
        assert!(fault_of_one_wave("", 4, |it| it.changes = Some(1)).contains("not too many"));
        assert!(fault_of_one_wave("", 4, |it| it.per_slot = Some(1)).contains("too many moves"));
        assert!(
            fault_of_one_wave("", 4, |it| it.budget[0] = Some(Decimal::ONE)).contains("budget")
        );
    }
}
