//! The problem's tasks renumbered level by level, which keeps neighbours close in memory.

use slackwatt_model::Error;
use slackwatt_model::shared::{Rows, topological_order};

use crate::problem::{Problem, refusal};

/// An edge, as seen from its first task.
#[derive(Clone, Copy, Default)]
pub(super) struct Successor {
    pub(super) to: u32,
    /// The edge's index in the problem.
    pub(super) edge: u32,
    pub(super) delay: f64,
}

/// A topological order, and the edges between positions in it.
pub(super) struct Order {
    /// The task at each position.
    pub(super) tasks: Vec<u32>,
    /// The position of each task.
    pub(super) position: Vec<u32>,
    pub(super) successors: Rows<Successor>,
}

impl Order {
    pub(super) fn new(problem: &Problem) -> Result<Self, Error> {
        let n = problem.tasks.len();
        let is_bad = |&(from, to, delay): &(u32, u32, f64)| from.max(to) as usize >= n || !delay.is_finite();
        if let Some(edge) = problem.edges.iter().position(is_bad) {
            return Err(refusal(format!("edge {edge} has an unknown task or a bad delay")));
        }
        let entry =
            |(edge, &(from, to, delay)): (u32, &(u32, u32, f64))| (from as usize, Successor { to, edge, delay });
        let by_task = Rows::grouped(n, (0..).zip(&problem.edges).map(entry));
        let tasks = topological_order(n, |task| by_task[task].iter().map(|next| next.to as usize))
            .map_err(|_| refusal("the edges form a cycle".into()))?;

        let mut position = vec![0; n];
        (0..).zip(&tasks).for_each(|(at, &task)| position[task as usize] = at);
        let mut successors = Rows::with_capacity(n, problem.edges.len());
        for &task in &tasks {
            successors
                .push(by_task[task as usize].iter().map(|&next| Successor { to: position[next.to as usize], ..next }));
        }
        Ok(Order { tasks, position, successors })
    }
}
