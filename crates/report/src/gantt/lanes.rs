//! The rows of a Gantt chart.

use std::ops::Range;

/// The most processors that get a lane each, and the most lanes that any more share.
const MOST_LANES: usize = 400;
const SHARED_LANES: usize = 160;

/// The rows of a panel, each for one processor or for several neighbours.
pub(crate) struct Lanes {
    processors: usize,
    /// The processors in each lane but the last.
    pub(crate) sharing: usize,
    pub(super) count: usize,
    pub(crate) top: f64,
    pub(crate) height: f64,
}

impl Lanes {
    pub(super) fn new(processors: usize, top: f64) -> Self {
        let sharing = if processors <= MOST_LANES { 1 } else { processors.div_ceil(SHARED_LANES) };
        let count = processors.div_ceil(sharing);
        Lanes { processors, sharing, count, top, height: (260.0 / count as f64).round().clamp(2.0, 34.0) }
    }

    pub(crate) fn lane_of(&self, processor: usize) -> usize {
        processor / self.sharing
    }

    pub(super) fn y(&self, lane: usize) -> f64 {
        self.top + lane as f64 * self.height
    }

    pub(super) fn bottom(&self) -> f64 {
        self.y(self.count.max(1))
    }

    pub(super) fn processors_in(&self, lanes: Range<usize>) -> Range<usize> {
        lanes.start * self.sharing..self.processors.min(lanes.end * self.sharing)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_processor_has_a_lane() {
        for processors in [1, 400, 401, 4999] {
            let lanes = Lanes::new(processors, 0.0);
            assert!(lanes.count <= MOST_LANES && lanes.bottom() <= 800.0);
            assert_eq!(lanes.processors_in(0..lanes.count), 0..processors);
            assert!(!lanes.processors_in(lanes.count - 1..lanes.count).is_empty());
        }
    }
}
