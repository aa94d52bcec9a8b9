//! The ids of an instance, found again after a CSV file has guarded, escaped or trimmed them.

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::text::{printable, unguarded};
use crate::model::{Name, Solution, indices};
use crate::problems::Elements;

pub struct Spelling<'a> {
    elements: &'a dyn Elements,
    /// All ids, and each by what is left of it when it is printed and trimmed. Few files need them.
    ids: OnceCell<(FxHashSet<&'a str>, FxHashMap<String, &'a str>)>,
}

impl<'a> Spelling<'a> {
    pub fn new(elements: &'a dyn Elements) -> Self {
        Self {
            elements,
            ids: OnceCell::new(),
        }
    }

    fn all_ids(&self) -> Vec<&'a str> {
        if let Some(placements) = self.elements.placements() {
            let items = placements
                .items
                .indices()
                .map(|it| placements.items.get(it));
            let slots = placements
                .slots
                .indices()
                .map(|it| placements.slots.get(it));
            return items.chain(slots).collect();
        }
        let mut names = self.elements.listing(&Solution::default());
        if names.is_empty() {
            names.extend(indices(self.elements.variable_count()).map(|it| self.elements.name(it)));
        }
        let ends = |name| match name {
            Name::Id(id) => [id; 2],
            Name::Pair(first, second) => [first, second],
        };
        names.into_iter().flat_map(ends).collect()
    }

    pub fn id(&self, cell: &str) -> Option<&'a str> {
        let (exact, loose) = self.ids.get_or_init(|| {
            let ids = self.all_ids();
            let loose = ids
                .iter()
                .map(|&id| (printable(id).trim().to_owned(), id))
                .collect();
            (ids.into_iter().collect(), loose)
        });
        let forms = [unguarded(cell), cell];
        let as_it_is = forms.iter().find_map(|&it| exact.get(it));
        as_it_is
            .or_else(|| forms.iter().find_map(|it| loose.get(it.trim())))
            .copied()
    }

    /// For a cell that shows more than its bare `text`. It may name something that is gone.
    pub fn of_cell(&self, shown: &str, text: &str) -> String {
        let id = self.id(shown).or_else(|| self.id(text));
        id.unwrap_or(unguarded(text)).to_owned()
    }

    /// An element as reports print it, where a pair is `a–b`.
    pub fn name(&self, text: &str) -> Option<Name<'a>> {
        let pair = |(at, dash): (usize, &str)| {
            Some(Name::Pair(
                self.id(&text[..at])?,
                self.id(&text[at + dash.len()..])?,
            ))
        };
        let mut names = self
            .id(text)
            .map(Name::Id)
            .into_iter()
            .chain(text.match_indices('–').filter_map(pair));
        names.find(|&name| self.elements.find(name).is_some())
    }
}
