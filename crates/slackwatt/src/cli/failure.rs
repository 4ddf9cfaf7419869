//! What kind of failure an error is, and what to try next.

use crate::model::InstanceError;
use crate::{BudgetError, Error};

/// The solver's own error, if that is the cause.
pub fn solver_error(error: &anyhow::Error) -> Option<&Error> {
    match error.downcast_ref() {
        Some(BudgetError::Solve(cause)) => Some(cause),
        _ => error.downcast_ref(),
    }
}

/// The flag that gets past `error`, if one does.
pub fn hint(error: &anyhow::Error) -> Option<&'static str> {
    match solver_error(error) {
        Some(Error::NoDeadline) => Some("give one with --deadline D, or with --slack X times the shortest"),
        Some(Error::Unsupported { .. }) => Some("--method auto picks one that fits"),
        _ => hint_for_reading(error),
    }
}

fn hint_for_reading(error: &anyhow::Error) -> Option<&'static str> {
    use slackwatt_formats::Error;

    const REMAP: &str = "--processors N discards the recorded mapping, and makes a new one";
    if let Some(InstanceError::Cycle(steps)) = error.downcast_ref() {
        return steps.iter().any(|step| step.processor.is_some()).then_some(REMAP);
    }
    match error.downcast_ref()? {
        Error::Encoding { .. } => Some("save the file as UTF-8, or name its code page with --encoding"),
        Error::Unrecognised { .. } => Some(
            "--format names the format, and --help lists them; for a table, --column ROLE=HEADING names its columns",
        ),
        Error::UnclearWork { .. } => Some("--work NAME says which is the work"),
        Error::Mapping { .. } => Some(REMAP),
        _ => None,
    }
}
