//! The problem as the search sees it: a graph of tasks, each with a front of options.
//!
//! The time in which all tasks end is the unit, and every time is a multiple of 2⁻⁵². Sums and differences of times are
//! therefore exact, so a forward and a backward pass never disagree on whether something fits.

use petgraph::unionfind::UnionFind;

use crate::front::{self, Point};

/// Times this close count as equal. Sums that tie on paper differ by less, as each term was rounded.
pub(crate) const TIE: f64 = 64.0 * f64::EPSILON;

/// Rounds a share of the deadline to the grid on which sums are exact.
#[inline]
pub(crate) fn on_grid(time: f64) -> f64 {
    (time + 1.0) - 1.0
}

/// One end of an arc, seen from the other.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Link {
    task: u32,
    arc: u32,
    pub delay: f64,
}

impl Link {
    /// The task at the far end.
    #[inline]
    pub(crate) fn task(&self) -> usize {
        self.task as usize
    }

    /// The arc's number, which is the same from both ends and in the mirrored network.
    #[inline]
    pub(crate) fn arc(&self) -> usize {
        self.arc as usize
    }
}

/// Lists of varying length, stored end to end.
#[derive(Clone, Debug)]
pub(crate) struct Rows<T> {
    first: Vec<usize>,
    items: Vec<T>,
}

impl<T> Default for Rows<T> {
    fn default() -> Self {
        Rows { first: vec![0], items: Vec::new() }
    }
}

impl<T> Rows<T> {
    pub(crate) fn push(&mut self, row: impl IntoIterator<Item = T>) {
        self.items.extend(row);
        self.first.push(self.items.len());
    }

    pub(crate) fn clear(&mut self) {
        self.first.truncate(1);
        self.items.clear();
    }

    /// The length of all rows together.
    pub(crate) fn total(&self) -> usize {
        self.items.len()
    }
}

impl<T> std::ops::Index<usize> for Rows<T> {
    type Output = [T];

    #[inline]
    fn index(&self, row: usize) -> &[T] {
        &self.items[self.first[row]..self.first[row + 1]]
    }
}

/// The option that each task takes.
pub(crate) type Plan = Vec<Point>;

/// What a plan costs.
pub(crate) fn cost(plan: &[Point]) -> f64 {
    plan.iter().map(|option| option.cost).sum()
}

pub(crate) fn mean_duration(plan: &[Point]) -> f64 {
    plan.iter().map(|option| option.time).sum::<f64>() / plan.len() as f64
}

/// Tasks in topological order, from which a [`Network`] is made.
#[derive(Debug, Default)]
pub(crate) struct Builder {
    options: Rows<Point>,
    release: Vec<f64>,
    due: Vec<f64>,
    before: Rows<Link>,
}

impl Builder {
    /// Adds a task with a front of `options`, which waits for earlier tasks given as (task, delay).
    pub(crate) fn add(
        &mut self,
        options: impl IntoIterator<Item = Point>,
        (release, due): (f64, f64),
        before: impl IntoIterator<Item = (usize, f64)>,
    ) {
        self.options.push(options);
        self.release.push(release);
        self.due.push(due);
        let numbered = before.into_iter().zip(self.before.total() as u32..);
        self.before.push(numbered.map(|((task, delay), arc)| Link { task: task as u32, arc, delay }));
    }

    /// The network, without the options that cannot fit.
    ///
    /// Full speed always fits: a due date that it misses is put off, as the caller has found that miss tolerable.
    pub(crate) fn build(self) -> Network {
        let Builder { options: all, release, mut due, before } = self;
        let tasks = release.len();
        let mut earliest = release.clone();
        for task in 0..tasks {
            let ready = |link: &Link| earliest[link.task()] + all[link.task()][0].time + link.delay;
            earliest[task] = before[task].iter().map(ready).fold(release[task], f64::max);
            due[task] = due[task].max(earliest[task] + all[task][0].time);
        }
        let mut latest = due.clone();
        for task in (0..tasks).rev() {
            for link in &before[task] {
                latest[link.task()] = latest[link.task()].min(latest[task] - all[task][0].time - link.delay);
            }
        }
        let mut options = Rows::default();
        let mut first = vec![0; tasks + 1];
        for task in 0..tasks {
            options.push(front::until(&all[task], latest[task] - earliest[task]).iter().copied());
            before[task].iter().for_each(|link| first[link.task() + 1] += 1);
        }
        for task in 0..tasks {
            first[task + 1] += first[task];
        }
        let (mut free, mut items) = (first.clone(), vec![Link::default(); before.total()]);
        for task in 0..tasks {
            for link in &before[task] {
                items[free[link.task()]] = Link { task: task as u32, ..*link };
                free[link.task()] += 1;
            }
        }
        Network { options, release, due, earliest, latest, before, after: Rows { first, items } }
    }
}

