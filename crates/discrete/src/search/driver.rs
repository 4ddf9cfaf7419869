//! The driver: multi-start local search, interleaved with branch and bound.
//!
//! It runs in *generations*. Each constructs a plan and improves it while that pays. Between rounds of improvement the
//! tree gets its turns: more as the plans stop improving, and as it closes the gap. So do the tiles, while they
//! prove more than the tree.

use fastrand::Rng;
use slackwatt_model::Error;
use slackwatt_model::shared::Timer;

use super::branch::Tree;
use super::construct::Construction;
use crate::beam::Attempt;
use crate::bound::Relaxation;
use crate::lns::{Improver, round};
use crate::problem::{Incumbent, Network, Plan, cost};
use crate::quota::Quota;
use crate::tiles::Tiling;
use crate::tuning::bound::{EXACT_GAP, FINEST_GAP};
use crate::tuning::driver as tuning;
use crate::tuning::quota::{NEAR_PROOF, RELAXATION_TIME};

/// What a search is asked to do.
#[derive(Clone, Copy)]
pub(super) struct Search<'a> {
    pub network: &'a Network,
    /// The processor of each task.
    pub processor: &'a [usize],
    pub quota: Quota,
    /// How far below a cost the bound may be for the search to end.
    pub tolerance: &'a (dyn Fn(f64) -> f64 + Sync),
    /// Hears the cost and the bound after each round.
    pub report: &'a (dyn Fn(f64, f64) + Sync),
    pub timer: &'a Timer<'a>,
}

impl Search<'_> {
    /// Improves on `best`, whose plan must be feasible. Returns the effort too.
    pub(super) fn run(self, mut best: Incumbent) -> Result<(Incumbent, u64), Error> {
        let Search { network, quota, timer, .. } = self;
        if self.is_over(best.cost(), best.bound, 0) {
            return Ok((best, 0));
        }
        let gap = (0.1 * timer.options.gap).clamp(FINEST_GAP, EXACT_GAP);
        let relaxation = &Relaxation::solve(network, gap, &Timer::start(&timer.share(RELAXATION_TIME)))?;
        let mut rng = Rng::with_seed(timer.options.seed);
        let (rounded, spent) = round(network, relaxation, &mut rng, timer);
        best.offer(&rounded);
        best.raise_bound(relaxation.bound(network));
        let mut driver = Driver {
            search: self,
            relaxation,
            tree: Tree::new(network, best.bound),
            improver: Improver::new(network, relaxation, quota.jobs, timer),
            root_bound: best.bound,
            best,
            rng,
            spent,
            spent_proving: 0,
            fruitless: 0,
            winner: None,
            tiling: None,
        };
        driver.prove_if_near();
        driver.run_generations();
        driver.best.raise_bound(driver.bound());
        Ok((driver.best, driver.spent + relaxation.effort))
    }

    pub(super) fn processors_of(&self, tasks: &[usize]) -> Vec<usize> {
        tasks.iter().map(|&task| self.processor[task]).collect()
    }

    /// Reports, and tells whether the gap is closed or the effort or the time is used up.
    pub(super) fn is_over(&self, cost: f64, bound: f64, spent: u64) -> bool {
        (self.report)(cost, bound.min(cost));
        bound >= cost - (self.tolerance)(cost) || self.quota.is_used_up(spent) || self.timer.is_up()
    }
}

/// A search under way.
struct Driver<'a> {
    search: Search<'a>,
    relaxation: &'a Relaxation,
    tree: Tree<'a>,
    improver: Improver<'a>,
    /// The best plan, and the bound of the tree.
    best: Incumbent,
    /// The bound before any branching.
    root_bound: f64,
    rng: Rng,
    spent: u64,
    spent_proving: u64,
    /// How many generations in a row have brought nothing better.
    fruitless: u32,
    /// The beam that constructed the best plan of the last generation.
    winner: Option<Attempt>,
    /// The tiles, once they have been tried.
    tiling: Option<Tiling>,
}

