//! Elements that are simply rows with an id: items, or vertices.

use anyhow::Result;

use super::fields::ID;
use super::prices::{Defaults, Prices};
use super::{Elements, Style};
use crate::input::Table;
use crate::model::text::suggest;
use crate::model::{Decimal, Element, Ids, Name, Solution};

#[derive(Clone)]
pub struct RowElements {
    pub noun: &'static str,
    pub ids: Ids<Element>,
    pub prices: Prices,
}

impl RowElements {
    pub fn read(noun: &'static str, rows: &Table, defaults: Defaults) -> Result<Self> {
        Ok(Self {
            noun,
            ids: rows.ids(&ID)?.into(),
            prices: Prices::read(rows, defaults)?,
        })
    }
}

impl Elements for RowElements {
    fn style(&self) -> Style {
        Style::Rows(self.noun)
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
            Name::Id(id) => suggest(
                id,
                self.ids.iter(),
                "add it to the data, or take it out here",
            ),
            Name::Pair(..) => format!("name each {} by its id alone", self.noun),
        };
        (
            format!("there is no {} {}", self.noun, name.quoted()),
            remedy,
        )
    }

    fn prices(&self, current: &Solution) -> Vec<Decimal> {
        self.prices.seen_from(current)
    }
}
