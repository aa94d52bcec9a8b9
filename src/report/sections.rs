//! The lists that describe a solution, whatever the medium: its changes, loads and elements.

use rustc_hash::FxHashMap;

use super::balance::Balance;
use super::layout::Grid;
use super::loads::loads;
use super::openings::Openings;
use super::{copies, penalties};
use crate::instance::wording::{Quantity, which_is_better};
use crate::instance::{Action, Change, Instance, Proximity};
use crate::model::text::counted;
use crate::model::{Decimal, Figure, Name, Solution};
use crate::problems::{Gauge, Style};
use crate::restructure::rollout::Sequence;

/// What is used of one capacity or slot, today and in a solution.
pub struct Use<'a> {
    /// None for the one capacity of the whole.
    pub slot: Option<&'a str>,
    /// Of the resource.
    pub quantity: Quantity<'a>,
    pub before: Decimal,
    pub after: Decimal,
    pub capacity: Option<Decimal>,
}

type Gauges<'a> = (Option<&'a str>, Vec<Gauge<'a>>);

/// One list for each resource. Slots with no capacity that are never used are left out.
pub fn uses<'a>(instance: &'a Instance, solution: &Solution) -> Vec<Vec<Use<'a>>> {
    let size = match instance.problem.capacities() {
        None => Quantity::plain("items", None),
        Some(_)
            if instance.captions.size.is_none() && instance.elements().placements().is_none() =>
        {
            Quantity::size(instance).named("capacity")
        }
        Some(_) => Quantity::size(instance),
    };
    let of_resource = |((resource, before), (_, after)): (Gauges<'a>, Gauges)| {
        let pair = |(before, after): (Gauge<'a>, Gauge)| Use {
            slot: before.slot,
            quantity: size.part(resource),
            before: before.used,
            after: after.used,
            capacity: before.capacity,
        };
        let is_telling =
            |it: &Use| it.capacity.is_some() || it.before.max(it.after) > Decimal::ZERO;
        before
            .into_iter()
            .zip(after)
            .map(pair)
            .filter(is_telling)
            .collect()
    };
    instance
        .gauges(&instance.current)
        .into_iter()
        .zip(instance.gauges(solution))
        .map(of_resource)
        .collect()
}

/// Grids under their headings: the changes, and the slots' loads. Moves are in the order of
/// `sequence` where that matters, and else the forced ones stand apart.
pub fn grids(
    instance: &Instance,
    solution: &Solution,
    sequence: Option<&Sequence>,
) -> Vec<(&'static str, Grid)> {
    if instance.elements().style() == Style::Order {
        // The pairs that change may be millions. From nothing, the order itself says it all.
        if instance.current.is_empty() && instance.vanished.is_empty() {
            return Vec::new();
        }
        if instance.current_violations().is_empty() {
            let ranks = Some(ranks(instance, solution)).filter(|grid| !grid.rows.is_empty());
            return Vec::from_iter(ranks.map(|grid| ("Changes of rank", grid)));
        }
    }
    let changes = instance.changes(solution);
    let in_order = sequence.filter(|it| it.has_several_waves());
    let mut grids = match (instance.elements().style(), in_order) {
        _ if instance.copies().is_some() => {
            Vec::from_iter(copies::grid(instance, &[&changes], false).map(|it| ("Changes", it)))
        }
        (Style::Placements(..), Some(sequence)) => {
            let waves = (0..changes.len()).filter_map(|change| sequence.wave(change));
            vec![(
                "Moves, each wave after the one before",
                by_wave(instance, &sequence.changes, waves),
            )]
        }
        (Style::Placements(..), None) => {
            let (forced, chosen) =
                changes.split_at(changes.partition_point(|change| change.action == Action::Forced));
            let heading = if forced.is_empty() {
                "Moves"
            } else {
                "Chosen moves"
            };
            vec![
                ("Forced moves", moves(instance, forced)),
                (heading, moves(instance, chosen)),
            ]
        }
        _ => vec![("Changes", steps(instance, &changes))],
    };
    match (Balance::of(instance, solution), instance.elements().style()) {
        (Some(balance), _) => grids.insert(0, (balance.heading(), balance.grid())),
        (None, Style::Placements(_, slot)) => grids.push((
            "Loads",
            loads(
                instance,
                solution,
                instance.captions.slot.as_deref().unwrap_or(slot),
            ),
        )),
        (None, _) => {}
    }
    if let Some(openings) = Openings::of(instance, solution) {
        grids.insert(0, ("Slots that open or close", openings.grid(instance)));
    }
    grids.extend(penalties::grids(instance, solution));
    grids.retain(|(_, grid)| !grid.rows.is_empty());
    grids
}

