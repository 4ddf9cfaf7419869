//! Times as the solvers count them: from the first moment at which there is anything to do.
//!
//! A release in epoch seconds leaves a float seven digits for all that follows it. Counted from the *origin*, times
//! keep all sixteen.

use crate::{Instance, TOLERANCE};

/// The roundings, in last digits, that one task on a path can add to its length.
const ROUNDINGS_PER_TASK: f64 = 4.0;
/// The roundings that are allowed for in a path of any length.
const ROUNDINGS_PER_PATH: f64 = 64.0;

/// When a task may run, counted from [`Instance::origin`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Window {
    /// The earliest start.
    pub release: f64,
    /// The latest finish. It is never before the task's finish at full speed.
    pub due: f64,
}

/// Where the solvers' time begins, and the releases counted from there.
#[derive(Debug)]
pub(super) struct Origin {
    time: f64,
    release: Vec<f64>,
}

impl Origin {
    pub(super) fn of(instance: &Instance) -> Self {
        let (tasks, graph) = (instance.tasks(), instance.graph());
        let given = || Vec::from_iter(tasks.iter().map(|task| task.release));
        let mut release = given();
        if release.iter().all(|&release| release == 0.0) {
            return Origin { time: 0.0, release };
        }
        let ready = graph.earliest_starts(release.clone(), |_| 0.0);
        let working = (0..tasks.len()).filter(|&task| tasks[task].work() != Some(0.0));
        let first_work = working.map(|task| ready[task]).reduce(f64::min).unwrap_or(0.0);
        // Only milestones come sooner. Each moves as close to the first work as it can without holding anything up.
        for task in graph.topological_order().rev().filter(|&task| ready[task] < first_work) {
            let limits = graph.successors(task).map(|(next, delay)| release[next].max(ready[next]) - delay);
            release[task] = limits.fold(first_work, f64::min).max(ready[task]);
        }
        let moved = (0..tasks.len()).filter(|&task| ready[task] < first_work);
        let time = moved.map(|task| release[task]).fold(first_work, f64::min);
        if time == 0.0 {
            // Offsets then count as they are, so no milestone may have moved.
            return Origin { time, release: given() };
        }
        release.iter_mut().for_each(|release| *release = (*release - time).max(0.0));
        Origin { time, release }
    }
}

impl Instance {
    /// The time from which solvers count: when the first task with work can start, less any delays that lead to it.
    pub fn origin(&self) -> f64 {
        self.shifted().time
    }

    /// When `task` may run. If [`feasible_deadline`](Self::feasible_deadline) holds, so do any durations that keep
    /// these windows and the arcs of the [`graph`](Self::graph).
    #[inline]
    pub fn window(&self, task: usize) -> Window {
        let due = (self.due(task) - self.origin()).max(self.fastest().finish(task));
        Window { release: self.shifted().release[task], due }
    }

    /// Each task's start, counted from the [`origin`](Self::origin), if it takes `duration(task)` and all start as
    /// early as their windows allow.
    pub fn earliest_offsets(&self, duration: impl Fn(usize) -> f64) -> Vec<f64> {
        self.graph().earliest_starts(self.shifted().release.clone(), duration)
    }

    /// The tasks' starts counted from time 0, given their `offsets` from the origin.
    pub(crate) fn absolute(&self, offsets: Vec<f64>) -> Vec<f64> {
        if self.origin() == 0.0 {
            return offsets;
        }
        // The milestones that were moved up to the origin go back, and a task that starts at its release does so exactly.
        let ready = self.graph().earliest_starts(self.tasks().iter().map(|task| task.release).collect(), |_| 0.0);
        let unhindered = self.earliest_offsets(|_| 0.0);
        (0..offsets.len()).map(|task| ready[task] + (offsets[task] - unhindered[task])).collect()
    }

    /// By how much rounding alone can take a path past `offset`, a time from the origin that it meets on paper.
    pub fn rounding(&self, offset: f64) -> f64 {
        let roundings = ROUNDINGS_PER_TASK * self.tasks().len() as f64 + ROUNDINGS_PER_PATH;
        let of_the_sum = (roundings * f64::EPSILON).min(0.5 * TOLERANCE) * offset;
        // The release and the deadline at the path's two ends were each rounded as they were read.
        of_the_sum + f64::EPSILON * self.origin()
    }
}

#[cfg(test)]
mod tests {
    use crate::{Edge, example};

    const EPOCH: f64 = 1.7e9;

    #[test]
    fn time_counts_from_the_first_work_whatever_milestones_precede_it() {
        let mut draft = example();
        let milestone = draft.add_task("begin", 0.0);
        draft.add_processor("P3", [milestone]);
        draft.edges.push(Edge::new(milestone, 0, 0.25));
        (draft.tasks[0].release, draft.deadline) = (EPOCH, Some(EPOCH + 1.5));
        let instance = draft.build().unwrap();
        assert_eq!(instance.origin(), EPOCH - 0.25);
        assert_eq!([0, 1, milestone].map(|task| instance.window(task).release), [0.25, 0.0, 0.0]);
        assert_eq!(instance.window(3).due, 1.75);
        assert_eq!(instance.earliest_starts(|_| 0.5)[milestone], 0.0);
        assert!(instance.rounding(1.75) < 1e-6);
    }

    #[test]
    fn a_milestone_stays_at_time_0_where_another_holds_the_origin_there() {
        let mut draft = example();
        let [holding, due] = ["holding", "due"].map(|id| draft.add_task(id, 0.0));
        draft.add_processor("P3", [holding]);
        draft.add_processor("P4", [due]);
        draft.edges.push(Edge::new(holding, 0, 0.25));
        (draft.tasks[0].release, draft.tasks[due].deadline) = (0.125, Some(0.0));
        let instance = draft.build().unwrap();
        assert_eq!((instance.origin(), instance.earliest_starts(|_| 0.0)[due]), (0.0, 0.0));
        assert!(instance.feasible_deadline().is_ok());
    }
}
