//! Choosing the deadlines of a frontier.

use crate::deadlines::{Range, at, resolution, waiting_power};
use crate::model::shared::Timer;
use crate::{Error, Instance, Method, Options, budget, solve_with};

/// Where more time never stops paying, a frontier ends at this multiple of the time that full speed takes.
const ENDLESS_SLACK: f64 = 3.0;
/// The share of the time limit for the solve that finds where a frontier ends.
const TIME_SHARE: f64 = 0.1;

/// `points` evenly spaced deadlines from the full-speed makespan to `last`, or fewer where those are one and the same.
///
/// By default the last one is where more time stops paying, as every task runs at its cheapest speed. With continuous
/// speeds down to 0 there may be no such time. It then allows 3 times the time that full speed takes from the earliest
/// release, or is the deadline of least energy where idle power gives a later one. That takes some solves, for which
/// `options` hold.
///
/// Without a full-speed makespan, as where speed is unbounded, it is [`Error::Unsupported`].
pub fn frontier_deadlines(
    instance: &Instance,
    points: usize,
    last: Option<f64>,
    options: &Options,
) -> Result<Vec<f64>, Error> {
    let first = instance.full_speed_makespan().ok_or_else(|| {
        let cause = match instance.switch() {
            Some(_) => "no label is common to all tasks of a processor",
            None => "speed is unbounded",
        };
        let reason = format!("{cause}, so there is no full-speed makespan to start from");
        Error::Unsupported { method: "frontier", reason }
    })?;
    at(instance, last.unwrap_or(first))?.feasible_deadline()?;
    let last = match last {
        Some(last) => last,
        None => last_useful(instance, first, options)?,
    };
    let points = if last <= first + resolution(instance, first) { points.min(1) } else { points };
    let deadline = |point: usize| match point {
        0 => first,
        _ if point + 1 == points => last,
        _ => first + (last - first) * point as f64 / (points - 1) as f64,
    };
    Ok((0..points).map(deadline).collect())
}

fn last_useful(instance: &Instance, first: f64, options: &Options) -> Result<f64, Error> {
    let options = options.clone().without_progress();
    let timer = Timer::start(&options);
    let horizon = Range::of(instance).horizon;
    if horizon.is_infinite() {
        let free = instance.without(instance.features());
        let cheapest = if waiting_power(instance) > 0.0 { budget::cheapest_deadline(&free, &timer)? } else { None };
        let origin = instance.origin();
        return Ok((origin + ENDLESS_SLACK * (first - origin)).max(cheapest.unwrap_or(0.0)));
    }
    if instance.switch().is_none() && instance.tasks().iter().all(|task| task.deadline.is_none()) {
        return Ok(horizon);
    }
    Ok(solve_with(&at(instance, horizon)?, Method::Auto, &timer.share(TIME_SHARE))?.makespan)
}
