//! Messages on standard error. They have colour only on a terminal, and never under `NO_COLOR`.

use std::fmt::Display;
use std::io::Write;

use clap::builder::styling::{AnsiColor, Style};

use crate::cli::Kind;
use crate::cli::text::printable;

pub(super) fn error(message: impl Display) {
    say("error", AnsiColor::Red, message);
}

pub(super) fn tell(kind: Kind, message: &str) {
    match kind {
        Kind::Warning => say("warning", AnsiColor::Yellow, message),
        Kind::Note => say("note", AnsiColor::Cyan, message),
        Kind::Hint => say("hint", AnsiColor::Cyan, message),
    }
}

fn say(label: &str, colour: AnsiColor, message: impl Display) {
    let style = Style::new().bold().fg_color(Some(colour.into()));
    let lines: Vec<String> = message.to_string().lines().map(printable).collect();
    // With standard error closed there is nobody left to tell.
    _ = writeln!(anstream::stderr(), "{style}{label}:{style:#} {}", lines.join("\n  "));
}
