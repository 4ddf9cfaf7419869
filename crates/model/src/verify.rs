//! Checking any program's schedule against its instance.

use crate::ids::Ids;
use crate::{Instance, Model, Run, Schedule, Segment, TOLERANCE};

/// The share by which a stated energy may differ from the recomputed one.
const ENERGY_TOLERANCE: f64 = 1e-8;

/// The recomputed figures of a valid schedule.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verified {
    /// The energy up to the deadline, idle energy included.
    pub energy: f64,
    /// When the last task ends.
    pub makespan: f64,
    /// The deadline that was checked.
    pub deadline: f64,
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

/// Checks that `schedule` keeps every constraint of `instance` and states true figures, in linear time.
///
/// Tasks may come in any order. Each time constraint may be missed by [`TOLERANCE`] × the deadline, but the misses
/// must not add up. An instance without a deadline takes the schedule's. Of the lower bound it can only check that it
/// is not above the energy.
pub fn verify(instance: &Instance, schedule: &Schedule) -> Result<Verified, Violation> {
    let instance = &match instance.deadline() {
        Some(_) => instance.clone(),
        None => instance
            .with_deadline(schedule.deadline)
            .map_err(|_| overall("neither the instance nor the schedule has a deadline".into()))?,
    };
    let deadline = instance.deadline().unwrap_or(schedule.deadline);
    let slop = TOLERANCE * deadline;
    let runs = runs_by_task(instance, schedule)?;
    let (mut running, mut busy, mut makespan) = (0.0, 0.0, 0.0);
    for (task, run) in runs.iter().enumerate() {
        let used = task_energy(instance, task, &run.segments)
            .map_err(|message| Violation { task: Some(run.id.clone()), message })?;
        check_run(instance, task, run, used, slop)?;
        running += used;
        busy += run.duration();
        makespan = run.finish.max(makespan);
    }
    for (from, to, delay) in instance.graph().arcs() {
        let (start, ready) = (runs[to].start, runs[from].finish + delay);
        if start + slop < ready {
            let before = &runs[from].id;
            return Err(at(runs[to], format!("starts at {start}, but must wait for {before:?} until {ready}")));
        }
    }
    for (task, start) in instance.earliest_starts(|task| runs[task].duration()).into_iter().enumerate() {
        if start + runs[task].duration() > instance.due(task) + slop {
            return Err(at(runs[task], "misses its deadline once the small overlaps before it add up".into()));
        }
    }
    // Each task takes its part off the idle energy, with a rounding error the size of that energy's last digit.
    let energy = instance.total_energy(running, busy);
    let energy_slop = ENERGY_TOLERANCE * energy.abs() + (runs.len() + 2) as f64 * f64::EPSILON * instance.idle_energy();
    if (schedule.energy - energy).abs() > energy_slop {
        return Err(overall(format!("the schedule states an energy of {}, but uses {energy}", schedule.energy)));
    }
    if schedule.lower_bound > energy + energy_slop {
        return Err(overall(format!("the lower bound {} is above the energy {energy}", schedule.lower_bound)));
    }
    if (schedule.makespan - makespan).abs() > slop {
        return Err(overall(format!(
            "the schedule states a makespan of {}, but ends at {makespan}",
            schedule.makespan
        )));
    }
    Ok(Verified { energy, makespan, deadline })
}

fn overall(message: String) -> Violation {
    Violation { task: None, message }
}

fn at(run: &Run, fault: String) -> Violation {
    Violation { task: Some(run.id.clone()), message: format!("task {:?} {fault}", run.id) }
}

/// The schedule's runs in the order of the instance's tasks.
pub(crate) fn runs_by_task<'a>(instance: &Instance, schedule: &'a Schedule) -> Result<Vec<&'a Run>, Violation> {
    let tasks = instance.tasks();
    if tasks.iter().map(|task| &task.id).eq(schedule.tasks.iter().map(|run| &run.id)) {
        return Ok(schedule.tasks.iter().collect());
    }
    let ids = Ids::new(tasks).expect("an instance has no repeated id");
    let mut runs = vec![None; tasks.len()];
    for run in &schedule.tasks {
        let task = ids.find(&run.id).ok_or_else(|| at(run, "is not in the instance".into()))?;
        if runs[task].replace(run).is_some() {
            return Err(at(run, "is in the schedule twice".into()));
        }
    }
    let missing = |id: &String| Violation { task: Some(id.clone()), message: format!("task {id:?} is missing") };
    runs.into_iter().zip(tasks).map(|(run, task)| run.ok_or_else(|| missing(&task.id))).collect()
}

/// Checks what a run states about itself, given that its segments use `energy`.
fn check_run(instance: &Instance, task: usize, run: &Run, energy: f64, slop: f64) -> Result<(), Violation> {
    let Run { start, finish, .. } = *run;
    let (release, due) = (instance.tasks()[task].release, instance.due(task));
    let processor = instance.processor_id(instance.processor_of(task));
    let fault = if !(finish - start).is_finite() || (finish - start - run.duration()).abs() > slop {
        format!("runs from {start} to {finish}, but its segments last {}", run.duration())
    } else if start < release - slop {
        format!("starts at {start}, before its release at {release}")
    } else if finish > due + slop {
        format!("ends at {finish}, after its deadline {due}")
    } else if instance.processors().is_some() && !run.processor.is_empty() && run.processor != processor {
        format!("runs on processor {:?}, but is mapped on {processor:?}", run.processor)
    } else if (run.energy - energy).abs() > ENERGY_TOLERANCE * energy {
        format!("states an energy of {}, but uses {energy}", run.energy)
    } else {
        return Ok(());
    };
    Err(at(run, fault))
}

