//! The search for a mapping, with this crate's solvers.

use slackwatt_mapping::{Communication, Found, Solver};

use crate::method::is_convex;
use crate::model::Feature;
use crate::{Error, Instance, Method, Options, Schedule, solve, solve_with};

/// The share of a search's fixed effort by which mappings are compared.
const QUICK_EFFORT: f64 = 0.02;

/// The mapping and the orders of least energy that a [search](slackwatt_mapping::search) finds on the instance's
/// processors. It is never worse than the instance's own, and comes with a bound over all mappings.
///
/// ```
/// use slackwatt::{Draft, Model, Options, Speeds};
///
/// let mut draft = Draft::new(Model::Continuous, Speeds::up_to(1.0));
/// let tasks = ["a", "b"].map(|id| draft.add_task(id, 1.0));
/// draft.add_processor("busy", tasks);
/// draft.add_processor("spare", []);
/// draft.deadline = Some(2.0);
///
/// let found = slackwatt::map(&draft.build()?, &Options::default())?;
/// assert_eq!((found.start_energy, found.schedule.energy), (Some(2.0), 0.5));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn map(instance: &Instance, options: &Options) -> Result<Found, Error> {
    map_with(instance, &Communication::default(), Method::Auto, options)
}

/// Like [`map`], with delays that are paid only between processors, and with `method` to pick the speeds.
pub fn map_with(
    instance: &Instance,
    communication: &Communication,
    method: Method,
    options: &Options,
) -> Result<Found, Error> {
    method.check(instance)?;
    slackwatt_mapping::search(instance, communication, &ByMethod(method), options)
}

struct ByMethod(Method);

impl Solver for ByMethod {
    /// The method need not fit a relaxation, or the shape of every mapping.
    fn solve(&self, instance: &Instance, options: &Options) -> Result<Schedule, Error> {
        match solve_with(instance, self.0, options) {
            Err(Error::Unsupported { .. }) if self.0 != Method::Auto => solve(instance, options),
            outcome => outcome,
        }
    }

    fn solve_quickly(&self, instance: &Instance, options: &Options) -> Result<Schedule, Error> {
        if is_convex(instance) || !matches!(self.0, Method::Auto | Method::Search) {
            return self.solve(instance, options);
        }
        match instance.uses(Feature::SharedClocks) {
            true => slackwatt_clocks::solve_with_effort(instance, QUICK_EFFORT, options),
            false => slackwatt_discrete::solve_with_effort(instance, QUICK_EFFORT, options),
        }
    }
}

#[cfg(test)]
mod tests;
