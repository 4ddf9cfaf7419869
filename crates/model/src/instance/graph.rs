//! The execution graph: the edges together with each processor's order.

use std::sync::OnceLock;

use crate::shared::{Rows, topological_order};

/// The tasks' edges and the processors' orders as one acyclic graph, without repeated arcs.
///
/// Its nodes are task indices, and each arc carries a delay.
#[derive(Debug)]
pub struct ExecutionGraph {
    forward: Rows<Neighbour>,
    backward: OnceLock<Rows<Neighbour>>,
    order: Vec<u32>,
}

impl ExecutionGraph {
    /// The graph of `arcs`, given as (from, to, delay), or else the tasks of a cycle in running order.
    pub(crate) fn new(
        tasks: usize,
        arcs: impl Iterator<Item = (usize, usize, f64)> + Clone,
    ) -> Result<Self, Vec<usize>> {
        let mut forward = adjacency(tasks, arcs);
        merge_repeats(&mut forward);
        let mut graph = ExecutionGraph { forward, backward: OnceLock::new(), order: Vec::new() };
        let sorted = topological_order(tasks, |task| graph.successors(task).map(|(next, _)| next));
        graph.order = sorted.map_err(|waiting| graph.cycle(&waiting))?;
        Ok(graph)
    }

    /// A shortest cycle through some task that the topological sort left `waiting`.
    fn cycle(&self, waiting: &[u32]) -> Vec<usize> {
        // Each waiting task has a waiting predecessor, so a walk backwards must come round.
        let mut seen = vec![false; waiting.len()];
        let mut first = waiting.iter().position(|&count| count > 0).expect("the sort stopped early");
        while !std::mem::replace(&mut seen[first], true) {
            first = self.predecessors(first).find(|&(p, _)| waiting[p] > 0).expect("the task is waiting").0;
        }
        let mut toward_first = vec![usize::MAX; waiting.len()];
        let mut queue = std::collections::VecDeque::from([first]);
        while toward_first[first] == usize::MAX {
            let task = queue.pop_front().expect("the first task is on a cycle");
            for (before, _) in self.predecessors(task) {
                if toward_first[before] == usize::MAX {
                    toward_first[before] = task;
                    queue.push_back(before);
                }
            }
        }
        std::iter::successors(Some(first), |&task| Some(toward_first[task]).filter(|&next| next != first)).collect()
    }

    /// The same graph with only the arcs that `keep` marks, in the order of [`arcs`](Self::arcs).
    pub(crate) fn filtered(&self, keep: &[bool]) -> Self {
        let mut forward = Rows::with_capacity(self.task_count(), self.arc_count());
        for task in 0..self.task_count() {
            let marked = self.forward[task].iter().zip(&keep[self.forward.range(task)]);
            forward.push(marked.filter_map(|(&arc, &keep)| keep.then_some(arc)));
        }
        ExecutionGraph { forward, backward: OnceLock::new(), order: self.order.clone() }
    }

    /// The position in [`arcs`](Self::arcs) of the first arc that leaves `task`.
    pub(crate) fn first_arc(&self, task: usize) -> usize {
        self.forward.range(task).start
    }

    /// The number of tasks.
    pub fn task_count(&self) -> usize {
        self.forward.len()
    }

    /// The number of arcs.
    pub fn arc_count(&self) -> usize {
        self.forward.items().len()
    }

    /// Every arc as (from, to, delay), sorted by `from`.
    pub fn arcs(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone {
        (0..self.task_count()).flat_map(|from| self.successors(from).map(move |(to, delay)| (from, to, delay)))
    }

    /// The tasks that wait for `task`, each with its delay.
    #[inline]
    pub fn successors(&self, task: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone {
        self.forward[task].iter().map(Neighbour::unpacked)
    }

    /// The tasks for which `task` waits, each with its delay.
    #[inline]
    pub fn predecessors(&self, task: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone {
        let reversed = || adjacency(self.task_count(), self.arcs().map(|(from, to, delay)| (to, from, delay)));
        self.backward.get_or_init(reversed)[task].iter().map(Neighbour::unpacked)
    }

    /// Every task, each after all its predecessors.
    #[inline]
    pub fn topological_order(&self) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator + Clone {
        self.order.iter().map(|&task| task as usize)
    }

    /// When each task starts if it takes `duration(task)`, and begins as soon as its `release` and the arcs allow.
    pub fn earliest_starts(&self, release: Vec<f64>, duration: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut start = release;
        for task in self.topological_order() {
            let finish = start[task] + duration(task);
            for (next, delay) in self.successors(task) {
                start[next] = start[next].max(finish + delay);
            }
        }
        start
    }

    /// When each task ends if it takes `duration(task)`, and ends as late as its `due` time and the arcs allow.
    pub fn latest_finishes(&self, due: Vec<f64>, duration: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut finish = due;
        for task in self.topological_order().rev() {
            for (next, delay) in self.successors(task) {
                finish[task] = finish[task].min(finish[next] - duration(next) - delay);
            }
        }
        finish
    }
}

/// The far end of an arc. Without padding it takes 12 bytes, not 16.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, packed(4))]
struct Neighbour {
    task: u32,
    delay: f64,
}

impl Neighbour {
    #[inline]
    fn unpacked(&self) -> (usize, f64) {
        (self.task as usize, self.delay)
    }
}

fn adjacency(tasks: usize, arcs: impl Iterator<Item = (usize, usize, f64)> + Clone) -> Rows<Neighbour> {
    Rows::grouped(tasks, arcs.map(|(from, to, delay)| (from, Neighbour { task: to as u32, delay })))
}

/// Keeps one arc of each repeated set, with the longest delay.
fn merge_repeats(rows: &mut Rows<Neighbour>) {
    let mut last_arc_to = vec![u32::MAX; rows.len()];
    rows.retain(|kept, row_start, arc| {
        let twin = last_arc_to[arc.task as usize] as usize;
        let is_repeat = (row_start..kept.len()).contains(&twin);
        if is_repeat {
            kept[twin].delay = f64::max(kept[twin].delay, arc.delay);
        } else {
            last_arc_to[arc.task as usize] = kept.len() as u32;
        }
        !is_repeat
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeated_arcs_keep_the_longest_delay() {
        let graph = ExecutionGraph::new(3, [(2, 1, 1.0), (1, 0, 0.0), (2, 1, 3.0), (2, 1, 2.0)].into_iter()).unwrap();
        assert_eq!(graph.arcs().collect::<Vec<_>>(), [(1, 0, 0.0), (2, 1, 3.0)]);
        assert_eq!(graph.predecessors(1).collect::<Vec<_>>(), [(2, 3.0)]);
        assert_eq!(graph.topological_order().collect::<Vec<_>>(), [2, 1, 0]);
    }

    #[test]
    fn a_cycle_leaves_out_the_tasks_that_merely_follow_it() {
        let arcs = [(1, 2), (2, 3), (3, 1), (3, 0)].map(|(from, to)| (from, to, 0.0));
        assert_eq!(ExecutionGraph::new(4, arcs.into_iter()).unwrap_err(), [3, 1, 2]);
        assert_eq!(ExecutionGraph::new(1, [(0, 0, 0.0)].into_iter()).unwrap_err(), [0]);
    }
}
