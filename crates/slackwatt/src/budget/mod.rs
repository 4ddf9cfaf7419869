//! The shortest deadline within an energy budget.
//!
//! | Module | Job |
//! | --- | --- |
//! | `probe` | Solves one deadline, and keeps the best schedule. |
//! | `convex` | Searches under the convex models, where the least energy is a convex function of the deadline. |
//! | `steps`, `estimate` | Search under the discrete ones, guided by the `relaxation`: exactly, or in a few slow solves. |
//! | `proof` | Bounds the energy between the probes. Whatever is claimed comes from here, and not from a search. |

mod convex;
mod estimate;
mod outcome;
mod probe;
mod proof;
mod relaxation;
mod steps;

pub use outcome::{BudgetError, Budgeted};

use crate::deadlines::{Range, at, endless_tasks, waiting_power};
use crate::method::is_convex;
use crate::model::Load;
use crate::model::shared::Timer;
use crate::{Error, Instance, Method, Options, Schedule, solve_with};
use probe::{Pass, Prober, Stop};
use proof::Envelope;
use relaxation::Relaxation;

/// The schedule with the shortest deadline among those that use at most `budget`. The instance's deadline is ignored.
///
/// Idle and static power are taken into account, under which energy rises again with the deadline. A budget that is
/// below the least energy by no more than `options.gap` is met with that energy. Otherwise a schedule is over the budget
/// only by what the solver cannot tell apart. The time limit holds for the whole search.
///
/// ```
/// use slackwatt::{Draft, Model, Options, Speeds, within_budget};
///
/// let mut draft = Draft::new(Model::Continuous, Speeds::UNBOUNDED);
/// draft.add_task("encode", 4.0);
/// let schedule = within_budget(&draft.build()?, 16.0, &Options::default())?.schedule;
/// assert!(schedule.energy <= 16.0 && (schedule.deadline - 2.0).abs() < 1e-6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn within_budget(instance: &Instance, budget: f64, options: &Options) -> Result<Budgeted, BudgetError> {
    within_budget_with(instance, budget, Method::Auto, options)
}

/// Like [`within_budget`], solving each deadline by `method`.
pub fn within_budget_with(
    instance: &Instance,
    budget: f64,
    method: Method,
    options: &Options,
) -> Result<Budgeted, BudgetError> {
    method.check(instance)?;
    let timer = Timer::start(options);
    let prober = Prober::new(instance, budget, method, &timer);
    if let Some(limit) = limit(&prober, method)?.filter(|limit| budget <= limit.energy * (1.0 - options.gap)) {
        let (least, lower_bound, proven) = (limit.energy, limit.lower_bound, limit.gap() <= convex::PROVEN);
        return Err(BudgetError::TooSmall { budget, least, lower_bound, deadline: None, proven });
    }
    let relaxed = if is_convex(instance) { None } else { Some(relaxation::relax(instance)?) };
    let relaxation = relaxed.as_ref().map(|relaxed| Relaxation::new(relaxed, &timer));
    let mut search = Search { prober, relaxation };
    match search.run() {
        Ok(()) if search.prober.best.is_some() => {}
        Ok(()) | Err(Stop::Spent) => search.make_do()?,
        Err(Stop::Failed(error)) => return Err(error.into()),
    }
    let mut found = search.conclude(budget)?;
    found.schedule.stats.seconds = timer.elapsed().as_secs_f64();
    Ok(found)
}

/// Roughly the deadline of least energy under a convex model, or `None` where the time is up.
pub(crate) fn cheapest_deadline(instance: &Instance, timer: &Timer) -> Result<Option<f64>, Error> {
    match convex::cheapest_deadline(&mut Prober::new(instance, f64::NEG_INFINITY, Method::Auto, timer)) {
        Ok(deadline) => Ok(Some(deadline)),
        Err(Stop::Spent) => Ok(None),
        Err(Stop::Failed(error)) => Err(error),
    }
}

/// Where the energy falls for ever, a schedule with the energy that it approaches: that of all other tasks.
fn limit(prober: &Prober, method: Method) -> Result<Option<Schedule>, Error> {
    if prober.range.horizon.is_finite() || waiting_power(prober.instance) > 0.0 {
        return Ok(None);
    }
    let mut draft = prober.instance.to_draft();
    for task in endless_tasks(prober.instance) {
        draft.tasks[task].load = Load::Work(0.0);
    }
    let rest = draft.build().map_err(|error| Error::Numerical(error.to_string()))?;
    let options = prober.timer.share(1.0).with_gap(0.0).without_progress();
    // A closed form need not fit what is left of the graph.
    let method = if method == Method::ClosedForm { Method::Auto } else { method };
    solve_with(&at(&rest, Range::of(&rest).horizon)?, method, &options).map(Some)
}

