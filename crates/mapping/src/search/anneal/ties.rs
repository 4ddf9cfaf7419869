//! One speed for all the tasks of a clock within a stage of the schedule.
//!
//! That is how the annealing allows for a shared clock, or for switches that cost: it finds mappings that do well with
//! few changes of speed. The solver then judges them by the true rules.

use std::ops::Range;

use super::state::State;
use crate::search::curve::Point;
use crate::search::problem::Load;

pub(super) struct Ties {
    /// For each stage and processor, the time and cost of a unit of work.
    paces: Vec<Vec<Point>>,
}

impl Ties {
    /// Each clock begins at the mean pace that its tasks have in `state`.
    pub(super) fn new(state: &State, stages: usize) -> Self {
        let problem = state.problem;
        let mean_time = per_unit_of_work(state, &state.mapping.order, |task, _| state.duration[task]);
        let pace = |processor: usize| {
            let curve = problem.curve_of_work(processor)?;
            Some(mean_time[problem.clock_of[processor]].map_or(curve.at_price(0.0), |time| curve.at_time(time)))
        };
        Ties {
            paces: vec![
                (0..problem.processors()).map(|processor| pace(processor).unwrap_or_default()).collect();
                stages
            ],
        }
    }

    /// Each stage's positions in the order of the tasks, and its paces.
    pub(super) fn stages(&self, tasks: usize) -> impl Iterator<Item = (Range<usize>, &[Point])> {
        let boundary = move |stage: usize| stage * tasks / self.paces.len();
        self.paces.iter().enumerate().map(move |(stage, paces)| (boundary(stage)..boundary(stage + 1), &paces[..]))
    }

    /// Moves each pace towards the one that is best at the mean price of its tasks' time, which `flow` gives.
    pub(super) fn adjust(&mut self, state: &State, flow: &[f64]) {
        let problem = state.problem;
        let stages: Vec<_> = self.stages(problem.tasks()).map(|(positions, _)| positions).collect();
        for (positions, paces) in stages.into_iter().zip(&mut self.paces) {
            let price = per_unit_of_work(state, &state.mapping.order[positions], |task, work| work * flow[task]);
            for (processor, pace) in paces.iter_mut().enumerate() {
                let Some(curve) = problem.curve_of_work(processor) else { continue };
                let Some(price) = price[problem.clock_of[processor]] else { continue };
                // All paces move at once, so a path grows as if this one held from its start to its end.
                let widths_on_path = problem.span() * state.smooth.inverse;
                *pace = curve.at_rising_price(price.ln() - widths_on_path, widths_on_path / pace.time);
            }
        }
    }
}

/// For each clock, the sum of `figure(task, work)` over its `tasks`, divided by their work; `None` without any.
fn per_unit_of_work(state: &State, tasks: &[usize], figure: impl Fn(usize, f64) -> f64) -> Vec<Option<f64>> {
    let problem = state.problem;
    let mut sums = vec![(0.0, 0.0); problem.processors()];
    for &task in tasks {
        if let Load::Work(work) = problem.loads[task] {
            let sum = &mut sums[problem.clock_of[state.mapping.processor_of[task]]];
            *sum = (sum.0 + figure(task, work), sum.1 + work);
        }
    }
    sums.into_iter().map(|(figure, work)| (work > 0.0).then(|| figure / work)).collect()
}
