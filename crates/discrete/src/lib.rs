//! Least-energy schedules under discrete and incremental speeds.
//!
//! Each task runs at one speed from a finite set, which makes the problem NP-hard. [`solve`] is an anytime search:
//! it has a schedule at once, improves it with time, holds a proven lower bound throughout, and ends with a proof
//! where one is in reach. [`sweep`] solves many deadlines with a small effort for each.
//!
//! ```
//! use slackwatt_discrete::model::{Draft, Model, Speeds, Status};
//! use slackwatt_discrete::{Options, solve};
//!
//! let mut draft = Draft::new(Model::Discrete, Speeds::modes([2.0, 5.0, 6.0]));
//! let [a, b, c, d] = [("a", 3.0), ("b", 2.0), ("c", 1.0), ("d", 2.0)].map(|(id, work)| draft.add_task(id, work));
//! draft.add_edge(a, c);
//! draft.add_processor("P1", [a, b]);
//! draft.add_processor("P2", [c, d]);
//! draft.deadline = Some(1.5);
//!
//! let schedule = solve(&draft.build()?, &Options::default())?;
//! assert_eq!((schedule.energy, schedule.status), (170.0, Status::Optimal));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// The modules from the front doors down. Each uses only those below it.

// One deadline, and many.
mod solve;
mod sweep;

// The search with switches, which builds on the modules below.
mod switching;
// The search without. It shares the effort among constructing, improving and proving; branch and bound.
mod search;

// What both searches offer the front doors.
mod anytime;
// Large neighbourhood search, which improves a plan.
mod lns;

// Tiles, which prove bounds where branching cannot.
mod tiles;

// Beam search, which constructs plans and proves bounds.
mod beam;

// The linear relaxation, and the cost-to-go.
mod bound;

// Series-parallel reduction.
mod presolve;

// The activity network and its plans, from an instance and back.
mod problem;

// How much effort a search gets.
mod quota;

// The constants that trade speed against quality.
mod tuning;

// Apart from the search: exhaustive search, the paper's hardness reduction, and instances for tests.
#[cfg(any(test, feature = "reference"))]
mod reference;
#[cfg(test)]
mod samples;
mod two_partition;

#[cfg(any(test, feature = "reference"))]
pub use reference::reference;
pub use slackwatt_model::{self as model, Error, Instance, Options, Schedule};
pub use solve::{solve, solve_with_effort};
pub use sweep::{sweep, sweep_each};
pub use two_partition::two_partition;

/// The method's name in schedules and errors.
const METHOD: &str = "search";
