//! A mapping with durations, the smooth lengths of its paths, and what placing one task there costs.

use super::smooth::{NO_PATH, Smooth};
use crate::mapping::Mapping;
use crate::search::curve::Point;
use crate::search::problem::{Load, Problem};

/// The speeds at which a task may be placed.
pub(super) enum Speeds {
    /// Anywhere on its curve.
    Mixed,
    /// At a corner of its curve, which is a whole mode.
    Corners,
    /// At the pace of its processor: the time and cost of a unit of work.
    Tied(Vec<Point>),
}

/// Where a sweep stands on one processor.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    /// The last task that is placed.
    pub(super) last: Option<usize>,
    /// The smooth length of the paths to its finish.
    pub(super) head: f64,
    /// The first task that is not placed.
    pub(super) next: Option<usize>,
}

/// One way to place a task.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    pub(super) task: usize,
    pub(super) processor: usize,
    /// The task that then comes after it.
    pub(super) follower: Option<usize>,
    pub(super) duration: f64,
    /// The smooth length of the paths to its finish.
    pub(super) head: f64,
    pub(super) cost: f64,
    /// Its cost, with the penalty of all paths through it.
    pub(super) value: f64,
    /// The price of its time.
    pub(super) flow: f64,
}

/// Times count from the problem's origin. A *head* is the length of the paths from there to some point, and a *tail*
/// that of the paths from some point to a deadline, less the deadline. So their sum is a lateness.
pub(super) struct State<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) smooth: Smooth,
    pub(super) mapping: Mapping,
    pub(super) duration: Vec<f64>,
    /// The tail at the end of every processor.
    pub(super) end: f64,
    /// The tail that each task's own deadline gives to its finish.
    pub(super) own_end: Vec<f64>,
    pub(super) speeds: Speeds,

    pub(super) cursors: Vec<Cursor>,
    /// The task after each on its processor, as the sweep found it.
    pub(super) follower: Vec<Option<usize>>,
    /// Of the tasks that are placed, the heads at their finish.
    pub(super) head: Vec<f64>,
    /// Of the others, the tails at their start.
    tail: Vec<f64>,
    /// Over edges alone, each task's head at its start and its tail at its finish, if it stays where it is.
    head_by_edges: Vec<f64>,
    tail_by_edges: Vec<f64>,
    /// Each task's predecessors that are not placed.
    pub(super) waiting: Vec<u32>,
}

impl<'a> State<'a> {
    pub(super) fn new(problem: &'a Problem, mapping: Mapping, duration: Vec<f64>, smooth: Smooth) -> Self {
        let tasks = problem.tasks();
        State {
            problem,
            smooth,
            mapping,
            duration,
            end: NO_PATH,
            own_end: vec![NO_PATH; tasks],
            speeds: Speeds::Mixed,
            cursors: vec![Cursor { last: None, head: 0.0, next: None }; problem.processors()],
            follower: vec![None; tasks],
            head: vec![0.0; tasks],
            tail: vec![0.0; tasks],
            head_by_edges: vec![0.0; tasks],
            tail_by_edges: vec![0.0; tasks],
            waiting: vec![0; tasks],
        }
    }

    /// Takes up all tasks, and works out their tails.
    pub(super) fn rewind(&mut self) {
        let workload = &self.problem.workload;
        self.cursors.fill(Cursor { last: None, head: 0.0, next: None });
        for &task in self.mapping.order.iter().rev() {
            let processor = self.mapping.processor_of[task];
            self.follower[task] = self.cursors[processor].next.replace(task);
            self.tail_by_edges[task] = self.tail_over_edges(task, processor);
            self.tail[task] = self.duration[task] + self.tail_after(task, processor, self.follower[task]);
            self.head_by_edges[task] = self.release(task);
            self.waiting[task] = workload.before[task].len() as u32;
        }
    }

