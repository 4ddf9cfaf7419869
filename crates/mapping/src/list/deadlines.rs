//! List scheduling where tasks have deadlines of their own.
//!
//! Without preemption no one rule meets every set of deadlines that can be met. So several priorities are tried, from
//! earliest deadline first to first come, first served, and the best mapping is kept.

use crate::mapping::Mapping;
use crate::workload::Workload;

/// The weights of a task's latest start against its earliest start, in the priorities that are tried.
const URGENCY_WEIGHTS: [f64; 4] = [1.0, 0.7, 0.4, 0.1];

/// The halvings that find the slowest speed at which a mapping keeps its deadlines.
const BISECTIONS: usize = 12;

/// Priorities that do not rise along an edge. The first is earliest deadline first, where a task's deadline also
/// leaves time for its successors (Chetto, Silly and Bouchentouf, 1990). The last task is due at `horizon`.
pub(super) fn priorities(workload: &Workload, duration: &[f64], horizon: f64) -> Vec<Vec<f64>> {
    let due = |task: usize| workload.instance.tasks()[task].deadline.unwrap_or(horizon);
    let level = workload.bottom_levels(duration, |task| -due(task));
    let mut earliest_start = vec![0.0; workload.len()];
    let mut by_deadline = vec![0.0; workload.len()];
    for task in workload.topological_order() {
        let before = || workload.before[task].iter().map(|before| before.task);
        let finishes = before().map(|before| earliest_start[before] + duration[before]);
        earliest_start[task] = finishes.fold(workload.release(task), f64::max);
        // Rounding must not put a task ahead of its predecessor.
        by_deadline[task] = before().map(|before| by_deadline[before]).fold(level[task] - duration[task], f64::min);
    }
    let blend = |weight: f64| {
        level.iter().zip(&earliest_start).map(|(level, start)| weight * level - (1.0 - weight) * start).collect()
    };
    [by_deadline].into_iter().chain(URGENCY_WEIGHTS.map(blend)).collect()
}

/// The first of the `candidates` that is least late for the tasks' own deadlines. Of those that are on time it is the
/// one that can run slowest, or without a deadline for the instance the one that ends first.
pub(super) fn best(
    workload: &Workload,
    duration: impl Fn(usize, usize) -> f64,
    processors: usize,
    candidates: impl Iterator<Item = Mapping>,
) -> Mapping {
    let instance = workload.instance;
    let rank = |mapping: &Mapping| {
        let finishes = |speed: f64| {
            mapping.finishes(workload, processors, |task| duration(task, mapping.processor_of[task]) / speed)
        };
        let at_full_speed = finishes(1.0);
        let lateness = |task: usize| Some(at_full_speed[task] - instance.tasks()[task].deadline?);
        let lateness = (0..workload.len()).filter_map(lateness).fold(0.0, f64::max);
        let is_on_time = |speed| finishes(speed).iter().enumerate().all(|(task, &end)| end <= instance.due(task));
        if instance.deadline().is_none() || !is_on_time(1.0) {
            return [lateness, 1.0, at_full_speed.into_iter().fold(0.0, f64::max)];
        }
        let (mut too_slow, mut fast_enough) = (0.0, 1.0);
        for _ in 0..BISECTIONS {
            let speed = 0.5 * (too_slow + fast_enough);
            if is_on_time(speed) { fast_enough = speed } else { too_slow = speed }
        }
        [0.0, fast_enough, 0.0]
    };
    let ranked = candidates.map(|mapping| (rank(&mapping), mapping));
    ranked.reduce(|best, next| if next.0 < best.0 { next } else { best }).expect("there is a candidate").1
}
