//! Discrete-event simulation of clusters whose speeds a governor sets, in O(n · (cores + clusters + log n)).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Chip, Cluster, Plan, SpeedCurve};

/// The plan in which each task starts as soon as it is ready, and switches are free.
///
/// After each event on a cluster, `governor` gets its running tasks, and returns its speed.
/// `duration` is asked of the tasks outside the clusters.
pub(crate) fn simulate(chip: &Chip, duration: impl Fn(usize) -> f64, governor: impl Fn(&[usize]) -> f64) -> Plan {
    let mut agenda = Agenda::new(chip);
    let mut clocks: Vec<ClockState> = chip.clusters.iter().map(ClockState::new).collect();
    loop {
        let now = clocks.iter().map(|clock| clock.next_finish).fold(agenda.next_start(), f64::min);
        if now == f64::INFINITY {
            break;
        }
        for clock in clocks.iter_mut().filter(|clock| clock.next_finish == now) {
            clock.finish_first(|task| agenda.finish(task, now));
        }
        while let Some(task) = agenda.pop_started(now) {
            match chip.cluster_of(task) {
                Some(cluster) => clocks[cluster].start(task, chip.work(task), now),
                None => agenda.finish(task, now + duration(task)),
            }
        }
        for clock in clocks.iter_mut().filter(|clock| clock.awaits_speed()) {
            clock.run_at(governor(&clock.running), now);
        }
    }
    Plan { curves: clocks.into_iter().map(|clock| clock.curve).collect(), start: agenda.start, finish: agenda.finish }
}

/// Which tasks are ready, and from when.
struct Agenda<'a> {
    chip: &'a Chip<'a>,
    /// Each task's number of predecessors that have not ended.
    waiting: Vec<usize>,
    start: Vec<f64>,
    finish: Vec<f64>,
    /// The tasks that wait for their start alone. No time is negative, so times sort as their bits do.
    ready: BinaryHeap<Reverse<(u64, usize)>>,
}

impl<'a> Agenda<'a> {
    fn new(chip: &'a Chip<'a>) -> Self {
        let tasks = 0..chip.task_count();
        let waiting: Vec<usize> =
            tasks.clone().map(|task| chip.instance.reduced_graph().predecessors(task).len()).collect();
        let start: Vec<f64> = tasks.clone().map(|task| chip.instance.window(task).release.abs()).collect();
        let ready =
            tasks.filter(|&task| waiting[task] == 0).map(|task| Reverse((start[task].to_bits(), task))).collect();
        Agenda { chip, waiting, finish: vec![f64::INFINITY; start.len()], start, ready }
    }

    fn next_start(&self) -> f64 {
        self.ready.peek().map_or(f64::INFINITY, |&Reverse((_, task))| self.start[task])
    }

    fn pop_started(&mut self, now: f64) -> Option<usize> {
        if self.next_start() > now { None } else { self.ready.pop().map(|Reverse((_, task))| task) }
    }

    fn finish(&mut self, task: usize, time: f64) {
        self.finish[task] = time;
        for (next, delay) in self.chip.instance.reduced_graph().successors(task) {
            self.start[next] = self.start[next].max(time + delay);
            self.waiting[next] -= 1;
            if self.waiting[next] == 0 {
                self.ready.push(Reverse((self.start[next].to_bits(), next)));
            }
        }
    }
}

/// A cluster's clock while the simulation runs.
struct ClockState {
    curve: SpeedCurve,
    running: Vec<usize>,
    /// The position at which each of the running tasks ends.
    ends: Vec<f64>,
    /// When the first of them ends. It is infinite after an event, until the speed is set.
    next_finish: f64,
}

impl ClockState {
    fn new(cluster: &Cluster) -> Self {
        let curve = SpeedCurve::constant(cluster.costs.cheapest());
        ClockState { curve, running: Vec::new(), ends: Vec::new(), next_finish: f64::INFINITY }
    }

    fn first_end(&self) -> f64 {
        self.ends.iter().copied().fold(f64::INFINITY, f64::min)
    }

    fn start(&mut self, task: usize, work: f64, now: f64) {
        self.running.push(task);
        self.ends.push(self.curve.position(now) + work);
        self.next_finish = f64::INFINITY;
    }

    /// Ends the task that is first to end, and any that tie with it.
    fn finish_first(&mut self, mut ended: impl FnMut(usize)) {
        let first = self.first_end();
        while let Some(index) = self.ends.iter().position(|&end| end == first) {
            self.ends.swap_remove(index);
            ended(self.running.swap_remove(index));
        }
        self.next_finish = f64::INFINITY;
    }

    fn awaits_speed(&self) -> bool {
        !self.running.is_empty() && self.next_finish == f64::INFINITY
    }

    fn run_at(&mut self, speed: f64, now: f64) {
        self.curve.set(now, speed);
        self.next_finish = now + ((self.first_end() - self.curve.position(now)) / speed).max(0.0);
    }
}
