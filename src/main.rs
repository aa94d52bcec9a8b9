//! The `restructure` command.

use restructure::command::{Allocator, run};

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

fn main() {
    run(std::env::args_os())
}
