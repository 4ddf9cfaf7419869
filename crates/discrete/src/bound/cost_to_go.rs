//! The cost-to-go: what the rest of a plan will cost, as a function of when a task can start.
//!
//! It is a Lagrangian decomposition that unrolls the network into trees. Let `V(j, s)` be the least, over the options
//! of task `j` started at `s`, of the option's cost plus `Σ share(j, k) × V(k, finish + delay)` over its successors
//! `k`. The shares into a task add up to 1 at most, and the rest is charged at its release. As `V` never falls with
//! `s`, and a task starts at the latest of its arrivals, this is a lower bound. With the relaxation's flows as shares
//! it is at least the relaxation's. It also knows the windows, and that the tasks ahead cannot mix their options.
//!
//! An [`Estimate`](super::Estimate) samples `V`, which is cheap and smooth, to rank partial plans. A
//! [`StaircaseBound`](super::StaircaseBound) stays below `V`, to prove.

use super::relaxation::Relaxation;
use crate::problem::{ArcEnd, Network};

/// Some form of `V`.
pub(crate) trait CostToGo {
    /// `V(task, start)`, for a start within the task's window.
    fn value(&self, task: usize, start: f64) -> f64;
}

/// A network with its relaxation, and the shares that follow from that.
pub(crate) struct PricedNetwork<'a> {
    pub network: &'a Network,
    pub relaxation: &'a Relaxation,
    /// For each arc, its share of the flow through the task that it enters.
    pub share: Vec<f64>,
}

impl<'a> PricedNetwork<'a> {
    /// A task without flow gives its whole share to the arc that arrives last.
    pub(crate) fn new(network: &'a Network, relaxation: &'a Relaxation) -> Self {
        let arrival = |arc: &ArcEnd| relaxation.finish[arc.task()] + arc.delay;
        let mut share = vec![0.0; network.arc_count()];
        for task in 0..network.len() {
            let (arcs, flow) = (&network.predecessors[task], relaxation.flow[task]);
            if flow > 0.0 {
                arcs.iter().for_each(|arc| share[arc.index()] = relaxation.arc_flow[arc.index()] / flow);
            } else if let Some(last) = arcs.iter().max_by(|a, b| arrival(a).total_cmp(&arrival(b))) {
                share[last.index()] = 1.0;
            }
        }
        PricedNetwork { network, relaxation, share }
    }

    /// The share of `task` that no arc has, and that is charged at its release.
    pub(crate) fn release_share(&self, task: usize) -> f64 {
        let of_arcs: f64 = self.network.predecessors[task].iter().map(|arc| self.share[arc.index()]).sum();
        (1.0 - of_arcs).max(0.0)
    }
}
