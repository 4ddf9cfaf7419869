//! How a caller steers a solver, and how a solver keeps to its time.

mod options;
mod timer;

pub use options::gap;
pub use options::{Options, Progress};
pub use timer::Timer;
