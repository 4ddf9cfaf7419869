//! A schedule as a summary and a table of its tasks.

use std::io::{self, Write};

use slackwatt_report::wording::{self, Symbol};

use crate::cli::text::{self, Align, BASELINE, Symbols, Table, bound_caveat, figure};
use crate::model::{Run, Segment};
use crate::{Instance, Schedule};

/// A longer task table shows only this many tasks, half from each end.
const SHOWN_TASKS: usize = 30;

pub(crate) fn write_summary(out: &mut impl Write, instance: &Instance, schedule: &Schedule) -> io::Result<()> {
    let Symbols { time, energy, .. } = Symbols::of(instance.units());
    writeln!(out, "Energy     {}", energy.figure(schedule.energy))?;
    let baseline = schedule.full_speed_energy;
    if let Some((saving, full)) = text::saving(schedule.energy, baseline).zip(baseline) {
        writeln!(out, "Saving     {} against {} at {BASELINE}", text::percent(saving), energy.figure(full))?;
    }
    writeln!(out, "Makespan   {} (deadline {})", time.figure(schedule.makespan), time.figure(schedule.deadline))?;
    if let Some(switches) = text::switches(instance, schedule.switches) {
        writeln!(out, "Switches   {switches}")?;
    }
    if let Some(top) = schedule.top_clock {
        writeln!(out, "Top clock  takes {} and uses {}", time.figure(top.makespan), energy.figure(top.energy))?;
    }
    let (status, gap) = (text::status(schedule.status), text::gap(schedule.gap()));
    writeln!(out, "Status     {status}: gap {gap} to the lower bound {}", energy.figure(schedule.lower_bound))?;
    if let Some(caveat) = bound_caveat(instance, schedule.gap()) {
        writeln!(out, "           {caveat}")?;
    }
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

/// Lists the tasks of a solver's `schedule`, which has them in the order of `instance`.
pub(crate) fn write_tasks(out: &mut impl Write, instance: &Instance, schedule: &Schedule, all: bool) -> io::Result<()> {
    let (runs, Symbols { time, energy, .. }) = (&schedule.tasks, Symbols::of(instance.units()));
    let mut segments = runs.iter().flat_map(|run| &run.segments);
    let has_names = segments.any(|segment| segment.label.is_some() || segment.option.is_some());
    let setting = |task: usize, segment: &Segment| match segment.speed {
        Some(speed) if !has_names && !segment.is_pause() => figure(speed),
        _ => wording::setting(instance, task, segment),
    };
    let row = |task: usize| row(&runs[task], |segment| setting(task, segment), &time);
    let mut table = Table::new(&[
        ("task".into(), Align::Left),
        ("processor".into(), Align::Left),
        (time.heading("start"), Align::Right),
        (time.heading("finish"), Align::Right),
        (energy.heading("energy"), Align::Right),
        (if has_names { "setting" } else { "speed" }.into(), Align::Left),
    ]);
    let hidden = if all { 0 } else { runs.len().saturating_sub(SHOWN_TASKS) };
    let head = if hidden > 0 { SHOWN_TASKS / 2 } else { runs.len() };
    (0..head).for_each(|task| table.push(row(task)));
    if hidden > 0 {
        table.push(["..."]);
    }
    (head + hidden..runs.len()).for_each(|task| table.push(row(task)));
    writeln!(out)?;
    table.write(out)?;
    if hidden > 0 {
        writeln!(out, "({} not shown; --all or --json lists every one)", text::count(hidden, "task"))?;
    }
    Ok(())
}

fn row(run: &Run, setting: impl Fn(&Segment) -> String, time: &Symbol) -> [String; 6] {
    let timed = |segment: &Segment| format!("{} for {}", setting(segment), time.figure(segment.duration));
    let settings = match &run.segments[..] {
        [] => "-".into(),
        [only] => setting(only),
        several => several.iter().map(timed).collect::<Vec<_>>().join(", then "),
    };
    [run.id.clone(), run.processor.clone(), figure(run.start), figure(run.finish), figure(run.energy), settings]
}
