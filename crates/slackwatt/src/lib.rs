//! Picks the speed of each task in a mapped task graph for the least energy, with a proven bound.
//!
//! This crate joins the solvers of all four speed models. [`solve`] picks the right one, [`compare`] runs them all,
//! [`frontier`] gives the least energy against the deadline, and [`within_budget`] the shortest deadline for an
//! energy. [`map`] searches for a mapping of less energy. Each has a twin, ending in `_with`, that takes a [`Method`].
//! For one model alone, depend on its own crate.
//! Turn off the default feature `cli` to leave out the command line and its dependencies.
//!
//! ```
//! use slackwatt::{Draft, Model, Options, Speeds};
//!
//! let mut draft = Draft::new(Model::Discrete, Speeds::modes([1.0, 2.0]));
//! let [read, filter] = [("read", 2.0), ("filter", 4.0)].map(|(id, work)| draft.add_task(id, work));
//! draft.add_processor("cpu", [read, filter]);
//! draft.deadline = Some(5.0);
//! let instance = draft.build()?;
//!
//! let schedule = slackwatt::solve(&instance, &Options::default())?;
//! assert_eq!((schedule.energy, schedule.full_speed_energy), (12.0, Some(24.0)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod budget;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod compare;
mod deadlines;
mod frontier;
mod map;
mod method;
mod results;
mod speed_change;

pub use budget::{BudgetError, Budgeted, within_budget, within_budget_with};
pub use compare::{Comparison, compare, compare_with};
pub use frontier::{Frontier, FrontierSettings, frontier, frontier_deadlines, frontier_with};
pub use map::{map, map_with};
pub use method::{Method, solve, solve_with};
pub use slackwatt_mapping as mapping;
pub use slackwatt_model as model;
pub use slackwatt_model::{Draft, Error, Instance, Model, Options, Schedule, Speeds, verify};
pub use speed_change::{SpeedChange, Undefined};

/// The worked example of the paper, for this crate's tests.
#[cfg(test)]
fn example() -> Draft {
    let text = r#"{
        "tasks": [{"id": "T1", "work": 3}, {"id": "T2", "work": 2}, {"id": "T3", "work": 1}, {"id": "T4", "work": 2}],
        "edges": [["T1", "T3"]],
        "processors": [{"id": "P1", "tasks": ["T1", "T2"]}, {"id": "P2", "tasks": ["T3", "T4"]}],
        "speeds": {"model": "discrete", "modes": [2, 5, 6]},
        "deadline": 1.5
    }"#;
    Draft::from_json(text).unwrap()
}
