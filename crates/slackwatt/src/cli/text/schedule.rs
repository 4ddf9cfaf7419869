//! A schedule as a summary and a table of its tasks.

use std::io::{self, Write};

use crate::cli::text::{self, Align, Table, figure};
use crate::model::{Run, Segment};
use crate::{Instance, Schedule};

/// A longer task table shows only this many tasks, half from each end.
const SHOWN_TASKS: usize = 30;

pub(crate) fn write_summary(out: &mut impl Write, instance: &Instance, schedule: &Schedule) -> io::Result<()> {
    writeln!(out, "Energy     {}", figure(schedule.energy))?;
    if let (Some(saving), Some(full)) =
        (text::saving(schedule.energy, schedule.full_speed_energy), schedule.full_speed_energy)
    {
        writeln!(out, "Saving     {} against {} at full speed", text::percent(saving), figure(full))?;
    }
    writeln!(out, "Makespan   {} (deadline {})", figure(schedule.makespan), figure(schedule.deadline))?;
    if let Some(top) = schedule.top_clock {
        writeln!(out, "Top clock  takes {} and uses {}", figure(top.makespan), figure(top.energy))?;
    }
    writeln!(out, "Status     {}", text::quality(schedule))?;
    if let Some(ratio) = schedule.guaranteed_ratio {
        writeln!(out, "Guarantee  at most {} times the least energy", figure(ratio))?;
    }
    writeln!(
        out,
        "Solved     {} on {}, {} model, by {} in {:.3} s",
        text::count(schedule.tasks.len(), "task"),
        text::count(instance.processor_count(), "processor"),
        schedule.model,
        schedule.method,
        schedule.stats.seconds,
    )
}

pub(crate) fn write_tasks(out: &mut impl Write, schedule: &Schedule, all: bool) -> io::Result<()> {
    let runs = &schedule.tasks;
    let profiled = runs.iter().flat_map(|run| &run.segments).any(|segment| segment.option.is_some());
    let mut table = Table::new(&[
        ("task", Align::Left),
        ("processor", Align::Left),
        ("start", Align::Right),
        ("finish", Align::Right),
        ("energy", Align::Right),
        (if profiled { "setting" } else { "speed" }, Align::Left),
    ]);
    let hidden = if all { 0 } else { runs.len().saturating_sub(SHOWN_TASKS) };
    let (head, rest) = runs.split_at(if hidden > 0 { SHOWN_TASKS / 2 } else { runs.len() });
    head.iter().for_each(|run| table.push(row(run)));
    if hidden > 0 {
        table.push(["..."]);
    }
    rest[hidden..].iter().for_each(|run| table.push(row(run)));
    writeln!(out)?;
    table.write(out)?;
    if hidden > 0 {
        writeln!(out, "({} not shown; --all or --json lists every one)", text::count(hidden, "task"))?;
    }
    Ok(())
}

fn row(run: &Run) -> [String; 6] {
    let timed = |segment: &Segment| format!("{} for {}", setting(segment), figure(segment.duration));
    let speed = match &run.segments[..] {
        [] => "-".into(),
        [only] => setting(only),
        several => several.iter().map(timed).collect::<Vec<_>>().join(", then "),
    };
    [run.id.clone(), run.processor.clone(), figure(run.start), figure(run.finish), figure(run.energy), speed]
}

fn setting(segment: &Segment) -> String {
    match (&segment.label, segment.option) {
        (Some(label), _) => label.clone(),
        (None, Some(option)) => format!("option {option}"),
        (None, None) => segment.speed.map(figure).unwrap_or_default(),
    }
}
