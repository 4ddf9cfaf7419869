//! The units of a result's figures, as JSON and CSV name them.

use serde::Serialize;

/// The symbols of an instance's units, as far as they are known. They scale nothing.
#[derive(Clone, Default, Serialize)]
pub(crate) struct UnitNames {
    #[serde(skip_serializing_if = "Option::is_none")]
    time: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    power: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    energy: Option<String>,
}

impl UnitNames {
    /// The columns of [`csv`](Self::csv).
    pub(crate) const CSV_HEADER: &str = "time_unit,energy_unit";

    #[cfg(feature = "cli")]
    pub(crate) fn of(instance: &crate::Instance) -> Self {
        let units = instance.units();
        UnitNames { time: units.time.clone(), power: units.power.clone(), energy: units.energy() }
    }

    pub(crate) fn are_unknown(&self) -> bool {
        self.time.is_none() && self.power.is_none()
    }

    /// Two cells. A symbol is the user's text, of which `text_cell` makes a cell.
    pub(crate) fn csv(&self, text_cell: fn(&str) -> String) -> String {
        [&self.time, &self.energy].map(|symbol| symbol.as_deref().map(text_cell).unwrap_or_default()).join(",")
    }
}
