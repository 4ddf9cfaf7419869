//! The best schedule so far, and whether the search may end.

use slackwatt_model::shared::Timer;
use slackwatt_model::{Error, Instance, Options, Schedule};

use super::tuning::{ROUGH_GAP, SHARE_OF_ASKED_GAP, SHARE_OF_OPEN_GAP};
use crate::problem::Plan;

/// The share of the energies by which a bound may exceed a schedule that uses the tolerance on time.
const BOUND_ROUNDING: f64 = 1e-7;

pub(super) struct Incumbent<'a> {
    timer: Timer<'a>,
    pub bound: f64,
    /// The energy by which rounding may put the bound above a schedule.
    rounding: f64,
    /// The schedule, and the plan that it was made from.
    pub best: Option<(Schedule, Plan)>,
}

impl<'a> Incumbent<'a> {
    pub(super) fn new(instance: &Instance, timer: Timer<'a>, bound: f64) -> Self {
        Incumbent { timer, bound, rounding: BOUND_ROUNDING * (bound.abs() + instance.idle_energy()), best: None }
    }

    /// Keeps the schedule if it is the best so far, and says so. A plan that failed its check is passed over.
    pub(super) fn offer(&mut self, schedule: Result<Schedule, Error>, plan: &Plan) -> bool {
        let Some(schedule) = schedule.ok().filter(|schedule| schedule.energy < self.energy()) else { return false };
        self.best = Some((schedule, plan.clone()));
        self.report();
        true
    }

    pub(super) fn raise_bound(&mut self, bound: f64) {
        if bound > self.bound {
            self.bound = bound;
            self.report();
        }
    }

    fn report(&self) {
        if let Some((schedule, _)) = &self.best {
            debug_assert!(self.bound <= schedule.energy + self.rounding, "{} is no bound", self.bound);
            self.timer.report(schedule.energy, self.bound.max(0.0).min(schedule.energy));
        }
    }

    fn energy(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |(schedule, _)| schedule.energy)
    }

    fn open_gap(&self) -> f64 {
        if self.energy() <= self.bound.max(0.0) { 0.0 } else { 1.0 - self.bound / self.energy() }
    }

    /// Whether the time is up, or the gap asked for is proven.
    pub(super) fn is_final(&self) -> bool {
        self.timer.is_up() || self.open_gap() <= self.timer.options.gap
    }

    /// The options for a solve that may take this `share` of the time left, and is as exact as the gap asks.
    pub(super) fn exact_options(&self, share: f64) -> Options {
        self.timer.share(share).without_progress().with_gap(SHARE_OF_ASKED_GAP * self.timer.options.gap.min(ROUGH_GAP))
    }

    /// The same, but no more exact than it takes to tell better from worse.
    pub(super) fn rough_options(&self, share: f64) -> Options {
        let exact = self.exact_options(share);
        let gap = (SHARE_OF_OPEN_GAP * self.open_gap()).min(ROUGH_GAP).max(exact.gap);
        exact.with_gap(gap)
    }
}
