//! How problems are solved.
//!
//! `search` has the one question that solvers answer. `portfolio` puts it to a problem's tuned
//! solver and then to the general ones. Each problem's solver stands under the problem's name, and
//! is built from the `engines`, which know no problem.

mod assignment;
mod bin_packing;
mod clique;
mod clustering;
mod coloring;
mod custom;
mod engines;
mod knapsack;
mod load_balance;
mod moves;
mod packing;
mod placement;
mod portfolio;
mod ranking;
mod search;
mod solver;
#[cfg(test)]
mod testing;
mod tree;
mod vertex_cover;

#[cfg(test)]
pub use engines::highs::optimum_of_file;
pub use portfolio::{answer, obstacle, preferred};
pub use search::{
    Answer, Control, Incumbent, Method, Progress, Quantity, Question, Stop, side_by_side,
};
