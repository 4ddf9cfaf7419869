//! Simulated annealing of the mapping and the speeds together, with the deadlines as an exponential penalty.
//!
//! It minimises Σ cost(task) + τ Σ exp(lateness(path) / τ), over all paths of edges and processor orders. The
//! second sum is a `smooth` maximum of width τ, so two passes give every task its share of it, as they would its slack.
//! The penalty's derivative is the price of the task's time, like the flow in the solvers' dual, and sets its speed.
//!
//! A `sweep` visits the tasks of the `state` in order, in O(n + m). After it `penalty` corrects the deadlines, and
//! `ties` the speeds of clocks. The width and the temperature fall together from sweep to sweep.

mod penalty;
mod smooth;
mod state;
mod sweep;
mod ties;

use std::ops::Range;

use fastrand::Rng;
use slackwatt_model::shared::Timer;
use slackwatt_model::{Model, TOLERANCE};

use self::penalty::Penalties;
use self::smooth::Smooth;
use self::state::{Speeds, State};
use self::sweep::Sweeper;
use self::ties::Ties;
use super::problem::Problem;
use super::tuning::*;
use crate::mapping::Mapping;

/// The settings of a run, which suit some graphs better than others.
#[derive(Clone, Copy)]
pub(super) struct Settings {
    /// From first to last, in mean durations.
    width: [f64; 2],
    /// In mean costs.
    first_temperature: f64,
    /// In how many stages each clock's tasks are tied to one speed, if they are.
    stages: Option<usize>,
    keeps_to_modes: bool,
}

impl Settings {
    /// The middle of each range, with speeds that are free.
    pub(super) fn plain() -> Self {
        let middle = |range: Range<f64>| (range.start * range.end).sqrt();
        let (width, first_temperature) = ([FIRST_WIDTH, LAST_WIDTH].map(middle), middle(FIRST_TEMPERATURE));
        Settings { width, first_temperature, stages: None, keeps_to_modes: false }
    }

    pub(super) fn draw(problem: &Problem, random: &mut Rng) -> Self {
        let mut within = |range: Range<f64>| range.start * (range.end / range.start).powf(random.f64());
        let (width, first_temperature) = ([FIRST_WIDTH, LAST_WIDTH].map(&mut within), within(FIRST_TEMPERATURE));
        let stages = within(STAGES) as usize;
        let has_whole_modes = matches!(problem.instance.model(), Model::Discrete | Model::Incremental);
        Settings {
            width,
            first_temperature,
            stages: (!problem.instance.features().is_empty() && random.bool()).then_some(stages),
            keeps_to_modes: has_whole_modes && random.bool(),
        }
    }
}

/// One annealing, from hot to cold.
pub(super) struct Run {
    pub(super) settings: Settings,
    pub(super) sweeps: usize,
    pub(super) seed: u64,
}

impl Run {
    /// Anneals `from` a mapping whose tasks take `duration`. It cools faster where the `timer` would run out first.
    ///
    /// Returns the last mapping, and the best one by the run's own speeds.
    pub(super) fn anneal(&self, problem: &Problem, from: &Mapping, duration: &[f64], timer: Timer) -> [Mapping; 2] {
        let Settings { width: widths, first_temperature, stages, keeps_to_modes } = self.settings;
        let coolness = (self.sweeps as f64 / SWEEPS_TO_COOL).min(1.0);
        let temperatures = [first_temperature, LAST_TEMPERATURE].map(|temperature| coolness * temperature);
        let (mean_duration, mean_cost) = means(problem, from, duration);
        let mut state = State::new(problem, from.clone(), duration.to_vec(), Smooth::new(widths[0] * mean_duration));
        let penalties = Penalties::new(&mut state, mean_cost / mean_duration);
        let mut ties = stages.map(|stages| Ties::new(&state, stages));
        let mut sweeper = Sweeper::new(&state, Rng::with_seed(self.seed));
        let (mut best, mut best_rank) = (from.clone(), (f64::INFINITY, f64::INFINITY));
        if keeps_to_modes {
            state.speeds = Speeds::Corners;
        }

        for sweep in (0..self.sweeps).take_while(|_| !timer.is_up()) {
            let time_used = timer.options.time_limit.map_or(0.0, |limit| timer.elapsed().div_duration_f64(limit));
            let progress = time_used.max((sweep + 1) as f64 / self.sweeps as f64);
            let between = |[first, last]: [f64; 2]| first * (last / first).powf(progress);
            let width = mean_duration * between(widths);
            if sweep > 0 && width < WIDTH_STEP * state.smooth.width {
                penalties.change_width(&mut state, width);
            }
            let cost = sweeper.sweep(&mut state, mean_cost * between(temperatures), ties.as_ref());

            let start = state.mapping.starts(&problem.workload, problem.processors(), |task| state.duration[task]);
            let finish: Vec<f64> = start.iter().zip(&state.duration).map(|(start, time)| start + time).collect();
            let lateness = penalties.adjust(&mut state, |task| finish[task]);
            if let Some(ties) = &mut ties {
                ties.adjust(&state, &sweeper.flow);
            }
            let rank = (lateness.max(TOLERANCE * problem.span()), cost);
            if rank < best_rank {
                (best, best_rank) = (state.mapping.clone(), rank);
            }
            sweeper.shuffle(&mut state, start);
        }
        [state.mapping, best]
    }
}

/// The mean duration and cost of the tasks that take time, which set the scales of a run. Neither is 0.
fn means(problem: &Problem, mapping: &Mapping, duration: &[f64]) -> (f64, f64) {
    let cost = |task: usize| {
        let (curve, scale) = problem.curve(task, mapping.processor_of[task])?;
        Some(scale * curve.at_time(duration[task] / scale).cost.abs())
    };
    let costs: Vec<f64> = (0..problem.tasks()).filter_map(cost).collect();
    let mean = |figures: &[f64]| Some(figures.iter().sum::<f64>() / costs.len() as f64).filter(|&mean| mean > 0.0);
    (mean(duration).unwrap_or(1.0), mean(&costs).unwrap_or(1.0))
}
