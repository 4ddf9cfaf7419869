//! A schedule as Chrome trace events, which Perfetto and `chrome://tracing` open.

use std::collections::HashMap;
use std::io::{self, BufWriter, Write};

use serde_json::{Value, json};
use slackwatt_model::{Instance, PowerStep, Run, Schedule};

/// All tracks belong to one process. Threads count from 1, as viewers take thread 0 for the kernel's idle task.
const PROCESS: u32 = 1;

/// Writes a trace with a track for each processor, a slice for each task, and a counter of total power.
///
/// A unit of time is shown as a second. Where a viewer's nanosecond clock could not hold the schedule that way, the
/// times are scaled by a power of 1000, which the name of the process states. The schedule's deadline replaces the
/// instance's. One that does not verify fails with [`io::ErrorKind::InvalidInput`], before anything is written.
pub fn write_trace(instance: &Instance, schedule: &Schedule, out: impl Write) -> io::Result<()> {
    let instance = &instance.with_deadline(schedule.deadline).unwrap_or_else(|_| instance.clone());
    let power =
        schedule.power_over_time(instance).map_err(|fault| io::Error::new(io::ErrorKind::InvalidInput, fault))?;
    let deadline = power.last().map_or(0.0, |step| step.end);
    let clock = Clock::fitting(deadline);

    let mut out = BufWriter::new(out);
    let process = json!({"ph": "M", "pid": PROCESS, "name": "process_name", "args": {"name": clock.process_name()}});
    write!(out, "{{\"displayTimeUnit\":\"ms\",\"traceEvents\":[\n{process}")?;
    let mut emit = |event: Value| write!(out, ",\n{event}");
    let runs: HashMap<&str, &Run> = schedule.tasks.iter().map(|run| (run.id.as_str(), run)).collect();
    for processor in 0..instance.processor_count() {
        let (thread, id) = (processor + 1, instance.processor_id(processor));
        for (name, args) in [("thread_name", json!({"name": id})), ("thread_sort_index", json!({"sort_index": thread}))]
        {
            emit(json!({"ph": "M", "pid": PROCESS, "tid": thread, "name": name, "args": args}))?;
        }
        let alone = [processor];
        let mut free = 0.0;
        for &task in instance.processors().map_or(&alone[..], |processors| &processors[processor].tasks) {
            let run = runs[instance.tasks()[task].id.as_str()];
            // A viewer drops a slice that overlaps its neighbour, if only by rounding.
            let start = clock.nanoseconds(run.start).max(free);
            free = clock.nanoseconds(run.finish).max(start);
            emit(json!({
                "ph": "X", "pid": PROCESS, "tid": thread, "cat": "task", "name": run.id,
                "ts": start / 1e3, "dur": (free - start) / 1e3, "args": arguments(run),
            }))?;
        }
    }
    for (time, power) in counter(&power, clock) {
        emit(json!({"ph": "C", "pid": PROCESS, "name": "power", "ts": time / 1e3, "args": {"total": power}}))?;
    }
    emit(json!({"ph": "i", "s": "p", "pid": PROCESS, "name": "deadline", "ts": clock.nanoseconds(deadline) / 1e3}))?;
    writeln!(out, "\n]}}")?;
    out.flush()
}

/// A unit of the schedule's time lasts 10^`exponent` seconds of the trace.
#[derive(Clone, Copy)]
struct Clock {
    exponent: i32,
}

impl Clock {
    fn fitting(deadline: f64) -> Self {
        let fits = deadline == 0.0 || (1e-4..=1e6).contains(&deadline);
        Clock { exponent: if fits { 0 } else { (-3 * (deadline.log10() / 3.0).floor() as i32).min(300) } }
    }

    fn nanoseconds(self, time: f64) -> f64 {
        (time * 10f64.powi(self.exponent) * 1e9).round()
    }

