//! A place in a document: what stands there, and how to point the user at it.

use std::cell::OnceCell;

use anyhow::{Error, Result};

use super::document::Node;
use super::{Document, Fault, Reading, Source};
use crate::model::text::quoted;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Null,
    Truth,
    Number,
    Text,
    List,
    Table,
}

#[derive(Clone, Copy)]
pub struct Value<'d> {
    pub(super) document: &'d Document,
    pub(super) index: u32,
}

impl<'d> Value<'d> {
    pub(super) fn new(document: &'d Document, index: u32) -> Self {
        Self { document, index }
    }

    #[inline]
    pub(super) fn node(self) -> &'d Node {
        &self.document.tree.nodes[self.index as usize]
    }

    #[inline]
    pub fn kind(self) -> Kind {
        self.node().kind
    }

    #[inline]
    pub fn is_container(self) -> bool {
        matches!(self.kind(), Kind::List | Kind::Table)
    }

    /// A scalar as it was written; nothing for a list or table.
    #[inline(always)]
    pub fn text(self) -> &'d str {
        if self.is_container() {
            ""
        } else {
            self.document.text(self.node())
        }
    }

    /// The key under which this stands in its table.
    pub fn key(self) -> &'d str {
        self.document.tree.keys.get(self.node().key)
    }

    pub fn len(self) -> usize {
        if self.is_container() {
            self.node().first as usize
        } else {
            0
        }
    }

    #[inline]
    pub fn children(self) -> impl ExactSizeIterator<Item = Self> + Clone + 'd {
        let mut next = self.index + 1;
        (0..self.len()).map(move |_| {
            let child = Self::new(self.document, next);
            next = child.end();
            child
        })
    }

    /// The entry of a table under `key`. Null counts as absent.
    pub fn get(self, key: &str) -> Option<Self> {
        let is_wanted = |child: &Self| child.key() == key && child.kind() != Kind::Null;
        (self.kind() == Kind::Table)
            .then(|| self.children().find(is_wanted))
            .flatten()
    }

    /// The entries of a list; `expected` describes the list if this is none.
    pub fn list(self, expected: &str) -> Result<impl ExactSizeIterator<Item = Self> + Clone + 'd> {
        if self.kind() == Kind::List {
            Ok(self.children())
        } else {
            Err(self.unexpected(expected))
        }
    }

    #[inline]
    fn end(self) -> u32 {
        if self.is_container() {
            self.node().end
        } else {
            self.index + 1
        }
    }

    pub fn source(self) -> &'d Source {
        &self.document.source
    }

    pub fn is_in_a_sheet(self) -> bool {
        self.document.is_a_sheet
    }

    /// Whether any table in the document has this key; in a sheet, whether there is such a column.
    pub fn has_anywhere(self, key: &str) -> bool {
        self.document.tree.keys.find(key).is_some()
    }

    /// The file beside the document that this text or table names.
    pub fn named_file(self) -> Result<Source> {
        let (name, reading) = match self.kind() {
            Kind::Table => Reading::of(self)?,
            _ => (self.text().to_owned(), Reading::default()),
        };
        if let Some(sheet) = self.source().sheet_named(&name) {
            return Ok(Source {
                reading,
                ..sheet.open()
            });
        }
        let path = self.source().folder.join(&name);
        if !path.is_file() {
            let remedy = "name a file beside the instance, or write a list in brackets";
            return Err(self.fault(format!("there is no file {}", quoted(&name)), remedy));
        }
        Ok(Source::read_as(&path, reading)?)
    }

    /// Of an instance: the only keys inside a list that may name a file.
    pub fn links_of_rules(self) -> impl Iterator<Item = Self> {
        self.get("rules")
            .into_iter()
            .flat_map(Self::children)
            .filter_map(|rule| rule.get("links"))
    }

    fn room_for_a_file(self) -> Option<&'d OnceCell<Document>> {
        self.document
            .beside
            .iter()
            .find(|(node, _)| *node == self.index)
            .map(|(_, room)| room)
    }

    /// What `or_file` has read for this before.
    pub(super) fn file_in_hand(self) -> Option<Self> {
        Some(self.room_for_a_file()?.get()?.root())
    }

    /// This value or, if it stands near the top and names a file, the content of that.
    pub(super) fn or_file(
        self,
        read_sheet: impl FnOnce(Source) -> Result<Document>,
    ) -> Result<Self> {
        let Some(room) = self.room_for_a_file().filter(|_| self.names_a_file()) else {
            return Ok(self);
        };
        let source = self.named_file()?;
        let document = if !source.is_a_workbook && source.text.trim_start().starts_with('[') {
            super::parse(source)?
        } else {
            read_sheet(source)?
        };
        Ok(room.get_or_init(|| document).root())
    }

    /// `file:line: key.path`.
    pub fn place(self) -> String {
        let source = &self.document.source;
        if self.index == 0 {
            return source.name.clone();
        }
        let line = source.place(self.node().offset as usize);
        match self.is_in_a_sheet() {
            false => format!("{line}: {}", self.path()),
            true if self.is_container() || self.document.tree.keys.len() == 0 => line,
            true => format!("{line}: column {}", self.key()),
        }
    }

    /// The keys and positions that lead here; in a sheet, the line.
    pub fn path(self) -> String {
        if self.is_in_a_sheet() {
            return self.source().place(self.node().offset as usize);
        }
        let mut path = String::new();
        let mut at = self.document.root();
        let holds_self =
            |(_, child): &(usize, Self)| (child.index..child.end()).contains(&self.index);
        while let Some((position, child)) = at.children().enumerate().find(holds_self) {
            if at.kind() == Kind::List {
                path += &format!("[{position}]");
            } else {
                let key = child.key();
                let is_plain = (1..60).contains(&key.len())
                    && key.chars().all(|c| c.is_alphanumeric() || c == '_');
                path += if path.is_empty() { "" } else { "." };
                path += &if is_plain {
                    key.to_owned()
                } else {
                    quoted(key)
                };
            }
            at = child;
        }
        path
    }

    #[cold]
    pub fn fault(self, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        Fault::new(self.place(), cause, remedy).into()
    }

    /// The fault of finding this where `expected` should be.
    #[cold]
    pub fn unexpected(self, expected: &str) -> Error {
        let found = match self.kind() {
            Kind::List => "a list".to_owned(),
            Kind::Table => "a table".to_owned(),
            Kind::Text => format!("the text {}", quoted(self.text())),
            Kind::Null | Kind::Truth | Kind::Number => self.text().chars().take(60).collect(),
        };
        self.fault(
            format!("{found} does not belong here"),
            format!("write {expected}"),
        )
    }
}
