//! How long each round of annealing is. Each is longer than the last, and the last takes what is left.

use std::time::Duration;

use slackwatt_model::Options;
use slackwatt_model::shared::Timer;

use super::problem::Problem;
use super::tuning::*;

pub(super) struct Round {
    pub(super) runs: usize,
    pub(super) sweeps: usize,
    /// Whether its runs are still shorter than the graph could use.
    pub(super) is_growing: bool,
    /// With the time limit of its runs.
    pub(super) options: Options,
}

/// The rounds that fit in the time limit, or without one in the fixed effort.
pub(super) struct Rounds<'a> {
    timer: Timer<'a>,
    /// The sweeps that the next round's runs should have, and the most that any should.
    planned: usize,
    most: usize,
    /// What is left of the fixed effort.
    sweeps_left: usize,
    rounds_left: usize,
    /// What one sweep took in the last round, once there has been one, and what judging that round took.
    sweep_time: Option<Duration>,
    judging_time: Duration,
}

impl<'a> Rounds<'a> {
    pub(super) fn new(problem: &Problem, timer: Timer<'a>) -> Self {
        let edges_and_processors = problem.instance.edges().len() + problem.processors();
        let visits_per_sweep = (problem.tasks() + edges_and_processors / EDGES_PER_VISIT).max(1);
        Rounds {
            timer,
            planned: FIRST_SWEEPS,
            most: (MOST_SWEEPS_PER_TASK * problem.tasks()).max(FIRST_SWEEPS),
            sweeps_left: (VISITS / RUNS_PER_ROUND / visits_per_sweep).max(FIRST_SWEEPS),
            rounds_left: ROUNDS,
            sweep_time: None,
            judging_time: Duration::ZERO,
        }
    }

    pub(super) fn next(&self) -> Option<Round> {
        let mut options = self.timer.share(1.0);
        let (runs, affordable) = match &mut options.time_limit {
            None => (RUNS_PER_ROUND, if self.rounds_left > 0 { self.sweeps_left } else { 0 }),
            Some(limit) => {
                let for_judging = self.judging_time.mul_f64(JUDGING_MARGIN).max(limit.mul_f64(LEAST_FOR_JUDGING));
                *limit = limit.saturating_sub(for_judging);
                let sweeps = self.sweep_time.map_or(FIRST_SWEEPS, |time| limit.div_duration_f64(time) as usize);
                (rayon::current_num_threads(), sweeps)
            }
        };
        // A round that would leave too little for another takes all the rest.
        let sweeps = if affordable < 2 * self.planned { affordable } else { self.planned };
        (sweeps >= FEWEST_SWEEPS).then_some(Round { runs, sweeps, is_growing: self.planned < self.most, options })
    }

    /// Takes note of a `round`, and of how long `annealing` and `judging` took in it.
    pub(super) fn record(&mut self, round: &Round, annealing: Duration, judging: Duration) {
        self.planned = (self.planned * GROWTH).min(self.most);
        self.sweeps_left = self.sweeps_left.saturating_sub(round.sweeps);
        self.rounds_left = self.rounds_left.saturating_sub(1);
        (self.sweep_time, self.judging_time) = (Some(annealing.div_f64(round.sweeps as f64)), judging);
    }
}
