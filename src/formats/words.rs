//! Reads a text as words between white space, and points at the one that is wrong.

use anyhow::{Error, Result};

use crate::input::Source;
use crate::model::Decimal;
use crate::model::text::quoted;

#[derive(Clone)]
pub struct Words<'a> {
    source: &'a Source,
    /// How the format is laid out, as the remedy for any fault.
    layout: &'static str,
    rest: &'a str,
    /// Where the last word began.
    last: usize,
}

impl<'a> Words<'a> {
    pub fn new(source: &'a Source, layout: &'static str) -> Self {
        Self { source, layout, rest: &source.text, last: 0 }
    }

    /// The next word; `what` says what it should be.
    pub fn word(&mut self, what: &str) -> Result<&'a str> {
        self.next().ok_or_else(|| self.fault(format!("the file ends where {what} should be")))
    }

    pub fn number(&mut self, what: &str) -> Result<Decimal> {
        let word = self.word(what)?;
        Decimal::parse(word).map(|(number, _)| number).map_err(|_| self.misplaced(word, what))
    }

    pub fn not_negative(&mut self, what: &str) -> Result<Decimal> {
        let number = self.number(what)?;
        if number.is_negative() { Err(self.fault(format!("{what} is negative"))) } else { Ok(number) }
    }

    pub fn whole(&mut self, what: &str) -> Result<usize> {
        let word = self.word(what)?;
        word.parse().map_err(|_| self.misplaced(word, what))
    }

    /// A count of things that each take at least `words_each` words of the rest of the file.
    pub fn size(&mut self, what: &str, words_each: usize) -> Result<usize> {
        let count = self.whole(what)?;
        if count.saturating_mul(words_each) > self.rest.len().div_ceil(2) {
            return Err(self.fault(format!("{what} is {count}, but the file is too short to hold so many")));
        }
        Ok(count)
    }

    /// The words on the line of the next word.
    pub fn count_on_line(&self) -> usize {
        self.rest.trim_start().split(['\n', '\r']).next().unwrap_or("").split_whitespace().count()
    }

    pub fn end(mut self) -> Result<()> {
        match self.next() {
            Some(word) => Err(self.misplaced(word, "the end of the file")),
            None => Ok(()),
        }
    }

    /// A fault at the last word.
    pub fn fault(&self, cause: impl Into<String>) -> Error {
        self.source.fault(Some(self.last), cause, self.layout).into()
    }

    pub fn misplaced(&self, word: &str, what: &str) -> Error {
        self.fault(format!("found {} where {what} should be", quoted(word)))
    }
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let text = self.rest.trim_start();
        if text.is_empty() {
            return None;
        }
        self.last = text.as_ptr().addr() - self.source.text.as_ptr().addr();
        let word;
        (word, self.rest) = text.split_at(text.find(char::is_whitespace).unwrap_or(text.len()));
        Some(word)
    }
}
