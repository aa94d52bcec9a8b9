//! The currencies that may stand beside a number, and how those who use each write decimals.

use super::Mark;

/// On each line the first is the name by which the others count as the same currency.
const WITH_POINT: &str = "$ USD US$|£ GBP|¥ JPY 円 JP¥|CNY RMB CN¥ 元|₹ INR Rs Rs.|CHF Fr. SFr. SFr|₩ KRW 원|CAD C$ CA$|AUD A$ AU$|\
    NZD NZ$|HKD HK$|SGD S$|MXN MX$|TWD NT$|MYR RM|฿ THB|₱ PHP|₪ ILS|₦ NGN|AED|SAR|KES KSh|EGP|PKR";
const WITH_COMMA: &str = "R$ BRL|kr kr.|SEK|NOK|DKK|ISK|zł PLN|Kč CZK|Ft HUF|lei RON|лв. лв BGN|₺ TL TRY|₽ RUB руб. руб р.|\
    ₴ UAH грн|Rp Rp. IDR|₫ VND đ|ARS|CLP|COP";
/// These are written both ways, or have three decimal places.
const WITH_EITHER: &str = "€ EUR Euro|ZAR R|KWD|BHD|OMR|JOD|TND";

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Currency<'c> {
    pub name: &'c str,
    pub decimal_mark: Option<Mark>,
}

impl<'c> Currency<'c> {
    /// Whether the currency of this code has the sign `$` at home.
    pub fn is_a_dollar(code: &str) -> bool {
        "USD CAD AUD NZD HKD SGD MXN TWD ARS CLP COP"
            .split(' ')
            .any(|it| it == code)
    }

    /// `is_glued_in_front` tells the Irish `€5` from the continental `5 €` and `€ 5`.
    pub fn named(word: &'c str, is_glued_in_front: bool) -> Option<Self> {
        let name_in = |list: &'static str| {
            let mut lines = list.split('|');
            let line = lines.find(|line| line.split(' ').any(|it| it == word))?;
            line.split(' ').next()
        };
        let lists = [
            (WITH_POINT, Some(Mark::Point)),
            (WITH_COMMA, Some(Mark::Comma)),
            (WITH_EITHER, None),
        ];
        let known = lists
            .into_iter()
            .find_map(|(list, mark)| Some((name_in(list)?, mark)));
        let mut letters = word.chars();
        let is_a_sign = matches!(
            (letters.next(), letters.next()),
            (Some('¢'..='¥' | '\u{20a0}'..='\u{20c0}'), None)
        );
        let (name, decimal_mark) = match known.or(is_a_sign.then_some((word, None)))? {
            ("€", _) if word == "€" && is_glued_in_front => ("€", Some(Mark::Point)),
            ("€", _) if word == "€" => ("€", Some(Mark::Comma)),
            other => other,
        };
        Some(Self { name, decimal_mark })
    }
}
