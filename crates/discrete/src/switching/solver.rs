//! The search for one deadline, from an instance with a switch to its schedule.

use std::sync::Arc;

use slackwatt_model::shared::Timer;
use slackwatt_model::{Error, Feature, Instance, Options, Schedule, Switch};

use super::driver::{Incumbent, Search};
use super::menus::{Menus, previous_tasks};
use crate::anytime::{Anytime, tolerance};
use crate::problem::{cost_rounding, least_cost, stated_bound};
use crate::quota::Quota;
use crate::tuning::bound::EXACT_GAP;
use crate::tuning::quota::RELAXATION_TIME;
use crate::tuning::switching::SWEEP_FACTOR;

/// Whether any schedule of `instance` can have a switch that takes something.
pub(crate) fn has_switches(instance: &Instance) -> bool {
    instance.switch().is_some_and(|switch| switch != Switch::default())
        && previous_tasks(instance).iter().any(Option::is_some)
}

pub(crate) struct SwitchingSolver {
    instance: Instance,
    /// The same for all deadlines, and so are the plans.
    menus: Arc<Menus>,
    best: Incumbent,
}

impl SwitchingSolver {
    fn with_menus(instance: Instance, menus: Arc<Menus>) -> Result<Self, Error> {
        instance.feasible_deadline()?;
        let best = Incumbent { plan: None, cost: f64::INFINITY, bound: least_cost(&instance) };
        Ok(SwitchingSolver { instance, menus, best })
    }
}

impl Anytime for SwitchingSolver {
    const SWEEP_FACTOR: f64 = SWEEP_FACTOR;

    fn new(instance: Instance) -> Result<Self, Error> {
        let menus = Arc::new(Menus::new(&instance));
        Self::with_menus(instance, menus)
    }

    fn for_other_deadline(&self, instance: Instance) -> Result<Self, Error> {
        Self::with_menus(instance, Arc::clone(&self.menus))
    }

    fn improve(&mut self, quota: Quota, timer: &Timer) -> Result<(), Error> {
        let SwitchingSolver { instance, menus, best } = self;
        if best.plan.is_some() && timer.is_up() {
            return Ok(());
        }
        let (problem, full_speed) = (&menus.problem(instance), &menus.full_speed);
        if problem.allows(full_speed) {
            best.offer(full_speed, problem.cost(full_speed));
        }
        let (idle, rounding) = (instance.idle_energy(), cost_rounding(instance));
        if !menus.is_complete {
            let options = timer.share(RELAXATION_TIME).without_progress().with_gap(EXACT_GAP);
            let relaxed = slackwatt_vdd_lp::relax(&instance.without(&[Feature::Switching]), &options)?;
            best.bound = best.bound.max(relaxed.lower_bound - idle);
        }
        let tolerance = &|cost: f64| tolerance(cost + idle, rounding, timer.options);
        let report = &|cost: f64, bound: f64| timer.report(cost + idle, (bound + idle).max(0.0));
        Search { problem, full_speed, quota, can_prove: menus.is_complete, tolerance, report, timer }.run(best)
    }

    fn adopt(&mut self, earlier: &Self) {
        if let Some(plan) = &earlier.best.plan {
            self.best.offer(plan, earlier.best.cost);
        }
    }

    fn energy_and_bound(&self) -> (f64, f64) {
        let (Incumbent { cost, bound, .. }, idle) = (&self.best, self.instance.idle_energy());
        (cost + idle, bound.min(*cost) + idle)
    }

    fn schedule(&self, options: &Options) -> Result<Schedule, Error> {
        let SwitchingSolver { instance, menus, best } = self;
        let plan = best.plan.as_ref().ok_or(Error::NoSchedule { proven: best.bound == f64::INFINITY })?;
        let bound = stated_bound(best.cost, best.bound, cost_rounding(instance)) + instance.idle_energy();
        Schedule::assemble(instance, crate::METHOD, |task| menus.segments(instance, task, plan), bound, options)
    }
}
