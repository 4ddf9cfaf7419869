//! The task graph apart from any mapping.

use slackwatt_model::Instance;
use slackwatt_model::shared::Rows;

use crate::communication::{Communication, Delays};

/// An edge as one of its tasks sees it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Neighbour {
    pub(crate) task: usize,
    pub(crate) delays: Delays,
}

/// An instance's tasks and edges, without its processors' orders. Times count from 0.
pub(crate) struct Workload<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) before: Rows<Neighbour>,
    pub(crate) after: Rows<Neighbour>,
}

impl<'a> Workload<'a> {
    pub(crate) fn new(instance: &'a Instance, communication: &Communication) -> Self {
        let (count, edges) = (instance.tasks().len(), instance.edges().iter());
        let neighbour = |task, edge| Neighbour { task, delays: communication.of(edge) };
        Workload {
            instance,
            before: Rows::grouped(count, edges.clone().map(|edge| (edge.to, neighbour(edge.from, edge)))),
            after: Rows::grouped(count, edges.map(|edge| (edge.from, neighbour(edge.to, edge)))),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.before.len()
    }

    pub(crate) fn release(&self, task: usize) -> f64 {
        self.instance.tasks()[task].release
    }

    /// Every task, each after all its predecessors.
    pub(crate) fn topological_order(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.instance.graph().topological_order()
    }

    /// Each task's bottom level: the longest path from its start to the end, with all communication paid. After a
    /// task's own finish that path has at least `tail(task)` to go.
    pub(crate) fn bottom_levels(&self, duration: &[f64], tail: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut level = vec![0.0; self.len()];
        for task in self.topological_order().rev() {
            let paths = self.after[task].iter().map(|next| next.delays.remote + level[next.task]);
            level[task] = duration[task] + paths.fold(tail(task), f64::max);
        }
        level
    }
}
