//! Picks sets of tasks that hold each other up, by Dijkstra's algorithm with an arc's slack plus noise as its length.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use crate::problem::{ArcEnd, Network, Point, mean_duration, on_grid};
use crate::tuning::lns::{ARC_NOISE, CARRY_OVER};

/// What goes into a task's distance from the seed, besides the slack of the arc that reaches it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Metric {
    /// Each arc adds a random length of up to this many mean durations.
    noise: f64,
    /// The share of the distance so far that counts.
    carry_over: f64,
}

impl Metric {
    /// For sets with a short border.
    const ROUND: Metric = Metric { noise: 1.0, carry_over: 1.0 };

    pub(crate) fn random(rng: &mut Rng) -> Self {
        let noise = ARC_NOISE.0 * ARC_NOISE.1.powf(rng.f64());
        let carry_over = if rng.bool() { 1.0 } else { CARRY_OVER.0 + CARRY_OVER.1 * rng.f64() };
        Metric { noise, carry_over }
    }
}

/// Grows sets of tasks along the arcs with the least slack. No task is picked twice.
pub(crate) struct Neighbourhoods<'a> {
    network: &'a Network,
    plan: &'a [Point],
    early: Vec<f64>,
    late: Vec<f64>,
    mean_duration: f64,
    taken: Vec<bool>,
    /// No task before this one is left.
    first_free: usize,
}

impl<'a> Neighbourhoods<'a> {
    pub(crate) fn new(network: &'a Network, plan: &'a [Point]) -> Self {
        Self::between(network, plan, network.early_starts(plan), network.late_starts(plan))
    }

    /// For a plan with the given earliest and latest starts.
    pub(crate) fn between(network: &'a Network, plan: &'a [Point], early: Vec<f64>, late: Vec<f64>) -> Self {
        let mean_duration = mean_duration(plan);
        Neighbourhoods { network, plan, early, late, mean_duration, taken: vec![false; plan.len()], first_free: 0 }
    }

    /// Halfway between the task's earliest and latest start.
    fn middle(&self, task: usize) -> f64 {
        on_grid(0.5 * (self.early[task] + self.late[task]))
    }

    /// The starts at which each task has half of its slack on either side.
    pub(crate) fn middle_starts(&self) -> Vec<f64> {
        (0..self.plan.len()).map(|task| self.middle(task)).collect()
    }

    /// The starts that gather the slack at `task`: those before it are as early as they can be, the others as late.
    pub(crate) fn starts_around(&self, task: usize) -> Vec<f64> {
        let start = |other| if self.middle(other) < self.middle(task) { self.early[other] } else { self.late[other] };
        (0..self.plan.len()).map(start).collect()
    }

    /// Cuts all tasks into `count` sets of about one size.
    pub(crate) fn partition(&mut self, count: usize, rng: &mut Rng) -> Vec<Vec<usize>> {
        let (size, mut sets) = (self.plan.len().div_ceil(count), Vec::new());
        let mut seed = rng.usize(..self.plan.len());
        loop {
            let tasks = self.grow(seed, size, Metric::ROUND, rng);
            if tasks.is_empty() {
                return sets;
            }
            sets.push(tasks);
            seed = 0;
        }
    }

    /// The `size` free tasks nearest to `seed`, in rising order. Where those run out, it goes on from the first one left.
    pub(crate) fn grow(&mut self, seed: usize, size: usize, metric: Metric, rng: &mut Rng) -> Vec<usize> {
        let noise = metric.noise * self.mean_duration;
        // The bits of floats that are not negative sort as the floats do.
        let mut border = BinaryHeap::from([Reverse((0, seed))]);
        let mut tasks = Vec::new();
        while tasks.len() < size && self.first_free < self.plan.len() {
            let Reverse((distance, task)) = border.pop().unwrap_or_else(|| {
                self.first_free += 1;
                Reverse((0, self.first_free - 1))
            });
            if std::mem::replace(&mut self.taken[task], true) {
                continue;
            }
            tasks.push(task);
            let carried = metric.carry_over * f64::from_bits(distance);
            for arc in self.network.arcs_at(task).filter(|arc| !self.taken[arc.task()]) {
                let distance = carried + self.slack(task, arc) + noise * rng.f64();
                border.push(Reverse((distance.to_bits(), arc.task())));
            }
        }
        tasks.sort_unstable();
        tasks
    }

    /// The slack of an arc into or out of `task`, at the middle starts.
    fn slack(&self, task: usize, arc: &ArcEnd) -> f64 {
        let (from, to) = (task.min(arc.task()), task.max(arc.task()));
        (self.middle(to) - self.middle(from) - self.plan[from].time - arc.delay).max(0.0)
    }
}
