//! Amounts as a reader wants them, in tables and in messages alike.

use super::{Decimal, bytes};

/// What the sizes of a resource are in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Plain,
    Bytes,
}

impl Unit {
    /// For a message, in which a small excess must not be rounded away.
    pub fn show(self, amount: Decimal) -> String {
        match self {
            Self::Plain => with_separators(amount),
            Self::Bytes => bytes::rounded(amount),
        }
    }
}

/// `1,234,567.125`.
pub fn with_separators(number: Decimal) -> String {
    let text = number.abs().to_string();
    let (whole, fraction) = text.split_at(text.find('.').unwrap_or(text.len()));
    let groups = whole.as_bytes().rchunks(3).rev();
    let groups: Vec<_> = groups.map(String::from_utf8_lossy).collect();
    let sign = if number.is_negative() { "-" } else { "" };
    format!("{sign}{}{fraction}", groups.join(","))
}
