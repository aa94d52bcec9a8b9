//! The command line: the only part that prints or handles signals. It asks its questions through the
//! library's public functions.

mod batch;
mod check;
mod cluster_flags;
mod example;
mod explain;
mod export;
mod files;
mod flags;
mod frontier;
mod import;
mod init;
mod memory;
mod output;
mod progress;
mod rollout;
mod signals;
mod solve;

pub use memory::Allocator;

use std::ffi::OsString;
use std::time::Instant;

use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;

use crate::{Error, Status, instance, linear};

const LICENCES: &str = concat!(
    include_str!("../../LICENSE"),
    "\n",
    include_str!("../../THIRD-PARTY-NOTICES.txt")
);
const EXIT_CODES: &str = "Exit status: 0 a solution; 1 `check` or `batch` found a difference; 2 bad input or usage; \
    3 infeasible; 4 stopped with no solution.";

/// Finds the best solution that a limited budget of change can reach from today's
#[derive(Parser)]
#[command(name = "restructure", version, after_help = EXIT_CODES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Print an instance for a workbook or a CSV file, with its columns guessed
    Init(init::Arguments),
    /// Print the best solution within the budget, and what to delete and add to get there
    #[command(after_help = EXIT_CODES)]
    Solve(solve::Arguments),
    /// Say why the plan is as it is: what deciding something the other way would lose, and what more
    /// of each limit would buy
    #[command(after_help = EXIT_CODES)]
    Explain(explain::Arguments),
    /// Split the changes into waves that can safely be carried out, one after another
    #[command(after_help = EXIT_CODES)]
    Rollout(rollout::Arguments),
    /// Show what each extra unit of change buys: every efficient pair of cost and proximity
    Frontier(frontier::Arguments),
    /// Validate an instance, or score a plan and name each rule that it breaks
    Check(check::Arguments),
    /// Solve many files in parallel, and compare each with its `expect`
    Batch(batch::Arguments),
    /// Turn a cluster's listing, or a benchmark file, into an instance
    Import(import::Arguments),
    /// Print the budgeted model for another solver
    Export(export::Arguments),
    /// Print a commented instance to start from
    Example(example::Arguments),
    /// Print the JSON Schema of instances, for an editor
    Schema,
    /// Print the licences of this program and of all that is linked into it
    #[command(alias = "licences")]
    Licenses,
    /// Print completions for a shell
    Completions { shell: Shell },
}

/// The exit codes are a promise to scripts.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Exit {
    Success = 0,
    Difference = 1,
    BadInput = 2,
    Infeasible = 3,
    NoSolution = 4,
    /// As for any Rust program that panics.
    Failure = 101,
}

impl Exit {
    fn of(status: Status) -> Self {
        match status {
            Status::Optimal | Status::Feasible => Self::Success,
            Status::Infeasible => Self::Infeasible,
            Status::Unknown => Self::NoSolution,
        }
    }
}

/// Runs a command line, which starts with the name of the program, and ends the process.
pub fn run(words: impl IntoIterator<Item = OsString>) -> ! {
    let started = Instant::now();
    memory::cover_highs();
    let result = match Cli::parse_from(words).command {
        Command::Solve(arguments)
            if arguments.emit.and_then(solve::Emit::cluster_tool).is_some() =>
        {
            rollout::run(&arguments.into(), started)
        }
        Command::Solve(arguments) => solve::run(&arguments, started),
        Command::Explain(arguments) => explain::run(&arguments, started),
        Command::Init(arguments) => init::run(&arguments),
        Command::Rollout(arguments) => rollout::run(&arguments, started),
        Command::Frontier(arguments) => frontier::run(&arguments, started),
        Command::Check(arguments) => check::run(&arguments, started),
        Command::Batch(arguments) => batch::run(&arguments),
        Command::Import(arguments) => import::run(&arguments),
        Command::Export(arguments) => export::run(&arguments, started),
        Command::Example(arguments) => example::run(&arguments),
        Command::Schema => output::data(&format!("{:#}\n", instance::schema(linear::FIELDS)))
            .map(|()| Exit::Success),
        Command::Licenses => output::data(LICENCES).map(|()| Exit::Success),
        Command::Completions { shell } => output::data(&completions(shell)).map(|()| Exit::Success),
    };
    let exit = result.unwrap_or_else(|error| {
        output::error(&error);
        match error.downcast_ref() {
            Some(Error::Internal(_)) => Exit::Failure,
            _ => Exit::BadInput,
        }
    });
    // Output is flushed by now. An abandoned HiGHS thread may still run, so no destructor must.
    signal_hook::low_level::exit(exit as i32)
}

fn completions(shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "restructure", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}