/// A feasible problem whose tasks are numbered in topological order.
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
    pub before: Rows<Link>,
    pub after: Rows<Link>,
}

impl Network {
    pub(crate) fn len(&self) -> usize {
        self.release.len()
    }

    pub(crate) fn arc_count(&self) -> usize {
        self.before.total()
    }

    /// The plan that runs everything at full speed.
    pub(crate) fn fastest(&self) -> Plan {
        (0..self.len()).map(|task| self.options[task][0]).collect()
    }

    /// When `task` can start, given when each task before it finishes.
    #[inline]
    pub(crate) fn ready(&self, task: usize, finish: impl Fn(usize) -> f64) -> f64 {
        let arrivals = self.before[task].iter().map(|link| finish(link.task()) + link.delay);
        arrivals.fold(self.release[task], |a, b| if a > b { a } else { b })
    }

    /// When `task` has to finish, given when each task after it starts.
    #[inline]
    pub(crate) fn needed(&self, task: usize, start: impl Fn(usize) -> f64) -> f64 {
        let departures = self.after[task].iter().map(|link| start(link.task()) - link.delay);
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
        self.early_starts(plan)
            .iter()
            .zip(plan)
            .zip(&self.due)
            .all(|((start, option), &due)| start + option.time <= due)
    }

    /// For each task, a number that it shares with just the tasks to which it is connected.
    pub(crate) fn components(&self) -> Vec<usize> {
        let mut sets = UnionFind::new(self.len());
        for task in 0..self.len() {
            self.before[task].iter().for_each(|link| _ = sets.union(link.task(), task));
        }
        sets.into_labeling()
    }

    /// The same problem with time running backwards. Its task `i` is this one's `len() - 1 - i`.
    pub(crate) fn mirrored(&self) -> Network {
        let last = self.len().saturating_sub(1) as u32;
        let negated = |times: &[f64]| times.iter().rev().map(|time| -time).collect();
        let (mut options, mut before, mut after) = (Rows::default(), Rows::default(), Rows::default());
        for task in (0..self.len()).rev() {
            let turned = |link: &Link| Link { task: last - link.task, ..*link };
            options.push(self.options[task].iter().copied());
            before.push(self.after[task].iter().map(turned));
            after.push(self.before[task].iter().map(turned));
        }
        let (release, due) = (negated(&self.due), negated(&self.release));
        Network {
            options,
            release,
            due,
            earliest: negated(&self.latest),
            latest: negated(&self.earliest),
            before,
            after,
        }
    }

    /// The same graph, arc for arc, in which each task has only the options that `choose` puts in the list.
    /// `None` where no plan is left.
    pub(crate) fn with_options(&self, mut choose: impl FnMut(usize, &mut Vec<Point>)) -> Option<Network> {
        let (mut builder, mut chosen) = (Builder::default(), Vec::new());
        for task in 0..self.len() {
            chosen.clear();
            choose(task, &mut chosen);
            chosen.first()?;
            let before = self.before[task].iter().map(|link| (link.task(), link.delay));
            builder.add(chosen.iter().copied(), (self.release[task], self.due[task]), before);
        }
        Some(builder.build()).filter(|network| network.due == self.due)
    }

    /// The network in which each task keeps its option in `plan` if that takes less than `share` of the mean.
    pub(crate) fn coarsened(&self, plan: &[Point], share: f64) -> Option<Network> {
        let least = share * mean_duration(plan);
        self.with_options(|task, chosen| match plan[task] {
            present if present.time < least => chosen.push(present),
            _ => chosen.extend(&self.options[task]),
        })
    }

    /// The problem left for `tasks`, in rising order, when all others keep their `start`.
    ///
    /// `release` gives the time from which a task may run as far as an arc from outside is concerned.
    pub(crate) fn part(&self, tasks: &[usize], start: &[f64], release: impl Fn(usize, &Link) -> f64) -> Network {
        let mut builder = Builder::default();
        let place = |task: usize| tasks.binary_search(&task).ok();
        for &task in tasks {
            let outside = self.before[task].iter().filter(|link| place(link.task()).is_none());
            let release = outside.map(|link| release(task, link)).fold(self.release[task], f64::max);
            let due = self.needed(task, |after| place(after).map_or(start[after] + TIE, |_| f64::INFINITY));
            let before = self.before[task].iter().filter_map(|link| Some((place(link.task())?, link.delay)));
            builder.add(self.options[task].iter().copied(), (release, due), before);
        }
        builder.build()
    }
}
