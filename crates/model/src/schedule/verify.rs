//! Checking any program's schedule against its instance.

use super::pricing::{self, Verified, Violation, slop};
use super::{Run, Schedule};
use crate::Instance;
use crate::instance::Ids;

/// The share by which a stated energy may differ from the recomputed one.
const ENERGY_TOLERANCE: f64 = 1e-8;

/// Checks that `schedule` keeps every constraint of `instance` and states true figures, in linear time.
///
/// Tasks may come in any order. Each time constraint may be missed by [`TOLERANCE`](crate::TOLERANCE) × the deadline, but the misses
/// must not add up. An instance without a deadline takes the schedule's. Of the lower bound it can only check that it
/// is not above the energy.
pub fn verify(instance: &Instance, schedule: &Schedule) -> Result<Verified, Violation> {
    let instance = &match instance.deadline() {
        Some(_) => instance.clone(),
        None => instance
            .with_deadline(schedule.deadline)
            .map_err(|_| Violation::overall("neither the instance nor the schedule has a deadline"))?,
    };
    let runs = runs_by_task(instance, schedule)?;
    let mut running = 0.0;
    for (task, run) in runs.iter().enumerate() {
        let used = pricing::task_energy(instance, task, &run.segments)?;
        check_statements(instance, task, run, used)?;
        running += used;
    }
    let verified = pricing::price(instance, &runs, running)?;
    pricing::check_order(instance, &runs)?;
    check_totals(instance, schedule, &verified)?;
    Ok(verified)
}

/// The schedule's runs in the order of the instance's tasks.
pub(super) fn runs_by_task<'a>(instance: &Instance, schedule: &'a Schedule) -> Result<Vec<&'a Run>, Violation> {
    let tasks = instance.tasks();
    if tasks.iter().map(|task| &task.id).eq(schedule.tasks.iter().map(|run| &run.id)) {
        return Ok(schedule.tasks.iter().collect());
    }
    let ids = Ids::new(tasks).expect("an instance has no repeated id");
    let mut runs = vec![None; tasks.len()];
    for run in &schedule.tasks {
        let task = ids.find(&run.id).ok_or_else(|| Violation::of_task(&run.id, "is not in the instance"))?;
        if runs[task].replace(run).is_some() {
            return Err(Violation::of_task(&run.id, "is in the schedule twice"));
        }
    }
    runs.into_iter()
        .zip(tasks)
        .map(|(run, task)| run.ok_or_else(|| Violation::of_task(&task.id, "is missing")))
        .collect()
}

/// Checks what a run states about itself, given that its segments use `energy`.
fn check_statements(instance: &Instance, task: usize, run: &Run, energy: f64) -> Result<(), Violation> {
    let Run { start, finish, .. } = *run;
    let processor = instance.processor_id(instance.processor_of(task));
    let fault = if !(finish - start).is_finite() || (finish - start - run.duration()).abs() > slop(instance) {
        format!("runs from {start} to {finish}, but its segments last {}", run.duration())
    } else if instance.processors().is_some() && !run.processor.is_empty() && run.processor != processor {
        format!("runs on processor {:?}, but is mapped on {processor:?}", run.processor)
    } else if (run.energy - energy).abs() > ENERGY_TOLERANCE * energy {
        format!("states an energy of {}, but uses {energy}", run.energy)
    } else {
        return Ok(());
    };
    Err(Violation::of_task(&run.id, fault))
}

/// Checks the figures that `schedule` states for the whole against the `verified` ones.
fn check_totals(instance: &Instance, schedule: &Schedule, verified: &Verified) -> Result<(), Violation> {
    let Verified { energy, makespan, .. } = *verified;
    // Each task takes its part off the idle energy, with a rounding error the size of that energy's last digit.
    let idle_rounding = (schedule.tasks.len() + 2) as f64 * f64::EPSILON * instance.idle_energy();
    let energy_slop = ENERGY_TOLERANCE * energy.abs() + idle_rounding;
    let fault = if (schedule.energy - energy).abs() > energy_slop {
        let switching = pricing::switch_energy(instance, verified.switches);
        let part = if switching > 0.0 { format!(", of which {switching} in switches") } else { String::new() };
        format!("the schedule states an energy of {}, but uses {energy}{part}", schedule.energy)
    } else if schedule.lower_bound > energy + energy_slop {
        format!("the lower bound {} is above the energy {energy}", schedule.lower_bound)
    } else if (schedule.makespan - makespan).abs() > slop(instance) {
        format!("the schedule states a makespan of {}, but ends at {makespan}", schedule.makespan)
    } else if let Some((stated, made)) = schedule.switches.zip(verified.switches).filter(|(a, b)| a != b) {
        format!("the schedule states {stated} switches, but makes {made}")
    } else {
        return Ok(());
    };
    Err(Violation::overall(fault))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Model, Segment, example, example_schedule};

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
        assert_eq!(
            verify(&instance, &schedule),
            Ok(Verified { energy: 170.0, makespan: 1.5, deadline: 1.5, switches: None })
        );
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
