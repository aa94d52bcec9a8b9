//! Reads one value as a number, an id, a word or an element's name.

use anyhow::{Error, Result};

use super::field::repeated;
use super::limits::MAX_PARTS;
use super::{Aspect, Context, Field, Kind, Range, Shape, Value};
use crate::model::text::{folded, nearest, quoted};
use crate::model::{Decimal, Name, NumberFault, bytes};

impl<'d> Value<'d> {
    /// A finite number. `column` is what messages call it.
    #[inline(always)]
    pub fn number(self, column: &str, range: Range, context: &Context) -> Result<Decimal> {
        let digits = self
            .document
            .digits(self.node())
            .filter(|_| range != Range::Positive);
        digits.map_or_else(|| self.number_of_any_form(column, range, context), Ok)
    }

    fn number_of_any_form(self, column: &str, range: Range, context: &Context) -> Result<Decimal> {
        let (number, rounded) = self.decimal().map_err(|fault| self.number_fault(fault))?;
        if bytes::split_unit(self.text()).is_some() {
            context.note_bytes(self.key());
        }
        if rounded {
            context.warn_once(column, || {
                format!(
                    "{}: `{column}` has digits past the ninth decimal place; they are rounded",
                    self.place()
                )
            });
        }
        if range == Range::Positive && number <= Decimal::ZERO {
            return Err(self.fault(
                format!("`{column}` is {number}"),
                "write more than 0; to drain a slot, give it the capacity 0",
            ));
        }
        if range == Range::NotNegative && number.is_negative() {
            return Err(self.fault(
                format!("`{column}` is negative ({number})"),
                "write 0 or more",
            ));
        }
        Ok(number)
    }

    /// A number or, in a table of named numbers, the one being read. None if its default applies.
    #[inline(always)]
    pub fn quantity(self, field: &Field, context: &Context) -> Result<Option<Decimal>> {
        if self.kind() != Kind::Table {
            return self.number(field.name, field.range(), context).map(Some);
        }
        let is_lacking = field
            .aspect
            .is_some_and(|aspect| self.len() > 0 && context.lacks_part(self, aspect));
        match (
            self.part(field, context),
            field.aspect.filter(|_| is_lacking),
            field.range(),
        ) {
            (Ok(part), ..) => part.number(field.name, field.range(), context).map(Some),
            (Err(_), Some(Aspect::Cost), _) | (Err(_), Some(Aspect::Resource), Range::Positive) => {
                Ok(None)
            }
            (Err(_), Some(Aspect::Resource), _) => Ok(Some(Decimal::ZERO)),
            (Err(lacking), ..) => Err(lacking),
        }
    }

    /// This value or, if it is a table that the field allows, the part being read.
    pub fn part(self, field: &Field, context: &Context) -> Result<Self> {
        let Some(aspect) = field.aspect.filter(|_| self.kind() == Kind::Table) else {
            return Ok(self);
        };
        if self.len() > MAX_PARTS || self.len() == 0 {
            return Err(self.fault(
                format!("a quantity has from 1 to {MAX_PARTS} names"),
                "write a number, or a table such as { a = 1 }",
            ));
        }
        if let Some(twin) = self.children().find(|part| {
            self.children()
                .any(|other| other.index < part.index && other.key() == part.key())
        }) {
            return Err(repeated(twin));
        }
        let part = context.part(self, aspect);
        if context.count(aspect) > MAX_PARTS {
            return Err(self.fault(
                format!("the quantities have more than {MAX_PARTS} names between them"),
                "use the same names in every row",
            ));
        }
        part.map_err(|name| {
            let remedy = if matches!(field.shape, Shape::Limit | Shape::Budget) {
                "add it; inf is no limit"
            } else {
                "add it, or correct the name"
            };
            self.fault(
                format!("`{}` has no figure for {}", field.name, quoted(&name)),
                remedy,
            )
        })
    }

    /// An upper limit, or none for infinity and for what no sum can reach.
    pub fn limit(self, field: &Field, context: &Context) -> Result<Option<Decimal>> {
        let part = self.part(field, context)?;
        match part.decimal() {
            Err(NumberFault::Infinite { negative: false }) => Ok(None),
            Err(NumberFault::TooLarge) if !part.text().starts_with('-') => Ok(None),
            _ => part
                .number(field.name, Range::NotNegative, context)
                .map(Some),
        }
    }

    /// As `quantity`, but none wherever a table lacks the part being read.
    pub fn optional_quantity(self, field: &Field, context: &Context) -> Result<Option<Decimal>> {
        let is_table = self.kind() == Kind::Table && self.len() > 0;
        let is_lacking = is_table
            && field
                .aspect
                .is_some_and(|aspect| context.lacks_part(self, aspect));
        Ok(self.quantity(field, context)?.filter(|_| !is_lacking))
    }

    /// Yes or no, as people write them, or as the sheet's `yes` says.
    pub fn flag(self) -> Result<bool> {
        if let Some(marks) = &self.source().reading.yes {
            return Ok(marks.iter().any(|mark| folded(mark) == folded(self.text())));
        }
        yes_or_no(self.text()).ok_or_else(|| match self.is_in_a_sheet() {
            true => self.fault(
                format!("{} is neither yes nor no", quoted(self.text())),
                format!("write yes or no, or list the marks that mean yes, as in {{ file = …, yes = [{}] }}", quoted(self.text())),
            ),
            false => self.unexpected("yes or no, 1 or 0, x or nothing"),
        })
    }

