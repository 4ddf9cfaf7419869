//! The hardware: its speeds and their power, and the ways to run a task that these leave.

mod menu;
mod power;
mod speeds;

pub use menu::{Choice, Menu};
pub use power::Power;
pub(crate) use speeds::step_count;
pub use speeds::{MAX_MODES, Mode, Model, Speeds};
