//! From an iterate's times to feasible durations, without slivers.

use crate::presolve::{Dag, Iterate, Job};
use crate::problem::{Corner, Curve, corner_for, piece_at};

/// A hull's piece is used to at least this share, or not at all, unless the gap asked for is smaller still.
pub(super) const SLIVER: f64 = 1e-4;
/// The share of its horizon by which rounding may take a finish past its limit. Limits are absolute times, so these
/// misses do not add up.
pub(super) const ROUNDING: f64 = 1e-12;

/// Feasible durations close to those of `iterate`, however infeasible that is.
///
/// `gap` is the relative gap that the iterate is thought to have; it bounds what may be spent on avoiding slivers.
pub(super) fn repaired(dag: &Dag, iterate: &Iterate, typical_duration: f64, gap: f64) -> Vec<f64> {
    let n = dag.origin();
    let sliver = SLIVER.min(1e4 * gap);
    let mut duration = vec![0.0; n];
    let mut finish = vec![0.0; n];
    dag.forward(|task, start| {
        let job = &dag.jobs[task];
        let wanted = iterate.finish[task].min(job.latest_finish()) - start;
        // Without a shortest duration, a task that vanishes in the rounding of its times would cost infinitely much.
        let least = if job.shortest > 0.0 { job.shortest } else { f64::EPSILON * job.horizon };
        duration[task] = wanted.max(least).min(job.longest());
        finish[task] = start + duration[task];
        finish[task]
    });

    // Put the tasks that belong at a corner exactly there, and let the others give or take the difference.
    let flow = |task: usize| if dag.is_pinned(task) { f64::MAX } else { iterate.task_flow[task] };
    let corner: Vec<Option<f64>> =
        (0..n).map(|task| corner_near(&dag.jobs[task], duration[task], flow(task), typical_duration)).collect();
    if corner.iter().any(Option::is_some) {
        let mut latest = vec![0.0; n];
        dag.backward(|task, limit| {
            latest[task] = limit;
            limit - corner[task].unwrap_or_else(|| piece_start(&dag.jobs[task], duration[task]))
        });
        dag.forward(|task, start| {
            let job = &dag.jobs[task];
            let wanted = corner[task]
                .unwrap_or_else(|| (finish[task].min(latest[task]) - start).max(piece_start(job, duration[task])));
            // Where the corners do not all fit, the feasible finish from above still does.
            let available = latest[task].max(finish[task]) - start;
            duration[task] = settle(job, wanted.min(available), sliver);
            finish[task] = start + duration[task];
            finish[task]
        });
    }

    // Hand out the slack that the barrier left.
    dag.backward(|task, limit| {
        let (job, start) = (&dag.jobs[task], finish[task] - duration[task]);
        if corner[task] != Some(duration[task]) {
            duration[task] = settle(job, (limit - start).max(duration[task]), sliver);
        }
        (limit - duration[task]).max(start)
    });
    duration
}

/// The corner that is best for `flow`, if `duration` is nearer to it than the flow is to the slope in between.
///
/// At the optimum one of the two distances is 0, and on the way there their product is about the gap.
#[inline]
fn corner_near(job: &Job, duration: f64, flow: f64, typical_duration: f64) -> Option<f64> {
    let Curve::Hull(corners) = job.curve else { return None };
    let best = corner_for(corners, flow);
    let time = job.scale * corners[best].time;
    if duration == time {
        return Some(time);
    }
    let slope = corners[if duration > time { best } else { best.saturating_sub(1) }].saving;
    let distance = (duration - time).abs() / typical_duration.max(duration);
    (distance < ((flow - slope).abs() / slope).min(1e-2)).then_some(time)
}

/// The shortest duration with the same slope as `duration`.
#[inline]
fn piece_start(job: &Job, duration: f64) -> f64 {
    match job.curve {
        Curve::Hull(corners) => job.scale * corners[piece_at(corners, duration / job.scale)].time,
        Curve::Power(_) => duration,
    }
}

/// The longest useful duration that fits in `available`, give or take rounding, and leaves no sliver of a piece.
#[inline]
pub(super) fn settle(job: &Job, available: f64, sliver: f64) -> f64 {
    let Curve::Hull(corners) = job.curve else { return available.min(job.longest()).max(job.shortest) };
    let time = |corner: &Corner| job.scale * corner.time;
    let piece = piece_at(corners, available / job.scale);
    let (low, Some(high)) = (time(&corners[piece]), corners.get(piece + 1).map(time)) else {
        return time(&corners[piece]);
    };
    let (margin, slop) = (sliver * (high - low), ROUNDING * job.horizon);
    match available {
        _ if available + slop >= high && available > low => high,
        _ if available <= low + margin.max(slop) => low,
        _ => available.min(high - margin),
    }
}
