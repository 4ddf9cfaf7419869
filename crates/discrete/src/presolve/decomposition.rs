//! The decomposition tree of a network's series-parallel parts, by the series and parallel reductions of Valdes,
//! Tarjan and Lawler.
//!
//! Two nodes are in series if each is the other's only neighbour on that side, and no release or due date can bind
//! between them. They are in parallel if they have the same predecessors, the same successors and the same window.
//! Each level of nesting takes one pass over the network.

use std::collections::VecDeque;
use std::collections::hash_map::{Entry, HashMap};

use crate::problem::{ArcEnd, Network};
use crate::tuning::presolve::NESTING_LEVELS;

/// A task of the original network, or two earlier parts joined.
#[derive(Clone, Copy, Debug)]
pub(super) enum Part {
    Task,
    Series { first: usize, delay: f64, second: usize },
    Parallel(usize, usize),
}

impl Part {
    /// The two parts that it joins.
    pub(super) fn children(self) -> Option<[usize; 2]> {
        match self {
            Part::Task => None,
            Part::Series { first: a, second: b, .. } | Part::Parallel(a, b) => Some([a, b]),
        }
    }
}

/// The nesting of a network's parts.
pub(super) struct Decomposition {
    /// The tasks, followed by the joined parts, each after those that it contains.
    pub parts: Vec<Part>,
    /// For each part, a task whose predecessors and release are the part's.
    pub first: Vec<usize>,
    /// For each part, a task whose successors and due date are the part's.
    pub last: Vec<usize>,
}

impl Decomposition {
    pub(super) fn of(network: &Network) -> Self {
        let mut graph = ReducedGraph::new(network);
        for _ in 0..NESTING_LEVELS {
            let known = graph.tree.parts.len();
            for node in 0..network.len() {
                while graph.absorb_successor(node).is_some() {}
            }
            for (node, branches) in graph.remove_parallel_nodes() {
                graph.join_in_parallel(node, branches);
            }
            if graph.tree.parts.len() == known {
                break;
            }
        }
        graph.tree
    }

    /// Adds a part that starts as `opening` does and ends as `closing` does.
    fn join(&mut self, part: Part, opening: usize, closing: usize) -> usize {
        self.parts.push(part);
        self.first.push(self.first[opening]);
        self.last.push(self.last[closing]);
        self.parts.len() - 1
    }
}

/// What nodes in parallel have in common. Times are given by their bits.
#[derive(PartialEq, Eq, Hash)]
struct Surroundings {
    /// (node, delay)
    predecessors: Vec<(usize, u64)>,
    successors: Vec<(usize, u64)>,
    window: (u64, u64),
}

/// The network as it shrinks. A node keeps the number of its part's first task.
///
/// A node that is merged into a parallel one just disappears, since that one has the same arcs.
struct ReducedGraph<'a> {
    network: &'a Network,
    tree: Decomposition,
    /// The part of each node that is left.
    part: Vec<Option<usize>>,
    /// For the last task of each node that is left, that node.
    node_ending_at: Vec<Option<usize>>,
}

impl<'a> ReducedGraph<'a> {
    fn new(network: &'a Network) -> Self {
        let tasks = 0..network.len();
        let parts = vec![Part::Task; network.len()];
        ReducedGraph {
            network,
            tree: Decomposition { parts, first: tasks.clone().collect(), last: tasks.clone().collect() },
            part: tasks.clone().map(Some).collect(),
            node_ending_at: tasks.map(Some).collect(),
        }
    }

    /// The nodes that lead to `node`, each with the delay.
    fn predecessors(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        let arcs = self.network.predecessors[node].iter();
        arcs.filter_map(|arc| Some((self.node_ending_at[arc.task()]?, arc.delay)))
    }

    /// The nodes that `part` leads to, each with the delay.
    fn successors(&self, part: usize) -> impl Iterator<Item = (usize, f64)> {
        let is_left = |arc: &&ArcEnd| self.part[arc.task()].is_some();
        self.network.successors[self.tree.last[part]].iter().filter(is_left).map(|arc| (arc.task(), arc.delay))
    }

    /// Merges the successor of `node` into it. `None` where they are not in series.
    fn absorb_successor(&mut self, node: usize) -> Option<()> {
        let (network, first) = (self.network, self.part[node]?);
        let (next, delay) = only(self.successors(first))?;
        only(self.predecessors(next))?;
        let (end, second) = (self.tree.last[first], self.part[next]?);
        let earliest_arrival = network.earliest[end] + network.options[end][0].time + delay;
        let latest_departure = network.latest[next] - network.options[next][0].time - delay;
        if network.release[next] > earliest_arrival || network.due[end] < latest_departure {
            return None;
        }
        self.part[next] = None;
        self.node_ending_at[end] = None;
        self.node_ending_at[self.tree.last[second]] = Some(node);
        self.part[node] = Some(self.tree.join(Part::Series { first, delay, second }, first, second));
        Some(())
    }

    /// Keeps one of each group of parallel nodes, and returns it with the parts of them all.
    fn remove_parallel_nodes(&mut self) -> Vec<(usize, VecDeque<usize>)> {
        let (mut group_of, mut groups) = (HashMap::new(), Vec::new());
        for node in 0..self.network.len() {
            let Some(part) = self.part[node] else { continue };
            let surroundings = self.surroundings(node, part);
            // Without arcs, tasks in parallel do not hold each other up, so there is nothing to gain.
            if surroundings.predecessors.is_empty() && surroundings.successors.is_empty() {
                continue;
            }
            match group_of.entry(surroundings) {
                Entry::Vacant(entry) => {
                    entry.insert(groups.len());
                    groups.push((node, VecDeque::from([part])));
                }
                Entry::Occupied(entry) => {
                    groups[*entry.get()].1.push_back(part);
                    self.part[node] = None;
                    self.node_ending_at[self.tree.last[part]] = None;
                }
            }
        }
        groups
    }

    fn surroundings(&self, node: usize, part: usize) -> Surroundings {
        let (earliest, latest) = (self.network.earliest[node], self.network.latest[self.tree.last[part]]);
        Surroundings {
            predecessors: sorted(self.predecessors(node)),
            successors: sorted(self.successors(part)),
            window: (earliest.to_bits(), latest.to_bits()),
        }
    }

    /// Joins the branches of `node` in a balanced tree, which keeps the fronts small for as long as possible.
    fn join_in_parallel(&mut self, node: usize, mut branches: VecDeque<usize>) {
        let own = branches[0];
        while let (Some(a), Some(b)) = (branches.pop_front(), branches.pop_front()) {
            let joined = self.tree.join(Part::Parallel(a, b), own, own);
            branches.push_back(joined);
            self.part[node] = Some(joined);
        }
    }
}

fn sorted(arcs: impl Iterator<Item = (usize, f64)>) -> Vec<(usize, u64)> {
    let mut arcs: Vec<_> = arcs.map(|(node, delay)| (node, delay.to_bits())).collect();
    arcs.sort_unstable();
    arcs
}

/// The item of an iterator that has exactly one.
fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}
