//! What a budget search returns.

use crate::{Error, Schedule};

/// What [`within_budget`](crate::within_budget) found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Budgeted {
    /// Whether lower bounds prove that no shorter deadline fits the budget.
    ///
    /// Under the convex models, that is none shorter by more than a millionth.
    pub proven: bool,
    /// A schedule within the budget. Its deadline is its makespan.
    pub schedule: Schedule,
}

/// Why [`within_budget`](crate::within_budget) returned no schedule.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum BudgetError {
    /// No deadline brings the energy down to the budget.
    #[error("{}", too_small(*.budget, *.least, *.lower_bound, *.deadline, *.proven))]
    #[non_exhaustive]
    TooSmall {
        /// The budget.
        budget: f64,
        /// The least energy over all deadlines.
        least: f64,
        /// No schedule uses less than this, whatever its deadline.
        lower_bound: f64,
        /// The deadline that gives the least energy, or `None` where ever later deadlines only approach it.
        deadline: Option<f64>,
        /// Whether the bound proves that energy to be the least. If not, it is the least that was found.
        proven: bool,
    },
    /// A solve failed, as where a task's own deadline cannot be met.
    #[error(transparent)]
    Solve(#[from] Error),
}

fn too_small(budget: f64, least: f64, lower_bound: f64, deadline: Option<f64>, proven: bool) -> String {
    // In full, so that the least energy can be given back as a budget, but with an exponent where that is shorter.
    let exact = |value: f64| format!("{value:?}").trim_end_matches(".0").to_owned();
    let is_ruled_out = lower_bound > budget;
    let [budget, least, lower_bound] = [budget, least, lower_bound].map(exact);
    let place = match deadline {
        Some(deadline) => format!("at the deadline {}", exact(deadline)),
        None => "approached as the deadline grows".into(),
    };
    if proven {
        return format!("the budget {budget} is too small: the least energy possible is {least}, {place}");
    }
    let verdict = match is_ruled_out {
        true => format!("the budget {budget} is too small"),
        false => format!("no schedule within the budget {budget} was found"),
    };
    format!("{verdict}: the least energy found is {least}, {place}, and none is below {lower_bound}")
}
