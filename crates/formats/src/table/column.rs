//! The name and unit of a column, however its heading is spelt: `freq_mhz`, `Frequency (MHz)` or `FreqMHz`.

use super::units::{Quantity, Unit};
use crate::text::squash;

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
    /// Whether the user gave the column its role, which is then its `name`.
    pub(crate) has_given_role: bool,
}

impl Column {
    pub(super) fn new(heading: &str) -> Self {
        let (name, unit) = match heading.split_once(['(', '[']) {
            Some((name, unit)) => (squash(name), squash(unit)),
            None => split_off_unit(heading),
        };
        Column { heading: heading.to_owned(), name, unit, has_given_role: false }
    }

    /// Names the columns after the `roles` that the user gave to their headings. A whole heading goes before one
    /// without its unit.
    pub(super) fn give_roles(columns: &mut [Column], roles: &[(&'static str, &str)]) {
        for &(role, heading) in roles {
            let is_whole = |column: &Column| squash(&column.heading) == squash(heading);
            let has_whole = columns.iter().any(is_whole);
            for column in columns.iter_mut().filter(|column| !column.has_given_role) {
                if is_whole(column) || (!has_whole && column.answers_to(heading)) {
                    (column.name, column.has_given_role) = (role.to_owned(), true);
                }
            }
        }
    }

    /// Whether `heading` is this column's, with or without the unit.
    pub(crate) fn answers_to(&self, heading: &str) -> bool {
        [squash(&self.heading), Column::new(&self.heading).name].contains(&squash(heading))
    }

    /// The unit in the heading, where it is a known one. `Cycles (M)` spells it with both its parts.
    pub(crate) fn known_unit(&self) -> Option<Unit> {
        let in_cycles = || Unit::named(&squash(&self.heading)).filter(|unit| unit.quantity == Quantity::Cycles);
        Unit::named(&self.unit).or_else(in_cycles)
    }

    /// Whether any of `words` is part of the name.
    pub(crate) fn mentions(&self, words: &[&str]) -> bool {
        words.iter().any(|word| self.name.contains(word))
    }

    pub(crate) fn is_any_of(&self, names: &[&str]) -> bool {
        names.contains(&self.name.as_str())
    }
}

/// The cycles in a unit of the figure that has this `name`, if that is a count of cycles.
pub(crate) fn cycles_named(name: &str) -> Option<f64> {
    Column::new(name).known_unit().filter(|unit| unit.quantity == Quantity::Cycles).map(|unit| unit.size)
}

fn split_off_unit(heading: &str) -> (String, String) {
    let mut words: Vec<_> = heading.split(|c: char| !c.is_alphanumeric()).map(squash).collect();
    words.retain(|word| !word.is_empty());
    let last = words.pop().unwrap_or_default();
    let after_stem = STEMS.iter().filter_map(|stem| Some(last.rfind(stem)? + stem.len()));
    let cut = [0].into_iter().chain(after_stem).find(|&cut| Unit::named(&last[cut..]).is_some());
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
