//! The search where solves are slow and leave a gap: a few of them, each aimed by the relaxation.
//!
//! Whole modes add some energy to the relaxation's, and about as much at nearby deadlines. So the next solve goes where
//! the relaxation is below the budget by what the last one added. Where that leaves the known bracket, it bisects.

use super::probe::{PLANNED_OPEN_SOLVES, Probe, Prober, Stop};
use super::relaxation::Relaxation;

/// A solve aims below the budget by this share of the last one's gap, as its energy cannot be foreseen exactly.
const MARGIN_OF_GAP: f64 = 0.05;
/// The limits of that margin, as shares of the energy. They also tell when two deadlines are as good as one.
const LEAST_MARGIN: f64 = 1e-5;
const MOST_MARGIN: f64 = 1e-3;
/// The most solves, where the planned ones leave nothing close to the budget.
const MOST_SOLVES: usize = 20;

pub(super) fn search(prober: &mut Prober, relaxation: &mut Relaxation) -> Result<(), Stop> {
    let cheapest = relaxation.cheapest_deadline()?;
    let mut last = *prober.tried.iter().rfind(|probe| probe.is_open).expect("an open solve began this search");
    let mut misses = 0;
    for _ in 0..MOST_SOLVES {
        let gap = if last.energy.is_finite() { 1.0 - last.lower_bound / last.energy } else { 1.0 };
        let margin = (MARGIN_OF_GAP * gap).clamp(LEAST_MARGIN, MOST_MARGIN);
        let (low, high) = bracket(prober, cheapest);
        let is_narrow = high - low <= margin * prober.range.span(high);
        let is_enough = |energy: f64| is_narrow || prober.is_effort_spent() || is_close(prober, energy, margin, gap);
        if prober.within().is_some_and(|best| is_enough(best.energy)) {
            break;
        }

        let added = last.energy - relaxation.energy(last.deadline)?;
        let target = prober.budget * (1.0 - margin * f64::from(1 << misses)) - added;
        let is_in_reach = relaxation.energy(cheapest)? < target;
        let aimed = if is_in_reach { relaxation.last_over(target)? } else { high };
        let deadline = match prober.within() {
            _ if low < aimed && aimed < high => aimed,
            Some(_) => f64::midpoint(low, high),
            None if prober.tried.iter().any(|probe| probe.deadline == cheapest) => break,
            None => cheapest,
        };
        last = prober.probe(deadline)?;
        misses = if last.energy > prober.allowance() { misses + 1 } else { 0 };
    }
    Ok(())
}

/// The latest deadline that gave too much energy, and the earliest after it that is within the budget or most likely
/// to be.
fn bracket(prober: &Prober, cheapest: f64) -> (f64, f64) {
    let high = prober.within().map_or(cheapest, |best| best.deadline);
    let is_over = |probe: &&Probe| probe.deadline < high && probe.energy > prober.allowance();
    let low = prober.tried.iter().filter(is_over).map(|probe| probe.deadline).fold(prober.range.floor, f64::max);
    (low, high)
}

/// Whether `energy` leaves too little of the budget unused to be worth another solve.
fn is_close(prober: &Prober, energy: f64, margin: f64, gap: f64) -> bool {
    let unused = 1.0 - energy / prober.budget;
    let are_solves_spent = prober.open_solves() >= PLANNED_OPEN_SOLVES;
    unused <= 2.0 * margin || (are_solves_spent && unused <= gap.min(10.0 * margin))
}
