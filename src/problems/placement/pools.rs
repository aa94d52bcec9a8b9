//! Pools of slots, such as the tiers of a cluster. Items stay in theirs, and each is balanced by itself.

use anyhow::Result;
use index_vec::{IndexVec, index_vec};

use super::{Placements, labels};
use crate::input::{Field, Record, Shape, Table};
use crate::model::text::quoted;
use crate::model::{Ids, Item, Names, Slot, Solution, index_type};

pub const POOL: Field = Field::optional(
    "pool",
    Shape::Id,
    "the label whose values make pools of the slots, each balanced by itself",
);

index_type! {
    /// The slots that share a value of the label `pool`.
    Pool
}

pub struct Pools {
    pub ids: Ids<Pool>,
    pub of_slot: IndexVec<Slot, Pool>,
    /// That of its slot today, or else the one that its own label names.
    pub of_item: IndexVec<Item, Pool>,
}

impl Pools {
    pub fn single(placements: &Placements) -> Self {
        Self {
            ids: Names::numbered(1).into(),
            of_slot: index_vec![Pool::new(0); placements.slots.len()],
            of_item: index_vec![Pool::new(0); placements.items.len()],
        }
    }

    /// Under "balance", a label that is called `pool` needs no key to name it.
    pub(super) fn default_label(instance: &Record) -> Option<&'static str> {
        let objective = instance.at.get("objective")?;
        objective.word(&["balance"]).ok().map(|_| POOL.name)
    }

    pub fn read(
        instance: &Record,
        items: &Table,
        slots: &Table,
        placements: &Placements,
        current: &Solution,
    ) -> Result<Self> {
        let name = instance.get(&POOL);
        let label = name
            .map(|it| it.id())
            .transpose()?
            .or(Self::default_label(instance));
        let cells = label.map(|it| labels::cells(slots, it)).unwrap_or_default();
        let Some(label) = label.filter(|_| cells.iter().any(Option::is_some)) else {
            return match name {
                Some(name) => Err(labels::unknown(name, "slot", &[slots], instance.context)),
                None => Ok(Self::single(placements)),
            };
        };
        let mut ids = Names::default();
        let mut of_slot = IndexVec::<Slot, _>::new();
        for (row, cell) in cells.into_iter().enumerate() {
            let cause = || format!("this slot has no label {}, and so no pool", quoted(label));
            let cell = cell.ok_or_else(|| slots.row(row).fault(cause(), "give every slot one"))?;
            of_slot.push(Pool::from_raw(ids.insert(labels::id(cell)?).0));
        }
        instance
            .context
            .warn_of_twins(name.unwrap_or(slots.at), "pools", &ids);
        let mut of_item = IndexVec::new();
        let own_labels = labels::cells(items, label);
        for (row, (home, own)) in placements
            .homes(current)
            .into_iter()
            .zip(own_labels)
            .enumerate()
        {
            let named = own
                .and_then(|it| ids.find(it.text()))
                .or((ids.len() == 1).then_some(0));
            let pool = home.map(|home| of_slot[home]).or(named.map(Pool::from_raw));
            of_item.push(pool.ok_or_else(|| {
                let remedy = format!(
                    "give it the label {} too, with the value that its slots have",
                    quoted(label)
                );
                items
                    .row(row)
                    .fault("this item has no slot today, and so no pool", remedy)
            })?);
        }
        Ok(Self {
            ids: ids.into(),
            of_slot,
            of_item,
        })
    }

    pub fn are_several(&self) -> bool {
        self.ids.len() > 1
    }

    /// The sizes of each pool's items, added up.
    pub fn totals(&self, sizes: &IndexVec<Item, i64>) -> IndexVec<Pool, i64> {
        let mut totals = index_vec![0; self.ids.len()];
        for (&pool, size) in self.of_item.iter().zip(sizes) {
            totals[pool] += size;
        }
        totals
    }
}
