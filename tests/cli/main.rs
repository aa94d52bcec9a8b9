//! Tests of the binary, as its users run it.

mod against_milp;
mod assignment;
mod bad_input;
mod batch;
mod brute_force;
mod check;
mod criteria;
mod docs;
mod elasticsearch;
mod frontier;
mod html;
mod import;
mod import_losses;
mod init;
mod kafka;
mod knapsack;
mod large;
mod misreads;
mod mutations;
mod paper;
mod placing;
mod proofs;
mod released;
mod roadef;
mod rollout;
mod run;
mod sheets;
#[cfg(unix)]
mod signals;
mod solve;
mod stopping;
mod table;
mod tools;
mod trees;
mod wording;
mod workbooks;
