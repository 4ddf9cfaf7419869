//! The search where the least energy is a convex function of the deadline: growing strides to bracket the answer,
//! then Brent's methods for a minimum and for a root.

use std::cell::RefCell;

use argmin::core::{CostFunction, Executor, IterState, Solver};
use argmin::solver::brent::{BrentOpt, BrentRoot};

use super::probe::{Pass, Prober, ROUNDING, Stop};
use super::proof::Envelope;
use crate::Error;
use crate::deadlines::{at, makespan, resolution, waiting_power};

/// The share of a deadline's span to which an answer is found.
const FINE: f64 = 1e-8;
/// The share of that span, or of the least energy, to which the answer is then proven.
pub(super) const PROVEN: f64 = 1e-6;
/// The share for a deadline that only guides another search.
pub(super) const ROUGH: f64 = 1e-3;
/// The first stride away from the floor, as a share of the floor's span.
const FIRST_STRIDE: f64 = 0.25;
/// Each stride is this many times the one before.
const GROWTH: f64 = 4.0;
/// Enough for thirty decades.
const MOST_STRIDES: usize = 50;
/// Brent's methods need far fewer, unless the solves are too noisy to be worth more.
const MOST_ITERATIONS: u64 = 200;
/// The most solves that go into proving a least energy that is already found.
const MOST_PROOF_SOLVES: usize = 20;

pub(super) fn search(prober: &mut Prober) -> Result<(), Stop> {
    descend(prober, FINE)?;
    bound_least_energy(prober)?;
    shorten(prober, FINE)?;
    // The root's neighbour may be too close for its bound to be above the budget.
    let Some(shortest) = prober.within().map(|best| best.deadline) else { return Ok(()) };
    let shorter = clearly_before(prober, shortest);
    if shorter > prober.range.floor
        && envelope(prober).weakest(prober.range.floor, shorter).lower_bound <= prober.budget
    {
        prober.probe(shorter)?;
    }
    Ok(())
}

/// The latest deadline that counts as shorter than `deadline`.
pub(super) fn clearly_before(prober: &Prober, deadline: f64) -> f64 {
    deadline - tolerance(prober, PROVEN, deadline)
}

pub(super) fn envelope<'a>(prober: &'a Prober) -> Envelope<'a> {
    Envelope::new(&prober.tried, &prober.tried, waiting_power(prober.instance), prober.range.horizon)
}

fn tolerance(prober: &Prober, precision: f64, deadline: f64) -> f64 {
    (precision * prober.range.span(deadline)).max(resolution(prober.instance, deadline))
}

/// Roughly the deadline of least energy. It restarts `prober`.
pub(super) fn cheapest_deadline(prober: &mut Prober) -> Result<f64, Stop> {
    prober.restart(f64::NEG_INFINITY);
    if waiting_power(prober.instance) > 0.0 {
        descend(prober, ROUGH)?;
    }
    Ok(prober.best.as_ref().map_or(prober.range.horizon, |least| least.deadline))
}

/// Goes to later deadlines until one is within the budget, or else finds the least energy.
pub(super) fn descend(prober: &mut Prober, precision: f64) -> Result<(), Stop> {
    let (floor, horizon) = (prober.range.floor, prober.range.horizon);
    let waits = waiting_power(prober.instance) > 0.0;
    let noise = if prober.pass == Pass::Quick { FINE } else { ROUNDING };
    // Unbounded speed can approach the floor, at ever more energy.
    let reachable = at(prober.instance, floor)?.feasible_deadline().is_ok();
    let mut energy = if reachable { prober.probe(floor)?.energy } else { f64::INFINITY };
    let (mut before, mut last, mut stride) = (floor, floor, first_stride(prober));
    for _ in 0..MOST_STRIDES {
        if prober.within().is_some() {
            break;
        }
        let next = horizon.min(floor + stride);
        let next_energy = prober.probe(next)?.energy;
        let is_level = next_energy >= energy * (1.0 - noise);
        if next == horizon || (is_level && (waits || horizon.is_infinite())) {
            return if waits && before < next { minimise(prober, before, next, precision) } else { Ok(()) };
        }
        (before, last, stride, energy) = (last, next, GROWTH * stride, next_energy);
    }
    Ok(())
}

/// How far above the floor to look first. Under unbounded speed, that is about where the energy equals the budget.
pub(super) fn first_stride(prober: &Prober) -> f64 {
    let (instance, floor) = (prober.instance, prober.range.floor);
    let stride = tolerance(prober, FIRST_STRIDE, floor);
    if instance.full_speed_makespan().is_some() {
        return stride;
    }
    let (power, tasks) = (instance.power(), instance.tasks());
    let work = |task: usize| tasks[task].work().unwrap_or(0.0);
    let total: f64 = (0..tasks.len()).map(work).sum();
    let speed = (prober.budget / (power.coefficient * total)).powf((power.exponent - 1.0).recip());
    let speed = if prober.budget > 0.0 && speed.is_normal() { speed } else { 1.0 };
    let longest_task = (0..tasks.len()).map(work).fold(0.0, f64::max) / speed;
    stride + longest_task.max(makespan(instance, |task| work(task) / speed) - floor)
}

