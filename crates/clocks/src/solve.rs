//! The front door.

use slackwatt_model::shared::Timer;
use slackwatt_model::{Error, Feature, Instance, Model, Options, Schedule, Status};

use crate::METHOD;
use crate::bound::separate_clocks;
use crate::problem::Chip;
use crate::search::search;

/// The share of the time limit that the bound may take.
const BOUND_TIME: f64 = 0.4;
/// The gap to which the bound is solved at least, and its share of a smaller gap that is asked for.
const BOUND_GAP: f64 = 1e-7;
const SHARE_OF_ASKED_GAP: f64 = 0.1;

/// A schedule of little energy for processors that share clocks, under any speed model, with a proven bound.
///
/// It is never worse than following the highest request, nor than one fixed speed for each clock. The bound is that
/// of separate clocks that mix modes for free, tightened by the time that a shared clock has for all its speeds.
///
/// The search ends once the gap in `options` is proven. Short of that it uses the time limit, or without one a fixed
/// effort, and then the schedule is the same on every run and for any number of threads. When cancelled, it returns
/// the best schedule so far. Where no clock has work on two processors, the model's own solver does the job.
///
/// # Errors
/// [`Error::NoDeadline`] and [`Error::Infeasible`]; with a switch and profiles also [`Error::NoSchedule`].
pub fn solve(instance: &Instance, options: &Options) -> Result<Schedule, Error> {
    solve_with_effort(instance, 1.0, options)
}

/// Like [`solve`], but without a time limit it stops after this `share` of the fixed effort.
#[doc(hidden)]
pub fn solve_with_effort(instance: &Instance, share: f64, options: &Options) -> Result<Schedule, Error> {
    let timer = Timer::start(options);
    instance.check_support(METHOD, &[Feature::SharedClocks, Feature::Switching])?;
    instance.feasible_deadline()?;
    let chip = Chip::new(instance);
    let solver = if chip.clusters.is_empty() { solve_unshared } else { solve_shared };
    let mut schedule = solver(&chip, share, timer)?;
    schedule.stats.seconds = timer.elapsed().as_secs_f64();
    Ok(schedule)
}

fn bounding(timer: &Timer) -> Options {
    timer.share(BOUND_TIME).without_progress().with_gap(BOUND_GAP.min(SHARE_OF_ASKED_GAP * timer.options.gap))
}

fn solve_shared(chip: &Chip, effort: f64, timer: Timer) -> Result<Schedule, Error> {
    let separate = separate_clocks(chip, &bounding(&timer))?;
    match search(chip, &separate, effort, timer) {
        Some((schedule, bound)) => Ok(with_bound(schedule, bound, timer.options)),
        None if chip.instance.switch().is_some() => Err(Error::NoSchedule { proven: false }),
        None => Err(Error::Numerical("no plan for the shared clocks passed its check".into())),
    }
}

/// Where no clock has work on two processors.
fn solve_unshared(chip: &Chip, effort: f64, timer: Timer) -> Result<Schedule, Error> {
    let (instance, options) = (chip.instance, timer.options);
    let unshared = instance.without(&[Feature::SharedClocks]);
    match instance.model() {
        Model::Continuous => return slackwatt_continuous::solve(&unshared, options),
        Model::Vdd => return slackwatt_vdd_lp::solve(&unshared, options),
        _ => {}
    }
    // A milestone on an otherwise idle processor is an event at which its neighbour could change speed.
    let has_tasks = |&&processor: &&usize| instance.tasks_on(processor).next().is_some();
    if instance.clocks().iter().all(|clock| clock.processors.iter().filter(has_tasks).count() < 2) {
        return slackwatt_discrete::solve_with_effort(&unshared, effort, options);
    }
    let bound = separate_clocks(chip, &bounding(&timer))?.lower_bound;
    let schedule = slackwatt_discrete::solve_with_effort(&unshared, effort, &timer.share(1.0).without_progress())?;
    Ok(with_bound(schedule, bound, options))
}

fn with_bound(mut schedule: Schedule, bound: f64, options: &Options) -> Schedule {
    schedule.lower_bound = bound.max(0.0).min(schedule.energy);
    schedule.status = if schedule.gap() <= options.gap { Status::Optimal } else { Status::Feasible };
    schedule
}
