//! The problem in topological order, with the time window of each task.

use slackwatt_model::shared::Rows;

use crate::problem::Curve;

/// A task with less room than this share of its horizon is *pinned*: it leaves the interior point method no interior,
/// so it runs at its earliest and fastest.
const PINNED: f64 = 1e-11;

/// The constraint `start[to] − finish[from] ≥ length`.
///
/// The index one past the last task is the *origin*, which starts and finishes at 0. A release is a link from it,
/// and a deadline is a link of negative length back to it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Link {
    pub(crate) from: u32,
    pub(crate) to: u32,
    pub(crate) length: f64,
}

impl Link {
    #[inline]
    pub(crate) fn ends(&self) -> (usize, usize) {
        (self.from as usize, self.to as usize)
    }

    #[inline]
    pub(crate) fn slack(&self, start: &[f64], finish: &[f64]) -> f64 {
        start[self.to as usize] - finish[self.from as usize] - self.length
    }
}

/// A task at its position in the order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Job<'a> {
    pub(crate) curve: &'a Curve,
    pub(crate) scale: f64,
    /// The shortest duration.
    pub(crate) shortest: f64,
    /// The earliest start.
    pub(crate) earliest: f64,
    /// How much later than its earliest each of the task's two events can be.
    pub(crate) room: f64,
    /// The magnitude of the times from which its window is computed, and so the scale of their rounding.
    pub(crate) horizon: f64,
}

impl Job<'_> {
    #[inline]
    pub(crate) fn longest(&self) -> f64 {
        self.scale * self.curve.longest()
    }

    #[inline]
    pub(crate) fn latest_finish(&self) -> f64 {
        self.earliest + self.shortest + self.room
    }

    #[inline]
    pub(crate) fn cost(&self, duration: f64) -> f64 {
        self.curve.cost(self.scale, duration)
    }

    /// How fast the cost falls just after `duration`.
    #[inline]
    pub(crate) fn saving(&self, duration: f64) -> f64 {
        if self.scale == 0.0 { 0.0 } else { self.curve.saving(duration / self.scale) }
    }
}

/// Every task has a link in and a link out, and every link between two tasks goes forward.
pub(crate) struct Dag<'a> {
    pub(crate) jobs: Vec<Job<'a>>,
    /// By `to`. Releases and deadlines that the edges imply are left out.
    pub(super) links: Rows<Link>,
    /// The position of each of the problem's tasks.
    pub(crate) position: Vec<u32>,
    /// The link of each of the problem's edges.
    pub(crate) link_of_edge: Vec<u32>,
    pub(crate) constant: f64,
}

impl Dag<'_> {
    /// All links, sorted by `to`, so the deadlines come last.
    #[inline]
    pub(crate) fn links(&self) -> &[Link] {
        self.links.items()
    }

    /// The links into `task`; for the origin, the deadlines.
    #[inline]
    pub(crate) fn links_into(&self, task: usize) -> &[Link] {
        &self.links[task]
    }

    /// The index that stands for time 0 in a [`Link`]; also the number of tasks.
    #[inline]
    pub(crate) fn origin(&self) -> usize {
        self.jobs.len()
    }

    /// Where the links into `task` stand among all [`links`](Self::links).
    #[inline]
    pub(crate) fn link_range(&self, task: usize) -> std::ops::Range<usize> {
        self.links.range(task)
    }

    /// Whether the times of `task` are settled in advance, as the origin's are.
    #[inline]
    pub(crate) fn is_pinned(&self, task: usize) -> bool {
        self.jobs.get(task).is_none_or(|job| job.room <= PINNED * job.horizon)
    }

    /// Visits the tasks in order. `visit` gets a task and its earliest start, and returns its finish.
    #[inline]
    pub(crate) fn forward(&self, mut visit: impl FnMut(usize, f64) -> f64) {
        let mut finish = vec![0.0; self.origin() + 1];
        for task in 0..self.origin() {
            let ready = self.links_into(task).iter().map(|link| finish[link.from as usize] + link.length);
            finish[task] = visit(task, ready.fold(f64::NEG_INFINITY, |a, b| if b > a { b } else { a }));
        }
    }

    /// Visits the tasks in reverse. `visit` gets a task and its latest finish, and returns its start.
    #[inline]
    pub(crate) fn backward(&self, mut visit: impl FnMut(usize, f64) -> f64) {
        let mut latest = vec![f64::INFINITY; self.origin() + 1];
        for task in (0..=self.origin()).rev() {
            let start = if task == self.origin() { 0.0 } else { visit(task, latest[task]) };
            for link in self.links_into(task) {
                let (before, limit) = (&mut latest[link.from as usize], start - link.length);
                *before = if limit < *before { limit } else { *before };
            }
        }
    }
}
