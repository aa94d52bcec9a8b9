//! The figures as a reader wants them: under their own names, and rounded for the eye.
//! JSON and CSV never pass through here.

use super::captions::says_bytes;
use super::{Instance, Proximity};
use crate::model::{Decimal, Figure, Sense, bytes, with_separators};

/// A number with more decimal places than money has keeps so many digits.
const DIGITS: f64 = 4.0;

/// `1,234,567`, `12.5`, `0.3333`.
pub fn for_the_eye(number: Decimal) -> String {
    let exact = number.to_string();
    if exact.split_once('.').is_none_or(|it| it.1.len() <= 2) {
        return with_separators(number);
    }
    let size = number.abs().to_f64();
    let places = (DIGITS - 1.0 - size.log10().floor()).clamp(0.0, Decimal::PLACES.into());
    with_separators(Decimal::rounded(number.to_f64(), places as u32))
}

/// How one kind of figure is written.
#[derive(Clone, Copy)]
pub struct Quantity<'a> {
    /// The keys, and the names of parts, that were read in bytes.
    in_bytes: &'a [String],
    name: &'a str,
    /// After a figure in a sentence.
    unit: Option<&'a str>,
    is_in_bytes: bool,
}

fn was_read_in_bytes(instance: &Instance, keys: &[&str]) -> bool {
    instance
        .captions
        .in_bytes
        .iter()
        .any(|key| keys.contains(&key.as_str()))
}

impl<'a> Quantity<'a> {
    pub fn value(instance: &'a Instance) -> Self {
        let caption = &instance.captions.value;
        // A load over a scale of 1 is still a load.
        let is_a_load = instance.problem.capacities().is_some_and(|it| {
            it.objectives().len() == 1
                && it.bands().is_none()
                && Self::size(instance).is_in_bytes
                && it.sizings()[0].scales.iter().min() == Some(&Decimal::ONE)
        });
        let name = caption.as_deref().unwrap_or(instance.problem.value_name());
        let is_a_percentage = instance.bands().is_some() && instance.soft_rules.is_empty();
        Self {
            in_bytes: &instance.captions.in_bytes,
            name,
            unit: is_a_percentage.then_some("%"),
            is_in_bytes: caption.as_deref().is_some_and(says_bytes) || is_a_load,
        }
    }

    pub fn cost(instance: &'a Instance) -> Self {
        let caption = &instance.captions.cost;
        let is_in_bytes = caption.as_deref().is_some_and(says_bytes)
            || was_read_in_bytes(instance, &["move_cost", "add_cost", "delete_cost"]);
        Self {
            in_bytes: &instance.captions.in_bytes,
            name: "cost",
            unit: caption.as_deref().filter(|_| !is_in_bytes),
            is_in_bytes,
        }
    }

    pub fn size(instance: &'a Instance) -> Self {
        let caption = &instance.captions.size;
        let is_in_bytes = caption.as_deref().is_some_and(says_bytes)
            || was_read_in_bytes(instance, &["size", "weight"]);
        Self {
            in_bytes: &instance.captions.in_bytes,
            name: caption.as_deref().unwrap_or("load"),
            unit: None,
            is_in_bytes,
        }
    }

    /// For a count, or any other figure that is never in bytes.
    pub fn plain(name: &'a str, unit: Option<&'a str>) -> Self {
        Self {
            in_bytes: &[],
            name,
            unit,
            is_in_bytes: false,
        }
    }

    /// One of its named parts, or else itself.
    pub fn part(self, name: Option<&'a str>) -> Self {
        name.map_or(self, |name| Self {
            name,
            is_in_bytes: self.unit != Some("%") && self.in_bytes.iter().any(|it| it == name),
            ..self
        })
    }

    /// How far from the goal a solution is, where this is its value.
    pub fn proximity(self, kind: Proximity) -> Self {
        match kind {
            Proximity::Value => self.named("short of goal"),
            Proximity::Distance => Self::plain("distance to goal", None),
        }
    }

    pub fn named(self, name: &'a str) -> Self {
        Self { name, ..self }
    }

    pub fn name(self) -> &'a str {
        self.name
    }

    pub fn is_in_bytes(self) -> bool {
        self.is_in_bytes
    }

    pub fn number(self, number: Decimal) -> String {
        if self.is_in_bytes {
            bytes::rounded(number)
        } else {
            for_the_eye(number)
        }
    }

    /// As `cells`, for a change: with a sign before each number but 0.
    pub fn signed_cells(self, figure: &Figure) -> Vec<String> {
        let signed = |(number, cell): (Decimal, String)| {
            if number > Decimal::ZERO {
                format!("+{cell}")
            } else {
                cell
            }
        };
        figure
            .numbers()
            .into_iter()
            .zip(self.cells(figure))
            .map(signed)
            .collect()
    }

    /// A cell for each of its numbers.
    pub fn cells(self, figure: &Figure) -> Vec<String> {
        match figure {
            Figure::Plain(number) => vec![self.number(*number)],
            Figure::Named(parts) => parts
                .iter()
                .map(|(name, number)| Quantity::part(self, Some(name)).number(*number))
                .collect(),
        }
    }

    /// A heading for each of those cells.
    pub fn headings(self, figure: &Figure) -> Vec<String> {
        match figure {
            Figure::Plain(_) => vec![self.heading()],
            Figure::Named(parts) => parts
                .iter()
                .map(|(name, _)| format!("{} ({name})", self.name))
                .collect(),
        }
    }

    pub fn heading(self) -> String {
        self.unit.map_or(self.name.to_owned(), |unit| {
            format!("{} ({unit})", self.name)
        })
    }

    /// For a sentence.
    pub fn figure(self, figure: &Figure) -> String {
        match figure {
            Figure::Plain(number) => self.amount(*number),
            Figure::Named(parts) => {
                let named = parts
                    .iter()
                    .zip(self.cells(figure))
                    .map(|((name, _), cell)| format!("{name} {cell}"));
                named.collect::<Vec<_>>().join(", ")
            }
        }
    }

    pub fn amount(self, number: Decimal) -> String {
        match self.unit {
            None => self.number(number),
            Some("%") => self.number(number) + "%",
            Some(unit) => format!("{} {unit}", self.number(number)),
        }
    }

    /// `from 3 to 5`, with more digits where rounding would hide the difference.
    pub fn change(self, before: &Figure, after: &Figure) -> String {
        let [from, to] = [before, after].map(|it| self.figure(it));
        if from != to || before == after {
            format!("from {from} to {to}")
        } else if self.is_in_bytes && matches!(before, Figure::Plain(_)) {
            let in_single_bytes = Self {
                is_in_bytes: false,
                ..self
            };
            format!("{} bytes", in_single_bytes.change(before, after))
        } else {
            format!("from {before} to {after}")
        }
    }
}

pub fn which_is_better(sense: Sense) -> &'static str {
    match sense {
        Sense::Minimise => "lower is better",
        Sense::Maximise => "higher is better",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_get_separators_and_lose_only_fine_digits() {
        for (exact, shown) in [
            ("1234567", "1,234,567"),
            ("-1234.56", "-1,234.56"),
            ("43.591857", "43.59"),
            ("98765.4321", "98,765"),
            ("0.000123456", "0.0001235"),
            ("999.9999", "1,000"),
            ("0", "0"),
        ] {
            assert_eq!(for_the_eye(Decimal::parse(exact).unwrap().0), shown);
        }
    }
}
