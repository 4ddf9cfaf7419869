//! Solving one deadline, and keeping the best schedule of all such probes.

use crate::deadlines::{Range, at, restate, waiting_power};
use crate::method::{is_convex, solve_with_effort};
use crate::model::shared::Timer;
use crate::{Error, Instance, Method, Options, Schedule};

/// The share of an energy that is put down to the rounding of a sum.
pub(super) const ROUNDING: f64 = 1e-12;
/// A solve aims at this share of the gap asked for, since a flat curve magnifies its error in the deadline, and cutting
/// off the wait at the end leaves the same error in less energy. Only under the convex models is that cheap.
const CONVEX_GAP: f64 = 0.01;
const DISCRETE_GAP: f64 = 0.25;
/// A discrete solve that ends with a larger gap than this, and than it aimed at, has used up its effort.
const CLOSED_GAP: f64 = 1e-10;
/// A search plans on so many solves that use up their effort, which are the slow ones. They share the time limit.
pub(super) const PLANNED_OPEN_SOLVES: usize = 3;
/// Without a time limit, the share of a whole solve's effort that each of them gets. The first needs all of it to tell
/// whether a proof is in reach, and the last two make up for misses. With the relaxations that aim them, they cost
/// less than three solves.
const OPEN_EFFORTS: [f64; PLANNED_OPEN_SOLVES + 2] = [1.0, 0.65, 0.65, 0.2, 0.1];
/// The share for any further one, which is made only while no schedule is within the budget.
const LAST_RESORT_EFFORT: f64 = 0.02;

/// Why a search ends before its time.
#[derive(Debug, thiserror::Error)]
pub(super) enum Stop {
    #[error("the time or the effort allowed is spent")]
    Spent,
    #[error(transparent)]
    Failed(#[from] Error),
}

/// How deadlines are solved and judged. A search that proves nothing is repeated in the next pass.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Pass {
    /// Each solve stops at a share of the gap asked for.
    Quick,
    /// Each solve is as exact as its solver can make it.
    Exact,
    /// As `Exact`, and the solver's own error counts in favour of a deadline.
    Lenient,
}

/// What one deadline gave.
#[derive(Clone, Copy, Debug)]
pub(super) struct Probe {
    pub(super) deadline: f64,
    /// Infinite where a switch leaves no schedule, or none was found.
    pub(super) energy: f64,
    pub(super) lower_bound: f64,
    /// The earliest deadline that the same schedule meets.
    pub(super) makespan: f64,
    /// Whether a discrete solve used up its effort before it closed its gap.
    pub(super) is_open: bool,
    /// Whether another solve of this deadline could tell no more.
    is_final: bool,
}

impl Probe {
    fn without_schedule(deadline: f64, proven: bool) -> Self {
        let lower_bound = if proven { f64::INFINITY } else { 0.0 };
        Probe { deadline, energy: f64::INFINITY, lower_bound, makespan: deadline, is_open: !proven, is_final: true }
    }
}

pub(super) struct Prober<'a> {
    pub(super) instance: &'a Instance,
    pub(super) timer: &'a Timer<'a>,
    pub(super) range: Range,
    pub(super) budget: f64,
    pub(super) pass: Pass,
    pub(super) tried: Vec<Probe>,
    /// The schedule of the shortest deadline within the budget, or until there is one, that of least energy.
    pub(super) best: Option<Schedule>,
    method: Method,
}

impl<'a> Prober<'a> {
    pub(super) fn new(instance: &'a Instance, budget: f64, method: Method, timer: &'a Timer) -> Self {
        let range = Range::of(instance);
        Prober { instance, timer, range, budget, pass: Pass::Quick, tried: Vec::new(), best: None, method }
    }

    /// The most energy that counts as within the budget. A convex search first aims a little lower instead.
    pub(super) fn allowance(&self) -> f64 {
        let aims_lower = is_convex(self.instance) && self.pass != Pass::Lenient;
        self.budget * if aims_lower { 1.0 - ROUNDING } else { 1.0 + ROUNDING }
    }

