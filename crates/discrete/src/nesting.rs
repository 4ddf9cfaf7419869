//! Finds the series-parallel parts of a network.

use std::collections::VecDeque;
use std::collections::hash_map::{Entry, HashMap};

use crate::network::Network;

/// Each round takes linear time and folds one level of nesting.
const ROUNDS: usize = 12;

/// A task of the original network, or two earlier parts joined.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Part {
    Task,
    Series { first: usize, delay: f64, second: usize },
    Parallel(usize, usize),
}

/// The nesting of a network's parts.
pub(crate) struct Nesting {
    /// The tasks, followed by the joined parts, each after those that it contains.
    pub parts: Vec<Part>,
    /// For each part, a task whose predecessors and release are the part's.
    pub first: Vec<usize>,
    /// For each part, a task whose successors and due date are the part's.
    pub last: Vec<usize>,
}

impl Nesting {
    pub(crate) fn of(network: &Network) -> Nesting {
        let tasks = network.len();
        let mut nesting =
            Nesting { parts: vec![Part::Task; tasks], first: (0..tasks).collect(), last: (0..tasks).collect() };
        // The graph shrinks in place. A node keeps the number of its part's first task; one that is merged into
        // a parallel twin just disappears, since the twin has the same arcs.
        let mut part: Vec<Option<usize>> = (0..tasks).map(Some).collect();
        let mut node_of_last: Vec<usize> = (0..tasks).collect();
        let mut ends_node = vec![true; tasks];
        for _ in 0..ROUNDS {
            let known = nesting.parts.len();
            for node in 0..tasks {
                while let Some(a) = part[node] {
                    let end = nesting.last[a];
                    let Some(link) = only(network.after[end].iter().filter(|link| part[link.task()].is_some())) else {
                        break;
                    };
                    let next = link.task();
                    let Some(b) = part[next] else { break };
                    let alone = only(network.before[next].iter().filter(|link| ends_node[link.task()])).is_some();
                    let free = network.release[next]
                        <= network.earliest[end] + network.options[end][0].time + link.delay
                        && network.due[end] >= network.latest[next] - network.options[next][0].time - link.delay;
                    if !(alone && free) {
                        break;
                    }
                    (part[next], ends_node[end], node_of_last[nesting.last[b]]) = (None, false, node);
                    part[node] = Some(nesting.join(Part::Series { first: a, delay: link.delay, second: b }, a, b));
                }
            }
            let (mut twins, mut groups) = (HashMap::new(), Vec::new());
            for node in 0..tasks {
                let Some(b) = part[node] else { continue };
                let end = nesting.last[b];
                let before = network.before[node].iter().filter(|link| ends_node[link.task()]);
                let after = network.after[end].iter().filter(|link| part[link.task()].is_some());
                let mut before: Vec<_> = before.map(|link| (node_of_last[link.task()], link.delay.to_bits())).collect();
                let mut after: Vec<_> = after.map(|link| (link.task(), link.delay.to_bits())).collect();
                before.sort_unstable();
                after.sort_unstable();
                // Without arcs, tasks in parallel do not hold each other up, so there is nothing to gain.
                if before.is_empty() && after.is_empty() {
                    continue;
                }
                match twins.entry((before, after, network.earliest[node].to_bits(), network.latest[end].to_bits())) {
                    Entry::Vacant(entry) => {
                        entry.insert(groups.len());
                        groups.push((node, VecDeque::from([b])));
                    }
                    Entry::Occupied(entry) => {
                        groups[*entry.get()].1.push_back(b);
                        (part[node], ends_node[end]) = (None, false);
                    }
                }
            }
            for (node, mut branches) in groups {
                // Joining them in a balanced tree keeps the fronts small for as long as possible.
                let own = branches[0];
                while let (Some(a), Some(b)) = (branches.pop_front(), branches.pop_front()) {
                    branches.push_back(nesting.join(Part::Parallel(a, b), own, own));
                    part[node] = branches.back().copied();
                }
            }
            if nesting.parts.len() == known {
                break;
            }
        }
        nesting
    }

    /// Adds a part that starts as `opening` does and ends as `closing` does.
    fn join(&mut self, part: Part, opening: usize, closing: usize) -> usize {
        self.parts.push(part);
        self.first.push(self.first[opening]);
        self.last.push(self.last[closing]);
        self.parts.len() - 1
    }
}

/// The item of an iterator that has exactly one.
fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}
