//! How a command ends: the message, the next step to try, and the exit status.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::terminal;
use crate::cli::{Kind, failure};
use crate::model::Violation;
use crate::{BudgetError, Error};

/// No schedule exists, or the schedule is invalid.
const NO_SCHEDULE: u8 = 1;
/// Bad input or usage, as for clap's own errors.
pub(super) const BAD_INPUT: u8 = 2;

/// Makes an allocation that fails end the process with the status for bad input. Rust says so, and then aborts.
pub(super) fn catch_lack_of_memory() {
    let always = Arc::new(AtomicBool::new(true));
    // Without the handler, only the exit status differs.
    _ = signal_hook::flag::register_conditional_shutdown(signal_hook::consts::SIGABRT, BAD_INPUT.into(), always);
}

/// Reports a command's failure, if any, and gives its exit status.
pub(super) fn conclude(outcome: anyhow::Result<()>) -> u8 {
    let Err(error) = outcome else { return 0 };
    terminal::error(format_args!("{error:#}"));
    if let Some(hint) = failure::hint(&error) {
        terminal::tell(Kind::Hint, hint);
    }
    let has_no_schedule = match failure::solver_error(&error) {
        Some(cause) => matches!(cause, Error::Infeasible(_) | Error::NoSchedule { .. } | Error::NoMapping { .. }),
        None => error.is::<BudgetError>() || error.is::<Violation>(),
    };
    if has_no_schedule { NO_SCHEDULE } else { BAD_INPUT }
}
