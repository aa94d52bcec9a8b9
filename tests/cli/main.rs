//! Tests of the binary, as its users run it.

mod against_milp;
mod assignment;
mod bad_input;
mod batch;
mod brute_force;
mod check;
mod frontier;
mod html;
mod import;
mod knapsack;
mod paper;
mod run;
mod solve;
mod stopping;
mod table;
mod trees;
