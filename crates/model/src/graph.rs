//! The execution graph: the edges together with each processor's order.

use std::sync::OnceLock;

/// The tasks' edges and the processors' orders as one acyclic graph, without repeated arcs.
///
/// Its nodes are task indices, and each arc carries a delay.
#[derive(Debug)]
pub struct ExecutionGraph {
    forward: Adjacency,
    backward: OnceLock<Adjacency>,
    order: Vec<u32>,
}

impl ExecutionGraph {
    /// The graph of `arcs`, given as (from, to, delay), or else the tasks of a cycle in running order.
    pub(crate) fn new(
        tasks: usize,
        arcs: impl Iterator<Item = (usize, usize, f64)> + Clone,
    ) -> Result<Self, Vec<usize>> {
        let mut forward = Adjacency::new(tasks, arcs);
        forward.merge_repeats();
        let mut waiting = vec![0u32; tasks];
        for &head in &forward.ends {
            waiting[head as usize] += 1;
        }
        let mut order = Vec::with_capacity(tasks);
        order.extend((0..tasks as u32).filter(|&task| waiting[task as usize] == 0));
        let mut next = 0;
        while let Some(&task) = order.get(next) {
            next += 1;
            for (head, _) in forward.of(task as usize) {
                waiting[head] -= 1;
                if waiting[head] == 0 {
                    order.push(head as u32);
                }
            }
        }
        let graph = ExecutionGraph { forward, backward: OnceLock::new(), order };
        if graph.order.len() == tasks { Ok(graph) } else { Err(graph.cycle(&waiting)) }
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
        let Adjacency { first, ends, delays } = &self.forward;
        let mut count = 0;
        let row_ends = first.windows(2).map(|row| {
            count += keep[row[0] as usize..row[1] as usize].iter().filter(|&&keep| keep).count() as u32;
            count
        });
        let first = std::iter::once(0).chain(row_ends).collect();
        let forward = Adjacency { first, ends: marked(ends, keep), delays: marked(delays, keep) };
        ExecutionGraph { forward, backward: OnceLock::new(), order: self.order.clone() }
    }

    /// The position in [`arcs`](Self::arcs) of the first arc that leaves `task`.
    pub(crate) fn first_arc(&self, task: usize) -> usize {
        self.forward.first[task] as usize
    }

    /// The number of tasks.
    pub fn task_count(&self) -> usize {
        self.forward.first.len() - 1
    }

    /// The number of arcs.
    pub fn arc_count(&self) -> usize {
        self.forward.ends.len()
    }

    /// Every arc as (from, to, delay), sorted by `from`.
    pub fn arcs(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone {
        (0..self.task_count()).flat_map(|from| self.successors(from).map(move |(to, delay)| (from, to, delay)))
    }

    /// The tasks that wait for `task`, each with its delay.
    #[inline]
    pub fn successors(&self, task: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone {
        self.forward.of(task)
    }

    /// The tasks for which `task` waits, each with its delay.
    #[inline]
    pub fn predecessors(&self, task: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone {
        let reversed = || Adjacency::new(self.task_count(), self.arcs().map(|(from, to, delay)| (to, from, delay)));
        self.backward.get_or_init(reversed).of(task)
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

fn marked<T: Copy>(items: &[T], keep: &[bool]) -> Vec<T> {
    let mut kept = Vec::with_capacity(items.len());
    kept.extend(items.iter().zip(keep).filter_map(|(&item, &keep)| keep.then_some(item)));
    kept
}

/// Arcs in compressed rows.
#[derive(Debug)]
struct Adjacency {
    first: Vec<u32>,
    ends: Vec<u32>,
    delays: Vec<f64>,
}

impl Adjacency {
    fn new(tasks: usize, arcs: impl Iterator<Item = (usize, usize, f64)> + Clone) -> Self {
        let mut first = vec![0u32; tasks + 1];
        arcs.clone().for_each(|(from, _, _)| first[from + 1] += 1);
        for task in 0..tasks {
            first[task + 1] += first[task];
        }
        let mut free = first.clone();
        let (mut ends, mut delays) = (vec![0; first[tasks] as usize], vec![0.0; first[tasks] as usize]);
        arcs.for_each(|(from, to, delay)| {
            ends[free[from] as usize] = to as u32;
            delays[free[from] as usize] = delay;
            free[from] += 1;
        });
        Adjacency { first, ends, delays }
    }

    /// Keeps one arc of each repeated set, with the longest delay.
    fn merge_repeats(&mut self) {
        let tasks = self.first.len() - 1;
        let mut last_arc_to = vec![u32::MAX; tasks];
        let mut kept = 0;
        for task in 0..tasks {
            let row = self.first[task] as usize..self.first[task + 1] as usize;
            let row_start = kept;
            self.first[task] = kept as u32;
            for arc in row {
                let (end, delay) = (self.ends[arc], self.delays[arc]);
                let twin = last_arc_to[end as usize] as usize;
                if (row_start..kept).contains(&twin) {
                    self.delays[twin] = self.delays[twin].max(delay);
                } else {
                    (self.ends[kept], self.delays[kept], last_arc_to[end as usize]) = (end, delay, kept as u32);
                    kept += 1;
                }
            }
        }
        self.first[tasks] = kept as u32;
        self.ends.truncate(kept);
        self.delays.truncate(kept);
    }

    #[inline]
    fn of(&self, task: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone {
        let row = self.first[task] as usize..self.first[task + 1] as usize;
        self.ends[row.clone()].iter().zip(&self.delays[row]).map(|(&end, &delay)| (end as usize, delay))
    }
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
