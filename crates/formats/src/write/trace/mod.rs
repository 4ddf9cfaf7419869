//! A schedule as Chrome trace events, which Perfetto and `chrome://tracing` open.

use std::collections::HashMap;
use std::io::{self, BufWriter, Write};
use std::ops::RangeInclusive;

use serde_json::{Value, json};
use slackwatt_model::shared::Frequency;
use slackwatt_model::{ClockStep, Instance, PowerStep, Run, Schedule, Units};

/// All tracks belong to one process. Threads count from 1, as viewers take thread 0 for the kernel's idle task.
const PROCESS: u32 = 1;

/// Writes a trace with a track for each processor, a slice for each task, and a counter of total power.
///
/// Where modes have labels, clocks are shared or switches have a price, each clock also gets a counter, and each such
/// switch a mark at the time when it is asked for.
///
/// Times are real where the instance's unit is known, and else a unit is shown as a second. Where a viewer's nanoseconds
/// could not hold the schedule that way, they are scaled by a power of 1000, which the name of the process states.
/// The schedule's deadline replaces the instance's. One that does not verify fails with
/// [`io::ErrorKind::InvalidInput`], before anything is written.
pub fn write_trace(instance: &Instance, schedule: &Schedule, out: impl Write) -> io::Result<()> {
    let instance = &instance.with_deadline(schedule.deadline).unwrap_or_else(|_| instance.clone());
    let invalid = |fault| io::Error::new(io::ErrorKind::InvalidInput, fault);
    let power = schedule.power_over_time(instance).map_err(invalid)?;
    let steps = if shows_clocks(instance, schedule) { schedule.clock_steps(instance) } else { Ok(Vec::new()) };
    let steps = steps.map_err(invalid)?;
    let deadline = power.last().map_or(0.0, |step| step.end);
    let scale = TimeScale::fitting(deadline, instance.units());

    let mut out = BufWriter::new(out);
    let name = process_name(scale, instance.units());
    let process = json!({"ph": "M", "pid": PROCESS, "name": "process_name", "args": {"name": name}});
    write!(out, "{{\"displayTimeUnit\":\"ms\",\"traceEvents\":[\n{process}")?;
    let mut emit = |event: Value| write!(out, ",\n{event}");
    let runs: HashMap<&str, &Run> = schedule.tasks.iter().map(|run| (run.id.as_str(), run)).collect();
    for processor in 0..instance.processor_count() {
        let (thread, id) = (processor + 1, instance.processor_id(processor));
        for (name, args) in [("thread_name", json!({"name": id})), ("thread_sort_index", json!({"sort_index": thread}))]
        {
            emit(json!({"ph": "M", "pid": PROCESS, "tid": thread, "name": name, "args": args}))?;
        }
        let mut free = 0.0;
        for task in instance.tasks_on(processor) {
            let run = runs[instance.tasks()[task].id.as_str()];
            // A viewer drops a slice that overlaps its neighbour, if only by rounding.
            let start = scale.nanoseconds(run.start).max(free);
            free = scale.nanoseconds(run.finish).max(start);
            emit(json!({
                "ph": "X", "pid": PROCESS, "tid": thread, "cat": "task", "name": run.id,
                "ts": start / 1e3, "dur": (free - start) / 1e3, "args": arguments(run),
            }))?;
        }
    }
    if !steps.is_empty() {
        for (clock, steps) in instance.clocks().iter().zip(&steps) {
            clock_events(instance, clock.name, steps, scale).into_iter().try_for_each(&mut emit)?;
        }
    }
    for (time, power) in counter(&power, scale) {
        emit(json!({"ph": "C", "pid": PROCESS, "name": "power", "ts": time / 1e3, "args": {"total": power}}))?;
    }
    emit(json!({"ph": "i", "s": "p", "pid": PROCESS, "name": "deadline", "ts": scale.nanoseconds(deadline) / 1e3}))?;
    writeln!(out, "\n]}}")?;
    out.flush()
}

/// The deadlines, in seconds, that a viewer shows well.
const VIEWABLE: RangeInclusive<f64> = 1e-4..=1e6;

/// The shortest deadline, in seconds, at which real times are worth their rounding to nanoseconds.
const SHORTEST_REAL: f64 = 1e-6;

/// How the schedule's time becomes the trace's.
#[derive(Clone, Copy)]
enum TimeScale {
    /// A unit lasts so many seconds.
    Real(f64),
    /// A unit is shown as 10 to this power of seconds.
    Decades(i32),
}

