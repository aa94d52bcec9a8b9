//! The slots that `current` names, which stand in for a missing list of slots.
//!
//! This comes before the problem is read. Whatever it cannot make sense of is left for the proper
//! reading of `current` to report.

use super::elements::set_in;
use super::marks;
use crate::input::{self, Context, Input, Kind, Value};
use crate::model::Name;

/// From the instance's key, and from a file that stands in for it.
pub fn named_slots(
    current: Option<Value>,
    file: Option<&Input>,
    kind: &str,
    context: &Context,
) -> Vec<String> {
    let mut slots = Vec::new();
    let mut sources = Vec::new();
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
            true => input::sheet::set(
                source,
                &marks::columns("current"),
                true,
                &|_| false,
                context,
            ),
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
                .chain(&["current"])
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
