//! The variable order: in which order a beam decides the tasks, and where a state keeps each ready time.
//!
//! Positions in a state are given out as in linear-scan register allocation.

use crate::bound::Relaxation;
use crate::problem::Network;
use crate::tuning::cost_model;

/// The slot of a task that has no predecessor.
const NO_SLOT: usize = usize::MAX;

pub(crate) struct VariableOrder {
    /// The tasks, in a topological order.
    pub tasks: Vec<usize>,
    /// Each task's position in a state, from when its first predecessor is decided until it is itself.
    pub slot: Vec<usize>,
    /// The number of slots.
    pub slots: usize,
}

impl VariableOrder {
    /// Decides each task just before its first successor, so that the consequences follow the decision closely.
    /// Unconnected parts are decided one after the other.
    pub(crate) fn new(network: &Network, relaxation: &Relaxation) -> Self {
        let (needed_at, component) = (times_needed(network, relaxation), network.components());
        let mut tasks: Vec<usize> = (0..network.len()).collect();
        tasks.sort_by(|&a, &b| component[a].cmp(&component[b]).then(needed_at[a].total_cmp(&needed_at[b])));
        let (mut slot, mut free, mut slots) = (vec![NO_SLOT; network.len()], Vec::new(), 0);
        for &task in &tasks {
            for arc in &network.successors[task] {
                if slot[arc.task()] == NO_SLOT {
                    slot[arc.task()] = free.pop().unwrap_or(slots);
                    slots = slots.max(slot[arc.task()] + 1);
                }
            }
            if slot[task] != NO_SLOT {
                free.push(slot[task]);
            }
        }
        VariableOrder { tasks, slot, slots }
    }

    /// About the effort that a beam takes for each unit of its width.
    pub(super) fn effort_per_state(&self, network: &Network) -> u64 {
        let of_task = |task: usize| {
            cost_model::expansion(1, network.options[task].len(), network.successors[task].len())
                + cost_model::kept_state(self.slots)
        };
        (0..network.len()).map(of_task).sum()
    }
}

/// When each task's first successor starts in the relaxation. These times never fall along an arc.
fn times_needed(network: &Network, relaxation: &Relaxation) -> Vec<f64> {
    let mut needed_at = vec![0.0; network.len()];
    for task in (0..network.len()).rev() {
        let successors = network.successors[task].iter().map(|arc| arc.task());
        let first_start = successors.clone().map(|next| relaxation.start[next]).reduce(f64::min);
        // Adding zero turns -0 into 0, which a sort would tell apart.
        let own = first_start.unwrap_or(relaxation.finish[task]) + 0.0;
        needed_at[task] = successors.map(|next| needed_at[next]).fold(own, f64::min);
    }
    needed_at
}
