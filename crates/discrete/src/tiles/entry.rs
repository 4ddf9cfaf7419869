//! The first layer of a tile's diagram: when the tasks start at which the inner flow enters.
//!
//! A state keeps such a time in an *origin*. Releases all count from one origin. In a trimmed tile each such task has
//! its own, as it may start at any time, and gains by starting late. Only the offsets among these starts matter. So
//! there are states for each task being the latest against the relaxation, and for each interval by which each other
//! one may be earlier. Such a state starts as early as its intervals allow, and gains as if it started as late.

use super::tile::Tile;
use crate::beam::VariableOrder;
use crate::tuning::tiles::{ENTRY_DIVISOR, ENTRY_HALF_LIFE, INTERVALS, OFFSET_EXPONENT, OFFSET_REACH};

/// No two offsets differ by more, as all times are between 0 and about 1.
const WIDEST_OFFSET: f64 = 2.5;

pub(super) struct Entry {
    /// For each task, the origin from which its start counts, and the time after that.
    pub release: Vec<Option<(usize, f64)>>,
    /// For each origin, the last step that reads it.
    pub last_step: Vec<usize>,
    /// The origins of each state.
    pub table: Vec<f64>,
}

impl Entry {
    /// The entry of a tile whose whole inner flow is `price`, and whose diagram may have `in_all` states in all layers
    /// and `most` in one. `None` where those are too few.
    pub(super) fn new(tile: &Tile, order: &VariableOrder, price: f64, in_all: usize, most: usize) -> Option<Self> {
        let mut release = vec![None; tile.network.len()];
        let steps: Vec<usize> = (0..release.len()).filter(|&step| tile.entering(order.tasks[step]) > 0.0).collect();
        if !tile.is_trimmed {
            let last = *steps.last()?;
            order.tasks[..=last].iter().for_each(|&task| release[task] = Some((0, tile.network.earliest[task])));
            return Some(Entry { release, last_step: vec![last], table: vec![0.0] });
        }
        let tasks: Vec<usize> = steps.iter().map(|&step| order.tasks[step]).collect();
        tasks.iter().enumerate().for_each(|(origin, &task)| release[task] = Some((origin, 0.0)));
        let others = tasks.len().checked_sub(1)?;
        let most = most.min(in_all / (ENTRY_DIVISOR * ENTRY_HALF_LIFE * tasks.len()));
        let combinations = |intervals: usize| intervals.saturating_pow(others as u32);
        let intervals = INTERVALS.rev().find(|&intervals| combinations(intervals) <= most / tasks.len())?;
        let ends = interval_ends(tile, intervals);

        let mut table = Vec::new();
        for (latest, combination) in (0..tasks.len()).flat_map(|it| (0..combinations(intervals)).map(move |c| (it, c)))
        {
            let (at, mut digits, mut gain) = (table.len(), combination, 0.0);
            for (origin, &task) in tasks.iter().enumerate() {
                let (mut near, mut far) = (0.0, 0.0);
                if origin != latest {
                    (near, far) = (ends[digits % intervals], ends[digits % intervals + 1]);
                    digits /= intervals;
                }
                table.push(tile.flow.start[task] - far);
                gain += tile.entering(task) * (tile.flow.start[task] - near);
            }
            table[at..].iter_mut().for_each(|time| *time -= gain / price);
        }
        Some(Entry { release, last_step: steps, table })
    }

    /// The least width of the layer after a `step`. The first states all look alike until their tasks have met, so
    /// they must not be merged soon.
    pub(super) fn width_at(&self, step: usize) -> usize {
        let origins = self.last_step.len();
        (self.table.len() / origins).checked_shr((step / (ENTRY_HALF_LIFE * origins)) as u32).unwrap_or(0)
    }
}

/// The rising ends of the intervals. They are narrowest near 0, where the best plans are, and the last covers the rest.
fn interval_ends(tile: &Tile, intervals: usize) -> Vec<f64> {
    let durations = tile.flow.finish.iter().zip(&tile.flow.start).map(|(finish, start)| finish - start);
    let reach = (OFFSET_REACH * durations.sum::<f64>() / tile.network.len() as f64).clamp(0.0, WIDEST_OFFSET);
    let end = |index: usize| reach * (index as f64 / (intervals - 1) as f64).powf(OFFSET_EXPONENT);
    (0..intervals).map(end).chain([WIDEST_OFFSET]).collect()
}
