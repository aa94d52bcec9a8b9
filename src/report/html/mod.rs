//! One self-contained page: no scripts, no network, and nothing told by colour alone.
//!
//! All users' text enters through `escape`.

mod bars;
mod chart;
mod map;
mod network;
mod placement;
mod svg;
mod territories;

use super::layout::Grid;
use super::rollout::RolloutRun;
use super::{Curve, Headline, Pareto, Report, Run, sections};
use crate::instance::Instance;
use crate::model::Solution;
use crate::model::text::printable;
use crate::restructure::rollout::Sequence;

/// Longer lists are folded after this many entries.
const OPEN_ROWS: usize = 30;
const OPEN_ENTRIES: usize = 200;

/// Safe in the text and the quoted attributes of HTML and XML.
pub fn escape(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in printable(text).chars() {
        match character {
            '&' => safe += "&amp;",
            '<' => safe += "&lt;",
            '>' => safe += "&gt;",
            '"' => safe += "&quot;",
            '\'' => safe += "&#39;",
            '\u{fffe}' | '\u{ffff}' => safe.push(char::REPLACEMENT_CHARACTER),
            _ => safe.push(character),
        }
    }
    safe
}

/// What a page says of its instance.
pub struct Cover<'a> {
    pub title: Option<&'a str>,
    pub kind: &'a str,
    pub warnings: &'a [String],
}

impl<'a> Cover<'a> {
    pub fn of(instance: &'a Instance) -> Self {
        Self {
            title: instance.title.as_deref(),
            kind: instance.kind,
            warnings: &instance.warnings,
        }
    }
}

pub fn solve(run: &Run) -> String {
    let instance = run.instance;
    let solution = run.outcome.verdict.solution();
    let body = table(&run.comparison())
        + &solution
            .map(|solution| plan(instance, solution, run.sequence, &run.addenda.html()))
            .unwrap_or_default();
    let cover = Cover {
        warnings: &run.warnings(),
        ..Cover::of(instance)
    };
    page(&cover, run.headline(), &run.remarks(), &body)
}

/// `plan` gives the part of the page for the solution of a point.
pub fn frontier(cover: &Cover, curve: &Curve, plan: impl Fn(usize) -> String) -> String {
    let mut body = String::new();
    if curve.points.len() > 1 {
        body += &format!(
            "<h2>What each budget buys</h2>\n{}",
            chart::trade_off(curve)
        );
    }
    if let Some(last) = curve.points.len().checked_sub(1) {
        let sample = curve.grid(16);
        body += &table(&sample);
        if sample.rows.len() <= last {
            body += &fold(
                &format!("All {} points", last + 1),
                &rows(&curve.grid(usize::MAX), 0..last + 1),
            );
        }
    }
    if let Some((at, heading)) = curve.featured() {
        body += &format!("<h2 class=\"part\">{}</h2>\n", escape(&heading));
        body += &plan(at);
    }
    page(cover, curve.headline(), &curve.remarks(), &body)
}

pub fn rollout(run: &RolloutRun) -> String {
    let instance = run.instance;
    let mut body = String::new();
    if let Some(balance) = run.balance() {
        body += &format!("<h2>{}</h2>\n{}", balance.heading(), table(&balance.grid()));
    }
    if let Some(plan) = run.plan().filter(|_| !run.waves().is_empty()) {
        body += &format!(
            "<h2>What each wave reaches</h2>\n{}",
            chart::waves(instance, run.waves())
        );
        body += &table(&run.overview());
        body += &format!("<h2>The changes</h2>\n{}", table(&run.changes()));
        body += &pictures(instance, plan);
    }
    page(&Cover::of(instance), run.headline(), &run.remarks(), &body)
}

pub fn pareto(pareto: &Pareto) -> String {
    let body = if pareto.set.points.is_empty() {
        String::new()
    } else {
        chart::scatter(pareto) + &table(&pareto.grid())
    };
    page(&Cover::of(pareto.instance), pareto.headline(), &[], &body)
}

