//! The vocabulary that every other module shares: exact numbers, ids, solutions, forms and
//! programs.

mod buckets;
pub mod bytes;
mod decimal;
mod excess;
mod figure;
mod form;
mod formula;
mod implicit;
mod index;
mod lattice;
mod limit;
mod measure;
mod names;
mod objective;
mod pair_sum;
mod peak;
mod pins;
mod program;
mod role;
mod scale;
mod solution;
pub mod text;
mod union_find;

pub use buckets::Buckets;
pub use decimal::{Decimal, NumberFault};
pub use excess::Excess;
pub use figure::Figure;
pub use form::{Form, Terms};
pub use formula::{Formula, MAX_LISTED};
pub use implicit::{Implicit, Travel};
pub(crate) use index::index_type;
pub use index::{Element, Item, Slot, Vertex, each_in, indices};
pub use lattice::{Lattice, common_divisor};
pub use limit::{Limit, Rule};
pub use measure::{Measure, Measured, MostMoved, Summand, Tracker, pair_in_grid};
pub use names::{Ids, Name, Names, OwnedName};
pub use objective::{Objective, Sense};
pub use pair_sum::PairSum;
pub use peak::Peak;
pub use pins::{Pin, Pins};
pub use program::{Column, Program, Row, ones};
pub use role::Role;
pub use scale::Scale;
pub use solution::Solution;
pub use union_find::UnionFind;
