//! The result of `solve` for a person: verdict, figures, changes, solution.

use super::Run;
use super::layout::{BAD, GOOD, Grid, Page, UNSURE};
use crate::instance::Change;
use crate::model::text::counted;
use crate::model::{Decimal, Name};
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

    if !changes.is_empty() {
        page.heading("Changes");
        page.grid(&change_grid(&changes, instance.problem.noun()));
    }
    if let Some(solution) = verdict.solution() {
        let names = instance.names(solution);
        page.heading(&format!("Solution ({})", counted(names.len(), instance.problem.noun())));
        page.list(names.iter().map(Name::to_string));
    }
    if let Some(stats) = run.stats {
        page.blank_line();
        page.paragraph(&format!("Read in {:.3} s, solved in {:.3} s.", stats.read_seconds, stats.solve_seconds));
    }
    page.finish()
}

fn change_grid(changes: &[Change], noun: &str) -> Grid {
    let has_groups = changes.iter().any(|change| change.group.is_some());
    let mut grid = match has_groups {
        true => Grid::new(["group", "delete", "add", "value", "cost"], 3),
        false => Grid::new(["change", noun, "value", "cost"], 2),
    };
    let text = |name: Option<Name>| name.map(|name| name.to_string()).unwrap_or_default();
    for &Change { group, deleted, added, value, cost } in changes {
        let mut row = match (has_groups, deleted) {
            (true, _) => vec![group.unwrap_or_default().to_owned(), text(deleted), text(added)],
            (false, Some(_)) => vec!["delete".to_owned(), text(deleted)],
            (false, None) => vec!["add".to_owned(), text(added)],
        };
        row.extend([if value > Decimal::ZERO { format!("+{value}") } else { value.to_string() }, cost.to_string()]);
        grid.rows.push(row);
    }
    grid
}
