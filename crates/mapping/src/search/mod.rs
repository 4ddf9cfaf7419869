//! The search for a mapping of less energy.
//!
//! The `problem` gives each task a `curve` of cost against time on each processor. In `rounds` the `driver` has
//! `anneal` propose mappings, and on a few tasks tries `neighbours` too. The `judge` has the solver price them, and
//! `bound` says how much is left to gain. The constants that trade time against quality are in `tuning`.

mod anneal;
mod bound;
mod curve;
mod driver;
mod judge;
mod neighbours;
mod problem;
mod rounds;
mod tuning;

use std::time::Duration;

pub use judge::Solver;
use slackwatt_model::shared::Timer;
use slackwatt_model::{Error, Instance, Options, Schedule};

use self::driver::Driver;
use self::judge::Judge;
use self::problem::Problem;
use self::tuning::{BOUND_SHARE, ROUNDS_SHARE};
use crate::Communication;
use crate::mapping::Mapping;

/// The best mapping that a search found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Found {
    /// The instance with that mapping, and with the delays that go with it.
    pub instance: Instance,
    /// Its schedule. The bound and the status in it hold for this mapping alone.
    pub schedule: Schedule,
    /// The energy of the mapping that the search began with, or `None` where that has no schedule.
    pub start_energy: Option<f64>,
    /// No schedule on any mapping onto these processors uses less.
    pub lower_bound: f64,
}

/// Searches for the mapping and the orders of least energy on the instance's processors, beginning with its own.
///
/// The result is never worse than the start, and a task with a profile stays on its processor. Where the start misses
/// a deadline, the search is for a mapping that keeps them all. It stops within [`Options::gap`] of its bound, at the
/// time limit, or without one after a fixed effort; then the result depends on the seed alone.
///
/// # Errors
/// [`Error::Infeasible`] where not even unlimited processors keep the deadlines, [`Error::NoMapping`] where no mapping
/// was found that does, and whatever `solver` says against the start.
pub fn search(
    instance: &Instance,
    communication: &Communication,
    solver: &dyn Solver,
    options: &Options,
) -> Result<Found, Error> {
    let timer = Timer::start(options);
    let share = |share: f64| timer.share(share).without_progress();
    let instance = with_processors(instance)?;
    let problem = Problem::new(&instance, communication)?;
    let judge = Judge { problem: &problem, solver };

    let (start, lower_bound) = rayon::join(
        || judge.judge(Mapping::of(&instance), f64::INFINITY, Timer::start(&share(1.0)), Duration::ZERO),
        || bound::over_all_mappings(&problem, solver, &share(BOUND_SHARE)),
    );
    let (mut start, lower_bound) = (start?, lower_bound?);

    let report = |energy: f64| timer.report(energy, lower_bound.min(energy));
    let for_rounds = share(if judge.is_convex() { 1.0 } else { ROUNDS_SHARE });
    let mut best = Driver::new(&judge, start.clone(), lower_bound, Timer::start(&for_rounds), &report).run();
    if !judge.is_convex() {
        if best.mapping != start.mapping {
            judge.settle(&mut best, &share(0.5))?;
        }
        judge.settle(&mut start, &share(1.0))?;
    }

    let start_energy = start.schedule.as_ref().map(|schedule| schedule.energy);
    let best = if best.energy() < start.energy() { best } else { start };
    let schedule = best.schedule.ok_or(Error::NoMapping { proven: false })?;
    let lower_bound = lower_bound.min(schedule.energy);
    Ok(Found { instance: best.instance, schedule, start_energy, lower_bound })
}

/// The same instance, with the processors spelled out where each task has its own.
fn with_processors(instance: &Instance) -> Result<Instance, Error> {
    if instance.processors().is_some() {
        return Ok(instance.clone());
    }
    let mut draft = instance.to_draft();
    for (index, task) in instance.tasks().iter().enumerate() {
        draft.add_processor(&task.id, [index]);
    }
    judge::built(draft)
}