/// The changes, with the wave of each in the first column.
pub fn by_wave(
    instance: &Instance,
    changes: &[Change],
    waves: impl Iterator<Item = usize>,
) -> Grid {
    let mut grid = match instance.elements().style() {
        Style::Placements(..) => moves(instance, changes),
        _ => steps(instance, changes),
    };
    grid.header.insert(0, "wave".to_owned());
    grid.word_columns += 1;
    let has_forced = changes.iter().any(|change| change.action == Action::Forced);
    grid.header.extend(has_forced.then(|| "forced".to_owned()));
    for ((row, change), wave) in grid.rows.iter_mut().zip(changes).zip(waves) {
        row.insert(0, wave.to_string());
        row.extend(has_forced.then(|| {
            if change.action == Action::Forced {
                "yes"
            } else {
                ""
            }
            .to_owned()
        }));
    }
    grid
}

/// A heading, and the solution's elements.
pub fn listing(instance: &Instance, solution: &Solution) -> (String, Vec<String>) {
    let style = instance.elements().style();
    let names = instance.listing(solution);
    let order = if style == Style::Order {
        ", best first"
    } else {
        ""
    };
    let size = counted(names.len(), instance.item_noun()) + order;
    (
        format!("Solution ({size})"),
        names.iter().map(|&it| instance.label(it)).collect(),
    )
}

/// A row of `words` for each change, then its figures. Values that are all zero are left out.
fn with_figures(
    instance: &Instance,
    changes: &[Change],
    header: &[&str],
    words: impl Fn(&Change) -> Vec<String>,
) -> Grid {
    let mut grid = Grid::new(header.iter().copied(), header.len());
    let has_values = changes.iter().any(|change| {
        change
            .value
            .numbers()
            .iter()
            .any(|&value| value != Decimal::ZERO)
    });
    let value = Quantity::value(instance);
    let cost = Quantity::cost(instance);
    if let Some(first) = changes.first() {
        grid.header.extend(
            value
                .headings(&first.value)
                .into_iter()
                .filter(|_| has_values)
                .chain(cost.headings(&first.cost)),
        );
    }
    for change in changes {
        let values = value
            .signed_cells(&change.value)
            .into_iter()
            .filter(|_| has_values);
        grid.rows.push(
            words(change)
                .into_iter()
                .chain(values)
                .chain(cost.cells(&change.cost))
                .collect(),
        );
    }
    grid
}

fn steps(instance: &Instance, changes: &[Change]) -> Grid {
    let noun = instance
        .captions
        .item
        .as_deref()
        .unwrap_or(instance.elements().style().noun());
    let text = |name: Option<Name>| name.map(|name| instance.label(name)).unwrap_or_default();
    if changes.iter().any(|change| change.group.is_some()) {
        let words = |it: &Change| {
            vec![
                it.group.unwrap_or_default().to_owned(),
                text(it.deleted),
                text(it.added),
            ]
        };
        return with_figures(instance, changes, &["group", "delete", "add"], words);
    }
    with_figures(instance, changes, &["change", noun], |change| {
        let verb = if change.deleted.is_some() {
            "delete"
        } else {
            "add"
        };
        let object = if change.action == Action::Implied {
            " vertex"
        } else {
            ""
        };
        vec![
            format!("{verb}{object}"),
            text(change.deleted.or(change.added)),
        ]
    })
}

