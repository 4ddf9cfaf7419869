//! The rounding of a continuous optimum.

use std::mem;

use slackwatt_model::{Error, Instance, Model, Options, Schedule, Speeds};

use crate::rounding::{Relaxed, is_measured, recast, round_up, unsupported};

/// The first part of Proposition 3: the continuous optimum, rounded up, is within `(1 + δ/s_min)^(α−1)` of itself.
///
/// So it is within that ratio of the best schedule on the modes too. `δ`, `s_min` and `α` are as in
/// [`solve_with`](crate::solve_with). `solve_continuous` is any solver for continuous speeds, so that this crate needs
/// none. It is handed the instance with every speed from the lowest mode to the top one.
///
/// It refuses measured modes and profiles, which give no power for the speeds in between.
///
/// ```
/// use slackwatt_approx::model::{Draft, Model, Speeds};
/// use slackwatt_approx::{Options, round_continuous};
///
/// let mut draft = Draft::new(Model::Incremental, Speeds::Steps { min: 2.0, max: 6.0, step: 1.0 });
/// draft.add_task("only", 7.0);
/// draft.deadline = Some(2.0);
///
/// let schedule = round_continuous(&draft.build()?, slackwatt_continuous::solve, &Options::default())?;
/// assert_eq!((schedule.energy, schedule.guaranteed_ratio), (7.0 * 16.0, Some(2.25)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn round_continuous(
    instance: &Instance,
    solve_continuous: impl FnOnce(&Instance, &Options) -> Result<Schedule, Error>,
    options: &Options,
) -> Result<Schedule, Error> {
    round_up(instance, options, 1.0, |options| {
        // Tasks that share a menu share their speeds, so one look at each list of modes is enough.
        let mut is_checked = vec![false; instance.menus().len()];
        let has_no_law = |&task: &usize| {
            let is_first = instance.menu(task).is_some_and(|(menu, _)| !mem::replace(&mut is_checked[menu], true));
            instance.profile_of(task).is_some() || (is_first && is_measured(instance.speeds_of(task)))
        };
        if let Some(task) = (0..instance.tasks().len()).find(has_no_law) {
            let id = &instance.tasks()[task].id;
            return Err(unsupported(format!(
                "task {id:?} has measured power, which gives no law for continuous speeds"
            )));
        }
        let range =
            |speeds: &Speeds| Ok(speeds.bounds().map_or(Speeds::UNBOUNDED, |(min, max)| Speeds::Range { min, max }));
        let schedule = solve_continuous(&recast(instance, Model::Continuous, range)?, options)?;
        if !schedule.tasks.iter().map(|run| &run.id).eq(instance.tasks().iter().map(|task| &task.id)) {
            return Err(unsupported("the schedule to round does not list the instance's tasks in their order"));
        }
        Ok(Relaxed { durations: schedule.tasks.iter().map(|run| run.duration()).collect(), stats: schedule.stats })
    })
}

#[cfg(test)]
mod tests {
    use slackwatt_model::Mode;

    use super::*;
    use crate::chain;

    fn round(speeds: Speeds, deadline: f64) -> Result<Schedule, Error> {
        let instance = chain(Model::Discrete, speeds, &[0.1, 0.2], deadline).build().unwrap();
        round_continuous(&instance, slackwatt_continuous::solve, &Options::default())
    }

    #[test]
    fn a_speed_that_is_a_mode_up_to_rounding_stays() {
        for (deadline, speed) in [(0.3, 1.0), (0.29, 2.0), (30.0, 0.5)] {
            let schedule = round(Speeds::modes([0.5, 1.0, 2.0]), deadline).unwrap();
            assert!(schedule.tasks.iter().all(|run| run.segments[0].speed == Some(speed)), "{schedule:?}");
            assert_eq!(schedule.guaranteed_ratio, Some(9.0));
        }
    }

    #[test]
    fn measured_modes_are_refused() {
        let error = round(Speeds::Modes(vec![Mode::measured(1.0, 3.0)]), 1.0).unwrap_err();
        assert!(error.to_string().contains("measured power"), "{error}");
    }
}
