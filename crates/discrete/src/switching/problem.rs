//! An activity network in which a task's time and cost depend on the option of the task before it on its processor.

use slackwatt_model::shared::Rows;

use crate::bound::Relaxation;
use crate::lns::Neighbourhoods;
use crate::problem::{Builder, Network, Point, front, on_grid};

/// The position of each task's option.
pub(super) type Plan = Vec<u32>;

/// One way to run a task, if its processor has that setting already.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mode {
    pub time: f64,
    pub cost: f64,
    /// A number that is the same for the options of one processor that need the same setting.
    pub setting: u32,
}

impl Mode {
    pub(super) fn point(&self) -> Point {
        Point { time: self.time, cost: self.cost }
    }
}

/// How a task finds its processor after one option of the task before it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub setting: u32,
    /// The share of the task that is left after the lag.
    pub rest: f64,
    /// The cost of the lag and of the switch itself. It is infinite where the task cannot change the setting.
    pub change_cost: f64,
}

/// What a task takes, given its entry and its option.
#[derive(Clone, Copy, Debug)]
pub(super) struct Transition {
    pub time: f64,
    pub cost: f64,
    /// Whether the setting changes, so that the processor has to wait for the switch.
    pub changes: bool,
}

/// The time that a change takes, on the grid. One of the two is 0.
#[derive(Clone, Copy, Debug)]
pub(super) struct SwitchTimes {
    /// For how long nothing runs.
    pub wait: f64,
    /// For how long the task runs at the old setting.
    pub lag: f64,
}

impl SwitchTimes {
    #[inline]
    pub(super) fn transition(self, entry: Option<&Entry>, mode: &Mode) -> Transition {
        match entry {
            Some(entry) if entry.setting != mode.setting => Transition {
                time: on_grid(self.lag + entry.rest * mode.time),
                cost: entry.change_cost + entry.rest * mode.cost,
                changes: true,
            },
            _ => Transition { time: mode.time, cost: mode.cost, changes: false },
        }
    }
}

/// Tasks in topological order, from which a [`Problem`] is made.
pub(super) struct ProblemBuilder {
    network: Builder,
    switch: SwitchTimes,
    modes: Rows<Mode>,
    entries: Rows<Entry>,
    previous: Vec<Option<usize>>,
    points: Vec<Point>,
    front: Vec<Point>,
}

impl ProblemBuilder {
    pub(super) fn new(switch: SwitchTimes) -> Self {
        let (network, modes, entries) = Default::default();
        ProblemBuilder { network, switch, modes, entries, previous: Vec::new(), points: Vec::new(), front: Vec::new() }
    }

    /// Adds a task whose `modes` go from the fastest to the slowest. It has an entry for each mode of the `previous`
    /// task on its processor, which has to be among its `predecessors`.
    pub(super) fn add(
        &mut self,
        modes: impl IntoIterator<Item = Mode>,
        previous: Option<usize>,
        entries: impl IntoIterator<Item = Entry>,
        window: (f64, f64),
        predecessors: impl IntoIterator<Item = (usize, f64)>,
    ) {
        self.modes.push(modes);
        self.entries.push(entries);
        self.previous.push(previous);
        self.find_relaxed_front(self.previous.len() - 1);
        self.network.add(self.front.iter().copied(), window, predecessors);
    }

    /// Sets `front` to that of the task's modes, and under a lag of the fastest that each entry allows.
    fn find_relaxed_front(&mut self, task: usize) {
        let modes = &self.modes[task];
        self.points.clear();
        self.points.extend(modes.iter().map(Mode::point));
        if self.switch.lag > 0.0 {
            // A lag at a faster setting shortens a task, which matters where its faster modes are left out.
            let mixes = self.entries[task].iter().map(|entry| {
                let changed = modes.iter().find(|mode| mode.setting != entry.setting);
                changed.map(|mode| self.switch.transition(Some(entry), mode))
            });
            let shorter = mixes.flatten().filter(|mix| mix.time < modes[0].time && mix.cost.is_finite());
            self.points.extend(shorter.map(|mix| Point { time: mix.time, cost: mix.cost }));
            self.points.sort_by(|a, b| a.time.total_cmp(&b.time));
        }
        self.front.clear();
        self.points.iter().for_each(|&point| front::push(&mut self.front, point));
    }

    pub(super) fn build(self) -> Problem {
        let ProblemBuilder { network, switch, modes, entries, previous, .. } = self;
        let mut next = vec![None; previous.len()];
        for (task, before) in previous.iter().enumerate() {
            if let Some(before) = *before {
                next[before] = Some(task);
            }
        }
        Problem { network: network.build(), switch, modes, entries, previous, next }
    }
}

