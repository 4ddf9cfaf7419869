//! Whether runs keep the constraints of an instance, and what they use: for the solvers and for `verify` alike.
//!
//! Every function here takes an instance with a deadline, and one run for each task, in the instance's order.

use std::borrow::Borrow;
use std::fmt::Display;

use super::clock_steps::{self, Setting};
use super::{Run, Segment};
use crate::{Instance, Model, TOLERANCE};

/// The recomputed figures of a valid schedule.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verified {
    /// The energy up to the deadline, idle energy and switches included.
    pub energy: f64,
    /// When the last task ends.
    pub makespan: f64,
    /// The deadline that was checked.
    pub deadline: f64,
    /// How often the clocks change their settings, where the instance has a switch.
    pub switches: Option<usize>,
}

/// The first fault found in a schedule.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Violation {
    /// The id of the task at fault, or `None` where it is a figure of the whole schedule.
    pub task: Option<String>,
    /// What is wrong.
    pub message: String,
}

impl Violation {
    pub(super) fn overall(fault: impl Into<String>) -> Self {
        Violation { task: None, message: fault.into() }
    }

    pub(super) fn of_task(id: &str, fault: impl Display) -> Self {
        Violation { task: Some(id.to_owned()), message: format!("task {id:?} {fault}") }
    }
}

/// The time by which a constraint may be missed.
pub(super) fn slop(instance: &Instance) -> f64 {
    TOLERANCE * instance.deadline().unwrap_or(0.0)
}

/// What `task` uses in `segments`, or why they are no way to run it.
pub(super) fn task_energy(instance: &Instance, task: usize, segments: &[Segment]) -> Result<f64, Violation> {
    let work = instance.tasks()[task].work();
    let fault = |fault: String| Violation::of_task(&instance.tasks()[task].id, fault);
    let (model, count) = (instance.model(), segments.len());
    let may_change = model == Model::Vdd || instance.switch().is_some_and(|switch| switch.lag > 0.0);
    if count > 1 + usize::from(may_change) && !instance.shares_clock(task) {
        return Err(fault(format!("has {count} segments, more than the {model} model allows")));
    }
    let (mut energy, mut done) = (0.0, 0.0);
    for segment in segments {
        let duration = segment.duration;
        if !(duration.is_finite() && duration >= 0.0) {
            return Err(fault(format!("has a segment of duration {duration}")));
        }
        if work == Some(0.0) && duration > 0.0 {
            return Err(fault(format!("has no work, but runs for {duration}")));
        }
        let power = instance.segment_power(task, segment).ok_or_else(|| fault(unavailable(work, segment)))?;
        energy += duration * power;
        done += match (instance.profile_of(task), segment.option) {
            (Some(profile), Some(option)) => duration / profile[option].time,
            _ => duration * segment.speed.unwrap_or(0.0),
        };
    }
    let whole = work.unwrap_or(1.0);
    match work {
        _ if (done - whole).abs() <= TOLERANCE * whole => Ok(energy),
        Some(work) => Err(fault(format!("does {done} of its work {work}"))),
        None => Err(fault(format!("is run {done} times, not once"))),
    }
}

/// Why a task with this `work`, or with a profile, cannot run as in `segment`.
fn unavailable(work: Option<f64>, segment: &Segment) -> String {
    match (work, segment.speed, segment.option) {
        (Some(_), Some(speed), _) => format!("runs at speed {speed}, which its processor lacks"),
        (Some(_), None, _) => "has a segment without a speed".into(),
        (None, _, Some(option)) => format!("uses option {option}, which its profile lacks"),
        (None, _, None) => "has a profile, but a segment without an option".into(),
    }
}

