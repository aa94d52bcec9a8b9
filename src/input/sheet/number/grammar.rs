//! The grammar of a number in a sheet. Nothing outside it is a number.
//!
//! ```text
//! cell     = front digits back [footnote]
//! front    = in any order, each at most once: sign, "(", currency
//! back     = [no-cents] [scale | "%" | bytes], and in any order, each at most once: currency, ")", "-"
//! digits   = whole [mark fraction] [exponent], or a dash beside a currency
//! whole    = digits in groups of three with one kind of separator, or in Indian groups with commas
//! no-cents = ".-" | ",-" | "/-" | ":-"
//! ```
//!
//! A cell has one currency at most (`$5 MXN` is one), and at most one of a sign, brackets and a minus at the end.

use super::Mark;
use super::currency::Currency;
use crate::model::{Decimal, bytes};

/// With their powers of ten. They count only as part of an amount of money.
const SCALES: [(&str, u8); 3] = [
    ("k K Tsd. Tsd", 3),
    ("M m mn MM Mio. Mio mln", 6),
    ("B bn Bn Mrd. Mrd Md Mds mld", 9),
];
/// These can mean nothing else.
const SURE_SCALES: [(&str, u8); 4] = [
    ("万 萬 만", 4),
    ("lakh lakhs Lakh Lakhs", 5),
    ("crore Crore", 7),
    ("億 亿 억", 8),
];
const DASHES: [char; 3] = ['-', '–', '—'];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sign {
    Plus,
    Minus,
    /// Accounting programs mean a minus by it, and Japanese invoices that no digit follows.
    Trailing,
}

/// One cell, taken apart.
pub struct Numeral<'c> {
    pub sign: Sign,
    pub currency: Option<Currency<'c>>,
    /// Empty, `%`, a unit of bytes or a scale. `B` is both of the last two.
    pub unit: &'c str,
    /// In plain notation, for each decimal mark under which they are a number.
    digits: [Option<String>; 2],
}

impl<'c> Numeral<'c> {
    pub fn of(cell: &'c str) -> Option<Self> {
        let cell = without_footnote(cell.trim_matches(is_padding));
        let Some(first) = cell.find(|it: char| it.is_ascii_digit()) else {
            return Self::of_a_dash(cell);
        };
        let end = cell.rfind(|it: char| it.is_ascii_digit())? + 1;
        // In `.5` the point belongs to the number, and in `Rs.5` to the currency.
        let before_mark = cell[..first].strip_suffix(['.', ',']);
        let start = before_mark
            .filter(|it| !it.ends_with(char::is_alphabetic))
            .map_or(first, str::len);
        let mut parts = Affixes::default();
        parts.read_front(&cell[..start])?;
        let (no_cents, back) = split_no_cents(&cell[end..]);
        let unit = parts.read_back(back)?;
        let digits = [Mark::Point, Mark::Comma].map(|mark| {
            let is_whole = no_cents.is_none() || !cell[start..end].contains(mark.sign());
            plain(&cell[start..end], mark)
                .filter(|_| is_whole && no_cents != Some(mark.other().sign()))
        });
        let is_money_alone =
            parts.currency.is_none() || unit.is_empty() || power_of(unit).is_some();
        (digits.iter().any(Option::is_some) && parts.open_brackets == 0 && is_money_alone).then(
            || Self {
                sign: parts.sign.unwrap_or(Sign::Plus),
                currency: parts.currency,
                unit,
                digits,
            },
        )
    }

    /// Accountants write zero as `$ -`.
    fn of_a_dash(cell: &'c str) -> Option<Self> {
        let word = cell
            .strip_prefix(DASHES)
            .or_else(|| cell.strip_suffix(DASHES))?;
        Some(Self {
            sign: Sign::Plus,
            currency: Some(Currency::named(word.trim(), false)?),
            unit: "",
            digits: [(); 2].map(|()| Some("0".to_owned())),
        })
    }

