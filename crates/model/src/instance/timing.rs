//! Replaying durations on the execution graph, and what that says at full speed.

use crate::{Error, Infeasible, Instance, TOLERANCE, Task};

/// A deadline that was written with ten digits may be a little short of full speed. It counts as met where the miss
/// is within half of [`TOLERANCE`], and no more than this share of a mean task.
const FORGIVEN_SHARE_OF_A_TASK: f64 = 1e-6;

/// Every task at its fastest. None of this depends on the deadline.
#[derive(Debug)]
pub(super) struct Fastest {
    duration: Vec<f64>,
    /// Counted from the origin.
    start: Vec<f64>,
    /// The energy beyond the idle energy, or `None` where a task with work has unbounded speed.
    pub(super) cost: Option<f64>,
}

impl Fastest {
    pub(super) fn of(instance: &Instance) -> Self {
        let (power, mut cost) = (instance.power(), Some(0.0));
        let fastest = |(index, task): (usize, &Task)| {
            let (duration, own_cost) = match (instance.menu(index), task.work().unwrap_or(0.0)) {
                (Some((menu, scale)), _) => {
                    let choice = instance.menus()[menu].choices()[0];
                    (scale * choice.time, Some(scale * choice.cost))
                }
                (None, 0.0) => (0.0, Some(0.0)),
                (None, work) => {
                    let top = instance.top_speed(index);
                    (work / top, top.is_finite().then(|| work / top * (power.at(top) - power.idle)))
                }
            };
            cost = cost.zip(own_cost).map(|(sum, own)| sum + own);
            duration
        };
        let duration: Vec<f64> = instance.tasks().iter().enumerate().map(fastest).collect();
        Fastest { start: instance.earliest_offsets(|task| duration[task]), duration, cost }
    }

    /// When `task` ends, counted from the origin.
    #[inline]
    pub(super) fn finish(&self, task: usize) -> f64 {
        self.start[task] + self.duration[task]
    }
}

impl Instance {
    /// When each task starts if it takes `duration(task)` and all start as early as they can.
    pub fn earliest_starts(&self, duration: impl Fn(usize) -> f64) -> Vec<f64> {
        self.absolute(self.earliest_offsets(duration))
    }

    /// The latest finish of `task`: the sooner of its own deadline and the instance's, or infinity.
    #[inline]
    pub fn due(&self, task: usize) -> f64 {
        self.deadline().unwrap_or(f64::INFINITY).min(self.tasks()[task].deadline.unwrap_or(f64::INFINITY))
    }

    /// How long `task` takes at its fastest; 0 where its speed is unbounded.
    #[inline]
    pub fn shortest_duration(&self, task: usize) -> f64 {
        self.fastest().duration[task]
    }

    pub(super) fn top_speed(&self, task: usize) -> f64 {
        self.speeds_of(task).bounds().map_or(f64::INFINITY, |(_, top)| top)
    }

    /// Whether `task` has work, and no limit on its speed.
    fn is_unbounded(&self, task: usize) -> bool {
        self.menu(task).is_none() && self.tasks()[task].work() > Some(0.0) && self.top_speed(task).is_infinite()
    }

    /// When each task ends if all run at their fastest, counted from time 0.
    pub(super) fn earliest_finishes(&self) -> impl Fn(usize) -> f64 {
        let Fastest { duration, start, .. } = self.fastest();
        let absolute = (self.origin() > 0.0).then(|| self.earliest_starts(|task| duration[task]));
        move |task| absolute.as_ref().unwrap_or(start)[task] + duration[task]
    }

    /// What the processors would use if they did nothing until the deadline; 0 without one.
    ///
    /// A schedule's energy is this plus, for each task, its energy less the idle energy that it displaces.
    pub fn idle_energy(&self) -> f64 {
        self.power().idle * self.processor_count() as f64 * self.deadline().unwrap_or(0.0)
    }

