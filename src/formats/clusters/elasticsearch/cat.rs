//! The tables that the `_cat` API prints: as JSON, as text under a header, or as bare text.

use std::collections::BTreeMap;

use anyhow::Result;
use serde_json::Value;

use super::super::{json_in, json_start, lines};
use crate::input::{Fault, Source};
use crate::model::text::quoted;
use crate::model::{Decimal, bytes};

/// The names under which `_cat/nodes` prints the letters of the roles.
pub const ROLE_COLUMNS: [&str; 4] = ["node.role", "role", "r", "nodeRole"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Listing {
    Shards,
    Allocation,
    Nodeattrs,
    Nodes,
}

impl Listing {
    pub fn remedy(self) -> String {
        format!("give the whole output of {}", self.request())
    }

    fn request(self) -> &'static str {
        match self {
            Self::Shards => "GET _cat/shards?format=json&bytes=b",
            Self::Allocation => "GET _cat/allocation?format=json&bytes=b",
            Self::Nodeattrs => "GET _cat/nodeattrs?format=json",
            Self::Nodes => "GET _cat/nodes?format=json",
        }
    }
}

/// Empty cells are left out.
pub struct Row<'s> {
    source: &'s Source,
    listing: Listing,
    /// Of a line of text.
    offset: Option<usize>,
    cells: BTreeMap<String, String>,
}

impl Row<'_> {
    pub fn get(&self, column: &str) -> Option<&str> {
        self.cells.get(column).map(String::as_str)
    }

    pub fn need(&self, column: &str) -> Result<&str, Fault> {
        self.get(column).ok_or_else(|| {
            self.fault(format!(
                "a row has no `{column}`: it is cut short, or the file is another listing"
            ))
        })
    }

    /// Bytes, or a count.
    pub fn amount(&self, column: &str) -> Result<Option<u64>, Fault> {
        let read = |text| {
            amount(text).ok_or_else(|| {
                self.fault(format!(
                    "`{column}` is {}, which is no amount",
                    quoted(text)
                ))
            })
        };
        self.get(column).map(read).transpose()
    }

    pub fn fault(&self, cause: String) -> Fault {
        self.source.fault(self.offset, cause, self.listing.remedy())
    }
}

fn amount(text: &str) -> Option<u64> {
    let number = bytes::parse(text).or_else(|| Some(Decimal::parse(text).ok()?.0))?;
    u64::try_from(number.billionths() / Decimal::ONE.billionths()).ok()
}

pub fn rows(source: &Source, listing: Listing) -> Result<Vec<Row<'_>>> {
    let row = |offset, cells| Row {
        source,
        listing,
        offset,
        cells,
    };
    if json_start(&source.text).is_some() {
        let tables: Vec<BTreeMap<String, Value>> = json_in(source, listing.request())?;
        let cell = |(key, value): (String, Value)| match value {
            Value::Null => None,
            Value::String(text) => (!text.is_empty()).then_some((key, text)),
            other => Some((key, other.to_string())),
        };
        return Ok(tables
            .into_iter()
            .map(|table| row(None, table.into_iter().filter_map(cell).collect()))
            .collect());
    }
    let mut lines = lines(&source.text).peekable();
    let is_a_header = |(_, line): &(usize, &str)| {
        let has = |names: &[&str]| line.split_whitespace().any(|word| names.contains(&word));
        (has(&["node"]) && has(&["prirep", "shards", "attr"]))
            || (has(&["name", "n"]) && has(&ROLE_COLUMNS))
    };
    let header = lines.next_if(is_a_header).map(|(_, line)| words(line));
    let cells = |line: &str| {
        match &header {
            Some(header) => under_header(header, &words(line)),
            None => None,
        }
        .unwrap_or_else(|| bare(listing, &line.split_whitespace().collect::<Vec<_>>()))
    };
    Ok(lines
        .map(|(offset, line)| row(Some(offset), cells(line)))
        .collect())
}

/// A word, with the columns of the screen at which it starts and ends.
type Word<'l> = (&'l str, usize, usize);

fn words(line: &str) -> Vec<Word<'_>> {
    let mut start = 0;
    let spanned = line.split(char::is_whitespace).map(|word| {
        let end = start + word.chars().count();
        (word, std::mem::replace(&mut start, end + 1), end)
    });
    spanned.filter(|(word, ..)| !word.is_empty()).collect()
}

