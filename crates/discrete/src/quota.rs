//! How much a search may do.
//!
//! Effort is counted by a [model](crate::tuning::cost_model), not timed. A round hands fixed jobs with their own seeds
//! to rayon and merges their results in order, so only a time limit or cancelling can make two runs differ.

use std::time::Duration;

use slackwatt_model::Instance;

use crate::tuning::driver::{LEAST_ROUNDS, ROUND_PER_JOB, ROUND_PER_TASK};
use crate::tuning::quota::{DEFAULT_EFFORT, EFFORT_PER_SECOND, LEAST_TASKS, MOST_SECONDS};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Quota {
    /// The effort to plan for, once the relaxation is solved.
    pub effort: u64,
    /// Whether to go on after that, until time runs out.
    pub open_ended: bool,
    /// How many jobs a round has.
    pub jobs: usize,
}

impl Quota {
    /// This effort, and no more.
    pub(crate) fn fixed(effort: u64, jobs: usize) -> Self {
        Quota { effort, open_ended: false, jobs }
    }

    /// The quota that fills `limit` on this many threads.
    pub(crate) fn of_time(limit: Duration, threads: usize) -> Self {
        let effort = limit.as_secs_f64().min(MOST_SECONDS) * EFFORT_PER_SECOND * threads as f64;
        Quota { effort: effort as u64, open_ended: true, jobs: threads }
    }

    /// The same with a share of the effort.
    pub(crate) fn share(self, share: f64) -> Self {
        Quota { effort: (share * self.effort as f64) as u64, ..self }
    }

    /// The effort of one round of improvement on this many tasks.
    pub(crate) fn round(self, tasks: usize) -> u64 {
        let efficient = (ROUND_PER_TASK * tasks as u64).max(ROUND_PER_JOB * self.jobs as u64);
        efficient.min(self.effort / LEAST_ROUNDS + 1)
    }

    /// Whether nothing is left after `spent`.
    pub(crate) fn is_used_up(self, spent: u64) -> bool {
        spent >= self.effort && !self.open_ended
    }
}

/// The size by which effort is allotted, in thousands of tasks.
pub(crate) fn size(instance: &Instance) -> f64 {
    instance.tasks().len().max(LEAST_TASKS) as f64 / 1000.0
}

/// The effort of a solve without a time limit.
pub(crate) fn default_effort(instance: &Instance) -> f64 {
    DEFAULT_EFFORT * size(instance).sqrt()
}
