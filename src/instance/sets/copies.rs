//! Plans for a cluster that may have changed since they were made. What they do not name stays where
//! it is today, and what is gone is passed over.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::{SetReader, set_in};
use crate::input::reassignment::Lists;
use crate::input::{Document, Kind, Range, Source, Value};
use crate::model::text::{counted, listed, quoted};
use crate::model::{Decimal, Item, Name, Slot, Solution};
use crate::problems::placement::{Copies, Group, Placements};

type Slots = IndexVec<Item, Option<Slot>>;

/// What a saved rollout says beyond its plan.
#[derive(Default)]
pub struct SavedWaves {
    /// The first wave in which a group enters a slot, and the last in which it changes.
    pub arrivals: FxHashMap<(Group, Slot), usize>,
    pub last_changes: FxHashMap<Group, usize>,
    /// The limits that it was made under.
    pub changes: Option<usize>,
    pub per_slot: Option<usize>,
    pub budget: Vec<(String, Decimal)>,
}

impl SetReader<'_> {
    /// Items are named `topic-partition/position`.
    pub(super) fn after_reassignment(
        &self,
        lists: &Lists,
        source: &Source,
        start: &Solution,
    ) -> Result<Solution> {
        const IMPORT: &str =
            "give it beside an instance that `restructure import kafka` made of its cluster";
        let refuse = |cause: String, remedy: &str| source.fault(None, cause, remedy);
        let placements = self.problem.elements().placements();
        let placements =
            placements.ok_or_else(|| refuse("this is a Kafka reassignment".to_owned(), IMPORT))?;
        let (mut slots, mut gone) = (placements.homes(start), Vec::new());
        for (partition, brokers) in lists {
            let name = quoted(partition);
            let items: Vec<_> = (0..)
                .map_while(|position| placements.items.find(&format!("{partition}/{position}")))
                .collect();
            if items.is_empty() {
                gone.push(name);
                continue;
            }
            if brokers.len() != items.len() {
                let cause = format!(
                    "it gives {name} {}, and the instance has {}",
                    counted(brokers.len(), "replica"),
                    items.len()
                );
                return Err(refuse(
                    cause,
                    &format!(
                        "import the cluster with --replication-factor {}",
                        brokers.len()
                    ),
                )
                .into());
            }
            let slot_of = |broker: &u32| {
                let unknown = || {
                    refuse(
                        format!("it puts {name} on broker {broker}, which the instance lacks"),
                        "name all brokers in `import kafka --brokers`",
                    )
                };
                placements
                    .slots
                    .find(&broker.to_string())
                    .ok_or_else(unknown)
            };
            assign(
                &items,
                brokers.iter().map(slot_of).collect::<Result<_, _>>()?,
                placements,
                &mut slots,
            );
        }
        if !placements.items.iter().any(|id| id.ends_with("/0")) {
            return Err(refuse(
                "this is a Kafka reassignment, and the instance has no partitions".to_owned(),
                IMPORT,
            )
            .into());
        }
        self.warn_of_gone(source, gone);
        Ok(solution_of(&slots, placements))
    }

    /// Of a result, only the groups that it moved count, so that it undoes no later change by others.
    pub(super) fn plan_of_copies(&mut self, document: &Document) -> Result<Solution> {
        let (root, set) = (document.root(), set_in(document, self.kind)?);
        let elements = self.problem.elements();
        let placements = elements.placements().expect("copies are placed");
        let copies = placements.copies().expect("it has copies");
        let group_of = |id| group_named(id, placements, copies);
        let moves = moves_in(root);
        let moved: Option<BTreeSet<_>> = moves
            .as_ref()
            .map(|moves| moves.iter().map(|it| group_of(it.item)).collect());

        let (mut named, mut gone) = (
            BTreeMap::<Group, Vec<(Option<Item>, Slot)>>::new(),
            BTreeSet::new(),
        );
        if !set.is_container() {
            return Err(set.unexpected("a table { item = slot }, or a list of pairs"));
        }
        for entry in set.children() {
            let name = if set.kind() == Kind::Table {
                Name::Pair(entry.key(), entry.id()?)
            } else {
                entry.name()?
            };
            let Name::Pair(item, slot) = name else {
                return Err(entry.unexpected("a pair [item, slot]"));
            };
            match group_of(item) {
                group if moved.as_ref().is_some_and(|moved| !moved.contains(&group)) => {}
                Err(stem) => _ = gone.insert(quoted(stem)),
                Ok(group) => {
                    let unknown = || {
                        let cause = format!(
                            "the plan uses slot {}, which the instance lacks",
                            quoted(slot)
                        );
                        entry.fault(cause, "add it, or make a new plan")
                    };
                    let slot = placements.slots.find(slot).ok_or_else(unknown)?;
                    named
                        .entry(group)
                        .or_default()
                        .push((placements.items.find(item), slot));
                }
            }
        }
        if moved.is_none() && named.is_empty() && !gone.is_empty() {
            return Err(set.fault(
                "the instance has none of these items",
                "give a plan for this instance",
            ));
        }

        let (mut slots, mut unlike) = (placements.homes(&self.current), Vec::new());
        for (group, mut pairs) in named {
            let members = &copies.groups.members[group];
            pairs.sort_unstable();
            if pairs
                .iter()
                .map(|it| it.0)
                .eq(members.iter().copied().map(Some))
            {
                assign(
                    members,
                    pairs.iter().map(|it| it.1).collect(),
                    placements,
                    &mut slots,
                );
            } else if moved.is_none() && pairs.iter().all(|it| it.0.is_some()) {
                if pairs.windows(2).any(|it| it[0].0 == it[1].0) {
                    return Err(set.fault(
                        format!(
                            "an item of {} is listed twice",
                            copies.groups.describe(group)
                        ),
                        "list it once",
                    ));
                }
                pairs
                    .iter()
                    .filter_map(|it| Some((it.0?, it.1)))
                    .for_each(|(item, slot)| slots[item] = Some(slot));
            } else {
                unlike.push(quoted(copies.groups.ids.get(group)));
            }
        }
        if !unlike.is_empty() {
            self.context.warn_once("unlike", || format!(
                "{}: these have another number of copies in the plan than in the instance, and are left alone: {}. Import the cluster with the same flags as for the plan",
                root.source().name, listed(unlike)));
        }
        self.warn_of_gone(root.source(), Vec::from_iter(gone));
        let moves = moves.filter(|_| root.get("waves").is_some());
        self.saved_waves = moves
            .map(|moves| self.saved(root, &moves, placements, copies))
            .transpose()?;
        Ok(solution_of(&slots, placements))
    }

    fn saved(
        &self,
        root: Value,
        moves: &[SavedMove],
        placements: &Placements,
        copies: &Copies,
    ) -> Result<SavedWaves> {
        let mut saved = SavedWaves::default();
        for &SavedMove { wave, item, to } in moves {
            let Ok(group) = group_named(item, placements, copies) else {
                continue;
            };
            saved.last_changes.insert(group, wave);
            if let Some(slot) = to.and_then(|it| placements.slots.find(it)) {
                saved.arrivals.entry((group, slot)).or_insert(wave);
            }
        }
        let limit = |key| {
            root.get("limits")?
                .get(key)
                .filter(|it| it.kind() != Kind::Null)
        };
        let count = |key| {
            Ok::<_, anyhow::Error>(
                limit(key)
                    .map(Value::count)
                    .transpose()?
                    .filter(|&it| it > 0),
            )
        };
        (saved.changes, saved.per_slot) = (count("wave_changes")?, count("per_slot")?);
        let budgets: Vec<_> = match limit("wave_budget") {
            Some(table) if table.is_container() => table.children().collect(),
            plain => plain.into_iter().collect(),
        };
        for most in budgets {
            saved.budget.push((
                most.key().to_owned(),
                most.number("wave_budget", Range::NotNegative, self.context)?,
            ));
        }
        Ok(saved)
    }

    fn warn_of_gone(&self, source: &Source, names: Vec<String>) {
        if !names.is_empty() {
            self.context.warn_once("gone", || {
                format!(
                    "{}: these are no longer in the instance, and are passed over: {}",
                    source.name,
                    listed(names)
                )
            });
        }
    }
}

