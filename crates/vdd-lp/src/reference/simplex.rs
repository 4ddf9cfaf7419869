//! Running minilp, which cannot be interrupted, so that its caller can be.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use minilp::Problem;
use slackwatt_model::Error;

/// The time between two calls of `should_stop`.
const POLL: Duration = Duration::from_millis(10);

/// The optimal value of each variable, or `None` once `should_stop`.
///
/// minilp runs on a thread of its own, which is then left to finish this one program.
pub(super) fn solve(program: Problem, should_stop: &dyn Fn() -> bool) -> Result<Option<Vec<f64>>, Error> {
    if should_stop() {
        return Ok(None);
    }
    let (sender, receiver) = mpsc::channel();
    let worker = thread::Builder::new().spawn(move || sender.send(optimum(&program)).is_ok());
    worker.map_err(|cause| Error::Numerical(format!("the simplex method got no thread: {cause}")))?;
    loop {
        match receiver.recv_timeout(POLL) {
            Ok(outcome) => return outcome.map(Some),
            Err(RecvTimeoutError::Timeout) if should_stop() => return Ok(None),
            Err(RecvTimeoutError::Timeout) => {}
            // minilp panics on a basis that it finds singular.
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Error::Numerical("the simplex method met a singular basis".into()));
            }
        }
    }
}

/// Both programs have an optimum, so any other outcome is rounding.
fn optimum(program: &Problem) -> Result<Vec<f64>, Error> {
    let failure = |outcome| Error::Numerical(format!("the simplex method wrongly concluded: {outcome}"));
    let values: Vec<f64> = program.solve().map_err(failure)?.iter().map(|(_, &value)| value).collect();
    if values.iter().all(|value| value.is_finite()) {
        Ok(values)
    } else {
        Err(Error::Numerical("the simplex method ended at an infinite value".into()))
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use minilp::{ComparisonOp, OptimizationDirection};

    use super::*;

    #[test]
    fn a_stop_does_not_wait_for_the_optimum() {
        // A chain of constraints that takes a pivot for each of its links.
        let mut program = Problem::new(OptimizationDirection::Minimize);
        let times = Vec::from_iter((0..20_000).map(|_| program.add_var(1.0, (0.0, f64::INFINITY))));
        for pair in times.windows(2) {
            program.add_constraint([(pair[1], 1.0), (pair[0], -1.0)], ComparisonOp::Ge, 1.0);
        }
        let has_begun = Cell::new(false);
        assert_eq!(solve(program, &|| has_begun.replace(true)), Ok(None));
    }
}
