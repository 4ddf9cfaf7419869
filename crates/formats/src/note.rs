//! What a reader tells its user besides the result.

use std::fmt;

use crate::text::quoted;

/// A remark on how a file was read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// Whether the reader changed or guessed something, so that the result may not be what the author meant.
    pub is_warning: bool,
    /// The remark, on one line.
    pub text: String,
}

impl Note {
    pub(crate) fn info(text: impl Into<String>) -> Self {
        Note { is_warning: false, text: text.into() }
    }

    pub(crate) fn warning(text: impl Into<String>) -> Self {
        Note { is_warning: true, text: text.into() }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", if self.is_warning { "warning" } else { "note" }, self.text)
    }
}

/// Counts the cases of one oddity, so that a single warning covers them all.
#[derive(Default)]
pub(crate) struct Tally {
    count: usize,
    first: String,
}

impl Tally {
    pub(crate) fn add(&mut self, name: &str, line: Option<usize>) {
        if self.count == 0 {
            self.first = quoted(name) + &line.map_or_else(String::new, |line| format!(" on line {line}"));
        }
        self.count += 1;
    }

    /// A warning such as "2 tasks have …", where there was a case.
    pub(crate) fn warning(&self, noun: &str, oddity: &str) -> Option<Note> {
        let Tally { count, first } = self;
        match count {
            0 => None,
            1 => Some(Note::warning(format!("1 {noun} has {oddity}: {first}"))),
            _ => Some(Note::warning(format!("{count} {noun}s have {oddity}; the first is {first}"))),
        }
    }
}
