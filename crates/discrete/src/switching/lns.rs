//! Adaptive large neighbourhood search with settings, in regions that run side by side.

use fastrand::Rng;
use rayon::prelude::*;
use slackwatt_model::shared::{Rows, Timer};

use super::moves::{Descent, Moves};
use super::problem::{Plan, Problem};
use super::restrict::{Subproblem, Surroundings};
use crate::bound::Relaxation;
use crate::lns::region_count;
use crate::tuning::cost_model;
use crate::tuning::lns::FORGETTING;

/// Improves plans of one problem, and learns which moves pay.
pub(super) struct Improver<'a> {
    problem: &'a Problem,
    relaxation: &'a Relaxation,
    /// The reduced cost of each task's modes.
    reduced: &'a Rows<f64>,
    jobs: usize,
    record: Moves,
    timer: &'a Timer<'a>,
}

impl<'a> Improver<'a> {
    pub(super) fn new(
        problem: &'a Problem,
        relaxation: &'a Relaxation,
        reduced: &'a Rows<f64>,
        jobs: usize,
        timer: &'a Timer,
    ) -> Self {
        Improver { problem, relaxation, reduced, jobs, record: Moves::EMPTY, timer }
    }

    /// Spends about `effort` on the feasible `plan`, and returns the effort spent.
    ///
    /// Where there are more jobs than regions, several work on each.
    pub(super) fn improve(&mut self, plan: &mut Plan, effort: u64, rng: &mut Rng) -> u64 {
        let Improver { problem, relaxation, reduced, timer, .. } = *self;
        let regions = self.regions(plan, rng);
        let first: Vec<Plan> = regions.iter().map(|region| region.plan_within(plan)).collect();
        let count = self.jobs.max(regions.len());
        let jobs: Vec<_> = (0..count).map(|job| (job % regions.len(), rng.fork())).collect();
        let run = |(index, rng): (usize, Rng)| {
            let region = &regions[index];
            let relaxation = region.relaxation_within(problem, relaxation);
            let mut descent = Descent { region, relaxation, reduced, plan: first[index].clone(), rng, timer };
            let record = descent.run(&self.record, effort / count as u64);
            (index, descent.plan, record)
        };
        let results: Vec<_> = jobs.into_par_iter().map(run).collect();

        let mut spent = cost_model::regions(problem.modes.items().len(), problem.network.arc_count());
        let mut best = first.clone();
        self.record.add(self.record, -FORGETTING);
        for (index, found, record) in results {
            self.record.add(record, 1.0);
            spent += record.effort() as u64;
            merge(&regions[index].problem, &first[index], found, &mut best[index]);
        }
        let mut merged = plan.clone();
        regions.iter().zip(&best).for_each(|(region, best)| region.write(best, &mut merged));
        // A part forgives ties, which could in principle add up.
        if problem.allows(&merged) {
            *plan = merged;
        }
        spent
    }

    fn regions(&self, plan: &[u32], rng: &mut Rng) -> Vec<Subproblem> {
        let (problem, timing) = (self.problem, self.problem.timing(plan));
        let mut picker = timing.neighbourhoods();
        let around = Surroundings { plan, timing: &timing, start: &picker.middle_starts(), is_shared: true };
        let all_modes = |task: usize, chosen: &mut Vec<u32>| chosen.extend(0..problem.modes[task].len() as u32);
        let sets = picker.partition(region_count(problem.len(), self.jobs), rng);
        sets.into_par_iter().map(|tasks| problem.part(tasks, &around, all_modes)).collect()
    }
}

/// Takes what a job `found` from the `first` plan into the `best` one, if that is no dearer.
fn merge(problem: &Problem, first: &[u32], found: Plan, best: &mut Plan) {
    // Two jobs have often changed places far apart, so that both changes can stand.
    let both: Plan =
        (0..found.len()).map(|task| if found[task] == first[task] { best[task] } else { found[task] }).collect();
    if problem.cost(&found) <= problem.cost(best) {
        *best = found;
    }
    if problem.cost(&both) <= problem.cost(best) && problem.allows(&both) {
        *best = both;
    }
}
