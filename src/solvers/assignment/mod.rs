//! Assignment: by min-cost flows where capacities are counts of items, and by knapsacks where items
//! have sizes.

mod bipartite;
mod flow;
mod knapsack;
mod network;
mod options;
mod penalties;
mod sized;

pub use sized::Knapsacks;

use self::bipartite::Bipartite;
use self::network::Network;
use self::options::{ItemCapacities, options, overflow};
use super::engines::lagrange::Root;
use super::engines::slots;
use super::general::MAX_MODEL_SIZE;
use super::placement::{Model, Setting};
use super::search::{Incumbent, Method, Stop};
use super::solver::Solver;
use crate::model::text::{counted, listed, quoted};
use crate::model::{Element, Pins, Program, Row};
use crate::problems::assignment::Assignment;
use crate::problems::common::{Modelled, Sizing};

impl Solver for Assignment {
    fn search(&self, incumbent: &mut Incumbent) -> bool {
        let is_plain = incumbent.question.is_plain() && self.has_only_listed_pairs();
        if is_plain {
            search(self, incumbent);
        }
        is_plain
    }

    fn setting(&self) -> Option<Setting<'_>> {
        Some(Setting {
            placements: &self.placements,
            capacities: self,
            places_all: self.places_all,
        })
    }

    fn lean_model(&self) -> Option<Program> {
        (self.placements.counts_slots() && self.model_size() <= MAX_MODEL_SIZE)
            .then(|| self.loads_model())
    }

    fn violated_rows(&self, values: &[f64]) -> Vec<Row> {
        self.placements.broken_links(values)
    }

    /// Whether a slot is in use.
    fn is_decisive(&self, variable: Element) -> bool {
        variable.index() >= self.placements.pair_count()
    }

    fn find_obstacle(&self, pins: &Pins) -> Option<String> {
        if self.placements.is_implicit() {
            return self
                .resources
                .each
                .iter()
                .find_map(|it| it.lack_of_room(&self.placements));
        }
        let mut resources = self.resources.each.iter();
        resources.find_map(|resource| obstacle(self, resource, pins))
    }
}

impl Assignment {
    /// The flows and the knapsacks list the pairs, and know nothing of slots in use.
    fn has_only_listed_pairs(&self) -> bool {
        !self.placements.is_implicit() && !self.placements.counts_slots()
    }
}

fn search(problem: &Assignment, incumbent: &mut Incumbent) {
    let pins = incumbent.question.pins;
    let mut barred = problem.placements.barred_in(&pins.required);
    if barred.next().is_some() {
        return incumbent.exhaust();
    }
    let options = options(problem, problem.resources.first(), pins);
    if options.first_without_any().is_some() || overflow(&options).is_some() {
        return incumbent.exhaust();
    }
    let capacities = ItemCapacities::of(&options);
    let graph = Bipartite::new(&options, capacities.most);
    if !capacities.are_exact {
        let model = problem
            .setting()
            .map(|it| Model::new(it, incumbent.question));
        return match flow::crowd(&graph, &incumbent.control.stop) {
            Some(_) => incumbent.exhaust(),
            None => slots::search(&options, Knapsacks::mending(model), u64::MAX, incumbent),
        };
    }
    let Some(root) = Root::relax(Network::new(graph), &options.labels.raw, incumbent) else {
        return;
    };
    if incumbent.control.method != Method::Heuristic {
        root.prove(incumbent);
    }
}

/// The pins require only pairs that are allowed.
fn obstacle(problem: &Assignment, resource: &Sizing, pins: &Pins) -> Option<String> {
    let placements = &problem.placements;
    let options = options(problem, resource, pins);
    if let Some(item) = options.first_without_any() {
        let item = quoted(placements.items.get(item));
        return Some(format!("no one slot can take item {item}"));
    }
    let graph = Bipartite::new(&options, ItemCapacities::of(&options).most);
    if let Some(flow::Crowd { items, slots }) = flow::crowd(&graph, &Stop::default()) {
        let room: u32 = slots.iter().map(|&slot| graph.capacities[slot]).sum();
        return Some(format!(
            "{} ({}) compete for {} ({}) with room for {room}",
            counted(items.len(), "item"),
            listed(items.iter().map(|&item| quoted(placements.items.get(item)))),
            counted(slots.len(), "slot"),
            listed(slots.iter().map(|&slot| quoted(placements.slots.get(slot)))),
        ));
    }
    let [needed, room] = overflow(&options)?.map(|units| resource.show(units));
    Some(format!(
        "the items need at least {needed}, and the slots hold {room}"
    ))
}
