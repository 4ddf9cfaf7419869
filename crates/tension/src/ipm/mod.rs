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
use subdomain::RatioTest;

use crate::parallel::on_each;
use crate::presolve::{Chords, Dag, Iterate, Nodes, Typical};

/// A step's length over that at which the first variable reaches 0, under each [`StepRule`].
const PROJECTED_LENGTH: f64 = 3.0;
const DAMPED_LENGTH: f64 = 0.99;
/// The share of its value that each variable keeps, under each [`StepRule`].
const PROJECTED_FLOOR: f64 = 0.2;
const DAMPED_FLOOR: f64 = 0.01;
/// The predictor only sets the corrector's target, so an iterative solver may leave this relative error in it.
const PREDICTOR_TOLERANCE: f64 = 1e-2;

/// How a step deals with the variables that it would take below 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StepRule {
    /// It goes up to three times as far as the first of them allows, and holds back just those. The next step makes
    /// up for the difference. In a large graph some variable is always in the way, so this saves a quarter of the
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
}

impl Newton {
    /// Starts at the times and task flows of `iterate`, with the links that are `active`.
    pub(crate) fn new(dag: &Dag, chords: &Chords, active: &[bool], iterate: &mut Iterate, typical: Typical) -> Self {
        let mu = 0.25 * typical.duration * typical.flow;
        let nodes = Nodes::new(dag, active, iterate);
        let split = partition::split(dag, active);
        let ranges = [0..split, split..dag.origin()].into_iter().filter(|tasks| !tasks.is_empty());
        let sets = on_each(ranges, |tasks| ArcSet::new(dag, chords, tasks, iterate, typical, mu));
        Newton::assembled(dag, nodes, sets, split, iterate, |link| {
            let wait = dag.links()[link].slack(&iterate.start, &iterate.finish).max(0.3 * typical.duration);
            (wait, mu / wait)
        })
    }

    /// Goes on from the same iterate, with more links `active`.
    pub(crate) fn with_more_links(mut self, dag: &Dag, active: &[bool], iterate: &mut Iterate) -> Self {
        self.write(iterate);
        let mu = self.mu();
        let mut waits = vec![0.0; dag.links().len()];
        let sets: Vec<ArcSet> = self.partition.subdomains.into_iter().map(|subdomain| subdomain.arcs).collect();
        for arcs in &sets {
            for (members, batch) in arcs.members.iter().zip(&arcs.batches).skip(arcs.task_batches) {
                members.live().for_each(|(lane, link)| waits[link] = batch.wait.0[lane]);
            }
        }
        let nodes = Nodes::new(dag, active, iterate);
        // A link that was inactive has no flow yet, and one that was closed has no wait.
        Newton::assembled(dag, nodes, sets, self.split, iterate, |link| match (waits[link], iterate.link_flow[link]) {
            (_, 0.0) => {
                let (from, to) = dag.links()[link].ends();
                let least = f64::EPSILON * dag.jobs[from.min(to)].horizon;
                let wait = dag.links()[link].slack(&iterate.start, &iterate.finish).max(least);
                (wait, mu / wait)
            }
            (0.0, flow) => (mu / flow, flow),
            open => open,
        })
    }

    /// `link_state` gives the wait and the flow of each open link.
    fn assembled(
        dag: &Dag,
        nodes: Nodes,
        mut sets: Vec<ArcSet>,
        split: usize,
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
        let partition = Partition::new(dag, nodes, sets, iterate);
        let mut newton = Newton { partition, split, products: 0.0, cost: 0.0, rate_error: 0.0 };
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

    /// Finds the next direction, after [`factor`](Self::factor), and how far to go. `gap` is the relative gap so far.
    pub(crate) fn next_step(&mut self, gap: f64, rule: StepRule) -> Step {
        let target = self.predict();
        let shrink = self.correct(target, gap);
        // A step that is nearly whole anyway gains more from going close to the boundary.
        let is_projected = |shrink: f64| rule == StepRule::Projected && shrink > 1.1;
        let length = |shrink: f64| {
            let share = if is_projected(shrink) { PROJECTED_LENGTH } else { DAMPED_LENGTH };
            (share / shrink.max(0.5)).min(1.0)
        };
        let floor = if shrink.into_iter().any(is_projected) { PROJECTED_FLOOR } else { DAMPED_FLOOR };
        Step { primal: length(shrink[0]), dual: length(shrink[1]), target, floor }
    }

    /// Finds the affine-scaling direction, and from how far that gets, what the corrector should aim at.
    fn predict(&mut self) -> Target {
        let Partition { subdomains, separator, .. } = &mut self.partition;
        separator.solve(subdomains, PREDICTOR_TOLERANCE);
        let predicted = RatioTest::of_all(on_each(subdomains, |subdomain| subdomain.predict()));
        let [primal, dual] = predicted.shrink.map(|shrink| shrink.max(1.0).recip());
        let [by_primal, by_dual, by_both] = predicted.products;
        let share_left = 1.0 + (primal * by_primal + dual * by_dual + primal * dual * by_both) / self.products;
        // If μ fell far below the rates' error, the steps would be too short to mend that.
        let centring = share_left.powi(3).max(0.1 * self.rate_error / self.products).clamp(0.0, 1.0);
        Target { mu: centring * self.mu(), second_order: (2.0 * (primal * dual).sqrt()).min(1.0) }
    }

    /// Finds the direction to `target`. Returns the largest share of a primal variable, and of a dual one, that a
    /// whole step takes away.
    fn correct(&mut self, target: Target, gap: f64) -> [f64; 2] {
        let Partition { subdomains, separator, .. } = &mut self.partition;
        on_each(&mut *subdomains, |subdomain| subdomain.prepare_corrector(target));
        separator.solve(subdomains, gap.clamp(1e-10, 1e-3));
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

    /// Brings `iterate` up to date.
    pub(crate) fn write(&mut self, iterate: &mut Iterate) {
        self.partition.write_times(iterate);
        self.partition.write_flows(iterate);
    }
}
