//! The traits that make a problem, and the parts that several problems are built from.

mod elements;
pub mod fields;
pub mod graph;
pub mod places;
pub mod prices;
mod problem;
mod resources;
mod row_elements;
mod sizing;
pub mod tree;
pub mod weighted_graph;
pub mod weights;

pub use elements::{Elements, Style};
pub use problem::{Explained, Kind, Modelled, Problem, Tolerance, Widen};
pub use resources::{Capacities, Gauge, Overall, PerResource, THE_WEIGHT};
pub use row_elements::RowElements;
pub use sizing::{Sizes, Sizing};
