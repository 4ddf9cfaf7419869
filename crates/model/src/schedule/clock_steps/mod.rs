//! Each clock's settings over time, and the rules for changing them.

use std::borrow::Borrow;

use super::pricing::{Violation, slop};
use super::verify::runs_by_task;
use super::{Run, Schedule, Segment, verify};
use crate::{Clock, Instance, Model, TOLERANCE};

/// A stretch of time in which a clock keeps one setting. Each step of a clock but its first is a switch.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ClockStep {
    /// When the setting has to be asked for: a switch's time or lag before `start`.
    pub request: f64,
    /// When the first task begins to run at the setting.
    pub start: f64,
    /// When the last one stops running at it. The clock may be idle in between.
    pub end: f64,
    /// The index of that first task.
    pub task: usize,
    /// The speed, where that task has work.
    pub speed: Option<f64>,
    /// The option, where it has a profile.
    pub option: Option<usize>,
    /// The label of the mode or the option.
    pub label: Option<String>,
}

impl Schedule {
    /// For each of the instance's [`clocks`](Instance::clocks), its settings in the order of time, in O(n log n).
    ///
    /// It fails where the schedule does not [`verify`].
    pub fn clock_steps(&self, instance: &Instance) -> Result<Vec<Vec<ClockStep>>, Violation> {
        let deadline = verify(instance, self)?.deadline;
        let instance = instance.with_deadline(deadline).map_err(|error| Violation::overall(error.to_string()))?;
        let runs = runs_by_task(&instance, self)?;
        instance.clocks().iter().map(|clock| steps(&instance, &runs, clock)).collect()
    }
}

/// What a clock is set to.
#[derive(Clone, Copy, Debug)]
pub(super) enum Setting<'a> {
    Speed(f64),
    Label(&'a str),
    /// An option without a label.
    Option(usize),
}

impl<'a> Setting<'a> {
    /// The setting in a `segment` in which `task` can run.
    pub(super) fn of(instance: &'a Instance, task: usize, segment: &Segment) -> Self {
        match instance.profile_of(task).zip(segment.option) {
            Some((profile, option)) => profile[option].label.as_deref().map_or(Setting::Option(option), Setting::Label),
            None => Setting::Speed(segment.speed.unwrap_or(0.0)),
        }
    }

    pub(super) fn is(self, other: Setting) -> bool {
        match (self, other) {
            (Setting::Speed(a), Setting::Speed(b)) => (a - b).abs() <= TOLERANCE * a.max(b),
            (Setting::Label(a), Setting::Label(b)) => a == b,
            (Setting::Option(a), Setting::Option(b)) => a == b,
            _ => false,
        }
    }
}

impl std::fmt::Display for Setting<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Setting::Speed(speed) => write!(f, "speed {speed}"),
            Setting::Label(label) => write!(f, "{label:?}"),
            Setting::Option(option) => write!(f, "option {option}"),
        }
    }
}

/// A segment in its place in time.
struct Stretch<'a> {
    task: usize,
    start: f64,
    end: f64,
    segment: &'a Segment,
    setting: Setting<'a>,
}

/// The steps of `clock`, provided that the `runs`, whose segments are each sound, keep its rules.
pub(super) fn steps(
    instance: &Instance,
    runs: &[impl Borrow<Run>],
    clock: &Clock,
) -> Result<Vec<ClockStep>, Violation> {
    let tasks = clock.processors.iter().flat_map(|&processor| instance.tasks_on(processor));
    let runs: Vec<(usize, &Run)> = tasks.map(|task| (task, runs[task].borrow())).collect();
    let mut stretches: Vec<Stretch> = runs.iter().flat_map(|&(task, run)| stretches(instance, task, run)).collect();
    if clock.is_shared() {
        return shared_steps(instance, &runs, stretches);
    }
    let lag = instance.switch().map_or(0.0, |switch| switch.lag);
    if lag > 0.0 {
        stretches = without_lags(instance, stretches, lag)?;
    }
    merge(instance, &stretches)
}

fn stretches<'a>(instance: &'a Instance, task: usize, run: &'a Run) -> impl Iterator<Item = Stretch<'a>> {
    let mut now = run.start;
    let placed = run.segments.iter().map(move |segment| {
        let start = now;
        now += segment.duration;
        Stretch { task, start, end: now, segment, setting: Setting::of(instance, task, segment) }
    });
    placed.filter(|stretch| stretch.segment.duration > 0.0)
}

/// Joins `stretches`, in the order of their starts, into steps, and checks that each change has the time it takes.
fn merge(instance: &Instance, stretches: &[Stretch]) -> Result<Vec<ClockStep>, Violation> {
    let switch = instance.switch().unwrap_or_default();
    let (mut steps, mut present) = (Vec::<ClockStep>::new(), None::<Setting>);
    for &Stretch { task, start, end, segment, setting } in stretches {
        let mut request = start;
        if let Some((last, old)) = steps.last_mut().zip(present) {
            if setting.is(old) {
                last.end = last.end.max(end);
                continue;
            }
            if start + slop(instance) < last.end + switch.time {
                let wait = if switch.time > 0.0 { format!(", and takes {} to switch", switch.time) } else { "".into() };
                let fault = format!("runs at {setting} from {start}, but its clock has {old} until {}{wait}", last.end);
                return Err(Violation::of_task(&instance.tasks()[task].id, fault));
            }
            request -= switch.time + switch.lag;
        }
        let label = instance.label(task, segment).map(String::from);
        let (speed, option) = match setting {
            Setting::Speed(speed) => (Some(speed), None),
            _ => (None, segment.option),
        };
        steps.push(ClockStep { request, start, end, task, speed, option, label });
        present = Some(setting);
    }
    Ok(steps)
}