/// The figures of `runs`, whose segments use `running` together, provided that they keep their releases,
/// their deadlines and the rules of their clocks.
pub(super) fn price(instance: &Instance, runs: &[impl Borrow<Run>], running: f64) -> Result<Verified, Violation> {
    let (slop, mut busy, mut makespan) = (slop(instance), 0.0, 0.0);
    for (task, run) in runs.iter().map(Borrow::borrow).enumerate() {
        let (release, due) = (instance.tasks()[task].release, instance.due(task));
        if run.start < release - slop {
            return Err(Violation::of_task(
                &run.id,
                format!("starts at {}, before its release at {release}", run.start),
            ));
        }
        if run.finish > due + slop {
            return Err(Violation::of_task(&run.id, format!("ends at {}, after its deadline {due}", run.finish)));
        }
        busy += run.duration();
        makespan = run.finish.max(makespan);
    }
    let waiting = (instance.idle_energy() - instance.power().idle * busy).max(0.0);
    let switches = count_switches(instance, runs)?;
    let energy = running + waiting + switch_energy(instance, switches);
    Ok(Verified { energy, makespan, deadline: instance.deadline().unwrap_or(0.0), switches })
}

/// Checks the clocks that have rules, and counts the changes where those have a price.
fn count_switches(instance: &Instance, runs: &[impl Borrow<Run>]) -> Result<Option<usize>, Violation> {
    if instance.features().is_empty() {
        return Ok(None);
    }
    let mut switches = 0;
    for clock in instance.clocks().iter().filter(|clock| clock.is_shared() || instance.switch().is_some()) {
        switches += clock_steps::steps(instance, runs, clock)?.len().saturating_sub(1);
    }
    Ok(instance.switch().map(|_| switches))
}

pub(super) fn switch_energy(instance: &Instance, switches: Option<usize>) -> f64 {
    instance.switch().zip(switches).map_or(0.0, |(switch, count)| count as f64 * switch.energy)
}

/// When each of the `runs` could start at the earliest, counted from the instance's origin.
///
/// A task with a clock to itself also waits for that clock's switch.
pub(super) fn earliest_offsets(instance: &Instance, runs: &[impl Borrow<Run>]) -> Vec<f64> {
    let durations: Vec<f64> = runs.iter().map(|run| run.borrow().duration()).collect();
    let Some(switch) = instance.switch().filter(|switch| switch.time > 0.0) else {
        return instance.earliest_offsets(|task| durations[task]);
    };
    let mut start = vec![0.0; runs.len()];
    // Each processor's setting, and when it last ran at it.
    let mut clocks: Vec<Option<(Setting, f64)>> = vec![None; instance.processor_count()];
    for task in instance.graph().topological_order() {
        let ready =
            instance.graph().predecessors(task).map(|(before, delay)| start[before] + durations[before] + delay);
        start[task] = ready.fold(instance.window(task).release, f64::max);
        let segment =
            runs[task].borrow().segments.first().filter(|_| durations[task] > 0.0 && !instance.shares_clock(task));
        if let Some(setting) = segment.map(|segment| Setting::of(instance, task, segment)) {
            let clock = &mut clocks[instance.processor_of(task)];
            if let Some((_, end)) = clock.filter(|(old, _)| !old.is(setting)) {
                start[task] = start[task].max(end + switch.time);
            }
            *clock = Some((setting, start[task] + durations[task]));
        }
    }
    start
}

/// Checks that each run waits for those before it. Runs that start at their [`earliest_offsets`] do.
pub(super) fn check_order(instance: &Instance, runs: &[impl Borrow<Run>]) -> Result<(), Violation> {
    let (slop, run) = (slop(instance), |task: usize| runs[task].borrow());
    for (from, to, delay) in instance.graph().arcs() {
        let (start, ready) = (run(to).start, run(from).finish + delay);
        if start + slop < ready {
            let fault = format!("starts at {start}, but must wait for {:?} until {ready}", run(from).id);
            return Err(Violation::of_task(&run(to).id, fault));
        }
    }
    for (task, start) in instance.absolute(earliest_offsets(instance, runs)).into_iter().enumerate() {
        if start + run(task).duration() > instance.due(task) + slop {
            return Err(Violation::of_task(
                &run(task).id,
                "misses its deadline once the small overlaps before it add up",
            ));
        }
    }
    Ok(())
}
