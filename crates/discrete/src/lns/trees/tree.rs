//! Grows a tree of tight arcs by Prim's algorithm, and finds the windows that the other tasks leave it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use crate::problem::{Network, Plan, on_grid};
use crate::tuning::cost_model;
use crate::tuning::lns::{HUB_ARCS, LARGE_TREE, SMALL_TREE, TREE_NOISE};

/// The number of no node.
const NONE: u32 = u32::MAX;

/// About how many tasks a tree has, and how many points a front.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TreeSize {
    pub tasks: usize,
    pub points: usize,
    /// A task with many options is offered its present one and this many on either side.
    pub reach: usize,
}

impl TreeSize {
    pub(crate) const SMALL: TreeSize = TreeSize::of(SMALL_TREE);
    pub(crate) const LARGE: TreeSize = TreeSize::of(LARGE_TREE);

    const fn of((tasks, points, reach): (usize, usize, usize)) -> Self {
        TreeSize { tasks, points, reach }
    }
}

/// A plan, and starts at which it is feasible.
pub(super) struct TimedPlan {
    pub plan: Plan,
    pub start: Vec<f64>,
}

impl TimedPlan {
    #[inline]
    pub(super) fn finish(&self, task: usize) -> f64 {
        self.start[task] + self.plan[task].time
    }
}

/// A task in the tree.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub task: usize,
    parent: u32,
    /// The delay on the arc to the parent.
    pub delay: f64,
    /// Whether the parent comes after it.
    pub forward: bool,
    pub release: f64,
    pub due: f64,
    first_child: u32,
    next_sibling: u32,
}

pub(super) struct Tree<'a> {
    network: &'a Network,
    size: TreeSize,
    /// Each node comes after its parent.
    pub nodes: Vec<Node>,
    /// Each task's node, or [`NONE`].
    node_of: Vec<u32>,
    /// Whether a task was in a tree during this sweep.
    pub visited: Vec<bool>,
    /// The arcs out of the tree as (bits of the slack, node, position among the node's arcs).
    border: BinaryHeap<Reverse<(u32, u32, u32)>>,
    pub effort: u64,
}

impl<'a> Tree<'a> {
    pub(super) fn new(network: &'a Network, size: TreeSize) -> Self {
        Tree {
            network,
            size,
            nodes: Vec::new(),
            node_of: vec![NONE; network.len()],
            visited: vec![false; network.len()],
            border: BinaryHeap::new(),
            effort: 0,
        }
    }

    pub(super) fn parent(&self, node: &Node) -> Option<&Node> {
        self.nodes.get(node.parent as usize)
    }

    /// The numbers of the children of `node` whose `forward` is as given.
    pub(super) fn children(&self, node: &Node, forward: bool) -> impl Iterator<Item = usize> {
        let some = |child: u32| (child != NONE).then_some(child as usize);
        std::iter::successors(some(node.first_child), move |&child| some(self.nodes[child].next_sibling))
            .filter(move |&child| self.nodes[child].forward == forward)
    }

    /// Becomes a new tree around `root`, for a sweep in the given direction.
    pub(super) fn grow(&mut self, root: usize, forward: bool, timed: &TimedPlan, rng: &mut Rng) {
        let network = self.network;
        self.nodes.drain(..).for_each(|node| self.node_of[node.task] = NONE);
        self.border.clear();
        let size = rng.usize(self.size.tasks / 2..=self.size.tasks * 3 / 2);
        self.add(root, NONE, 0.0, !forward);
        self.extend_border(timed, rng);
        while self.nodes.len() < size {
            let Some(Reverse((_, parent, position))) = self.border.pop() else { break };
            let (from, position) = (self.nodes[parent as usize].task, position as usize);
            let (before, after) = (&network.predecessors[from], &network.successors[from]);
            let arc = before.get(position).unwrap_or_else(|| &after[position - before.len()]);
            let is_spent_hub = self.visited[arc.task()] && self.degree(arc.task()) > HUB_ARCS * size;
            if self.node_of[arc.task()] == NONE && !is_spent_hub {
                self.add(arc.task(), parent, arc.delay, position < before.len());
                self.extend_border(timed, rng);
            }
        }
        for index in 0..self.nodes.len() {
            self.narrow_window(index, timed, rng);
        }
    }

    fn degree(&self, task: usize) -> usize {
        self.network.predecessors[task].len() + self.network.successors[task].len()
    }

    fn add(&mut self, task: usize, parent: u32, delay: f64, forward: bool) {
        let index = self.nodes.len() as u32;
        let next_sibling = match self.nodes.get_mut(parent as usize) {
            Some(parent) => std::mem::replace(&mut parent.first_child, index),
            None => NONE,
        };
        let (release, due) = (self.network.earliest[task], self.network.latest[task]);
        self.nodes.push(Node { task, parent, delay, forward, release, due, first_child: NONE, next_sibling });
        self.node_of[task] = index;
        self.visited[task] = true;
        self.effort += cost_model::tree_node(self.degree(task));
    }

    /// Puts the arcs of the newest node on the border.
    fn extend_border(&mut self, timed: &TimedPlan, rng: &mut Rng) {
        let index = self.nodes.len() - 1;
        let task = self.nodes[index].task;
        let (start, finish, noise) = (timed.start[task], timed.finish(task), TREE_NOISE * timed.plan[task].time);
        let arcs_in = self.network.predecessors[task].len();
        for (position, arc) in self.network.arcs_at(task).enumerate() {
            let other = arc.task();
            if self.node_of[other] == NONE {
                let apart = if position < arcs_in { start - timed.finish(other) } else { timed.start[other] - finish };
                let slack = (apart - arc.delay).max(0.0) + noise * f64::from(rng.f32());
                self.border.push(Reverse(((slack as f32).to_bits(), index as u32, position as u32)));
            }
        }
    }

    /// Gives a node the window that the tasks outside leave it. An arc that would close a cycle in the tree is cut at
    /// a random time within its slack.
    fn narrow_window(&mut self, index: usize, timed: &TimedPlan, rng: &mut Rng) {
        let Node { task, parent, .. } = self.nodes[index];
        for arc in &self.network.predecessors[task] {
            let (other, arrival) = (self.node_of[arc.task()], timed.finish(arc.task()) + arc.delay);
            let release = match self.nodes.get_mut(other as usize) {
                None => arrival,
                Some(node) if other == parent || node.parent == index as u32 => continue,
                Some(node) => {
                    let cut = arrival + on_grid(rng.f64() * (timed.start[task] - arrival).max(0.0));
                    node.due = node.due.min(cut - arc.delay);
                    cut
                }
            };
            self.nodes[index].release = self.nodes[index].release.max(release);
        }
        let outside = |after: usize| if self.node_of[after] == NONE { timed.start[after] } else { f64::INFINITY };
        self.nodes[index].due = self.nodes[index].due.min(self.network.needed(task, outside));
    }
}
