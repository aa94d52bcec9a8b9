//! Groups of items and domains of slots, as most rules go by them.

use anyhow::Result;
use index_vec::{IndexVec, index_vec};

use super::labels;
use super::site::{Site, Source};
use crate::input::{Context, Field, Record, Shape, Table, Value};
use crate::model::text::{counted, quoted, suggest};
use crate::model::{Buckets, Element, Ids, Item, Names, Slot, index_type, indices};
use crate::problems::placement::Pair;

pub const GROUP: Field = Field::optional(
    "group",
    Shape::Id,
    "the label whose values make groups of the items",
);
pub const ACROSS: Field = Field::optional(
    "across",
    Shape::Id,
    "the label whose values make domains of the slots",
);

index_type! {
    /// The items that share a value of a label.
    Group
}

index_type! {
    /// The slots that share a value of a label, or else one slot.
    Domain
}

pub struct Groups {
    pub label: String,
    pub ids: Ids<Group>,
    pub members: Buckets<Group, Item>,
    /// Each item's group. That is quicker to read than `several`, which is there only if it is needed.
    first: IndexVec<Item, Option<Group>>,
    several: Option<Buckets<Item, Group>>,
}

impl Groups {
    pub fn read(rule: &Record, source: &Source) -> Result<Self> {
        Self::of_label(
            rule.need(&GROUP)?,
            source.items,
            source.site.homes.len(),
            source.context,
        )
    }

    /// Of so many items, those that only pairs name have no row.
    pub fn of_label(name: Value, rows: &Table, items: usize, context: &Context) -> Result<Self> {
        let mut ids = Names::default();
        let mut first = index_vec![None; items];
        let mut memberships = Vec::with_capacity(items);
        for (item, cell) in indices::<Item>(items).zip(labels::cells(rows, name.id()?)) {
            let before = memberships.len();
            for id in cell.map(labels::ids).transpose()?.unwrap_or_default() {
                let group = Group::from_raw(ids.insert(id).0);
                first[item].get_or_insert(group);
                if !memberships[before..].contains(&(item, group)) {
                    memberships.push((item, group));
                }
            }
        }
        if ids.len() == 0 {
            return Err(labels::unknown(name, "item", &[rows], context));
        }
        labels::warn_of_twins(name, &ids, context);
        let overlap = memberships.len() > first.iter().flatten().count();
        Ok(Self {
            label: name.id()?.to_owned(),
            members: Buckets::new(
                ids.len(),
                memberships.iter().map(|&(item, group)| (group, item)),
            ),
            several: overlap.then(|| Buckets::new(items, memberships.iter().copied())),
            ids: ids.into(),
            first,
        })
    }

    #[inline]
    pub fn of(&self, item: Item) -> &[Group] {
        match &self.several {
            None => self.first[item].as_slice(),
            Some(several) => &several[item],
        }
    }

    /// Whether an item is in more than one.
    pub fn overlap(&self) -> bool {
        self.several.is_some()
    }

    /// The sizes of all groups, added up.
    pub fn memberships(&self) -> usize {
        self.members.iter().map(<[_]>::len).sum()
    }

    pub fn item_count(&self) -> usize {
        self.first.len()
    }

    /// The group that a rule names at `at`.
    pub fn named(&self, id: &str, at: Value) -> Result<Group> {
        self.ids.find(id).ok_or_else(|| {
            let remedy = suggest(id, self.ids.iter(), "take it out of the rule");
            at.fault(
                format!("no item has the {} {}", self.label, quoted(id)),
                remedy,
            )
        })
    }

    /// `partition "orders-3"`.
    pub fn describe(&self, group: Group) -> String {
        format!("{} {}", self.label, quoted(self.ids.get(group)))
    }
}

pub struct Domains {
    /// None if each slot is one.
    label: Option<String>,
    pub ids: Ids<Domain>,
    pub of: IndexVec<Slot, Domain>,
    pub members: Buckets<Domain, Slot>,
}

