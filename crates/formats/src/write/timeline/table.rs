//! A timeline as CSV.

use std::io::{self, BufWriter, Write};

use slackwatt_model::{Instance, Schedule};

use super::{Change, Timeline};
use crate::write::csv::{text, unit_cells};

/// Writes each clock's changes as CSV, in the order of time.
///
/// The columns are `time` (when to ask for the setting), `clock`, `frequency_hz`, `label`, `speed`, `task` (the first
/// to run at the setting) and `start` (when it begins to). A clock's first setting has time 0. Where no label has a
/// unit, the third column is `frequency`, and holds the labels that are whole numbers. Where the unit of time is known,
/// `time_unit` follows.
///
/// Text is guarded as by [`write_csv`](crate::write_csv). The schedule's deadline replaces the instance's. One that
/// does not verify fails with [`io::ErrorKind::InvalidInput`], before anything is written.
pub fn write_timeline_csv(instance: &Instance, schedule: &Schedule, out: impl Write) -> io::Result<()> {
    let timeline = Timeline::new(instance, schedule)?;
    let texts = |change: &Change| {
        let label = change.step.label.as_deref().map(text).unwrap_or_default();
        [text(timeline.clocks[change.clock].name), label, text(change.task)]
    };
    let mut out = BufWriter::new(out);
    if !timeline.changes.iter().flat_map(texts).all(|cell| cell.is_ascii()) {
        write!(out, "\u{feff}")?;
    }
    let [unit, _] = unit_cells(instance.units());
    let (unit_heading, unit) = unit.map(|unit| (",time_unit", format!(",{unit}"))).unwrap_or_default();
    writeln!(out, "time,clock,{},label,speed,task,start{unit_heading}", timeline.frequency_name())?;
    for change in &timeline.changes {
        let [clock, label, task] = texts(change);
        let frequency = change.frequency.map(|frequency| frequency.to_string()).unwrap_or_default();
        let speed = change.step.speed.map(|speed| speed.to_string()).unwrap_or_default();
        writeln!(out, "{},{clock},{frequency},{label},{speed},{task},{}{unit}", change.time, change.step.start)?;
    }
    out.flush()
}
