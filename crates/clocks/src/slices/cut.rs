//! Cutting each cluster's work at every start and finish of its tasks.
//!
//! A *slice* is the work between two such events, and costs what its busy cores cost together. A cluster is then one
//! processor with a chain of slices, and the whole is a problem of separate clocks again.

use std::ops::Range;

use crate::problem::{Chip, Plan};

/// A slice, or a task outside the clusters.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    /// The task itself, or for a slice any task of its cluster. It stands for the speeds on offer.
    pub task: usize,
    /// What each busy core does.
    pub work: f64,
    pub cores: usize,
    pub release: f64,
    pub due: f64,
}

pub(super) struct Slices {
    pub nodes: Vec<Node>,
    /// The nodes of each cluster, in running order.
    pub chains: Vec<Range<usize>>,
    /// The node with which each task starts, and the one with which it ends.
    pub first: Vec<usize>,
    pub last: Vec<usize>,
    /// (from, to, delay), without the order within the chains.
    pub arcs: Vec<(usize, usize, f64)>,
}

impl Slices {
    /// The slices in which the tasks of each cluster overlap just as they do in `plan`.
    pub(super) fn cut(chip: &Chip, plan: &Plan) -> Self {
        let tasks = chip.task_count();
        let mut slices = Slices {
            nodes: Vec::with_capacity(2 * tasks),
            chains: Vec::new(),
            first: vec![0; tasks],
            last: vec![0; tasks],
            arcs: Vec::new(),
        };
        let tie = plan.tie();
        (0..chip.clusters.len()).for_each(|cluster| slices.add_chain(chip, plan, cluster, tie));
        for task in 0..tasks {
            if chip.cluster_of(task).is_none() {
                (slices.first[task], slices.last[task]) = (slices.nodes.len(), slices.nodes.len());
                slices.add_node(task, chip.work(task), 1);
            }
            let window = chip.instance.window(task);
            let (first, last) = (slices.first[task], slices.last[task]);
            slices.nodes[first].release = slices.nodes[first].release.max(window.release);
            slices.nodes[last].due = slices.nodes[last].due.min(window.due);
        }
        // A slice in which no task ends is due by the next one.
        for chain in &slices.chains {
            for node in (chain.start..chain.end - 1).rev() {
                slices.nodes[node].due = slices.nodes[node].due.min(slices.nodes[node + 1].due);
            }
        }
        for (from, to, delay) in chip.instance.reduced_graph().arcs() {
            let is_within_a_chain = chip.cluster_of(from).is_some() && chip.cluster_of(from) == chip.cluster_of(to);
            if !is_within_a_chain || delay > 0.0 {
                slices.arcs.push((slices.last[from], slices.first[to], delay));
            }
        }
        slices
    }

    fn add_node(&mut self, task: usize, work: f64, cores: usize) {
        self.nodes.push(Node { task, work, cores, release: 0.0, due: f64::INFINITY });
    }

    fn add_chain(&mut self, chip: &Chip, plan: &Plan, cluster: usize, tie: f64) {
        let (tasks, curve) = (&chip.clusters[cluster].tasks, &plan.curves[cluster]);
        let tie = tie * curve.pieces().iter().map(|piece| piece.speed).fold(0.0, f64::max);
        // (position, task, whether it starts). Each start sorts one tie later, and so after the finishes that it ties
        // with. Each task counts as two ties long at least, and so gets a slice.
        let mut events = Vec::with_capacity(2 * tasks.len());
        for &task in tasks {
            let position = curve.position(plan.start[task]);
            events.extend([(position, task, true), (position + chip.work(task).max(2.0 * tie), task, false)]);
        }
        let key = |&(position, _, starts): &(f64, usize, bool)| if starts { position + tie } else { position };
        events.sort_unstable_by(|a, b| key(a).total_cmp(&key(b)));

        let (begin, mut boundary, mut cores, mut has_started) = (self.nodes.len(), 0.0, 0, false);
        for (position, task, starts) in events {
            if position - boundary > tie || (has_started && !starts) {
                if cores > 0 {
                    self.add_node(tasks[0], (position - boundary).max(tie), cores);
                }
                (boundary, has_started) = (position, false);
            }
            if starts {
                (self.first[task], cores, has_started) = (self.nodes.len(), cores + 1, true);
            } else {
                (self.last[task], cores) = (self.nodes.len() - 1, cores - 1);
            }
        }
        self.chains.push(begin..self.nodes.len());
    }
}