impl Domains {
    /// `across` names their label.
    pub fn read(across: Option<Value>, source: &Source) -> Result<Self> {
        let slots = &source.site.placements.slots;
        let Some(name) = across else {
            let of = slots
                .indices()
                .map(|slot| Domain::new(slot.index()))
                .collect();
            return Ok(Self::new(None, slots.names().clone(), of));
        };
        let cells = labels::cells(source.slots, name.id()?);
        if cells.iter().all(Option::is_none) {
            return Err(labels::unknown(
                name,
                "slot",
                &[source.slots],
                source.context,
            ));
        }
        let mut ids = Names::default();
        let mut of = IndexVec::new();
        for (slot, cell) in slots.indices().zip(cells) {
            let cell = cell.ok_or_else(|| {
                let cause = format!(
                    "{} has no label {}, which a rule goes by",
                    source.site.slot(slot),
                    quoted(name.text())
                );
                source
                    .slots
                    .row(slot.index())
                    .fault(cause, "give every slot one")
            })?;
            of.push(Domain::from_raw(ids.insert(labels::id(cell)?).0));
        }
        labels::warn_of_twins(name, &ids, source.context);
        Ok(Self::new(Some(name.id()?.to_owned()), ids, of))
    }

    fn new(label: Option<String>, ids: Names, of: IndexVec<Slot, Domain>) -> Self {
        let members = Buckets::new(
            ids.len(),
            of.iter_enumerated().map(|(slot, &domain)| (domain, slot)),
        );
        Self {
            label,
            ids: ids.into(),
            of,
            members,
        }
    }

    /// `rack "a"`.
    pub fn describe(&self, domain: Domain) -> String {
        format!(
            "{} {}",
            self.label.as_deref().unwrap_or("slot"),
            quoted(self.ids.get(domain))
        )
    }

    /// ` across "rack"`, or nothing.
    pub fn across(&self) -> String {
        self.label
            .as_ref()
            .map(|label| format!(" across {}", quoted(label)))
            .unwrap_or_default()
    }

    /// The allowed pairs that put an item in a domain.
    pub fn pairs_of_item(&self, site: &Site, item: Item, domain: Domain) -> Vec<Element> {
        self.members[domain]
            .iter()
            .filter_map(|&slot| site.placements.element(item, slot))
            .collect()
    }

    /// `2 values of "rack"`.
    pub fn counted(&self, count: usize) -> String {
        match &self.label {
            Some(label) => format!("{} of {}", counted(count, "value"), quoted(label)),
            None => counted(count, "slot"),
        }
    }
}

pub struct Grouping {
    pub groups: Groups,
    pub domains: Domains,
}

/// The items of a group in a domain.
pub struct Presence {
    pub group: Group,
    pub domain: Domain,
    pub count: usize,
}

impl Grouping {
    pub fn read(rule: &Record, source: &Source) -> Result<Self> {
        Ok(Self {
            groups: Groups::read(rule, source)?,
            domains: Domains::read(rule.get(&ACROSS), source)?,
        })
    }

    /// `the rule spread of "partition" across "rack"`.
    pub fn name(&self, rule: &str) -> String {
        format!(
            "the rule {rule} on {}{}",
            quoted(&self.groups.label),
            self.domains.across()
        )
    }

    /// Each of the item's groups, with the slot's domain.
    #[inline]
    pub fn keys(&self, item: Item, slot: Slot) -> impl Iterator<Item = (Group, Domain)> {
        let domain = self.domains.of[slot];
        self.groups
            .of(item)
            .iter()
            .map(move |&group| (group, domain))
    }

    /// By group, then by domain.
    pub fn presences(&self, plan: &[Pair]) -> Vec<Presence> {
        let mut keys: Vec<_> = plan
            .iter()
            .flat_map(|&(item, slot)| self.keys(item, slot))
            .collect();
        keys.sort_unstable();
        let presence = |same: &[(Group, Domain)]| Presence {
            group: same[0].0,
            domain: same[0].1,
            count: same.len(),
        };
        keys.chunk_by(|a, b| a == b).map(presence).collect()
    }

    /// The allowed pairs that put an item of a group in a domain.
    pub fn pairs(&self, site: &Site, group: Group, domain: Domain) -> Vec<Element> {
        self.groups.members[group]
            .iter()
            .flat_map(|&item| self.domains.pairs_of_item(site, item, domain))
            .collect()
    }
}
