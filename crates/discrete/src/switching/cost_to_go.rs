//! The cost-to-go of a task whose processor's setting is known.

use crate::bound::CostToGo;

/// What a partial plan knows of a task once the one before it on its processor is decided.
#[derive(Clone, Copy)]
pub(super) struct Arrival {
    /// The position of that task's mode.
    pub entry: usize,
    /// When the decided arcs let the task start.
    pub ready: f64,
    /// When its processor could have another setting.
    pub switched: f64,
}

/// Its [`value`](CostToGo::value) is for a task that may find any setting.
pub(super) trait SettingCostToGo: CostToGo {
    /// What `task` adds to the score of a partial plan in which its decided arcs have this `share`.
    fn value_after(&self, task: usize, share: f64, arrival: Arrival) -> f64;
}
