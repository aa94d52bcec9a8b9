//! The slots that `current` names, which stand in for a missing list of slots.
//!
//! This comes before the problem is read. Whatever it cannot make sense of is left for the proper
//! reading of `current` to report.

use super::sets::marks;
use super::sets::set_in;
use crate::input::sheet::Known;
use crate::input::{self, Context, Input, Kind, Value};
use crate::model::Name;
use crate::model::text::unguarded;

/// From the instance's key, and from a file that stands in for it.
pub fn named_slots(
    current: Option<Value>,
    file: Option<&Input>,
    kind: &str,
    context: &Context,
) -> Vec<String> {
    let mut slots = Vec::new();
    let mut sources = Vec::new();
    let known = Known {
        has_pairs: true,
        is_element: &|_| false,
        spell: &|_, text| unguarded(text).to_owned(),
    };
    match current {
        Some(name) if name.names_a_file() => sources.extend(name.named_file().ok()),
        Some(set) => slots.extend(slots_in(set)),
        None => {}
    }
    // Standard input can be read only once.
    sources.extend(
        file.filter(|file| file.path().is_none_or(|path| path.is_file()))
            .and_then(|file| file.open().ok()),
    );
    for source in sources {
        let document = match input::is_a_sheet(&source) {
            true => input::sheet::set(source, &marks::columns("current"), &known, context),
            false => input::parse(source),
        };
        if let Some(set) = document
            .iter()
            .find_map(|document| set_in(document, kind).ok())
        {
            slots.extend(slots_in(set));
        }
    }
    slots
}

fn slots_in(set: Value) -> Vec<String> {
    let slot = |entry: Value| {
        let id = match (entry.kind(), entry.name()) {
            _ if set.kind() == Kind::Table => entry.id().ok()?,
            (Kind::Table, _) => marks::PLACES
                .iter()
                .chain(&["current", "to"])
                .find_map(|key| entry.get(key))?
                .id()
                .ok()?,
            (_, Ok(Name::Pair(_, slot))) => slot,
            _ => return None,
        };
        Some(id.to_owned())
    };
    set.children().filter_map(slot).collect()
}
