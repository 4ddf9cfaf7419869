//! The units that tables use.

use Quantity::{Cycles, Energy, Frequency, Power, Time, Voltage};

use crate::text::squash;

/// What a unit measures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Quantity {
    Time,
    Cycles,
    Frequency,
    Voltage,
    Power,
    Energy,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    pub(crate) symbol: &'static str,
    pub(crate) quantity: Quantity,
    /// In seconds, cycles, hertz, volts, watts or joules.
    pub(crate) size: f64,
}

const fn unit(symbol: &'static str, quantity: Quantity, size: f64) -> Unit {
    Unit { symbol, quantity, size }
}

/// Each unit with its squashed spellings. Letter case counts for nothing, so `MW` is a milliwatt and `mhz` a megahertz.
const UNITS: &[(Unit, &[&str])] = &[
    (Unit::SECOND, &["s", "sec", "secs", "seconds"]),
    (unit("ms", Time, 1e-3), &["ms", "msec", "milliseconds"]),
    (unit("µs", Time, 1e-6), &["us", "usec", "microseconds"]),
    (unit("ns", Time, 1e-9), &["ns", "nsec", "nanoseconds"]),
    (unit("min", Time, 60.0), &["minutes"]),
    (unit("h", Time, 3600.0), &["hours"]),
    (unit("cycles", Cycles, 1.0), &["cycles", "clockcycles", "cpucycles", "cyclecount"]),
    (unit("kcycles", Cycles, 1e3), &["kcycles", "kilocycles", "cyclesk", "cyclesthousands"]),
    (unit("Mcycles", Cycles, 1e6), &["mcycles", "megacycles", "millioncycles", "cyclesm", "cyclesmillions"]),
    (unit("Gcycles", Cycles, 1e9), &["gcycles", "gigacycles", "cyclesg"]),
    (unit("Hz", Frequency, 1.0), &["hz", "hertz"]),
    (unit("kHz", Frequency, 1e3), &["khz"]),
    (Unit::MEGAHERTZ, &["mhz"]),
    (unit("GHz", Frequency, 1e9), &["ghz"]),
    (unit("V", Voltage, 1.0), &["v", "volt", "volts"]),
    (unit("mV", Voltage, 1e-3), &["mv", "millivolt", "millivolts"]),
    (unit("uV", Voltage, 1e-6), &["uv", "microvolt", "microvolts"]),
    (unit("kW", Power, 1e3), &["kw", "kilowatts"]),
    (unit("W", Power, 1.0), &["w", "watt", "watts"]),
    (unit("mW", Power, 1e-3), &["mw", "milliwatt", "milliwatts"]),
    (unit("uW", Power, 1e-6), &["uw", "microwatt", "microwatts"]),
    (unit("nW", Power, 1e-9), &["nw"]),
    (unit("kJ", Energy, 1e3), &["kj"]),
    (unit("J", Energy, 1.0), &["j", "joule", "joules"]),
    (unit("mJ", Energy, 1e-3), &["mj", "millijoules"]),
    (unit("uJ", Energy, 1e-6), &["uj", "microjoules"]),
];

impl Unit {
    pub(crate) const SECOND: Unit = unit("s", Time, 1.0);
    pub(crate) const MEGAHERTZ: Unit = unit("MHz", Frequency, 1e6);

    /// The unit with this squashed spelling.
    pub(super) fn named(name: &str) -> Option<Unit> {
        UNITS.iter().find(|(_, names)| names.contains(&name)).map(|&(unit, _)| unit)
    }

    /// `amount` of this unit in the unit `other`.
    pub(crate) fn convert(self, amount: f64, other: Unit) -> f64 {
        if self == other { amount } else { without_noise(amount * self.size / other.size) }
    }
}

/// The number and the unit of a cell such as `705 MHz`. Any other cell comes back whole.
pub(super) fn split_unit(cell: &str) -> (&str, Option<Unit>) {
    let before_letters = cell.trim_end_matches(char::is_alphabetic);
    let (number, letters) = (before_letters.trim_end(), &cell[before_letters.len()..]);
    let is_number = |text: &str| text.ends_with(|c: char| c.is_ascii_digit()) && !text.starts_with(char::is_alphabetic);
    if letters.is_empty() || !is_number(number) {
        return (cell, None);
    }
    Unit::named(&squash(letters)).map_or((cell, None), |unit| (number, Some(unit)))
}

/// `number` to 15 digits, which undoes the rounding of a step or two of arithmetic on decimal figures.
pub(crate) fn without_noise(number: f64) -> f64 {
    format!("{number:.14e}").parse().unwrap_or(number)
}
