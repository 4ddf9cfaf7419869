//! The cost-to-go by fitted value iteration: one backward pass over samples, with linear interpolation between them.

use slackwatt_model::shared::Timer;

use super::cost_to_go::{CostToGo, PricedNetwork};

/// The tasks between two looks at the timer.
const TIMER_INTERVAL: usize = 256;

/// Sample times that are densest at a centre: sample `side ± k` lies `k²` units from it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Axis {
    centre: f64,
    /// Units per time, before and after the centre.
    density: [f64; 2],
}

impl Axis {
    /// The axis from `low` to `high`, and its `2 × side + 1` sample times.
    pub(crate) fn new(low: f64, centre: f64, high: f64, side: usize) -> (Self, impl Iterator<Item = f64>) {
        let centre = centre.clamp(low, high);
        let unit = [centre - low, high - centre].map(|reach| reach.max(f64::EPSILON) / (side * side) as f64);
        let time = move |sample: usize| {
            let k = sample as f64 - side as f64;
            (centre + k * k.abs() * unit[usize::from(k > 0.0)]).clamp(low, high)
        };
        (Axis { centre, density: unit.map(f64::recip) }, (0..2 * side + 1).map(time))
    }

    /// Where `time` lies among the `2 × side + 1` samples.
    #[inline]
    pub(crate) fn locate(&self, side: usize, time: f64) -> Position {
        let is_after = time > self.centre;
        let units = (time - self.centre).abs() * self.density[usize::from(is_after)];
        let k = (units.sqrt() as u32).min(side as u32 - 1);
        let (near, far) = match is_after {
            true => (side + k as usize, side + k as usize + 1),
            false => (side - k as usize, side - k as usize - 1),
        };
        Position { near, far, along: (units - f64::from(k * k)) / f64::from(2 * k + 1) }
    }
}

/// A place between two samples.
#[derive(Clone, Copy)]
pub(crate) struct Position {
    near: usize,
    far: usize,
    along: f64,
}

impl Position {
    /// The value here, given the samples with which `table` begins.
    #[inline]
    pub(crate) fn read(self, table: &[f64]) -> f64 {
        table[self.near] + self.along * (table[self.far] - table[self.near])
    }
}

/// The cost-to-go at samples around each task's start in the relaxation.
pub(crate) struct Estimate {
    axes: Vec<Axis>,
    /// `2 × side + 1` samples for each task.
    samples: Vec<f64>,
    side: usize,
}

impl Estimate {
    /// Takes `side` samples on either side of each start. `None` where time runs out first.
    pub(crate) fn new(priced: &PricedNetwork, side: usize, timer: &Timer) -> Option<Self> {
        let network = priced.network;
        let (tasks, count) = (network.len(), 2 * side + 1);
        let mut estimate = Estimate { axes: vec![Axis::default(); tasks], samples: vec![0.0; tasks * count], side };
        for task in (0..tasks).rev() {
            if task % TIMER_INTERVAL == 0 && timer.is_up() {
                return None;
            }
            let latest_start = network.latest[task] - network.options[task][0].time;
            let (axis, starts) = Axis::new(network.earliest[task], priced.relaxation.start[task], latest_start, side);
            estimate.axes[task] = axis;
            for (sample, start) in starts.enumerate() {
                estimate.samples[task * count + sample] = estimate.least_over_options(priced, task, start);
            }
        }
        Some(estimate)
    }

    /// Bellman's equation for `task`, whose successors have their samples.
    #[inline]
    fn least_over_options(&self, priced: &PricedNetwork, task: usize, start: f64) -> f64 {
        let (network, mut least) = (priced.network, f64::INFINITY);
        let (successors, latest) = (&network.successors[task], network.latest[task]);
        for option in network.options[task].iter().take_while(|option| start + option.time <= latest) {
            let mut cost = option.cost;
            for arc in successors {
                let arrival = network.earliest[arc.task()].max(start + option.time + arc.delay);
                cost += priced.share[arc.index()] * self.value(arc.task(), arrival);
            }
            least = least.min(cost);
        }
        least
    }
}

impl CostToGo for Estimate {
    #[inline]
    fn value(&self, task: usize, start: f64) -> f64 {
        self.axes[task].locate(self.side, start).read(&self.samples[task * (2 * self.side + 1)..])
    }
}