/// What `task` uses in `segments`, or why they are no way to run it.
pub(crate) fn task_energy(instance: &Instance, task: usize, segments: &[Segment]) -> Result<f64, String> {
    let (id, work) = (&instance.tasks()[task].id, instance.tasks()[task].work());
    let (model, count) = (instance.model(), segments.len());
    if count > if model == Model::Vdd { 2 } else { 1 } {
        return Err(format!("task {id:?} has {count} segments, more than the {model} model allows"));
    }
    let (mut energy, mut done) = (0.0, 0.0);
    for segment in segments {
        let duration = segment.duration;
        if !(duration.is_finite() && duration >= 0.0) {
            return Err(format!("task {id:?} has a segment of duration {duration}"));
        }
        if work == Some(0.0) && duration > 0.0 {
            return Err(format!("task {id:?} has no work, but runs for {duration}"));
        }
        let power =
            instance.segment_power(task, segment).ok_or_else(|| match (work, segment.speed, segment.option) {
                (Some(_), Some(speed), _) => format!("task {id:?} runs at speed {speed}, which its processor lacks"),
                (Some(_), None, _) => format!("task {id:?} has a segment without a speed"),
                (None, _, Some(option)) => format!("task {id:?} uses option {option}, which its profile lacks"),
                (None, _, None) => format!("task {id:?} has a profile, but a segment without an option"),
            })?;
        energy += duration * power;
        done += match (instance.profile_of(task), segment.option) {
            (Some(profile), Some(option)) => duration / profile[option].time,
            _ => duration * segment.speed.unwrap_or(0.0),
        };
    }
    let whole = work.unwrap_or(1.0);
    match work {
        _ if (done - whole).abs() <= TOLERANCE * whole => Ok(energy),
        Some(work) => Err(format!("task {id:?} does {done} of its work {work}")),
        None => Err(format!("task {id:?} is run {done} times, not once")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{example, example_schedule};

    #[track_caller]
    fn rejected(corrupt: impl FnOnce(&mut Schedule), words: &str) {
        let instance = example().build().unwrap();
        let mut schedule = example_schedule(&instance);
        corrupt(&mut schedule);
        let message = verify(&instance, &schedule).unwrap_err().message;
        assert!(message.contains(words), "{message}");
    }

    fn shift(run: &mut Run, by: f64) {
        (run.start, run.finish) = (run.start + by, run.finish + by);
    }

    #[test]
    fn tasks_may_come_in_any_order_and_figures_may_be_left_out() {
        let instance = example().build().unwrap();
        let mut schedule = example_schedule(&instance);
        schedule.tasks.reverse();
        (schedule.energy, schedule.makespan) = (f64::NAN, f64::NAN);
        assert_eq!(verify(&instance, &schedule), Ok(Verified { energy: 170.0, makespan: 1.5, deadline: 1.5 }));
    }

    #[test]
    fn broken_constraints_are_named() {
        rejected(|s| _ = s.tasks.pop(), r#""T4" is missing"#);
        rejected(|s| s.tasks[1].id = "T1".into(), "twice");
        rejected(|s| shift(&mut s.tasks[2], -0.1), r#""T3" starts at 0.4, but must wait for "T1""#);
        rejected(|s| shift(&mut s.tasks[1], 0.1), "after its deadline");
        rejected(|s| shift(&mut s.tasks[0], -0.1), "before its release");
        rejected(|s| s.tasks[0].segments = vec![Segment::at_speed(4.0, 0.75)], "speed 4");
        rejected(|s| s.tasks[0].segments[0].duration = 0.25, "does 1.5 of its work 3");
        rejected(|s| s.tasks[0].segments = vec![Segment::at_speed(6.0, 0.25); 2], "2 segments");
        rejected(|s| s.tasks[0].processor = "P2".into(), "is mapped on");
    }

    #[test]
    fn a_task_without_work_cannot_displace_idle_power() {
        let mut draft = crate::Draft::new(Model::Continuous, crate::Speeds::UNBOUNDED);
        draft.add_task("milestone", 0.0);
        (draft.power.idle, draft.deadline) = (1.0, Some(10.0));
        let instance = draft.build().unwrap();
        let mut schedule = Schedule::assemble(&instance, "test", |_| vec![], 0.0, &Default::default()).unwrap();
        let run = &mut schedule.tasks[0];
        (run.segments, run.finish) = (vec![Segment::at_speed(0.0, 10.0)], 10.0);
        (schedule.energy, schedule.makespan) = (0.0, 10.0);
        assert!(verify(&instance, &schedule).unwrap_err().message.contains("has no work, but runs for 10"));
    }

    #[test]
    fn false_figures_are_named() {
        rejected(|s| s.energy = 169.0, "but uses 170");
        rejected(|s| s.lower_bound = 171.0, "above the energy");
        rejected(|s| s.makespan = 1.4, "makespan");
        rejected(|s| s.tasks[0].energy = 1.0, "but uses 108");
    }
}
