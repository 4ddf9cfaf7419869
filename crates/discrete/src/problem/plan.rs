//! Solutions of a network.

use super::front::Point;

/// The share by which two sums of the same costs may differ through rounding.
pub(crate) const COST_ROUNDING: f64 = 1e-12;

/// The option that each task takes.
pub(crate) type Plan = Vec<Point>;

/// What a plan costs.
pub(crate) fn cost(plan: &[Point]) -> f64 {
    plan.iter().map(|option| option.cost).sum()
}

pub(crate) fn mean_duration(plan: &[Point]) -> f64 {
    plan.iter().map(|option| option.time).sum::<f64>() / plan.len() as f64
}

/// The best plan so far, and the best lower bound on the cost of any.
#[derive(Clone, Debug)]
pub(crate) struct Incumbent {
    pub plan: Plan,
    pub bound: f64,
}

impl Incumbent {
    pub(crate) fn cost(&self) -> f64 {
        cost(&self.plan)
    }

    /// Takes `plan` if it is no dearer.
    pub(crate) fn offer(&mut self, plan: &Plan) {
        if cost(plan) <= self.cost() {
            self.plan.clone_from(plan);
        }
    }

    /// Takes `bound` if it is higher.
    pub(crate) fn raise_bound(&mut self, bound: f64) {
        self.bound = self.bound.max(bound);
    }
}

/// The bound to hand on with a plan of this `cost`. One that is within `rounding` of it is a proof, and has to survive
/// the energy being summed anew, even where no gap is allowed.
pub(crate) fn stated_bound(cost: f64, bound: f64, rounding: f64) -> f64 {
    if bound >= cost - rounding { cost + rounding.max(COST_ROUNDING * cost.abs()) } else { bound }
}