/// Text starts with its heading and numbers end with theirs, which places the cells of a row that
/// has empty ones. Only a node's name, or a value, has spaces. None if the columns are lost.
fn under_header(header: &[Word], words: &[Word]) -> Option<BTreeMap<String, String>> {
    let aligned = || {
        let mut cells = BTreeMap::<String, String>::new();
        let mut next: usize = 0;
        for &(word, start, end) in words {
            let is_above =
                |&(_, from, to): &Word| from == start || (to == end && amount(word).is_some());
            if let Some(skipped) = header[next..].iter().position(is_above) {
                next += skipped + 1;
                cells.insert(header[next - 1].0.to_owned(), word.to_owned());
            } else {
                let column = Some(header[next.checked_sub(1)?].0)
                    .filter(|it| ["node", "value", "name"].contains(it))?;
                *cells.get_mut(column)? += &format!(" {word}");
            }
        }
        Some(cells).filter(|cells| {
            cells.contains_key(header[0].0)
                && (header.len() != words.len()
                    || cells.contains_key("node")
                    || cells.contains_key("name"))
        })
    };
    let in_turn = || {
        header
            .iter()
            .zip(words)
            .map(|(name, word)| (name.0.to_owned(), word.0.to_owned()))
            .collect()
    };
    aligned().or_else(|| (header.len() == words.len()).then(in_turn))
}

/// The default columns of any version, found from the address, which is the one sure landmark.
fn bare(listing: Listing, words: &[&str]) -> BTreeMap<String, String> {
    let is_an_address =
        |word: &str| word.matches('.').count() == 3 || word.matches(':').count() > 1;
    let mut cells = BTreeMap::new();
    let mut put = |names: &[&str], words: &[&str]| {
        cells.extend(
            names
                .iter()
                .zip(words)
                .filter(|(_, word)| !word.is_empty())
                .map(|(name, word)| (name.to_string(), word.to_string())),
        );
    };
    let rest = |from: usize, to: usize| words.get(from..to).unwrap_or_default().join(" ");
    match listing {
        Listing::Shards => {
            put(&["index", "shard", "prirep", "state"], words);
            if let Some(ip) = (4..words.len()).find(|&at| is_an_address(words[at])) {
                // The number of documents comes first, if there is one.
                put(&["store"], &words[if ip > 5 { 5 } else { ip }..ip]);
                put(&["node"], &[&rest(ip + 1, words.len())]);
            }
        }
        Listing::Allocation => {
            let figures = words
                .iter()
                .take_while(|word| amount(word).is_some())
                .count();
            put(&["shards"], words);
            match figures.checked_sub(5).filter(|&first| first > 0) {
                Some(first) => {
                    put(
                        &["disk.indices", "disk.used", "disk.avail", "disk.total"],
                        &words[first..],
                    );
                    // Versions with further figures end with the roles.
                    let end = words.len() - usize::from(first > 1 && words.len() > figures + 3);
                    put(
                        &["node", "node.role"],
                        &[&rest(figures + 2, end), &rest(end, words.len())],
                    );
                }
                None if words.last() == Some(&"UNASSIGNED") => put(&["node"], &["UNASSIGNED"]),
                None => {}
            }
        }
        // The roles stand before the mark of the master, and the name after it.
        Listing::Nodes => {
            if let Some(mark) = (2..words.len())
                .rfind(|&at| ["*", "-"].contains(&words[at]) && at + 1 < words.len())
            {
                let roles = (1..mark)
                    .find(|&at| {
                        words[at] == "-" || words[at].chars().all(|it| it.is_ascii_lowercase())
                    })
                    .unwrap_or(mark);
                put(
                    &["ip", "node.role", "name"],
                    &[
                        words[0],
                        &rest(roles, (roles + 1).min(mark)),
                        &rest(mark + 1, words.len()),
                    ],
                );
            }
        }
        Listing::Nodeattrs => {
            if let Some(first) = (1..words.len()).find(|&at| is_an_address(words[at])) {
                let ip =
                    first + usize::from(words.get(first + 1).is_some_and(|it| is_an_address(it)));
                put(
                    &["node", "attr", "value"],
                    &[
                        &rest(0, ip - 1),
                        &rest(ip + 1, ip + 2),
                        &rest(ip + 2, words.len()),
                    ],
                );
            }
        }
    }
    cells
}
