//! The lower bound: separate clocks, tightened by Lagrangian relaxation of the time that a clock has for its modes.
//!
//! Let core `p` run in mode `m` for the time `t[p][m]`. Its clock is in that mode at least as long, and has only the
//! `span` in which its tasks can run, so `Σ_m max_p t[p][m] ≤ span`. Separate clocks break this where one core is
//! mostly fast and another mostly slow. Charge each core a *toll* `λ[p][m] ≥ 0` for its time in each mode. No schedule
//! of the shared clock pays more than `span · max_m Σ_p λ[p][m]`, so the optimum of separate clocks with the tolls,
//! less that sum, is a bound. The tolls are found by projected subgradient ascent with momentum.

mod modes;
mod projection;
mod tolls;

use slackwatt_model::{Error, Options};
use slackwatt_tension::{Cost, Problem, Solution};

use crate::problem::{Chip, Shapes};
use tolls::Tolls;

/// The steps after which the ascent's step size has halved.
const HALVING_STEPS: f64 = 50.0;

/// The optimum if each processor had a clock of its own. No schedule of shared clocks uses less than its bound.
pub(crate) fn separate_clocks(chip: &Chip, options: &Options) -> Result<Solution, Error> {
    solve_separately(chip, Problem::new(), vec![None; chip.task_count()], options)
}

/// The same, where some tasks have `special` costs that are already in `problem`.
fn solve_separately(
    chip: &Chip,
    mut problem: Problem,
    special: Vec<Option<Cost>>,
    options: &Options,
) -> Result<Solution, Error> {
    let mut shapes = Shapes::default();
    let mut usual = |task: usize| shapes.cost(chip, &mut problem, task, chip.work(task), 1);
    let costs = Vec::from_iter(special.into_iter().enumerate().map(|(task, cost)| cost.unwrap_or_else(|| usual(task))));
    problem.add_instance(&chip.unshared, |task| costs[task])?;
    problem.solve(options)
}

/// The search for good tolls.
pub(crate) struct Ascent<'a> {
    chip: &'a Chip<'a>,
    clusters: Vec<Tolls>,
    steps: usize,
}

impl<'a> Ascent<'a> {
    /// Begins without tolls, which is the optimum of `separate` clocks.
    pub(crate) fn new(chip: &'a Chip<'a>, separate: &Solution) -> Self {
        let (instance, shortest) = (&chip.unshared, |task| chip.unshared.shortest_duration(task));
        let earliest = instance.earliest_offsets(shortest);
        let due = Vec::from_iter((0..chip.task_count()).map(|task| instance.window(task).due));
        let latest = instance.reduced_graph().latest_finishes(due, shortest);
        let span = |tasks: &[usize]| {
            let begin = tasks.iter().map(|&task| earliest[task]).fold(f64::INFINITY, f64::min);
            let end = tasks.iter().map(|&task| latest[task]).fold(0.0, f64::max);
            end + instance.rounding(end) - begin
        };
        let clusters =
            chip.clusters.iter().filter_map(|cluster| Tolls::new(chip, cluster, span(&cluster.tasks), separate));
        Ascent { chip, clusters: clusters.collect(), steps: 0 }
    }

    /// Moves the tolls, and returns the bound that they prove, which may be below an earlier one. `None` means that
    /// no further step can help.
    pub(crate) fn step(&mut self, options: &Options) -> Option<f64> {
        let size = 1.0 / (1.0 + self.steps as f64 / HALVING_STEPS);
        self.steps += 1;
        self.clusters.iter_mut().for_each(|tolls| tolls.ascend(size));
        let refund: f64 = self.clusters.iter().map(Tolls::most_paid).sum();
        if self.steps == 1 && refund == 0.0 {
            return None;
        }
        let (mut problem, mut costs) = (Problem::new(), vec![None; self.chip.task_count()]);
        self.clusters.iter().for_each(|tolls| tolls.add_to(self.chip, &mut problem, &mut costs));
        problem.add_constant(-refund);
        let solution = solve_separately(self.chip, problem, costs, options).ok()?;
        self.clusters.iter_mut().for_each(|tolls| tolls.observe(self.chip, &solution));
        Some(solution.lower_bound)
    }
}
