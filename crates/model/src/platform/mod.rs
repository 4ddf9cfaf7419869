//! The hardware: its speeds and their power, its clocks and their switches, and the ways to run a task on it.

mod clock;
mod menu;
mod power;
mod segment;
mod speeds;
mod switch;
mod units;

pub use clock::Clock;
pub use menu::{Choice, Menu};
pub use power::Power;
pub use segment::Segment;
pub(crate) use speeds::step_count;
pub use speeds::{MAX_MODES, Mode, Model, Speeds};
pub use switch::Switch;
pub use units::Units;
