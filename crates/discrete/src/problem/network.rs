//! An activity network: tasks with fronts of options, time windows, and arcs with delays.

use petgraph::unionfind::UnionFind;
use slackwatt_model::shared::Rows;

use super::front::{self, Point};
use super::plan::Plan;

/// One end of an arc, seen from the other.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ArcEnd {
    task: u32,
    index: u32,
    pub delay: f64,
}

impl ArcEnd {
    /// The task at the far end.
    #[inline]
    pub(crate) fn task(&self) -> usize {
        self.task as usize
    }

    /// The arc's number, which is the same from both ends and in the mirrored network.
    #[inline]
    pub(crate) fn index(&self) -> usize {
        self.index as usize
    }
}

/// Tasks in topological order, from which a [`Network`] is made.
#[derive(Debug, Default)]
pub(crate) struct Builder {
    options: Rows<Point>,
    release: Vec<f64>,
    due: Vec<f64>,
    predecessors: Rows<ArcEnd>,
}

impl Builder {
    /// Adds a task with a front of `options`, which waits for earlier tasks given as (task, delay).
    pub(crate) fn add(
        &mut self,
        options: impl IntoIterator<Item = Point>,
        (release, due): (f64, f64),
        predecessors: impl IntoIterator<Item = (usize, f64)>,
    ) {
        self.options.push(options);
        self.release.push(release);
        self.due.push(due);
        let numbered = predecessors.into_iter().zip(self.predecessors.items().len() as u32..);
        self.predecessors.push(numbered.map(|((task, delay), index)| ArcEnd { task: task as u32, index, delay }));
    }

    /// The network, without the options that cannot fit.
    ///
    /// Full speed always fits: a due date that it misses is put off, as the caller has found that miss tolerable.
    pub(crate) fn build(self) -> Network {
        let Builder { options, release, due, predecessors } = self;
        let successors = reversed(&predecessors, release.len());
        let (earliest, latest) = (Vec::new(), Vec::new());
        let mut network = Network { options, release, due, earliest, latest, predecessors, successors };
        let fastest = network.fastest();
        network.earliest = network.early_starts(&fastest);
        for (task, due) in network.due.iter_mut().enumerate() {
            *due = due.max(network.earliest[task] + fastest[task].time);
        }
        network.latest = network.late_starts(&fastest);
        let mut fitting = Rows::default();
        for (task, latest) in network.latest.iter_mut().enumerate() {
            *latest += fastest[task].time;
            fitting.push(front::until(&network.options[task], *latest - network.earliest[task]).iter().copied());
        }
        Network { options: fitting, ..network }
    }
}

/// The arcs out of each task, given those into it.
fn reversed(predecessors: &Rows<ArcEnd>, tasks: usize) -> Rows<ArcEnd> {
    let seen_from_tail =
        |task: usize| predecessors[task].iter().map(move |arc| (arc.task(), ArcEnd { task: task as u32, ..*arc }));
    Rows::grouped(tasks, (0..tasks).flat_map(seen_from_tail))
}

/// A feasible problem whose tasks are numbered in topological order, and whose times are on the grid.
#[derive(Clone, Debug)]
pub(crate) struct Network {
    /// Each task's front of durations and costs.
    pub options: Rows<Point>,
    pub release: Vec<f64>,
    pub due: Vec<f64>,
    /// The earliest start, with all tasks before at full speed.
    pub earliest: Vec<f64>,
    /// The latest finish, with all tasks after at full speed.
    pub latest: Vec<f64>,
    pub predecessors: Rows<ArcEnd>,
    pub successors: Rows<ArcEnd>,
}

impl Network {
    pub(crate) fn len(&self) -> usize {
        self.release.len()
    }

    pub(crate) fn arc_count(&self) -> usize {
        self.predecessors.items().len()
    }

    /// The options of all tasks together.
    pub(crate) fn option_count(&self) -> usize {
        self.options.items().len()
    }

    /// The arcs into `task`, and then those out of it.
    #[inline]
    pub(crate) fn arcs_at(&self, task: usize) -> impl Iterator<Item = &ArcEnd> {
        self.predecessors[task].iter().chain(&self.successors[task])
    }

    /// The plan that runs everything at full speed.
    pub(crate) fn fastest(&self) -> Plan {
        (0..self.len()).map(|task| self.options[task][0]).collect()
    }

    /// The plan that gives each task its cheapest option, whether or not they fit together.
    pub(crate) fn cheapest(&self) -> Plan {
        (0..self.len()).map(|task| self.options[task][self.options[task].len() - 1]).collect()
    }

    /// When `task` can start, given when each task before it finishes.
    #[inline]
    pub(crate) fn ready(&self, task: usize, finish: impl Fn(usize) -> f64) -> f64 {
        let arrivals = self.predecessors[task].iter().map(|arc| finish(arc.task()) + arc.delay);
        arrivals.fold(self.release[task], |a, b| if a > b { a } else { b })
    }

    /// When `task` has to finish, given when each task after it starts.
    #[inline]
    pub(crate) fn needed(&self, task: usize, start: impl Fn(usize) -> f64) -> f64 {
        let departures = self.successors[task].iter().map(|arc| start(arc.task()) - arc.delay);
        departures.fold(self.due[task], |a, b| if a < b { a } else { b })
    }

    /// Each task's start, if all start as early as they can.
    pub(crate) fn early_starts(&self, plan: &[Point]) -> Vec<f64> {
        let mut start = vec![0.0; self.len()];
        for task in 0..self.len() {
            start[task] = self.ready(task, |before| start[before] + plan[before].time);
        }
        start
    }

    /// Each task's start, if all start as late as they can.
    pub(crate) fn late_starts(&self, plan: &[Point]) -> Vec<f64> {
        let mut start = vec![0.0; self.len()];
        for task in (0..self.len()).rev() {
            start[task] = self.needed(task, |after| start[after]) - plan[task].time;
        }
        start
    }

    /// Whether `plan` keeps every due date.
    pub(crate) fn allows(&self, plan: &[Point]) -> bool {
        let start = self.early_starts(plan);
        (0..self.len()).all(|task| start[task] + plan[task].time <= self.due[task])
    }

    /// For each task, a number that it shares with just the tasks to which it is connected.
    pub(crate) fn components(&self) -> Vec<usize> {
        let mut sets = UnionFind::new(self.len());
        for task in 0..self.len() {
            for arc in &self.predecessors[task] {
                sets.union(arc.task(), task);
            }
        }
        sets.into_labeling()
    }

    /// The same problem with time running backwards. Its task `i` is this one's `len() - 1 - i`.
    pub(crate) fn mirrored(&self) -> Network {
        let last = self.len().saturating_sub(1) as u32;
        let negated = |times: &[f64]| times.iter().rev().map(|time| -time).collect();
        let renumbered = |arc: &ArcEnd| ArcEnd { task: last - arc.task, ..*arc };
        let (mut options, mut predecessors, mut successors) = (Rows::default(), Rows::default(), Rows::default());
        for task in (0..self.len()).rev() {
            options.push(self.options[task].iter().copied());
            predecessors.push(self.successors[task].iter().map(renumbered));
            successors.push(self.predecessors[task].iter().map(renumbered));
        }
        Network {
            options,
            release: negated(&self.due),
            due: negated(&self.release),
            earliest: negated(&self.latest),
            latest: negated(&self.earliest),
            predecessors,
            successors,
        }
    }
}
