//! Least-energy schedules for processors that share a clock, under any of the four speed models.
//!
//! All tasks that are running on a shared clock run at one speed, so a task that could dawdle pays for an urgent
//! neighbour. Once it is settled which tasks overlap, and by how much work, the problem is one of separate clocks: cut
//! a clock's work at each start and finish, and each *slice* is one task with the power of its busy cores together.
//! The solvers of the other crates take that. What is left is to search the overlaps, by Lagrangian prices of time
//! and then by iterated local search.
//!
//! ```
//! use slackwatt_clocks::model::{Draft, Model, Speeds};
//!
//! let mut draft = Draft::new(Model::Discrete, Speeds::modes([1.0, 2.0]));
//! for (core, work) in [("long", 6.0), ("short", 1.0)] {
//!     let task = draft.add_task(core, work);
//!     draft.add_processor(core, [task]).clock = Some("cluster".into());
//! }
//! draft.deadline = Some(3.5);
//!
//! // Both run slowly while the short task lasts, and the long one is fast when it is alone.
//! let schedule = slackwatt_clocks::solve(&draft.build()?, &Default::default())?;
//! assert!((schedule.energy - (2.0 + 5.0 * 4.0)).abs() < 1e-9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// The modules from the front door down. Each uses only those below it.

mod solve;

// The search of the overlaps: baselines, prices and local search.
mod search;

// The lower bound.
mod bound;

// The best speeds for one overlap.
mod slices;

// Clusters, their speeds over time, and plans.
mod problem;

pub use slackwatt_model::{self as model, Error, Instance, Options, Schedule};
pub use solve::{solve, solve_with_effort};

/// The method's name in schedules and errors.
const METHOD: &str = "search";
