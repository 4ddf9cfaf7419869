//! The bound from the graph with a processor for each task, which the solver takes.

use rayon::prelude::*;
use slackwatt_model::shared::Timer;
use slackwatt_model::{Error, Instance, Mode, Model, Speeds};

use super::prices::Prices;
use super::{ROUNDING, bound_from};
use crate::search::judge::{Solver, for_a_solve};
use crate::search::problem::Problem;
use crate::search::tuning::PRICE_SHARES;

/// Fails where a path misses a deadline even at the top speed of the fastest processor.
pub(super) fn check_deadlines(problem: &Problem) -> Result<(), Error> {
    relaxed(problem, &Prices::at(problem, 0.0)).map_or(Ok(()), |relaxed| relaxed.feasible_deadline().map(drop))
}

/// The bounds at some prices of work around the `clearing` one, as far as there is time for them.
pub(super) fn bounds(problem: &Problem, solver: &dyn Solver, clearing: f64, timer: Timer) -> Vec<f64> {
    let bound = |share: &f64| {
        let prices = Prices::at(problem, share * clearing);
        let relaxed = relaxed(problem, &prices)?;
        let energy = solver.solve(&relaxed, &for_a_solve(timer)).ok()?.lower_bound;
        let cost = energy - relaxed.idle_energy() * (1.0 + ROUNDING);
        Some(bound_from(problem, cost, prices.rent_of_all * problem.span()))
    };
    PRICE_SHARES.par_iter().filter(|_| !timer.is_up()).filter_map(bound).collect()
}

/// Each task on a processor of its own, with the speeds of all kinds at their rents, and no message to wait for.
/// A task with a profile pays no rent.
fn relaxed(problem: &Problem, prices: &Prices) -> Option<Instance> {
    let mut draft = problem.instance.to_draft();
    (draft.processors, draft.switch) = (None, None);
    draft.edges.iter_mut().for_each(|edge| edge.delay = problem.communication.of(edge).local);
    if draft.model == Model::Continuous {
        let ranges = problem.kinds.iter().filter_map(|kind| kind.speeds.bounds());
        let (min, max) = ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
        draft.speeds = Speeds::Range { min, max };
        draft.power.static_power += prices.rents.iter().copied().reduce(f64::min)?;
        return draft.build().ok();
    }
    let mut modes = Vec::new();
    for (kind, rent) in problem.kinds.iter().zip(&prices.rents) {
        let rented = |mode: Mode| (mode.speed, mode.draw(&draft.power) + rent);
        modes.extend(kind.speeds.to_modes().into_iter().map(rented));
    }
    modes.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    modes.dedup_by_key(|mode| mode.0);
    draft.speeds = Speeds::Modes(modes.into_iter().map(|(speed, power)| Mode::measured(speed, power)).collect());
    draft.model = Model::Vdd;
    draft.build().ok()
}
