//! Changes and frontiers for a spreadsheet.

mod dialect;

pub use dialect::Dialect;

use rustc_hash::FxHashMap;

use super::curve::status;
use super::{Pareto, Run, Trace};
use crate::instance::{Action, Change, Instance};
use crate::model::{Figure, Name, Solution};
use crate::problems::Style;
use crate::restructure::rollout::Sequence;

/// One row for each change, with its wave if `has_waves`.
pub fn changes<'c>(
    instance: &Instance,
    changes: impl Iterator<Item = (&'c Change<'c>, Option<usize>)>,
    has_waves: bool,
    dialect: Dialect,
) -> String {
    let is_slotted = matches!(instance.elements().style(), Style::Placements(..));
    let subject = if is_slotted {
        ["item", "from", "to"]
    } else {
        ["group", "deleted", "added"]
    };
    let figures = [
        instance.value(&instance.current).headings("value"),
        instance.cost(&instance.current).headings("cost"),
    ];
    let header = ["change"]
        .into_iter()
        .chain(subject)
        .map(str::to_owned)
        .chain(figures.concat())
        .chain(["forced".to_owned()])
        .chain(has_waves.then(|| "wave".to_owned()))
        .collect();
    let row = |(change, wave): (&Change, Option<usize>)| {
        let verb = match (change.deleted, change.added) {
            (Some(_), Some(_)) if is_slotted => "move",
            (Some(_), Some(_)) => "swap",
            (Some(_), None) => "delete",
            (None, _) => "add",
        };
        let sides = match is_slotted {
            true => change
                .slots()
                .map(|slot| dialect.text(slot.unwrap_or_default())),
            false => [change.deleted, change.added].map(|name| dialect.joined(name.as_slice())),
        };
        let verb = if change.action == Action::Implied {
            format!("{verb} vertex")
        } else {
            verb.to_owned()
        };
        let forced = if change.action == Action::Forced {
            "yes"
        } else {
            "no"
        };
        let figures = [
            change.value.texts(),
            change.cost.texts(),
            vec![forced.to_owned()],
        ]
        .concat();
        [verb, dialect.text(change.group.unwrap_or_default())]
            .into_iter()
            .chain(sides)
            .chain(figures)
            .chain(has_waves.then(|| wave.map(|it| it.to_string()).unwrap_or_default()))
            .collect()
    };
    dialect.write(header, changes.map(row))
}

/// Only the header if there is no solution.
pub fn solve(run: &Run, dialect: Dialect) -> String {
    let at_once = (run.outcome.verdict.solution())
        .filter(|_| run.sequence.is_none())
        .map(|solution| Sequence::at_once(run.instance.changes(solution)));
    let rows = run
        .sequence
        .or(at_once.as_ref())
        .into_iter()
        .flat_map(|sequence| {
            sequence
                .changes
                .iter()
                .enumerate()
                .map(|(position, change)| (change, sequence.wave(position)))
        });
    changes(
        run.instance,
        rows,
        run.instance.elements().placements().is_some(),
        dialect,
    )
}

pub const FRONTIER_HEADER: [&str; 7] = [
    "cost",
    "value",
    "proximity",
    "gain_per_cost",
    "status",
    "deleted",
    "added",
];

pub fn frontier(
    Trace {
        instance,
        frontier,
        curve,
    }: &Trace,
    dialect: Dialect,
) -> String {
    let mut header = FRONTIER_HEADER.map(str::to_owned).to_vec();
    // `value` and `proximity` are those of the first objective by priority.
    // Each objective's value follows at the end.
    let by_name = |value: &Figure| matches!(value, Figure::Named(_));
    let value = instance.value(&instance.current);
    if by_name(&value) {
        header.extend(value.headings("value"));
    }
    let rows =
        curve
            .points
            .iter()
            .zip(&frontier.points)
            .enumerate()
            .map(|(at, (figures, point))| {
                let mut row = curve.csv_figures(at);
                row.push(dialect.joined(&instance.deleted(&point.solution)));
                row.push(dialect.joined(&instance.added(&point.solution)));
                if by_name(&figures.value) {
                    row.extend(figures.value.texts());
                }
                row
            });
    dialect.write(header, rows)
}

pub fn pareto(Pareto { instance, set, .. }: &Pareto, dialect: Dialect) -> String {
    let figures = [
        instance.value(&instance.current).headings("value"),
        instance.cost(&instance.current).headings("cost"),
    ];
    let header = figures
        .concat()
        .into_iter()
        .chain(["status", "deleted", "added"].map(str::to_owned))
        .collect();
    let rows = set.points.iter().map(|(solution, proven)| {
        let words = vec![
            status(*proven).to_owned(),
            dialect.joined(&instance.deleted(solution)),
            dialect.joined(&instance.added(solution)),
        ];
        [
            instance.value(solution).texts(),
            instance.cost(solution).texts(),
            words,
        ]
        .concat()
    });
    dialect.write(header, rows)
}

/// One row for each element of the solution. It can be read back as `--current`.
pub fn whole(instance: &Instance, solution: Option<&Solution>, dialect: Dialect) -> String {
    let today = instance.listing(&instance.current);
    let ranks: FxHashMap<Name, usize> = today.iter().copied().zip(1..).collect();
    let homes: FxHashMap<&str, &str> = today
        .iter()
        .filter_map(|name| match *name {
            Name::Pair(item, slot) => Some((item, slot)),
            Name::Id(_) => None,
        })
        .collect();
    let style = instance.elements().style();
    let header: &[&str] = match style {
        Style::Placements(..) => &["item", "slot", "slot_before", "changed"],
        Style::Edges => &["id", "from", "to", "changed"],
        Style::Order => &["id", "rank", "rank_before", "changed"],
        Style::Rows(_) => &["id", "changed"],
    };
    let row = |(name, rank): (Name, usize)| {
        let before = ranks
            .get(&name)
            .copied()
            .filter(|_| !instance.current.is_empty());
        let texts = |cells: [&str; 3]| cells.map(|cell| dialect.text(cell)).to_vec();
        let mut row = match (style, name) {
            (Style::Placements(..), Name::Pair(item, slot)) => {
                texts([item, slot, homes.get(item).unwrap_or(&"")])
            }
            (_, Name::Pair(from, to)) => texts(["", from, to]),
            (Style::Edges, Name::Id(id)) => texts([id, "", ""]),
            (Style::Order, Name::Id(id)) => vec![
                dialect.text(id),
                rank.to_string(),
                before.map(|it| it.to_string()).unwrap_or_default(),
            ],
            (_, Name::Id(id)) => vec![dialect.text(id)],
        };
        let is_changed = before.is_none_or(|before| style == Style::Order && before != rank);
        row.push(if is_changed { "yes" } else { "no" }.to_owned());
        row
    };
    let names = solution
        .map(|solution| instance.listing(solution))
        .unwrap_or_default();
    dialect.write(
        header.iter().map(|&name| name.to_owned()).collect(),
        names.into_iter().zip(1..).map(row),
    )
}
