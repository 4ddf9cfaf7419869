//! Puts tasks on processors, and in order.
//!
//! [`list_schedule`] maps a graph onto like processors and [`earliest_finish`] onto unlike ones, both for speed.
//! [`search`] improves any mapping for energy. It is handed its [`Solver`], so this crate depends on none.
//! [`Communication`] holds the delays that depend on the mapping.
//!
//! ```
//! use slackwatt_mapping::model::{Draft, Model, Speeds};
//! use slackwatt_mapping::{Communication, list_schedule};
//!
//! let mut draft = Draft::new(Model::Continuous, Speeds::up_to(1.0));
//! let [a, b, c] = [("a", 2.0), ("b", 3.0), ("c", 3.0)].map(|(id, work)| draft.add_task(id, work));
//! draft.add_edge(a, b);
//! draft.add_edge(a, c);
//!
//! list_schedule(&mut draft, &Communication::default(), 2)?;
//! assert_eq!(draft.build()?.full_speed_makespan(), Some(5.0));
//! # Ok::<(), slackwatt_mapping::model::InstanceError>(())
//! ```

// What is mapped, and what a mapping is.
mod communication;
mod mapping;
mod workload;

// List scheduling.
mod list;

// The search for less energy.
mod search;

#[cfg(test)]
mod testing;

pub use communication::Communication;
pub use list::{earliest_finish, list_schedule, reorder};
pub use search::{Found, Solver, search};
pub use slackwatt_model as model;