impl Driver<'_> {
    fn is_over(&self) -> bool {
        self.search.is_over(self.best.cost(), self.bound(), self.spent)
    }

    fn bound(&self) -> f64 {
        self.tiling.as_ref().map_or(self.best.bound, |tiling| tiling.bound().max(self.best.bound))
    }

    fn tasks(&self) -> u64 {
        self.search.network.len() as u64
    }

    /// A plan that comes in next to the bound leaves so few options that a proof is the best way to improve it.
    /// That gets up to three quarters of the quota.
    fn prove_if_near(&mut self) {
        let (least, planned) = (self.best.cost(), self.search.quota.effort);
        let is_near = least - self.best.bound < NEAR_PROOF * (self.search.tolerance)(least);
        let is_affordable = planned > tuning::RELAXATIONS_FOR_PROOF * self.relaxation.effort;
        while is_near && is_affordable && self.spent_proving < planned / 4 * 3 && !self.is_over() {
            self.prove(planned / 3);
        }
    }

    fn run_generations(&mut self) {
        let planned = self.search.quota.effort;
        let mut beam_effort = (tuning::FIRST_BEAM_EFFORT * self.tasks()).min(planned / 5 * 2);
        // The first generation is a quick one, unless there is no room for a second.
        let has_room = tuning::ROOM_FOR_RESTART * beam_effort < planned;
        let mut most_improving = if has_room { beam_effort } else { u64::MAX };
        while !self.is_over() {
            let before = self.best.cost();
            let mut plan = self.starting_plan(beam_effort);
            let constructed = cost(&plan);
            self.improve(&mut plan, most_improving);
            most_improving = u64::MAX;
            let has_gained = self.best.cost() < before - (self.search.tolerance)(before);
            self.fruitless = if has_gained { 0 } else { self.fruitless + 1 };
            beam_effort = self.next_beam_effort(beam_effort, constructed, cost(&plan));
        }
    }

    /// A new plan, or the incumbent: now and then after failures, and where no effort is left to catch up with it.
    fn starting_plan(&mut self, beam_effort: u64) -> Plan {
        let returns = (self.fruitless + 1).is_multiple_of(tuning::RETURN_ONE_IN);
        let constructed = if returns { None } else { self.construct(beam_effort.min(tuning::MOST_BEAM_EFFORT)) };
        let quota = self.search.quota;
        let can_catch_up = quota.open_ended || self.spent + tuning::PATIENCE * self.tasks() <= quota.effort;
        match constructed {
            Some(plan) if can_catch_up || cost(&plan) < self.best.cost() => plan,
            _ => self.best.plan.clone(),
        }
    }

    /// Where little was gained after the beams, they should be wider. Elsewhere, more generations do better.
    fn next_beam_effort(&self, last: u64, constructed: f64, improved: f64) -> u64 {
        let gained_little = constructed - improved < tuning::LITTLE_IMPROVEMENT * (constructed - self.best.bound);
        let should_widen = gained_little && self.closed_share() < tuning::MOSTLY_CLOSED;
        let wanted = if should_widen { tuning::BEAM_GROWTH * last } else { last };
        let left = self.search.quota.effort.checked_sub(self.spent).unwrap_or(self.spent / 2);
        wanted.min(left / 2).max(self.tasks() * tuning::EFFORT_PER_POLISH)
    }

    /// The best plan of some beams that share the given `effort`. All but the first search a promising node of the tree.
    fn construct(&mut self, effort: u64) -> Option<Plan> {
        let Search { network, quota, timer, .. } = self.search;
        let open_gap = (1.0 - self.best.bound / self.best.cost()).abs().min(1.0);
        let gap = (open_gap * tuning::GUIDE_GAP * self.rng.f64()).max(EXACT_GAP);
        let node = self.winner.and_then(|_| self.tree.promising(&mut self.rng));
        let node = node.and_then(|node| Some((Relaxation::solve(&node, gap, timer).ok()?, node)));
        self.spent += node.as_ref().map_or(0, |(guide, _)| guide.effort);
        let (guide, restricted) = node.as_ref().map_or((self.relaxation, network), |(guide, node)| (guide, node));
        let favourite = self.winner.filter(|_| self.fruitless == 0);
        let construction = Construction { network, restricted, guide, favourite, jobs: quota.jobs, timer };
        let (best, spent) = construction.run(effort, &mut self.rng);
        self.spent += spent;
        let (plan, winner) = best?;
        self.winner = Some(winner);
        Some(plan)
    }

    /// Improves `plan` until that stalls or has taken `most` effort, and gives the tree and the tiles their turns.
    fn improve(&mut self, plan: &mut Plan, most: u64) {
        let round = self.search.quota.round(self.search.network.len()).min(most);
        let (mut effort, mut at_last_gain) = (0, 0);
        self.best.offer(plan);
        while !self.is_over() {
            if self.advance_tiles() {
                continue;
            }
            if (self.spent_proving as f64) < self.proving_share() * self.spent as f64 {
                self.prove(self.search.quota.effort.max(self.spent) / tuning::PROOF_BEAM_DIVISOR);
                continue;
            }
            let patience = ((tuning::PATIENCE * self.tasks()) as f64).max(tuning::PATIENCE_SHARE * effort as f64);
            if effort >= most || (effort - at_last_gain) as f64 > patience {
                break;
            }
            let before = cost(plan);
            let spent = self.improver.improve(plan, round, &mut self.rng);
            effort += spent;
            self.spent += spent;
            let least_gain = (self.search.tolerance)(before).max(tuning::CATCHING_UP * (before - self.best.cost()));
            if before - cost(plan) > least_gain {
                at_last_gain = effort;
            }
            self.best.offer(plan);
        }
    }

    /// Gives the tiles a turn if it is theirs, and tells whether they took it.
    fn advance_tiles(&mut self) -> bool {
        let Search { network, processor, quota, timer, .. } = self.search;
        let (gap, tasks) = (self.best.cost() - self.best.bound, self.tasks());
        let share_of = |effort: u64| (tuning::TILE_SHARE * effort as f64) as u64;
        match &mut self.tiling {
            None => {
                // Costs are counted against idle energy, so they may cancel, or be negative.
                let gap = gap / self.best.plan.iter().map(|option| option.cost.abs()).sum::<f64>();
                if self.spent < tuning::EFFORT_BEFORE_TILES * tasks || gap < tuning::LEAST_TILED_GAP {
                    return false;
                }
                let tiling = self.tiling.insert(Tiling::new(network, self.relaxation, processor, gap, timer));
                self.spent += tiling.spent;
                true
            }
            Some(tiling) => {
                let (before, leads) = (tiling.spent, tiling.bound() - self.best.bound > tuning::LEAST_TILED_LEAD * gap);
                let most = share_of(quota.effort.max(self.spent)).saturating_sub(before);
                let has_advanced = leads && before < share_of(self.spent) && tiling.advance(most, timer);
                self.spent += tiling.spent - before;
                has_advanced
            }
        }
    }

    /// The share of the relaxation's gap that the tree has closed.
    fn closed_share(&self) -> f64 {
        (self.best.bound - self.root_bound) / (self.best.cost() - self.root_bound)
    }

    /// The share of all effort that the tree should get.
    fn proving_share(&self) -> f64 {
        let is_affordable = tuning::RELAXATIONS_FOR_TREE * self.relaxation.effort < self.search.quota.effort;
        if !is_affordable && self.search.network.len() > tuning::ALWAYS_BRANCH {
            return 0.0;
        }
        let closed = self.closed_share();
        let step = tuning::MORE_PROVING[usize::from(closed >= tuning::MOSTLY_CLOSED)];
        let wanted = tuning::FIRST_PROVING + step * f64::from(self.fruitless);
        let earned = wanted.min(tuning::LEAST_PROVING + closed).min(tuning::MOST_PROVING);
        earned.max(if self.tree.is_settling() { tuning::SETTLING_PROVING } else { tuning::LEAST_PROVING })
    }

    /// Advances the tree, with about `most` effort for each beam.
    fn prove(&mut self, most: u64) {
        let Search { quota, tolerance, timer, .. } = self.search;
        let least = self.best.cost();
        // Where one narrow beam settles the matter, it may as well leave no gap at all.
        let cutoff = if self.spent_proving == 0 { least } else { least - tolerance(least) };
        let most = most.min(tuning::MOST_BEAM_EFFORT / quota.jobs as u64);
        let (plans, effort) = self.tree.advance(cutoff, quota.jobs, most, timer);
        plans.iter().for_each(|plan| self.best.offer(plan));
        self.best.raise_bound(self.tree.bound().min(cutoff).min(self.best.cost()));
        self.spent += effort;
        self.spent_proving += effort;
    }
}
