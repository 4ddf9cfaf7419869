//! Path lengths under a smooth maximum.

use std::sync::LazyLock;

/// The length of a path that does not exist. It is finite, so that two such can be subtracted.
pub(super) const NO_PATH: f64 = -1e300;

/// Of two lengths that are more widths apart than this, the shorter adds nothing.
const REACH: usize = 12;
const SAMPLES_PER_WIDTH: usize = 16;
const SAMPLES: usize = REACH * SAMPLES_PER_WIDTH;

/// The largest exponent of a flow, well short of overflow.
const MOST_LOG_FLOW: f64 = 600.0;

/// ln(1 + exp(−x)) at the samples.
static SOFTPLUS: LazyLock<[f64; SAMPLES + 1]> =
    LazyLock::new(|| std::array::from_fn(|sample| (-(sample as f64) / SAMPLES_PER_WIDTH as f64).exp().ln_1p()));

/// The maximum `width × ln(Σ exp(length / width))`.
#[derive(Clone, Copy)]
pub(super) struct Smooth {
    pub(super) width: f64,
    pub(super) inverse: f64,
    softplus: &'static [f64; SAMPLES + 1],
}

impl Smooth {
    pub(super) fn new(width: f64) -> Self {
        Smooth { width, inverse: 1.0 / width, softplus: &SOFTPLUS }
    }

    #[inline]
    pub(super) fn max(self, a: f64, b: f64) -> f64 {
        let longer = if a > b { a } else { b };
        let apart = (a - b).abs() * self.inverse * SAMPLES_PER_WIDTH as f64;
        if apart >= SAMPLES as f64 {
            return longer;
        }
        let sample = apart as u8 as usize;
        let (low, high) = (self.softplus[sample], self.softplus[sample + 1]);
        longer + self.width * (low + (high - low) * (apart - sample as f64))
    }

    /// The price of time on paths that end so much too late.
    #[inline]
    pub(super) fn flow(self, lateness: f64) -> f64 {
        (lateness * self.inverse).clamp(-MOST_LOG_FLOW, MOST_LOG_FLOW).exp()
    }

    /// What such paths are charged. Its derivative is the [`flow`](Self::flow).
    #[inline]
    pub(super) fn penalty(self, lateness: f64) -> f64 {
        self.width * self.flow(lateness)
    }
}
