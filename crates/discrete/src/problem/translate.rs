//! From an instance to a network, and from a plan back to a schedule.

use slackwatt_model::{Choice, Error, Instance, Options, Schedule};

use super::front::{self, Point};
use super::grid::Grid;
use super::network::{Builder, Network};
use super::plan::{COST_ROUNDING, Incumbent, Plan, stated_bound};
use crate::tuning::presolve::OPTIONS_AROUND;

/// An instance with a feasible deadline. Task `i` of its network is the `i`th in topological order.
///
/// It keeps what a network leaves out: which of the instance's tasks each one is, and so its processor, and which mode
/// each option is.
pub(crate) struct Translation {
    pub instance: Instance,
    grid: Grid,
    /// For each task of the instance, its number in the network.
    place: Vec<usize>,
}

/// A task's choices, from the fastest on, and the factor on their times and costs. A task of work 0 has none.
fn choices(instance: &Instance, task: usize) -> (&[Choice], f64) {
    instance.menu(task).map_or((&[], 0.0), |(menu, scale)| (instance.menus()[menu].choices(), scale))
}

impl Translation {
    pub(crate) fn new(instance: Instance) -> Result<Self, Error> {
        instance.feasible_deadline()?;
        let grid = Grid::new(&instance, |task| {
            let (choices, scale) = choices(&instance, task);
            choices.last().map_or(0.0, |slowest| scale * slowest.time)
        });
        let mut place = vec![0; instance.tasks().len()];
        instance.reduced_graph().topological_order().enumerate().for_each(|(rank, task)| place[task] = rank);
        Ok(Translation { instance, grid, place })
    }

    /// How far a due date may lie after a release that it ties with on paper.
    pub(crate) fn forgiven(&self) -> f64 {
        self.grid.forgiven()
    }

    /// The processor of each task of the network.
    pub(crate) fn processors(&self) -> Vec<usize> {
        self.instance.reduced_graph().topological_order().map(|task| self.instance.processor_of(task)).collect()
    }

    /// The number of choices of all tasks together.
    pub(crate) fn choice_count(&self) -> usize {
        (0..self.place.len()).map(|task| choices(&self.instance, task).0.len()).sum()
    }

    /// The network with every choice.
    pub(crate) fn network(&self) -> Network {
        self.network_with(|task| 0..choices(&self.instance, task).0.len())
    }

    /// The network with only each task's fastest choice, that in `plan`, and some around its given duration.
    pub(crate) fn network_around(&self, duration: &[f64], plan: &[Point]) -> Network {
        self.network_with(|task| {
            let (choices, scale) = choices(&self.instance, task);
            let middle = choices.partition_point(|choice| scale * choice.time <= duration[task]);
            let around = middle.saturating_sub(OPTIONS_AROUND)..choices.len().min(middle + OPTIONS_AROUND);
            let mut positions: Vec<usize> = around.chain([self.position_in(plan, task)]).collect();
            positions.sort_unstable();
            positions
        })
    }

    /// The network in which each task has its fastest choice, and those at the rising `positions(task)`.
    fn network_with<I: IntoIterator<Item = usize>>(&self, positions: impl Fn(usize) -> I) -> Network {
        let graph = self.instance.reduced_graph();
        let (mut builder, mut options) = (Builder::default(), Vec::new());
        for task in graph.topological_order() {
            options.push(self.option(task, 0));
            for position in positions(task) {
                front::push(&mut options, self.option(task, position));
            }
            let arcs = graph.predecessors(task).map(|(before, delay)| (self.place[before], self.grid.time(delay)));
            builder.add(options.drain(..), self.grid.window(&self.instance, task), arcs);
        }
        builder.build()
    }

    /// The task's choice at `position`, as an option of the network.
    fn option(&self, task: usize, position: usize) -> Point {
        let (choices, scale) = choices(&self.instance, task);
        let point = |choice: &Choice| Point { time: self.grid.time(scale * choice.time), cost: scale * choice.cost };
        choices.get(position).map_or(Point::default(), point)
    }

    /// The position of the choice that is the task's option in `plan`: the cheapest that is no longer.
    fn position_in(&self, plan: &[Point], task: usize) -> usize {
        let ((choices, scale), time) = (choices(&self.instance, task), plan[self.place[task]].time);
        choices.partition_point(|choice| self.grid.time(scale * choice.time) <= time).saturating_sub(1)
    }

    /// The plan with the same choices as `plan`, which is one of the same instance under `other`'s deadline.
    pub(crate) fn carry_over(&self, other: &Translation, plan: &[Point]) -> Plan {
        let option = |task: usize| self.option(task, other.position_in(plan, task));
        self.instance.reduced_graph().topological_order().map(option).collect()
    }

    /// Full speed, and the bound that gives each task its cheapest choice.
    pub(crate) fn trivial(&self) -> Incumbent {
        let tasks = self.instance.reduced_graph().topological_order();
        let plan = tasks.map(|task| self.option(task, 0)).collect();
        Incumbent { plan, bound: least_cost(&self.instance) }
    }

    pub(crate) fn schedule(&self, best: &Incumbent, options: &Options) -> Result<Schedule, Error> {
        let segments = |task: usize| {
            let choice = choices(&self.instance, task).0.get(self.position_in(&best.plan, task));
            choice.map(|choice| self.instance.segment(task, choice, 1.0)).into_iter().collect()
        };
        let bound = stated_bound(best.cost(), best.bound, cost_rounding(&self.instance)) + self.instance.idle_energy();
        Schedule::assemble(&self.instance, crate::METHOD, segments, bound, options)
    }
}

fn cheapest_choice(instance: &Instance, task: usize) -> f64 {
    let (choices, scale) = choices(instance, task);
    choices.last().map_or(0.0, |choice| scale * choice.cost)
}

/// The bound that gives each task its cheapest choice.
pub(crate) fn least_cost(instance: &Instance) -> f64 {
    instance.reduced_graph().topological_order().map(|task| cheapest_choice(instance, task)).sum()
}

/// How far apart two sums of an instance's costs may be through rounding alone.
pub(crate) fn cost_rounding(instance: &Instance) -> f64 {
    let magnitude: f64 = (0..instance.tasks().len()).map(|task| cheapest_choice(instance, task).abs()).sum();
    COST_ROUNDING * (instance.idle_energy() + magnitude)
}
