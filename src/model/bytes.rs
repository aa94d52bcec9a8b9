//! Amounts of bytes. Every unit is a power of 1024, as Elasticsearch, `df` and `ls` print them.

use super::Decimal;

const PREFIXES: [&str; 6] = ["", "k", "m", "g", "t", "p"];

/// Splits `12.4 GiB` into `12.4` and the bytes in its unit.
pub fn split_unit(text: &str) -> Option<(&str, i64)> {
    let text = text.trim_end();
    let number = text.trim_end_matches(|it: char| it.is_ascii_alphabetic());
    let unit = text[number.len()..].to_ascii_lowercase();
    let prefix = match unit.as_str() {
        "byte" | "bytes" => "",
        // Kubernetes leaves out the B.
        _ => unit
            .strip_suffix("ib")
            .or(unit.strip_suffix('i'))
            .filter(|it| !it.is_empty())
            .or(unit.strip_suffix('b'))?,
    };
    let power = PREFIXES.iter().position(|&known| known == prefix)?;
    Some((number.trim_end(), 1 << (10 * power)))
}

/// A number with a unit, to the nearest byte.
pub fn parse(text: &str) -> Option<Decimal> {
    let (number, unit) = split_unit(text)?;
    let billionths = Decimal::parse(number)
        .ok()?
        .0
        .times(Decimal::whole(unit))
        .billionths();
    let one = Decimal::ONE.billionths();
    // There are no fractions of a byte, so `6.2B` must mean something else.
    (unit > 1 || billionths % one == 0).then_some(())?;
    Some(Decimal::from_billionths(
        (billionths + billionths.signum() * one / 2) / one * one,
    ))
}

/// For the eye: `12.4 GiB`.
pub fn rounded(bytes: Decimal) -> String {
    let bytes = bytes.to_f64();
    let power = (1..PREFIXES.len()).rfind(|&power| bytes.abs() >= 1024_f64.powi(power as i32));
    match power {
        Some(power) => format!(
            "{:.1} {}iB",
            bytes / 1024_f64.powi(power as i32),
            PREFIXES[power].to_uppercase()
        ),
        None => format!("{bytes:.0} B"),
    }
}

/// Amounts that are to be compared, in one unit that gives the larger three digits or so.
pub fn side_by_side(amounts: [Decimal; 2]) -> ([String; 2], String) {
    let largest = amounts[0].max(amounts[1]).to_f64();
    let power = (1..PREFIXES.len()).rfind(|&power| largest >= 10.0 * 1024_f64.powi(power as i32));
    let unit = power.map_or(1.0, |power| 1024_f64.powi(power as i32));
    let places = u32::from(largest < 100.0 * unit);
    let name = power.map_or("B".to_owned(), |power| {
        PREFIXES[power].to_uppercase() + "iB"
    });
    (
        amounts.map(|it| super::with_separators(Decimal::rounded(it.to_f64() / unit, places))),
        name,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_are_powers_of_1024() {
        for (text, bytes) in [
            ("227b", 227),
            ("3.9kb", 3994),
            ("512 MiB", 512 << 20),
            ("2Gi", 2 << 30),
            ("1 TB", 1 << 40),
        ] {
            assert_eq!(parse(text), Some(Decimal::whole(bytes)), "{text}");
        }
        for text in ["12", "gb", "5 m", "5i", "5ib", "1,5gb", "3 kg", "6.2B"] {
            assert_eq!(parse(text), None, "{text}");
        }
        assert_eq!(rounded(Decimal::whole(3994)), "3.9 KiB");
    }
}
