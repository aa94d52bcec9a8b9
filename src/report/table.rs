//! The result of `solve` for a person: verdict, figures, changes, solution.

use super::layout::Page;
use super::{Report, Run, sections};

pub fn render(run: &Run, all: bool) -> String {
    let instance = run.instance;
    let verdict = &run.outcome.verdict;
    let mut page = Page::new(all);
    page.opening(instance.title.as_deref(), run.headline(), &run.remarks());
    page.blank_line();
    page.grid(&run.comparison());

    if let Some(solution) = verdict.solution() {
        page.sections(&sections::grids(instance, solution, run.sequence));
        let (heading, entries) = sections::listing(instance, solution);
        if all || (entries.len() <= Page::MAX_ENTRIES && !page.is_long()) {
            page.heading(&heading);
            page.list(entries.into_iter());
        } else {
            page.blank_line();
            page.paragraph(&format!(
                "{heading}: --all shows it, and --csv --whole gives it as a sheet."
            ));
        }
    }
    run.addenda.write(&mut page);
    if let Some(stats) = run.stats {
        stats.write(&mut page);
    }
    page.closing(run.headline());
    page.finish()
}