struct SavedMove<'d> {
    wave: usize,
    item: &'d str,
    to: Option<&'d str>,
}

/// None unless it is a result of `solve`, or one of `rollout` that has waves.
fn moves_in(root: Value) -> Option<Vec<SavedMove>> {
    let is_a_list = |it: &Value| it.kind() == Kind::List;
    let waves: Vec<_> = match root.get("waves").filter(is_a_list) {
        Some(waves) => waves.children().collect(),
        None => vec![root],
    };
    let mut moves = Vec::new();
    for (wave, value) in waves.into_iter().enumerate() {
        for one in value.get("moves").filter(is_a_list)?.children() {
            let to = one
                .get("to")
                .filter(|it| it.kind() != Kind::Null)
                .map(Value::text);
            moves.push(SavedMove {
                wave,
                item: one.get("item")?.text(),
                to,
            });
        }
    }
    Some(moves)
}

/// The group of an item. One that the instance lacks goes by its id up to the last `/`, which is the
/// error if no group has that name.
fn group_named<'n>(
    id: &'n str,
    placements: &Placements,
    copies: &Copies,
) -> Result<Group, &'n str> {
    let stem = id.rsplit_once('/').map_or(id, |it| it.0);
    let surplus = || {
        copies
            .surplus_ids
            .find(id)
            .map(|it| copies.surplus[it].group)
    };
    let own = placements.items.find(id).map(|item| copies.group_of(item));
    own.or_else(surplus)
        .or_else(|| copies.groups.ids.find(stem))
        .ok_or(stem)
}

/// In their order, if it matters which copy is where. Otherwise each stays in its slot if it can.
fn assign(items: &[Item], mut targets: Vec<Slot>, placements: &Placements, slots: &mut Slots) {
    if !placements.copies().is_some_and(|it| it.have_roles) {
        for (position, &item) in items.iter().enumerate() {
            if let Some(found) = targets.iter().position(|&it| Some(it) == slots[item]) {
                targets.swap(position, found);
            }
        }
    }
    items
        .iter()
        .zip(targets)
        .for_each(|(&item, slot)| slots[item] = Some(slot));
}

fn solution_of(slots: &Slots, placements: &Placements) -> Solution {
    placements.solution(
        slots
            .iter_enumerated()
            .filter_map(|(item, slot)| placements.element(item, (*slot)?)),
    )
}
