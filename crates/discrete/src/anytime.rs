//! What the searches with and without switches have in common, so that the front doors are written once.

use slackwatt_model::shared::Timer;
use slackwatt_model::{Error, Instance, Options, Schedule};

use crate::quota::Quota;
use crate::tuning::quota::GAP_MARGIN;

/// An anytime search for one instance: it holds its best plan and a proven bound, and can always go on.
pub(crate) trait Anytime: Sized + Send + Sync {
    /// The factor on the effort that each deadline of a sweep gets.
    const SWEEP_FACTOR: f64;

    /// A search that has not begun. It fails where no speeds meet the deadlines.
    fn new(instance: Instance) -> Result<Self, Error>;

    /// The same for this search's instance under another deadline.
    fn for_other_deadline(&self, instance: Instance) -> Result<Self, Error>;

    fn improve(&mut self, quota: Quota, timer: &Timer) -> Result<(), Error>;

    /// Takes the plan of the search for an `earlier` deadline, if that is no dearer.
    fn adopt(&mut self, earlier: &Self);

    /// The energy of the best plan, and the bound on it.
    fn energy_and_bound(&self) -> (f64, f64);

    fn schedule(&self, options: &Options) -> Result<Schedule, Error>;
}

/// How far below an `energy` the bound may be for a search to end, if its sums are exact to `rounding`.
pub(crate) fn tolerance(energy: f64, rounding: f64, options: &Options) -> f64 {
    (GAP_MARGIN * options.gap * energy).max(rounding)
}
