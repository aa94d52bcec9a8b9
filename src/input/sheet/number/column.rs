//! What a cell's separator, sign and unit mean. The column decides, never the cell alone; where it
//! cannot, a message names the cell.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::ops::Range;

use anyhow::Result;

use super::super::grid::Grid;
use super::Mark;
use super::grammar::{Numeral, Sign, is_a_sure_scale, is_of_bytes, power_of};
use crate::input::{Context, Fault};
use crate::model::text::quoted;
use crate::model::{Decimal, bytes};

/// A reading fits the other numbers of its column if it is within this factor of their range, and
/// is far off from this one on. The two readings of `1,234` are a thousand times apart.
const FITS: f64 = 20.0;
const FAR_OFF: f64 = 50.0;
/// So many others can bear out a reading by their sizes alone.
const ENOUGH_NUMBERS: usize = 3;

pub struct Numerals<'g> {
    grid: &'g Grid<'g>,
    rows: Range<usize>,
    /// The columns that hold numbers, in rising order. Ids such as `1.2` are no evidence.
    columns: Vec<usize>,
    evidence: Vec<OnceCell<Evidence<'g>>>,
    /// Whether some number in the sheet needs a decimal point, and whether some needs a comma.
    marks: OnceCell<[bool; 2]>,
}

/// What the cells of one column say between them.
#[derive(Default)]
struct Evidence<'g> {
    /// A cell that needs a decimal point, and one that needs a comma.
    needs: [Option<&'g str>; 2],
    /// The first cell of each currency, or in percent, with that currency or `%`.
    denominations: Vec<(&'g str, &'g str)>,
    /// The decimal mark of the first currency, if it has a usual one.
    usual_mark: Option<Mark>,
    has_money: bool,
    /// Whether a cell has a unit of bytes that is no scale too.
    has_bytes: bool,
    /// Whether some cell has no minus at its end.
    has_plain_end: bool,
    /// Of the numbers that are beyond doubt and not 0: the least and the largest size, and how many there are.
    range: Option<[f64; 2]>,
    count: usize,
    has_fractions: bool,
    /// A number above 1 with no unit.
    bare: Option<&'g str>,
}

