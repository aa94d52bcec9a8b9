//! Tests of the binary, as its users run it.

mod against_milp;
mod assignment;
mod bad_input;
mod batch;
mod brute_force;
mod check;
mod criteria;
mod docs;
mod frontier;
mod html;
mod import;
mod knapsack;
mod mutations;
mod paper;
mod run;
mod sheets;
mod solve;
mod stopping;
mod table;
mod tools;
mod trees;
