//! A certificate by weak duality: feasible durations, and a flow that bounds their distance from the optimum.

mod disjoint_sets;
mod durations;
mod flow;
mod vertex;

use self::flow::Flow;
use self::vertex::Vertex;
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
        let (start, cost) = starts_and_cost(dag, &duration);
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

    /// Moves the durations to a vertex, where few lie between two corners. The flow and its bound stay.
    ///
    /// Slivers of pieces are dropped, unless that costs more than the relative `gap` allows.
    pub(crate) fn move_to_vertex(&mut self, dag: &Dag, gap: f64) {
        let vertex = Vertex::new(dag, &self.start, &self.duration);
        for sliver in [durations::SLIVER, 0.0] {
            let duration = vertex.durations(dag, sliver);
            let (start, cost) = starts_and_cost(dag, &duration);
            let is_no_worse = !self.is_within(gap) && cost <= self.cost + durations::ROUNDING * self.cost.abs();
            if is_no_worse || is_within(cost, self.lower_bound, gap) {
                (self.start, self.duration, self.cost) = (start, duration, cost);
                return;
            }
        }
    }

    /// Whether it proves this relative `gap`.
    pub(crate) fn is_within(&self, gap: f64) -> bool {
        is_within(self.cost, self.lower_bound, gap)
    }
}

/// Whether `cost` is within a relative `gap` of `lower_bound`, with a margin for callers who add it up in another way.
fn is_within(cost: f64, lower_bound: f64, gap: f64) -> bool {
    cost.is_finite() && cost - lower_bound <= 0.99 * gap * cost.abs()
}

/// The earliest starts for `duration`, with 0 for the origin, and the whole cost.
fn starts_and_cost(dag: &Dag, duration: &[f64]) -> (Vec<f64>, f64) {
    let (mut start, mut cost) = (vec![0.0; dag.origin() + 1], dag.constant);
    dag.forward(|task, earliest| {
        start[task] = earliest;
        cost += dag.jobs[task].cost(duration[task]);
        earliest + duration[task]
    });
    (start, cost)
}
