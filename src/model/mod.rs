//! The vocabulary that every other module shares: exact numbers, ids, solutions and linear forms.

mod decimal;
mod form;
mod names;
mod pins;
mod scale;
mod solution;
pub mod text;

pub use decimal::{Decimal, NumberFault};
pub use form::{Form, Limit, Objective, Sense};
pub use names::{Name, Names, OwnedName};
pub use pins::{Pin, Pins};
pub use scale::Scale;
pub use solution::{Element, Solution};
