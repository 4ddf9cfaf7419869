//! Randomised construction, as in GRASP: several beams with random weights, each followed by a quick local search.

use fastrand::Rng;
use rayon::prelude::*;
use slackwatt_model::shared::Timer;

use crate::beam::{Attempt, Goal, Outcome};
use crate::bound::Relaxation;
use crate::lns::{TreeSize, polish};
use crate::problem::{Network, Plan, cost};
use crate::tuning::beam::SHORTLIST;
use crate::tuning::driver::{EFFORT_PER_POLISH, MOST_POLISHES, TINY_TASK};

/// One round of construction.
pub(super) struct Construction<'a> {
    pub network: &'a Network,
    /// The network that the beams search, which may have fewer options, and its relaxation.
    pub restricted: &'a Network,
    pub guide: &'a Relaxation,
    /// A beam whose weights get another go.
    pub favourite: Option<Attempt>,
    pub jobs: usize,
    pub timer: &'a Timer<'a>,
}

impl Construction<'_> {
    /// Spends about `effort`. Returns the best plan with the beam that built it, and the effort spent.
    pub(super) fn run(&self, effort: u64, rng: &mut Rng) -> (Option<(Plan, Attempt)>, u64) {
        let Construction { restricted, guide, .. } = *self;
        // Half of the time, the tiny tasks are left to the polish.
        let coarse = rng.bool().then(|| restricted.coarsened(&guide.rounded(restricted), TINY_TASK)).flatten();
        let searched = guide.shortlist(coarse.as_ref().unwrap_or(restricted), SHORTLIST);
        // Each direction of time gets a beam, and a quarter of the effort is kept for the polish.
        let count = self.jobs.max(2);
        let beam_effort = effort * 3 / 4 / count as u64;
        let job = |job: usize| (Attempt { effort: beam_effort, ..self.attempt(job, rng) }, rng.fork());
        let jobs: Vec<_> = (0..count).map(job).collect();
        let results: Vec<_> =
            jobs.into_par_iter().map(|(attempt, rng)| (self.build(&searched, attempt, rng), attempt)).collect();
        let spent = results.iter().map(|(outcome, _)| outcome.effort).sum();
        let plans = results.into_iter().filter_map(|(outcome, attempt)| Some((outcome.plan?, attempt)));
        (plans.min_by(|a, b| cost(&a.0).total_cmp(&cost(&b.0))), spent)
    }

    /// The jobs take turns in direction, and the first in the favourite's direction repeats it.
    fn attempt(&self, job: usize, rng: &mut Rng) -> Attempt {
        let fresh = Attempt { backward: job.is_multiple_of(2), ..Attempt::random(Goal::Explore, rng) };
        self.favourite.filter(|favourite| job < 2 && favourite.backward == fresh.backward).unwrap_or(fresh)
    }

    fn build(&self, searched: &Network, attempt: Attempt, mut rng: Rng) -> Outcome {
        let mut outcome = attempt.run(searched, self.guide, self.timer);
        if let Some(plan) = &mut outcome.plan {
            let sweeps = (attempt.effort / (EFFORT_PER_POLISH * self.network.len() as u64)).min(MOST_POLISHES);
            outcome.effort += polish(self.network, plan, TreeSize::SMALL, sweeps as usize, &mut rng, self.timer);
        }
        outcome
    }
}
