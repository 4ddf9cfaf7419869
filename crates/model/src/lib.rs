//! Mapped task graphs, speed and power models, schedules and their verification.
//!
//! Describe a problem in a [`Draft`], by hand, from JSON or from a petgraph graph, and [`build`](Draft::build) it.
//! An [`Instance`] that exists is valid. A solver crate turns it into a [`Schedule`], and [`verify`] checks one
//! from any source. This crate has no solver and opens no file.
//!
//! ```
//! use slackwatt_model::{Draft, Model, Speeds};
//!
//! let mut draft = Draft::new(Model::Discrete, Speeds::modes([2.0, 5.0, 6.0]));
//! let [a, b, c] = [("a", 3.0), ("b", 6.0), ("c", 3.0)].map(|(id, work)| draft.add_task(id, work));
//! draft.add_edge(a, c);
//! draft.add_processor("P1", [a, b]);
//! draft.add_processor("P2", [c]);
//! draft.deadline = Some(2.0);
//!
//! let instance = draft.build()?;
//! assert_eq!(instance.full_speed_makespan(), Some(1.5));
//! assert_eq!(instance.to_petgraph().edge_count(), 2);
//! # Ok::<(), slackwatt_model::InstanceError>(())
//! ```

// The modules from the files down. Each uses only those below it.

// Both kinds of file.
mod json;

// What is answered, and the one place that prices and checks it.
mod schedule;

// What is asked: the draft, its checks, the execution graph, and the times that they allow.
mod instance;

// What it runs on: speeds, power, clocks and switches.
mod platform;

// The options of a solve, and its time limit.
mod control;

mod error;
mod fields;
#[doc(hidden)]
pub mod shared;

pub use control::{Options, Progress};
pub use error::{CycleStep, Error, Infeasible, InstanceError, JsonError};
pub use instance::{
    Draft, Edge, ExecutionGraph, Feature, Instance, Load, Measurement, Processor, Task, TopClock, Window,
};
pub use platform::{Choice, Clock, MAX_MODES, Menu, Mode, Model, Power, Segment, Speeds, Switch, Units};
pub use schedule::{ClockStep, PowerStep, Run, Schedule, Stats, Status, Verified, Violation, verify};

/// The newest version of the instance and schedule files, and the one that is written.
pub const FORMAT_VERSION: u32 = 1;

/// The share of the deadline by which [`verify`] lets a schedule miss a time constraint. Solvers do not spend it.
pub const TOLERANCE: f64 = 1e-9;

/// The worked example of the paper, for this crate's tests.
#[cfg(test)]
fn example() -> Draft {
    let mut draft = Draft::new(Model::Discrete, Speeds::modes([2.0, 5.0, 6.0]));
    for (id, work) in [("T1", 3.0), ("T2", 2.0), ("T3", 1.0), ("T4", 2.0)] {
        draft.add_task(id, work);
    }
    draft.add_edge(0, 2);
    draft.add_processor("P1", [0, 1]);
    draft.add_processor("P2", [2, 3]);
    draft.deadline = Some(1.5);
    draft
}

/// The optimal schedule of [`example`].
#[cfg(test)]
fn example_schedule(instance: &Instance) -> Schedule {
    let segments = |task: usize| {
        let speed = [6.0, 2.0, 2.0, 5.0][task];
        vec![Segment::at_speed(speed, instance.tasks()[task].work().unwrap() / speed)]
    };
    Schedule::assemble(instance, "by hand", segments, 170.0, &Options::default()).unwrap()
}
