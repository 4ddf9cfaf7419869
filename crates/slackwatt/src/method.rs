//! Picking the solver.

use std::fmt;

use crate::model::Feature;
use crate::{Error, Instance, Model, Options, Schedule};

/// A way to solve an instance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The best method for the instance's model and shape.
    #[default]
    Auto,
    /// The paper's formulas, for continuous speeds on trees and series-parallel graphs.
    ClosedForm,
    /// The sparse interior point engine, for continuous speeds and Vdd-hopping on any graph.
    InteriorPoint,
    /// The anytime search, for discrete and incremental speeds, and for shared clocks under any model.
    Search,
    /// The paper's approximation scheme, for discrete and incremental speeds.
    Approx {
        /// The scheme's parameter K, or `None` for its default. A larger one tightens the guarantee.
        k: Option<u32>,
    },
    /// The slow, literal twin of the model's solver, for small instances. It needs the feature `reference`.
    Reference,
}

impl Method {
    /// The name that flags and [`Schedule::method`] use.
    pub fn name(self) -> &'static str {
        match self {
            Method::Auto => "auto",
            Method::ClosedForm => "closed-form",
            Method::InteriorPoint => "interior-point",
            Method::Search => "search",
            Method::Approx { .. } => "approx",
            Method::Reference => "reference",
        }
    }

    /// Refuses a model that the method is not for.
    pub(crate) fn check(self, instance: &Instance) -> Result<(), Error> {
        let model = instance.model();
        let mixes = matches!(model, Model::Continuous | Model::Vdd);
        let (fits, purpose) = match self {
            Method::Auto | Method::Reference => return Ok(()),
            Method::Search if instance.uses(Feature::SharedClocks) => return Ok(()),
            Method::ClosedForm => (model == Model::Continuous, "the continuous model"),
            Method::InteriorPoint => (mixes, "the continuous and vdd models"),
            Method::Search | Method::Approx { .. } => (!mixes, "the discrete and incremental models"),
        };
        if fits { Ok(()) } else { Err(self.unsupported(format!("it is for {purpose}, not {model}"))) }
    }

    fn unsupported(self, reason: String) -> Error {
        Error::Unsupported { method: self.name(), reason }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Whether the least energy is a convex function of the deadline, and is found without a search.
pub(crate) fn is_convex(instance: &Instance) -> bool {
    matches!(instance.model(), Model::Continuous | Model::Vdd) && instance.features().is_empty()
}

/// The schedule of least energy, by the best method for the instance.
pub fn solve(instance: &Instance, options: &Options) -> Result<Schedule, Error> {
    solve_with(instance, Method::Auto, options)
}

/// The schedule of least energy by `method`, or [`Error::Unsupported`] with the reason why that does not fit.
pub fn solve_with(instance: &Instance, method: Method, options: &Options) -> Result<Schedule, Error> {
    solve_with_effort(instance, method, 1.0, options)
}

/// The same, where a search without a time limit gets only a `share` of its fixed effort.
pub(crate) fn solve_with_effort(
    instance: &Instance,
    method: Method,
    share: f64,
    options: &Options,
) -> Result<Schedule, Error> {
    method.check(instance)?;
    match (method, instance.model()) {
        (Method::Auto | Method::Search, _) if instance.uses(Feature::SharedClocks) => {
            slackwatt_clocks::solve_with_effort(instance, share, options)
        }
        (Method::Reference, _) => reference(instance, options),
        (Method::Approx { k: Some(k) }, _) => slackwatt_approx::solve_with(instance, k, options),
        (Method::Approx { k: None }, _) => slackwatt_approx::solve(instance, options),
        (Method::ClosedForm, _) => slackwatt_continuous::closed_form(instance, options),
        (Method::InteriorPoint, Model::Continuous) => slackwatt_continuous::interior_point(instance, options),
        (_, Model::Continuous) => slackwatt_continuous::solve(instance, options),
        (_, Model::Vdd) => slackwatt_vdd_lp::solve(instance, options),
        _ => slackwatt_discrete::solve_with_effort(instance, share, options),
    }
}

#[cfg(feature = "reference")]
fn reference(instance: &Instance, options: &Options) -> Result<Schedule, Error> {
    match instance.model() {
        Model::Continuous => slackwatt_continuous::reference(instance, options),
        Model::Vdd => slackwatt_vdd_lp::reference(instance, options),
        _ => slackwatt_discrete::reference(instance, options),
    }
}

#[cfg(not(feature = "reference"))]
fn reference(_: &Instance, _: &Options) -> Result<Schedule, Error> {
    Err(Method::Reference.unsupported("this build lacks the feature `reference`".into()))
}
