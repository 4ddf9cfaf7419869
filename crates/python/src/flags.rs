//! The commands' flags, as the command line defines them.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::sync::{LazyLock, Mutex, PoisonError};

use clap::{Arg, ArgAction, Command, ValueHint};
use pyo3::prelude::*;
use slackwatt::cli::{self, Invocation};

/// One flag of a command.
#[pyclass(frozen, get_all, module = "slackwatt._native")]
pub(crate) struct Flag {
    /// Its long name, without the dashes before it.
    name: String,
    /// "switch", "value", "repeated" (given once for each value), "input" (a file) or "output" (a path).
    kind: &'static str,
    /// What the help calls its value.
    placeholder: String,
    /// The values that it takes, where it has a list of them.
    choices: Vec<String>,
    /// Its line in the help.
    help: String,
}

impl Flag {
    fn of(flag: &Arg) -> Option<Self> {
        let is_path = matches!(flag.get_value_hint(), ValueHint::FilePath | ValueHint::DirPath);
        let kind = match flag.get_action() {
            ArgAction::SetTrue => "switch",
            _ if is_path && flag.get_help_heading() == Some("Output") => "output",
            _ if is_path => "input",
            ArgAction::Append if flag.get_value_delimiter().is_none() => "repeated",
            _ => "value",
        };
        let mut help = flag.get_help()?.to_string();
        if let [default] = flag.get_default_values() {
            help += &format!(" [default: {}]", default.display());
        }
        let (placeholder, choices) = match flag.get_value_names() {
            Some([name, ..]) if kind != "switch" => (name.to_string(), flag.get_possible_values()),
            _ => ("True".to_owned(), Vec::new()),
        };
        let choices = choices.iter().map(|choice| choice.get_name().into()).collect();
        Some(Flag { name: flag.get_long()?.into(), kind, placeholder, choices, help })
    }
}

/// The flags of each command.
#[pyfunction]
pub(crate) fn commands() -> BTreeMap<String, Vec<Flag>> {
    let parser = cli::parser();
    let flags = |command: &Command| {
        let all = command.get_arguments().chain(parser.get_arguments().filter(|flag| flag.is_global_set()));
        all.filter(|flag| !flag.is_hide_set()).filter_map(Flag::of).collect()
    };
    parser.get_subcommands().map(|command| (command.get_name().into(), flags(command))).collect()
}

/// Parses a command and its arguments.
pub(crate) fn parse(arguments: Vec<OsString>) -> Result<Invocation, clap::Error> {
    /// Building it takes as long as a small solve.
    static PARSER: LazyLock<Mutex<Command>> = LazyLock::new(|| Mutex::new(cli::parser().no_binary_name(true)));
    let matches = PARSER.lock().unwrap_or_else(PoisonError::into_inner).try_get_matches_from_mut(arguments)?;
    Invocation::new(&matches)
}
