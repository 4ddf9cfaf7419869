//! Subproblems of a network: fewer options, or fewer tasks.

use super::front::Point;
use super::grid::TIE;
use super::network::{ArcEnd, Builder, Network};
use super::plan::mean_duration;

impl Network {
    /// The same graph, arc for arc, in which each task has only the options that `choose` puts in the list.
    /// `None` where no plan is left.
    pub(crate) fn with_options(&self, mut choose: impl FnMut(usize, &mut Vec<Point>)) -> Option<Network> {
        let (mut builder, mut chosen) = (Builder::default(), Vec::new());
        for task in 0..self.len() {
            chosen.clear();
            choose(task, &mut chosen);
            if chosen.is_empty() {
                return None;
            }
            let predecessors = self.predecessors[task].iter().map(|arc| (arc.task(), arc.delay));
            builder.add(chosen.iter().copied(), (self.release[task], self.due[task]), predecessors);
        }
        let network = builder.build();
        let keeps_due_dates = network.due == self.due;
        keeps_due_dates.then_some(network)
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
    pub(crate) fn part(&self, tasks: &[usize], start: &[f64], release: impl Fn(usize, &ArcEnd) -> f64) -> Network {
        let mut builder = Builder::default();
        let place = |task: usize| tasks.binary_search(&task).ok();
        for &task in tasks {
            let outside = self.predecessors[task].iter().filter(|arc| place(arc.task()).is_none());
            let release = outside.map(|arc| release(task, arc)).fold(self.release[task], f64::max);
            let due = self.needed(task, |after| place(after).map_or(start[after] + TIE, |_| f64::INFINITY));
            let inside = self.predecessors[task].iter().filter_map(|arc| Some((place(arc.task())?, arc.delay)));
            builder.add(self.options[task].iter().copied(), (release, due), inside);
        }
        builder.build()
    }
}
