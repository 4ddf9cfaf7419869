//! The constants of the search with switches, and the effort that its own steps are counted as.

use std::ops::RangeInclusive;

use super::cost_model::estimate;

pub(crate) const MENU_SIZE: RangeInclusive<usize> = 64..=1024;
pub(crate) const MOST_PAIRS: usize = 20_000_000;
pub(crate) const MOST_MODES: usize = 4_000_000;
pub(crate) const LATENESS_FINE: f64 = 3.0;
pub(crate) const LATENESS_JUMP: f64 = 0.5;
pub(crate) const SAMPLES_PER_SIDE: RangeInclusive<usize> = 6..=48;
pub(crate) const MOVES: [(usize, usize, u8); 10] = [
    (25, 24, 0),
    (25, 24, 1),
    (60, 48, 0),
    (60, 48, 1),
    (130, 64, 0),
    (60, 200, 0),
    (60, 200, 1),
    (30, 32, 2),
    (30, 32, 3),
    (12, 12, 0),
];
pub(crate) const REACH: usize = 2;
pub(crate) const SHORTLIST: usize = 7;
pub(crate) const PATIENCE: u64 = 400_000;
pub(crate) const BEAM_DIVISOR: u64 = 4;
pub(crate) const PROVING: RangeInclusive<f64> = 0.05..=0.7;
pub(crate) const SWEEP_FACTOR: f64 = 3.0;

/// [`expansion`](super::cost_model::expansion) with settings, where a term reads three tables in place of one.
pub(crate) fn switching_expansion(states: usize, modes: usize, successors: usize) -> u64 {
    (states * (modes + 1) * (successors + 1) * 12) as u64
}

/// [`estimate`] with settings, for so many `pairs` of an entry and a mode. Under a lag each has a duration of its own.
pub(crate) fn switching_estimate(size: usize, pairs: usize, has_lag: bool, samples_per_side: usize) -> u64 {
    estimate(size, samples_per_side) + (pairs * samples_per_side * if has_lag { 12 } else { 4 }) as u64
}