/// Finds the least energy between two deadlines, or any on the way that is within the budget.
fn minimise(prober: &mut Prober, low: f64, high: f64, precision: f64) -> Result<(), Stop> {
    let method = BrentOpt::new(low, high).set_tolerance(f64::EPSILON, tolerance(prober, precision, high));
    run(method, |deadline| match prober.within() {
        Some(_) => Ok(None),
        None => Ok(Some(prober.probe(deadline)?.energy)),
    })
}

/// Whether the energy never rose again, up to the latest deadline tried, and there is no horizon.
pub(super) fn falls_for_ever(prober: &Prober) -> bool {
    let latest = prober.tried.iter().max_by(|a, b| a.deadline.total_cmp(&b.deadline));
    let is_level =
        latest.zip(prober.best.as_ref()).is_some_and(|(last, best)| last.energy <= best.energy * (1.0 + PROVEN));
    is_level && prober.range.horizon.is_infinite()
}

/// While nothing is within the budget, probes where the bounds still leave room for less than the least energy found.
fn bound_least_energy(prober: &mut Prober) -> Result<(), Stop> {
    // Without idle power the least energy is at the horizon.
    if waiting_power(prober.instance) == 0.0 {
        return Ok(());
    }
    let (floor, horizon) = (prober.range.floor, prober.range.horizon);
    for _ in 0..MOST_PROOF_SOLVES {
        let (None, Some(least)) = (prober.within(), &prober.best) else { break };
        let open = envelope(prober).weakest(floor, f64::INFINITY);
        if open.lower_bound >= least.energy * (1.0 - PROVEN) {
            break;
        }
        let next = if open.to.is_finite() { f64::midpoint(open.from, open.to) } else { horizon };
        if next.is_infinite() {
            break;
        }
        prober.probe(next)?;
    }
    Ok(())
}

/// Brings the shortest deadline within the budget, if there is one, down to where the energy crosses it.
///
/// Returns the latest deadline before that which is known to need more, or else the floor.
pub(super) fn shorten(prober: &mut Prober, precision: f64) -> Result<f64, Stop> {
    let allowance = prober.allowance();
    let mut previous_span = f64::INFINITY;
    while let Some(best) = prober.within() {
        let (high, energy_at_high) = (best.deadline, prober.counted(best.energy, best.lower_bound));
        let earlier = prober.settled().filter(|probe| probe.deadline < high);
        let earlier = earlier.map(|probe| (probe.deadline, prober.counted(probe.energy, probe.lower_bound)));
        let latest_over = earlier.filter(|&(_, energy)| energy > allowance).max_by(|a, b| a.0.total_cmp(&b.0));
        let (low, energy_at_low) = latest_over.unwrap_or((prober.range.floor, f64::INFINITY));
        // The tolerance is a share of the span, so one more round is due where that has fallen far.
        let (span, tolerance) = (prober.range.span(high), tolerance(prober, precision, high));
        if high - low <= tolerance || span > 0.5 * previous_span {
            return Ok(low);
        }
        previous_span = span;
        run(BrentRoot::new(low, high, 0.5 * tolerance), |deadline| {
            let energy = match deadline {
                _ if deadline <= low => energy_at_low,
                _ if deadline >= high => energy_at_high,
                _ => prober.probe(deadline).map(|probe| prober.counted(probe.energy, probe.lower_bound))?,
            };
            Ok(Some(room(allowance, energy)))
        })?;
    }
    Ok(prober.range.floor)
}

/// The share by which `energy` could grow within `allowance`. It is finite for any energy, and never 0, at which
/// Brent's method would stop short on a level stretch.
fn room(allowance: f64, energy: f64) -> f64 {
    const AMPLE: f64 = 1e9;
    let room = allowance / energy.max(f64::MIN_POSITIVE) - 1.0;
    if energy <= allowance { room.clamp(f64::EPSILON, AMPLE) } else { room.min(-f64::EPSILON) }
}

/// A function of the deadline for argmin, which ends the method by giving no value.
struct Objective<F>(RefCell<F>);

#[derive(Debug, thiserror::Error)]
#[error("the objective has ended the method")]
struct Ended;

impl<F: FnMut(f64) -> Result<Option<f64>, Stop>> CostFunction for Objective<F> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, &deadline: &f64) -> Result<f64, argmin::core::Error> {
        Ok(self.0.borrow_mut()(deadline)?.ok_or(Ended)?)
    }
}

fn run<F, S>(method: S, objective: F) -> Result<(), Stop>
where
    F: FnMut(f64) -> Result<Option<f64>, Stop>,
    S: Solver<Objective<F>, IterState<f64, (), (), (), (), f64>>,
{
    let executor = Executor::new(Objective(RefCell::new(objective)), method).ctrlc(false);
    match executor.configure(|state| state.max_iters(MOST_ITERATIONS)).run() {
        Err(error) if !error.is::<Ended>() => {
            Err(error.downcast().unwrap_or_else(|error| Error::Numerical(error.to_string()).into()))
        }
        _ => Ok(()),
    }
}
