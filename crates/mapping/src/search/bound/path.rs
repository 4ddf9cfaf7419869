//! The bound from the path with the most work, and divisible work beside it.
//!
//! The tasks of that path cut time into slices, and every other task runs between its last ancestor on the path and its
//! first descendant. How long a slice takes is open, so all time is refunded at one rate, the rent at a *top price*.
//! In a slice where work is cheaper than that, the path's task pays the difference as a surcharge, and so hurries.

use std::ops::Range;

use slackwatt_model::shared::Timer;

use super::density::{Band, Job, bands};
use super::prices::Prices;
use super::{bound_from, cost_of_profiles};
use crate::search::problem::Problem;

/// The steps of a golden-section search, which narrow its range to 10⁻⁸ of what it was.
const SECTIONS: usize = 40;

/// The bound at the best top price, which is above the `clearing` price of divisible work.
pub(super) fn bound(problem: &Problem, clearing: f64, timer: Timer) -> f64 {
    let path = longest_path(problem);
    let bands = bands(path.iter().map(|&task| problem.work(task)).collect(), jobs_beside(problem, &path));
    let (range, of_profiles) = (Prices::range(problem), cost_of_profiles(problem, |_| 0.0));
    let bound_at = |top: f64| {
        if timer.is_up() {
            return 0.0;
        }
        let rate = Prices::at(problem, top).rent_of_all;
        let (mut cost, mut least_price) = (of_profiles, range.start);
        for band in &bands {
            let (price, of_band) = maximum(least_price..top, |price| cost_of_band(problem, band, price, rate));
            (cost, least_price) = (cost + of_band, price);
        }
        bound_from(problem, cost, rate * problem.span())
    };
    maximum(clearing..range.end, bound_at).1
}

/// The least cost of a band's work, on the path and beside it, where time is refunded at this `rate`.
fn cost_of_band(problem: &Problem, band: &Band, price: f64, rate: f64) -> f64 {
    let prices = Prices::at(problem, price);
    band.work * price + band.size * prices.of_urgent_work(problem, rate - prices.rent_of_all)
}

/// The tasks with work on the path that has the most, in order.
fn longest_path(problem: &Problem) -> Vec<usize> {
    let workload = &problem.workload;
    let (mut length, mut next) = (vec![0.0f64; problem.tasks()], vec![None; problem.tasks()]);
    for task in workload.topological_order().rev() {
        let successors = workload.after[task].iter().map(|after| after.task);
        next[task] = successors.max_by(|&a, &b| length[a].total_cmp(&length[b]));
        length[task] = problem.work(task) + next[task].map_or(0.0, |next| length[next]);
    }
    let first = (0..problem.tasks()).max_by(|&a, &b| length[a].total_cmp(&length[b]));
    std::iter::successors(first, |&task| next[task]).filter(|&task| problem.work(task) > 0.0).collect()
}

/// The other tasks with work, each with the tasks of the `path` that it can run beside.
fn jobs_beside(problem: &Problem, path: &[usize]) -> Vec<Job> {
    let workload = &problem.workload;
    let mut slices = vec![0..path.len(); problem.tasks()];
    let mut is_on_path = vec![false; problem.tasks()];
    for (slice, &task) in path.iter().enumerate() {
        // What comes after it begins in the next slice, and what comes before it ends with the last.
        (slices[task], is_on_path[task]) = (Range { start: slice + 1, end: slice }, true);
    }
    for task in workload.topological_order() {
        let starts = workload.before[task].iter().map(|before| slices[before.task].start);
        slices[task].start = starts.fold(slices[task].start, usize::max);
    }
    for task in workload.topological_order().rev() {
        let ends = workload.after[task].iter().map(|after| slices[after.task].end);
        slices[task].end = ends.fold(slices[task].end, usize::min);
    }
    let beside = slices.into_iter().enumerate().filter(|&(task, _)| !is_on_path[task] && problem.work(task) > 0.0);
    beside.map(|(task, slices)| Job { work: problem.work(task), slices }).collect()
}

/// A place in `range` and the `value` there, by golden-section search. It is the greatest if there is one peak.
fn maximum(Range { mut start, mut end }: Range<f64>, value: impl Fn(f64) -> f64) -> (f64, f64) {
    let golden = 0.5 * (5f64.sqrt() - 1.0);
    let towards = |from: f64, to: f64| {
        let place = from + golden * (to - from);
        (place, value(place))
    };
    let (mut left, mut right) = (towards(end, start), towards(start, end));
    for _ in 0..SECTIONS {
        if left.1 >= right.1 {
            (end, right) = (right.0, left);
            left = towards(end, start);
        } else {
            (start, left) = (left.0, right);
            right = towards(start, end);
        }
    }
    if left.1 >= right.1 { left } else { right }
}