    pub fn digits(&self, mark: Mark) -> Option<&str> {
        self.digits[mark as usize].as_deref()
    }

    /// The decimal mark, if it is a number with only one of them.
    pub fn needed_mark(&self) -> Option<Mark> {
        match &self.digits {
            [Some(_), None] => Some(Mark::Point),
            [None, Some(_)] => Some(Mark::Comma),
            _ => None,
        }
    }

    /// For `1,234` and `1.234`, which can be read in two ways: the mark that it has.
    pub fn doubtful_mark(&self) -> Option<Mark> {
        match &self.digits {
            [Some(a), Some(b)] if a != b => Some(if a.contains('.') {
                Mark::Point
            } else {
                Mark::Comma
            }),
            _ => None,
        }
    }
}

#[derive(Default)]
struct Affixes<'c> {
    sign: Option<Sign>,
    currency: Option<Currency<'c>>,
    open_brackets: i8,
}

impl<'c> Affixes<'c> {
    fn set_sign(&mut self, sign: Sign) -> Option<()> {
        self.sign.replace(sign).is_none().then_some(())
    }

    fn set_currency(&mut self, word: &'c str, is_glued_in_front: bool) -> Option<()> {
        let currency = Currency::named(word, is_glued_in_front)?;
        // The code in `$5 MXN` tells which dollar it is.
        let is_a_dollar = |it: Currency| it.name == "$" && Currency::is_a_dollar(word);
        self.currency
            .replace(currency)
            .is_none_or(is_a_dollar)
            .then_some(())
    }

    fn read_front(&mut self, front: &'c str) -> Option<()> {
        for token in tokens(front) {
            match token {
                "+" => self.set_sign(Sign::Plus)?,
                "-" | "−" | "–" | "▲" | "△" => self.set_sign(Sign::Minus)?,
                "(" => self
                    .set_sign(Sign::Minus)
                    .map(|()| self.open_brackets = 1)?,
                word => self.set_currency(word, !front.ends_with(is_padding))?,
            }
        }
        Some(())
    }

