//! Fetching a file's text, and passing on what its reader has to say.

use std::io;
use std::path::Path;

use anyhow::{Context, Result};
use clap::Args;
use slackwatt::model::InstanceError;
use slackwatt_formats::{Encoding, Error, Note, Text};

use super::terminal;

#[derive(Args, Clone)]
pub(super) struct Source {
    /// The code page of files that are not Unicode, such as windows-1252; by default it is guessed
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    encoding: Option<Encoding>,
}

impl Source {
    /// Decodes a file, or standard input for `-`, and hands its text to `parse`.
    pub(super) fn read<T, E: Into<anyhow::Error>>(
        &self,
        path: &Path,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> Result<T> {
        let text = match path == "-" {
            true => Text::read(io::stdin().lock(), self.encoding),
            false => Text::open(path, self.encoding),
        };
        let text = text.with_context(|| format!("cannot read {}", name_of(path)))?;
        if let Some(guess) = text.warning() {
            terminal::warn(format_args!("{}: {}; --encoding names another", name_of(path), guess.text));
        }
        parse(text.as_str()).map_err(Into::into).with_context(|| name_of(path))
    }
}

pub(super) fn name_of(path: &Path) -> String {
    if path == "-" { "standard input".into() } else { path.display().to_string() }
}

/// Prints a reader's notes on the file at `path`.
pub(super) fn tell(path: &Path, notes: &[Note]) {
    for note in notes {
        let say = if note.is_warning { terminal::warn } else { terminal::note };
        say(format!("{}: {}", name_of(path), note.text));
    }
}

/// The flag that gets past `error`, where that comes from reading a file.
pub(super) fn way_out(error: &anyhow::Error) -> Option<&'static str> {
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
