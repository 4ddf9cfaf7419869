//! The driver: multi-start local search, with ever wider beams in between that raise the bound.

use fastrand::Rng;
use rayon::prelude::*;
use slackwatt_model::Error;
use slackwatt_model::shared::Timer;

use super::beam::Beam;
use super::lagrangian::Sequences;
use super::lns::Improver;
use super::problem::{Plan, Problem};
use super::repair::repair;
use super::restrict::Subproblem;
use crate::beam::{Limits, RankWeights};
use crate::bound::Relaxation;
use crate::quota::Quota;
use crate::tuning::bound::EXACT_GAP;
use crate::tuning::branch::{FIRST_WIDTH, MOST_STEPS, STEPS_PER_STATE, WIDTH_GROWTH};
use crate::tuning::driver::{BEAM_GROWTH, CATCHING_UP, FIRST_BEAM_EFFORT, MOST_BEAM_EFFORT, PATIENCE_SHARE};
use crate::tuning::quota::RELAXATION_TIME;
use crate::tuning::switching::{self as tuning, SHORTLIST};

/// The best plan so far, if there is one, and the best lower bound on the cost of any.
#[derive(Clone, Debug)]
pub(super) struct Incumbent {
    pub plan: Option<Plan>,
    /// Infinite without a plan.
    pub cost: f64,
    pub bound: f64,
}

impl Incumbent {
    /// Takes a feasible `plan` if it is no dearer.
    pub(super) fn offer(&mut self, plan: &Plan, cost: f64) {
        if cost <= self.cost {
            (self.plan, self.cost) = (Some(plan.clone()), cost);
        }
    }
}

/// What a search is asked to do.
#[derive(Clone, Copy)]
pub(super) struct Search<'a> {
    pub problem: &'a Problem,
    /// The plan to which a late one is sped up.
    pub full_speed: &'a [u32],
    pub quota: Quota,
    /// Whether the problem has all the modes of its instance, so that its bounds count.
    pub can_prove: bool,
    /// How far below a cost the bound may be for the search to end.
    pub tolerance: &'a (dyn Fn(f64) -> f64 + Sync),
    /// Hears the cost and the bound after each round.
    pub report: &'a (dyn Fn(f64, f64) + Sync),
    pub timer: &'a Timer<'a>,
}

impl Search<'_> {
    pub(super) fn run(self, best: &mut Incumbent) -> Result<(), Error> {
        let Search { problem, quota, timer, .. } = self;
        if self.is_over(best, 0) {
            return Ok(());
        }
        let relaxation = &Relaxation::solve(&problem.network, EXACT_GAP, &Timer::start(&timer.share(RELAXATION_TIME)))?;
        let Some(sequences) = Sequences::new(problem, relaxation, timer) else { return Ok(()) };
        if self.can_prove {
            best.bound = best.bound.max(sequences.bound());
        }
        let mut driver = Driver {
            search: self,
            relaxation,
            shortlisted: self.shortlist(&sequences, relaxation),
            improver: Improver::new(problem, quota.jobs, timer),
            root_bound: best.bound,
            best,
            rng: Rng::with_seed(timer.options.seed),
            spent: 0,
            spent_proving: 0,
            proof_width: Some(FIRST_WIDTH).filter(|_| self.can_prove),
        };
        driver.run_generations();
        Ok(())
    }

    /// Reports, and tells whether the gap is closed or the effort or the time is used up.
    fn is_over(&self, best: &Incumbent, spent: u64) -> bool {
        let mut enough = f64::INFINITY;
        if best.plan.is_some() {
            (self.report)(best.cost, best.bound.min(best.cost));
            enough = best.cost - (self.tolerance)(best.cost);
        }
        best.bound >= enough || self.quota.is_used_up(spent) || self.timer.is_up()
    }

    /// The problem in which a task with many modes has its fastest, those beside its relaxed duration, and those of
    /// the cheapest sequences.
    fn shortlist(&self, sequences: &Sequences, relaxation: &Relaxation) -> Subproblem {
        let (problem, marginals) = (self.problem, sequences.min_marginals());
        problem.with_modes(|task, chosen| {
            let (modes, marginal) = (&problem.modes[task], &marginals[task]);
            chosen.extend(0..modes.len() as u32);
            if modes.len() > SHORTLIST {
                chosen.sort_by(|&a, &b| marginal[a as usize].total_cmp(&marginal[b as usize]));
                chosen.truncate(SHORTLIST);
                let duration = relaxation.finish[task] - relaxation.start[task];
                let slower = modes.partition_point(|mode| mode.time <= duration).min(modes.len() - 1) as u32;
                chosen.extend([0, self.full_speed[task], slower.saturating_sub(1), slower]);
            }
        })
    }
}

/// A search under way. It runs in generations, each of which constructs a plan and improves it while that pays.
struct Driver<'a> {
    search: Search<'a>,
    relaxation: &'a Relaxation,
    shortlisted: Subproblem,
    improver: Improver<'a>,
    best: &'a mut Incumbent,
    /// The bound before any beam.
    root_bound: f64,
    rng: Rng,
    spent: u64,
    spent_proving: u64,
    /// The width of the next beam that proves. `None` where there is to be no other.
    proof_width: Option<usize>,
}

