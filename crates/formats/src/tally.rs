//! One warning for many cases.

use crate::Note;
use crate::text::quoted;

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
