//! Items and slots on their map: each item in its slot's colour, and joined to it if it moves there.

use super::network::fitted;
use super::svg::{Spot, Svg};
use crate::instance::Instance;
use crate::model::{Item, Slot, Solution};

/// As many as `page.css` has.
const HUES: usize = 10;
/// With more, no item shows its name when the pointer rests on it; and with more still, some are left out.
const MAX_NAMED_ITEMS: usize = 500;
const MAX_ITEMS: usize = 30_000;
const MAX_LABELLED_SLOTS: usize = 50;

pub fn picture(instance: &Instance, solution: &Solution) -> Option<String> {
    let placements = instance.elements().placements()?;
    let items = placements
        .geography
        .items
        .as_ref()
        .filter(|it| it.len() > 0)?;
    let (spots, height) = fitted(&items.on_a_map(placements.geography.slots.as_ref()));
    let (item_spots, slot_spots) = spots.split_at(items.len());
    let [before, after] = [&instance.current, solution].map(|it| placements.homes(it));
    let [was_used, is_used] = [&before, &after].map(|slots| {
        let mut is_used = vec![false; placements.slots.len()];
        slots
            .iter()
            .flatten()
            .for_each(|slot| is_used[slot.index()] = true);
        is_used
    });
    let hues = hues(slot_spots, &is_used);
    let hue = |slot: Option<Slot>| {
        slot.map_or("nohue".to_owned(), |it| format!("hue{}", hues[it.index()]))
    };
    let has_moved = |item: Item| before[item] != after[item];
    let radius = (90.0 / (items.len() as f64).sqrt()).clamp(0.6, 4.0);

    let slots = || placements.slots.indices().zip(slot_spots);
    let fate = |slot: Slot| {
        [["idle", "opens"], ["closes", "stays"]][usize::from(was_used[slot.index()])]
            [usize::from(is_used[slot.index()])]
    };
    let side = if slots().count() <= MAX_LABELLED_SLOTS {
        10.0
    } else {
        5.0
    };

    let mut drawing = Svg::default();
    for (_, &spot) in slots().filter(|it| fate(it.0) == "idle") {
        mark_slot(&mut drawing, "idle", "", spot, side);
    }
    let shown: Vec<_> = after
        .indices()
        .step_by(items.len().div_ceil(MAX_ITEMS))
        .collect();
    let moved = || shown.iter().copied().filter(|&it| has_moved(it));
    if moved().count() <= MAX_NAMED_ITEMS {
        drawing.path(
            "way",
            moved().filter_map(|it| {
                Some([item_spots[it.index()], *slot_spots.get(after[it]?.index())?])
            }),
        );
    }
    // Those that move lie on top.
    for item in shown
        .iter()
        .copied()
        .filter(|&it| !has_moved(it))
        .chain(moved())
    {
        let slot = |slot: Option<Slot>| {
            slot.map_or("(none)".to_owned(), |it| {
                instance.slot_label(placements.slots.get(it))
            })
        };
        let (class, size, way) = match has_moved(item) {
            true => (
                hue(after[item]) + " moved",
                1.3 * radius,
                format!("{} → {}", slot(before[item]), slot(after[item])),
            ),
            false => (hue(after[item]), radius, slot(after[item])),
        };
        let is_named = items.len() <= MAX_NAMED_ITEMS || has_moved(item) && radius > 1.0;
        let title = if is_named {
            format!("{}: {way}", instance.item_label(placements.items.get(item)))
        } else {
            String::new()
        };
        drawing.circle(
            &class,
            item_spots[item.index()],
            (size * 10.0).round() / 10.0,
            &title,
        );
    }
    for (slot, &spot) in slots().filter(|it| fate(it.0) != "idle") {
        mark_slot(&mut drawing, fate(slot), &hue(Some(slot)), spot, side);
    }
    let names = slots()
        .filter(|it| fate(it.0) != "idle")
        .map(|(slot, &spot)| (placements.slots.get(slot), spot));
    if names.clone().count() <= MAX_LABELLED_SLOTS {
        label(&mut drawing, names);
    }

    let mut legend = vec![("item", "stays"), ("moved", "moves")];
    legend.extend(slots().next().map(|_| ("stays", "slot")));
    let changes = ["opens", "closes"]
        .into_iter()
        .filter(|&change| slots().any(|it| fate(it.0) == change));
    legend.extend(changes.map(|it| (it, it)));
    let mut svg = Svg::default();
    svg.legend(&legend, |svg, kind, [x, y]| match kind {
        "item" => svg.circle("nohue", [x + 22.0, y], 3.0, ""),
        "moved" => svg.circle("nohue moved", [x + 22.0, y], 4.0, ""),
        fate => mark_slot(svg, fate, "nohue", [x + 20.0, y], 10.0),
    });
    svg.group("map", &drawing);
    Some(svg.finish(height, "A map of the items and their slots"))
}

/// Each name stands below its slot, or else above it. One that would cover another is left out.
fn label<'a>(svg: &mut Svg, names: impl Iterator<Item = (&'a str, Spot)>) {
    /// Of the map's small text.
    const LETTER: Spot = [5.5, 10.0];
    let mut taken: Vec<(Spot, f64)> = Vec::new();
    for (name, [x, y]) in names {
        let reach = LETTER[0] * name.chars().count() as f64 / 2.0;
        let is_free = |spot: &Spot| {
            taken.iter().all(|(other, own)| {
                (spot[0] - other[0]).abs() > reach + own || (spot[1] - other[1]).abs() > LETTER[1]
            })
        };
        if let Some(spot) = [[x, y + 14.0], [x, y - 14.0]].into_iter().find(is_free) {
            svg.text("middle", spot, name);
            taken.push((spot, reach));
        }
    }
}

/// A square, with a ring around it if the slot opens and a cross through it if it closes.
fn mark_slot(svg: &mut Svg, fate: &str, hue: &str, [x, y]: Spot, side: f64) {
    let class = if matches!(fate, "opens" | "stays") {
        format!("{hue} site")
    } else {
        "unused".to_owned()
    };
    svg.rectangle(&class, [x - side / 2.0, y - side / 2.0], [side; 2]);
    let reach = 0.7 * side;
    match fate {
        "opens" => svg.circle("knee", [x, y], side, ""),
        "closes" => svg.path(
            "cross",
            [-reach, reach].map(|rise| [[x - reach, y - rise], [x + reach, y + rise]]),
        ),
        _ => {}
    }
}

/// Each slot in use takes the hue that the earlier ones have farthest from it, so that neighbours differ.
fn hues(spots: &[Spot], is_used: &[bool]) -> Vec<usize> {
    /// It compares each two slots.
    const MAX_SLOTS: usize = 5000;
    let mut hues: Vec<_> = (0..is_used.len()).map(|slot| slot % HUES).collect();
    for (slot, spot) in spots.iter().enumerate().take(MAX_SLOTS) {
        let mut nearest = [f64::MAX; HUES];
        for other in (0..slot).filter(|&it| is_used[it]) {
            let distance = (spot[0] - spots[other][0]).hypot(spot[1] - spots[other][1]);
            nearest[hues[other]] = distance.min(nearest[hues[other]]);
        }
        hues[slot] = (0..HUES)
            .rev()
            .max_by(|&a, &b| nearest[a].total_cmp(&nearest[b]))
            .unwrap_or(0);
    }
    hues
}
