//! The commands, one module each, and what they share.

mod compare;
mod convert;
mod effort;
mod exit;
mod extras;
mod figures;
mod frontier;
mod input;
mod instance_flags;
mod instance_output;
mod interrupt;
mod json;
mod memory;
mod number;
mod output;
mod pipeline;
mod solve;
mod source;
mod target;
mod terminal;
mod text;
mod verify;

use std::io::Write;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  slackwatt solve graph.json                      the least energy for the file's deadline
  slackwatt solve graph.json --slack 1.2          ... for 20% more time than full speed takes
  slackwatt solve graph.json --budget 500         the shortest deadline within an energy budget
  slackwatt solve graph.dot --processors 4 --slack 1.2
                                                  map and solve DOT, STG, DAX, WfFormat, TGFF or CSV
  slackwatt frontier graph.json --report f.html   what more time would save, with charts
  slackwatt compare graph.json                    the four speed models side by side
  slackwatt verify graph.json schedule.json       check any program's schedule

Exit status: 0 done; 1 no schedule exists, or the schedule is invalid; 2 bad input or usage.";

/// Picks the speed of each task in a mapped task graph for the least energy, and proves how close to the least it is.
#[derive(Parser)]
#[command(name = "slackwatt", version, after_help = EXAMPLES, max_term_width = 120)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Solve(solve::Solve),
    Compare(compare::Compare),
    Frontier(frontier::Sweep),
    Verify(verify::Verify),
    Convert(convert::Convert),
    Pipeline(pipeline::Pipeline),
    /// Print the script that completes commands and flags in a shell
    #[command(after_help = "Example:\n  source <(slackwatt completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// Runs the command that the process was given.
pub(crate) fn run() -> ExitCode {
    exit::catch_lack_of_memory();
    exit::conclude(match Cli::parse().command {
        Command::Solve(command) => command.run(),
        Command::Compare(command) => command.run(),
        Command::Frontier(command) => command.run(),
        Command::Verify(command) => command.run(),
        Command::Convert(command) => command.run(),
        Command::Pipeline(command) => command.run(),
        Command::Completions { shell } => completions(shell),
    })
}

fn completions(shell: clap_complete::Shell) -> Result<()> {
    // The generator panics where it cannot write, as on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "slackwatt", &mut script);
    target::Target::Stdout.write(|out| out.write_all(&script))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_flags_are_consistent() {
        Cli::command().debug_assert();
    }
}
