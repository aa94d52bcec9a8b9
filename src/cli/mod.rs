//! The command line: the only part that prints or handles signals.

mod flags;
mod import;
mod output;
mod progress;
mod solve;

use std::time::Instant;

use clap::{Parser, Subcommand};

const EXIT_CODES: &str = "Exit status: 0 a solution; 2 bad input or usage; 3 infeasible; 4 stopped with no solution.";

/// Finds the best solution that a limited budget of change can reach from today's
#[derive(Parser)]
#[command(name = "restructure", version, after_help = EXIT_CODES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Print the best solution within the budget, and what to delete and add to get there
    #[command(after_help = EXIT_CODES)]
    Solve(solve::Arguments),
    /// Turn a benchmark file into an instance
    Import(import::Arguments),
}

/// The exit codes are a promise to scripts.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Exit {
    Success = 0,
    BadInput = 2,
    Infeasible = 3,
    NoSolution = 4,
}

pub fn run() -> ! {
    let started = Instant::now();
    let result = match Cli::parse().command {
        Command::Solve(arguments) => solve::run(&arguments, started),
        Command::Import(arguments) => import::run(&arguments),
    };
    let exit = result.unwrap_or_else(|error| {
        output::error(&error);
        Exit::BadInput
    });
    // Output is flushed by now. An abandoned HiGHS thread may still run, so no destructor must.
    signal_hook::low_level::exit(exit as i32)
}
