//! What rows have beside their ids: a name, and all else that their user wrote.

use rustc_hash::FxHashMap;

use super::Instance;
use crate::input::sheet::OwnRows;
use crate::input::{Record, Value};
use crate::model::{Name, OwnedName};
use crate::problems::Style;

/// By id. An item and a slot may have the same id.
#[derive(Default)]
pub struct RowNames {
    items: FxHashMap<String, String>,
    slots: FxHashMap<String, String>,
    /// Of edges that have no id.
    pairs: FxHashMap<[String; 2], String>,
}

impl RowNames {
    /// Once the problem has read its lists.
    pub(super) fn read(record: &Record) -> Self {
        let mut names = Self::default();
        for key in ["items", "points", "vertices", "edges", "slots", "colors"] {
            let lists = record.list(key).filter(|it| it.has_anywhere("name"));
            for row in lists.into_iter().flat_map(|it| it.children()) {
                let text =
                    |key| Some(row.get(key)?.text().trim().to_owned()).filter(|it| !it.is_empty());
                let by_id = if ["slots", "colors"].contains(&key) {
                    &mut names.slots
                } else {
                    &mut names.items
                };
                match (text("name"), text("id"), text("from").zip(text("to"))) {
                    (Some(name), Some(id), _) if name != id => _ = by_id.insert(id, name),
                    (Some(name), None, Some(ends)) => _ = names.pairs.insert(ends.into(), name),
                    _ => {}
                }
            }
        }
        names
    }

    /// Such as `Solar A (P027)`, if the item has a name.
    pub fn named(&self, id: &str) -> Option<String> {
        self.items.get(id).map(|name| beside(id, Some(name)))
    }

    /// The id of the one item, or the one slot, that has this name.
    pub fn id_of(&self, name: &str, is_a_slot: bool) -> Option<&str> {
        let by_id = if is_a_slot { &self.slots } else { &self.items };
        let mut ids = by_id
            .iter()
            .filter(|it| it.1 == name)
            .map(|it| it.0.as_str());
        ids.next().filter(|_| ids.next().is_none())
    }
}

/// The main list, if rows are kept.
pub(super) fn own_rows(record: &Record, style: Style) -> Option<(OwnRows, Vec<Option<OwnedName>>)> {
    let keys: &[&str] = if style == Style::Edges {
        &["edges"]
    } else {
        &["items", "points", "vertices"]
    };
    let (key, list) = keys.iter().find_map(|key| Some((key, record.list(key)?)))?;
    let rows = record.context.own_rows(key, list)?;
    let name = |row: Value| {
        let id = |key| row.get(key)?.id().ok();
        let name = id("id")
            .or(row.id().ok())
            .map(Name::Id)
            .or_else(|| Some(Name::Pair(id("from")?, id("to")?)));
        name.map(Name::into_owned)
    };
    Some((rows, list.children().map(name).collect()))
}

fn beside(id: &str, name: Option<&String>) -> String {
    name.map_or(id.to_owned(), |name| format!("{name} ({id})"))
}

impl Instance {
    /// What a row of the main list is called.
    pub fn item_noun(&self) -> &str {
        self.captions
            .item
            .as_deref()
            .unwrap_or(match self.elements().style() {
                Style::Placements(item, _) => item,
                Style::Order => "item",
                style => style.noun(),
            })
    }

    /// As a reader knows it, such as `Solar A (P027)`.
    pub fn item_label(&self, id: &str) -> String {
        beside(id, self.row_names.items.get(id))
    }

    pub fn slot_label(&self, id: &str) -> String {
        // A centre is one of the points.
        let of_point = self
            .row_names
            .items
            .get(id)
            .filter(|_| self.kind == "clustering");
        beside(id, self.row_names.slots.get(id).or(of_point))
    }

    pub fn label(&self, name: Name) -> String {
        match (name, self.elements().style()) {
            (Name::Id(id), _) => self.item_label(id),
            (Name::Pair(item, slot), Style::Placements(..)) => {
                format!("{}: {}", self.item_label(item), self.slot_label(slot))
            }
            (Name::Pair(from, to), _) => {
                let ends = format!("{}–{}", self.item_label(from), self.item_label(to));
                let own = |ends: [&str; 2]| self.row_names.pairs.get(&ends.map(str::to_owned));
                beside(&ends, own([from, to]).or_else(|| own([to, from])))
            }
        }
    }
}
