//! How an instance depends on its deadline: which deadlines matter, and what a schedule uses under another one.
//!
//! The least energy for a deadline D is N(D) + [`waiting_power`] × D, where N never rises: a schedule that meets one
//! deadline meets every later one, and only waits longer.

use crate::model::Status;
use crate::{Error, Instance, Schedule, Speeds};

/// `instance` with `deadline`.
pub(crate) fn at(instance: &Instance, deadline: f64) -> Result<Instance, Error> {
    instance.with_deadline(deadline).map_err(|error| Error::Numerical(error.to_string()))
}

/// What all processors draw together while they wait.
pub(crate) fn waiting_power(instance: &Instance) -> f64 {
    instance.power().idle * instance.processor_count() as f64
}

/// When the last task ends if each takes `duration(task)`.
pub(crate) fn makespan(instance: &Instance, duration: impl Fn(usize) -> f64) -> f64 {
    let starts = instance.earliest_starts(&duration);
    starts.iter().enumerate().map(|(task, start)| start + duration(task)).fold(0.0, f64::max)
}

/// The deadlines that matter for an instance, and the scale on which they differ.
#[derive(Clone, Copy)]
pub(crate) struct Range {
    /// No deadline below this can be met. Where speed is unbounded, it may itself be out of reach.
    pub(crate) floor: f64,
    /// A deadline past which no task gains by running slower, or infinity.
    ///
    /// It is the first such deadline, unless tasks have deadlines of their own or there is a switch.
    pub(crate) horizon: f64,
    /// The part of every deadline that is only waiting, as for a release in epoch seconds.
    waiting: f64,
}

impl Range {
    pub(crate) fn of(instance: &Instance) -> Self {
        let floor = makespan(instance, |task| instance.shortest_duration(task));
        let busy: f64 = (0..instance.tasks().len()).map(|task| instance.shortest_duration(task)).sum();
        let last_finish = cheapest_finishes(instance).into_iter().fold(floor, f64::max);
        // Those finishes were summed from a release that may be large, and so were rounded at each task.
        let drift = instance.tasks().len() as f64 * f64::EPSILON * instance.origin();
        let horizon = if last_finish > floor { last_finish + drift } else { floor };
        Range { floor, horizon, waiting: instance.origin().max(floor - busy).min(floor) }
    }

    /// The part of `deadline` that speeds can change. A precision or a stride is a share of this.
    pub(crate) fn span(&self, deadline: f64) -> f64 {
        deadline - self.waiting
    }
}

/// The least difference between two deadlines near `deadline` that is sure to outlast the solvers' rounding.
pub(crate) fn resolution(instance: &Instance, deadline: f64) -> f64 {
    4.0 * instance.rounding(deadline - instance.origin())
}

/// The tasks whose energy falls for ever as the deadline grows.
pub(crate) fn endless_tasks(instance: &Instance) -> Vec<usize> {
    let finish = cheapest_finishes(instance);
    let is_endless = |&task: &usize| finish[task].is_infinite() && cheapest_duration(instance, task).is_infinite();
    (0..finish.len()).filter(is_endless).collect()
}

/// When each task ends if all run at their cheapest, as far as the tasks' own deadlines allow. It may be never.
fn cheapest_finishes(instance: &Instance) -> Vec<f64> {
    let (graph, tasks) = (instance.graph(), instance.tasks());
    let own_deadlines = tasks.iter().map(|task| task.deadline.unwrap_or(f64::INFINITY)).collect();
    let latest = graph.latest_finishes(own_deadlines, |task| instance.shortest_duration(task));
    let mut finish = vec![0.0; tasks.len()];
    for task in graph.topological_order() {
        let ready = graph.predecessors(task).map(|(before, delay)| finish[before] + delay);
        let start = ready.fold(tasks[task].release, f64::max);
        finish[task] = latest[task].min(start + cheapest_duration(instance, task));
    }
    finish
}

