//! The search for one deadline, from an instance without switches to its schedule.

use slackwatt_model::shared::Timer;
use slackwatt_model::{Error, Instance, Options, Schedule};

use super::phases::optimise;
use crate::anytime::Anytime;
use crate::problem::{Incumbent, Translation};
use crate::quota::Quota;

pub(crate) struct FreeSolver {
    translation: Translation,
    best: Incumbent,
}

impl Anytime for FreeSolver {
    const SWEEP_FACTOR: f64 = 1.0;

    fn new(instance: Instance) -> Result<Self, Error> {
        let translation = Translation::new(instance)?;
        Ok(FreeSolver { best: translation.trivial(), translation })
    }

    fn for_other_deadline(&self, instance: Instance) -> Result<Self, Error> {
        Self::new(instance)
    }

    fn improve(&mut self, quota: Quota, timer: &Timer) -> Result<(), Error> {
        self.best = optimise(&self.translation, self.best.clone(), quota, timer)?;
        Ok(())
    }

    fn adopt(&mut self, earlier: &Self) {
        self.best.offer(&self.translation.carry_over(&earlier.translation, &earlier.best.plan));
    }

    fn energy_and_bound(&self) -> (f64, f64) {
        let (cost, idle) = (self.best.cost(), self.translation.instance.idle_energy());
        (cost + idle, self.best.bound.min(cost) + idle)
    }

    fn schedule(&self, options: &Options) -> Result<Schedule, Error> {
        self.translation.schedule(&self.best, options)
    }
}