/// Checks that each task which changes its processor's setting first runs at the old one for `lag`. In what is
/// returned, those first segments count towards the stretch before them.
fn without_lags<'a>(instance: &Instance, stretches: Vec<Stretch<'a>>, lag: f64) -> Result<Vec<Stretch<'a>>, Violation> {
    let mut kept: Vec<Stretch> = Vec::new();
    let mut stretches = stretches.into_iter().peekable();
    while let Some(first) = stretches.next() {
        let second = stretches.next_if(|next| next.task == first.task);
        let fault = |fault: String| Err(Violation::of_task(&instance.tasks()[first.task].id, fault));
        let wanted = second.as_ref().unwrap_or(&first).setting;
        match (kept.last_mut().filter(|old| !old.setting.is(wanted)), second) {
            (None, None) => kept.push(first),
            (None, Some(_)) => return fault("has two segments, but does not change its clock's setting".into()),
            (Some(old), Some(second))
                if is_at_old_setting(instance, &first, old.setting)
                    && (first.segment.duration - lag).abs() <= slop(instance) =>
            {
                old.end = first.end;
                kept.push(second);
            }
            (Some(old), _) => {
                return fault(format!(
                    "changes to {wanted}, but does not first run at {} for the lag of {lag}",
                    old.setting
                ));
            }
        }
    }
    Ok(kept)
}

fn is_at_old_setting(instance: &Instance, stretch: &Stretch, old: Setting) -> bool {
    match (old, instance.profile_of(stretch.task).zip(stretch.segment.option)) {
        (Setting::Label(label), Some((profile, option))) => instance
            .lagging_option(stretch.task, label)
            .is_some_and(|lagging| profile[lagging].time == profile[option].time),
        _ => stretch.setting.is(old),
    }
}

fn shared_steps(
    instance: &Instance,
    runs: &[(usize, &Run)],
    mut stretches: Vec<Stretch>,
) -> Result<Vec<ClockStep>, Violation> {
    // Rounding decides the order of stretches as short as this, so they say nothing about the setting.
    let last = runs.iter().map(|(_, run)| run.finish).fold(0.0, f64::max) - instance.origin();
    let sliver = TOLERANCE * last + instance.rounding(0.0);
    stretches.retain(|stretch| stretch.segment.duration > sliver);
    let (pauses, mut running): (Vec<_>, Vec<_>) = stretches.into_iter().partition(|stretch| stretch.segment.is_pause());
    running.sort_by(|a, b| a.start.total_cmp(&b.start));
    let steps = merge(instance, &running)?;
    if matches!(instance.model(), Model::Discrete | Model::Incremental) {
        check_changes_at_events(instance, runs, &steps)?;
    }
    check_pauses(instance, &pauses, &steps)?;
    Ok(steps)
}

/// A switch begins or ends where one of the clock's tasks starts or ends.
fn check_changes_at_events(instance: &Instance, runs: &[(usize, &Run)], steps: &[ClockStep]) -> Result<(), Violation> {
    let slop = slop(instance);
    let mut events: Vec<f64> = runs.iter().flat_map(|(_, run)| [run.start, run.finish]).collect();
    events.sort_by(f64::total_cmp);
    let is_event = |time: f64| {
        let next = events.partition_point(|&event| event < time - slop);
        events.get(next).is_some_and(|&event| event <= time + slop)
    };
    let Some([_, step]) = steps.windows(2).find(|pair| !is_event(pair[0].end) && !is_event(pair[1].start)) else {
        return Ok(());
    };
    let fault = format!("changes its speed at {}, where no task of its clock starts or ends", step.start);
    Err(Violation::of_task(&instance.tasks()[step.task].id, fault))
}

/// A task stands still only between two steps, and for no longer than a switch takes.
fn check_pauses(instance: &Instance, pauses: &[Stretch], steps: &[ClockStep]) -> Result<(), Violation> {
    let (slop, time) = (slop(instance), instance.switch().map_or(0.0, |switch| switch.time));
    for pause in pauses.chunk_by(|a, b| a.task == b.task && a.end == b.start) {
        let (task, start, end) = (pause[0].task, pause[0].start, pause[pause.len() - 1].end);
        let next = steps.partition_point(|step| step.start + slop < end).max(1);
        let is_in_a_switch = next < steps.len() && steps[next - 1].end <= start + slop;
        if !is_in_a_switch || end - start > time + slop {
            let fault = format!("stands still from {start} to {end}, which no switch of its clock explains");
            return Err(Violation::of_task(&instance.tasks()[task].id, fault));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests;