    /// Works out all heads anew, as if every task had been placed where it is.
    pub(super) fn retrace(&mut self) {
        self.cursors.fill(Cursor { last: None, head: 0.0, next: None });
        for &task in &self.mapping.order {
            let processor = self.mapping.processor_of[task];
            let cursor = self.cursors[processor];
            self.head_by_edges[task] = self.head_over_edges(task, processor);
            self.head[task] = self.head_before(task, processor, cursor.last, cursor.head) + self.duration[task];
            self.cursors[processor] = Cursor { last: Some(task), head: self.head[task], next: None };
        }
    }

    /// The smooth length of the paths to the cursors.
    pub(super) fn head_of_all(&self) -> f64 {
        self.cursors.iter().fold(NO_PATH, |head, cursor| self.smooth.max(head, cursor.head))
    }

    /// The smooth lateness of all paths, in a state that is rewound.
    pub(super) fn lateness_ahead(&self) -> f64 {
        let from_starts = self.cursors.iter().map(|cursor| self.tail_at(cursor.next));
        let from_releases = (0..self.tail.len()).map(|task| self.release(task) + self.tail[task]);
        from_starts.chain(from_releases).fold(NO_PATH, |a, b| self.smooth.max(a, b))
    }

    /// Places a task that is ready, behind the cursor of its new processor.
    #[inline]
    pub(super) fn place(&mut self, placement: &Placement) {
        let Placement { task, processor, follower, duration, head, .. } = *placement;
        (self.mapping.processor_of[task], self.duration[task], self.head[task]) = (processor, duration, head);
        self.cursors[processor] = Cursor { last: Some(task), head, next: None };
        self.point_cursor(processor, follower);
        for next in &self.problem.workload.after[task] {
            self.waiting[next.task] -= 1;
            self.head_by_edges[next.task] = self.smooth.max(self.head_by_edges[next.task], head + next.delays.local);
        }
    }

    /// Gives `task`, which is at its cursor, a later place on its processor: just ahead of `follower`.
    pub(super) fn postpone(&mut self, task: usize, follower: Option<usize>) {
        self.follower[task] = follower;
        self.tail[task] = self.duration[task] + self.tail_after(task, self.mapping.processor_of[task], follower);
    }

    /// Lets two processors exchange their tasks that are not placed. Only those at the cursors learn of it at once.
    pub(super) fn exchange_rests(&mut self, one: usize, other: usize) {
        let (ours, theirs) = (self.cursors[one].next, self.cursors[other].next);
        self.point_cursor(one, theirs);
        self.point_cursor(other, ours);
    }

    #[inline]
    pub(super) fn point_cursor(&mut self, processor: usize, next: Option<usize>) {
        self.cursors[processor].next = next;
        if let Some(next) = next {
            self.mapping.processor_of[next] = processor;
        }
    }

    /// A task that is ready, at its best speed between the cursor of `processor` and `follower`.
    #[inline]
    pub(super) fn placement(&self, task: usize, processor: usize, follower: Option<usize>) -> Placement {
        let cursor = self.cursors[processor];
        let head = self.head_before(task, processor, cursor.last, cursor.head);
        let lateness = head + self.tail_after(task, processor, follower);
        let Point { time: duration, cost } = self.best_point(task, processor, lateness);
        let flow = self.smooth.flow(lateness + duration);
        Placement {
            task,
            processor,
            follower,
            duration,
            head: head + duration,
            cost,
            value: cost + self.smooth.width * flow,
            flow,
        }
    }

    /// The duration and cost of `task` on paths that have this `lateness` without it.
    #[inline]
    fn best_point(&self, task: usize, processor: usize, lateness: f64) -> Point {
        let Some((curve, scale)) = self.problem.curve(task, processor) else { return Point::default() };
        let mixed = || curve.at_rising_price(lateness * self.smooth.inverse, scale * self.smooth.inverse);
        let unit = match (&self.speeds, self.problem.loads[task]) {
            (Speeds::Tied(paces), Load::Work(_)) => paces[processor],
            (Speeds::Corners, _) => {
                let value = |point: Point| scale * point.cost + self.smooth.penalty(lateness + scale * point.time);
                let [faster, slower] = curve.corners_around(mixed().time);
                if value(slower) <= value(faster) { slower } else { faster }
            }
            _ => mixed(),
        };
        Point { time: scale * unit.time, cost: scale * unit.cost }
    }

