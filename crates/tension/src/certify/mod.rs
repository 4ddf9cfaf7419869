//! A certificate by weak duality: feasible durations, and a flow that bounds their distance from the optimum.

mod durations;
mod flow;

use self::flow::Flow;
use crate::presolve::{Dag, Iterate};

pub(crate) struct Certificate {
    /// The earliest starts for `duration`, by task, and 0 for the origin.
    pub(crate) start: Vec<f64>,
    pub(crate) duration: Vec<f64>,
    pub(crate) cost: f64,
    pub(crate) flow: Flow,
    pub(crate) lower_bound: f64,
}

impl Certificate {
    fn new(dag: &Dag, duration: Vec<f64>, flow: Flow) -> Self {
        let (mut start, mut cost) = (vec![0.0; dag.origin() + 1], dag.constant);
        dag.forward(|task, earliest| {
            start[task] = earliest;
            cost += dag.jobs[task].cost(duration[task]);
            earliest + duration[task]
        });
        let lower_bound = cost - flow.gap(dag, &start, &duration);
        Certificate { start, duration, cost, flow, lower_bound }
    }

    /// Repairs the times and the flows of `iterate`, whose relative gap is estimated at `gap`.
    pub(crate) fn repaired(dag: &Dag, iterate: &Iterate, typical_duration: f64, gap: f64) -> Self {
        let duration = durations::repaired(dag, iterate, typical_duration, gap);
        Certificate::new(dag, duration, Flow::repaired(dag, &iterate.link_flow))
    }

    /// The optimum, if all tasks that are not pinned have time for their cheapest durations at once.
    pub(crate) fn unconstrained(dag: &Dag) -> Option<Self> {
        let wish = |task: usize| if dag.is_pinned(task) { dag.jobs[task].shortest } else { dag.jobs[task].longest() };
        let mut fits = true;
        dag.forward(|task, start| {
            fits &= dag.is_pinned(task) || start + wish(task) <= dag.jobs[task].latest_finish();
            start + wish(task)
        });
        fits.then(|| Certificate::new(dag, (0..dag.origin()).map(wish).collect(), Flow::none(dag)))
    }

    /// The better durations and the better flow of the two.
    pub(crate) fn or_better(mut self, other: Option<Certificate>) -> Self {
        let Some(other) = other else { return self };
        if other.cost < self.cost || self.cost.is_nan() {
            (self.start, self.duration, self.cost) = (other.start, other.duration, other.cost);
        }
        if other.lower_bound > self.lower_bound || self.lower_bound.is_nan() {
            (self.flow, self.lower_bound) = (other.flow, other.lower_bound);
        }
        self
    }

    /// Whether it proves this relative `gap`, with a margin for callers who add up the cost in another way.
    pub(crate) fn is_within(&self, gap: f64) -> bool {
        self.cost.is_finite() && self.cost - self.lower_bound <= 0.99 * gap * self.cost.abs()
    }
}
