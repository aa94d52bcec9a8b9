//! Rows or columns that sum or average others.
//!
//! A line is a total where its name and its numbers agree. Where only one of them says so, it is
//! read, with a warning.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::input::{Context, Source};
use crate::model::text::{listed, quoted};

/// These mark a total wherever they stand in a name.
const WORDS: &str = "total totals subtotal subtotals sum average avg summe zwischensumme gesamt gesamtsumme insgesamt ergebnis \
    gesamtergebnis teilergebnis mittelwert durchschnitt somme totaux moyenne totale subtotale totaal subtotaal eindtotaal gemiddelde \
    totalt summa totalsumma promedio razem ogółem średnia celkem součet průměr spolu összesen végösszeg yhteensä toplam ortalama \
    итого итог всего сумма среднее разом всього σύνολο jumlah tổng";
/// These are common words too, and count only as the whole name.
const WHOLE_NAMES: [&str; 10] = [
    "all", "overall", "mean", "media", "média", "suma", "soma", "som", "i alt", "σ",
];
/// These count only as the whole name, and only below all the data: Max may well be a person.
const STATISTICS: &str =
    "min minimum max maximum median count stdev stddev std standarddeviation anzahl";
/// These languages have no spaces.
const SIGNS: [&str; 14] = [
    "合計", "合计", "総計", "总计", "總計", "小計", "小计", "集計", "汇总", "平均", "합계", "소계",
    "총계", "평균",
];
/// A total may span so many blocks with subtotals, or else all.
const MAX_BLOCKS: usize = 20;
/// A total without a name is looked for above so many members at most.
const MAX_MEMBERS: usize = 300;
/// Below this chance of a coincidence in the whole sheet, one such total is enough for a warning.
const UNLIKELY: f64 = 0.02;
/// The cells that are added up before the search for totals without a name ends.
const MAX_WORK: usize = 50_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Finding {
    Total,
    OnlyByName,
    OnlyByNumbers,
    /// After the total of all others, as a line for the budget is.
    BelowTheTotal,
}

/// The rows of a table, or its columns.
pub struct Lines<'a> {
    pub count: usize,
    /// The numbers in each.
    pub width: usize,
    /// None if the lines have no names.
    pub name: &'a dyn Fn(usize) -> Option<&'a str>,
    pub number: &'a dyn Fn(usize, usize) -> Option<f64>,
}

pub fn names_a_total(name: &str) -> bool {
    let name = name.trim().trim_end_matches(':').to_lowercase();
    let is_a_total = |word: &str| word.len() > 2 && WORDS.split(' ').any(|known| known == word);
    WHOLE_NAMES.contains(&name.as_str())
        || name.split(|it: char| !it.is_alphabetic()).any(is_a_total)
        || (!name.is_ascii() && SIGNS.iter().any(|sign| name.contains(sign)))
}

pub fn names_a_statistic(name: &str) -> bool {
    let letters = name.chars().filter(|it| it.is_alphanumeric());
    let name = letters.collect::<String>().to_lowercase();
    STATISTICS.split(' ').any(|it| it == name)
}

/// How the numbers of a line compare with those of some others.
#[derive(Default)]
struct Likeness {
    lines: usize,
    /// Of its numbers that are not 0: all, the sums, the means of numbers that differ, and the
    /// means of equal ones.
    numbers: usize,
    sums: usize,
    means: usize,
    repeats: usize,
}

impl Likeness {
    fn bears_out_a_name(&self) -> bool {
        self.lines > 0
            && self.numbers > 0
            && 2 * (self.sums + self.means + self.repeats)
                > self.numbers - usize::from(self.sums > 0 && self.lines > 1)
    }

    /// Small numbers often add up by chance.
    fn is_beyond_chance(&self) -> bool {
        let is_sum = self.sums == self.numbers && self.lines >= 2 && self.numbers * self.lines >= 4;
        let is_mean =
            self.means + self.repeats == self.numbers && self.lines >= 3 && self.means >= 2;
        is_sum || is_mean
    }
}

