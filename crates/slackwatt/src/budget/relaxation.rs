//! Separate clocks that mix their modes and switch for free, which never need more energy and are quick to solve.

use super::convex;
use super::probe::{Probe, Prober, Stop};
use crate::method::is_convex;
use crate::model::shared::Timer;
use crate::{Error, Instance, Method, Model, SpeedChange};

/// The share by which the relaxation's energy may be above its least, and a deadline found by it may be off.
pub(super) const ERROR: f64 = 1e-6;

pub(super) fn relax(instance: &Instance) -> Result<Instance, Error> {
    let free = instance.without(instance.features());
    if is_convex(&free) {
        return Ok(free);
    }
    SpeedChange::to(Model::Vdd).applied_to(&free).map_err(|undefined| Error::Numerical(undefined.to_string()))
}

/// The least energy of an instance from [`relax`], against the deadline.
pub(super) struct Relaxation<'a> {
    prober: Prober<'a>,
    cheapest_deadline: Option<f64>,
}

impl<'a> Relaxation<'a> {
    pub(super) fn new(relaxed: &'a Instance, timer: &'a Timer) -> Self {
        Relaxation { prober: Prober::new(relaxed, f64::NEG_INFINITY, Method::Auto, timer), cheapest_deadline: None }
    }

    pub(super) fn tried(&self) -> &[Probe] {
        &self.prober.tried
    }

    pub(super) fn energy(&mut self, deadline: f64) -> Result<f64, Stop> {
        Ok(self.prober.probe(deadline)?.energy)
    }

    /// Roughly the deadline of least energy.
    pub(super) fn cheapest_deadline(&mut self) -> Result<f64, Stop> {
        let deadline = match self.cheapest_deadline {
            Some(known) => known,
            None => convex::cheapest_deadline(&mut self.prober)?,
        };
        Ok(*self.cheapest_deadline.insert(deadline))
    }

    /// The latest deadline before the energy comes down to `energy`. It is the floor where that is low enough, and
    /// where no deadline is.
    pub(super) fn last_over(&mut self, energy: f64) -> Result<f64, Stop> {
        self.prober.restart(energy);
        convex::descend(&mut self.prober, ERROR)?;
        convex::shorten(&mut self.prober, ERROR)
    }
}
