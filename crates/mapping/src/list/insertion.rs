//! List scheduling with insertion, as in HEFT (Topcuoglu, Hariri and Wu, 2002), in O(p (n log n + m)).
//!
//! The tasks are placed by falling priority. Each goes to the processor on which it ends first, and there into the
//! first idle stretch that holds it.

use crate::mapping::Mapping;
use crate::workload::Workload;

/// The idle stretches that are tried for one task on one processor. More would make the time quadratic.
const STRETCHES_TRIED: usize = 64;

/// `priority` must not rise along an edge. `duration(task, processor)` is infinite where the task cannot run.
pub(super) fn schedule(
    workload: &Workload,
    duration: impl Fn(usize, usize) -> f64,
    priority: &[f64],
    processors: usize,
) -> Mapping {
    let mut order: Vec<usize> = workload.topological_order().collect();
    order.sort_by(|&a, &b| priority[b].total_cmp(&priority[a]));
    let mut idle = vec![IdleTime::always(); processors];
    let mut processor_of = vec![0; workload.len()];
    let (mut start, mut finish) = (vec![0.0; workload.len()], vec![0.0; workload.len()]);

    for &task in &order {
        let option = |processor: usize| {
            let arrivals = (workload.before[task].iter())
                .map(|before| finish[before.task] + before.delays.between(processor_of[before.task], processor));
            let duration = duration(task, processor);
            let (stretch, start) = idle[processor].first_fit(arrivals.fold(workload.release(task), f64::max), duration);
            (processor, stretch, start, start + duration)
        };
        let best = (0..processors).map(option).min_by(|a, b| a.3.total_cmp(&b.3));
        let (processor, stretch, begin, end) = best.expect("there is a processor");
        idle[processor].occupy(stretch, begin, end);
        (processor_of[task], start[task], finish[task]) = (processor, begin, end);
    }
    // The sort is stable, so tasks that take no time keep the order of their edges.
    order.sort_by(|&a, &b| start[a].total_cmp(&start[b]).then(finish[a].total_cmp(&finish[b])));
    Mapping { processor_of, order }
}

/// The stretches in which one processor is idle, as (from, until) in order. The last one never ends.
#[derive(Clone)]
struct IdleTime(Vec<(f64, f64)>);

impl IdleTime {
    fn always() -> Self {
        IdleTime(vec![(0.0, f64::INFINITY)])
    }

    /// The stretch and the start for a task that is `ready` at some time.
    fn first_fit(&self, ready: f64, duration: f64) -> (usize, f64) {
        let last = self.0.len() - 1;
        let start_in = |stretch: usize| self.0[stretch].0.max(ready);
        let first = self.0.partition_point(|&(_, until)| until < ready + duration);
        let fits = |&stretch: &usize| start_in(stretch) + duration <= self.0[stretch].1;
        let stretch = (first..last).take(STRETCHES_TRIED).find(fits).unwrap_or(last);
        (stretch, start_in(stretch))
    }

    fn occupy(&mut self, stretch: usize, start: f64, finish: f64) {
        let (from, until) = self.0[stretch];
        let before = (from < start).then_some((from, start));
        let after = (finish < until || until.is_infinite()).then_some((finish, until));
        self.0.splice(stretch..=stretch, before.into_iter().chain(after));
    }
}