pub(super) struct Problem {
    /// The same tasks and arcs with free switches. Its windows hold for every plan, but its costs only guide.
    pub network: Network,
    pub switch: SwitchTimes,
    /// Each task's options, from the fastest to the slowest.
    pub modes: Rows<Mode>,
    /// For each task, an entry for each mode of the previous task.
    pub entries: Rows<Entry>,
    /// The tasks before and after each one on its processor. Tasks of work 0 have none and are none.
    pub previous: Vec<Option<usize>>,
    pub next: Vec<Option<usize>>,
}

impl Problem {
    pub(super) fn len(&self) -> usize {
        self.previous.len()
    }

    /// The ways in which `task` can find its processor: its entries, or just `None` for a first task.
    #[inline]
    pub(super) fn entries_or_none(&self, task: usize) -> impl Iterator<Item = Option<&Entry>> {
        self.entries[task].iter().map(Some).chain(self.previous[task].is_none().then_some(None))
    }

    /// The pairs of an entry and a mode of all tasks together.
    pub(super) fn pair_count(&self) -> usize {
        (0..self.len()).map(|task| self.modes[task].len() * self.entries[task].len().max(1)).sum()
    }

    /// What `task` takes in `plan`.
    #[inline]
    pub(super) fn transition(&self, task: usize, plan: &[u32]) -> Transition {
        let entry = self.previous[task].map(|before| &self.entries[task][plan[before] as usize]);
        self.switch.transition(entry, &self.modes[task][plan[task] as usize])
    }

    /// What a plan costs. It is infinite where a task changes its setting and cannot.
    pub(super) fn cost(&self, plan: &[u32]) -> f64 {
        (0..self.len()).map(|task| self.transition(task, plan).cost).sum()
    }

    pub(super) fn timing(&self, plan: &[u32]) -> Timing<'_> {
        let transitions = (0..self.len()).map(|task| self.transition(task, plan));
        let wait = |changes: bool| if changes { self.switch.wait } else { 0.0 };
        let (runs, waits) = transitions.map(|to| (Point { time: to.time, cost: to.cost }, wait(to.changes))).unzip();
        Timing { problem: self, runs, waits }
    }

    /// Whether `plan` keeps every due date, and changes settings only where it can.
    pub(super) fn allows(&self, plan: &[u32]) -> bool {
        let timing = self.timing(plan);
        let start = timing.early_starts();
        let is_sound = |task: usize| timing.runs[task].cost.is_finite();
        (0..self.len()).all(|task| is_sound(task) && timing.finish(task, &start) <= self.network.due[task])
    }
}

/// The durations and waits of one plan.
pub(super) struct Timing<'a> {
    problem: &'a Problem,
    /// Each task's duration and cost.
    pub runs: Vec<Point>,
    /// For how long each task's processor has to stand still before it.
    pub waits: Vec<f64>,
}

impl Timing<'_> {
    #[inline]
    pub(super) fn finish(&self, task: usize, start: &[f64]) -> f64 {
        start[task] + self.runs[task].time
    }

    /// Each task's start, if all start as early as they can.
    pub(super) fn early_starts(&self) -> Vec<f64> {
        let Problem { network, previous, .. } = self.problem;
        let mut start = vec![0.0; network.len()];
        for task in 0..network.len() {
            let ready = network.ready(task, |before| self.finish(before, &start));
            let switched = previous[task].map(|before| self.finish(before, &start) + self.waits[task]);
            start[task] = switched.map_or(ready, |switched| switched.max(ready));
        }
        start
    }

    /// Each task's start, if all start as late as they can.
    pub(super) fn late_starts(&self) -> Vec<f64> {
        let Problem { network, next, .. } = self.problem;
        let mut start = vec![0.0; network.len()];
        for task in (0..network.len()).rev() {
            let needed = network.needed(task, |after| start[after]);
            let switching = next[task].map(|after| start[after] - self.waits[after]);
            start[task] = switching.map_or(needed, |switching| switching.min(needed)) - self.runs[task].time;
        }
        start
    }

    /// Picks sets of tasks that hold each other up in this plan.
    pub(super) fn neighbourhoods(&self) -> Neighbourhoods<'_> {
        Neighbourhoods::between(&self.problem.network, &self.runs, self.early_starts(), self.late_starts())
    }

    /// The flows of `relaxation`, with the times of this plan from the given `start`s.
    pub(super) fn guide(&self, relaxation: Relaxation, start: Vec<f64>) -> Relaxation {
        let finish = (0..start.len()).map(|task| self.finish(task, &start)).collect();
        Relaxation { start, finish, ..relaxation }
    }
}