    /// Returns the unit.
    fn read_back(&mut self, back: &'c str) -> Option<&'c str> {
        let mut unit = "";
        let mut may_be_a_unit = true;
        for token in tokens(back) {
            let is_a_unit = token == "%" || is_of_bytes(token) || power_of(token).is_some();
            match (token, scaled_currency(token)) {
                ("-" | "−", _) => self.set_sign(Sign::Trailing)?,
                (")", _) => self.open_brackets = (self.open_brackets == 1).then_some(0)?,
                _ if may_be_a_unit && is_a_unit => unit = token,
                (_, Some((scale, currency))) if may_be_a_unit => {
                    unit = scale;
                    self.set_currency(currency, false)?;
                }
                (word, _) => self.set_currency(word, false)?,
            }
            may_be_a_unit &= token == ")";
        }
        Some(unit)
    }
}

/// As in `k€`, `MSEK`, `万円`, and the German `TEUR` for thousands.
fn scaled_currency(word: &str) -> Option<(&str, &str)> {
    let (scale, currency) = word.split_at(word.chars().next()?.len_utf8());
    let scale = if scale == "T" { "k" } else { scale };
    let is_whole = Currency::named(word, false).is_some();
    power_of(scale)
        .and(Currency::named(currency, false))
        .filter(|_| !is_whole && currency != "R")
        .map(|_| (scale, currency))
}

/// Signs and brackets, and the words between them.
fn tokens(text: &str) -> impl Iterator<Item = &str> {
    const SINGLES: [char; 9] = ['+', '-', '−', '–', '▲', '△', '(', ')', '%'];
    let pieces = text
        .split(is_padding)
        .flat_map(|it| it.split_inclusive(SINGLES));
    let halves = pieces
        .flat_map(|piece| <[_; 2]>::from(piece.split_at(piece.trim_end_matches(SINGLES).len())));
    halves.filter(|token| !token.is_empty())
}

/// Spaces, and the marks by which right-to-left text keeps a number whole.
fn is_padding(it: char) -> bool {
    it.is_whitespace() || matches!(it, '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{61c}')
}

/// `900.-`, `900,-`, `900/-` and `900:-` are 900. So is `900.`
fn split_no_cents(back: &str) -> (Option<char>, &str) {
    let Some(rest) = back.strip_prefix(['.', ',', '/', ':']) else {
        return (None, back);
    };
    let after = rest.trim_start_matches(DASHES);
    match after.len() < rest.len() || back == "." {
        true => (back.chars().next(), after),
        false => (None, back),
    }
}

pub fn power_of(scale: &str) -> Option<u8> {
    let mut scales = SCALES.iter().chain(&SURE_SCALES);
    Some(
        scales
            .find(|it| it.0.split(' ').any(|word| word == scale))?
            .1,
    )
}

pub fn is_a_sure_scale(unit: &str) -> bool {
    SURE_SCALES
        .iter()
        .any(|it| it.0.split(' ').any(|word| word == unit))
}

pub fn is_of_bytes(unit: &str) -> bool {
    bytes::split_unit(unit).is_some_and(|(rest, _)| rest.is_empty())
}

/// `text` without its grouping, if it is a number with this decimal mark.
fn plain(text: &str, mark: Mark) -> Option<String> {
    let (mantissa, exponent) = text.split_at(text.find(['e', 'E']).unwrap_or(text.len()));
    let (whole, fraction) = mantissa.split_once(mark.sign()).unwrap_or((mantissa, ""));
    let is_a_separator =
        |it: char| it == mark.other().sign() || it.is_whitespace() || "'’".contains(it);
    let groups: Vec<_> = match whole.chars().find(|&it| is_a_separator(it)) {
        Some(separator) => whole.split(separator).collect(),
        None => vec![whole],
    };
    let is_grouped = match &groups[..] {
        [first, middle @ .., last] => {
            let are_of =
                |size: usize| first.len() <= size && middle.iter().all(|it| it.len() == size);
            let is_indian = are_of(2) && whole.contains(',');
            (are_of(3) || is_indian)
                && !first.is_empty()
                && !first.starts_with('0')
                && last.len() == 3
                && exponent.is_empty()
        }
        _ => true,
    };
    let point = if fraction.is_empty() { "" } else { "." };
    let digits = format!("{}{point}{fraction}{exponent}", groups.concat());
    let is_in_digits = groups
        .iter()
        .chain([&fraction])
        .all(|it| it.bytes().all(|it| it.is_ascii_digit()));
    (is_grouped && is_in_digits && digits.parse::<f64>().is_ok()).then_some(digits)
}

/// `120*`, `120†` and `120 [2]` are 120.
fn without_footnote(cell: &str) -> &str {
    let is_a_key =
        |key: &str| key.len() <= 2 && key.bytes().all(|byte| byte.is_ascii_alphanumeric());
    let bracketed = cell
        .strip_suffix(']')
        .and_then(|rest| rest.rsplit_once('['));
    let bracketed = bracketed.filter(|(_, key)| is_a_key(key));
    let number = bracketed.map_or(cell, |(number, _)| number);
    number.trim_end_matches(['*', '†', '‡']).trim_end()
}

pub fn is_a_dash(cell: &str) -> bool {
    matches!(cell, "-" | "–" | "—")
}

/// A scale with no currency is more likely part of a name, as in `3M`.
pub fn looks_like_a_number(cell: &str) -> bool {
    let is_sure = |it: Numeral| {
        it.currency.is_some()
            || is_of_bytes(it.unit)
            || power_of(it.unit).is_none()
            || is_a_sure_scale(it.unit)
    };
    Decimal::parse(cell).is_ok() || Numeral::of(cell).is_some_and(is_sure)
}
