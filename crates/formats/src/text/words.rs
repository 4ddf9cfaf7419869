//! Names, numbers and lines as all readers take them, and as messages quote them.

use std::borrow::Cow;

use crate::Error;

/// Whether a row of this `name` is a spreadsheet's total.
pub(crate) fn names_a_total(name: &str) -> bool {
    ["total", "totals", "grandtotal", "sum"].contains(&&*squash(name))
}

/// `name` without letter case, spacing and punctuation, so that "Start time" and `start_time` are equal.
pub(crate) fn squash(name: &str) -> String {
    let plain = |letter| match letter {
        'µ' | 'μ' => 'u',
        '²' => '2',
        other => other,
    };
    name.chars().flat_map(char::to_lowercase).map(plain).filter(|letter| letter.is_alphanumeric()).collect()
}

/// The finite number that `text` spells, with a decimal point if any.
pub(crate) fn finite(text: &str) -> Option<f64> {
    // Adding 0 turns -0 into 0.
    text.trim().parse().ok().filter(|number: &f64| number.is_finite()).map(|number| number + 0.0)
}

/// Like [`finite`], with an error that says `what` the number was to be.
pub(crate) fn number(text: &str, what: &str, line: usize) -> Result<f64, Error> {
    finite(text).ok_or_else(|| not_a_number(text, what, line))
}

pub(crate) fn not_a_number(text: &str, what: &str, line: usize) -> Error {
    Error::malformed(line, format!("{what} is {}, which is not a finite number", quoted(text)))
}

/// `text` without a byte-order mark, and without the NUL or Ctrl-Z with which some programs end a file.
pub(crate) fn without_marks(text: &str) -> &str {
    let text = text.trim_start_matches('\u{feff}');
    let before_marks = text.trim_end().strip_suffix(END_MARKS);
    before_marks.map_or(text, |text| text.trim_end_matches(END_MARKS))
}

const END_MARKS: [char; 2] = ['\0', '\u{1a}'];

/// `text` with a line feed for each Windows or old Mac line end, and [`without_marks`].
pub(crate) fn unix_lines(text: &str) -> Cow<'_, str> {
    let text = without_marks(text);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text.into() }
}

pub(crate) fn refuse_empty(text: &str) -> Result<(), Error> {
    if text.trim_start().is_empty() { Err(Error::malformed(None, "the file is empty")) } else { Ok(()) }
}

/// As much of `text` as is searched for the header of a table.
pub(crate) fn head(text: &str) -> &str {
    (1 << 16..text.len()).find(|&end| text.is_char_boundary(end)).map_or(text, |end| &text[..end])
}

pub(crate) fn line_feeds(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte == b'\n').count()
}

/// A file's own words for a message: in quotes, without control characters, and short.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// The first few of `names`, each [`quoted`].
pub(crate) fn listed<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    let mut names = names.into_iter();
    let shown = names.by_ref().take(12).map(|name| quoted(name.as_ref())).collect::<Vec<_>>().join(", ");
    match names.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// Names that tables and graphs give to the work of a task, [`squash`]ed, the likeliest first.
#[rustfmt::skip]
pub(crate) const WORK_NAMES: &[&str] = &[
    "work", "weight", "size", "runtime", "executiontime", "exectime", "tasktime", "processingtime", "wcet", "duration",
    "time", "cycles", "computation", "cost", "workload", "load",
];

/// What a written schedule calls the top speed of a task's processor, where that has speeds of its own.
pub(crate) const TOP_SPEED_NAME: &str = "topspeed";

/// Names for the start of a task.
pub(crate) const START_NAMES: &[&str] = &["start", "starttime", "begin"];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_finite_numbers_pass() {
        assert_eq!([" 150E-6 ", "inf", "NaN", "1e999", "1,5"].map(finite), [Some(150e-6), None, None, None, None]);
        assert!(finite("-0").unwrap().is_sign_positive());
    }

    #[test]
    fn quotations_are_short_and_harmless_to_a_terminal() {
        assert_eq!(quoted("\u{1b}[2J"), r#""\u{1b}[2J""#);
        assert_eq!(quoted(&"é".repeat(1000)).chars().count(), 85);
        assert!(listed(["a"; 20]).ends_with("\"a\" and 8 more"));
    }
}
