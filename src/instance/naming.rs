//! What a word on the command line names: an element, or an item whose slot is in question.

use super::Instance;
use crate::input::Fault;
use crate::model::text::{quoted, suggest};
use crate::model::{Element, Item, Name};
use crate::problems::Style;

/// Any of these may stand between the two ids of a pair.
const JOINTS: [&str; 9] = ["=", "–", "→", "->", ":", "@", "/", ",", "-"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    Element(Element),
    Item(Item),
}

impl Instance {
    /// By id, or else by name. `place` is what a complaint starts with.
    pub fn subject(&self, text: &str, place: &str) -> Result<Subject, Fault> {
        let elements = self.elements();
        let ids = |text: &'_ str, is_a_slot| {
            [
                Some(text.trim().to_owned()),
                self.row_names
                    .id_of(text.trim(), is_a_slot)
                    .map(str::to_owned),
            ]
            .into_iter()
            .flatten()
        };
        let single = |id: String| match elements.placements() {
            Some(placements) => placements.items.find(&id).map(Subject::Item),
            None => elements.find(Name::Id(&id)).map(Subject::Element),
        };
        let splits = || {
            JOINTS
                .iter()
                .flat_map(|joint| text.match_indices(joint))
                .map(|(at, joint)| (&text[..at], &text[at + joint.len()..]))
        };
        let pair = |(first, second)| {
            let seconds = || ids(second, true).chain(ids(second, false));
            ids(first, false).find_map(|first| {
                seconds().find_map(|second| elements.find(Name::Pair(&first, &second)))
            })
        };
        if let Some(found) = ids(text, false)
            .find_map(single)
            .or_else(|| splits().find_map(pair).map(Subject::Element))
        {
            return Ok(found);
        }
        let (cause, remedy) = match (elements.style(), text.split_once('=')) {
            (Style::Rows(_), _) => elements.unknown(Name::Id(text)),
            (_, Some((first, second))) => elements.unknown(Name::Pair(first, second)),
            (Style::Placements(item, slot), None) => {
                let items = elements
                    .placements()
                    .into_iter()
                    .flat_map(|it| it.items.iter());
                (
                    format!("there is no {item} {}", quoted(text)),
                    suggest(text, items, &format!("give its id, or write {item}={slot}")),
                )
            }
            (Style::Edges, None) => (
                format!("there is no edge {}", quoted(text)),
                "give its id, or its ends as from=to".to_owned(),
            ),
            (Style::Order, None) => (
                format!("{} is no pair of items", quoted(text)),
                "write above=below".to_owned(),
            ),
        };
        Err(Fault::new(place, cause, remedy))
    }

    /// For `--require` and `--forbid`.
    pub(super) fn element(&self, text: &str, flag: &str) -> Result<Element, Fault> {
        match self.subject(text, flag)? {
            Subject::Element(element) => Ok(element),
            Subject::Item(_) => Err(Fault::new(
                flag,
                format!("{} names no slot", quoted(text)),
                format!("write {}", quoted(&format!("{text}=SLOT"))),
            )),
        }
    }
}
