//! The vocabulary that every other module shares: exact numbers, ids, solutions and linear forms.

mod decimal;
mod figure;
mod form;
mod names;
mod peak;
mod pins;
mod scale;
mod solution;
pub mod text;

pub use decimal::{Decimal, NumberFault};
pub use figure::Figure;
pub use form::{Form, Implicit, Limit, Objective, Rule, Sense, Terms};
pub use names::{Name, Names, OwnedName};
pub use peak::Peak;
pub use pins::{Pin, Pins};
pub use scale::Scale;
pub use solution::{Element, Solution};
