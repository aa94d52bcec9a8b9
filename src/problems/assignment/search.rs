//! Chooses the solver: flows where capacities are counts, knapsacks where items have sizes.

use super::network::Network;
use super::options::{options, seats};
use super::{Assignment, Knapsacks, chains};
use crate::model::Pins;
use crate::model::text::{counted, listed, quoted};
use crate::problems::Elements;
use crate::search::lagrange::Root;
use crate::search::slots::{self, Options, UNLIMITED};
use crate::search::{Incumbent, Method};

pub fn search(problem: &Assignment, incumbent: &mut Incumbent) {
    if problem.placements.barred_in(&incumbent.question.pins.required).next().is_some() {
        return incumbent.exhaust();
    }
    let options = options(problem, incumbent.question.pins);
    let (seats, seats_are_exact) = seats(&options);
    if options.first_without_any().is_some() || overflow(&options).is_some() {
        return incumbent.exhaust();
    }
    let network = Network::new(&options, seats);
    if !seats_are_exact {
        return match network.crowd(&incumbent.control.stop) {
            Some(_) => incumbent.exhaust(),
            None => slots::search(&options, Knapsacks::default(), &problem.objective.loss, u64::MAX, incumbent),
        };
    }
    let Some(root) = Root::relax(network, &options.labels, incumbent) else { return };
    if incumbent.control.method != Method::Heuristic {
        root.prove(incumbent);
    } else if let Some(best) = incumbent.best() {
        let picks = options.picks_of(best);
        chains::Search::new(&options, root.multipliers(), incumbent).improve(picks, incumbent);
    }
}

pub fn obstacle(problem: &Assignment, pins: &Pins) -> Option<String> {
    let placements = &problem.placements;
    if let Some(barred) = placements.barred_in(&pins.required).next() {
        return Some(format!("the pair {} is not allowed", placements.name(barred).quoted()));
    }
    let options = options(problem, pins);
    if let Some(item) = options.first_without_any() {
        return Some(format!("no one slot can take item {}", quoted(placements.items.get(item as u32))));
    }
    let (seats, _) = seats(&options);
    if let Some((items, slots)) = Network::new(&options, seats.clone()).crowd(&Default::default()) {
        let room: u32 = slots.iter().map(|&slot| seats[slot as usize]).sum();
        return Some(format!(
            "{} ({}) compete for {} ({}) with room for {room}",
            counted(items.len(), "item"),
            listed(items.iter().map(|&item| quoted(placements.items.get(item)))),
            counted(slots.len(), "slot"),
            listed(slots.iter().map(|&slot| quoted(placements.slots.get(slot)))),
        ));
    }
    let [needed, room] = overflow(&options)?.map(|units| problem.size_scale.decimal(units));
    Some(format!("the items need at least {needed}, and the slots hold {room}"))
}

/// The least total size and the total capacity, if the one is more than the other.
fn overflow(options: &Options) -> Option<[i64; 2]> {
    let least = |item| options.sizes[options.of_item(item)].iter().copied().min().unwrap_or(0);
    let needed = (0..options.item_count()).map(least).sum();
    let slots = &options.capacities[..options.capacities.len() - 1];
    let room = slots.iter().fold(0, |room, capacity| UNLIMITED.min(room + capacity));
    (needed > room).then_some([needed, room])
}