impl Driver<'_> {
    fn is_over(&self) -> bool {
        self.search.is_over(self.best, self.spent)
    }

    fn run_generations(&mut self) {
        let (tasks, planned) = (self.search.problem.len() as u64, self.search.quota.effort);
        let mut beam_effort = (FIRST_BEAM_EFFORT * tasks).min(planned / 3);
        while !self.is_over() {
            let constructed = self.construct(beam_effort);
            let can_catch_up = !self.search.quota.is_used_up(self.spent + tuning::PATIENCE * tasks);
            if let Some(plan) = &constructed {
                self.best.offer(plan, self.search.problem.cost(plan));
            }
            match constructed.filter(|_| can_catch_up).or_else(|| self.best.plan.clone()) {
                Some(plan) => self.improve(plan),
                None => self.prove(),
            }
            let left = planned.checked_sub(self.spent).unwrap_or(self.spent / 2);
            beam_effort = (BEAM_GROWTH * beam_effort).min(left / tuning::BEAM_DIVISOR).min(MOST_BEAM_EFFORT);
        }
    }

    /// The best plan of some beams with random weights, which share the given `effort`.
    fn construct(&mut self, effort: u64) -> Option<Plan> {
        let Search { problem, full_speed, quota, timer, .. } = self.search;
        let beam = Beam::new(&self.shortlisted.problem, self.relaxation);
        let width = beam.affordable_width(effort / quota.jobs as u64);
        let build = |weights: RankWeights| {
            let outcome = beam.explore(width, weights, true, timer);
            let plan = outcome.plan.and_then(|found| {
                let mut plan = full_speed.to_vec();
                self.shortlisted.write(&found, &mut plan);
                repair(problem, plan, full_speed)
            });
            (plan, outcome.effort)
        };
        let weights: Vec<_> = (0..quota.jobs).map(|_| RankWeights::random(&mut self.rng)).collect();
        let (plans, efforts): (Vec<_>, Vec<u64>) = weights.into_par_iter().map(build).unzip();
        self.spent += efforts.iter().sum::<u64>();
        plans.into_iter().flatten().min_by(|a, b| problem.cost(a).total_cmp(&problem.cost(b)))
    }

    /// Improves `plan` until that stalls, and gives the proof its turns in between.
    fn improve(&mut self, mut plan: Plan) {
        let Search { problem, quota, tolerance, .. } = self.search;
        let (mut effort, mut at_last_gain) = (0, 0);
        while !self.is_over() {
            let first = (12 * STEPS_PER_STATE * FIRST_WIDTH * problem.pair_count()) as u64;
            if self.proof_width.is_some()
                && (self.spent_proving.max(first / 4) as f64) < self.proving_share() * self.spent as f64
            {
                self.prove();
                continue;
            }
            let patience = ((tuning::PATIENCE * problem.len() as u64) as f64).max(PATIENCE_SHARE * effort as f64);
            if (effort - at_last_gain) as f64 > patience {
                break;
            }
            let before = problem.cost(&plan);
            let spent = self.improver.improve(&mut plan, quota.round(problem.len()), &mut self.rng);
            effort += spent;
            self.spent += spent;
            let after = problem.cost(&plan);
            if before - after > tolerance(before).max(CATCHING_UP * (before - self.best.cost)) {
                at_last_gain = effort;
            }
            self.best.offer(&plan, after);
        }
    }

    /// The share of all effort that proving should get: more as it closes the gap.
    fn proving_share(&self) -> f64 {
        let closed = (self.best.bound - self.root_bound) / (self.best.cost - self.root_bound);
        (tuning::PROVING.start() + closed * closed).min(*tuning::PROVING.end())
    }

    /// Runs the next beam under a lower bound, which may find a better plan or prove that there is none.
    fn prove(&mut self) {
        let Search { problem, quota, timer, .. } = self.search;
        let Some(width) = self.proof_width else { return };
        let beam = Beam::new(problem, self.relaxation);
        let left =
            quota.effort.checked_sub(self.spent).filter(|_| !quota.open_ended).unwrap_or(quota.effort.max(self.spent));
        let most = (left / tuning::BEAM_DIVISOR).min(MOST_BEAM_EFFORT);
        let affordable = beam.affordable_width(most);
        let steps = (STEPS_PER_STATE * width)
            .min(most as usize / (12 * problem.pair_count()))
            .min(MOST_STEPS / (2 * problem.modes.items().len()));
        self.proof_width = Some(WIDTH_GROWTH * width).filter(|_| width < affordable);
        if steps < FIRST_WIDTH {
            self.proof_width = None;
            return;
        }
        let limits = Limits { width: width.min(affordable), cutoff: self.best.cost };
        let outcome = beam.beat(limits, RankWeights::NONE, steps, timer);
        if let Some(plan) = outcome.plan.filter(|plan| problem.allows(plan)) {
            self.best.offer(&plan, problem.cost(&plan));
        }
        self.best.bound = self.best.bound.max(outcome.least_score);
        self.spent += outcome.effort;
        self.spent_proving += outcome.effort;
    }
}