fn moves(instance: &Instance, changes: &[Change]) -> Grid {
    let item_noun = instance.item_noun();
    with_figures(
        instance,
        changes,
        &[&format!("{item_noun}: from → to")],
        |change| {
            let [from, to] = change
                .slots()
                .map(|slot| slot.map_or("(none)".to_owned(), |it| instance.slot_label(it)));
            vec![format!(
                "{}: {from} → {to}",
                instance.item_label(change.group.unwrap_or_default())
            )]
        },
    )
}

fn ranks(instance: &Instance, solution: &Solution) -> Grid {
    let before: FxHashMap<_, _> = instance
        .listing(&instance.current)
        .into_iter()
        .zip(1_usize..)
        .collect();
    let moved = instance
        .listing(solution)
        .into_iter()
        .zip(1..)
        .filter(|(item, rank)| before[item] != *rank);
    let rows = moved
        .map(|(item, rank)| {
            vec![
                instance.label(item),
                before[&item].to_string(),
                rank.to_string(),
            ]
        })
        .collect();
    Grid {
        rows,
        ..Grid::new(["item", "from", "to"], 1)
    }
}

/// Solutions side by side. The first is today's, which costs nothing.
pub fn comparison(
    instance: &Instance,
    columns: &[(String, &Solution)],
    goal: Option<(&Solution, Proximity)>,
) -> Grid {
    let mut grid = Grid::new(
        [String::new()]
            .into_iter()
            .chain(columns.iter().map(|(name, _)| name.clone())),
        1,
    );
    let mut rows =
        |quantity: Quantity, remark: &str, figure: &dyn Fn(usize, &Solution) -> Figure| {
            let figures: Vec<_> = columns
                .iter()
                .enumerate()
                .map(|(at, (_, solution))| figure(at, solution))
                .collect();
            for (part, heading) in quantity.headings(&figures[0]).into_iter().enumerate() {
                let cells = figures
                    .iter()
                    .map(|figure| quantity.cells(figure).swap_remove(part));
                grid.rows
                    .push([heading + remark].into_iter().chain(cells).collect());
            }
        };
    let value = Quantity::value(instance);
    let better = format!(", {}", which_is_better(instance.sense()));
    let is_plain = matches!(instance.value(&instance.current), Figure::Plain(_));
    if is_plain {
        rows(value, &better, &|_, solution| instance.value(solution));
    }
    // The grid of the bands has each resource.
    if instance.objectives.is_some() && !(is_plain && instance.bands().is_some()) {
        rows(
            value,
            if is_plain { "" } else { &better },
            &|_, solution| {
                instance
                    .values(solution)
                    .unwrap_or_else(|| instance.value(solution))
            },
        );
    }
    let nothing = Figure::new(&instance.cost_names, std::iter::repeat(Decimal::ZERO));
    rows(Quantity::cost(instance), "", &|column, solution| {
        if column == 0 {
            nothing.clone()
        } else {
            instance.cost(solution)
        }
    });
    if let Some((goal, kind)) = goal {
        rows(
            Quantity::value(instance).proximity(kind),
            " (proximity)",
            &|_, solution| instance.proximity(solution, goal, kind),
        );
    }
    // Slots have a list of their own.
    if instance.elements().placements().is_none() {
        for (
            at,
            Use {
                quantity, capacity, ..
            },
        ) in uses(instance, &instance.current)
            .into_iter()
            .flatten()
            .enumerate()
        {
            let used = |solution: &Solution| {
                uses(instance, solution)
                    .into_iter()
                    .flatten()
                    .nth(at)
                    .map(|it| it.after)
            };
            let limit = capacity
                .map(|it| format!(" (of {})", quantity.number(it)))
                .unwrap_or_default();
            rows(quantity, &format!(" used{limit}"), &|_, it| {
                Figure::Plain(used(it).unwrap_or_default())
            });
        }
    }
    grid
}
