//! Running a command as a process.

mod exit;
mod interrupt;
mod progress;
mod terminal;

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::{Result, bail};
use clap::{Arg, ArgMatches, value_parser};
use clap_complete::Shell;

use super::files::memory;
use super::files::target::Target;
use super::{Context, Host, Invocation, Kind, Listener, Meter};
use progress::ProgressLine;

const COMPLETIONS: &str = "completions";

/// Runs the command in `arguments`, which begin with the program's name, and returns the exit status.
///
/// It takes over Ctrl-C and the global thread pool, so a process calls it once, and then ends.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    exit::catch_lack_of_memory();
    match parser().try_get_matches_from(arguments) {
        Ok(matches) => exit::conclude(run(&matches)),
        // That may be the help.
        Err(error) => {
            _ = error.print();
            if error.use_stderr() { exit::BAD_INPUT } else { 0 }
        }
    }
}

fn parser() -> clap::Command {
    let completions = clap::Command::new(COMPLETIONS)
        .about("Print the script that completes commands and flags in a shell")
        .after_help("Example:\n  source <(slackwatt completions bash)")
        .arg(Arg::new("shell").value_name("SHELL").help("The shell").required(true).value_parser(value_parser!(Shell)));
    super::parser().subcommand(completions)
}

fn run(matches: &ArgMatches) -> Result<()> {
    if let Some(&shell) = matches.subcommand_matches(COMPLETIONS).and_then(|flags| flags.get_one("shell")) {
        return print_completions(shell);
    }
    let invocation = Invocation::new(matches)?;
    memory::keep_freed_pages();
    start_threads(invocation.threads)?;
    let context = Context { host: &Process { is_quiet: invocation.is_quiet }, supplied: Vec::new() };
    let finished = invocation.run(&context)?;
    interrupt::listen();
    finished.print(&context)?;
    let failure = finished.answer.failure();
    // The process is about to end, which is quicker than freeing a million tasks one by one.
    std::mem::forget(finished);
    failure.map_or(Ok(()), Err)
}

/// This thread is one of the pool's, so that a solve reuses the memory that reading has freed.
fn start_threads(count: Option<usize>) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(count.unwrap_or(0)).use_current_thread();
    match (pool.build_global(), count) {
        (Err(error), Some(count)) => bail!("cannot start {count} threads: {error}"),
        // Where the system grants no thread for each core, this one does all the work.
        _ => Ok(()),
    }
}

fn print_completions(shell: Shell) -> Result<()> {
    // The generator panics where it cannot write, as on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut parser(), "slackwatt", &mut script);
    Target::Stdout.write(|out| out.write_all(&script))
}

struct Process {
    is_quiet: bool,
}

impl Host for Process {
    fn tell(&self, kind: Kind, message: &str) {
        if kind == Kind::Warning || !self.is_quiet {
            terminal::tell(kind, message);
        }
    }

    fn cancel_flag(&self) -> Arc<AtomicBool> {
        interrupt::cancel_flag()
    }

    fn listener(&self, meter: Meter) -> Option<Listener> {
        let line = (io::stderr().is_terminal() && !self.is_quiet).then(|| ProgressLine::start(meter))?;
        Some(Box::new(move |progress| line.update(progress)))
    }
}