    /// The penalty of the paths that go from the cursor of `processor` straight to `follower`.
    #[inline]
    pub(super) fn link_penalty(&self, processor: usize, follower: Option<usize>) -> f64 {
        let cursor = self.cursors[processor];
        if self.is_edge(cursor.last, follower) {
            0.0
        } else {
            self.smooth.penalty(cursor.head + self.tail_at(follower))
        }
    }

    /// The penalty of all paths through two ready tasks that run in this order, at their present speeds, between the
    /// cursor of `processor` and `follower`.
    pub(super) fn pair_penalty(&self, [first, second]: [usize; 2], processor: usize, follower: Option<usize>) -> f64 {
        let cursor = self.cursors[processor];
        let first_head = self.head_before(first, processor, cursor.last, cursor.head) + self.duration[first];
        let second_head = self.head_before(second, processor, Some(first), first_head) + self.duration[second];
        self.smooth.penalty(first_head + self.tail_by_edges[first])
            + self.smooth.penalty(second_head + self.tail_after(second, processor, follower))
    }

    /// The head at the start of `task`, behind `last`. An order that an edge repeats is no second path.
    #[inline]
    fn head_before(&self, task: usize, processor: usize, last: Option<usize>, head_of_last: f64) -> f64 {
        let by_edges = match self.problem.communication.is_empty() {
            true => self.head_by_edges[task],
            false => self.head_over_edges(task, processor),
        };
        if self.is_edge(last, Some(task)) { by_edges } else { self.smooth.max(by_edges, head_of_last) }
    }

    /// The tail at the finish of `task`, ahead of `follower`.
    #[inline]
    fn tail_after(&self, task: usize, processor: usize, follower: Option<usize>) -> f64 {
        let by_edges = match self.problem.communication.is_empty() || processor == self.mapping.processor_of[task] {
            true => self.tail_by_edges[task],
            false => self.tail_over_edges(task, processor),
        };
        if self.is_edge(Some(task), follower) { by_edges } else { self.smooth.max(by_edges, self.tail_at(follower)) }
    }

    fn head_over_edges(&self, task: usize, processor: usize) -> f64 {
        self.problem.workload.before[task].iter().fold(self.release(task), |head, before| {
            let delay = before.delays.between(self.mapping.processor_of[before.task], processor);
            self.smooth.max(head, self.head[before.task] + delay)
        })
    }

    #[inline]
    fn tail_over_edges(&self, task: usize, processor: usize) -> f64 {
        self.problem.workload.after[task].iter().fold(self.own_end[task], |tail, next| {
            let delay = next.delays.between(self.mapping.processor_of[next.task], processor);
            self.smooth.max(tail, delay + self.tail[next.task])
        })
    }

    #[inline]
    fn tail_at(&self, task: Option<usize>) -> f64 {
        task.map_or(self.end, |task| self.tail[task])
    }

    /// The head that a task's release gives it. One at the origin is no more than the start of its processor.
    #[inline]
    fn release(&self, task: usize) -> f64 {
        let release = self.problem.workload.release(task) - self.problem.origin;
        if release > 0.0 { release } else { NO_PATH }
    }

    #[inline]
    fn is_edge(&self, from: Option<usize>, to: Option<usize>) -> bool {
        let (Some(from), Some(to)) = (from, to) else { return false };
        let (after, before) = (&self.problem.workload.after[from], &self.problem.workload.before[to]);
        let (shorter, other_end) = if after.len() < before.len() { (after, to) } else { (before, from) };
        shorter.iter().any(|neighbour| neighbour.task == other_end)
    }
}
