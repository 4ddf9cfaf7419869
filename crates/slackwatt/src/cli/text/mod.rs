//! Numbers, names and tables for people to read.

pub(crate) mod figures;
pub(crate) mod large_json;
pub(crate) mod schedule;
mod table;

pub(crate) use slackwatt_report::numbers::{count, figure, gap, percent, saving};
pub(crate) use table::{Align, Table};

use crate::Schedule;
pub(crate) use crate::results::figures::status_name as status;

/// `text` with an escape for each character that would move the cursor, restyle the terminal or reorder the line.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// How close to the least energy `schedule` is proven to be.
pub(crate) fn quality(schedule: &Schedule) -> String {
    format!(
        "{}: gap {} to the lower bound {}",
        status(schedule.status),
        gap(schedule.gap()),
        figure(schedule.lower_bound)
    )
}
