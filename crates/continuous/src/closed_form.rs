//! Where a closed form holds, and its schedule.
//!
//! The formulas know one deadline and one top speed. Leaving out every other constraint can only lower the least
//! energy, so their answer is optimal whenever it happens to keep those constraints too. That is checked afterwards.

use std::time::Instant;

use slackwatt_model::{Error, Instance, Model, Options, Schedule, Segment, Status, TOLERANCE};

use crate::decomposition::{Decomposition, Obstacle};
use crate::equivalent::{Optimum, optimum};
use crate::shape::Shape;

const METHOD: &str = "closed-form";
/// The share by which rounding may put a speed outside its range.
const ROUNDING: f64 = 1e-10;

/// The optimal schedule by the closed form that fits the execution graph, in linear time.
///
/// See [`formulas`](crate::formulas) for where one holds. Elsewhere it fails with [`Error::Unsupported`] and the reason.
pub fn closed_form(instance: &Instance, options: &Options) -> Result<Schedule, Error> {
    let began = Instant::now();
    instance.check_support(METHOD, &[])?;
    instance.feasible_deadline()?;
    let mut schedule = schedule_of(instance, &evaluate(instance, |_| Ok(()))?, options)?;
    schedule.stats.seconds = began.elapsed().as_secs_f64();
    Ok(schedule)
}

/// Like [`closed_form`], but `None` where none holds, which for most graphs takes one pass over the arcs to find.
pub(crate) fn closed_form_if_any(instance: &Instance, options: &Options) -> Result<Option<Schedule>, Error> {
    match evaluate(instance, |_| Ok(())) {
        Ok(optimum) => schedule_of(instance, &optimum, options).map(Some),
        Err(Error::Unsupported { .. }) => Ok(None),
        Err(error) => Err(error),
    }
}

/// The optimum of a series-parallel instance whose shape passes `check_shape`.
pub(crate) fn evaluate(
    instance: &Instance,
    check_shape: impl FnOnce(&Shape) -> Result<(), String>,
) -> Result<Optimum, Error> {
    let unsupported = |reason| Error::Unsupported { method: METHOD, reason };
    instance.check_support(METHOD, &[])?;
    check_power(instance).map_err(unsupported)?;
    let parts = Decomposition::new(instance.graph()).map_err(|Obstacle(task)| {
        unsupported(format!("the execution graph is not series-parallel near task {:?}", instance.tasks()[task].id))
    })?;
    let shapes = parts.fold(|_| Shape::TASK, Shape::compose);
    check_shape(shapes.last().unwrap_or(&Shape::TASK)).map_err(unsupported)?;
    let deadline = instance.feasible_deadline()?;

    let works: Vec<f64> = instance.tasks().iter().map(|task| task.work().unwrap_or(0.0)).collect();
    let working = || (0..works.len()).filter(|&task| works[task] > 0.0);
    let top = working().map(|task| range(instance, task).1).fold(0.0, f64::max);
    let mut optimum = optimum(&parts, &shapes, &works, instance.power(), top, deadline);
    for task in working() {
        optimum.speeds[task] = fit_range(instance, task, optimum.speeds[task], top).map_err(unsupported)?;
    }
    check_times(instance, &optimum.speeds, deadline).map_err(unsupported)?;
    optimum.energy += instance.idle_energy();
    if !optimum.energy.is_finite() {
        return Err(Error::Numerical("the energy overflows; use other units".into()));
    }
    Ok(optimum)
}

fn schedule_of(instance: &Instance, optimum: &Optimum, options: &Options) -> Result<Schedule, Error> {
    let segments = |task: usize| match optimum.speeds[task] {
        0.0 => Vec::new(),
        speed => vec![Segment::at_speed(speed, duration(instance, task, speed))],
    };
    let mut schedule = Schedule::assemble(instance, METHOD, segments, optimum.energy, options)?;
    // The formula is exact, so a gap this small is the rounding of two sums.
    if schedule.energy - schedule.lower_bound <= TOLERANCE * schedule.energy {
        (schedule.lower_bound, schedule.status) = (schedule.energy, Status::Optimal);
    }
    Ok(schedule)
}

fn duration(instance: &Instance, task: usize, speed: f64) -> f64 {
    instance.tasks()[task].work().filter(|&work| work > 0.0).map_or(0.0, |work| work / speed)
}

fn range(instance: &Instance, task: usize) -> (f64, f64) {
    instance.speeds_of(task).bounds().unwrap_or((0.0, f64::INFINITY))
}

/// Static and idle power leave the formulas alone only where they are equal, since their sum is then a constant.
fn check_power(instance: &Instance) -> Result<(), String> {
    let (model, power) = (instance.model(), instance.power());
    if model != Model::Continuous {
        Err(format!("closed forms need the continuous model, not {model}"))
    } else if power.static_power != power.idle {
        Err(format!(
            "no closed form holds where static power ({}) and idle power ({}) differ",
            power.static_power, power.idle
        ))
    } else {
        Ok(())
    }
}

