//! The problem as the search sees it: the discrete time-cost trade-off problem on an activity network.
//!
//! A [`Translation`] turns an instance into a [`Network`], whose tasks each have a Pareto [`front`] of options. A
//! [`Plan`] picks an option for each task, and the translation turns the best one back into a schedule.

pub(crate) mod front;
mod grid;
mod network;
mod plan;
mod restrict;
mod translate;

pub(crate) use front::Point;
pub(crate) use grid::{Grid, TIE, on_grid};
pub(crate) use network::{ArcEnd, Builder, Network};
pub(crate) use plan::{COST_ROUNDING, Incumbent, Plan, cost, mean_duration, stated_bound};
pub(crate) use translate::{Translation, cost_rounding, least_cost};
