//! The figures that options and flags take: amounts, percentages, and one for each kind of cost.

use anyhow::Result;

use crate::input::Fault;
use crate::instance::Proximity;
use crate::model::text::quoted;
use crate::model::{Decimal, bytes};
use crate::problems::placement::Bands;
use crate::restructure::Amount;

/// A figure for each named kind of cost, or for all.
#[derive(Clone, Debug)]
pub struct ByKind(pub Vec<(Option<String>, Option<Amount>)>);

/// The instance's figures for the kinds of cost of these names, with what a flag says in their place.
pub fn by_kind(
    flag: Option<&ByKind>,
    flag_name: &str,
    names: &[String],
    mut figures: Vec<Option<Amount>>,
) -> Result<Vec<Option<Amount>>> {
    let by_name = || {
        format!(
            "write {}",
            names
                .iter()
                .map(|name| format!("{name}=10"))
                .collect::<Vec<_>>()
                .join(",")
        )
    };
    for (name, most) in flag.iter().flat_map(|flag| &flag.0) {
        match (
            name.as_ref()
                .map(|name| names.iter().position(|known| known == name)),
            most,
        ) {
            (Some(Some(kind)), _) => figures[kind] = *most,
            (Some(None), _) => {
                let remedy = if names.is_empty() {
                    "write a plain number".to_owned()
                } else {
                    by_name()
                };
                return Err(
                    Fault::new(flag_name, "the instance has no such kind of cost", remedy).into(),
                );
            }
            (None, Some(Amount::Absolute(_))) if names.len() > 1 => {
                return Err(
                    Fault::new(flag_name, "the costs are of several kinds", by_name()).into(),
                );
            }
            (None, _) => figures.fill(*most),
        }
    }
    Ok(figures)
}

pub fn not_negative(text: &str) -> Option<Decimal> {
    Decimal::parse(text)
        .ok()
        .map(|(number, _)| number)
        .filter(|number| !number.is_negative())
}

pub fn amount(text: &str) -> Result<Amount, &'static str> {
    let amount = match text.trim().strip_suffix('%') {
        Some(percent) => not_negative(percent).map(Amount::Percent),
        None => not_negative(text)
            .or(bytes::parse(text).filter(|it| !it.is_negative()))
            .map(Amount::Absolute),
    };
    amount.ok_or("write a number that is not negative, or a percentage such as 25%")
}

pub fn budget(text: &str) -> Result<ByKind, &'static str> {
    let part = |text: &str| {
        let (name, most) = text.rsplit_once('=').map_or((None, text), |(name, most)| {
            (Some(name.trim().to_owned()), most)
        });
        let most = if most.eq_ignore_ascii_case("none") {
            Ok(None)
        } else if most.eq_ignore_ascii_case("min") {
            Ok(Some(Amount::Least))
        } else {
            amount(most).map(Some)
        };
        Ok((
            name,
            most.or(Err(
                "write a number that is not negative, a percentage such as 25%, min, or none",
            ))?,
        ))
    };
    let is_by_name = text.split(',').all(|part| part.contains('='));
    text.split(|it| is_by_name && it == ',')
        .map(part)
        .collect::<Result<_, _>>()
        .map(ByKind)
}

pub fn figures(text: &str) -> Result<ByKind, &'static str> {
    let is_plain = |parts: &ByKind| {
        parts
            .0
            .iter()
            .all(|(_, amount)| matches!(amount, None | Some(Amount::Absolute(_))))
    };
    budget(text)
        .ok()
        .filter(is_plain)
        .ok_or("write a number that is not negative, or none")
}

pub fn proximity(text: &str) -> Result<Proximity, &'static str> {
    let kinds = [Proximity::Value, Proximity::Distance];
    let named = kinds
        .into_iter()
        .find(|it| text.eq_ignore_ascii_case(it.name()));
    named.ok_or("write value or distance")
}

pub fn gap(text: &str) -> Result<f64, &'static str> {
    let share = match amount(text) {
        Ok(Amount::Percent(percent)) => Some(percent.to_f64() / 100.0),
        Ok(Amount::Absolute(fraction)) => Some(fraction.to_f64()),
        Ok(Amount::Least) | Err(_) => None,
    };
    share
        .filter(|&share| share < 1.0)
        .ok_or("write a percentage under 100, such as 0.1%, or a fraction such as 0.001")
}

pub fn rate(text: &str) -> Result<Decimal, &'static str> {
    let rate = amount(text.trim().trim_end_matches("/s"))
        .ok()
        .and_then(Amount::absolute);
    rate.filter(|&it| it > Decimal::ZERO)
        .ok_or("write what one node may copy in a second, such as 50mb")
}

/// For all resources, or for those that it names.
pub fn tolerance(text: &str) -> Result<Vec<(Option<String>, Decimal)>, Fault> {
    let part = |text: &str| {
        let (name, figure) = text
            .rsplit_once('=')
            .map_or((None, text), |(name, figure)| {
                (Some(name.trim().to_owned()), figure)
            });
        Some((name, Bands::tolerance(figure)?))
    };
    let parts: Option<_> = text.split(',').map(part).collect();
    parts
        .filter(|parts: &Vec<_>| parts[1..].iter().all(|it| it.0.is_some()))
        .ok_or_else(|| {
            let remedy = format!(
                "write {}; or one for each resource, as in bytes=2%,replicas=10%",
                Bands::TOLERANCES
            );
            Fault::new(
                "--tolerance",
                format!("it cannot be {}", quoted(text)),
                remedy,
            )
        })
}
