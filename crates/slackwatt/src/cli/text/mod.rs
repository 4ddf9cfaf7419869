//! Numbers, names and tables for people to read.

pub(crate) mod comparison;
pub(crate) mod figures;
pub(crate) mod large_json;
pub(crate) mod schedule;
mod table;

pub(crate) use slackwatt_report::numbers::{count, figure, gap, percent, saving};
use slackwatt_report::wording::switch_costs;
pub(crate) use slackwatt_report::wording::{BASELINE, Symbols, bound_caveat};
pub(crate) use table::{Align, Table};

use crate::Instance;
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

/// A number of switches with what they take, where `instance` has a switch.
pub(crate) fn switches(instance: &Instance, switches: Option<usize>) -> Option<String> {
    let switches = instance.switch().and(switches)?;
    Some(switch_costs(instance, switches).map_or(switches.to_string(), |costs| format!("{switches}, {costs}")))
}
