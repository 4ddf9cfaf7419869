//! Comparisons as tables.

use std::io::{self, Write};

use super::figures::Columns;
use super::{Align, BASELINE, Table, figure, printable};
use crate::results::comparison::Case;

/// Writes a table for each case with its `columns`, and `with_names` under its file and slack.
pub(crate) fn write_study(
    out: &mut impl Write,
    cases: &[Case],
    columns: &[Columns],
    with_names: bool,
) -> io::Result<()> {
    for (position, (case, columns)) in cases.iter().zip(columns).enumerate() {
        if position > 0 {
            writeln!(out)?;
        }
        if let Some(file) = case.origin.file.as_ref().filter(|_| with_names) {
            let slack = case.origin.slack.map(|slack| format!(" at slack {}", figure(slack)));
            writeln!(out, "{}{}", printable(file), slack.unwrap_or_default())?;
        }
        write_case(out, case, columns)?;
    }
    Ok(())
}

fn write_case(out: &mut impl Write, case: &Case, columns: &Columns) -> io::Result<()> {
    if let Some(first) = case.schedules.first() {
        let baseline = |energy| format!("; savings are against {} at {BASELINE}", columns.units.energy.figure(energy));
        let deadline = columns.units.time.figure(first.deadline);
        writeln!(out, "Deadline {deadline}{}.\n", case.baseline.map(baseline).unwrap_or_default())?;
    }
    let left = |title: &str| vec![(title.to_owned(), Align::Left)];
    let mut table = Table::new(&[left("model"), columns.headings(), left("method")].concat());
    for schedule in &case.schedules {
        let cells = columns.cells(schedule, case.baseline);
        table.push([schedule.model.to_string()].into_iter().chain(cells).chain([schedule.method.clone()]));
    }
    table.write(out)?;
    columns.write_caveat(out)?;
    for (index, (model, reason)) in case.skipped.iter().enumerate() {
        writeln!(out, "{}Skipped {model}: {}", if index == 0 { "\n" } else { "" }, printable(reason))?;
    }
    Ok(())
}
