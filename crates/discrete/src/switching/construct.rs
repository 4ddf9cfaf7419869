//! Whole plans from beams: anew under the relaxation, or by optimised crossover of earlier plans.

use fastrand::Rng;
use rayon::prelude::*;
use slackwatt_model::shared::{Rows, Timer};

use super::ascent::Ascent;
use super::beam::Beam;
use super::problem::{Plan, Problem};
use super::repair::repair;
use super::restrict::Subproblem;
use crate::beam::RankWeights;
use crate::bound::Relaxation;
use crate::tuning::switching::beam::{DEVIATION_FACTOR, SHORTLIST};

pub(super) struct Constructor<'a> {
    problem: &'a Problem,
    full_speed: &'a [u32],
    relaxation: &'a Relaxation,
    shortlisted: Subproblem,
    jobs: usize,
    timer: &'a Timer<'a>,
}

impl<'a> Constructor<'a> {
    /// A task with many modes is left those that the `ascent` used most, or else those of the least `reduced` cost. It
    /// also keeps its fastest, that of `full_speed`, and those beside its relaxed duration.
    pub(super) fn new(
        problem: &'a Problem,
        full_speed: &'a [u32],
        ascent: &'a Ascent,
        reduced: &Rows<f64>,
        jobs: usize,
        timer: &'a Timer,
    ) -> Self {
        let relaxation = &ascent.relaxation;
        let shortlisted = problem.with_modes(|task, chosen| {
            let (modes, usage, reduced) = (&problem.modes[task], &ascent.usage[task], &reduced[task]);
            chosen.extend(0..modes.len() as u32);
            if modes.len() > SHORTLIST {
                chosen.select_nth_unstable_by(SHORTLIST, |&a, &b| {
                    let (a, b) = (a as usize, b as usize);
                    usage[b].total_cmp(&usage[a]).then(reduced[a].total_cmp(&reduced[b]))
                });
                chosen.truncate(SHORTLIST);
                let duration = relaxation.finish[task] - relaxation.start[task];
                let slower = modes.partition_point(|mode| mode.time <= duration).min(modes.len() - 1) as u32;
                chosen.extend([0, full_speed[task], slower.saturating_sub(1), slower]);
            }
        });
        Constructor { problem, full_speed, relaxation, shortlisted, jobs, timer }
    }

    /// A feasible plan that owes nothing to earlier ones, if about this `effort` finds one, and the effort spent.
    pub(super) fn fresh(&self, effort: u64, rng: &mut Rng) -> (Option<Plan>, u64) {
        self.best_of_beams(&self.shortlisted, self.relaxation, effort, rng)
    }

    /// The same for a plan in which each task has its mode from `best` or one of the `others`, at about the times of `best`.
    pub(super) fn crossover(&self, best: &Plan, others: &[Plan], effort: u64, rng: &mut Rng) -> (Option<Plan>, u64) {
        let inherit =
            |task: usize, chosen: &mut Vec<u32>| chosen.extend(others.iter().chain([best]).map(|plan| plan[task]));
        let timing = self.problem.timing(best);
        let guide = timing.guide(self.relaxation.clone(), timing.neighbourhoods().middle_starts());
        self.best_of_beams(&self.problem.with_modes(inherit), &guide, effort, rng)
    }

    /// Runs a beam with random weights in each job.
    fn best_of_beams(
        &self,
        listed: &Subproblem,
        guide: &Relaxation,
        effort: u64,
        rng: &mut Rng,
    ) -> (Option<Plan>, u64) {
        let Constructor { problem, full_speed, jobs, timer, .. } = *self;
        let Some(beam) = Beam::new(&listed.problem, guide, timer) else { return (None, 0) };
        let width = beam.affordable_width(effort / jobs as u64);
        let build = |weights: RankWeights| {
            let outcome = beam.explore(width, weights, true, timer);
            let plan = outcome.plan.and_then(|found| {
                let mut plan = full_speed.to_vec();
                listed.write(&found, &mut plan);
                repair(problem, plan, full_speed)
            });
            (plan, outcome.effort)
        };
        let weights: Vec<_> = (0..jobs).map(|_| random_weights(rng)).collect();
        let (plans, efforts): (Vec<_>, Vec<u64>) = weights.into_par_iter().map(build).unzip();
        let cheapest = plans.into_iter().flatten().min_by(|a, b| problem.cost(a).total_cmp(&problem.cost(b)));
        (cheapest, efforts.iter().sum())
    }
}

fn random_weights(rng: &mut Rng) -> RankWeights {
    let mut weights = RankWeights::random(rng);
    weights.deviation *= DEVIATION_FACTOR.powf(rng.f64());
    weights
}
