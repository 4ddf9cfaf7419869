//! Times and flows for the whole graph, and the first guess at them.

use super::dag::{Dag, Job};
use crate::problem::Curve;

/// An iterate of the interior point method. Neither its times nor its flows need be feasible.
pub(crate) struct Iterate {
    /// By task, and 0 for the origin.
    pub(crate) start: Vec<f64>,
    /// By task, and 0 for the origin.
    pub(crate) finish: Vec<f64>,
    pub(crate) task_flow: Vec<f64>,
    pub(crate) link_flow: Vec<f64>,
}

/// The magnitudes of a typical task whose duration is still open.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Typical {
    pub(crate) duration: f64,
    pub(crate) flow: f64,
}

impl Iterate {
    /// Feasible times that spread the room evenly along every path, with each task's own saving as its flow.
    ///
    /// An event lies at the share `a / (a + b)` of its window, `a` and `b` being the longest paths before and after
    /// it. That share never falls along a path, so the blend of the earliest and the latest schedule is feasible.
    pub(crate) fn spread(dag: &Dag) -> (Iterate, Typical) {
        let n = dag.origin();
        let (mut start, mut finish) = (vec![0.0f64; n + 1], vec![0.0f64; n + 1]);
        // Until a task is placed, `start` holds the path before it and `finish` the path after it.
        for task in 0..n {
            let before = dag.links_into(task).iter().map(|link| finish[link.from as usize]);
            start[task] = before.fold(0.0, f64::max);
            finish[task] = start[task] + weight(dag, task);
        }
        finish.fill(0.0);
        let mut task_flow = vec![0.0; n];
        let (mut open, mut time, mut saved) = (0.0, 0.0, 0.0);
        for (task, job) in dag.jobs.iter().enumerate().rev() {
            let (before, own, after) = (start[task], weight(dag, task), finish[task]);
            for link in dag.links_into(task) {
                finish[link.from as usize] = finish[link.from as usize].max(own + after);
            }
            let path = before + own + after;
            let rate = if dag.is_pinned(task) || path == 0.0 { 0.0 } else { job.room / path };
            let duration = job.shortest + rate * own;
            start[task] = job.earliest + rate * before;
            finish[task] = start[task] + duration;
            if own > 0.0 {
                let useful = duration.min(job.shortest + 0.9 * (job.longest() - job.shortest));
                task_flow[task] = job.saving(useful).max(0.0);
                (open, time, saved) = (open + 1.0, time + useful, saved + useful * task_flow[task]);
            }
        }
        finish[n] = 0.0;
        let iterate = Iterate { start, finish, task_flow, link_flow: vec![0.0; dag.links().len()] };
        (iterate, Typical { duration: time / open, flow: saved / time })
    }
}

/// The claim of a task on the room of its paths; 0 where its duration is settled.
#[inline]
fn weight(dag: &Dag, task: usize) -> f64 {
    let job @ Job { curve, scale, .. } = &dag.jobs[task];
    match curve {
        _ if dag.is_pinned(task) || job.longest() <= job.shortest => 0.0,
        Curve::Hull(corners) => scale * corners[1].time,
        Curve::Power(_) => *scale,
    }
}
