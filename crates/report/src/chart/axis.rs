//! From values to pixels.

use super::{LEFT, RIGHT};

/// A linear map from values to pixels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Axis {
    pub(crate) low: f64,
    pub(crate) high: f64,
    from: f64,
    to: f64,
}

impl Axis {
    /// `low..=high` across the plot.
    pub(crate) fn horizontal(low: f64, high: f64) -> Self {
        Axis::new(low, high, LEFT, RIGHT)
    }

    /// `low..=high` from the pixel `from` to the pixel `to`. A range too narrow to label is widened.
    pub(crate) fn new(low: f64, high: f64, from: f64, to: f64) -> Self {
        let least = if high > 0.0 { 1e-4 * high } else { 1.0 };
        Axis { low, high: high.max(low + least), from, to }
    }

    pub(crate) fn at(&self, value: f64) -> f64 {
        self.from + (value - self.low) / (self.high - self.low) * (self.to - self.from)
    }

    pub(super) fn middle(&self) -> f64 {
        self.from.midpoint(self.to)
    }

    /// Round values, at least `apart` pixels from each other.
    pub(super) fn ticks(&self, apart: f64) -> impl Iterator<Item = f64> {
        let least = (self.high - self.low) * (apart / (self.to - self.from).abs());
        let decade = 10f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().find(|k| k * decade >= least).unwrap_or(10.0) * decade;
        let first = (self.low / step - 1e-9).ceil();
        (0..64).map(move |i| (first + f64::from(i)) * step).take_while(move |&tick| tick <= self.high + 1e-9 * step)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::rounded;

    fn ticks(low: f64, high: f64) -> Vec<String> {
        Axis::new(low, high, 0.0, 400.0).ticks(100.0).map(|tick| rounded(tick, 9)).collect()
    }

    #[test]
    fn ticks_are_round_in_any_unit() {
        assert_eq!(ticks(0.0, 1.5), ["0", "0.5", "1", "1.5"]);
        assert_eq!(ticks(1.1e-9, 1.7e-9), ["1.2e-9", "1.4e-9", "1.6e-9"]);
    }

    #[test]
    fn an_empty_range_is_widened() {
        assert_eq!(ticks(0.0, 0.0), ["0", "0.5", "1"]);
        assert_eq!(ticks(7.0, 7.0), ["7", "7.0002", "7.0004", "7.0006"]);
    }
}
