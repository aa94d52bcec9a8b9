//! The settings of one cooling. No style suits every instance, so the two workers of a round differ,
//! and the rounds take turns. Heats and penalties are in typical changes of the objective.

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
    /// `may_roam` says that the round is long, and that no budget holds the items near their homes.
    pub fn of(round: u32, worker: usize, has_solution: bool, may_roam: bool) -> Self {
        match (worker, round % 2) {
            (0, 1) | (1, _) if !has_solution => SEEKING,
            (0, _) if may_roam => Self {
                heat: 0.2,
                cooling: 30.0,
                ..LOOSE
            },
            (0, 0) => FIRM,
            (0, _) => Self {
                heat: 0.3,
                move_price: 2.0,
                ..FIRM
            },
            _ => LOOSE,
        }
    }
}
