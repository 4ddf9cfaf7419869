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
    #[serde(skip)]
    cells: [Option<String>; 2],
}

impl UnitNames {
    pub(crate) const CSV_HEADER: &str = "time_unit,energy_unit";

    #[cfg(feature = "cli")]
    pub(crate) fn of(instance: &crate::Instance) -> Self {
        let units = instance.units();
        let cells = slackwatt_formats::unit_cells(units);
        UnitNames { time: units.time.clone(), power: units.power.clone(), energy: units.energy(), cells }
    }

    pub(crate) fn are_unknown(&self) -> bool {
        self.time.is_none() && self.power.is_none()
    }

    /// The cells under [`CSV_HEADER`](Self::CSV_HEADER), which are empty for what is not known.
    pub(crate) fn csv(&self) -> String {
        self.cells.each_ref().map(|cell| cell.as_deref().unwrap_or_default()).join(",")
    }
}