/// A cause, and its remedy.
type Doubt = (String, &'static str);

const PLAIN_NUMBERS: &str = "leave out thousands separators, or add a decimal place";

impl<'g> Numerals<'g> {
    pub fn new(grid: &'g Grid, rows: Range<usize>, columns: Vec<usize>) -> Self {
        Self {
            grid,
            rows,
            evidence: columns.iter().map(|_| OnceCell::new()).collect(),
            columns,
            marks: OnceCell::new(),
        }
    }

    /// A cell in plain notation; as it is, if it is no number. `name` is what messages call its column.
    #[inline]
    pub fn plain(
        &self,
        row: usize,
        column: usize,
        name: &dyn Fn() -> String,
        context: &Context,
    ) -> Result<Cow<'g, str>> {
        let mut warn = |(cause, remedy): Doubt| {
            let message = || format!("column {}: {cause}; if that is wrong, {remedy}", name());
            self.grid
                .warn(row, &format!("{column} {remedy}"), context, message);
        };
        self.read(row, column, &mut warn)
            .map_err(|(cause, remedy)| {
                let line = self.grid.source.place(self.grid.offset(row));
                Fault::new(format!("{line}: column {}", name()), cause, remedy).into()
            })
    }

    /// For telling sums. None if the cell is no number.
    pub fn roughly(&self, row: usize, column: usize) -> Option<f64> {
        to_f64(&self.read(row, column, &mut drop).ok()?)
    }

    #[inline]
    fn read(
        &self,
        row: usize,
        column: usize,
        warn: &mut dyn FnMut(Doubt),
    ) -> Result<Cow<'g, str>, Doubt> {
        let cell = self.grid.cell(row, column);
        let is_as_it_is = is_plain(cell) || self.grid.is_stored_as_a_number(row, column);
        let Some(numeral) = Some(cell).filter(|_| !is_as_it_is).and_then(Numeral::of) else {
            return Ok(Cow::Borrowed(cell));
        };
        let evidence = self.evidence(column);
        let unit = evidence.unit(cell, &numeral, warn)?;
        let sign = evidence.sign(cell, &numeral)?;
        let reading = |mark| Some(format!("{sign}{}{unit}", numeral.digits(mark)?));
        let mark = match (
            numeral.doubtful_mark(),
            numeral.needed_mark(),
            evidence.needs,
        ) {
            (Some(own), ..) => {
                let [decimal, grouped] =
                    [own, own.other()].map(|it| reading(it).unwrap_or_default());
                self.choose_mark(cell, own, [&decimal, &grouped], evidence, warn)?
            }
            (_, Some(mark), [Some(point), Some(comma)]) => {
                let [point, comma] = [point, comma].map(quoted);
                warn((
                    format!(
                        "{point} is read with a decimal point, and {comma} with a decimal comma"
                    ),
                    "write both one way",
                ));
                mark
            }
            (_, mark, _) => mark.unwrap_or(Mark::Point),
        };
        evidence.check_denominations(warn);
        Ok(Cow::Owned(reading(mark).unwrap_or_default()))
    }

    /// For a cell with one mark, `own`, before three digits.
    fn choose_mark(
        &self,
        cell: &str,
        own: Mark,
        readings: [&str; 2],
        evidence: &Evidence,
        warn: &mut dyn FnMut(Doubt),
    ) -> Result<Mark, Doubt> {
        let reading = |mark: Mark| readings[usize::from(mark != own)];
        let refusal = |why: &str| {
            let [point, comma] = [Mark::Point, Mark::Comma].map(reading);
            (
                format!("{} could be {point} or {comma}, and {why}", quoted(cell)),
                PLAIN_NUMBERS,
            )
        };
        let doubt = |mark, why: &str| {
            (
                format!("{} is read as {}, {why}", quoted(cell), reading(mark)),
                PLAIN_NUMBERS,
            )
        };
        let distance = |mark| evidence.distance(to_f64(reading(mark))?.abs());
        let is_far_off = |mark: Mark| {
            distance(mark) >= Some(FAR_OFF) && distance(mark.other()).is_some_and(|it| it <= FITS)
        };
        const UNLIKE: &str = "which is far from the other numbers in its column";

        // Money has two decimal places, so three digits after its usual separator are thousands.
        let by_currency = evidence.usual_mark.filter(|&usual| usual != own);
        let by_column = match evidence.needs {
            [Some(_), Some(_)] => return Err(refusal("its column has both decimal marks")),
            needs => only(needs.map(|it| it.is_some())).or(by_currency),
        };
        if let Some(mark) = by_column {
            // Amounts of money differ widely, and a large one is no surprise.
            let is_odd =
                is_far_off(mark) && (mark == own || distance(mark) >= Some(10.0 * FAR_OFF));
            is_odd.then(|| warn(doubt(mark, UNLIKE)));
            return Ok(mark);
        }
        // Semicolons go with decimal commas.
        let delimiter = self.grid.delimiter;
        let by_delimiter = if delimiter == b';' {
            Mark::Comma
        } else {
            Mark::Point
        };
        let is_plain_csv = delimiter == b',' && own == Mark::Point && !evidence.has_money;
        let by_sheet = only(self.marks());
        let mark = by_sheet.unwrap_or(by_delimiter);
        let looks_grouped = is_far_off(own) && !evidence.has_fractions;
        match by_sheet {
            _ if is_far_off(mark) && is_plain_csv => warn(doubt(mark, UNLIKE)),
            _ if is_far_off(mark) => {
                return Err(refusal(
                    "the usual reading is far from the other numbers in its column",
                ));
            }
            Some(_) => {}
            None if self.marks() == [true; 2] => {
                return Err(refusal("the sheet has both decimal marks"));
            }
            None if mark != own && looks_grouped => {
                warn(doubt(mark, "like the whole numbers in its column"))
            }
            None if mark != own && evidence.has_money => {
                warn(doubt(mark, "since money has two decimal places"))
            }
            None if mark != own => return Err(refusal("no other number tells which")),
            None if is_far_off(own.other()) && evidence.count >= ENOUGH_NUMBERS => {}
            None => warn(doubt(mark, "though no other number shows the decimal mark")),
        }
        Ok(mark)
    }

    fn evidence(&self, column: usize) -> &Evidence<'g> {
        let position = self
            .columns
            .binary_search(&column)
            .expect("it is a column of numbers");
        self.evidence[position].get_or_init(|| Evidence::of(self.grid, self.rows.clone(), column))
    }

    fn marks(&self) -> [bool; 2] {
        let needs = |mark: usize| {
            self.columns
                .iter()
                .any(|&it| self.evidence(it).needs[mark].is_some())
        };
        *self.marks.get_or_init(|| [0, 1].map(needs))
    }
}

/// The mark, if just one of the two is needed.
fn only(are_needed: [bool; 2]) -> Option<Mark> {
    match are_needed {
        [true, false] => Some(Mark::Point),
        [false, true] => Some(Mark::Comma),
        _ => None,
    }
}

impl<'g> Evidence<'g> {
    fn of(grid: &'g Grid, rows: Range<usize>, column: usize) -> Self {
        let mut evidence = Self::default();
        for row in rows {
            let cell = grid.cell(row, column);
            let is_stored = grid.is_stored_as_a_number(row, column);
            if is_stored || is_plain(cell) {
                let Some(number) = to_f64(cell) else { continue };
                evidence.has_plain_end = true;
                evidence.add_size(number);
                evidence.bare = evidence.bare.or((number > 1.0).then_some(cell));
                let needs_point = !is_stored && cell.contains('.');
                evidence.needs[0] = evidence.needs[0].or(needs_point.then_some(cell));
            } else if let Some(numeral) = Numeral::of(cell) {
                evidence.add(cell, &numeral);
            }
        }
        evidence
    }