pub fn page(
    &Cover {
        title,
        kind,
        warnings,
    }: &Cover,
    Headline {
        words, sentence, ..
    }: Headline,
    remarks: &[String],
    body: &str,
) -> String {
    let title = escape(title.unwrap_or("Restructuring plan"));
    let paragraphs = |texts: &[String]| {
        texts
            .iter()
            .map(|text| format!("<p>{}</p>\n", escape(text)))
            .collect::<String>()
    };
    let remarks = paragraphs(remarks);
    let warnings = match warnings {
        [] => String::new(),
        _ => format!(
            "<section class=\"warnings\">\n<p><strong>Check before you rely on this:</strong></p>\n{}</section>\n",
            paragraphs(warnings)
        ),
    };
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{}</style>
</head>
<body>
<h1>{title}</h1>
<section class="verdict">
<p><strong>{words}:</strong> {}</p>
{remarks}</section>
{warnings}{body}<footer>The cost is that of making the changes. The goal is the solution one would choose if change were free.
Figures are rounded. Problem: {}. Solved by restructure {}.</footer>
</body>
</html>
"#,
        include_str!("page.css"),
        escape(&sentence),
        kind,
        env!("CARGO_PKG_VERSION"),
    )
}

fn pictures(instance: &Instance, solution: &Solution) -> String {
    let drawing = network::picture(instance, solution)
        .or_else(|| map::picture(instance, solution))
        .or_else(|| territories::picture(instance, solution));
    drawing.unwrap_or_default() + &bars::picture(instance, solution)
}

/// The picture, the changes, what is said of them, and the elements of a solution.
pub fn plan(
    instance: &Instance,
    solution: &Solution,
    sequence: Option<&Sequence>,
    addenda: &str,
) -> String {
    let html = pictures(instance, solution)
        + &sections(&sections::grids(instance, solution, sequence))
        + addenda;
    let (heading, entries) = sections::listing(instance, solution);
    let list = format!(
        "<ul>{}</ul>\n",
        entries
            .iter()
            .map(|entry| format!("<li>{}</li>", escape(entry)))
            .collect::<String>()
    );
    html + &format!("<h2>{heading}</h2>\n")
        + &if entries.len() > OPEN_ENTRIES {
            fold("Show all", &list)
        } else {
            list
        }
}

/// Grids under their headings.
pub fn sections(sections: &[(impl AsRef<str>, Grid)]) -> String {
    let section = |(heading, grid): &(_, Grid)| {
        format!(
            "<h2>{}</h2>\n{}",
            escape(AsRef::as_ref(heading)),
            table(grid)
        )
    };
    sections.iter().map(section).collect()
}

pub fn table(grid: &Grid) -> String {
    match grid.rows.len() {
        count if count <= OPEN_ROWS + 5 => rows(grid, 0..count),
        count => {
            rows(grid, 0..OPEN_ROWS)
                + &fold(
                    &format!("{} more", count - OPEN_ROWS),
                    &rows(grid, OPEN_ROWS..count),
                )
        }
    }
}

fn rows(grid: &Grid, range: std::ops::Range<usize>) -> String {
    let row = |cells: &[String], tag: &str| {
        let class = |column| {
            if column < grid.word_columns {
                " class=\"word\""
            } else {
                ""
            }
        };
        let cells: String = cells
            .iter()
            .enumerate()
            .map(|(at, cell)| format!("<{tag}{}>{}</{tag}>", class(at), escape(cell)))
            .collect();
        format!("<tr>{cells}</tr>\n")
    };
    let body: String = grid.rows[range]
        .iter()
        .map(|cells| row(cells, "td"))
        .collect();
    format!(
        "<div class=\"wide\"><table>\n<thead>{}</thead>\n<tbody>\n{body}</tbody>\n</table></div>\n",
        row(&grid.header, "th")
    )
}

fn fold(summary: &str, content: &str) -> String {
    format!("<details><summary>{summary}</summary>\n{content}</details>\n")
}
