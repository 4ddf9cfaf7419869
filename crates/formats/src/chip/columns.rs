//! What each column of a speed table holds.

use crate::table::{Column, Quantity};

pub(super) fn mentions(column: &Column, words: &[&str]) -> bool {
    words.iter().any(|word| column.name.contains(word))
}

/// Whether the unit says that the column holds `quantity`; or without a known unit, one of `words` in its name.
fn holds(column: &Column, quantity: Quantity, words: &[&str]) -> bool {
    // As in `mw_per_mhz` and `mW/MHz`, but not `Frequency/MHz`.
    let is_ratio = is_coefficient(column)
        || column.name.ends_with("per")
        || (column.heading.contains('/') && !mentions(column, words));
    !is_ratio && column.known_unit().map_or_else(|| mentions(column, words), |(measured, _)| measured == quantity)
}

pub(super) fn is_coefficient(column: &Column) -> bool {
    mentions(column, &["coeff"])
}

pub(super) fn is_frequency(column: &Column) -> bool {
    holds(column, Quantity::Frequency, &["freq", "clock"])
}

pub(super) fn is_speed(column: &Column) -> bool {
    is_frequency(column) || column.is_any_of(&["speed", "capacity", "cap", "performance", "perf", "mips", "f"])
}

pub(super) fn is_voltage(column: &Column) -> bool {
    holds(column, Quantity::Voltage, &["volt", "vdd", "vcore"])
}

pub(super) fn is_power(column: &Column) -> bool {
    holds(column, Quantity::Power, &["power", "pwr"]) && !mentions(column, &["idle", "sleep", "limit"])
}

pub(super) fn is_leakage(column: &Column) -> bool {
    mentions(column, &["static", "leak"])
}
