//! Fixed-point time.
//!
//! The time within which all tasks end is the unit, and every time is a multiple of 2⁻⁵². Sums and differences of
//! times are therefore exact, so a forward and a backward pass never disagree on whether something fits.

use slackwatt_model::Instance;

/// Times this close count as equal. Sums that tie on paper differ by less, as each term was rounded.
pub(crate) const TIE: f64 = 64.0 * f64::EPSILON;

/// Rounds a share of the unit to the grid on which sums are exact.
#[inline]
pub(crate) fn on_grid(time: f64) -> f64 {
    (time + 1.0) - 1.0
}

/// Puts the times of an instance on the grid.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    /// The time from the origin by which every task has ended: by the deadline, or sooner even at its slowest.
    unit: f64,
    /// What is added to each due date, so that an exact tie fits however it is rounded.
    allowance: f64,
}

impl Grid {
    /// The grid for an instance in which no task holds up its successors for more than `longest(task)`.
    pub(crate) fn new(instance: &Instance, longest: impl Fn(usize) -> f64) -> Self {
        let starts = instance.earliest_offsets(&longest);
        let end = |task: usize| (starts[task] + longest(task)).min(instance.window(task).due);
        let unit = (0..starts.len()).map(end).fold(f64::MIN_POSITIVE, f64::max);
        Grid { unit, allowance: instance.rounding(unit) }
    }

    /// A duration of the instance, on the grid.
    #[inline]
    pub(crate) fn time(&self, time: f64) -> f64 {
        on_grid(time / self.unit)
    }

    /// How far a due date may lie after a release that it ties with on paper.
    pub(crate) fn forgiven(&self) -> f64 {
        self.time(self.allowance) + TIE
    }

    /// The release and the due date of `task`, on the grid.
    pub(crate) fn window(&self, instance: &Instance, task: usize) -> (f64, f64) {
        let window = instance.window(task);
        (self.time(window.release), self.time(window.due.min(self.unit) + self.allowance))
    }
}