    /// The deadline, provided that there is one and that some schedule meets it and every task's own.
    ///
    /// Full speed may miss them by rounding, which a task's [`window`](Self::window) allows for. Switches are taken
    /// to be free here, so with a switch and noisy profiles there may still be no schedule.
    pub fn feasible_deadline(&self) -> Result<f64, Error> {
        let deadline = self.deadline().ok_or(Error::NoDeadline)?;
        let finish = self.earliest_finishes();
        let late = self.late_at_their_fastest(&finish);
        let by_finish = |&a: &usize, &b: &usize| finish(a).total_cmp(&finish(b));
        // A task's own deadline comes first where no other deadline for the instance would help.
        let hopeless =
            late.iter().copied().find(|&task| self.tasks()[task].deadline.is_some_and(|own| own <= finish(task)));
        let Some(last) = hopeless.or_else(|| late.into_iter().max_by(by_finish)) else {
            return Ok(deadline);
        };
        let own = hopeless.map(|task| &self.tasks()[task]);
        Err(Error::Infeasible(Infeasible {
            deadline: own.and_then(|task| task.deadline).unwrap_or(deadline),
            task: own.map(|task| task.id.clone()),
            shortest: finish(last),
            critical_path: self.critical_path(last),
        }))
    }

    /// The tasks that no speeds get done in time, given each one's `finish` at full speed.
    fn late_at_their_fastest(&self, finish: impl Fn(usize) -> f64) -> Vec<usize> {
        let fastest = self.fastest();
        let tasks = self.tasks().len();
        // A finish that an unbounded task leads to can be approached, but not reached.
        let mut unreachable = vec![false; tasks];
        if fastest.cost.is_none() {
            for task in self.graph().topological_order() {
                unreachable[task] |= self.is_unbounded(task);
                for (next, delay) in self.graph().successors(task) {
                    unreachable[next] |= unreachable[task] && fastest.finish(task) + delay == fastest.start[next];
                }
            }
        }
        let negligible = FORGIVEN_SHARE_OF_A_TASK * fastest.duration.iter().sum::<f64>() / tasks as f64;
        // Another program may have added up the deadline from a large release, and rounded at each task.
        let summed_elsewhere = (tasks as f64).sqrt() * f64::EPSILON * self.origin();
        let is_late = |&task: &usize| {
            let miss = finish(task) - self.due(task);
            let rounding = self.rounding(fastest.finish(task)) + summed_elsewhere;
            let forgiven = rounding.max(negligible.min(0.5 * TOLERANCE * self.due(task)));
            miss >= 0.0 && (unreachable[task] || miss > forgiven)
        };
        (0..tasks).filter(is_late).collect()
    }

    /// The ids of the tasks that hold up `last` at full speed, in running order and ending with its own.
    fn critical_path(&self, last: usize) -> Vec<String> {
        let fastest = self.fastest();
        let critical = |&task: &usize| {
            let mut before = self.graph().predecessors(task);
            before.find(|&(p, delay)| fastest.finish(p) + delay == fastest.start[task]).map(|(p, _)| p)
        };
        let mut path: Vec<String> =
            std::iter::successors(Some(last), critical).map(|task| self.tasks()[task].id.clone()).collect();
        path.reverse();
        path
    }
}

#[cfg(test)]
mod tests {
    use crate::{Model, Speeds, example};

    #[test]
    fn a_missed_deadline_names_the_shortest_one_and_the_critical_path() {
        let instance = example().build().unwrap();
        assert!(instance.with_deadline(1.0 - 1e-12).unwrap().feasible_deadline().is_ok());
        let message = instance.with_deadline(0.9).unwrap().feasible_deadline().unwrap_err().to_string();
        assert!(message.ends_with("the shortest possible is 1, along the critical path T1 -> T3 -> T4"), "{message}");
    }

    #[test]
    fn a_large_release_or_a_far_deadline_forgives_no_real_miss() {
        let mut epoch = example();
        (epoch.tasks[0].release, epoch.deadline) = (1.7e9, Some(1.7e9 + 0.999));
        let mut far = example();
        (far.tasks[0].deadline, far.deadline) = (Some(0.499), Some(1e9));
        for draft in [epoch, far] {
            assert!(matches!(draft.build().unwrap().feasible_deadline(), Err(crate::Error::Infeasible(_))));
        }
    }

    #[test]
    fn unbounded_speed_still_needs_some_time() {
        let mut draft = example();
        (draft.model, draft.speeds) = (Model::Continuous, Speeds::UNBOUNDED);
        (draft.tasks[0].release, draft.tasks[1].deadline) = (1.0, Some(1.0));
        let instance = draft.build().unwrap();
        assert_eq!((instance.full_speed_makespan(), instance.full_speed_energy()), (None, None));
        let message = instance.feasible_deadline().unwrap_err().to_string();
        assert!(message.contains(r#"of task "T2" cannot be met: the shortest possible is just above 1"#), "{message}");
    }
}