    /// What is held against the allowance, for a schedule of this `energy` and `lower_bound`.
    pub(super) fn counted(&self, energy: f64, lower_bound: f64) -> f64 {
        if self.pass != Pass::Lenient || !is_convex(self.instance) {
            return energy;
        }
        let most_forgiven = self.timer.options.gap.min(Options::default().gap);
        lower_bound.max(energy * (1.0 - most_forgiven))
    }

    /// The best schedule, if it is within the budget.
    pub(super) fn within(&self) -> Option<&Schedule> {
        self.best.as_ref().filter(|best| self.counted(best.energy, best.lower_bound) <= self.allowance())
    }

    /// Begins a search for another budget. The bounds so far still hold, but their schedules are gone.
    pub(super) fn restart(&mut self, budget: f64) {
        (self.budget, self.best) = (budget, None);
    }

    pub(super) fn open_solves(&self) -> usize {
        self.tried.iter().filter(|probe| probe.is_open).count()
    }

    /// Whether a search without a time limit has had its effort.
    pub(super) fn is_effort_spent(&self) -> bool {
        self.timer.left().is_none() && self.open_solves() >= OPEN_EFFORTS.len()
    }

    /// The probes that the present pass would not repeat.
    pub(super) fn settled(&self) -> impl Iterator<Item = &Probe> {
        self.tried.iter().filter(|probe| probe.is_final || self.pass == Pass::Quick)
    }

    /// Solves for `deadline`, unless that was done before and its schedule is not needed.
    pub(super) fn probe(&mut self, deadline: f64) -> Result<Probe, Stop> {
        let known = self.settled().find(|probe| probe.deadline == deadline).copied();
        match known.filter(|probe| !self.improves(probe)) {
            Some(probe) => Ok(probe),
            None if self.timer.is_up() => Err(Stop::Spent),
            None => Ok(self.solve(deadline)?),
        }
    }

    /// Solves for `deadline`, even where the time is up.
    pub(super) fn solve(&mut self, deadline: f64) -> Result<Probe, Error> {
        let options = self.options();
        let effort = OPEN_EFFORTS.get(self.open_solves()).copied().unwrap_or(LAST_RESORT_EFFORT);
        let mut schedule = match solve_with_effort(&at(self.instance, deadline)?, self.method, effort, &options) {
            Err(Error::NoSchedule { proven }) => {
                let probe = Probe::without_schedule(deadline, proven);
                self.tried.push(probe);
                return Ok(probe);
            }
            outcome => outcome?,
        };
        let is_open = !is_convex(self.instance) && schedule.gap() > options.gap.max(CLOSED_GAP);
        let probe = Probe {
            deadline,
            energy: schedule.energy,
            lower_bound: schedule.lower_bound,
            makespan: schedule.makespan.min(deadline),
            is_open,
            is_final: is_open || options.gap == 0.0 || schedule.gap() <= ROUNDING,
        };
        self.tried.push(probe);
        if self.improves(&probe) {
            restate(&mut schedule, self.instance, probe.makespan, self.timer.options.gap);
            self.best = Some(schedule);
        }
        Ok(probe)
    }

    fn options(&self) -> Options {
        let gap = if self.pass == Pass::Quick { self.timer.options.gap } else { 0.0 };
        if is_convex(self.instance) {
            return self.timer.share(1.0).with_gap(CONVEX_GAP * gap.min(Options::default().gap));
        }
        let open_solves_left = PLANNED_OPEN_SOLVES.saturating_sub(self.open_solves());
        self.timer.share(1.0 / open_solves_left.max(2) as f64).with_gap(DISCRETE_GAP * gap)
    }

    /// The idle energy between the end of a probe's schedule and its deadline.
    fn final_wait(&self, probe: &Probe) -> f64 {
        waiting_power(self.instance) * (probe.deadline - probe.makespan)
    }

    /// Whether the probe's schedule, without its final wait, beats the best one.
    fn improves(&self, probe: &Probe) -> bool {
        let wait = self.final_wait(probe);
        let energy = probe.energy - wait;
        let fits = self.counted(energy, probe.lower_bound - wait) <= self.allowance();
        match (self.within(), &self.best) {
            (Some(best), _) => fits && (probe.makespan, energy) < (best.deadline, best.energy),
            (None, Some(best)) => fits || energy < best.energy,
            (None, None) => energy.is_finite(),
        }
    }
}
