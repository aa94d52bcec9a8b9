//! Known amounts, as a dozen countries write them, come back exactly or are named in a message.

use fastrand::Rng;

use super::super::grid::Grid;
use super::Numerals;
use super::grammar::Numeral;
use crate::input::{Context, Source};
use crate::model::Decimal;

/// The separator, the decimal mark, what stands for no cents, and the patterns of a positive and a
/// negative amount.
const LOCALES: [(&str, &str, &str, &str, &str); 16] = [
    (",", ".", "", "$#", "-$#"),
    (",", ".", "", " $# ", " $(#)"),
    (",", ".", "", "£#", "(£#)"),
    (",", ".", "", "€#", "-€#"),
    (",", ".", "/-", "Rs. #", "-Rs. #"),
    (",", ".", "", "¥#", "▲¥#"),
    (".", ",", "", "# €", "-# €"),
    (".", ",", ",-", "€ #", "€ -#"),
    (".", ",", "", "R$ #", "-R$ #"),
    (".", ",", "", "# kr.", "-# kr."),
    (".", ",", "", "$ #", "$ -#"),
    ("'", ".", ".–", "CHF #", "CHF-#"),
    ("\u{202f}", ",", "", "#\u{a0}€", "−#\u{a0}€"),
    ("\u{a0}", ",", ",-", "# Kč", "-# Kč"),
    (" ", ",", "", "# zł", "-# zł"),
    (".", ",", "", "# EUR", "#- EUR"),
];

fn grouped(whole: u64, separator: &str, is_indian: bool) -> String {
    let mut text = whole.to_string();
    let (mut at, step) = (text.len().saturating_sub(3), if is_indian { 2 } else { 3 });
    while at > 0 {
        text.insert_str(at, separator);
        at = at.saturating_sub(step);
    }
    text
}

/// Each cell's number, unless it is refused; and whether there was a warning.
fn read(cells: &[String], delimiter: char) -> (Vec<Option<Decimal>>, bool) {
    let rows = cells.iter().map(|cell| format!("a{delimiter}\"{cell}\"\n"));
    let source = Source::of_text(
        "test",
        format!("sep={delimiter}\n{}", rows.collect::<String>()),
    );
    let grid = Grid::read(&source, |_| false).unwrap();
    let (numerals, context) = (
        Numerals::new(&grid, 0..grid.len(), vec![1]),
        Context::default(),
    );
    let number = |row| {
        Some(
            Decimal::parse(&numerals.plain(row, 1, &String::new, &context).ok()?)
                .ok()?
                .0,
        )
    };
    let numbers = (0..grid.len()).map(number).collect();
    (numbers, !context.warnings().is_empty())
}

#[test]
fn an_amount_comes_back_exactly_or_is_named() {
    let (mut exact, mut all) = (0, 0);
    for seed in 0..20_000 {
        let rng = &mut Rng::with_seed(seed);
        let (separator, mark, no_cents, positive, negative) = rng.choice(LOCALES).unwrap();
        let (has_cents, has_currency, digits) = (rng.u8(..3) == 0, rng.bool(), rng.u32(1..8));
        let no_cents = if rng.bool() { no_cents } else { "" };
        let amount = |_| {
            let (most, is_negative) = (10_u64.pow(digits + rng.u32(..2)), rng.u8(..6) == 0);
            let (whole, cents) = (rng.u64(1..most), rng.u8(..100) * u8::from(has_cents));
            let end = if has_cents {
                format!("{mark}{cents:02}")
            } else {
                no_cents.to_owned()
            };
            let number = grouped(whole, separator, positive.contains("Rs")) + &end;
            let pattern = [["#", "-#"], [positive, negative]][usize::from(has_currency)]
                [usize::from(is_negative)];
            let truth = format!("{}{whole}.{cents:02}", if is_negative { "-" } else { "" });
            (
                pattern.replace('#', &number),
                Decimal::parse(&truth).unwrap().0,
            )
        };
        let (cells, truths): (Vec<_>, Vec<_>) = (0..1 + seed % 6).map(amount).unzip();
        let (numbers, is_warned) = read(&cells, rng.choice([',', ';', '\t']).unwrap());
        for (number, truth) in numbers.into_iter().zip(truths) {
            assert!(
                number.is_none_or(|it| it == truth) || is_warned,
                "{cells:?}: {number:?}"
            );
            exact += usize::from(number == Some(truth));
            all += 1;
        }
    }
    assert!(100 * exact > 90 * all, "only {exact} of {all} are read");
}

#[test]
fn what_is_outside_the_grammar_is_no_number() {
    let cells = "(-5)|--5|-5-|(5|5)|$5 €|$5%|$5 GB|1,23,4|1.23.456|1 234.567,5|1'234 567|1,2.3|12-15|5 kg|3/4|1.5.-|<5|5+|~5|5 CR|12:30|2024-01-31|0,123,456|$|120²";
    for cell in cells.split('|') {
        assert!(Numeral::of(cell).is_none(), "{cell}");
    }
}

#[test]
fn a_scale_or_a_dash_at_the_end_takes_its_meaning_from_the_column() {
    for (cells, expected) in [
        ("6.2B|$1.45B", "6200000000|1450000000"),
        ("1,2 Mio. €|850 k€|900 €", "1200000|850000|900"),
        ("6.2B|0.4B", "|"),
        ("1.250,5 TEUR|(120) k€|98 500:-", "1250500|-120000|98500"),
        ("125万|1.2亿", "1250000|120000000"),
        ("5k|7", "|7"),
        ("120-|80", "-120|80"),
        ("120-|80-", "|"),
        ("¥10,000-|¥500-", "10000|500"),
    ] {
        let cells: Vec<_> = cells.split('|').map(str::to_owned).collect();
        let expected = expected
            .split('|')
            .map(|it| Some(Decimal::parse(it).ok()?.0));
        assert_eq!(read(&cells, ','), (expected.collect(), false), "{cells:?}");
    }
}
