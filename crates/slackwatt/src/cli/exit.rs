//! How a command ends: the message, the next step to try, and the exit status.

use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use slackwatt::model::Violation;
use slackwatt::{BudgetError, Error};

use super::{source, terminal};

/// No schedule exists, or the schedule is invalid.
const NO_SCHEDULE: u8 = 1;
/// Bad input or usage, as for clap's own errors.
const BAD_INPUT: u8 = 2;

/// Makes an allocation that fails end the process with the status for bad input. Rust says so, and then aborts.
pub(super) fn catch_lack_of_memory() {
    let always = Arc::new(AtomicBool::new(true));
    // Without the handler, only the exit status differs.
    _ = signal_hook::flag::register_conditional_shutdown(signal_hook::consts::SIGABRT, BAD_INPUT.into(), always);
}

/// Reports a command's failure, if any, and gives its exit status.
pub(super) fn conclude(outcome: anyhow::Result<()>) -> ExitCode {
    let Err(error) = outcome else {
        return ExitCode::SUCCESS;
    };
    terminal::error(format_args!("{error:#}"));
    let (cause, over_budget) = match error.downcast_ref() {
        Some(BudgetError::Solve(cause)) => (Some(cause), false),
        other => (error.downcast_ref(), other.is_some()),
    };
    match cause {
        Some(Error::NoDeadline) => terminal::hint("give one with --deadline D, or with --slack X times the shortest"),
        Some(Error::Unsupported { .. }) => terminal::hint("--method auto picks one that fits"),
        _ => source::way_out(&error).into_iter().for_each(terminal::hint),
    }
    let no_schedule = matches!(cause, Some(Error::Infeasible(_))) || over_budget || error.is::<Violation>();
    ExitCode::from(if no_schedule { NO_SCHEDULE } else { BAD_INPUT })
}
