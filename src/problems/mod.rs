//! What each problem is: its rows, its rules, its elements and its model.
//!
//! Nothing here knows of goals, budgets or solvers. `common` holds what several problems share.

pub mod assignment;
pub mod bin_packing;
pub mod clique;
pub mod clustering;
pub mod coloring;
pub mod common;
pub mod custom;
pub mod knapsack;
pub mod load_balance;
pub mod multiple_choice;
pub mod placement;
pub mod ranking;
pub mod spanning_tree;
pub mod steiner_tree;
pub mod vertex_cover;

pub use common::{Elements, Gauge, Kind, Problem, Style};

/// Every problem, under the name that instances give as `problem`.
pub const KINDS: &[Kind] = &[
    knapsack::KIND,
    multiple_choice::KIND,
    assignment::KIND,
    spanning_tree::KIND,
    steiner_tree::KIND,
    bin_packing::KIND,
    load_balance::KIND,
    coloring::KIND,
    vertex_cover::KIND,
    clique::KIND,
    clustering::KIND,
    ranking::KIND,
    custom::KIND,
];