/// The duration at which the task's energy, less the idle energy that it displaces, is least. It may be infinite.
///
/// With a switch any setting may be the cheapest, as it may save a change. Then this is the longest, with its wait.
fn cheapest_duration(instance: &Instance, task: usize) -> f64 {
    if let Some(switch) = instance.switch() {
        return switch.time + longest_duration(instance, task);
    }
    if let Some((menu, scale)) = instance.menu(task) {
        return instance.menus()[menu].choices().last().map_or(0.0, |choice| scale * choice.time);
    }
    match (instance.tasks()[task].work(), instance.speeds_of(task)) {
        (Some(work), &Speeds::Range { min, max }) if work > 0.0 => {
            work / instance.power().best_speed(0.0).clamp(min, max)
        }
        _ => 0.0,
    }
}

/// The duration of the task in its slowest mode or option.
fn longest_duration(instance: &Instance, task: usize) -> f64 {
    match (instance.profile_of(task), instance.tasks()[task].work(), instance.speeds_of(task).bounds()) {
        (Some(options), ..) => options.iter().map(|option| option.time).fold(0.0, f64::max),
        (None, Some(work), Some((slowest, _))) => work / slowest,
        _ => 0.0,
    }
}

/// Restates `schedule` for another deadline that it meets.
///
/// A bound holds for any earlier deadline too. For a later one it is lost, and the caller may [`prove`] another.
pub(crate) fn restate(schedule: &mut Schedule, instance: &Instance, deadline: f64, gap: f64) {
    let wait = waiting_power(instance) * (deadline - schedule.deadline);
    let lower_bound = if deadline <= schedule.deadline { schedule.lower_bound + wait } else { 0.0 };
    schedule.deadline = deadline;
    schedule.energy = (schedule.energy + wait).max(0.0);
    schedule.full_speed_energy = schedule.full_speed_energy.map(|energy| energy + wait);
    prove(schedule, lower_bound, gap);
}

/// Gives `schedule` a proven `lower_bound`, and the status that follows from it.
pub(crate) fn prove(schedule: &mut Schedule, lower_bound: f64, gap: f64) {
    schedule.lower_bound = lower_bound.max(0.0).min(schedule.energy);
    schedule.status = if schedule.gap() <= gap { Status::Optimal } else { Status::Feasible };
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Model, Options, example, solve, verify};

    fn horizon(instance: &Instance) -> f64 {
        Range::of(instance).horizon
    }

    #[test]
    fn more_time_stops_paying_once_every_task_is_at_its_cheapest() {
        assert_eq!(horizon(&example().build().unwrap()), 3.0);

        let mut draft = example();
        (draft.model, draft.speeds) = (Model::Continuous, Speeds::up_to(6.0));
        assert_eq!(horizon(&draft.clone().build().unwrap()), f64::INFINITY);
        draft.power.static_power = 16.0;
        assert!((horizon(&draft.clone().build().unwrap()) - 3.0).abs() < 1e-12);
        draft.power.static_power = 0.0;
        (draft.tasks[1].deadline, draft.tasks[3].deadline) = (Some(4.0), Some(5.0));
        assert_eq!(horizon(&draft.build().unwrap()), 5.0);
    }

    #[test]
    fn a_restated_schedule_verifies_and_keeps_only_a_bound_that_holds() {
        let mut draft = example();
        (draft.power.idle, draft.deadline) = (3.0, Some(1.55));
        let instance = draft.build().unwrap();
        let solved = solve(&instance, &Options::default()).unwrap();
        for (deadline, status) in [(solved.makespan, Status::Optimal), (2.0, Status::Feasible)] {
            let (mut schedule, moved) = (solved.clone(), at(&instance, deadline).unwrap());
            restate(&mut schedule, &instance, deadline, 1e-6);
            verify(&moved, &schedule).unwrap();
            assert_eq!(schedule.status, status);
            assert!((schedule.full_speed_energy.unwrap() - moved.full_speed_energy().unwrap()).abs() < 1e-12);
        }
    }
}
