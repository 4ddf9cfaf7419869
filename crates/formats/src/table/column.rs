//! The name and unit of a column, however its heading is spelt: `freq_mhz`, `Frequency (MHz)` or `FreqMHz`.

use super::units::{Quantity, unit_named};
use crate::words::squash;

/// Words that a unit may follow with nothing between them.
const STEMS: &[&str] = &["freq", "frequency", "clock", "voltage", "power", "energy", "time", "duration", "work"];

#[derive(Debug)]
pub(crate) struct Column {
    /// The heading as it stands.
    pub(crate) heading: String,
    /// The heading without its unit, squashed.
    pub(crate) name: String,
    /// What stands in brackets, or a known unit at the end, squashed. It is empty where there is neither.
    pub(crate) unit: String,
}

impl Column {
    pub(super) fn new(heading: &str) -> Self {
        let (name, unit) = match heading.split_once(['(', '[']) {
            Some((name, unit)) => (squash(name), squash(unit)),
            None => split_off_unit(heading),
        };
        Column { heading: heading.to_owned(), name, unit }
    }

    /// What the unit measures and its size, where it is a known one.
    pub(crate) fn known_unit(&self) -> Option<(Quantity, f64)> {
        unit_named(&self.unit)
    }

    pub(crate) fn is_any_of(&self, names: &[&str]) -> bool {
        names.contains(&self.name.as_str())
    }
}

fn split_off_unit(heading: &str) -> (String, String) {
    let mut words: Vec<_> = heading.split(|c: char| !c.is_alphanumeric()).map(squash).collect();
    words.retain(|word| !word.is_empty());
    let last = words.pop().unwrap_or_default();
    let after_stem = STEMS.iter().filter_map(|stem| Some(last.rfind(stem)? + stem.len()));
    let cut = [0].into_iter().chain(after_stem).find(|&cut| unit_named(&last[cut..]).is_some());
    let (stem, unit) = last.split_at(cut.unwrap_or(last.len()));
    if !unit.is_empty() && words.last().is_some_and(|word| word == "in") {
        words.pop();
    }
    (words.concat() + stem, unit.to_owned())
}

#[cfg(test)]
mod tests {
    use super::Column;

    #[test]
    fn units_are_found_however_they_are_attached() {
        for (heading, name, unit) in [
            ("FREQ_MHZ", "freq", "mhz"),
            ("Busy Power [µW]", "busypower", "uw"),
            ("FrequencyGHz", "frequency", "ghz"),
            ("time in ms", "time", "ms"),
            ("opp-microvolt", "opp", "microvolt"),
            ("mW", "", "mw"),
            ("Task ID", "taskid", ""),
            ("predecessors", "predecessors", ""),
        ] {
            let column = Column::new(heading);
            assert_eq!((&*column.name, &*column.unit), (name, unit));
        }
    }
}
