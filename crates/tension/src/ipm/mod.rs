//! The interior point method: Mehrotra's predictor and corrector on the network of merged events.
//!
//! [`batch`] has the equations of single arcs, and [`arcs`] packs tasks and links for them. A [`subdomain`] joins its
//! arcs to nodes and eliminates those that it alone has; the [`separator`] solves for the rest. The
//! [`partition`] holds both.

mod arcs;
mod batch;
mod partition;
mod separator;
mod subdomain;

use arcs::ArcSet;
use batch::{Step, Target};
use partition::Partition;
use separator::Separator;
use subdomain::RatioTest;

use crate::laplacian::Effort;
use crate::parallel::{MIN_TASKS_TO_SPLIT, on_each};
use crate::presolve::{Chords, Dag, Iterate, Nodes, Typical};

/// The first μ, over a typical duration times a typical flow.
const FIRST_MU: f64 = 0.15;
/// A step's length over that at which the first variable reaches 0, under each [`StepRule`].
const PROJECTED_LENGTH: f64 = 6.0;
const DAMPED_LENGTH: f64 = 0.99;
/// The share of its value that each variable keeps, under each [`StepRule`].
const PROJECTED_FLOOR: f64 = 0.15;
const DAMPED_FLOOR: f64 = 0.01;
/// The predictor's length before a projected step, over that at which the first variable reaches 0.
const PROJECTED_PREDICTOR_LENGTH: f64 = 1.3;
/// A projected step aims at this share of μ or less. The few variables that cut the predictor short do not stop it.
const PROJECTED_CENTRING: f64 = 0.45;
/// The relative errors that conjugate gradients may leave. The predictor only sets the corrector's target, and the
/// corrector's error is an imbalance of the flows, which the next step or the balancing removes.
const PREDICTOR_TOLERANCE: f64 = 0.25;
const CORRECTOR_TOLERANCE: f64 = 1e-2;
const BALANCING_TOLERANCE: f64 = 1e-4;
/// For damped steps, which are the last resort.
const DAMPED_TOLERANCE: f64 = 1e-6;

/// How a step deals with the variables that it would take below 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StepRule {
    /// It goes up to six times as far as the first of them allows, and holds back just those. The next step makes
    /// up for the difference. In a large graph some variable is always in the way, so this saves a third of the
    /// iterations, but nothing guarantees that it converges.
    Projected,
    /// It stops short of the first.
    Damped,
}

/// The state of the method.
pub(crate) struct Newton {
    partition: Partition,
    /// The first task of the late half.
    split: usize,
    /// The sum of the complementary products: the gap, if the iterate were feasible.
    pub(crate) products: f64,
    /// The cost of the iterate, without the problem's constant.
    pub(crate) cost: f64,
    /// About what the errors in the rates of the power laws add to the gap.
    rate_error: f64,
    /// Whether the last step was projected or inexact, and so left the flows out of balance.
    is_unbalanced: bool,
}

impl Newton {
    /// Starts at the times and task flows of `iterate`, with the links that are `active`.
    pub(crate) fn new(dag: &Dag, chords: &Chords, active: &[bool], iterate: &mut Iterate, typical: Typical) -> Self {
        let mu = FIRST_MU * typical.duration * typical.flow;
        let mut split_at = |split: usize, effort: Effort| {
            let nodes = Nodes::new(dag, active, iterate);
            let ranges = [0..split, split..dag.origin()].into_iter().filter(|tasks| !tasks.is_empty());
            let sets = on_each(ranges, |tasks| ArcSet::new(dag, chords, tasks, iterate, typical, mu));
            Newton::assembled(dag, nodes, sets, split, effort, iterate, |link| {
                let wait = dag.links()[link].slack(&iterate.start, &iterate.finish).max(0.3 * typical.duration);
                (wait, mu / wait)
            })
        };
        let newton = split_at(partition::split(dag, active), Effort::All);
        // A wide separator would fill in exact factors, but not approximate ones.
        let is_whole = newton.split == dag.origin() && dag.origin() >= MIN_TASKS_TO_SPLIT;
        if is_whole && newton.partition.effort() == Effort::StarsOnly {
            drop(newton);
            return split_at(dag.origin() / 2, Effort::StarsOnly);
        }
        newton
    }

    /// Goes on from the same iterate, with more links `active`.
    pub(crate) fn with_more_links(mut self, dag: &Dag, active: &[bool], iterate: &mut Iterate) -> Self {
        self.write(iterate);
        let (mu, effort) = (self.mu(), self.partition.effort());
        let mut waits = vec![0.0; dag.links().len()];
        let sets: Vec<ArcSet> = self.partition.subdomains.into_iter().map(|subdomain| subdomain.arcs).collect();
        for arcs in &sets {
            for (members, batch) in arcs.members.iter().zip(&arcs.batches).skip(arcs.task_batches) {
                members.live().for_each(|(lane, link)| waits[link] = batch.wait.0[lane]);
            }
        }
        let nodes = Nodes::new(dag, active, iterate);
        // A link that was inactive has no flow yet, and one that was closed has no wait.
        Newton::assembled(dag, nodes, sets, self.split, effort, iterate, |link| {
            match (waits[link], iterate.link_flow[link]) {
                (_, 0.0) => {
                    let (from, to) = dag.links()[link].ends();
                    let least = f64::EPSILON * dag.jobs[from.min(to)].horizon;
                    let wait = dag.links()[link].slack(&iterate.start, &iterate.finish).max(least);
                    (wait, mu / wait)
                }
                (0.0, flow) => (mu / flow, flow),
                open => open,
            }
        })
    }

