//! A lower bound on the cost-to-go with settings, by backward dynamic programming on step functions.
//!
//! The shares are as without switches. Let `V(e)` be a task's cost-to-go at entry `e`, `p(e)` that entry's
//! [price](Sequences::entry_prices), and `s` the share of the arc from the task before on the processor. That arc takes
//! `s V(e) − (1 − s) p(e)`, and the others share `1 − s` of the least `V + p` over all entries. Whatever the prices, the
//! sum is at most `V(e)`. A staircase is kept as a front of cost against the negated time.

use slackwatt_model::shared::{Rows, Timer};

use super::cost_to_go::{Arrival, SettingCostToGo};
use super::lagrangian::Sequences;
use super::problem::Problem;
use crate::bound::{CostToGo, PricedNetwork};
use crate::problem::{ArcEnd, Point, front};
use crate::tuning::cost_model;
use crate::tuning::switching::beam::BOUND_PAST_WEIGHT;

pub(super) struct StaircaseBound<'a> {
    problem: &'a Problem,
    priced: &'a PricedNetwork<'a>,
    entry_prices: Rows<f64>,
    steps: usize,
    /// For each task, the staircase of its best entry, and then for each entry one where the setting stays and one
    /// where it changes.
    staircases: Rows<Point>,
    first_row: Vec<usize>,
    /// What it took to compute.
    pub effort: u64,
}

impl<'a> StaircaseBound<'a> {
    /// Keeps about `steps` steps in each staircase. `None` where time runs out first.
    pub(super) fn new(
        problem: &'a Problem,
        priced: &'a PricedNetwork,
        sequences: &Sequences,
        steps: usize,
        timer: &Timer,
    ) -> Option<Self> {
        let entry_prices = sequences.entry_prices(BOUND_PAST_WEIGHT);
        let first_row = vec![0; problem.len()];
        let mut bound =
            StaircaseBound { problem, priced, entry_prices, steps, staircases: Rows::default(), first_row, effort: 0 };
        for task in (0..problem.len()).rev() {
            if timer.is_up() {
                return None;
            }
            let futures = bound.futures(task);
            bound.add_staircases(task, &futures);
        }
        Some(bound)
    }

    #[inline]
    fn best(&self, task: usize) -> &[Point] {
        &self.staircases[self.first_row[task]]
    }

    #[inline]
    fn price(&self, task: usize, entry: usize) -> f64 {
        self.problem.previous[task].map_or(0.0, |before| self.entry_prices[before][entry])
    }

    /// The staircases of an entry where the setting stays, and where it changes.
    #[inline]
    fn of_entry(&self, task: usize, entry: usize) -> [&[Point]; 2] {
        [1, 2].map(|offset| &self.staircases[self.first_row[task] + 2 * entry + offset])
    }

    /// For each mode of `task`, the cost of its successors against its negated finish.
    fn futures(&mut self, task: usize) -> Vec<Vec<Point>> {
        let (problem, network) = (self.problem, self.priced.network);
        let is_own = |arc: &&ArcEnd| problem.next[task] == Some(arc.task());
        let mut others = vec![Point { time: -network.latest[task], cost: 0.0 }];
        for arc in network.successors[task].iter().filter(|arc| !is_own(arc)) {
            others = self.with_share(&others, arc, self.best(arc.task()), arc.delay);
            self.effort += cost_model::staircase_sum(others.len());
        }
        let Some(arc) = network.successors[task].iter().find(is_own) else {
            return vec![others; problem.modes[task].len()];
        };
        let after_switch = Point { time: (problem.switch.wait - arc.delay).max(0.0), cost: 0.0 };
        let future = |mode: usize| {
            let ([stay, change], mut either) = (self.of_entry(arc.task(), mode), Vec::new());
            front::envelope(stay, change, after_switch, &mut either);
            let price = self.price(arc.task(), mode);
            if price.is_infinite() {
                return Vec::new();
            }
            let mut future = self.with_share(&others, arc, &either, arc.delay);
            future.iter_mut().for_each(|step| step.cost -= (1.0 - self.priced.share[arc.index()]) * price);
            future
        };
        let futures: Vec<_> = (0..problem.modes[task].len()).map(future).collect();
        self.effort += futures.iter().map(|future| 2 * cost_model::staircase_sum(future.len())).sum::<u64>();
        futures
    }

    /// `sum` plus the share that `arc` has of a successor's `staircase`.
    fn with_share(&self, sum: &[Point], arc: &ArcEnd, staircase: &[Point], delay: f64) -> Vec<Point> {
        let share = self.priced.share[arc.index()];
        let (mut scaled, mut out) = (Vec::new(), Vec::new());
        staircase.iter().for_each(|step| front::push(&mut scaled, Point { cost: share * step.cost, ..*step }));
        front::parallel(sum, &scaled, delay, &mut out);
        front::thin_from_below(&mut out, self.steps);
        out
    }

    /// Adds the staircases of `task` by Bellman's equation.
    fn add_staircases(&mut self, task: usize, futures: &[Vec<Point>]) {
        let (problem, latest_time) = (self.problem, -self.priced.network.earliest[task]);
        let (mut spare, mut effort) = (Vec::new(), 0);
        let mut include = |staircase: &mut Vec<Point>, other: &[Point], shift: Point| {
            let fitting = front::until(other, latest_time - shift.time);
            front::envelope(staircase, fitting, shift, &mut spare);
            effort += cost_model::staircase_series(1, fitting.len(), spare.len());
            std::mem::swap(staircase, &mut spare);
        };
        let (mut best, mut of_entries) = (Vec::new(), Vec::new());
        for (position, entry) in problem.entries_or_none(task).enumerate() {
            let price = self.price(task, position);
            if price.is_infinite() {
                of_entries.extend([Vec::new(), Vec::new()]);
                continue;
            }
            let mut staircases = [Vec::new(), Vec::new()];
            for (mode, future) in problem.modes[task].iter().zip(futures) {
                let to = problem.switch.transition(entry, mode);
                if to.cost.is_finite() {
                    include(&mut staircases[usize::from(to.changes)], future, Point { time: to.time, cost: to.cost });
                }
            }
            staircases.iter().for_each(|staircase| include(&mut best, staircase, Point { time: 0.0, cost: price }));
            of_entries.extend(staircases);
        }
        self.effort += effort;
        self.first_row[task] = self.staircases.len();
        for mut staircase in [best].into_iter().chain(of_entries) {
            front::thin_from_below(&mut staircase, self.steps);
            self.staircases.push(staircase);
        }
    }
}

#[inline]
fn height(staircase: &[Point], start: f64) -> f64 {
    front::best_by(staircase, -start).map_or(f64::INFINITY, |step| step.cost)
}

impl CostToGo for StaircaseBound<'_> {
    #[inline]
    fn value(&self, task: usize, start: f64) -> f64 {
        height(self.best(task), start)
    }
}

impl SettingCostToGo for StaircaseBound<'_> {
    #[inline]
    fn value_after(&self, task: usize, share: f64, arrival: Arrival) -> f64 {
        let [stay, change] = self.of_entry(task, arrival.entry);
        let least = height(stay, arrival.ready).min(height(change, arrival.ready.max(arrival.switched)));
        if least.is_finite() { share * least - (1.0 - share) * self.price(task, arrival.entry) } else { least }
    }
}
