//! What a change of speed takes.

use serde::{Deserialize, Serialize};

/// The time and the energy that each change of a clock's setting takes, under the discrete and incremental models.
///
/// A clock's *setting* is its speed, or the label of a profiled task's option. A clock starts at any setting for
/// free, and tasks of work 0 leave it alone. At most one of `time` and `lag` is above 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Switch {
    /// As on a CPU: nothing runs on the clock for so long between two settings. Waiting for other tasks counts.
    #[serde(skip_serializing_if = "is_zero")]
    pub time: f64,
    /// As on a GPU: a task asks for its setting as it starts, and first runs at the old one for so long. A task that
    /// would end by then cannot change the setting.
    #[serde(skip_serializing_if = "is_zero")]
    pub lag: f64,
    /// What each change uses.
    #[serde(skip_serializing_if = "is_zero")]
    pub energy: f64,
}

fn is_zero(figure: &f64) -> bool {
    *figure == 0.0
}

impl Switch {
    /// A switch that stops the clock for `time`.
    pub fn stopping(time: f64, energy: f64) -> Self {
        Switch { time, lag: 0.0, energy }
    }

    /// A switch that takes effect `lag` after it is asked for.
    pub fn lagging(lag: f64, energy: f64) -> Self {
        Switch { time: 0.0, lag, energy }
    }
}