    /// `link_state` gives the wait and the flow of each open link.
    fn assembled(
        dag: &Dag,
        nodes: Nodes,
        mut sets: Vec<ArcSet>,
        split: usize,
        effort: Effort,
        iterate: &Iterate,
        link_state: impl Fn(usize) -> (f64, f64) + Sync,
    ) -> Self {
        let is_early = |link: u32| {
            let (from, to) = dag.links()[link as usize].ends();
            (if to == dag.origin() { from } else { to }) < split
        };
        on_each(sets.iter_mut().zip([true, false]), |(arcs, early)| {
            let links: Vec<u32> = nodes.open_links.iter().copied().filter(|&link| is_early(link) == early).collect();
            arcs.set_links(&links, &link_state);
        });
        let partition = Partition::new(dag, nodes, sets, iterate, effort);
        let mut newton = Newton { partition, split, products: 0.0, cost: 0.0, rate_error: 0.0, is_unbalanced: false };
        newton.advance(None);
        newton
    }

    /// The mean complementary product.
    fn mu(&self) -> f64 {
        self.products / self.partition.subdomains.iter().map(|subdomain| subdomain.arcs.pairs()).sum::<usize>() as f64
    }

    /// Factors the Newton matrix at the current iterate.
    pub(crate) fn factor(&mut self) {
        on_each(&mut self.partition.subdomains, |subdomain| subdomain.factor());
        self.partition.separator.factor(&self.partition.subdomains);
    }

    /// Finds the next direction, after [`factor`](Self::factor), and how far to go.
    pub(crate) fn next_step(&mut self, rule: StepRule) -> Step {
        let target = self.predict(rule);
        let shrink = self.correct(target, rule);
        // A step that is nearly whole anyway gains more from going close to the boundary.
        let is_projected = |shrink: f64| rule == StepRule::Projected && shrink > 1.1;
        let length = |shrink: f64| {
            let share = if is_projected(shrink) { PROJECTED_LENGTH } else { DAMPED_LENGTH };
            (share / shrink.max(0.5)).min(1.0)
        };
        let projects = shrink.into_iter().any(is_projected);
        self.is_unbalanced = projects || matches!(self.partition.separator, Separator::Iterative(_));
        let floor = if projects { PROJECTED_FLOOR } else { DAMPED_FLOOR };
        Step { primal: length(shrink[0]), dual: length(shrink[1]), target, floor }
    }

    /// Finds the affine-scaling direction, and from how far that gets, what the corrector should aim at.
    fn predict(&mut self, rule: StepRule) -> Target {
        let (tolerance, length, most_centring) = match rule {
            StepRule::Projected => (PREDICTOR_TOLERANCE, PROJECTED_PREDICTOR_LENGTH, PROJECTED_CENTRING),
            StepRule::Damped => (DAMPED_TOLERANCE, 1.0, 1.0),
        };
        let Partition { subdomains, separator, .. } = &mut self.partition;
        separator.solve(subdomains, tolerance);
        let predicted = RatioTest::of_all(on_each(subdomains, |subdomain| subdomain.predict()));
        let [primal, dual] = predicted.shrink.map(|shrink| length / shrink.max(length));
        let [by_primal, by_dual, by_both] = predicted.products;
        let share_left = 1.0 + (primal * by_primal + dual * by_dual + primal * dual * by_both) / self.products;
        // If μ fell far below the rates' error, the steps would be too short to mend that.
        let centring = share_left.powi(3).min(most_centring).max(0.1 * self.rate_error / self.products).clamp(0.0, 1.0);
        Target { mu: centring * self.mu(), second_order: (1.2 * (primal * dual).sqrt()).min(1.0) }
    }

    /// Finds the direction to `target`. Returns the largest share of a primal variable, and of a dual one, that a
    /// whole step takes away.
    fn correct(&mut self, target: Target, rule: StepRule) -> [f64; 2] {
        let Partition { subdomains, separator, .. } = &mut self.partition;
        on_each(&mut *subdomains, |subdomain| subdomain.prepare_corrector(target));
        separator.solve(subdomains, if rule == StepRule::Projected { CORRECTOR_TOLERANCE } else { DAMPED_TOLERANCE });
        RatioTest::of_all(on_each(subdomains, |subdomain| subdomain.correct(target))).shrink
    }

    /// Takes `step`, if there is one, and linearises at the new iterate.
    pub(crate) fn advance(&mut self, step: Option<Step>) {
        let sums = on_each(&mut self.partition.subdomains, |subdomain| subdomain.advance(step));
        [self.products, self.cost, self.rate_error] = [0, 1, 2].map(|i| sums.iter().map(|sums| sums[i]).sum());
    }

    pub(crate) fn nodes(&self) -> &Nodes {
        &self.partition.nodes
    }

    /// How far each node would move in a whole step.
    pub(crate) fn direction(&self) -> Vec<f64> {
        self.partition.by_node(|subdomain| &subdomain.vector)
    }

    /// After [`write`](Self::write), takes the imbalance that the last step left out of the flows of `iterate`.
    pub(crate) fn balance_flows(&mut self, iterate: &mut Iterate) {
        if self.is_unbalanced {
            self.partition.write_balanced_flows(iterate, BALANCING_TOLERANCE);
        }
    }

    /// Brings `iterate` up to date.
    pub(crate) fn write(&mut self, iterate: &mut Iterate) {
        self.partition.write_times(iterate);
        self.partition.write_flows(iterate);
    }
}
