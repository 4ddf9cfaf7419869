//! The bound from work that is divisible, but done between each task's earliest start and its latest finish.

use super::density::{Job, bands};
use super::prices::Prices;
use super::{bound_from, cost_of_profiles};
use crate::search::problem::{Kind, Load, Problem};

pub(super) fn bound(problem: &Problem) -> f64 {
    let windows = windows(problem);
    let mut moments: Vec<f64> = windows.iter().flatten().copied().collect();
    moments.sort_by(f64::total_cmp);
    moments.dedup();
    if moments.len() < 2 {
        return 0.0;
    }
    let slice_at = |time: f64| moments.partition_point(|&moment| moment < time);
    let job = |(task, &[start, finish]): (usize, &[f64; 2])| Job {
        work: problem.work(task),
        slices: slice_at(start)..slice_at(finish),
    };
    let lengths = moments.windows(2).map(|pair| pair[1] - pair[0]).collect();

    let (mut cost, mut refund, mut price) = (cost_of_profiles(problem, |_| 0.0), 0.0, f64::NEG_INFINITY);
    for band in bands(lengths, windows.iter().enumerate().map(job).collect()) {
        price = price.max(Prices::clearing(problem, band.work, band.size).of_work);
        cost += band.work * price;
        refund += band.size * Prices::at(problem, price).rent_of_all;
    }
    bound_from(problem, cost, refund)
}

/// Each task's earliest start and latest finish from the origin, with all others at their fastest on any processor.
fn windows(problem: &Problem) -> Vec<[f64; 2]> {
    let (workload, top_speed) = (&problem.workload, problem.kinds.iter().map(Kind::top_speed).fold(0.0, f64::max));
    let shortest = |task: usize| match problem.loads[task] {
        Load::Work(work) => work / top_speed,
        Load::Pinned { processor, .. } => problem.shortest_duration(task, processor),
    };
    let own = |task: usize| [workload.release(task), problem.instance.due(task)].map(|time| time - problem.origin);
    let mut windows: Vec<[f64; 2]> = (0..problem.tasks()).map(own).collect();
    for task in workload.topological_order() {
        let arrivals = workload.before[task].iter().map(|b| windows[b.task][0] + shortest(b.task) + b.delays.local);
        windows[task][0] = arrivals.fold(windows[task][0], f64::max);
    }
    for task in workload.topological_order().rev() {
        let needs = workload.after[task].iter().map(|a| windows[a.task][1] - shortest(a.task) - a.delays.local);
        windows[task][1] = needs.fold(windows[task][1], f64::min);
    }
    windows
}
