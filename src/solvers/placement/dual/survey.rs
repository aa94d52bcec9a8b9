//! One pass over all pairs: the bound that some prices give, and each item's best slots under them.

use std::ops::Range;

use index_vec::{IndexVec, index_vec};

use super::super::lanes::Lane;
use super::relaxation::Relaxation;
use super::shortlist::Shortlist;
use crate::model::{Item, Slot};
use crate::solvers::search::{Control, Stop, side_by_side};

/// An item keeps so many slots at least, and more while all lists together stay under a size.
/// Where slots may close, an item's best ones may all be closed, so it keeps more.
pub const LEAST_KEPT: [usize; 2] = [8, 32];
const SMALL_SHORTLIST: [usize; 2] = [50_000, 500_000];
const ITEMS_BETWEEN_STOP_CHECKS: usize = 256;

/// What some of the items add.
struct Part {
    bound: f64,
    /// Of the terms of the bound.
    size: f64,
    /// Of the terms of each item's largest reduced cost, added up.
    size_of_costs: f64,
    /// What each slot would gain from the items that it undercuts.
    gains: IndexVec<Slot, f64>,
    shortlist: Shortlist,
}

/// No solution is below the bound. None if the time is up.
pub fn survey(
    relaxation: &Relaxation,
    multipliers: &[f64],
    control: &Control,
) -> Option<(i64, Shortlist)> {
    let items = relaxation.model.homes.len();
    let of_half = |range: Range<usize>| part(relaxation, multipliers, range, &control.stop);
    // It always has two halves, so that its result does not depend on the cores.
    let (first, second) = match control.threads > 1 && relaxation.model.placements.is_implicit() {
        true => side_by_side(|| of_half(0..items / 2), || of_half(items / 2..items)),
        false => (of_half(0..items / 2), of_half(items / 2..items)),
    };
    let (first, second) = first.zip(second)?;
    let (base, size) = relaxation.base(multipliers);
    let (mut bound, mut size) = (
        base + first.bound + second.bound,
        size + first.size + second.size,
    );
    for slot in first.gains.indices() {
        let if_open =
            relaxation.of_open_slot(multipliers, slot) + first.gains[slot] + second.gains[slot];
        bound += if relaxation.may_close(slot) {
            if_open.min(0.0)
        } else {
            if_open
        };
        size += relaxation.size_of_slot(multipliers, slot) - first.gains[slot] - second.gains[slot];
    }
    // A sum's rounding error is at most its number of terms times their size. With prices on the
    // items, each item's reduced cost counts in every slot, and otherwise only in its best.
    let terms_of_a_cost = (relaxation.model.sums.len() * 2 + relaxation.rooms + 8) as f64;
    let terms = (items + relaxation.slot_count()) as f64 + terms_of_a_cost;
    let uses = if multipliers.len() > relaxation.limit_count() {
        relaxation.slot_count()
    } else {
        1
    };
    let of_costs = (first.size_of_costs + second.size_of_costs) * terms_of_a_cost * uses as f64;
    let bound = bound - (size * terms + of_costs) * f64::EPSILON;
    Some((
        if bound.is_nan() {
            i64::MIN
        } else {
            bound.ceil() as i64
        },
        first.shortlist.followed_by(second.shortlist),
    ))
}

/// Its bound is infinite if an item has no slot.
fn part(
    relaxation: &Relaxation,
    multipliers: &[f64],
    items: Range<usize>,
    stop: &Stop,
) -> Option<Part> {
    let model = relaxation.model;
    let has_charges = usize::from(model.charges_slots());
    let kept = LEAST_KEPT[has_charges].max(SMALL_SHORTLIST[has_charges] / model.homes.len());
    let of_items = &multipliers[relaxation.limit_count()..];
    let highest_rent = highest_rent(relaxation, multipliers);

    let mut part = Part {
        bound: 0.0,
        size: 0.0,
        size_of_costs: 0.0,
        gains: index_vec![0.0; relaxation.slot_count()],
        shortlist: Shortlist::new(relaxation),
    };
    let (mut figures, mut options) = (vec![0.0; 1 + relaxation.budgets.len()], Vec::new());
    let mut largest = figures.clone();
    for item in items.map(Item::new) {
        if item.index() % ITEMS_BETWEEN_STOP_CHECKS == 0 && stop.is_due() {
            return None;
        }
        options.clear();
        largest.fill(0.0);
        for slot in model.slots_of(item).chain([model.nowhere]) {
            let fits = |&row: &u32| slot == model.nowhere || model.lanes.fits_alone(row, slot);
            let Some(row) = model
                .row(item, slot)
                .filter(|row| model.allows(item, slot) && fits(row))
            else {
                continue;
            };
            relaxation.figures(item, slot, &mut figures);
            for (largest, figure) in largest.iter_mut().zip(&figures) {
                *largest = figure.abs().max(*largest);
            }
            options.push((
                relaxation.reduced_cost(multipliers, &figures, row, slot),
                slot,
            ));
        }
        let Some(least) = options.iter().map(|it| it.0).reduce(f64::min) else {
            return Some(Part {
                bound: f64::INFINITY,
                ..part
            });
        };
        let price = of_items.get(item.index()).copied().unwrap_or(least);
        let of_budgets = largest[1..]
            .iter()
            .zip(multipliers)
            .map(|(figure, multiplier)| figure * multiplier);
        part.bound += price;
        part.size += price.abs();
        part.size_of_costs += largest[0] + of_budgets.sum::<f64>() + highest_rent + price.abs();
        for &(cost, slot) in options.iter().filter(|it| it.0 < price) {
            part.gains[slot] += cost - price;
        }
        part.shortlist.push(
            relaxation,
            item,
            best_of(&mut options, kept, item, relaxation),
        );
    }
    Some(part)
}

/// No item pays more for its room in any slot.
fn highest_rent(relaxation: &Relaxation, multipliers: &[f64]) -> f64 {
    let of_rooms = &multipliers[relaxation.budgets.len()..relaxation.limit_count()];
    let of_room = |(room, lane): (usize, &Lane)| {
        lane.sizes.largest() as f64
            * of_rooms
                .iter()
                .skip(room)
                .step_by(relaxation.rooms)
                .copied()
                .fold(0.0, f64::max)
    };
    relaxation
        .model
        .lanes
        .rooms()
        .iter()
        .enumerate()
        .map(of_room)
        .sum()
}

/// The cheapest, and beside them the item's home and nowhere. Among equals, each item prefers others.
fn best_of<'o>(
    options: &'o mut [(f64, Slot)],
    kept: usize,
    item: Item,
    relaxation: &Relaxation,
) -> impl Iterator<Item = Slot> + use<'o> {
    let count = relaxation.slot_count();
    let turn =
        |slot: Slot| (slot.index() + count - item.index().wrapping_mul(7919) % count) % count;
    if options.len() > kept {
        options.select_nth_unstable_by(kept, |a, b| {
            a.0.total_cmp(&b.0).then_with(|| turn(a.1).cmp(&turn(b.1)))
        });
    }
    let fallbacks = [relaxation.model.homes[item], relaxation.model.nowhere];
    options
        .iter()
        .enumerate()
        .filter(move |(rank, it)| *rank < kept || fallbacks.contains(&it.1))
        .map(|(_, it)| it.1)
}