/// `speed` within the range of the task's processor, if no more than rounding put it outside.
fn fit_range(instance: &Instance, task: usize, speed: f64, top: f64) -> Result<f64, String> {
    let (min, max) = range(instance, task);
    let breach = if speed < min * (1.0 - ROUNDING) {
        format!("below its lowest speed {min}")
    } else if speed > top * (1.0 + ROUNDING) {
        format!("above the top speed {top}, and only trees have a closed form for that case")
    } else if speed > max * (1.0 + ROUNDING) {
        format!("above its processor's own top speed {max}")
    } else {
        return Ok(speed.clamp(min, max));
    };
    Err(format!("the closed form would run task {:?} at {speed}, {breach}", instance.tasks()[task].id))
}

/// Replays the speeds with the releases, delays and own deadlines that the formulas left out.
fn check_times(instance: &Instance, speeds: &[f64], deadline: f64) -> Result<(), String> {
    let duration = |task: usize| duration(instance, task, speeds[task]);
    let starts = instance.earliest_offsets(duration);
    let is_late = |&task: &usize| {
        let due = instance.window(task).due;
        starts[task] + duration(task) > due + instance.rounding(due)
    };
    let Some(late) = (0..starts.len()).find(is_late) else { return Ok(()) };
    let left_out = if instance.due(late) < deadline { "a task's own deadline" } else { "releases or delays" };
    let finish = instance.origin() + starts[late] + duration(late);
    let (id, due) = (&instance.tasks()[late].id, instance.due(late));
    Err(format!("the closed form does not allow for {left_out}: task {id:?} would end at {finish}, after {due}"))
}

#[cfg(test)]
mod tests {
    use slackwatt_model::{Draft, Edge, Speeds};

    use super::*;
    use crate::testing::{assert_close, draft};

    /// A diamond whose optimum runs both ends at 4, and both middles at 4 / 2^(1/3).
    fn diamond(change: impl FnOnce(&mut Draft)) -> Result<Schedule, Error> {
        let middle = 2.0 / 2f64.cbrt();
        let mut draft = draft(&[1.0, middle, middle, 1.0], &[(0, 1), (0, 2), (1, 3), (2, 3)], 1.0);
        change(&mut draft);
        closed_form(&draft.build().unwrap(), &Options::default())
    }

    #[track_caller]
    fn refused(change: impl FnOnce(&mut Draft), words: &str) {
        let error = diamond(change).unwrap_err();
        assert!(matches!(&error, Error::Unsupported { reason, .. } if reason.contains(words)), "{error}");
    }

    fn map(draft: &mut Draft, own_top: f64) {
        draft.add_processor("ends", [0, 1, 3]);
        draft.add_processor("middle", [2]).speeds = Some(Speeds::up_to(own_top));
    }

    #[test]
    fn a_constraint_that_binds_is_named() {
        refused(|d| (d.model, d.speeds) = (Model::Vdd, Speeds::modes([9.0])), "need the continuous model");
        refused(|d| d.power.idle = 1.0, "idle power (1)");
        refused(|d| d.speeds = Speeds::up_to(3.9), "only trees");
        refused(|d| d.speeds = Speeds::Range { min: 3.5, max: 9.0 }, "below its lowest speed 3.5");
        refused(|d| map(d, 3.0), "own top speed 3");
        refused(|d| d.tasks[1].release = 0.3, "releases or delays");
        refused(|d| d.edges[0].delay = 0.1, "releases or delays");
        refused(|d| d.tasks[0].deadline = Some(0.2), "own deadline");
        refused(|d| d.edges = [(0, 2), (1, 2), (1, 3)].map(|(a, b)| Edge::new(a, b, 0.0)).to_vec(), "series-parallel");
    }

    #[test]
    fn constraints_that_do_not_bind_change_nothing() {
        let schedule = diamond(|d| {
            map(d, 3.5);
            d.speeds = Speeds::Range { min: 3.0, max: 4.0 };
            (d.tasks[1].release, d.tasks[0].deadline) = (0.2, Some(0.25));
            d.edges.push(Edge::new(0, 3, 0.4));
            (d.power.static_power, d.power.idle) = (5.0, 5.0);
        });
        let schedule = schedule.unwrap();
        assert_close(schedule.energy, 64.0 + 2.0 * 5.0);
        assert_eq!((schedule.status, schedule.method.as_str()), (Status::Optimal, METHOD));
    }

    #[test]
    fn an_impossible_deadline_is_infeasible() {
        assert!(matches!(diamond(|d| d.speeds = Speeds::up_to(1.0)), Err(Error::Infeasible(_))));
    }

    #[test]
    fn no_work_needs_no_time() {
        for works in [&[][..], &[0.0, 0.0]] {
            let edges = Vec::from_iter((1..works.len()).map(|task| (task - 1, task)));
            let schedule = closed_form(&draft(works, &edges, 0.0).build().unwrap(), &Options::default()).unwrap();
            assert_eq!((schedule.energy, schedule.makespan), (0.0, 0.0));
        }
    }
}