impl Lines<'_> {
    /// By rising line.
    fn findings(&self) -> Vec<(usize, Finding)> {
        if self.width == 0 {
            return Vec::new();
        }
        let mut findings = BTreeMap::from_iter(self.totals());
        for line in self.parents(&findings) {
            findings.entry(line).or_insert(Finding::OnlyByNumbers);
        }
        self.judge_the_foot(&mut findings);
        findings.into_iter().collect()
    }

    /// The statistics at the end of the table, and whatever else stands below its only total.
    fn judge_the_foot(&self, findings: &mut BTreeMap<usize, Finding>) {
        let is_named = |line: usize| {
            (self.name)(line).is_some_and(|it| names_a_total(it) || names_a_statistic(it))
        };
        let foot = (0..self.count)
            .rfind(|&line| !is_named(line))
            .map_or(0, |last| last + 1);
        let is_data = |line: &usize| findings.get(line) != Some(&Finding::Total);
        let data: Vec<_> = (0..foot).filter(is_data).collect();
        for line in (foot..self.count).filter(|&it| (self.name)(it).is_some_and(names_a_statistic))
        {
            let agrees = |position: usize| {
                let numbers: Vec<_> = data
                    .iter()
                    .filter_map(|&it| (self.number)(it, position))
                    .collect();
                (self.number)(line, position).map(|own| is_a_statistic(own, numbers))
            };
            let verdicts: Vec<_> = (0..self.width).filter_map(agrees).collect();
            let is_one = !verdicts.contains(&false);
            findings.insert(
                line,
                if is_one {
                    Finding::Total
                } else {
                    Finding::OnlyByName
                },
            );
        }
        let totals: Vec<_> = findings
            .iter()
            .filter(|it| *it.1 == Finding::Total)
            .map(|it| *it.0)
            .collect();
        if let [first, .., last] | [first @ last] = totals[..]
            && first > 1
            && last - first < totals.len()
        {
            for line in last + 1..self.count {
                findings.entry(line).or_insert(Finding::BelowTheTotal);
            }
        }
    }

    /// Lines that are the sums of those just below them. Small numbers often are by chance, so one
    /// counts only if that is unlikely, or if another follows on its members.
    fn parents(&self, known: &BTreeMap<usize, Finding>) -> Vec<usize> {
        let firsts: Vec<_> = (0..self.count)
            .map(|line| (self.number)(line, 0).unwrap_or(0.0))
            .collect();
        let none_skipped = vec![false; self.count];
        let members_of = |line: usize| {
            let (own, mut sum) = (firsts[line], 0.0);
            let is_reached = |&other: &usize| {
                sum += firsts[other];
                sum >= own || is_near(own, sum)
            };
            let end = 1 + (line + 1..self.count).take(MAX_MEMBERS).find(is_reached)?;
            let is_possible = end > line + 2
                && own > 0.0
                && is_near(own, sum)
                && known.range(line..end).all(|it| *it.1 != Finding::Total);
            let likeness = is_possible.then(|| self.compare(line, line + 1..end, &none_skipped))?;
            (likeness.sums == likeness.numbers && (self.name)(line).is_some())
                .then_some((line, end))
        };
        let blocks: BTreeMap<_, _> = (0..self.count).filter_map(members_of).collect();
        let chance = |line: usize, end: usize| {
            let sums = (0..self.width).filter_map(|it| (self.number)(line, it));
            let members = (end - line - 1) as f64;
            sums.map(|sum| (members * (1.0 / sum.abs()).max(0.004)).min(1.0))
                .product::<f64>()
        };
        let mut parents = Vec::new();
        for (&line, &end) in &blocks {
            let next = blocks
                .get_key_value(&end)
                .map(|(&next, &last)| (next, chance(next, last)));
            let is_whole_sheet = line == 0 && blocks.get(&end) == Some(&self.count);
            if is_whole_sheet
                || chance(line, end) * next.map_or(1.0, |it| it.1) * (self.count as f64) < UNLIKELY
            {
                parents.extend([line].into_iter().chain(next.map(|it| it.0)));
            }
        }
        parents
    }

    /// Those that stand below their members, or have a name.
    fn totals(&self) -> Vec<(usize, Finding)> {
        let is_named: Vec<bool> = (0..self.count)
            .map(|line| (self.name)(line).is_some_and(|it| it.is_empty() || names_a_total(it)))
            .collect();
        let mut is_total = vec![false; self.count];
        let is_a_statistic = |line: usize| (self.name)(line).is_some_and(names_a_statistic);
        let foot = (0..self.count)
            .rev()
            .take_while(|&it| is_named[it] || is_a_statistic(it))
            .last();
        let mut block_starts = vec![0];
        let mut block_sum = 0.0;
        let mut work = 0;
        let mut findings = Vec::new();
        for line in 0..self.count {
            if foot.is_some_and(|foot| line >= foot) && is_a_statistic(line) {
                is_total[line] = true;
                continue;
            }
            let block = block_starts[block_starts.len() - 1]..line;
            let first = (self.number)(line, 0).unwrap_or(0.0);
            let below = || {
                line + 1
                    ..(line + 1..self.count)
                        .find(|&it| is_named[it])
                        .unwrap_or(self.count)
            };
            let mut compare = |range: Range<usize>, skipped: &[bool]| {
                work += range.len() * self.width;
                if work > MAX_WORK {
                    Likeness::default()
                } else {
                    self.compare(line, range, skipped)
                }
            };
            let finding = if is_named[line] {
                let starts = block_starts.iter().rev().take(MAX_BLOCKS).chain(&[0]);
                let agrees = starts
                    .clone()
                    .any(|&start| compare(start..line, &is_total).bears_out_a_name())
                    || [below(), line + 1..self.count]
                        .into_iter()
                        .any(|range| compare(range, &is_named).bears_out_a_name());
                if agrees {
                    Some(Finding::Total)
                } else {
                    Some(Finding::OnlyByName).filter(|_| (self.name)(line) != Some(""))
                }
            } else {
                let range = match line {
                    0 => Some(1..self.count),
                    _ if line + 1 == self.count => Some(0..line),
                    _ => Some(block).filter(|it| {
                        self.width > 1 && it.len() > 1 && first != 0.0 && is_near(first, block_sum)
                    }),
                };
                range
                    .filter(|range| compare(range.clone(), &is_total).is_beyond_chance())
                    .map(|_| Finding::OnlyByNumbers)
            };
            is_total[line] = finding == Some(Finding::Total);
            block_sum += first;
            if matches!(finding, Some(Finding::Total | Finding::OnlyByNumbers)) {
                block_starts.push(line + 1);
                block_sum = 0.0;
            }
            findings.extend(finding.map(|finding| (line, finding)));
        }
        findings
    }

    fn compare(&self, line: usize, range: Range<usize>, skipped: &[bool]) -> Likeness {
        let others = || range.clone().filter(|&other| !skipped[other]);
        let mut likeness = Likeness {
            lines: others().count(),
            ..Likeness::default()
        };
        for position in 0..self.width {
            let Some(own) = (self.number)(line, position).filter(|&own| own != 0.0) else {
                continue;
            };
            let numbers: Vec<f64> = others()
                .filter_map(|other| (self.number)(other, position))
                .collect();
            let sum: f64 = numbers.iter().sum();
            likeness.numbers += 1;
            if is_near(own, sum) {
                likeness.sums += 1;
            } else if !numbers.is_empty() && numbers.iter().all(|&it| it == own) {
                likeness.repeats += 1;
            } else if is_rounded(own, sum / numbers.len() as f64) {
                likeness.means += 1;
            }
        }
        likeness
    }
}

