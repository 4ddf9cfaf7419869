//! Newton's method on `energy / weight − Σ ln slack`, with nalgebra's dense Cholesky factors and argmin's Brent method.

use argmin::core::{CostFunction, Executor, State};
use argmin::solver::brent::BrentRoot;
use nalgebra::{DMatrix, DVector};

use super::program::Program;

const MAX_STEPS: usize = 50;
/// The squared Newton decrement at which a point counts as centred.
const CENTRED: f64 = 1e-3;
/// The share by which the Hessian's diagonal grows, so that rounding leaves it positive definite.
const DAMPING: f64 = 1e-15;

/// Moves `point` to the barrier's minimum, and returns a multiplier for each row, or `None` where rounding prevails.
///
/// The point keeps every row either way, and so does one that is left off centre once `should_stop`.
pub(super) fn centre(
    program: &Program,
    point: &mut DVector<f64>,
    weight: f64,
    should_stop: &dyn Fn() -> bool,
) -> Option<Vec<f64>> {
    let barrier = Barrier { program, weight };
    let mut multipliers = Vec::new();
    for _ in 0..MAX_STEPS {
        let gradient = barrier.gradient(point);
        let step = -barrier.hessian(point).cholesky()?.solve(&gradient);
        // Taken to first order at the end of the step, the multipliers balance even where the point is off centre.
        let multiplier = |slack: f64, change: f64| weight / slack * (1.0 - change / slack);
        multipliers = program.rows().iter().map(|row| multiplier(row.slack(point), row.change(&step))).collect();
        if -gradient.dot(&step) <= CENTRED || should_stop() {
            break;
        }
        let next = &*point + Line { barrier, point, step: &step }.best_length()? * &step;
        if !program.rows().iter().all(|row| row.slack(&next) > 0.0) {
            return None;
        }
        *point = next;
    }
    Some(multipliers)
}

#[derive(Clone, Copy)]
struct Barrier<'a> {
    program: &'a Program<'a>,
    weight: f64,
}

impl Barrier<'_> {
    /// The first or second derivative of `energy / weight` by each variable. Lags cost nothing.
    fn derivative(&self, point: &DVector<f64>, order: usize) -> DVector<f64> {
        let by = |i: usize, _| if i % 2 == 1 { self.program.cost(i / 2, point[i])[order] / self.weight } else { 0.0 };
        DVector::from_fn(point.len(), by)
    }

    fn gradient(&self, point: &DVector<f64>) -> DVector<f64> {
        let mut gradient = self.derivative(point, 1);
        for row in self.program.rows() {
            let slack = row.slack(point);
            row.terms.iter().for_each(|&(variable, sign)| gradient[variable] -= sign / slack);
        }
        gradient
    }

    fn hessian(&self, point: &DVector<f64>) -> DMatrix<f64> {
        let mut hessian = DMatrix::from_diagonal(&self.derivative(point, 2));
        for row in self.program.rows() {
            let curvature = row.slack(point).powi(-2);
            for &(i, sign) in &row.terms {
                row.terms.iter().for_each(|&(j, other)| hessian[(i, j)] += sign * other * curvature);
            }
        }
        hessian.set_diagonal(&(hessian.diagonal() * (1.0 + DAMPING)));
        hessian
    }
}

/// The barrier along a step. Its slope stays accurate long after differences of its values are lost to rounding.
struct Line<'a> {
    barrier: Barrier<'a>,
    point: &'a DVector<f64>,
    step: &'a DVector<f64>,
}

impl Line<'_> {
    fn slope(&self, length: f64) -> f64 {
        self.barrier.gradient(&(self.point + length * self.step)).dot(self.step)
    }

    /// Where the slope is 0, but no more than twice the step, nor most of the way to the boundary.
    fn best_length(self) -> Option<f64> {
        let reach = self.barrier.program.rows().iter().map(|row| -row.slack(self.point) / row.change(self.step));
        let longest = reach.filter(|&length| length > 0.0).map(|length| 0.95 * length).fold(2.0, f64::min);
        if self.slope(longest) <= 0.0 {
            return Some(longest);
        }
        let search = Executor::new(self, BrentRoot::new(0.0, longest, 1e-3 * longest));
        search.configure(|state| state.max_iters(50)).run().ok()?.state().get_best_param().copied()
    }
}

impl CostFunction for Line<'_> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, length: &f64) -> Result<f64, argmin::core::Error> {
        Ok(self.slope(*length))
    }
}
