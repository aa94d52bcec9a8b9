//! Elements that are simply rows with an id: items, or vertices.

use super::prices::Prices;
use super::{Elements, Style};
use crate::model::text::suggest;
use crate::model::{Decimal, Element, Name, Names, Solution};

pub struct Things {
    pub noun: &'static str,
    pub ids: Names,
    pub prices: Prices,
    pub groups: Option<Groups>,
}

pub struct Groups {
    pub names: Names,
    pub of_item: Vec<u32>,
}

impl Elements for Things {
    fn style(&self) -> Style {
        Style::Things(self.noun)
    }

    fn count(&self) -> usize {
        self.ids.len()
    }

    fn name(&self, element: Element) -> Name<'_> {
        Name::Id(self.ids.get(element))
    }

    fn find(&self, name: Name) -> Option<Element> {
        match name {
            Name::Id(id) => self.ids.find(id),
            Name::Pair(..) => None,
        }
    }

    fn unknown(&self, name: Name) -> (String, String) {
        let remedy = match name {
            Name::Id(id) => suggest(id, self.ids.iter(), "add it to the data, or take it out here"),
            Name::Pair(..) => format!("name each {} by its id alone", self.noun),
        };
        (format!("there is no {} {}", self.noun, name.quoted()), remedy)
    }

    fn prices(&self, current: &Solution) -> Vec<Decimal> {
        self.prices.seen_from(current)
    }

    fn group(&self, element: Element) -> Option<&str> {
        self.groups.as_ref().map(|groups| groups.names.get(groups.of_item[element as usize]))
    }
}
