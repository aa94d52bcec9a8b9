//! The settings of one cooling. No style suits every instance, so the two workers of a round differ,
//! and the rounds take turns. Heats and penalties are in typical changes of the objective.

use super::super::model::Model;

#[derive(Clone, Copy)]
pub struct Style {
    /// The first temperature, and how many times colder it gets before the quench.
    pub heat: f64,
    pub cooling: f64,
    /// Where change is free, what a move away from home counts, in temperatures. Heat alone scatters
    /// small items, which then take the room that large ones need.
    pub move_price: f64,
    /// The first penalty of a room and of a rule, as multiples of one that deters most moves.
    pub room: f64,
    pub rule: f64,
    /// A room's penalty can fall to this share of its first, this much slower than it rises.
    pub least_room: f64,
    pub room_fall: f64,
    /// The share of a budget's penalty that counts within it too. Near 1, only the best bargains stay.
    pub within_budget: f64,
}

/// Keeps near what is feasible, and cools far enough to settle the last digits of the objective.
const FIRM: Style = Style {
    heat: 0.03,
    cooling: 300.0,
    move_price: 4.0,
    room: 1.0,
    rule: 2.0,
    least_room: 0.1,
    room_fall: 0.03,
    within_budget: 0.5,
};
/// Crosses much infeasible ground, and spends its time where the large items settle.
const LOOSE: Style = Style {
    heat: 0.15,
    cooling: 15.0,
    move_price: 0.0,
    room: 0.05,
    rule: 0.3,
    least_room: 0.3,
    room_fall: 0.04,
    ..FIRM
};
/// For a first solution. Penalties that only rose would freeze a tight cluster before it had one.
const SEEKING: Style = Style {
    heat: 0.1,
    cooling: 5.0,
    move_price: 0.0,
    rule: 0.3,
    least_room: 1.0,
    room_fall: 3.0,
    ..FIRM
};
/// For a state that is nearly a solution, and should stay as it is.
pub const MENDING: Style = Style { heat: 0.1, ..FIRM };

pub const POLISHING: Style = FIRM.cooled(0.0005, 5.0);
const CHOOSY: Style = Style {
    within_budget: 0.97,
    ..FIRM
};
const BUDGETED: Style = Style { rule: 0.5, ..FIRM };
const LOOSE_BUT_THRIFTY: Style = Style {
    move_price: FIRM.move_price,
    ..LOOSE
};

impl Style {
    const fn cooled(mut self, heat: f64, cooling: f64) -> Self {
        (self.heat, self.cooling) = (heat, cooling);
        self
    }

    pub fn of(model: &Model, round: u32, worker: usize, is_long: bool, has_solution: bool) -> Self {
        let has_budget = model.sums.iter().any(|sum| sum.max.is_some());
        let may_roam = is_long && !has_budget && model.lanes.room_count > 0;

        let is_priced = has_budget && !model.has_plateaus();
        match (worker, round % 2) {
            (0, 1) | (1, _) if !has_solution => SEEKING,
            // On a plateau, only the price of a move keeps the items from wandering off.
            (1, _) if model.has_plateaus() => LOOSE_BUT_THRIFTY,
            // The hotter one melts what the rules hold fast, such as which tenant has a slot.
            (0, _) if is_priced && !model.rules.is_empty() => BUDGETED.cooled(0.6, 150.0),
            (0, _) if is_priced => CHOOSY.cooled(0.02, FIRM.cooling),
            (1, _) if has_budget => BUDGETED.cooled(0.08, 100.0),
            (1, _) => LOOSE,
            _ if may_roam && !model.has_plateaus() => LOOSE.cooled(0.2, 30.0),
            (_, 0) => FIRM,
            _ => FIRM.cooled(0.3, FIRM.cooling),
        }
    }
}
