//! Block coordinate descent on trees of tasks, each solved by min-sum message passing with Pareto fronts as messages.
//!
//! A sweep walks through the tasks with those behind it as early as possible and those ahead as late as possible,
//! which gathers the slack where it is. There it grows a [`tree`] along tight arcs, holds every other task still, and
//! finds the tree's best options by passing [`messages`] from the leaves to the root. A path along one processor is
//! such a tree, and so is a barrier with the branches on both its sides.

mod messages;
mod tree;

use fastrand::Rng;
use slackwatt_model::shared::Timer;

use self::messages::Messages;
pub(crate) use self::messages::random_stride;
pub(crate) use self::tree::TreeSize;
use self::tree::{TimedPlan, Tree};
use crate::bound::Relaxation;
use crate::problem::{Network, Plan, cost, on_grid};
use crate::tuning::cost_model;

/// The tasks between two looks at the timer.
const TIMER_INTERVAL: usize = 256;

/// Sweeps in both directions until that gains no more, `most` times at most. Returns the effort.
pub(crate) fn polish(
    network: &Network,
    plan: &mut Plan,
    size: TreeSize,
    most: usize,
    rng: &mut Rng,
    timer: &Timer,
) -> u64 {
    let mut sweeper = Sweeper::new(network, plan.clone(), size);
    for _ in 0..most {
        let first = rng.bool();
        for forward in [first, !first] {
            let present = &sweeper.timed.plan;
            let start = if forward { network.late_starts(present) } else { network.early_starts(present) };
            sweeper.sweep(start, forward, rng, timer);
        }
        let gain = cost(plan) - cost(&sweeper.timed.plan);
        // A tree forgives ties, which could in principle add up.
        if network.allows(&sweeper.timed.plan) {
            plan.clone_from(&sweeper.timed.plan);
        }
        if gain <= 0.0 {
            break;
        }
    }
    sweeper.effort()
}

/// The relaxation rounded to faster options, with the time that this frees used up by one sweep, and the effort.
///
/// The sweep holds the tasks ahead at their relaxed times, so that the first to come do not take it all.
pub(crate) fn round(network: &Network, relaxation: &Relaxation, rng: &mut Rng, timer: &Timer) -> (Plan, u64) {
    let rounded = relaxation.rounded(network);
    let start = relaxation.finish.iter().zip(&rounded).map(|(&finish, option)| on_grid(finish) - option.time).collect();
    let mut sweeper = Sweeper::new(network, rounded.clone(), TreeSize::SMALL);
    sweeper.sweep(start, true, rng, timer);
    let effort = sweeper.effort();
    (if network.allows(&sweeper.timed.plan) { sweeper.timed.plan } else { rounded }, effort)
}

/// A plan under improvement.
struct Sweeper<'a> {
    network: &'a Network,
    timed: TimedPlan,
    tree: Tree<'a>,
    messages: Messages<'a>,
    walking_effort: u64,
}

impl<'a> Sweeper<'a> {
    fn new(network: &'a Network, plan: Plan, size: TreeSize) -> Self {
        Sweeper {
            network,
            timed: TimedPlan { plan, start: Vec::new() },
            tree: Tree::new(network, size),
            messages: Messages::new(network, size),
            walking_effort: 0,
        }
    }

    fn effort(&self) -> u64 {
        self.walking_effort + self.tree.effort + self.messages.effort
    }

    /// Sweeps once, forwards or backwards in time, with the tasks ahead held at `start`.
    fn sweep(&mut self, start: Vec<f64>, forward: bool, rng: &mut Rng, timer: &Timer) {
        let Sweeper { network, timed, tree, messages, .. } = self;
        timed.start = start;
        tree.visited.fill(false);
        for step in (0..network.len()).take_while(|step| step % TIMER_INTERVAL != 0 || !timer.is_up()) {
            let task = if forward { step } else { network.len() - 1 - step };
            if !tree.visited[task] && network.options[task].len() > 1 {
                tree.grow(task, forward, timed, rng);
                messages.solve(tree, timed, rng);
            }
            timed.start[task] = match forward {
                true => network.ready(task, |before| timed.finish(before)),
                false => network.needed(task, |after| timed.start[after]) - timed.plan[task].time,
            };
        }
        self.walking_effort += cost_model::sweep_walk(network.len(), network.arc_count());
    }
}

#[cfg(test)]
mod tests {
    use slackwatt_model::Options;

    use super::*;
    use crate::samples::{mesh, network, solved, with_slack};

    #[test]
    fn one_tree_solves_a_forest_exactly() {
        let (options, size) = (Options::default(), TreeSize { tasks: 100, points: 100_000, reach: 10 });
        let is_forest = |network: &Network| {
            let roots = network.components().into_iter().enumerate().filter(|(task, root)| task == root).count();
            network.arc_count() + roots == network.len()
        };
        let forests: Vec<_> = solved(200).filter(|(network, _)| is_forest(network)).collect();
        assert!(forests.len() > 40);
        for (network, least) in forests {
            let mut plan = network.fastest();
            polish(&network, &mut plan, size, 1, &mut Rng::with_seed(0), &Timer::start(&options));
            assert!(network.allows(&plan) && (cost(&plan) - least).abs() < 1e-9);
        }
    }

    #[test]
    fn a_sweep_stays_feasible_and_never_loses() {
        let options = Options::default();
        for seed in 0..8 {
            let rng = &mut Rng::with_seed(seed);
            let network = network(&with_slack(mesh(200, 5, rng), 1.25));
            let mut sweeper = Sweeper::new(&network, network.fastest(), TreeSize::SMALL);
            for forward in [true, false, true, false] {
                let before = cost(&sweeper.timed.plan);
                sweeper.sweep(network.late_starts(&sweeper.timed.plan), forward, rng, &Timer::start(&options));
                assert!(network.allows(&sweeper.timed.plan) && cost(&sweeper.timed.plan) <= before + 1e-9);
            }
            assert!(cost(&sweeper.timed.plan) < 0.8 * cost(&network.fastest()));
        }
    }
}
