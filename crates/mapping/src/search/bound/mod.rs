//! A lower bound on the energy of every mapping, by Lagrangian relaxation.
//!
//! A processor does one thing at a time. Drop that limit, charge a *rent* for each unit of a processor's time instead,
//! and pay back the rent of all the time that there is: no schedule costs more for it. Any rents give a valid bound,
//! and `prices` derives them from one figure, the price of work. The best of four relaxations is taken:
//!
//! - Perfectly divisible work, at one price throughout.
//! - The graph on `unlimited` processors, at one price throughout. Rents of 0 give the usual such bound.
//! - Divisible work within each task's `windows` of time, at prices that rise where the windows crowd.
//! - Divisible work beside the longest `path`, at prices that rise where the graph is wide.
//!
//! The last two find where work crowds by its `density`. All let modes mix, clocks be separate and switches be free.

mod density;
mod path;
mod prices;
mod unlimited;
mod windows;

use slackwatt_model::shared::Timer;
use slackwatt_model::{Error, Options, TOLERANCE};

use self::prices::Prices;
use super::judge::Solver;
use super::problem::{Load, Problem};

/// The share of its terms that is taken off a bound, for their rounding.
const ROUNDING: f64 = 1e-12;

/// The best of the bounds that are found within the time limit. It fails where no mapping can keep the deadlines.
pub(super) fn over_all_mappings(problem: &Problem, solver: &dyn Solver, options: &Options) -> Result<f64, Error> {
    let timer = Timer::start(options);
    let work = problem.total_work();
    unlimited::check_deadlines(problem)?;
    let top_speeds = problem.kind_of.iter().map(|&kind| problem.kinds[kind].top_speed());
    if work > top_speeds.sum::<f64>() * (problem.span() + TOLERANCE * problem.deadline) {
        return Err(Error::NoMapping { proven: true });
    }

    let clearing = Prices::clearing(problem, work, problem.span());
    let mut bounds = vec![divisible(problem, &clearing)];
    if work > 0.0 {
        bounds.extend([windows::bound(problem), path::bound(problem, clearing.of_work, timer)]);
    }
    bounds.extend(unlimited::bounds(problem, solver, clearing.of_work, timer));
    Ok(bounds.into_iter().fold(0.0, f64::max))
}

fn divisible(problem: &Problem, prices: &Prices) -> f64 {
    let cost = problem.total_work() * prices.of_work + cost_of_profiles(problem, |kind| prices.rents[kind]);
    bound_from(problem, cost, prices.rent_of_all * problem.span())
}

/// The least cost of the tasks that have a profile, if their time costs `rent(kind)`. Less rent only lowers a bound.
fn cost_of_profiles(problem: &Problem, rent: impl Fn(usize) -> f64) -> f64 {
    let cost = |load: &Load| match *load {
        Load::Work(_) => 0.0,
        Load::Pinned { curve, processor } => problem.profiles[curve].least_cost(rent(problem.kind_of[processor])),
    };
    problem.loads.iter().map(cost).sum()
}

/// The bound on the energy, given one on the tasks' `cost` with their rents, and the rent of all time as a `refund`.
fn bound_from(problem: &Problem, cost: f64, refund: f64) -> f64 {
    let idle = problem.instance.idle_energy();
    idle + cost - refund - ROUNDING * (idle + cost.abs() + refund)
}
