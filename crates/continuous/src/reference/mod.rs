//! The reference solver: the paper's convex program, by a dense barrier method.

mod barrier;
mod program;

use std::time::Instant;

use slackwatt_model::{Error, Instance, Model, Options, Schedule};

use self::program::Program;

const METHOD: &str = "reference";
/// The most tasks. A Newton step takes time cubic in their number.
const MAX_TASKS: usize = 200;
/// The gap to aim for at least, so that the answer can judge one that is good to the default gap.
const GAP: f64 = 1e-9;
/// The barrier's weight falls tenfold each round.
const MAX_ROUNDS: usize = 40;

/// The optimum under continuous speeds, by the paper's program (2) with every feature of the format added.
///
/// It shares no numerics with the engine or the closed forms, and proves its own bound by Lagrangian duality. It
/// refuses more than 200 tasks. Its bound is good to about 10⁻⁸ of [`Instance::idle_energy`], so where the least energy
/// is under a hundredth of that, the status may be `feasible`.
pub fn reference(instance: &Instance, options: &Options) -> Result<Schedule, Error> {
    let began = Instant::now();
    instance.check_support(METHOD, &[])?;
    let deadline = instance.feasible_deadline()?;
    check_fit(instance).map_err(|reason| Error::Unsupported { method: METHOD, reason })?;

    let program = Program::new(instance, deadline);
    let rows = program.rows().len().max(1) as f64;
    let mut point = program.interior_point();
    // No task's cost is below minus the idle energy that it displaces, so 0 is a bound.
    let (mut energy, mut bound) = (program.energy(&point), 0.0);
    let mut weight = energy / rows;
    let should_stop = || options.should_stop(began.elapsed());
    for _ in 0..MAX_ROUNDS {
        let is_done = energy - bound <= options.gap.min(GAP) * energy || weight * rows <= 1e-3 * GAP * energy;
        if is_done || should_stop() {
            break;
        }
        let Some(multipliers) = barrier::centre(&program, &mut point, weight, &should_stop) else { break };
        energy = program.energy(&point);
        bound = program.lower_bound(&multipliers).max(bound);
        weight = weight.min(energy / rows) / 10.0;
    }

    let mut schedule = Schedule::assemble(instance, METHOD, |task| program.segments(&point, task), bound, options)?;
    schedule.stats.seconds = began.elapsed().as_secs_f64();
    Ok(schedule)
}

fn check_fit(instance: &Instance) -> Result<(), String> {
    match (instance.model(), instance.tasks().len()) {
        (Model::Continuous, ..=MAX_TASKS) => Ok(()),
        (Model::Continuous, tasks) => {
            Err(format!("{tasks} tasks are too many for the dense convex program, which takes at most {MAX_TASKS}"))
        }
        (model, _) => Err(format!("the convex program takes continuous speeds, not the {model} model")),
    }
}

#[cfg(test)]
mod tests {
    use slackwatt_model::{Draft, Speeds};

    use super::*;
    use crate::testing::{assert_close, draft};

    #[track_caller]
    fn assert_optimum(draft: Draft, energy: f64) {
        let schedule = reference(&draft.build().unwrap(), &Options::default()).unwrap();
        assert_close(schedule.energy, energy);
        assert_close(schedule.lower_bound, energy);
    }

    #[test]
    fn releases_delays_and_own_deadlines_cut_the_time_up() {
        let mut draft = draft(&[2.0, 0.0, 3.0], &[(0, 1), (1, 2)], 6.0);
        (draft.tasks[0].release, draft.tasks[0].deadline, draft.edges[1].delay) = (1.0, Some(2.0), 1.0);
        assert_optimum(draft, 8.0 + 3.0);
    }

    #[test]
    fn no_slack_leaves_only_the_side_task_free() {
        let mut draft = draft(&[2.0, 4.0, 1.0], &[(0, 1), (0, 2)], 3.0);
        draft.speeds = Speeds::up_to(2.0);
        assert_optimum(draft, 6.0 * 4.0 + 0.25);
    }

    #[test]
    fn static_power_and_the_lowest_speed_end_the_slowing_down() {
        let mut draft = draft(&[3.0, 5.0], &[], 1000.0);
        (draft.power.static_power, draft.power.idle) = (3.0, 1.0);
        draft.add_processor("free", [0]);
        draft.add_processor("pinned", [1]).speeds = Some(Speeds::Range { min: 2.0, max: 2.0 });
        assert_optimum(draft, 2000.0 + 3.0 * 3.0 + 2.5 * 10.0);
    }

    #[test]
    fn large_instances_are_refused() {
        let instance = draft(&[1.0; MAX_TASKS + 1], &[], 1.0).build().unwrap();
        assert!(matches!(reference(&instance, &Options::default()), Err(Error::Unsupported { .. })));
    }
}
