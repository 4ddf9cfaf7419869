//! Averaging a step function over equal stretches of time.

/// A sum of boxes over `0..end`, averaged in equal bins. Adding a box takes constant time, however long it is.
#[derive(Clone)]
pub(crate) struct Bins {
    per_time: f64,
    /// The differences between neighbouring means, with two to spare at the end.
    rises: Vec<f64>,
}

impl Bins {
    pub(crate) fn new(count: usize, end: f64) -> Self {
        Bins { per_time: count as f64 / end, rises: vec![0.0; count + 2] }
    }

    /// Adds `height` from `start` to `end`.
    pub(crate) fn add(&mut self, start: f64, end: f64, height: f64) {
        for (time, rise) in [(start, height), (end, -height)] {
            let place = (time * self.per_time).clamp(0.0, (self.rises.len() - 2) as f64);
            self.rises[place as usize] += rise * (1.0 - place.fract());
            self.rises[place as usize + 1] += rise * place.fract();
        }
    }

    /// The mean height in each bin.
    pub(crate) fn means(&self) -> impl Iterator<Item = f64> {
        self.rises[..self.rises.len() - 2].iter().scan(0.0, |sum, rise| {
            *sum += rise;
            Some(sum.max(0.0))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_box_counts_by_its_overlap() {
        let mut bins = Bins::new(4, 8.0);
        bins.add(1.0, 5.0, 2.0);
        bins.add(6.5, 7.0, 4.0);
        bins.add(7.0, 9.0, 1.0);
        assert_eq!(bins.means().collect::<Vec<_>>(), [1.0, 2.0, 1.0, 1.5]);
    }
}
