//! The result of `solve` for a person: verdict, figures, changes, solution.

use super::layout::{BAD, GOOD, Page, UNSURE};
use super::{Run, sections};
use crate::restructure::Verdict;

pub fn render(run: &Run, all: bool) -> String {
    let (instance, verdict) = (run.instance, &run.outcome.verdict);
    let changes = verdict.solution().map(|solution| instance.changes(solution)).unwrap_or_default();
    let mut page = Page::new(all);
    if let Some(title) = &instance.title {
        page.heading(title);
    }
    let style = match verdict {
        Verdict::Optimal(_) => GOOD,
        Verdict::Feasible(_) | Verdict::Unknown => UNSURE,
        Verdict::Infeasible { .. } => BAD,
    };
    let (word, sentence) = run.verdict(&changes);
    page.verdict(word, style, &sentence);
    run.remarks().iter().for_each(|remark| page.paragraph(remark));
    page.blank_line();
    page.grid(&run.comparison());

    if let Some(solution) = verdict.solution() {
        for (heading, grid) in sections::grids(instance, solution, &changes) {
            page.heading(heading);
            page.grid(&grid);
        }
        let (heading, entries) = sections::listing(instance, solution);
        page.heading(&heading);
        page.list(entries.into_iter());
    }
    if let Some(stats) = run.stats {
        page.blank_line();
        page.paragraph(&format!("Read in {:.3} s, solved in {:.3} s.", stats.read_seconds, stats.solve_seconds));
    }
    page.finish()
}
