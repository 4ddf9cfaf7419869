//! Keeps the deadlines' penalties where the true schedule just meets them.
//!
//! A smooth path is longer than the true one, by more the more paths there are. So each deadline has an offset, which
//! feedback moves after every sweep: the exponential method of multipliers.

use super::smooth::Smooth;
use super::state::State;
use crate::search::tuning::{FEEDBACK, LEAST_PRICE, MOST_PRICE};

pub(super) struct Penalties {
    /// The tasks that are due before the instance's deadline, each with its own.
    own_deadlines: Vec<(usize, f64)>,
    /// The logarithms of the least price of time at a deadline, and of the most at any time.
    least: f64,
    most: f64,
}

impl Penalties {
    /// Sets the first penalties of `state`, in which a task's mean power is `typical_price`.
    pub(super) fn new(state: &mut State, typical_price: f64) -> Self {
        let problem = state.problem;
        let due = (0..problem.tasks()).map(|task| (task, problem.instance.due(task)));
        let own_deadlines: Vec<_> = due.filter(|&(_, due)| due < problem.deadline).collect();
        let curves = problem.kinds.iter().filter_map(|kind| kind.curve.as_ref()).chain(&problem.profiles);
        let steepest = curves.map(|curve| curve.steepest_saving()).fold(typical_price, f64::max);

        state.end = -problem.span();
        own_deadlines.iter().for_each(|&(task, due)| state.own_end[task] = problem.origin - due);
        state.rewind();
        let offset = state.smooth.width * (typical_price * problem.processors() as f64).ln() - state.lateness_ahead();
        // A start that is early needs no offset, and feedback finds out if it does.
        let offset = offset.min(state.smooth.width * typical_price.ln());
        state.end += offset;
        own_deadlines.iter().for_each(|&(task, _)| state.own_end[task] += offset);

        let most = MOST_PRICE * steepest * problem.processors() as f64;
        Penalties { own_deadlines, least: (LEAST_PRICE * typical_price).ln(), most: most.ln() }
    }

    /// Gives `state` another `width` after a sweep, and keeps the price of time at each deadline.
    ///
    /// A narrower width shortens a long smooth path by many widths. Left alone, that would look like time to spare.
    pub(super) fn change_width(&self, state: &mut State, width: f64) {
        let ratio = width / state.smooth.width;
        state.end = ratio * (state.end + state.head_of_all());
        for &(task, _) in &self.own_deadlines {
            state.own_end[task] = ratio * (state.own_end[task] + state.head[task]);
        }
        state.smooth = Smooth::new(width);
        state.retrace();
        state.end -= state.head_of_all();
        for &(task, _) in &self.own_deadlines {
            state.own_end[task] -= state.head[task];
        }
    }

    /// Moves the penalties after a sweep, given each task's true `finish`. Returns the greatest lateness.
    pub(super) fn adjust(&self, state: &mut State, finish: impl Fn(usize) -> f64) -> f64 {
        let width = state.smooth.width;
        let adjusted = |tail: f64, head: f64, lateness: f64| {
            let least = width * self.least - head + lateness.min(0.0);
            (tail + FEEDBACK * lateness).max(least).min(width * self.most - head)
        };
        let makespan = state.cursors.iter().filter_map(|cursor| cursor.last).map(&finish).fold(0.0, f64::max);
        let mut greatest = makespan - state.problem.deadline;
        state.end = adjusted(state.end, state.head_of_all(), greatest);
        for &(task, due) in &self.own_deadlines {
            state.own_end[task] = adjusted(state.own_end[task], state.head[task], finish(task) - due);
            greatest = greatest.max(finish(task) - due);
        }
        greatest
    }
}