struct Search<'a> {
    prober: Prober<'a>,
    /// Under the discrete models, and with shared clocks.
    relaxation: Option<Relaxation<'a>>,
}

impl Search<'_> {
    /// Searches in ever more careful passes, until the answer is proven or no pass could prove it.
    fn run(&mut self) -> Result<(), Stop> {
        for pass in [Pass::Quick, Pass::Exact, Pass::Lenient] {
            if !self.is_worth(pass) {
                continue;
            }
            self.prober.pass = pass;
            if pass == Pass::Lenient {
                self.forgive_gap();
            }
            match &mut self.relaxation {
                None => convex::search(&mut self.prober)?,
                Some(relaxation) => steps::search(&mut self.prober, relaxation)?,
            }
        }
        Ok(())
    }

    fn is_worth(&self, pass: Pass) -> bool {
        let is_discrete = self.relaxation.is_some();
        let is_met = self.prober.within().is_some();
        let is_answered = self.is_proven() && self.forgivable().is_none();
        // A caller who widens the gap wants a discrete answer soon, and not a proof.
        let is_proof_waived = is_met && self.prober.timer.options.gap > Options::default().gap;
        let is_proof_in_reach = !is_discrete || (self.prober.open_solves() == 0 && !is_proof_waived);
        match pass {
            Pass::Quick => true,
            Pass::Exact => !is_answered && is_proof_in_reach,
            Pass::Lenient => self.forgivable().is_some() || (is_met && !is_answered && !is_discrete),
        }
    }

    /// The least energy found, if that is over the budget by no more than the gap asked for.
    fn forgivable(&self) -> Option<f64> {
        let least = self.prober.best.as_ref().filter(|_| self.prober.within().is_none())?.energy;
        let gap = self.prober.timer.options.gap.max(probe::ROUNDING);
        (least * (1.0 - gap) <= self.prober.budget).then_some(least)
    }

    fn forgive_gap(&mut self) {
        self.prober.budget = self.forgivable().map_or(self.prober.budget, |least| least.max(self.prober.budget));
    }

    /// After a search that was cut short or found no schedule: tries the deadline most likely to fit, unless one does.
    fn make_do(&mut self) -> Result<(), Error> {
        let Range { floor, horizon, .. } = self.prober.range;
        if self.prober.within().is_none() {
            let late = if horizon.is_finite() { horizon } else { floor + convex::first_stride(&self.prober) };
            self.prober.solve(late)?;
        }
        self.forgive_gap();
        Ok(())
    }

    fn envelope(&self) -> Envelope<'_> {
        let Prober { instance, tried, range, .. } = &self.prober;
        let convex = self.relaxation.as_ref().map_or(&tried[..], Relaxation::tried);
        Envelope::new(tried, convex, waiting_power(instance), range.horizon)
    }

    /// No deadline gives less energy than this.
    fn lower_bound(&self) -> f64 {
        self.envelope().weakest(self.prober.range.floor, f64::INFINITY).lower_bound
    }

    /// Whether the bounds show that no shorter deadline fits, or where none fits, that no energy is less.
    fn is_proven(&self) -> bool {
        let (prober, floor) = (&self.prober, self.prober.range.floor);
        let is_discrete = self.relaxation.is_some();
        match (prober.within(), &prober.best) {
            (Some(best), _) => {
                let clearly_before = if is_discrete { steps::clearly_before } else { convex::clearly_before };
                let shorter = clearly_before(prober, best.deadline);
                shorter <= floor || self.envelope().weakest(floor, shorter).lower_bound > prober.budget
            }
            (None, Some(least)) => {
                let precision = if is_discrete { steps::PROVEN } else { convex::PROVEN };
                self.lower_bound() >= least.energy * (1.0 - precision)
            }
            (None, None) => false,
        }
    }

    /// The answer for the `budget` that was asked for.
    fn conclude(self, budget: f64) -> Result<Budgeted, BudgetError> {
        let (proven, is_met) = (self.is_proven(), self.prober.within().is_some());
        let lower_bound = self.lower_bound();
        let is_endless = !proven && self.prober.tried.len() > 1 && convex::falls_for_ever(&self.prober);
        let schedule = self.prober.best.ok_or(Error::NoSchedule { proven: lower_bound == f64::INFINITY })?;
        if is_met || schedule.energy <= self.prober.budget * (1.0 + probe::ROUNDING) {
            return Ok(Budgeted { proven: proven && is_met, schedule });
        }
        let (least, deadline) = (schedule.energy, (!is_endless).then_some(schedule.deadline));
        let proven = proven && lower_bound > budget;
        Err(BudgetError::TooSmall { budget, least, lower_bound: lower_bound.min(least), deadline, proven })
    }
}

#[cfg(test)]
mod tests;
