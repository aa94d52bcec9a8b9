//! Reads one value as a number, an id, a word or an element's name.

use anyhow::{Error, Result};

use super::{Kind, Value, Warnings};
use crate::model::text::{nearest, quoted};
use crate::model::{Decimal, Name, NumberFault};

/// The numbers that a key takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Range {
    Any,
    NotNegative,
}

impl<'d> Value<'d> {
    /// A finite number. `column` is what messages call it.
    #[inline(always)]
    pub fn number(self, column: &str, range: Range, warnings: &Warnings) -> Result<Decimal> {
        Decimal::parse_digits(self.text()).map_or_else(|| self.number_of_any_form(column, range, warnings), Ok)
    }

    fn number_of_any_form(self, column: &str, range: Range, warnings: &Warnings) -> Result<Decimal> {
        let (number, rounded) = self.decimal().map_err(|fault| self.number_fault(fault))?;
        if rounded {
            warnings.once(column, || {
                format!("{}: `{column}` has digits past the ninth decimal place; they are rounded", self.place())
            });
        }
        if range == Range::NotNegative && number.is_negative() {
            return Err(self.fault(format!("`{column}` is negative ({number})"), "write 0 or more"));
        }
        Ok(number)
    }

    /// An upper limit, or none for infinity and for what no sum can reach.
    pub fn limit(self, column: &str, warnings: &Warnings) -> Result<Option<Decimal>> {
        match self.decimal() {
            Err(NumberFault::Infinite { negative: false }) => Ok(None),
            Err(NumberFault::TooLarge) if !self.text().starts_with('-') => Ok(None),
            _ => self.number(column, Range::NotNegative, warnings).map(Some),
        }
    }

    #[inline]
    fn decimal(self) -> Result<(Decimal, bool), NumberFault> {
        Decimal::parse(self.text())
    }

    #[cold]
    fn number_fault(self, fault: NumberFault) -> Error {
        match fault {
            NumberFault::Malformed => self.unexpected("a number, such as 12 or 0.5"),
            NumberFault::NotANumber => self.fault("NaN is not a number", "fill in the missing figure"),
            NumberFault::Infinite { .. } => self.fault("the number is infinite", "write a finite number"),
            NumberFault::TooLarge => self.fault("the number is too large", "use a larger unit, such as millions"),
        }
    }

    /// Text or an integer. `3`, `3.0` and `"3"` are one id.
    #[inline]
    pub fn id(self) -> Result<&'d str> {
        let text = self.text();
        match self.kind() {
            Kind::Text if text.is_empty() => Err(self.fault("the id is empty", "give it a name or a number")),
            Kind::Text => Ok(text),
            Kind::Number => {
                let unsigned = text.strip_prefix('+').unwrap_or(text);
                let whole = unsigned.strip_suffix(".0").unwrap_or(unsigned);
                if whole.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-') {
                    return Ok(whole);
                }
                Err(self.fault("an id is text or an integer", format!("put it in quotes: {}", quoted(text))))
            }
            _ => Err(self.unexpected("an id: text or an integer")),
        }
    }

    /// An id, or a pair `[a, b]` of them.
    #[inline]
    pub fn name(self) -> Result<Name<'d>> {
        let mut ends = self.children();
        match (self.kind(), ends.next(), ends.next(), ends.next()) {
            (Kind::List, Some(first), Some(second), None) => Ok(Name::Pair(first.id()?, second.id()?)),
            (Kind::List | Kind::Table, ..) => Err(self.unexpected("an id, or a pair of ids [a, b]")),
            _ => self.id().map(Name::Id),
        }
    }

    /// The position of this word in `words`. Letter case, and space or `_` for `-`, do not matter.
    pub fn word(self, words: &[&str]) -> Result<usize> {
        let typed = self.text().trim().to_lowercase().replace([' ', '_'], "-");
        words.iter().position(|word| *word == typed).ok_or_else(|| {
            let choices = || format!("one of {}", words.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(", "));
            match nearest(&typed, words.iter().copied()) {
                _ if self.kind() != Kind::Text => self.unexpected(&choices()),
                Some(word) => self.fault(unknown_word(self), format!("did you mean {}?", quoted(word))),
                None => self.fault(unknown_word(self), format!("write {}", choices())),
            }
        })
    }
}

fn unknown_word(value: Value) -> String {
    format!("{} is not a known choice", quoted(value.text()))
}
