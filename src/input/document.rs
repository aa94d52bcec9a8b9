//! A parsed file, whatever its syntax, as one flat list of nodes.
//!
//! Numbers stay text until a reader asks for them, so none passes through a float, and every node
//! knows where in the file it stands.

use std::cell::OnceCell;

use super::{Kind, Source, Value};
use crate::model::{Decimal, Names};

/// A node's children follow it directly.
#[derive(Clone, Copy)]
pub struct Node {
    pub kind: Kind,
    /// Within a table: the index of its key.
    pub key: u32,
    pub offset: u32,
    /// A scalar: where its text starts. A list or table: the number of children.
    pub first: u32,
    /// A scalar: where its text ends. A list or table: the index after its last descendant.
    pub end: u32,
}

pub struct Document {
    pub(super) source: Source,
    pub(super) tree: Tree,
    pub(super) is_a_sheet: bool,
    /// Room for the file that each text or table near the top may name, by its node.
    pub(super) beside: Vec<(u32, OnceCell<Document>)>,
}

impl Document {
    pub(super) fn new(source: Source, tree: Tree, is_a_sheet: bool) -> Self {
        let mut document = Self {
            source,
            tree,
            is_a_sheet,
            beside: Vec::new(),
        };
        // An instance has a few dozen keys at most, and a quantity a few parts.
        let entries = document.root().children().take(64);
        let parts = |entry: Value<'_>| {
            entry
                .children()
                .take(if entry.kind() == Kind::Table { 64 } else { 0 })
                .map(|part| (part.index, part.kind()))
                .collect::<Vec<_>>()
        };
        let entries = entries
            .flat_map(|entry| {
                [(entry.index, entry.kind())]
                    .into_iter()
                    .chain(parts(entry))
            })
            .chain(
                document
                    .root()
                    .links_of_rules()
                    .map(|it| (it.index, it.kind())),
            )
            .filter(|entry| matches!(entry.1, Kind::Text | Kind::Table));
        document.beside = entries.map(|entry| (entry.0, OnceCell::new())).collect();
        document
    }

    pub fn root(&self) -> Value<'_> {
        Value::new(self, 0)
    }

    #[inline]
    pub(super) fn text(&self, node: &Node) -> &str {
        let start = node.first as usize;
        let end = node.end as usize;
        match start.checked_sub(self.source.text.len()) {
            None => &self.source.text[start..end],
            Some(copied) => &self.tree.copies[copied..copied + end - start],
        }
    }

    /// A scalar of up to eight digits and nothing else, which is what most numbers are.
    /// Read without a loop.
    #[inline(always)]
    pub(super) fn digits(&self, node: &Node) -> Option<Decimal> {
        const LANES: u64 = u64::from_le_bytes([1; 8]);
        let ahead = self.source.text.as_bytes().get(node.first as usize..)?;
        let length = node.end.wrapping_sub(node.first);
        let ahead = ahead.first_chunk().filter(|_| {
            (1..=8).contains(&length) && !matches!(node.kind, Kind::List | Kind::Table)
        })?;
        let digits = (u64::from_le_bytes(*ahead) ^ (LANES * u64::from(b'0'))) << (64 - 8 * length);
        if (digits | digits.wrapping_add(LANES * 6)) & (LANES * 0xf0) != 0 {
            return None;
        }
        let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
        let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
        Some(Decimal::whole(
            (fours.wrapping_mul(10_000).wrapping_add(fours >> 32) & 0xffff_ffff) as i64,
        ))
    }
}

/// What the parsers build.
#[derive(Default)]
pub struct Tree {
    pub nodes: Vec<Node>,
    pub keys: Names,
    /// Text that is not in the source as it is meant. Its offsets continue the source's.
    copies: String,
}

impl Tree {
    /// Adds a scalar. `text` is kept by reference if it is a slice of `source`.
    #[inline]
    pub fn scalar(&mut self, kind: Kind, key: u32, offset: usize, text: &str, source: &str) {
        let mut start = text.as_ptr().addr().wrapping_sub(source.as_ptr().addr());
        if start >= source.len() {
            start = source.len() + self.copies.len();
            self.copies.push_str(text);
        }
        let first = start as u32;
        let end = (start + text.len()) as u32;
        self.nodes.push(Node {
            kind,
            key,
            offset: offset as u32,
            first,
            end,
        });
    }

    /// Starts a list or table, to be ended by `close`.
    #[inline]
    pub fn open(&mut self, kind: Kind, key: u32, offset: usize) -> usize {
        self.nodes.push(Node {
            kind,
            key,
            offset: offset as u32,
            first: 0,
            end: 0,
        });
        self.nodes.len() - 1
    }

    #[inline]
    /// Of a sheet's list, in which all that a row holds has the row's offset.
    pub fn offsets_of_rows(&self) -> Vec<usize> {
        let mut offsets: Vec<_> = self
            .nodes
            .iter()
            .skip(1)
            .map(|it| it.offset as usize)
            .collect();
        offsets.dedup();
        offsets
    }

    pub fn close(&mut self, opened: usize, children: usize) {
        self.nodes[opened].first = children as u32;
        self.nodes[opened].end = self.nodes.len() as u32;
    }
}
