//! The constants that trade the search's time against its quality.

use std::ops::RangeInclusive;

/// The fixed effort is so many tasks in all the slices that get solved: half a second or so.
pub(super) const FIXED_EFFORT: f64 = 80_000.0;
/// The limits of that effort in solves. Prices need a dozen to settle, and few tasks have few overlaps to try.
pub(super) const FIXED_SOLVES: RangeInclusive<f64> = 24.0..=600.0;
/// Under a time limit, the local search ends after this many solves for each task that found nothing better.
pub(super) const PATIENCE_PER_TASK: usize = 200;

/// The share of the effort by which prices give way to local search. They mostly settle long before.
pub(super) const END_OF_PRICES: f64 = 0.3;
/// The share by which local search ends. Convex models keep a little for a last, exact solve, and discrete ones keep
/// most for rounding, since with a switch that decides more than the overlap does.
pub(super) const END_OF_CONVEX_SEARCH: f64 = 0.85;
pub(super) const END_OF_DISCRETE_SEARCH: f64 = 0.4;

/// A solve of slices aims at this share of the gap that is still open, and at [`ROUGH_GAP`] at least.
pub(super) const SHARE_OF_OPEN_GAP: f64 = 0.02;
pub(super) const ROUGH_GAP: f64 = 1e-4;
/// An exact solve aims at this share of the gap asked for, which leaves the rest to the bound.
pub(super) const SHARE_OF_ASKED_GAP: f64 = 0.1;

/// The rounds of prices. Later ones gain less than local search does.
pub(super) const PRICE_ROUNDS: usize = 40;
/// Their stiffnesses in turn: a stiff round moves the prices far, and a soft one lets them settle.
pub(super) const STIFFNESSES: [f64; 3] = [2.0, 2.0, 1.0];

/// The steps that tighten the bound. Most of its gain comes in the first fifty.
pub(super) const MOST_ASCENT_STEPS: usize = 300;
/// The share of the time left that they may take.
pub(super) const ASCENT_TIME: f64 = 0.15;

/// The local searches that run side by side without a time limit, where the result must not depend on the threads.
pub(super) const FIXED_WALKERS: usize = 2;
/// Between two meetings each walker solves about so many tasks, in at most so many steps.
pub(super) const TASKS_PER_LEG: usize = 2000;
pub(super) const MOST_STEPS_PER_LEG: usize = 16;
/// The share of a mean task's energy by which a step may typically go uphill.
pub(super) const TEMPERATURE: f64 = 0.005;

/// The highest request is only a baseline, so its separate plan gets these shares of the time and of the discrete
/// search's fixed effort.
pub(super) const REQUEST_TIME: f64 = 0.03;
pub(super) const REQUEST_EFFORT: f64 = 0.02;

/// The roundings cover about so many tasks in all. Each starts from the last, so several short ones beat a long one.
pub(super) const ROUNDED_TASKS: f64 = 2500.0;
pub(super) const ROUNDINGS: RangeInclusive<f64> = 2.0..=12.0;
/// The share of the discrete search's fixed effort that all of them use together.
pub(super) const ROUNDING_EFFORT: f64 = 0.6;
/// Under a time limit, rounding ends after this many that found nothing better.
pub(super) const ROUNDING_PATIENCE: usize = 100;
