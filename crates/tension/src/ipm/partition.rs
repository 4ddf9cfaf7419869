//! Domain decomposition: an early and a late subdomain, or just one, and the separator of the nodes that they share.
//!
//! The split depends on the graph alone, so the arithmetic is the same for any number of threads.

use super::arcs::ArcSet;
use super::separator::Separator;
use super::subdomain::{self, Subdomain};
use crate::laplacian::Effort;
use crate::parallel::{MIN_TASKS_TO_SPLIT, on_each};
use crate::presolve::{Dag, GROUND, Iterate, Nodes};
use crate::simd::Lanes;

pub(super) struct Partition {
    pub(super) nodes: Nodes,
    pub(super) subdomains: Vec<Subdomain>,
    /// The nodes that both subdomains touch, and last the ground.
    shared: Vec<u32>,
    pub(super) separator: Separator,
}

/// The first task of the late half, or the number of tasks where few links do not separate two subdomains.
pub(super) fn split(dag: &Dag, active: &[bool]) -> usize {
    let (n, middle) = (dag.origin(), dag.origin() / 2);
    if n < MIN_TASKS_TO_SPLIT {
        return n;
    }
    let mut crosses = vec![false; middle];
    for link in (dag.link_range(middle).start..dag.link_range(n).start).filter(|&link| active[link]) {
        if let Some(crosses) = crosses.get_mut(dag.links()[link].from as usize) {
            *crosses = true;
        }
    }
    let separator = crosses.iter().filter(|&&crosses| crosses).count();
    if separator * separator <= 16 * n { middle } else { n }
}

impl Partition {
    pub(super) fn new(dag: &Dag, nodes: Nodes, sets: Vec<ArcSet>, iterate: &Iterate, effort: Effort) -> Self {
        let ends = on_each(&sets, |arcs| subdomain::ends(arcs, dag, &nodes));
        // Bit `h` says that subdomain `h` touches the node.
        let mut touched = vec![0u8; nodes.count];
        for (subdomain, ends) in ends.iter().enumerate() {
            ends.as_flattened().iter().for_each(|&node| touched[node as usize] |= 1 << subdomain);
        }
        let touched_by =
            |bits: u8| Vec::from_iter((GROUND + 1..nodes.count as u32).filter(|&node| touched[node as usize] == bits));
        let mut shared = touched_by(0b11);
        shared.push(GROUND);
        let subdomains = on_each(sets.into_iter().zip(ends).enumerate(), |(subdomain, (arcs, ends))| {
            // Both subdomains list their nodes towards the separator.
            let mut inner = touched_by(1 << subdomain);
            if subdomain == 1 {
                inner.reverse();
            }
            let mut subdomain = Subdomain::new(arcs, ends, inner, &shared, nodes.count, effort);
            subdomain.read_spans(dag, iterate);
            subdomain
        });
        Partition { separator: Separator::new(&subdomains), nodes, subdomains, shared }
    }

    /// What is worth trying on the same graph, or on one with more links.
    pub(super) fn effort(&self) -> Effort {
        let defers = |subdomain: &Subdomain| !subdomain.elimination.deferred().is_empty();
        if self.subdomains.iter().all(defers) { Effort::StarsOnly } else { Effort::All }
    }

    /// The `values` that the subdomains keep for their nodes, by node.
    pub(super) fn by_node(&self, values: impl Fn(&Subdomain) -> &[f64]) -> Vec<f64> {
        let mut all = vec![0.0; self.nodes.count];
        for subdomain in &self.subdomains {
            let (inner, shared) = values(subdomain).split_at(subdomain.inner.len());
            let pairs = subdomain.inner.iter().zip(inner).chain(self.shared.iter().zip(shared));
            pairs.for_each(|(&node, &value)| all[node as usize] = value);
        }
        all
    }

    /// Brings the times of `iterate` up to date.
    pub(super) fn write_times(&mut self, iterate: &mut Iterate) {
        let moved = self.by_node(|subdomain| &subdomain.moved);
        self.subdomains.iter_mut().for_each(|subdomain| subdomain.moved.fill(0.0));
        for (times, nodes) in [(&mut iterate.start, &self.nodes.of_start), (&mut iterate.finish, &self.nodes.of_finish)]
        {
            times.iter_mut().zip(nodes).for_each(|(time, &node)| *time += moved[node as usize]);
        }
    }

    /// Brings the flows of `iterate` up to date.
    pub(super) fn write_flows(&self, iterate: &mut Iterate) {
        self.write_flows_from(iterate, |subdomain, batch| self.subdomains[subdomain].arcs.batches[batch].flow);
    }

    /// Gives `iterate` the conserved flows that are nearest to the present ones, in the norm of the last factors.
    pub(super) fn write_balanced_flows(&mut self, iterate: &mut Iterate, tolerance: f64) {
        let displaced = on_each(&mut self.subdomains, Subdomain::prepare_balancing);
        self.separator.solve(&mut self.subdomains, tolerance);
        let flows =
            on_each(self.subdomains.iter_mut().zip(displaced), |(subdomain, own)| subdomain.balanced_flows(own));
        self.write_flows_from(iterate, |subdomain, batch| flows[subdomain][batch]);
    }

    fn write_flows_from(&self, iterate: &mut Iterate, flow: impl Fn(usize, usize) -> Lanes) {
        for (subdomain, Subdomain { arcs, .. }) in self.subdomains.iter().enumerate() {
            for (batch, members) in arcs.members.iter().enumerate() {
                let flows = if batch < arcs.task_batches { &mut iterate.task_flow } else { &mut iterate.link_flow };
                let lanes = flow(subdomain, batch);
                members.live().for_each(|(lane, arc)| flows[arc] = lanes.0[lane]);
            }
        }
        for &(link, task) in &self.nodes.closed_links {
            iterate.link_flow[link as usize] = iterate.task_flow[task as usize];
        }
    }
}
