//! What each core of one cluster pays for its time in each mode.

use slackwatt_model::shared::lower_hull;
use slackwatt_tension::{Cost, Problem, Solution};

use super::modes::{Mode, modes_below};
use super::projection::project;
use crate::problem::{Chip, Cluster, mix};

/// The weight of the latest solution in the direction of the ascent. A small change of tolls moves many tasks to
/// another mode, so the subgradient alone zigzags.
const NEW_WEIGHT: f64 = 0.2;
/// The length of a full step, in mean prices of the cluster's tasks, for a core that is spread evenly over the modes.
const STEP_SIZE: f64 = 0.16;

pub(super) struct Tolls {
    modes: Vec<Mode>,
    /// The tasks with work of each core.
    cores: Vec<Vec<usize>>,
    span: f64,
    /// `[mode][core]`, as a power.
    toll: Vec<Vec<f64>>,
    /// `[mode][core]`: the time spent there, as a moving average over the solutions.
    usage: Vec<Vec<f64>>,
    /// By how much a full step raises a toll, for each unit of usage.
    rate: f64,
}

/// A mode with its toll in its cost, and its index.
type Charged = (Mode, usize);

impl Tolls {
    /// No tolls yet, for a `cluster` whose tasks all run within a time of this `span`.
    pub(super) fn new(chip: &Chip, cluster: &Cluster, span: f64, separate: &Solution) -> Option<Self> {
        let speed = |&task: &usize| cluster.costs.clamp(chip.work(task) / separate.duration[task]);
        let speeds = cluster.tasks.iter().map(speed);
        let modes =
            modes_below(cluster.costs, speeds.clone().fold(f64::INFINITY, f64::min), speeds.fold(0.0, f64::max))?;
        let on_one_core = |&a: &usize, &b: &usize| chip.instance.processor_of(a) == chip.instance.processor_of(b);
        let cores = Vec::from_iter(cluster.tasks.chunk_by(on_one_core).map(<[usize]>::to_vec));

        // Good tolls are of the size of the tasks' prices.
        let worth = |task: &usize| cluster.costs.price_at(speed(task)) * separate.duration[*task];
        let busy: f64 = cluster.tasks.iter().map(|&task| separate.duration[task]).sum();
        let mean_price = cluster.tasks.iter().map(worth).sum::<f64>() / busy;
        let rate = STEP_SIZE * (modes.len() as f64).sqrt() * mean_price / span;

        let zeros = vec![vec![0.0; cores.len()]; modes.len()];
        let mut tolls = Tolls { modes, cores, span, toll: zeros.clone(), usage: zeros, rate };
        tolls.average_in(chip, separate, 1.0);
        (rate.is_finite() && rate > 0.0).then_some(tolls)
    }

    /// The most that a schedule of the shared clock can pay.
    pub(super) fn most_paid(&self) -> f64 {
        self.span * self.toll.iter().map(|tolls| tolls.iter().sum()).fold(0.0, f64::max)
    }

    /// Raises each toll with its usage, by this share of a full step.
    pub(super) fn ascend(&mut self, size: f64) {
        let rate = size * self.rate;
        let pairs = self.toll.iter_mut().flatten().zip(self.usage.iter().flatten());
        pairs.for_each(|(toll, usage)| *toll += rate * usage);
        project(&mut self.toll, rate * self.span);
    }

    /// The modes that `core` may find useful under its tolls.
    fn hull(&self, core: usize) -> Vec<Charged> {
        let charge = |(index, mode): (usize, &Mode)| {
            (Mode { time: mode.time, cost: mode.cost + self.toll[index][core] * mode.time }, index)
        };
        let mut front = Vec::from_iter(self.modes.iter().enumerate().map(charge));
        front.dedup_by(|(slower, _), (kept, _)| slower.cost >= kept.cost);
        lower_hull(&front, |(mode, _)| (mode.time, mode.cost))
    }

    /// Adds each core's hull to `problem`, and sets the `costs` of its tasks.
    pub(super) fn add_to(&self, chip: &Chip, problem: &mut Problem, costs: &mut [Option<Cost>]) {
        for (core, tasks) in self.cores.iter().enumerate() {
            let hull = problem.add_hull(self.hull(core).iter().map(|(mode, _)| (mode.time, mode.cost)));
            tasks.iter().for_each(|&task| costs[task] = Some(Cost::Hull { hull, scale: chip.work(task) }));
        }
    }

    /// Takes the usage of a `solution` under the present tolls into the average.
    pub(super) fn observe(&mut self, chip: &Chip, solution: &Solution) {
        self.average_in(chip, solution, NEW_WEIGHT);
    }

    fn average_in(&mut self, chip: &Chip, solution: &Solution, weight: f64) {
        self.usage.iter_mut().flatten().for_each(|usage| *usage *= 1.0 - weight);
        for (core, tasks) in self.cores.iter().enumerate() {
            let hull = self.hull(core);
            for &task in tasks {
                let work = chip.work(task);
                for (&(mode, index), share) in mix(&hull, |(mode, _)| mode.time, solution.duration[task] / work) {
                    self.usage[index][core] += weight * share * work * mode.time;
                }
            }
        }
    }
}
