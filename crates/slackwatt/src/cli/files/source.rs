//! Fetching a file's text, and passing on what its reader has to say.

use std::io;
use std::path::Path;

use anyhow::{Context as _, Result};
use clap::Args;
use slackwatt_formats::{Encoding, Note, Text};

use crate::cli::context::{Context, Supplied};

#[derive(Args, Clone, Default, PartialEq)]
pub(crate) struct Source {
    /// The code page of files that are not Unicode, such as windows-1252; by default it is guessed
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    encoding: Option<Encoding>,
}

impl Source {
    /// Decodes a file, standard input for `-`, or what `context` has in its place, and hands its text to `parse`.
    pub(crate) fn read<T, E: Into<anyhow::Error>>(
        &self,
        context: &Context,
        path: &Path,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> Result<T> {
        let parse = |text: &str| parse(text).map_err(Into::into).with_context(|| name_of(path));
        let text = match context.supplied(path) {
            Some(Supplied::Bytes(bytes)) => Text::read(&bytes[..], self.encoding),
            Some(Supplied::Instance(instance)) => return parse(&instance.to_json()),
            None if path == "-" => Text::read(io::stdin().lock(), self.encoding),
            None => Text::open(path, self.encoding),
        };
        let text = text.with_context(|| format!("cannot read {}", name_of(path)))?;
        if let Some(guess) = text.warning() {
            context.warn(format_args!("{}: {}; --encoding names another", name_of(path), guess.text));
        }
        parse(text.as_str())
    }
}

pub(crate) fn name_of(path: &Path) -> String {
    if path == "-" { "standard input".into() } else { path.display().to_string() }
}

/// Passes on a reader's notes on the file at `path`.
pub(crate) fn tell(context: &Context, path: &Path, notes: &[Note]) {
    for note in notes {
        let say = if note.is_warning { Context::warn } else { Context::note };
        say(context, format!("{}: {}", name_of(path), note.text));
    }
}
