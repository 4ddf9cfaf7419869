//! Lower bounds by Lagrangian decomposition into tiles.
//!
//! Under any flow, a plan costs the flow's bound plus its *losses*: the reduced costs of its options, and the flow on
//! each arc times that arc's slack. The relaxation loses nothing, as it mixes options so that all tasks that wait for
//! each other end together. A *tile* is a set of tasks with the arcs among them, while the arcs that are cut keep only
//! their price. Tiles share no task, so the least loss of each can be added to the flow's bound.
//!
//! | Module | Job |
//! | --- | --- |
//! | [`partition`] | Groups a few chains of tasks that are closely tied. |
//! | [`prices`] | Finds a flow that mostly stays within the groups, and the part of it that does. |
//! | [`tile`] | States a tile's loss as a problem of its own. |
//! | [`diagram`], [`entry`], [`layer`], [`merge`] | Bound that loss by dynamic programming. |
//! | [`decomposition`] | Does all that once. |
//! | [`tiling`] | Tries ever larger tiles, with ever more effort. |

mod decomposition;
mod diagram;
mod entry;
mod layer;
mod merge;
mod partition;
mod prices;
mod tile;
mod tiling;

pub(crate) use tiling::Tiling;
