//! Items that are copies of the same data, as the replicas of a partition are.
//!
//! An item that goes to a slot which has a copy today takes over that copy. Nothing is copied, so that
//! is free. It is how copies exchange their roles, such as that of the leader.

use anyhow::Result;
use index_vec::IndexVec;

use super::grouping::{Group, Groups};
use super::packing::{Packing, Resource};
use super::{LABELS, Placements};
use crate::input::{Aspect, Field, Kind, Range, Record, Shape, Table, Value};
use crate::model::text::quoted;
use crate::model::{
    Buckets, Decimal, Ids, Item, Name, Names, OwnedName, Slot, index_type, indices,
};
use crate::problems::common::fields::{ID, MOVE_COSTS};
use crate::problems::common::prices::Prices;

pub const COPIES: Field = Field::optional(
    "copies",
    Shape::Id,
    "the label that copies of the same data share",
);
pub const SENDS: Field = Field::optional(
    "sends",
    Shape::Flag,
    "true for the copy from which new ones are made, if that is not the first",
);
pub const DOWN: Field = Field::optional(
    "down",
    Shape::Flag,
    "true if the slot can neither send a copy nor take one",
);
const GROUP: Field = Field::required("group", Shape::Id, "what it is a copy of");
const SLOT: Field = Field::required("slot", Shape::Id, "where it is");
const SIZE: Field = Field::optional(
    "size",
    Shape::Number(Range::NotNegative),
    "the load that it puts on that slot",
)
.of(Aspect::Resource);
pub const SURPLUS: Field = Field::optional(
    "surplus",
    Shape::Rows(&[ID, GROUP, SLOT, SIZE]),
    "copies that are in place today beside the items, which an item may take over",
);

index_type! {
    /// A row of `surplus`.
    Extra
}

pub struct Copies {
    /// Every item is in one.
    pub groups: Groups,
    /// Whether the copies of some group differ in size, so that it matters which is where.
    pub have_roles: bool,
    pub is_down: IndexVec<Slot, bool>,
    sends: IndexVec<Item, bool>,
    pub surplus_ids: Ids<Extra>,
    pub surplus: IndexVec<Extra, Surplus>,
}

pub struct Surplus {
    pub group: Group,
    pub slot: Slot,
    /// By resource.
    pub sizes: Vec<Decimal>,
}

impl Copies {
    /// So many takeovers are as much of a nuisance as one new copy.
    pub const TAKEOVERS_A_COPY: i64 = 8;

