//! The two simple ways to run a shared clock, which the search is never worse than.

use slackwatt_model::shared::Timer;

use crate::problem::{Chip, Costs, Plan, SpeedCurve, is_milestone, simulate};

/// The tasks that the search for fixed speeds may visit, over all the combinations that it tries.
const VISITS: usize = 2_000_000;
/// The fixed speeds that a clock with continuous speeds tries, and the ratio from each to the next.
const LEVELS: i32 = 128;
const LEVEL_RATIO: f64 = 0.98;

/// The plan in which each task asks to take its `duration`, and a clock follows the highest request.
pub(super) fn highest_request(chip: &Chip, duration: &[f64], speed: impl Fn(usize) -> f64) -> Plan {
    simulate(chip, |task| duration[task], |running| running.iter().map(|&task| speed(task)).fold(0.0, f64::max))
}

/// One speed for each clock throughout, found by depth-first branch and bound.
pub(super) struct FixedSpeeds<'a> {
    chip: &'a Chip<'a>,
    clocks: Vec<Ladder>,
    /// Each task's duration under the speeds being tried.
    duration: Vec<f64>,
    /// The rung of each clock, on the present branch and in the best combination.
    rung: Vec<usize>,
    best: (f64, Vec<usize>),
    visits_left: usize,
}

/// A clock's tasks with work, and its useful speeds from the fastest down, each with what those tasks cost at it.
struct Ladder {
    tasks: Vec<usize>,
    rungs: Vec<(f64, f64)>,
}

impl Ladder {
    fn new(chip: &Chip, tasks: Vec<usize>, feasible: &[f64]) -> Self {
        let (instance, work) = (chip.instance, tasks.iter().map(|&task| chip.work(task)).sum::<f64>());
        let rungs = match instance.menu(tasks[0]) {
            Some((menu, _)) => {
                let speed = |choice| instance.segment(tasks[0], choice, 1.0).speed.unwrap_or(0.0);
                instance.menus()[menu].choices().iter().map(|choice| (speed(choice), work * choice.cost)).collect()
            }
            None => {
                let costs = Costs::of(instance, tasks[0]);
                let highest = tasks.iter().map(|&task| chip.work(task) / feasible[task]).fold(0.0, f64::max);
                let speeds = (0..LEVELS).map(|level| costs.clamp(highest * LEVEL_RATIO.powi(level)));
                speeds.map(|speed| (speed, work * costs.at(speed))).collect()
            }
        };
        Ladder { tasks, rungs }
    }

    fn cost(&self, rung: usize) -> f64 {
        self.rungs[rung].1
    }

    fn slowest(&self) -> usize {
        self.rungs.len() - 1
    }
}

impl<'a> FixedSpeeds<'a> {
    /// The best combination that a bounded effort finds, which for a few clocks is the best of all.
    ///
    /// Profiled tasks keep their `feasible` durations, and continuous speeds go no higher than those ask.
    pub(super) fn search(chip: &'a Chip<'a>, feasible: Vec<f64>, timer: &Timer) -> Self {
        let instance = chip.instance;
        let is_own = |&task: &usize| {
            chip.cluster_of(task).is_none() && !is_milestone(instance, task) && instance.profile_of(task).is_none()
        };
        let own = (0..instance.processor_count())
            .map(|processor| Vec::from_iter(instance.tasks_on(processor).filter(is_own)));
        let groups =
            chip.clusters.iter().map(|cluster| cluster.tasks.clone()).chain(own.filter(|tasks| !tasks.is_empty()));
        let clocks: Vec<Ladder> = groups.map(|tasks| Ladder::new(chip, tasks, &feasible)).collect();
        let rung = vec![0; clocks.len()];
        let best = (clocks.iter().map(|clock| clock.cost(0)).sum(), rung.clone());
        let mut search = FixedSpeeds { chip, clocks, duration: feasible, rung, best, visits_left: VISITS };
        (0..search.clocks.len()).for_each(|clock| search.set(clock, 0));
        search.branch(0, timer);
        search.best.1.clone().into_iter().enumerate().for_each(|(clock, rung)| search.set(clock, rung));
        search
    }

    pub(super) fn plan(&self) -> Plan {
        let speeds = (0..self.chip.clusters.len()).map(|clock| self.clocks[clock].rungs[self.rung[clock]].0);
        Plan::earliest(self.chip, speeds.map(SpeedCurve::constant).collect(), |task| self.duration[task])
    }

    /// The speed of each task with work, and 0 for the others.
    pub(super) fn speeds(&self) -> Vec<f64> {
        let mut speeds = vec![0.0; self.chip.task_count()];
        for (clock, &rung) in self.clocks.iter().zip(&self.rung) {
            clock.tasks.iter().for_each(|&task| speeds[task] = clock.rungs[rung].0);
        }
        speeds
    }

    fn set(&mut self, clock: usize, rung: usize) {
        let Ladder { tasks, rungs } = &self.clocks[clock];
        tasks.iter().for_each(|&task| self.duration[task] = self.chip.work(task) / rungs[rung].0);
        self.rung[clock] = rung;
    }

    fn fits(&mut self) -> bool {
        self.visits_left = self.visits_left.saturating_sub(self.duration.len());
        let (instance, duration) = (self.chip.instance, &self.duration);
        instance.earliest_offsets(|task| duration[task]).iter().enumerate().all(|(task, start)| {
            let due = instance.window(task).due;
            start + duration[task] <= due + instance.rounding(due)
        })
    }

    /// Tries the speeds of `clock` and of those after it, which are at their fastest before and afterwards.
    fn branch(&mut self, clock: usize, timer: &Timer) {
        let Some(ladder) = self.clocks.get(clock) else { return };
        let (mut fitting, mut too_slow) = (0, ladder.slowest() + 1);
        while too_slow - fitting > 1 {
            let middle = fitting.midpoint(too_slow);
            self.set(clock, middle);
            if self.fits() { fitting = middle } else { too_slow = middle }
        }
        let before: f64 = (0..clock).map(|other| self.clocks[other].cost(self.rung[other])).sum();
        let later = &self.clocks[clock + 1..];
        let at_most: f64 = later.iter().map(|ladder| ladder.cost(0)).sum();
        let at_least: f64 = later.iter().map(|ladder| ladder.cost(ladder.slowest())).sum();
        for rung in (0..=fitting).rev() {
            self.set(clock, rung);
            let so_far = before + self.clocks[clock].cost(rung);
            if so_far + at_most < self.best.0 {
                self.best = (so_far + at_most, self.rung.clone());
            }
            if so_far + at_least >= self.best.0 || self.visits_left == 0 || timer.is_up() {
                break;
            }
            self.branch(clock + 1, timer);
        }
        self.set(clock, 0);
    }
}
