//! The project's own commands, run as `cargo xtask COMMAND`. Each has a module.

mod bench;
mod ci;
mod conformance;

use clap::Parser;

/// Checks and measures Slackwatt.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Command {
    /// Check each result of the paper through the crates' public functions
    Conformance(conformance::Args),
    /// Time the solvers on generated graphs, alone or against Clarabel, HiGHS and LEMON
    Bench(Box<bench::Args>),
    /// Run the checks that every change must pass
    Ci(ci::Args),
}

fn main() -> anyhow::Result<()> {
    match Command::parse() {
        Command::Conformance(args) => conformance::run(&args),
        Command::Bench(args) => bench::run(&args),
        Command::Ci(args) => ci::run(&args),
    }
}
