//! The driver: a memetic algorithm, with ever wider beams in between that raise the bound.

use fastrand::Rng;
use slackwatt_model::Error;
use slackwatt_model::shared::Timer;

use super::ascent::ascend;
use super::beam::Beam;
use super::construct::Constructor;
use super::lagrangian::Sequences;
use super::lns::Improver;
use super::problem::{Plan, Problem};
use crate::beam::{Limits, RankWeights};
use crate::bound::Relaxation;
use crate::quota::Quota;
use crate::tuning::bound::EXACT_GAP;
use crate::tuning::branch::{FIRST_WIDTH, MOST_STEPS, STEPS_PER_STATE, WIDTH_GROWTH};
use crate::tuning::driver::MOST_BEAM_EFFORT;
use crate::tuning::quota::RELAXATION_TIME;
use crate::tuning::switching::{cost_model, driver as tuning};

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
        let Search { problem, full_speed, quota, timer, .. } = self;
        if self.is_over(best, 0) {
            return Ok(());
        }
        let first = Relaxation::solve(&problem.network, EXACT_GAP, &Timer::start(&timer.share(RELAXATION_TIME)))?;
        let Some(ascent) = ascend(problem, first, quota.effort, timer) else { return Ok(()) };
        if self.can_prove {
            best.bound = best.bound.max(ascent.bound);
        }
        let relaxation = &ascent.relaxation;
        let Some(sequences) = Sequences::new(problem, relaxation, timer) else { return Ok(()) };
        let reduced = &sequences.reduced_costs();
        let mut driver = Driver {
            search: self,
            relaxation,
            constructor: Constructor::new(problem, full_speed, &ascent, reduced, quota.jobs, timer),
            improver: Improver::new(problem, relaxation, reduced, quota.jobs, timer),
            parents: Vec::new(),
            root_bound: best.bound,
            best,
            rng: Rng::with_seed(timer.options.seed),
            spent: ascent.effort,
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
}

/// A search under way. It runs in generations, each of which builds a plan and improves it while that pays.
struct Driver<'a> {
    search: Search<'a>,
    relaxation: &'a Relaxation,
    constructor: Constructor<'a>,
    improver: Improver<'a>,
    /// The plans with which the latest generations ended.
    parents: Vec<Plan>,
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

    /// The effort to plan with: what the quota has left, or past an open end half of what is spent.
    fn left(&self) -> u64 {
        self.search.quota.effort.checked_sub(self.spent).unwrap_or(self.spent / 2)
    }

    fn run_generations(&mut self) {
        let problem = self.search.problem;
        let least_effort = tuning::FIRST_BEAM_EFFORT * problem.len() as u64;
        let mut generation = 0;
        while generation == 0 || !self.is_over() {
            let effort = least_effort.max(self.spent / tuning::GROWTH_DIVISOR);
            let has_room = generation == 0 || effort < self.left();
            let effort = effort.min(self.left() / tuning::BEAM_DIVISOR).min(MOST_BEAM_EFFORT);
            let built = if has_room || self.best.plan.is_none() { self.build(generation, effort) } else { None };
            match built.or_else(|| self.best.plan.clone()) {
                Some(plan) => self.improve(plan, (tuning::IMPROVING * effort as f64) as u64),
                None => self.prove(),
            }
            generation += 1;
        }
    }

    /// Two fresh plans come first, and then crossovers and fresh plans in turn.
    fn build(&mut self, generation: usize, effort: u64) -> Option<Plan> {
        let (plan, spent) = match &self.best.plan {
            Some(best) if generation >= 2 && generation.is_multiple_of(2) => {
                self.constructor.crossover(best, &self.parents, effort, &mut self.rng)
            }
            _ => self.constructor.fresh(effort, &mut self.rng),
        };
        self.spent += spent;
        plan.inspect(|plan| self.best.offer(plan, self.search.problem.cost(plan)))
    }

    /// Improves `plan` with the `least` effort, and then for as long as it gains fast. The proof gets turns in between.
    fn improve(&mut self, mut plan: Plan, least: u64) {
        let Search { problem, quota, .. } = self.search;
        let (mut effort, mut cost) = (0, problem.cost(&plan));
        while !self.is_over() {
            if self.is_proofs_turn() {
                self.prove();
                continue;
            }
            let spent = self.improver.improve(&mut plan, quota.round(problem.len()), &mut self.rng);
            effort += spent;
            self.spent += spent;
            let before = std::mem::replace(&mut cost, problem.cost(&plan));
            self.best.offer(&plan, cost);
            if effort >= least && before - cost <= tuning::FAST_GAIN * (cost - self.best.bound) {
                break;
            }
        }
        if self.parents.len() == tuning::PARENTS {
            self.parents.remove(0);
        }
        self.parents.push(plan);
    }

    /// Proving gets a share of all effort, which grows as it closes the gap.
    fn is_proofs_turn(&self) -> bool {
        let closed = (self.best.bound - self.root_bound) / (self.best.cost - self.root_bound);
        let share = (tuning::PROVING.start() + closed * closed).min(*tuning::PROVING.end());
        // The first beam waits until its share would pay for a part of it.
        let first = cost_model::staircases(self.search.problem.pair_count(), STEPS_PER_STATE * FIRST_WIDTH);
        let owed = self.spent_proving.max(first / tuning::FIRST_PROOF_DIVISOR);
        self.proof_width.is_some() && (owed as f64) < share * self.spent as f64
    }

    /// Runs the next beam under a lower bound, which may find a better plan or prove that there is none.
    fn prove(&mut self) {
        let Search { problem, quota, timer, .. } = self.search;
        let Some(width) = self.proof_width.take() else { return };
        let Some(beam) = Beam::new(problem, self.relaxation, timer) else { return };
        let planned = if quota.open_ended { quota.effort.max(self.spent) } else { self.left() };
        let effort = (planned / tuning::BEAM_DIVISOR).min(MOST_BEAM_EFFORT);
        let affordable_steps = (effort / cost_model::staircases(problem.pair_count(), 1)) as usize;
        let steps_in_memory = MOST_STEPS / (2 * problem.modes.items().len());
        let steps = (STEPS_PER_STATE * width).min(affordable_steps).min(steps_in_memory);
        if steps < tuning::LEAST_STEPS {
            return;
        }
        let affordable = beam.affordable_width(effort);
        self.proof_width = Some(WIDTH_GROWTH * width).filter(|_| width < affordable);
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
