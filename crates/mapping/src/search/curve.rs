//! What a task costs against its time, as a convex broken line.

use slackwatt_model::{Menu, Power};

/// The ratio of two neighbouring speeds at which a power law is sampled, and the most samples.
const SPEED_STEP: f64 = 1.03;
const MOST_SAMPLES: f64 = 256.0;

/// Cost against time for one unit of work, or for a whole task with a profile. A cost is energy less the idle energy
/// that it displaces. Times rise and costs fall.
#[derive(Clone, Debug)]
pub(super) struct Curve {
    corners: Vec<Corner>,
}

#[derive(Clone, Copy, Debug)]
struct Corner {
    time: f64,
    cost: f64,
    /// The cost saved by a unit of time, from here to the next corner; 0 at the last.
    saving: f64,
    log_saving: f64,
}

impl Corner {
    fn point(&self) -> Point {
        Point { time: self.time, cost: self.cost }
    }
}

/// A time and its cost.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Point {
    pub(super) time: f64,
    pub(super) cost: f64,
}

impl Curve {
    pub(super) fn of_menu(menu: &Menu) -> Self {
        Curve::through(menu.hull().iter().map(|choice| Point { time: choice.time, cost: choice.cost }))
    }

    /// A power law between two positive, finite speeds.
    pub(super) fn of_law(power: &Power, slowest: f64, fastest: f64) -> Self {
        let steps = (fastest / slowest).log(SPEED_STEP).ceil().clamp(1.0, MOST_SAMPLES);
        let speeds = (0..=steps as usize).map(|step| fastest * (slowest / fastest).powf(step as f64 / steps));
        Curve::through(speeds.map(|speed| Point { time: 1.0 / speed, cost: (power.at(speed) - power.idle) / speed }))
    }

    /// The line through convex `points`, fastest first, as far as their costs fall.
    fn through(points: impl Iterator<Item = Point>) -> Self {
        let mut corners: Vec<Corner> = Vec::new();
        for Point { time, cost } in points {
            if let Some(last) = corners.last_mut() {
                if cost >= last.cost || time <= last.time {
                    break;
                }
                last.saving = (last.cost - cost) / (time - last.time);
                last.log_saving = last.saving.ln();
            }
            corners.push(Corner { time, cost, saving: 0.0, log_saving: f64::NEG_INFINITY });
        }
        Curve { corners }
    }

    /// The corners, fastest first.
    pub(super) fn points(&self) -> impl Iterator<Item = Point> {
        self.corners.iter().map(Corner::point)
    }

    pub(super) fn fastest(&self) -> Point {
        self.corners[0].point()
    }

    /// The price of time above which the fastest point is the best.
    pub(super) fn steepest_saving(&self) -> f64 {
        self.corners[0].saving
    }

    /// The corner that is best where a unit of time has this `price`.
    pub(super) fn at_price(&self, price: f64) -> Point {
        self.corners[self.corners.partition_point(|corner| corner.saving > price.max(0.0))].point()
    }

    /// The cost at that corner, with the price of its time.
    pub(super) fn least_cost(&self, price: f64) -> f64 {
        let Point { time, cost } = self.at_price(price);
        cost + price * time
    }

    /// The point at `time`, or the end of the curve that is nearest to it.
    pub(super) fn at_time(&self, time: f64) -> Point {
        let time = time.clamp(self.corners[0].time, self.corners[self.corners.len() - 1].time);
        let before = self.corners[self.corners.partition_point(|corner| corner.time <= time).max(1) - 1];
        Point { time, cost: before.cost - before.saving * (time - before.time) }
    }

    /// The corners on either side of a `time` on the curve, the faster first.
    #[inline]
    pub(super) fn corners_around(&self, time: f64) -> [Point; 2] {
        let slower = self.corners.partition_point(|corner| corner.time < time).min(self.corners.len() - 1);
        [slower.saturating_sub(1), slower].map(|index| self.corners[index].point())
    }

    /// The best point where the logarithm of the price of time is `base + growth × time`, with `growth` above 0.
    #[inline]
    pub(super) fn at_rising_price(&self, base: f64, growth: f64) -> Point {
        // The first corner from which slowing down does not pay.
        let index = self.corners.partition_point(|corner| corner.log_saving > base + growth * corner.time);
        let Some(before) = index.checked_sub(1).map(|before| self.corners[before]) else { return self.fastest() };
        let time = ((before.log_saving - base) / growth).min(self.corners[index].time);
        Point { time, cost: before.cost - before.saving * (time - before.time) }
    }
}