    fn process_name(self) -> String {
        match self.exponent {
            0 => "Schedule".into(),
            exponent => format!("Schedule (1 s shown = 1e{} units of time)", -exponent),
        }
    }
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
fn counter(steps: &[PowerStep], clock: Clock) -> Vec<(f64, f64)> {
    let lasting = steps.iter().filter(|step| clock.nanoseconds(step.start) < clock.nanoseconds(step.end));
    let mut samples: Vec<_> = lasting.map(|step| (clock.nanoseconds(step.start), step.power)).collect();
    samples.dedup_by_key(|sample| sample.1);
    samples.extend(steps.last().map(|step| (clock.nanoseconds(step.end), 0.0)));
    samples
}

#[cfg(test)]
mod tests {
    use slackwatt_model::{Draft, Model, Options, Segment, Speeds};

    use super::*;

    /// Three tasks at speed 2 on two processors, in a given unit of time.
    fn example(unit: f64) -> (Instance, Schedule) {
        let mut draft = Draft::new(Model::Continuous, Speeds::UNBOUNDED);
        let [a, b, c] = [("a\"", 2.0), ("b", 4.0), ("c", 2.0)].map(|(id, work)| draft.add_task(id, work * unit));
        draft.add_processor("P", [b, a]);
        draft.add_processor("Q", [c]);
        (draft.deadline, draft.power.idle) = (Some(4.0 * unit), 0.5);
        let instance = draft.build().unwrap();
        let segments = |task: usize| vec![Segment::at_speed(2.0, instance.tasks()[task].work().unwrap() / 2.0)];
        let schedule = Schedule::assemble(&instance, "test", segments, 0.0, &Options::default()).unwrap();
        (instance, schedule)
    }

    /// The values at `pointers` in each event of the given phase.
    fn events((instance, schedule): &(Instance, Schedule), phase: &str, pointers: &[&str]) -> Value {
        let mut text = Vec::new();
        write_trace(instance, schedule, &mut text).unwrap();
        let trace: Value = serde_json::from_slice(&text).unwrap();
        let matching = trace["traceEvents"].as_array().unwrap().iter().filter(|event| event["ph"] == phase);
        let values =
            matching.map(|event| pointers.iter().map(|p| event.pointer(p).cloned()).collect::<Option<Value>>());
        values.flatten().collect()
    }

    #[test]
    fn each_processor_has_a_named_track_of_tasks() {
        let example = example(1.0);
        assert_eq!(events(&example, "M", &["/tid", "/args/name"]), json!([[1, "P"], [2, "Q"]]));
        assert_eq!(
            events(&example, "X", &["/tid", "/name", "/ts", "/dur", "/args/speed", "/args/energy"]),
            json!([[1, "b", 0.0, 2e6, 2.0, 16.0], [1, "a\"", 2e6, 1e6, 2.0, 8.0], [2, "c", 0.0, 1e6, 2.0, 8.0]])
        );
    }

    #[test]
    fn the_counter_follows_total_power_to_the_deadline() {
        let samples = events(&example(1.0), "C", &["/ts", "/args/total"]);
        assert_eq!(samples, json!([[0.0, 16.0], [1e6, 8.5], [3e6, 1.0], [4e6, 0.0]]));
    }

    #[test]
    fn times_that_a_viewer_cannot_hold_are_scaled() {
        for (unit, name) in [(1e-9, "1e-9"), (1e12, "1e12")] {
            assert_eq!(events(&example(unit), "i", &["/ts"]), json!([[4e6]]));
            let process = &events(&example(unit), "M", &["/args/name"])[0][0];
            assert_eq!(process, &format!("Schedule (1 s shown = {name} units of time)"));
        }
    }

    #[test]
    fn an_invalid_schedule_writes_nothing() {
        let (instance, mut schedule) = example(1.0);
        schedule.tasks.pop();
        let mut text = Vec::new();
        assert_eq!(write_trace(&instance, &schedule, &mut text).unwrap_err().kind(), io::ErrorKind::InvalidInput);
        assert!(text.is_empty());
    }
}