    pub fn read(
        instance: &Record,
        items: &Table,
        slots: &Table,
        packing: &Packing,
        prices: &Prices,
    ) -> Result<Option<Self>> {
        let Some(label) = instance.get(&COPIES) else {
            // A sheet may have had columns of these names for its own ends.
            let marks = |rows: &Table<'_>, key| {
                rows.cells(key)
                    .flatten()
                    .find(|it| !it.is_in_a_sheet())
                    .map(needs_copies)
            };
            let stray = instance
                .get(&SURPLUS)
                .map(needs_copies)
                .or(marks(items, &SENDS))
                .or(marks(slots, &DOWN));
            return stray.map_or(Ok(None), Err);
        };
        if let Some(costs) = instance.get(&MOVE_COSTS) {
            return Err(costs.fault(
                "under `copies`, a new copy costs the same wherever it is made",
                "use each item's `move_cost`",
            ));
        }
        let groups = Groups::of_label(label, items, items.len(), instance.context)?;
        if let Some(item) = indices::<Item>(items.len()).find(|&it| groups.of(it).len() != 1) {
            let cause = format!(
                "under `copies`, each item needs one value of the label {}",
                quoted(&groups.label)
            );
            return Err(items
                .row(item.index())
                .fault(cause, "give an item that has no copy a value of its own"));
        }
        check_alike(&groups, items, packing, prices)?;
        let differ =
            |it: &Resource| first_unlike(&groups, |a, b| it.sizes[a] == it.sizes[b]).is_some();
        let mut copies = Self {
            have_roles: packing.resources.each.iter().any(differ),
            groups,
            is_down: slots.flags(&DOWN, false)?.into(),
            sends: items.flags(&SENDS, false)?.into(),
            surplus_ids: Names::default().into(),
            surplus: IndexVec::new(),
        };
        if let Some(rows) = instance.rows_if_given(&SURPLUS)? {
            copies.read_surplus(&rows, instance, packing)?;
        }
        Ok(Some(copies))
    }

    fn read_surplus(&mut self, rows: &Table, instance: &Record, packing: &Packing) -> Result<()> {
        let Placements { items, slots, .. } = &packing.placements;
        if let Some(id) = rows
            .cells(&ID)
            .flatten()
            .find(|it| items.find(it.text()).is_some())
        {
            return Err(id.fault(
                "an item has this id too",
                "give the surplus copy one of its own",
            ));
        }
        self.surplus_ids = rows.ids(&ID)?.into();
        let groups = rows.references(&GROUP, &self.groups.label, self.groups.ids.names())?;
        for (group, slot) in
            groups
                .into_iter()
                .zip(rows.references(&SLOT, "slot", slots.names())?)
        {
            self.surplus.push(Surplus {
                group: Group::from_raw(group),
                slot: Slot::from_raw(slot),
                sizes: Vec::new(),
            });
        }
        let names = &packing.resources.names;
        rows.check_parts(&SIZE, names)?;
        for resource in 0..packing.resources.each.len() {
            instance
                .context
                .choose(Aspect::Resource, names.get(resource));
            for (surplus, size) in self
                .surplus
                .iter_mut()
                .zip(rows.decimals(&SIZE, |_| Decimal::ZERO)?)
            {
                surplus.sizes.push(size);
            }
        }
        Ok(())
    }

    #[inline]
    pub fn group_of(&self, item: Item) -> Group {
        self.groups.of(item)[0]
    }

    /// The item among them, in the order of their rows.
    #[inline]
    pub fn siblings(&self, item: Item) -> &[Item] {
        &self.groups.members[self.group_of(item)]
    }

    /// The slots that have a copy of each group today.
    pub fn holders(&self, homes: &IndexVec<Item, Option<Slot>>) -> Buckets<Group, Slot> {
        let placed = homes
            .iter_enumerated()
            .filter_map(|(item, home)| Some((self.group_of(item), (*home)?)));
        Buckets::new(
            self.groups.ids.len(),
            placed.chain(self.surplus.iter().map(|it| (it.group, it.slot))),
        )
    }

    /// Each surplus copy as a pair of ids.
    pub fn surplus_names(&self, slots: &Ids<Slot>) -> Vec<OwnedName> {
        let name = |(extra, it): (Extra, &Surplus)| {
            Name::Pair(self.surplus_ids.get(extra), slots.get(it.slot)).into_owned()
        };
        self.surplus.iter_enumerated().map(name).collect()
    }

    /// The item from whose slot each group's new copies are made, wherever it then goes.
    pub fn senders(&self, slots: &IndexVec<Item, Option<Slot>>) -> IndexVec<Group, Option<Item>> {
        let sender = |members: &[Item]| {
            let able = members
                .iter()
                .copied()
                .filter(|&it| slots[it].is_some_and(|slot| !self.is_down[slot]));
            able.min_by_key(|&it| !self.sends[it])
        };
        self.groups.members.iter().map(sender).collect()
    }

    /// Whether the copies of every group have the same of these sizes.
    pub fn are_alike(&self, sizes: &IndexVec<Item, i64>) -> bool {
        first_unlike(&self.groups, |a, b| sizes[a] == sizes[b]).is_none()
    }
}

fn needs_copies(value: Value) -> anyhow::Error {
    value.fault(
        format!("`{}` has a meaning only for copies", value.key()),
        "add `copies`, or take it out",
    )
}

fn first_unlike(groups: &Groups, are_alike: impl Fn(Item, Item) -> bool) -> Option<Item> {
    groups.members.iter().find_map(|members| {
        members[1..]
            .iter()
            .copied()
            .find(|&it| !are_alike(members[0], it))
    })
}

/// A rollout moves the data first and exchanges the roles afterwards. That is sound only if no rule,
/// capacity or cost can tell one copy from another.
fn check_alike(groups: &Groups, items: &Table, packing: &Packing, prices: &Prices) -> Result<()> {
    fn is_same(a: Value, b: Value) -> bool {
        let twin = |(position, own): (usize, Value)| {
            let other = if a.kind() == Kind::Table {
                b.get(own.key())
            } else {
                b.children().nth(position)
            };
            other.is_some_and(|other| is_same(own, other))
        };
        a.text() == b.text() && a.len() == b.len() && a.children().enumerate().all(twin)
    }
    let labels: IndexVec<Item, _> = items.cells(&LABELS).flatten().collect();
    let has_room_limits = |it: &&Resource| {
        it.capacities
            .iter()
            .flatten()
            .any(|&most| most > Decimal::ZERO)
    };
    let limited: Vec<_> = packing
        .resources
        .each
        .iter()
        .filter(has_room_limits)
        .collect();
    let costs = |item: Item| (prices.add[item.index()], prices.delete[item.index()]);
    let unlike = [
        (
            first_unlike(groups, |a, b| is_same(labels[a], labels[b])),
            "labels",
        ),
        (first_unlike(groups, |a, b| costs(a) == costs(b)), "costs"),
        (
            first_unlike(groups, |a, b| {
                limited.iter().all(|it| it.sizes[a] == it.sizes[b])
            }),
            "size in each resource that has a capacity",
        ),
    ];
    match unlike
        .into_iter()
        .find_map(|(item, what)| Some((item?, what)))
    {
        None => Ok(()),
        Some((item, what)) => Err(items.row(item.index()).fault(
            format!(
                "this item differs from the first of {}",
                groups.describe(groups.of(item)[0])
            ),
            format!("give all copies the same {what}"),
        )),
    }
}
