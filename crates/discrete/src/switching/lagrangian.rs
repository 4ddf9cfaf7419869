//! The Lagrangian bound. With a flow as the price of time, the processors no longer depend on each other, and each
//! one's cheapest sequence of modes is a shortest path, which Viterbi's algorithm finds in O(tasks × modes²).

use slackwatt_model::shared::{Rows, Timer};

use super::problem::{Entry, Mode, Problem};
use crate::bound::Relaxation;

/// The tasks between two looks at the timer.
const TIMER_INTERVAL: usize = 64;

/// The least priced costs of the processors' sequences under one flow.
pub(super) struct Sequences<'a> {
    problem: &'a Problem,
    flow: &'a Relaxation,
    /// For each task and mode, the least priced cost of its processor up to and with it.
    so_far: Rows<f64>,
}

impl<'a> Sequences<'a> {
    /// `None` where time runs out first.
    pub(super) fn new(problem: &'a Problem, flow: &'a Relaxation, timer: &Timer) -> Option<Self> {
        let mut sequences = Sequences { problem, flow, so_far: Rows::default() };
        let mut least = Vec::new();
        for task in 0..problem.len() {
            if task % TIMER_INTERVAL == 0 && timer.is_up() {
                return None;
            }
            let prices = sequences.prices(task);
            least.clear();
            least.resize(problem.modes[task].len(), f64::INFINITY);
            for (position, entry) in problem.entries_or_none(task).enumerate() {
                let before = problem.previous[task].map_or(0.0, |before| sequences.so_far[before][position]);
                for (least, mode) in least.iter_mut().zip(&problem.modes[task]) {
                    *least = least.min(before + prices.of(problem, entry, mode));
                }
            }
            sequences.so_far.push(least.iter().copied());
        }
        Some(sequences)
    }

    fn prices(&self, task: usize) -> Prices {
        let Problem { network, previous, switch, .. } = self.problem;
        let own_arc = network.predecessors[task].iter().find(|arc| previous[task] == Some(arc.task()));
        Prices {
            time: self.flow.flow[task],
            wait: own_arc.map_or(0.0, |arc| self.flow.arc_flow[arc.index()] * (switch.wait - arc.delay).max(0.0)),
            longest: network.latest[task] - network.earliest[task],
        }
    }

    /// No plan costs less. It is infinite where some processor has no sequence that fits its windows.
    pub(super) fn bound(&self) -> f64 {
        let least = |task: usize| match self.problem.next[task] {
            Some(_) => 0.0,
            None => self.so_far[task].iter().copied().fold(f64::INFINITY, f64::min),
        };
        self.flow.bound_with(&self.problem.network, least)
    }

    /// For each task and mode, the least priced cost of a sequence of its processor that has this mode.
    pub(super) fn min_marginals(&self) -> Rows<f64> {
        let problem = self.problem;
        let mut to_come = self.so_far.clone();
        to_come.items_mut().fill(0.0);
        for task in (0..problem.len()).rev() {
            let Some(before) = problem.previous[task] else { continue };
            let prices = self.prices(task);
            for (position, entry) in problem.entries[task].iter().enumerate() {
                let modes = problem.modes[task].iter().zip(&to_come[task]);
                let totals = modes.map(|(mode, later)| prices.of(problem, Some(entry), mode) + later);
                to_come[before][position] = totals.fold(f64::INFINITY, f64::min);
            }
        }
        to_come.items_mut().iter_mut().zip(self.so_far.items()).for_each(|(total, so_far)| *total += so_far);
        to_come
    }
}

/// What the flow charges one task.
struct Prices {
    /// For each unit of its duration.
    time: f64,
    /// For the wait before a change.
    wait: f64,
    /// The length of its window.
    longest: f64,
}

impl Prices {
    #[inline]
    fn of(&self, problem: &Problem, entry: Option<&Entry>, mode: &Mode) -> f64 {
        let transition = problem.switch.transition(entry, mode);
        let wait = if transition.changes { self.wait } else { 0.0 };
        if transition.time <= self.longest {
            transition.cost + self.time * transition.time + wait
        } else {
            f64::INFINITY
        }
    }
}
