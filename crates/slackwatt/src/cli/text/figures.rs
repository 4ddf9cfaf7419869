//! A schedule as a row of a table: one result of `compare`, or one point of `frontier`.

use std::io::{self, Write};

use crate::cli::text::{self, Align, Symbols, bound_caveat, figure};
use crate::{Instance, Schedule};

/// The columns that some schedules of one instance have.
pub(crate) struct Columns {
    pub(crate) units: Symbols,
    has_switches: bool,
    caveat: Option<&'static str>,
}

impl Columns {
    pub(crate) fn of<'a>(instance: &Instance, schedules: impl IntoIterator<Item = &'a Schedule>) -> Self {
        let caveat = schedules.into_iter().find_map(|schedule| bound_caveat(instance, schedule.gap()));
        Columns { units: Symbols::of(instance.units()), has_switches: instance.switch().is_some(), caveat }
    }

    pub(crate) fn headings(&self) -> Vec<(String, Align)> {
        let mut figures = vec![self.units.energy.heading("energy"), "saving".into()];
        figures.extend(self.has_switches.then(|| "switches".into()));
        figures.extend([self.units.energy.heading("lower bound"), "gap".into()]);
        figures.into_iter().map(|title| (title, Align::Right)).chain([("status".into(), Align::Left)]).collect()
    }

    /// The cells of `schedule`, with its saving against `baseline`.
    pub(crate) fn cells(&self, schedule: &Schedule, baseline: Option<f64>) -> Vec<String> {
        let saving = text::saving(schedule.energy, baseline).map_or("-".into(), text::percent);
        let mut cells = vec![figure(schedule.energy), saving];
        cells.extend(self.has_switches.then(|| schedule.switches.unwrap_or(0).to_string()));
        cells.extend([figure(schedule.lower_bound), text::gap(schedule.gap()), text::status(schedule.status).into()]);
        cells
    }

    /// Says below a table what its wide gaps mean, if anything.
    pub(crate) fn write_caveat(&self, out: &mut impl Write) -> io::Result<()> {
        self.caveat.map_or(Ok(()), |caveat| writeln!(out, "\n{caveat}"))
    }
}
