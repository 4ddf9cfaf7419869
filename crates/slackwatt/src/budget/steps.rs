//! The search where the least energy falls in steps: branch and bound over the deadlines that the relaxation leaves.
//!
//! One solve at a deadline D settles a whole stretch below it. Down to the schedule's makespan nothing changes but the
//! wait. Further down no schedule does better than the bound would with that shorter wait, so if the bound is over the
//! budget by x, so is every deadline above D − x / waiting power.
//!
//! That needs solves that close their gap. Once one does not, no proof is in reach, and `estimate` takes over.

use super::convex::ROUGH;
use super::estimate;
use super::probe::{Probe, Prober, Stop};
use super::relaxation::{self, Relaxation};
use crate::deadlines::{resolution, waiting_power};

/// The share to which the least energy over all deadlines is proven.
pub(super) const PROVEN: f64 = 1e-9;
/// The first stretch is this many times what the relaxation's slope suggests, so that it mostly holds the answer.
const STRETCH_MARGIN: f64 = 1.5;
/// As a share of the span of the deadline where it begins. Each further stretch is twice as long.
const LONGEST_FIRST_STRETCH: f64 = 0.05;
/// The fixed effort, in solves that close their gap.
const MOST_SOLVES: usize = 2000;

pub(super) fn search(prober: &mut Prober, relaxation: &mut Relaxation) -> Result<(), Stop> {
    match branch_and_bound(prober, relaxation) {
        Err(Stop::Spent) if prober.open_solves() > 0 => estimate::search(prober, relaxation),
        outcome => outcome,
    }
}

/// The latest deadline that counts as shorter than `deadline`.
pub(super) fn clearly_before(prober: &Prober, deadline: f64) -> f64 {
    deadline - resolution(prober.instance, deadline)
}

fn branch_and_bound(prober: &mut Prober, relaxation: &mut Relaxation) -> Result<(), Stop> {
    let waits = waiting_power(prober.instance) > 0.0;
    let cheapest = relaxation.cheapest_deadline()?;
    let reaches_budget = relaxation.energy(cheapest)? <= prober.budget * (1.0 + relaxation::ERROR);
    // Without idle power this solve is trivial, and tells whether any deadline will do.
    if !waits || !reaches_budget {
        probe_closed(prober, cheapest)?;
    }
    // Switches may need longer than the relaxation does, for their least energy or for any schedule at all.
    let may_need_longer = if waits { !reaches_budget && prober.best.is_none() } else { prober.within().is_none() };
    if may_need_longer && prober.instance.switch().is_some() {
        probe_closed(prober, prober.range.horizon)?;
    }
    if !waits && prober.within().is_none() {
        return Ok(());
    }

    let target = if reaches_budget { prober.allowance() } else { ceiling(prober) };
    let mut low = relaxation.last_over(target * (1.0 + relaxation::ERROR))?;
    let mut stretch = first_stretch(prober, relaxation, low)?;
    let first_low = low;
    while low < prober.within().map_or(prober.range.horizon, |best| best.deadline) {
        let is_past_cheapest = low > cheapest + 4.0 * ROUGH * prober.range.span(cheapest);
        if is_past_cheapest && relaxation.energy(low)? > ceiling(prober) * (1.0 + relaxation::ERROR) {
            break;
        }
        settle(prober, low, prober.range.horizon.min(low + stretch))?;
        (low, stretch) = (low + stretch, 2.0 * stretch);
    }
    if prober.within().is_none() {
        // The least energy may lie at a deadline that was too short for the budget.
        let low = relaxation.last_over(ceiling(prober) * (1.0 + relaxation::ERROR))?;
        if low < first_low {
            probe_closed(prober, low)?;
            settle(prober, low, first_low)?;
        }
    }
    Ok(())
}

/// The time that the relaxation would need after `low` to make up for the energy that whole modes add there.
fn first_stretch(prober: &mut Prober, relaxation: &mut Relaxation, low: f64) -> Result<f64, Stop> {
    let span = prober.range.span(low);
    let excess = probe_closed(prober, low)?.energy - ceiling(prober);
    let fall = relaxation.energy(low)? - relaxation.energy(low + ROUGH * span)?;
    let share = STRETCH_MARGIN * ROUGH * excess / fall.max(f64::MIN_POSITIVE);
    let stretch = span * share.clamp(relaxation::ERROR, LONGEST_FIRST_STRETCH);
    Ok(stretch.max(resolution(prober.instance, low)))
}

/// The energy that a deadline must reach to matter: the budget, or until that is met, below the least so far.
fn ceiling(prober: &Prober) -> f64 {
    match (prober.within(), &prober.best) {
        (None, Some(least)) => prober.allowance().max(least.energy * (1.0 - 0.5 * PROVEN)),
        _ => prober.allowance(),
    }
}

/// Searches the deadlines above `low` and up to `high`, the earlier half first.
fn settle(prober: &mut Prober, mut low: f64, mut high: f64) -> Result<(), Stop> {
    loop {
        if let Some(best) = prober.within() {
            high = high.min(clearly_before(prober, best.deadline));
        }
        if high <= low {
            return Ok(());
        }
        let probe = probe_closed(prober, high)?;
        let excess = probe.lower_bound - ceiling(prober);
        if excess > 0.0 {
            high -= excess / waiting_power(prober.instance);
        }
        high = high.min(clearly_before(prober, probe.makespan));

        let middle = f64::midpoint(low, high);
        if low < middle && middle < high {
            settle(prober, low, middle)?;
            low = middle;
        }
    }
}

/// Solves `deadline`, and ends the branch and bound where that leaves a gap.
fn probe_closed(prober: &mut Prober, deadline: f64) -> Result<Probe, Stop> {
    if prober.tried.len() >= MOST_SOLVES {
        return Err(Stop::Spent);
    }
    let probe = prober.probe(deadline)?;
    if probe.is_open { Err(Stop::Spent) } else { Ok(probe) }
}
