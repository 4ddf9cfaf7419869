//! From an instance to a network, and from a plan back to a schedule.

use std::time::{Duration, Instant};

use slackwatt_model::{Choice, Error, Instance, Options, Schedule};

use crate::front::{self, Point};
use crate::network::{Builder, Network, Plan, cost, on_grid};
use crate::search::Standing;

/// How many choices are kept on either side of a duration, where there are too many to keep all.
const REACH: usize = 8;

/// An instance with a feasible deadline. Task `i` of its network is the `i`th in topological order.
pub(crate) struct Translation {
    pub instance: Instance,
    /// The time from the origin by which every task has ended: by the deadline, or sooner even at its slowest.
    unit: f64,
    place: Vec<usize>,
}

impl Translation {
    pub(crate) fn new(instance: Instance) -> Result<Self, Error> {
        instance.feasible_deadline()?;
        let longest = |task: usize| {
            let slowest = |(menu, scale): (usize, f64)| Some(scale * instance.menus()[menu].choices().last()?.time);
            instance.menu(task).and_then(slowest).unwrap_or(0.0)
        };
        let starts = instance.earliest_offsets(longest);
        let ends =
            starts.iter().enumerate().map(|(task, start)| (start + longest(task)).min(instance.window(task).due));
        let unit = ends.fold(f64::MIN_POSITIVE, f64::max);
        let mut place = vec![0; instance.tasks().len()];
        instance.reduced_graph().topological_order().enumerate().for_each(|(rank, task)| place[task] = rank);
        Ok(Translation { instance, unit, place })
    }

    /// The task's choices, and the factor on their times and costs.
    fn choices(&self, task: usize) -> (&[Choice], f64) {
        self.instance.menu(task).map_or((&[], 0.0), |(menu, scale)| (self.instance.menus()[menu].choices(), scale))
    }

    fn time(&self, time: f64) -> f64 {
        on_grid(time / self.unit)
    }

    /// The number of choices of all tasks together.
    pub(crate) fn choice_count(&self) -> usize {
        (0..self.place.len()).map(|task| self.choices(task).0.len()).sum()
    }

    /// The network with every choice.
    pub(crate) fn network(&self) -> Network {
        self.network_with(|_, choices, _| 0..choices.len())
    }

    /// The network with only each task's fastest choice, that in `plan`, and some around its given duration.
    pub(crate) fn network_around(&self, duration: &[f64], plan: &[Point]) -> Network {
        self.network_with(|task, choices, scale| {
            let middle = choices.partition_point(|choice| scale * choice.time <= duration[task]);
            let mut positions: Vec<usize> = (middle.saturating_sub(REACH)..choices.len().min(middle + REACH)).collect();
            positions.push(self.pick(task, plan));
            positions.sort_unstable();
            positions
        })
    }

    fn network_with<I: IntoIterator<Item = usize>>(&self, positions: impl Fn(usize, &[Choice], f64) -> I) -> Network {
        let graph = self.instance.reduced_graph();
        // It lets an exact tie fit however it is rounded.
        let allowance = self.instance.rounding(self.unit);
        let (mut builder, mut options) = (Builder::default(), Vec::new());
        for task in graph.topological_order() {
            let (choices, scale) = self.choices(task);
            options.push(self.option(task, 0));
            positions(task, choices, scale)
                .into_iter()
                .for_each(|position| front::push(&mut options, self.option(task, position)));
            let window = self.instance.window(task);
            let (release, due) = (self.time(window.release), self.time(window.due.min(self.unit) + allowance));
            let before = graph.predecessors(task).map(|(before, delay)| (self.place[before], self.time(delay)));
            builder.add(options.drain(..), (release, due), before);
        }
        builder.build()
    }

    /// The position of the task's cheapest choice that is no longer than its option in `plan`.
    fn pick(&self, task: usize, plan: &[Point]) -> usize {
        let (choices, scale) = self.choices(task);
        let fitting = choices.partition_point(|choice| self.time(scale * choice.time) <= plan[self.place[task]].time);
        fitting.saturating_sub(1)
    }

    /// The plan with the same choices as `plan`, which is one of the same instance under `other`'s deadline.
    pub(crate) fn carry_over(&self, other: &Translation, plan: &[Point]) -> Plan {
        let option = |task: usize| self.option(task, other.pick(task, plan));
        self.instance.reduced_graph().topological_order().map(option).collect()
    }

    fn option(&self, task: usize, position: usize) -> Point {
        let (choices, scale) = self.choices(task);
        let point = |choice: &Choice| Point { time: self.time(scale * choice.time), cost: scale * choice.cost };
        choices.get(position).map_or(Point::default(), point)
    }

    /// Full speed, and the bound that gives each task its cheapest choice.
    pub(crate) fn trivial(&self) -> Standing {
        let tasks = self.instance.reduced_graph().topological_order();
        let cheapest = |task: usize| self.option(task, self.choices(task).0.len().saturating_sub(1)).cost;
        Standing { plan: tasks.clone().map(|task| self.option(task, 0)).collect(), bound: tasks.map(cheapest).sum() }
    }

    /// How far apart two sums of costs may be through rounding alone.
    pub(crate) fn rounding(&self) -> f64 {
        let size = |task: usize| {
            self.choices(task).0.len().checked_sub(1).map_or(0.0, |last| self.option(task, last).cost.abs())
        };
        1e-12 * (self.instance.idle_energy() + (0..self.place.len()).map(size).sum::<f64>())
    }

    /// The schedule of a plan that took `elapsed` to find.
    pub(crate) fn schedule(&self, best: &Standing, elapsed: Duration, options: &Options) -> Result<Schedule, Error> {
        let began = Instant::now();
        let segments = |task: usize| {
            let choice = self.choices(task).0.get(self.pick(task, &best.plan));
            choice.map(|choice| self.instance.segment(task, choice, 1.0)).into_iter().collect()
        };
        // A proof has to survive the rounding of the energy, which is summed anew, even where no gap is allowed.
        let (cost, rounding) = (cost(&best.plan), self.rounding());
        let bound = if best.bound >= cost - rounding { cost + rounding.max(1e-12 * cost.abs()) } else { best.bound };
        let bound = bound + self.instance.idle_energy();
        let mut schedule = Schedule::assemble(&self.instance, crate::METHOD, segments, bound, options)?;
        schedule.stats.seconds = (elapsed + began.elapsed()).as_secs_f64();
        Ok(schedule)
    }
}
