//! The flags that say which processors share a clock, and what a change of its speed takes.

use crate::Draft;
use clap::Args;

use crate::cli::flags::number;

/// The name of the clock that `--shared-clock` makes.
const SHARED_CLOCK: &str = "shared";

#[derive(Args, Clone, Default, PartialEq)]
pub(super) struct ClockFlags {
    /// All processors share one clock, and so run at one speed at any moment
    #[arg(long)]
    shared_clock: bool,

    /// Each processor has a clock of its own, also within a cluster
    #[arg(long, conflicts_with = "shared_clock")]
    own_clocks: bool,

    /// The time for which nothing runs on a clock that changes its speed, as on a CPU
    #[arg(long, value_name = "T", value_parser = number::at_least_zero, allow_negative_numbers = true)]
    pub(super) switch_time: Option<f64>,

    /// The time for which a task runs at the old speed before its own takes effect, as on a GPU
    #[arg(long, value_name = "T", value_parser = number::at_least_zero, allow_negative_numbers = true)]
    #[arg(conflicts_with = "switch_time")]
    pub(super) switch_lag: Option<f64>,

    /// The energy of each change of speed
    #[arg(long, value_name = "E", value_parser = number::at_least_zero, allow_negative_numbers = true)]
    pub(super) switch_energy: Option<f64>,
}

impl ClockFlags {
    pub(super) fn give_a_switch(&self) -> bool {
        self.switch_time.or(self.switch_lag).or(self.switch_energy).is_some()
    }

    pub(super) fn apply(&self, draft: &mut Draft) {
        if self.give_a_switch() {
            self.change_switch(draft);
        }
        if self.shared_clock && draft.processors.is_none() {
            for task in 0..draft.tasks.len() {
                draft.add_processor(draft.tasks[task].id.clone(), [task]);
            }
        }
        if self.shared_clock || self.own_clocks {
            for processor in draft.processors.iter_mut().flatten() {
                processor.clock = self.shared_clock.then(|| SHARED_CLOCK.to_owned());
            }
        }
    }

    /// A switch has a time or a lag, so either flag replaces both. One that takes nothing is no switch.
    fn change_switch(&self, draft: &mut Draft) {
        let mut switch = draft.switch.unwrap_or_default();
        if self.switch_time.or(self.switch_lag).is_some() {
            (switch.time, switch.lag) = (self.switch_time.unwrap_or(0.0), self.switch_lag.unwrap_or(0.0));
        }
        switch.energy = self.switch_energy.unwrap_or(switch.energy);
        draft.switch = Some(switch).filter(|&switch| switch != Default::default());
    }
}
