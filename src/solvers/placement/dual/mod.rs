//! A bound and a plan from prices, for placements whose value is a sum over their pairs.
//!
//! With a price on each room and each budget, every item simply takes its best slot. Any prices give
//! a bound, and the best ones give that of the linear program. Where items are many and small, the
//! slots that they then take are nearly a solution, and nearly optimal. Rules that are no rooms are
//! left out, which keeps the bound valid.
//!
//! The prices are sought on a shortlist of each item's slots. Only `survey` goes through all pairs,
//! and only its bound counts.

mod ascent;
mod guide;
mod relaxation;
mod shortlist;
mod sites;
mod survey;

pub use guide::Guide;

use self::ascent::{Ascent, Effort};
use self::guide::LIKELY_SLOTS;
use self::relaxation::{Multipliers, Open, Relaxation};
use self::shortlist::Shortlist;
use self::survey::survey;
use super::anneal::polish;
use super::model::Model;
use super::state::State;
use crate::model::{Pins, Solution};
use crate::solvers::search::Incumbent;

/// Each but the last is followed by an ascent.
const MOST_SURVEYS: usize = 6;
/// Where slots have charges, there is no plan until they are chosen. So the prices get only this share of the time.
const SHARE_BEFORE_SITES: f64 = 0.3;
/// The shortlist will do once the bound on all pairs is within this share of the bound on it.
const CLOSE: f64 = 3e-4;

pub fn bound_and_round(model: &Model, incumbent: &mut Incumbent) {
    let Some(relaxation) = Relaxation::new(model) else {
        return;
    };
    let Some((shortlist, ascent)) = find_prices(&relaxation, incumbent) else {
        return;
    };
    if model.has_pair_values() {
        model
            .guide
            .get_or_init(|| Guide::new(&relaxation, &shortlist, &ascent.best));
    }
    let choices = match model.charges_slots() {
        true => sites::best(&relaxation, &shortlist, &ascent, incumbent),
        false => vec![(relaxation.all_open(), ascent.best)],
    };
    for (open, multipliers) in choices {
        if let Some(plan) = rounded(&relaxation, &shortlist, &open, multipliers, incumbent) {
            polish(model, &plan, incumbent);
        }
    }
}

/// Raises the bound on the way. None if the search is over by then.
fn find_prices(relaxation: &Relaxation, incumbent: &mut Incumbent) -> Option<(Shortlist, Ascent)> {
    let stop = &incumbent
        .control
        .stop
        .after_share_of_rest(if relaxation.model.charges_slots() {
            SHARE_BEFORE_SITES
        } else {
            1.0
        });
    let (mut multipliers, mut last) = (relaxation.no_prices(), None::<Ascent>);
    for surveys in 1.. {
        let (bound, shortlist) = survey(relaxation, &multipliers, incumbent.control)?;
        incumbent.raise_bound(bound);
        narrow(relaxation, &shortlist, &multipliers, bound, incumbent);
        if incumbent.is_finished() {
            return None;
        }
        let is_close = |it: &Ascent| it.value - bound as f64 <= 2.0 + CLOSE * it.value.abs();
        if let Some(ascent) =
            last.take_if(|it| is_close(it) || surveys == MOST_SURVEYS || stop.is_due())
        {
            return Some((shortlist, ascent));
        }
        let effort = if surveys == 1 {
            Effort::FIRST
        } else {
            Effort::FURTHER
        };
        let open = (!relaxation.model.charges_slots()).then(|| relaxation.all_open());
        let ascent = Ascent::run(
            relaxation,
            &shortlist,
            open.as_ref(),
            multipliers,
            effort,
            incumbent.cutoff() as f64 + 1.0,
            stop,
        );
        multipliers = ascent.best.clone();
        // The next survey may take seconds, and a run that it cuts short should have a good plan.
        if let Some(open) =
            open.filter(|_| surveys == 1 && relaxation.model.placements.is_implicit())
        {
            let plan = rounded(
                relaxation,
                &shortlist,
                &open,
                multipliers.clone(),
                incumbent,
            );
            incumbent.offer_any(plan.filter(|it| State::new(relaxation.model, it).is_admitted()));
        }
        last = Some(ascent);
    }
    None
}

/// A pair whose reduced cost exceeds its item's least by more than the gap is in no solution as good
/// as the best. That is all that lets a tie be proven where the pairs are too many for a model.
fn narrow(
    relaxation: &Relaxation,
    shortlist: &Shortlist,
    multipliers: &[f64],
    bound: i64,
    incumbent: &mut Incumbent,
) -> Option<()> {
    let model = relaxation.model;
    (model.placements.is_implicit() && !model.charges_slots()).then_some(())?;
    // The bound was rounded up by less than 1, and lowered by more than the error of these costs.
    let gap = incumbent.tie_level()?.saturating_sub(bound) as f64 + 2.0;
    let cost = |entry| shortlist.reduced_cost(relaxation, multipliers, entry);
    let mut possible = Vec::new();
    for (item, entries) in model.homes.indices().zip(shortlist.by_item()) {
        let (least, before) = (entries.clone().map(cost).reduce(f64::min)?, possible.len());
        possible.extend(
            entries
                .filter(|&it| cost(it) <= least + gap)
                .filter_map(|it| model.pair(item, shortlist.slot(it))),
        );
        // Otherwise a slot that is not on the list may be as good.
        (possible.len() - before < survey::LEAST_KEPT[0]).then_some(())?;
    }
    (shortlist.by_item().count() == model.homes.len()).then(|| {
        incumbent.narrow(Pins::between(
            Solution::default(),
            possible.into_iter().collect(),
        ))
    })
}

/// The plan that the prices lead to, once they are high enough for all limits to hold. It may still break some.
fn rounded(
    relaxation: &Relaxation,
    shortlist: &Shortlist,
    open: &Open,
    multipliers: Multipliers,
    incumbent: &Incumbent,
) -> Option<Solution> {
    (!incumbent.is_finished()).then_some(())?;
    let (model, shortlist) = (
        relaxation.model,
        shortlist.among(relaxation, open, &multipliers, LIKELY_SLOTS)?,
    );
    let slots = ascent::until_all_hold(
        relaxation,
        &shortlist,
        open,
        multipliers,
        &incumbent.control.stop,
    );
    Some(
        model.placements.solution(
            slots
                .iter_enumerated()
                .filter_map(|(item, &slot)| model.pair(item, slot)),
        ),
    )
}
