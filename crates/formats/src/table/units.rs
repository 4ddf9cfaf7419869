//! The units that tables use.

/// What a unit measures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Quantity {
    Time,
    Frequency,
    Voltage,
    Power,
    Energy,
}

/// The squashed spellings of each unit, and its size in seconds, hertz, volts, watts or joules. Letter case counts
/// for nothing, so `MW` is a milliwatt and `mhz` a megahertz.
const UNITS: &[(&[&str], Quantity, f64)] = &[
    (&["s", "sec", "secs", "seconds"], Quantity::Time, 1.0),
    (&["ms", "msec", "milliseconds"], Quantity::Time, 1e-3),
    (&["us", "usec", "microseconds"], Quantity::Time, 1e-6),
    (&["ns", "nanoseconds"], Quantity::Time, 1e-9),
    (&["minutes"], Quantity::Time, 60.0),
    (&["hours"], Quantity::Time, 3600.0),
    (&["hz", "hertz"], Quantity::Frequency, 1.0),
    (&["khz"], Quantity::Frequency, 1e3),
    (&["mhz"], Quantity::Frequency, 1e6),
    (&["ghz"], Quantity::Frequency, 1e9),
    (&["v", "volt", "volts"], Quantity::Voltage, 1.0),
    (&["mv", "millivolt", "millivolts"], Quantity::Voltage, 1e-3),
    (&["uv", "microvolt", "microvolts"], Quantity::Voltage, 1e-6),
    (&["kw", "kilowatts"], Quantity::Power, 1e3),
    (&["w", "watt", "watts"], Quantity::Power, 1.0),
    (&["mw", "milliwatt", "milliwatts"], Quantity::Power, 1e-3),
    (&["uw", "microwatt", "microwatts"], Quantity::Power, 1e-6),
    (&["nw"], Quantity::Power, 1e-9),
    (&["kj"], Quantity::Energy, 1e3),
    (&["j", "joule", "joules"], Quantity::Energy, 1.0),
    (&["mj", "millijoules"], Quantity::Energy, 1e-3),
    (&["uj", "microjoules"], Quantity::Energy, 1e-6),
];

pub(super) fn unit_named(name: &str) -> Option<(Quantity, f64)> {
    UNITS.iter().find(|(names, ..)| names.contains(&name)).map(|&(_, quantity, size)| (quantity, size))
}
