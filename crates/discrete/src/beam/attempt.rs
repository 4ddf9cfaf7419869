//! One beam over a network, in either direction of time.

use fastrand::Rng;
use slackwatt_model::shared::Timer;

use super::layers::{Limits, Outcome};
use super::order::VariableOrder;
use super::score::RankWeights;
use super::transition;
use crate::bound::{Estimate, PricedNetwork, Relaxation, StaircaseBound};
use crate::problem::Network;
use crate::tuning::beam::{MOST_READY_TIMES, MOST_STATES};
use crate::tuning::bound::SAMPLES_PER_SIDE;
use crate::tuning::cost_model;

/// What a beam is for.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Goal {
    /// Any good plan, ranked by an [`Estimate`].
    Explore,
    /// A plan that costs less than `cutoff`, or a lower bound, by a [`StaircaseBound`] with this many steps.
    Beat { cutoff: f64, steps: usize },
}

/// A beam, ready to run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Attempt {
    pub goal: Goal,
    pub backward: bool,
    pub weights: RankWeights,
    /// The beam is as wide as both of these allow.
    pub width: usize,
    pub effort: u64,
}

impl Attempt {
    /// An attempt in a random direction and with random weights, as the best ones vary from graph to graph.
    pub(crate) fn random(goal: Goal, rng: &mut Rng) -> Self {
        let weights = RankWeights::random(rng);
        Attempt { goal, backward: rng.bool(), weights, width: usize::MAX, effort: u64::MAX }
    }

    /// Runs the beam. Where even one state is more effort than allowed, it finds and proves nothing.
    pub(crate) fn run(&self, network: &Network, relaxation: &Relaxation, timer: &Timer) -> Outcome {
        if !self.backward {
            return self.run_forwards(&PricedNetwork::new(network, relaxation), timer);
        }
        let mut outcome = self.run_forwards(&PricedNetwork::new(&network.mirrored(), &relaxation.mirrored()), timer);
        if let Some(plan) = &mut outcome.plan {
            plan.reverse();
        }
        outcome
    }

    fn run_forwards(&self, priced: &PricedNetwork, timer: &Timer) -> Outcome {
        let network = priced.network;
        let order = VariableOrder::new(network, priced.relaxation);
        let affordable = (self.effort / order.effort_per_state(network).max(1)) as usize;
        let width = self.width.min(affordable).min(width_in_memory(network.len(), order.slots));
        let mut outcome = match self.goal {
            _ if width == 0 => Outcome::nothing(0),
            Goal::Explore => self.explore(priced, &order, width, timer),
            Goal::Beat { cutoff, steps } => self.beat(priced, &order, Limits { width, cutoff }, steps, timer),
        };
        outcome.effort += cost_model::beam_setup(size(network));
        outcome
    }

    fn explore(&self, priced: &PricedNetwork, order: &VariableOrder, width: usize, timer: &Timer) -> Outcome {
        let side = (2 * width.isqrt()).clamp(*SAMPLES_PER_SIDE.start(), *SAMPLES_PER_SIDE.end());
        let sampling = cost_model::estimate(size(priced.network), side);
        let Some(estimate) = Estimate::new(priced, side, timer) else { return Outcome::nothing(sampling) };
        let limits = Limits { width, cutoff: f64::INFINITY };
        let outcome = transition::run(priced, order, &estimate, self.weights, limits, timer);
        // An estimate proves nothing.
        Outcome { plan: outcome.plan, ..Outcome::nothing(outcome.effort + sampling) }
    }

    fn beat(
        &self,
        priced: &PricedNetwork,
        order: &VariableOrder,
        limits: Limits,
        steps: usize,
        timer: &Timer,
    ) -> Outcome {
        let Some(bound) = StaircaseBound::new(priced, limits.cutoff, steps, timer) else { return Outcome::nothing(0) };
        let outcome = transition::run(priced, order, &bound, self.weights, limits, timer);
        Outcome {
            plan: outcome.plan,
            least_score: outcome.least_score.min(limits.cutoff),
            effort: cost_model::beam_on_staircases(outcome.effort) + bound.effort,
        }
    }
}

/// The widest beam over this many tasks that fits in memory, if a state holds `length` numbers.
pub(crate) fn width_in_memory(tasks: usize, length: usize) -> usize {
    (MOST_STATES / tasks.max(1)).min(MOST_READY_TIMES / length.max(1)).max(1)
}

fn size(network: &Network) -> usize {
    network.option_count() + network.arc_count()
}

#[cfg(test)]
mod tests {
    use slackwatt_model::Options;

    use super::*;
    use crate::problem::cost;
    use crate::samples::solved;

    #[test]
    fn a_bound_holds_however_narrow_the_beam_and_a_wide_one_is_exact() {
        let (options, rng) = (Options::default(), &mut Rng::with_seed(0));
        let timer = Timer::start(&options);
        for (network, least) in solved(300) {
            let relaxation = Relaxation::solve(&network, 0.1 * rng.f64(), &timer).unwrap();
            assert!(relaxation.bound(&network) <= least + 1e-9);
            for (width, steps) in [(1, 2), (1, 1000), (3, 5), (100_000, 3), (100_000, 1000)] {
                let goal = Goal::Beat { cutoff: least + 1e-6 + 3.0 * rng.f64().powi(4), steps };
                let outcome = Attempt { width, ..Attempt::random(goal, rng) }.run(&network, &relaxation, &timer);
                assert!(outcome.least_score <= least + 1e-9);
                assert!(outcome.plan.iter().all(|plan| network.allows(plan)));
                if width > 3 {
                    assert!(cost(&outcome.plan.unwrap()) <= least + 1e-9 && outcome.least_score >= least - 1e-9);
                }
            }
            let explored =
                Attempt { width: 1, ..Attempt::random(Goal::Explore, rng) }.run(&network, &relaxation, &timer);
            assert!(network.allows(&explored.plan.unwrap()));
        }
    }
}
