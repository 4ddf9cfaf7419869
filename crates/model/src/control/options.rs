//! When a solver stops, and how it reports on the way.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// The settings that every solver takes.
///
/// Solvers run in the current rayon thread pool; install another pool to limit their threads.
///
/// ```
/// use std::time::Duration;
///
/// let options = slackwatt_model::Options::default()
///     .with_gap(1e-4)
///     .with_time_limit(Duration::from_secs(2))
///     .with_progress(|progress| eprintln!("{} above {}", progress.energy, progress.lower_bound));
/// assert_eq!(options.gap, 1e-4);
/// ```
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// A schedule is optimal, and the solver stops, at (energy − lower bound) / energy ≤ `gap`; 1e-6 by default.
    pub gap: f64,
    /// Return the best schedule so far after this time. Without it, a search stops after a fixed effort.
    pub time_limit: Option<Duration>,
    /// The seed of any random choices; 0 by default.
    pub seed: u64,
    progress: Option<Arc<Listener>>,
    cancel: Option<Arc<AtomicBool>>,
}

type Listener = dyn Fn(&Progress) + Send + Sync;

impl Default for Options {
    fn default() -> Self {
        Options { gap: 1e-6, time_limit: None, seed: 0, progress: None, cancel: None }
    }
}

impl Options {
    /// Sets [`gap`](Self::gap).
    pub fn with_gap(self, gap: f64) -> Self {
        Options { gap, ..self }
    }

    /// Sets [`time_limit`](Self::time_limit).
    pub fn with_time_limit(self, limit: Duration) -> Self {
        Options { time_limit: Some(limit), ..self }
    }

    /// Sets [`seed`](Self::seed).
    pub fn with_seed(self, seed: u64) -> Self {
        Options { seed, ..self }
    }

    /// Has `listener` called from time to time, on any thread.
    pub fn with_progress(self, listener: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Options { progress: Some(Arc::new(listener)), ..self }
    }

    /// Removes the listener, as for a solve within a solve.
    pub fn without_progress(self) -> Self {
        Options { progress: None, ..self }
    }

    /// Once `flag` is set, the solver soon returns the best schedule so far.
    pub fn with_cancel(self, flag: Arc<AtomicBool>) -> Self {
        Options { cancel: Some(flag), ..self }
    }

    /// Whether a solver that has run for `elapsed` is out of time or cancelled.
    pub fn should_stop(&self, elapsed: Duration) -> bool {
        self.time_limit.is_some_and(|limit| elapsed >= limit)
            || self.cancel.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    /// Tells the listener, if there is one, how far a solver is.
    pub fn report(&self, energy: f64, lower_bound: f64, elapsed: Duration) {
        if let Some(listener) = &self.progress {
            listener(&Progress { energy, lower_bound, elapsed });
        }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Options { gap, time_limit, seed, .. } = self;
        f.debug_struct("Options").field("gap", gap).field("time_limit", time_limit).field("seed", seed).finish()
    }
}

/// How far a solver is.
///
/// A search reports its best schedule and its proven bound. The interior point method reports estimates of both.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The energy reached.
    pub energy: f64,
    /// The lower bound reached.
    pub lower_bound: f64,
    /// The time since the solver began.
    pub elapsed: Duration,
}

impl Progress {
    /// (energy − lower bound) / energy.
    pub fn gap(&self) -> f64 {
        gap(self.energy, self.lower_bound)
    }
}

/// (energy − lower bound) / energy.
pub fn gap(energy: f64, lower_bound: f64) -> f64 {
    if energy <= lower_bound { 0.0 } else { (energy - lower_bound) / energy }
}
