//! The commands. To add one, write a [`Command`] and list it in [`Commands`].

mod built;
mod compare;
mod convert;
mod frontier;
mod map;
mod pipeline;
mod solve;
mod verify;

use anyhow::Result;
use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};

use super::answer::{Answer, Finished, Outputs};
use super::context::Context;

const EXAMPLES: &str = "\
Examples:
  slackwatt solve graph.json                      the least energy for the file's deadline
  slackwatt solve graph.json --slack 1.2          ... for 20% more time than full speed takes
  slackwatt solve graph.json --budget 500         the shortest deadline within an energy budget
  slackwatt solve graph.dot --processors 4 --slack 1.2
                                                  map and solve DOT, STG, DAX, WfFormat, TGFF or CSV
  slackwatt frontier graph.json --report f.html   what more time would save, with charts
  slackwatt compare graph.json                    the four speed models side by side
  slackwatt map graph.json | slackwatt solve -    search for a mapping of less energy first
  slackwatt verify graph.json schedule.json       check any program's schedule

Exit status: 0 done; 1 no schedule exists, or the schedule is invalid; 2 bad input or usage.";

/// Picks the speed of each task in a mapped task graph for the least energy, and proves how close to the least it is.
#[derive(Parser)]
#[command(name = "slackwatt", version, after_help = EXAMPLES, max_term_width = 120)]
struct Cli {
    #[command(subcommand)]
    command: Commands,

    /// Show no notes and no progress; warnings and errors stay
    #[arg(short, long, global = true, help_heading = "Messages")]
    quiet: bool,
}

#[derive(Subcommand)]
enum Commands {
    Solve(solve::Solve),
    Compare(compare::Compare),
    Frontier(frontier::Sweep),
    Map(map::Map),
    Verify(verify::Verify),
    Convert(convert::Convert),
    Pipeline(pipeline::Pipeline),
}

/// A command's flags, and what it does with them.
trait Command: Send {
    /// Checks all that the command is to write, before any work is done.
    fn outputs(&self) -> Result<Outputs>;

    /// Does the work. It writes nothing, and `outputs` only tells what the answer has to hold.
    fn run(&mut self, context: &Context, outputs: &Outputs) -> Result<Box<dyn Answer>>;
}

/// Every command that gives an answer, with its flags and help.
pub fn parser() -> clap::Command {
    Cli::command()
}

/// A command that is ready to run.
pub struct Invocation {
    command: Box<dyn Command>,
    /// The size asked of the thread pool. The caller runs the command in such a pool.
    pub threads: Option<usize>,
    /// Whether the user wants to hear of warnings alone. The caller's host sees to that.
    pub is_quiet: bool,
}

impl Invocation {
    /// The command that the [`parser`] has matched.
    pub fn new(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let Cli { command, quiet } = Cli::from_arg_matches(matches)?;
        let command: Box<dyn Command> = match command {
            Commands::Solve(command) => Box::new(command),
            Commands::Compare(command) => Box::new(command),
            Commands::Frontier(command) => Box::new(command),
            Commands::Map(command) => Box::new(command),
            Commands::Verify(command) => Box::new(command),
            Commands::Convert(command) => Box::new(command),
            Commands::Pipeline(command) => Box::new(command),
        };
        let threads = matches.subcommand().and_then(|(_, flags)| flags.try_get_one::<u16>("threads").ok()?);
        Ok(Invocation { command, threads: threads.map(|&threads| threads.into()), is_quiet: quiet })
    }

    /// Runs the command, and writes nothing yet.
    pub fn run(mut self, context: &Context) -> Result<Finished> {
        let outputs = self.command.outputs()?;
        outputs.warnings.iter().for_each(|warning| context.warn(warning));
        let answer = self.command.run(context, &outputs)?;
        Ok(Finished { answer, outputs })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_flags_are_consistent() {
        super::parser().debug_assert();
    }
}
