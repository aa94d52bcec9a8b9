//! Finds the best solution that a limited budget of change can reach from today's.
//!
//! Read an [`Instance`], choose [`Options`], and call [`solve`], [`frontier`], [`rollout`],
//! [`check`] or [`explain`]. Each result serialises to the JSON that the command of that name prints, and displays
//! as its report.
//!
//! ```
//! use restructure::{Instance, Options, Status};
//! use serde_json::json;
//!
//! let instance = Instance::from_value(json!({
//!     "problem": "knapsack",
//!     "capacity": 10,
//!     "items": [
//!         { "id": "old", "value": 4, "weight": 6, "delete_cost": 1 },
//!         { "id": "good", "value": 7, "weight": 5, "add_cost": 2 },
//!         { "id": "best", "value": 9, "weight": 5, "add_cost": 8 },
//!     ],
//!     "current": ["old"],
//! }))?;
//! let plan = restructure::solve(&instance, &Options::new().budget(5))?;
//!
//! assert_eq!(plan.status(), Status::Optimal);
//! assert_eq!((plan.value(), plan.cost()), (Some(7.0), Some(3.0)));
//! assert_eq!(serde_json::to_value(&plan)?["added"], json!(["good"]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! These functions never print or exit, and every thread that they start has ended when they
//! return. Infeasibility is a [`Status`], and only bad input or a fault of this crate is an [`Error`].
#![warn(missing_docs)]

mod api;
mod cli;
mod formats;
mod input;
mod instance;
mod linear;
mod model;
mod problems;
mod report;
mod restructure;
mod solvers;

pub use api::{
    Cancel, Check, Error, Explanation, Frontier, Instance, Options, Output, Plan, Rollout,
    Solutions, Status, check, explain, frontier, rollout, solve,
};
pub use input::{Input, Sheet};
pub use solvers::Method;

/// For the `restructure` command alone, and no part of what this library promises.
#[doc(hidden)]
pub mod command {
    pub use crate::cli::{Allocator, run};
}
