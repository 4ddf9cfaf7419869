//! One time limit, shared among the solves within a solve.

use std::time::{Duration, Instant};

use super::Options;

/// Longer than any search, and short enough to compute with.
const FOREVER: Duration = Duration::from_secs(1 << 32);

/// The caller's options, and the time since the call.
#[derive(Clone, Copy, Debug)]
pub struct Timer<'a> {
    /// They hold the time limit and the cancel flag.
    pub options: &'a Options,
    /// When the limit began to run.
    pub began: Instant,
}

impl<'a> Timer<'a> {
    /// A timer that runs from now.
    pub fn start(options: &'a Options) -> Self {
        Timer { options, began: Instant::now() }
    }

    /// The time since the start.
    pub fn elapsed(&self) -> Duration {
        self.began.elapsed()
    }

    /// Whether the time is used up, or the caller has cancelled.
    pub fn is_up(&self) -> bool {
        self.options.should_stop(self.elapsed())
    }

    /// The time that is left, or `None` without a limit.
    pub fn left(&self) -> Option<Duration> {
        self.options.time_limit.map(|limit| limit.saturating_sub(self.elapsed()).min(FOREVER))
    }

    /// The options for a solve within this one, which may use the given share of the time that is left.
    ///
    /// They keep the caller's listener; see [`Options::without_progress`].
    pub fn share(&self, share: f64) -> Options {
        let mut options = self.options.clone();
        options.time_limit = self.left().map(|left| left.mul_f64(share));
        options
    }

    /// Tells the caller's listener how far the solve is.
    pub fn report(&self, energy: f64, lower_bound: f64) {
        self.options.report(energy, lower_bound, self.elapsed());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_is_of_the_time_that_is_left() {
        let endless = Options::default().with_time_limit(Duration::MAX);
        assert_eq!(Timer::start(&endless).share(0.5).time_limit, Some(FOREVER / 2));
        let spent = Options::default().with_time_limit(Duration::ZERO);
        assert!(Timer::start(&spent).is_up());
        assert_eq!(Timer::start(&spent).share(0.5).time_limit, Some(Duration::ZERO));
        assert_eq!(Timer::start(&Options::default()).share(0.5).time_limit, None);
    }
}