impl TimeScale {
    fn fitting(deadline: f64, units: &Units) -> Self {
        match units.seconds() {
            Some(seconds) if (SHORTEST_REAL..=*VIEWABLE.end()).contains(&(deadline * seconds)) => Self::Real(seconds),
            _ if deadline == 0.0 || VIEWABLE.contains(&deadline) => Self::Decades(0),
            _ => Self::Decades((-3 * (deadline.log10() / 3.0).floor() as i32).min(300)),
        }
    }

    fn nanoseconds(self, time: f64) -> f64 {
        let seconds = match self {
            Self::Real(seconds) => seconds,
            Self::Decades(exponent) => 10f64.powi(exponent),
        };
        (time * seconds * 1e9).round()
    }
}

/// "Schedule", with what a reader needs to know of its scale and its units.
fn process_name(scale: TimeScale, units: &Units) -> String {
    let mut notes = Vec::new();
    match (scale, units.time.as_deref()) {
        (TimeScale::Real(_), _) | (TimeScale::Decades(0), None) => {}
        (TimeScale::Decades(exponent), unit) => {
            notes.push(format!("1 s shown = 1e{} {}", -exponent, unit.unwrap_or("units of time")));
        }
    }
    let symbols = [("durations", units.time.clone()), ("power", units.power.clone()), ("energy", units.energy())];
    notes.extend(symbols.into_iter().filter_map(|(quantity, symbol)| Some(format!("{quantity} in {}", symbol?))));
    if notes.is_empty() { "Schedule".into() } else { format!("Schedule ({})", notes.join(", ")) }
}

fn shows_clocks(instance: &Instance, schedule: &Schedule) -> bool {
    let mut segments = schedule.tasks.iter().flat_map(|run| &run.segments);
    let has_labelled_modes = segments.any(|segment| segment.speed.is_some() && segment.label.is_some());
    instance.processors().is_some() && (has_labelled_modes || !instance.features().is_empty())
}

/// A clock's counter, of its frequency or else of its speed, and a mark for each switch that has a price.
fn clock_events(instance: &Instance, name: &str, steps: &[ClockStep], scale: TimeScale) -> Vec<Value> {
    let frequency = |step: &ClockStep| Frequency::of(step.label.as_deref()?);
    let has_frequencies = steps.iter().all(|step| frequency(step).is_some());
    let (counter, mut events) = (format!("clock {name}"), Vec::new());
    for (position, step) in steps.iter().enumerate() {
        let [request, start] = [step.request, step.start].map(|time| scale.nanoseconds(time) / 1e3);
        let level = match frequency(step).filter(|_| has_frequencies) {
            Some(Frequency::Hertz(hertz)) => Some(json!({"MHz": hertz / 1e6})),
            Some(Frequency::Bare(number)) => Some(json!({"frequency": number})),
            None => step.speed.map(|speed| json!({"speed": speed})),
        };
        events.extend(level.map(|args| json!({"ph": "C", "pid": PROCESS, "name": counter, "ts": start, "args": args})));
        if let Some(switch) = instance.switch().filter(|_| position > 0) {
            let to = step.label.clone().map_or(json!(step.speed), Value::String);
            events.push(json!({
                "ph": "i", "s": "t", "pid": PROCESS, "tid": instance.processor_of(step.task) + 1, "cat": "switch",
                "name": "switch", "ts": request, "args": {"clock": name, "to": to, "energy": switch.energy},
            }));
        }
    }
    events
}

/// What a viewer lists for a selected task: a lone segment's keys stand beside the energy, to be easy to query.
fn arguments(run: &Run) -> Value {
    let mut arguments = match &run.segments[..] {
        [segment] => json!(segment),
        segments => json!({"segments": segments}),
    };
    if run.energy.is_finite() {
        arguments["energy"] = run.energy.into();
    }
    arguments
}

/// The (nanosecond, power) at each change that lasts, and a last sample of 0 at the deadline.
fn counter(steps: &[PowerStep], scale: TimeScale) -> Vec<(f64, f64)> {
    let lasting = steps.iter().filter(|step| scale.nanoseconds(step.start) < scale.nanoseconds(step.end));
    let mut samples: Vec<_> = lasting.map(|step| (scale.nanoseconds(step.start), step.power)).collect();
    samples.dedup_by_key(|sample| sample.1);
    samples.extend(steps.last().map(|step| (scale.nanoseconds(step.end), 0.0)));
    samples
}

#[cfg(test)]
mod tests;
