//! The cost of a task of scale 1, as a function of its duration.

use slackwatt_model::shared::lower_hull;

/// The cost `coefficient · x^(1 − exponent) + linear · x` of a duration `x` from `shortest` to `longest`.
///
/// A task that has more time than it wants finishes and waits, so the cost stays flat past its minimum.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PowerLaw {
    /// Above 1.
    pub exponent: f64,
    /// Above 0.
    pub coefficient: f64,
    /// Of any sign; 0 by default.
    pub linear: f64,
    /// 0 by default.
    pub shortest: f64,
    /// Infinite by default.
    pub longest: f64,
}

impl PowerLaw {
    /// The law without a linear term, and without limits on the duration.
    pub fn new(exponent: f64, coefficient: f64) -> Self {
        PowerLaw { exponent, coefficient, linear: 0.0, shortest: 0.0, longest: f64::INFINITY }
    }

    fn is_valid(&self) -> bool {
        [self.exponent, self.coefficient, self.linear, self.shortest].iter().all(|value| value.is_finite())
            && self.exponent > 1.0
            && self.coefficient > 0.0
            && self.longest > 0.0
            && (0.0..=self.longest).contains(&self.shortest)
    }

    #[inline]
    fn power(&self, base: f64) -> f64 {
        if self.exponent == 3.0 { base * base * base } else { base.powf(self.exponent) }
    }

    /// The duration at which the first term falls at `rate`.
    #[inline]
    pub(crate) fn duration_at(&self, rate: f64) -> f64 {
        let ratio = (self.exponent - 1.0) * self.coefficient / rate;
        if self.exponent == 3.0 { ratio.cbrt() } else { ratio.powf(self.exponent.recip()) }
    }
}

/// A corner of a piecewise linear cost.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Corner {
    pub(crate) time: f64,
    pub(crate) cost: f64,
    /// How fast the cost falls from here to the next corner; 0 at the last.
    pub(crate) saving: f64,
}

/// A convex cost that falls strictly from the shortest to the longest useful duration.
#[derive(Clone, Debug)]
pub(crate) enum Curve {
    /// Piecewise linear, with at least one corner.
    Hull(Vec<Corner>),
    Power(PowerLaw),
}

impl Curve {
    /// The falling part of the lower convex hull of (time, cost) `points`, or `None` where they are no durations.
    pub(crate) fn hull(mut points: Vec<(f64, f64)>) -> Option<Self> {
        if points.is_empty() || !points.iter().all(|&(time, cost)| time >= 0.0 && (time + cost).is_finite()) {
            return None;
        }
        points.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        points.dedup_by(|slower, kept| slower.1 >= kept.1);
        let corner = |(time, cost)| Corner { time, cost, saving: 0.0 };
        let mut corners: Vec<Corner> = lower_hull(&points, |&point| point).into_iter().map(corner).collect();
        set_savings(&mut corners);
        Some(Curve::Hull(corners))
    }

    /// The falling part of `law`, or `None` where it breaks its own limits.
    pub(crate) fn power(mut law: PowerLaw) -> Option<Self> {
        if !law.is_valid() {
            return None;
        }
        if law.linear > 0.0 {
            law.longest = law.duration_at(law.linear).clamp(law.shortest, law.longest);
        }
        Some(Curve::Power(law))
    }

    #[inline]
    pub(crate) fn shortest(&self) -> f64 {
        match self {
            Curve::Hull(corners) => corners[0].time,
            Curve::Power(law) => law.shortest,
        }
    }

    /// The duration from which more time saves nothing.
    #[inline]
    pub(crate) fn longest(&self) -> f64 {
        match self {
            Curve::Hull(corners) => corners[corners.len() - 1].time,
            Curve::Power(law) => law.longest,
        }
    }

    /// The cost of a duration from the shortest to the longest, for a task of this `scale`. It is exact at a corner.
    #[inline]
    pub(crate) fn cost(&self, scale: f64, duration: f64) -> f64 {
        match self {
            Curve::Hull(corners) => {
                let next = corners[..corners.len() - 1].partition_point(|corner| scale * corner.time < duration);
                let saving = corners[next.saturating_sub(1)].saving;
                scale * corners[next].cost + saving * (scale * corners[next].time - duration)
            }
            Curve::Power(law) => duration * (law.coefficient * law.power(scale / duration) + law.linear),
        }
    }

    /// How fast the cost falls just after `duration`.
    #[inline]
    pub(crate) fn saving(&self, duration: f64) -> f64 {
        match self {
            Curve::Hull(corners) => corners[piece_at(corners, duration)].saving,
            Curve::Power(law) if duration >= law.longest => 0.0,
            Curve::Power(law) => (law.exponent - 1.0) * law.coefficient * law.power(duration.recip()) - law.linear,
        }
    }

    /// The duration that minimises cost + `flow` × duration. It is infinite where the sum falls for ever.
    #[inline]
    pub(crate) fn best_duration(&self, flow: f64) -> f64 {
        match self {
            Curve::Hull(corners) => corners[corner_for(corners, flow)].time,
            Curve::Power(law) if flow + law.linear <= 0.0 => law.longest,
            Curve::Power(law) => law.duration_at(flow + law.linear).clamp(law.shortest, law.longest),
        }
    }
}

/// Sets the saving of each corner but the last from the times and costs.
pub(crate) fn set_savings(corners: &mut [Corner]) {
    for i in 1..corners.len() {
        corners[i - 1].saving = (corners[i - 1].cost - corners[i].cost) / (corners[i].time - corners[i - 1].time);
    }
}

/// The last corner at or before `duration`, or else the first.
#[inline]
pub(crate) fn piece_at(corners: &[Corner], duration: f64) -> usize {
    corners[1..].partition_point(|corner| corner.time <= duration)
}

/// The corner that minimises cost + `flow` × duration.
#[inline]
pub(crate) fn corner_for(corners: &[Corner], flow: f64) -> usize {
    corners[..corners.len() - 1].partition_point(|corner| corner.saving > flow)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hull_drops_the_points_above_it() {
        let curve = Curve::hull(vec![(4.0, 2.0), (1.0, 10.0), (3.0, 3.5), (2.0, 4.0), (5.0, 2.5)]).unwrap();
        assert_eq!((curve.shortest(), curve.longest(), curve.cost(1.0, 3.0), curve.saving(1.5)), (1.0, 4.0, 3.0, 6.0));
        assert_eq!([7.0, 2.0, 0.5].map(|flow| curve.best_duration(flow)), [1.0, 2.0, 4.0]);
        assert!(Curve::hull(vec![(-1.0, 0.0)]).is_none());
    }

    #[test]
    fn a_linear_term_ends_a_law_at_its_minimum() {
        let curve = Curve::power(PowerLaw { linear: 0.25, ..PowerLaw::new(2.0, 1.0) }).unwrap();
        assert_eq!((curve.longest(), curve.cost(1.0, 2.0), curve.best_duration(0.75)), (2.0, 1.0, 1.0));
        assert!(Curve::power(PowerLaw::new(1.0, 1.0)).is_none());
    }
}