/// Whether a number is the least, the largest, the median, the count or the deviation of others.
fn is_a_statistic(own: f64, mut numbers: Vec<f64>) -> bool {
    numbers.sort_by(f64::total_cmp);
    let [least, .., most] = numbers[..] else {
        return false;
    };
    let (count, middle) = (numbers.len() as f64, numbers.len() / 2);
    let median = numbers[middle].midpoint(numbers[numbers.len() - 1 - middle]);
    let mean = numbers.iter().sum::<f64>() / count;
    let squares: f64 = numbers.iter().map(|it| (it - mean).powi(2)).sum();
    let deviations = [count, count - 1.0].map(|it| (squares / it).sqrt());
    let mut statistics = [least, most, median, count].into_iter().chain(deviations);
    least < most && statistics.any(|it| is_rounded(own, it))
}

/// A sheet shows its numbers rounded, and their total as if they were not.
fn is_near(total: f64, sum: f64) -> bool {
    (total - sum).abs() <= 0.002 * sum.abs()
}

fn is_rounded(shown: f64, mean: f64) -> bool {
    is_near(shown, mean)
        || [1.0, 10.0, 100.0]
            .iter()
            .any(|unit| (mean * unit).round() / unit == shown)
}

/// `noun` is "row" or "column", and `offset` gives where a line stands in the source.
pub fn find_and_warn(
    lines: &Lines,
    noun: &str,
    source: &Source,
    offset: impl Fn(usize) -> usize,
    context: &Context,
) -> Vec<(usize, Finding)> {
    let findings = lines.findings();
    for (kind, verdict) in [
        (
            Finding::Total,
            format!("passed over as a total or statistic of other {noun}s"),
        ),
        (
            Finding::OnlyByName,
            format!("named like a total, but no sum of other {noun}s, and so read as data"),
        ),
        (
            Finding::OnlyByNumbers,
            format!(
                "a sum or average of other {noun}s, but read as data; if it is a total, call it Total"
            ),
        ),
        (
            Finding::BelowTheTotal,
            "below the total, but read as data".to_owned(),
        ),
    ] {
        let found = || {
            findings
                .iter()
                .filter(|(_, finding)| *finding == kind)
                .map(|&(line, _)| line)
        };
        let Some(first) = found().next() else {
            continue;
        };
        let name = |line| {
            (lines.name)(line)
                .filter(|it| !it.is_empty())
                .map_or(format!("{noun} {}", line + 1), quoted)
        };
        let message = format!(
            "{}: {}: {verdict}",
            source.place(offset(first)),
            listed(found().map(name))
        );
        context.warn_once(&message, || message.clone());
    }
    findings
}
