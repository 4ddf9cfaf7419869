//! Best-first branch and bound: the open nodes, of which each round [visits](super::node) those with the lowest bounds.

use fastrand::Rng;
use rayon::prelude::*;
use slackwatt_model::shared::Timer;

use super::node::{Node, Visit};
use crate::problem::{Network, Plan};
use crate::tuning::branch::SETTLING_VISITS;

/// The nodes that are still open.
pub(super) struct Tree<'a> {
    network: &'a Network,
    /// The highest bound first.
    open: Vec<Node>,
    visits: usize,
}

impl<'a> Tree<'a> {
    pub(super) fn new(network: &'a Network, bound: f64) -> Self {
        Tree { network, open: vec![Node::root(bound)], visits: 0 }
    }

    /// No plan costs less than this, unless it costs as much as a cutoff that was given or a plan that was returned.
    pub(super) fn bound(&self) -> f64 {
        self.open.last().map_or(f64::INFINITY, |node| node.bound)
    }

    /// Whether the tree is young, and its lowest node may yet be split cheaply.
    pub(super) fn is_settling(&self) -> bool {
        self.visits < SETTLING_VISITS && self.open.last().is_some_and(|node| node.visits == 0)
    }

    /// The network of a random node. Each is half as likely as the one with the next lower bound.
    pub(super) fn promising(&self, rng: &mut Rng) -> Option<Network> {
        let node = self.open.iter().rev().find(|_| rng.bool()).or(self.open.last())?;
        node.network(self.network)
    }

    /// Visits the lowest nodes in `jobs` side by side, each with about `most` effort for a beam, in search of plans
    /// below `cutoff`. Returns those found, and the effort.
    pub(super) fn advance(&mut self, cutoff: f64, jobs: usize, most: u64, timer: &Timer) -> (Vec<Plan>, u64) {
        self.open.retain(|node| node.bound < cutoff);
        let nodes = self.open.split_off(self.open.len().saturating_sub(jobs));
        let visits: Vec<Visit> =
            nodes.into_par_iter().map(|node| node.visit(self.network, cutoff, most, timer)).collect();
        let (mut plans, mut effort) = (Vec::new(), 0);
        for visit in visits {
            self.visits += 1;
            self.open.extend(visit.children);
            plans.extend(visit.plans);
            effort += visit.effort;
        }
        self.open.sort_by(|a, b| b.bound.total_cmp(&a.bound).then(b.relaxed.total_cmp(&a.relaxed)));
        (plans, effort)
    }
}

#[cfg(test)]
mod tests {
    use slackwatt_model::Options;

    use super::*;
    use crate::problem::cost;
    use crate::samples::solved;

    #[test]
    fn splits_reach_the_optimum_where_beams_get_room_for_hardly_a_state() {
        let options = Options::default();
        let mut splits = 0;
        for (network, least) in solved(150) {
            let (mut tree, mut best) = (Tree::new(&network, f64::NEG_INFINITY), cost(&network.fastest()));
            while tree.bound() < best - 1e-8 {
                assert!(tree.bound() <= least + 1e-9);
                let (plans, _) = tree.advance(best - 1e-8, 2, 400 * network.len() as u64, &Timer::start(&options));
                best = plans.iter().map(|plan| cost(plan)).fold(best, f64::min);
                splits += tree.open.iter().map(|node| node.splits.len()).sum::<usize>();
            }
            assert!((best - least).abs() < 1e-7);
        }
        assert!(splits > 100);
    }
}
