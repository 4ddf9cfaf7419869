//! Which corners of a hull the Newton equations see: an inner approximation that is refined, as in separable
//! programming.
//!
//! Time and memory grow with the number of pieces, yet only those near a task's duration matter. So a long hull is
//! replaced by chords: single pieces around a centre, and ever longer ones further out. The solve is repeated around
//! the durations found until the gap, which is always measured on the whole hulls, is closed.

use std::borrow::Cow;

use super::dag::{Dag, Job};
use super::iterate::Iterate;
use crate::problem::{Corner, Curve, piece_at, set_savings};

/// A hull with no more corners is used whole, as one solve with all of them is faster than several with few.
const FEW_CORNERS: usize = 64;

/// The piece around which each task's hull is exact.
pub(crate) struct Chords {
    /// By task; empty where all hulls are used whole.
    centres: Vec<u32>,
}

impl Chords {
    /// The chords around the durations of `iterate`.
    pub(crate) fn around(dag: &Dag, iterate: &Iterate) -> Self {
        let centre = |(task, job): (usize, &Job)| match job.curve {
            Curve::Hull(corners) => piece_at(corners, (iterate.finish[task] - iterate.start[task]) / job.scale) as u32,
            Curve::Power(_) => 0,
        };
        let is_long = |job: &Job| matches!(job.curve, Curve::Hull(corners) if corners.len() > FEW_CORNERS);
        let any_long = dag.jobs.iter().any(is_long);
        Chords { centres: if any_long { dag.jobs.iter().enumerate().map(centre).collect() } else { Vec::new() } }
    }

    pub(crate) fn is_exact(&self) -> bool {
        self.centres.is_empty()
    }

    /// The corners of `hull` to use for `task`, up to the first that fills its window.
    #[inline]
    pub(crate) fn corners<'a>(&self, dag: &Dag, task: usize, hull: &'a [Corner]) -> Cow<'a, [Corner]> {
        let job = &dag.jobs[task];
        let last = hull[..hull.len() - 1].partition_point(|corner| job.scale * corner.time < job.shortest + job.room);
        if last < FEW_CORNERS {
            return Cow::Borrowed(&hull[..=last]);
        }
        let centre = self.centres[task] as usize;
        let offsets = || [0, 1, 2, 3].into_iter().chain((2..=last.ilog2() + 1).map(|power| 1 << power));
        let mut chosen: Vec<usize> = offsets().map(|offset| centre.saturating_sub(offset).min(last)).collect();
        chosen.extend(offsets().map(|offset| (centre + 1 + offset).min(last)).chain([0]));
        chosen.sort_unstable();
        chosen.dedup();
        let mut corners: Vec<Corner> = chosen.into_iter().map(|index| hull[index]).collect();
        set_savings(&mut corners);
        Cow::Owned(corners)
    }
}
