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
};
/// For a first solution. Penalties that only rose would freeze a tight cluster before it had one.
const SEEKING: Style = Style {
    heat: 0.1,
    cooling: 5.0,
    move_price: 0.0,
    room: 1.0,
    rule: 0.3,
    least_room: 1.0,
    room_fall: 3.0,
};
/// For a state that is nearly a solution, and should stay as it is.
pub const MENDING: Style = Style { heat: 0.1, ..FIRM };

impl Style {
    pub fn of(model: &Model, round: u32, worker: usize, is_long: bool, has_solution: bool) -> Self {
        let has_budget = model.sums.iter().any(|sum| sum.max.is_some());
        let may_roam = is_long && !has_budget && model.lanes.room_count > 0;
        let firm = |heat, move_price| Self {
            heat,
            move_price,
            ..FIRM
        };
        match (worker, round % 2) {
            (0, 1) | (1, _) if !has_solution => SEEKING,
            // On a plateau, only the price of a move keeps the items from wandering off.
            (0, 0) if model.has_plateaus() => FIRM,
            (0, _) if model.has_plateaus() => firm(0.3, FIRM.move_price),
            _ if model.has_plateaus() => Self {
                move_price: FIRM.move_price,
                ..LOOSE
            },
            (0, _) if may_roam => Self {
                heat: 0.2,
                cooling: 30.0,
                ..LOOSE
            },
            (0, 0) => FIRM,
            (0, _) => firm(0.3, 2.0),
            (_, 0) if has_budget => firm(0.1, 0.0),
            _ if has_budget => firm(0.005, 0.0),
            _ => LOOSE,
        }
    }
}