    fn add(&mut self, cell: &'g str, numeral: &Numeral<'g>) {
        if let Some(mark) = numeral.needed_mark() {
            self.needs[mark as usize].get_or_insert(cell);
        }
        if let Some(currency) = numeral.currency.filter(|_| !self.has_money) {
            (self.has_money, self.usual_mark) = (true, currency.decimal_mark);
        }
        let percent = Some(numeral.unit).filter(|&unit| unit == "%");
        if let Some(name) = numeral.currency.map(|it| it.name).or(percent)
            && self.denominations.iter().all(|known| known.0 != name)
        {
            self.denominations.push((name, cell));
        }
        let power = power_of(numeral.unit);
        self.has_bytes |= is_of_bytes(numeral.unit) && power.is_none();
        self.has_plain_end |= numeral.sign != Sign::Trailing;
        let unit = power.map_or(numeral.unit.to_owned(), |power| format!("e{power}"));
        let digits = numeral.digits(numeral.needed_mark().unwrap_or(Mark::Point));
        let digits = digits.filter(|_| numeral.doubtful_mark().is_none());
        if let Some(size) = digits.and_then(|it| to_f64(&format!("{it}{unit}"))) {
            self.add_size(size);
        }
    }

    fn add_size(&mut self, number: f64) {
        let size = number.abs();
        if size > 0.0 {
            let [least, most] = self.range.unwrap_or([size; 2]);
            self.range = Some([least.min(size), most.max(size)]);
            self.count += 1;
            self.has_fractions |= size.fract() != 0.0;
        }
    }

    /// The factor by which a size lies outside the others'. None if there are none.
    fn distance(&self, size: f64) -> Option<f64> {
        self.range
            .map(|[least, most]| (least / size).max(size / most))
    }

    /// As it follows a number in plain notation.
    fn unit(
        &self,
        cell: &str,
        numeral: &Numeral,
        warn: &mut dyn FnMut(Doubt),
    ) -> Result<String, Doubt> {
        const IN_FULL: &str = "write the number in full, or give the column a currency";
        let unit = numeral.unit;
        let is_whole = [Mark::Point, Mark::Comma]
            .iter()
            .filter_map(|&it| numeral.digits(it))
            .any(|it| !it.contains('.'));
        match power_of(unit) {
            None => {}
            Some(power) if self.has_money || is_a_sure_scale(unit) => {
                return Ok(format!("e{power}"));
            }
            Some(_) if is_of_bytes(unit) && is_whole && self.has_bytes => {}
            Some(_) if is_of_bytes(unit) && is_whole => warn((
                format!("{} is read as bytes, not billions", quoted(cell)),
                IN_FULL,
            )),
            Some(_) => {
                return Err((
                    format!(
                        "nothing tells what the {unit} in {} stands for",
                        quoted(cell)
                    ),
                    IN_FULL,
                ));
            }
        }
        Ok(unit.to_owned())
    }

    fn sign(&self, cell: &str, numeral: &Numeral) -> Result<&'static str, Doubt> {
        let is_yen = self.denominations.iter().any(|it| it.0 == "¥");
        match numeral.sign {
            Sign::Plus => Ok(""),
            Sign::Minus => Ok("-"),
            Sign::Trailing if self.has_plain_end && !is_yen => Ok("-"),
            Sign::Trailing if !self.has_plain_end && is_yen => Ok(""),
            Sign::Trailing => Err((
                format!(
                    "the dash at the end of {} may be a minus or not",
                    quoted(cell)
                ),
                "put it in front, or take it out",
            )),
        }
    }

    fn check_denominations(&self, warn: &mut dyn FnMut(Doubt)) {
        let cells = match self.denominations[..] {
            [(_, first), (_, second), ..] => Some([first, second]),
            [("%", percent)] => self.bare.map(|bare| [bare, percent]),
            _ => None,
        };
        if let Some([first, second]) = cells.map(|cells| cells.map(quoted)) {
            let cause = format!(
                "{first} and {second} are in different currencies or units, and are not converted"
            );
            warn((cause, "convert them in the sheet"));
        }
    }
}

/// A number in plain notation, which may have a unit.
fn to_f64(plain: &str) -> Option<f64> {
    let with_unit = || match plain.strip_suffix('%') {
        Some(percent) => Some(percent.parse::<f64>().ok()? / 100.0),
        None => bytes::parse(plain).map(Decimal::to_f64),
    };
    let number = plain.parse().ok().or_else(with_unit);
    number.filter(|number: &f64| number.is_finite())
}

/// Digits with at most one point, which cannot be a thousands separator.
#[inline]
fn is_plain(cell: &str) -> bool {
    let unsigned = cell.strip_prefix('-').unwrap_or(cell);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let mut digits = whole.bytes().chain(fraction.bytes());
    fraction.len() != 3 && digits.all(|byte| byte.is_ascii_digit())
}