    /// A whole number that is not negative.
    pub fn count(self) -> Result<usize> {
        let whole = self
            .decimal()
            .ok()
            .filter(|(number, rounded)| !rounded && !number.is_negative());
        let whole = whole
            .map(|(number, _)| number.billionths())
            .filter(|billionths| billionths % Decimal::ONE.billionths() == 0);
        let count = whole.ok_or_else(|| self.unexpected("a whole number, 0 or more"))?
            / Decimal::ONE.billionths();
        Ok(count.min(u32::MAX.into()) as usize)
    }

    #[inline]
    fn decimal(self) -> Result<(Decimal, bool), NumberFault> {
        let text = self.text();
        Decimal::parse(text).or_else(|fault| match text.trim_end().strip_suffix('%') {
            Some(percent) => Decimal::parse(&format!("{}e-2", percent.trim_end())),
            None => bytes::parse(text).map(|bytes| (bytes, false)).ok_or(fault),
        })
    }

    #[cold]
    fn number_fault(self, fault: NumberFault) -> Error {
        match fault {
            NumberFault::Malformed => self.unexpected("a number, such as 12 or 0.5"),
            NumberFault::NotANumber => {
                self.fault("NaN is not a number", "fill in the missing figure")
            }
            NumberFault::Infinite { .. } => {
                self.fault("the number is infinite", "write a finite number")
            }
            NumberFault::TooLarge => self.fault(
                "the number is too large",
                "use a larger unit, such as millions",
            ),
        }
    }

    /// Text or an integer. `3`, `3.0` and `"3"` are one id.
    #[inline]
    pub fn id(self) -> Result<&'d str> {
        let text = self.text();
        match self.kind() {
            Kind::Text if text.is_empty() => {
                Err(self.fault("the id is empty", "give it a name or a number"))
            }
            Kind::Text => Ok(text),
            Kind::Number => {
                let unsigned = text.strip_prefix('+').unwrap_or(text);
                let whole = unsigned.strip_suffix(".0").unwrap_or(unsigned);
                if whole
                    .bytes()
                    .all(|byte| byte.is_ascii_digit() || byte == b'-')
                {
                    return Ok(whole);
                }
                Err(self.fault(
                    "an id is text or an integer",
                    format!("put it in quotes: {}", quoted(text)),
                ))
            }
            _ => Err(self.unexpected("an id: text or an integer")),
        }
    }

    /// An id, or a pair `[a, b]` of them.
    #[inline]
    pub fn name(self) -> Result<Name<'d>> {
        let mut ends = self.children();
        match (self.kind(), ends.next(), ends.next(), ends.next()) {
            (Kind::List, Some(first), Some(second), None) => {
                Ok(Name::Pair(first.id()?, second.id()?))
            }
            (Kind::List | Kind::Table, ..) => {
                Err(self.unexpected("an id, or a pair of ids [a, b]"))
            }
            _ => self.id().map(Name::Id),
        }
    }

    /// The position of this word in `words`. Letter case, and space or `_` for `-`, do not matter.
    pub fn word(self, words: &[&str]) -> Result<usize> {
        let typed = self.text().trim().to_lowercase().replace([' ', '_'], "-");
        words.iter().position(|word| *word == typed).ok_or_else(|| {
            let choices = || {
                format!(
                    "one of {}",
                    words
                        .iter()
                        .map(|word| quoted(word))
                        .collect::<Vec<_>>()
                        .join(", ")
                )
            };
            match nearest(&typed, words.iter().copied()) {
                _ if self.kind() != Kind::Text => self.unexpected(&choices()),
                Some(word) => self.fault(
                    unknown_word(self),
                    format!("did you mean {}?", quoted(word)),
                ),
                None => self.fault(unknown_word(self), format!("write {}", choices())),
            }
        })
    }
}

pub const TICKS: &str = "✓ ✔ ✔\u{fe0f} ☑ ✅ √ ○ 〇";

pub fn yes_or_no(text: &str) -> Option<bool> {
    const YES: &str = "yes y true 1 1.0 x ja j oui sí si sì sim tak ano igen kyllä evet да так ναι 是 はい 예 \
        wahr vrai verdadero vero verdadeiro waar prawda pravda sant sand истина";
    const NO: &str = "no n false 0 0.0 - – — ✗ ✘ ❌ × ☐ nein non não nao nie ne nee nej nei nem ei hayır нет ні όχι 否 いいえ 아니요 \
        falsch faux falso onwaar fałsz nepravda falskt falsk ложь";
    let text = text.trim().to_lowercase();
    let is_among = |words: &str| words.split(' ').any(|word| word == text);
    if is_among(YES) || is_among(TICKS) {
        Some(true)
    } else {
        is_among(NO).then_some(false)
    }
}

fn unknown_word(value: Value) -> String {
    format!("{} is not a known choice", quoted(value.text()))
}

#[inline]
pub fn is_hole_mark(text: &str) -> bool {
    !text.as_bytes().last().is_some_and(u8::is_ascii_digit)
        && (matches!(text.trim(), "" | "-" | "–" | "—")
            || matches!(Decimal::parse(text), Err(NumberFault::Infinite { .. })))
}
