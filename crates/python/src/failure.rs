//! Errors for Python: each as JSON with its kind, its message and its witness.

use std::any::Any;
use std::{fmt, io};

use clap::error::ErrorKind;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use serde_json::{Value, json};
use slackwatt::cli::{self, LackOfMemory};
use slackwatt::model::{InstanceError, JsonError, Violation};
use slackwatt::{BudgetError, Error};
use slackwatt_formats::Error as FormatError;

pyo3::create_exception!(slackwatt._native, Failure, PyException, "Its argument describes a command's failure in JSON.");

/// A panic that a worker has caught.
#[derive(Debug)]
pub(crate) struct Panic(String);

impl Panic {
    pub(crate) fn of(payload: &(dyn Any + Send)) -> Self {
        let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        Panic(text.unwrap_or("no message").to_owned())
    }
}

impl fmt::Display for Panic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "this is a bug in slackwatt: {}", self.0)
    }
}

impl std::error::Error for Panic {}

pub(crate) fn raise(error: &anyhow::Error) -> PyErr {
    Failure::new_err(describe(error))
}

pub(crate) fn describe(error: &anyhow::Error) -> String {
    let (kind, witness) = classify(error);
    json!({"kind": kind, "message": message(error), "witness": witness}).to_string()
}

fn message(error: &anyhow::Error) -> String {
    if let Some(usage) = error.downcast_ref::<clap::Error>() {
        // The first paragraph has the cause. The others speak of the shell.
        let text = usage.to_string();
        let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
        return Vec::from_iter(cause.split_whitespace()).join(" ");
    }
    match cli::hint(error) {
        Some(hint) => format!("{error:#}; {hint}"),
        None => format!("{error:#}"),
    }
}

/// The kind, by which Python picks the class of the exception, and the attributes that this gets.
fn classify(error: &anyhow::Error) -> (&'static str, Value) {
    match cli::solver_error(error) {
        Some(Error::Infeasible(missed)) => {
            let witness = json!({
                "deadline": missed.deadline,
                "task": missed.task,
                "shortest": missed.shortest,
                "critical_path": missed.critical_path,
                "proven": true,
            });
            return ("infeasible", witness);
        }
        Some(Error::NoSchedule { proven } | Error::NoMapping { proven }) => {
            return ("infeasible", json!({"proven": proven}));
        }
        Some(Error::Numerical(_)) => return ("solver", json!({})),
        _ => {}
    }
    if let Some(BudgetError::TooSmall { budget, least, lower_bound, deadline, proven, .. }) = error.downcast_ref() {
        let witness = json!({
            "budget": budget,
            "least_energy": least,
            "lower_bound": lower_bound,
            "deadline": deadline,
            "proven": proven,
        });
        return ("budget", witness);
    }
    if let Some(violation) = error.downcast_ref::<Violation>() {
        return ("invalid schedule", json!({"task": violation.task, "reason": violation.message}));
    }
    if let Some(InstanceError::Cycle(steps)) = instance_error(error) {
        return ("cycle", json!({"cycle": Vec::from_iter(steps.iter().map(|step| &step.from))}));
    }
    let kind = match (io_error(error), error.downcast_ref::<clap::Error>()) {
        _ if error.is::<Panic>() => "solver",
        _ if error.is::<LackOfMemory>() => "memory",
        (Some(cause), _) if cause.kind() == io::ErrorKind::NotFound => "missing file",
        (Some(_), _) => "file",
        (_, Some(usage)) if usage.kind() == ErrorKind::MissingRequiredArgument => "missing argument",
        _ => "input",
    };
    (kind, json!({}))
}

fn instance_error(error: &anyhow::Error) -> Option<&InstanceError> {
    match error.downcast_ref() {
        Some(FormatError::Instance(cause) | FormatError::Json(JsonError::Instance(cause))) => Some(cause),
        _ => error.downcast_ref(),
    }
}

fn io_error(error: &anyhow::Error) -> Option<&io::Error> {
    match error.downcast_ref() {
        Some(FormatError::Io(cause)) => Some(cause),
        _ => error.downcast_ref(),
    }
}
