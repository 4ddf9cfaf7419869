//! The proximal step of the ascent, by projection onto simplices (Held, Wolfe and Crowder, 1974).

/// The halvings that find the common limit: to a billionth of its range.
const BISECTIONS: usize = 30;

/// Lowers the tolls `[mode][core]` to the nearest ones that are not negative and add up to at most a common limit in
/// each mode. The limit is where one more unit of it would let the tolls of all modes rise by `charge` together.
pub(super) fn project(tolls: &mut [Vec<f64>], charge: f64) {
    let modes = Vec::from_iter(tolls.iter().map(|tolls| SumsOfLargest::new(tolls)));
    let (mut low, mut limit) = (0.0_f64, tolls.iter().map(|tolls| tolls.iter().sum()).fold(0.0, f64::max));
    let is_too_low = |limit: f64| modes.iter().map(|mode| mode.cut(limit)).sum::<f64>() > charge;
    if !is_too_low(0.0) {
        limit = 0.0;
    }
    for _ in 0..BISECTIONS {
        let middle = low.midpoint(limit);
        if is_too_low(middle) { low = middle } else { limit = middle }
    }
    for (tolls, mode) in tolls.iter_mut().zip(&modes) {
        let cut = mode.cut(limit);
        tolls.iter_mut().for_each(|toll| *toll = (*toll - cut).max(0.0));
    }
}

/// The largest of some values, the sum of the two largest, and so on.
struct SumsOfLargest(Vec<f64>);

impl SumsOfLargest {
    fn new(values: &[f64]) -> Self {
        let mut sums = values.to_vec();
        sums.sort_unstable_by(|a, b| b.total_cmp(a));
        (1..sums.len()).for_each(|index| sums[index] += sums[index - 1]);
        SumsOfLargest(sums)
    }

    /// What to take off each value, down to 0 at most, so that their sum is within `limit`.
    fn cut(&self, limit: f64) -> f64 {
        self.0.iter().zip(1..).map(|(sum, count)| (sum - limit) / f64::from(count)).fold(0.0, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cuts_add_up_to_the_charge_and_leave_one_limit() {
        let mut tolls = [vec![3.0, 0.5], vec![2.0, 2.0], vec![0.5, 0.0]];
        project(&mut tolls, 2.0);
        let expected = [2.0, 0.0, 1.0, 1.0, 0.5, 0.0];
        assert!(tolls.concat().iter().zip(expected).all(|(toll, right)| (toll - right).abs() < 1e-6), "{tolls:?}");
    }
}
