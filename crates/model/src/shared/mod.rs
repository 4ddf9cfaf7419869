//! Building blocks that Slackwatt's crates share. They are no part of the public API, and may change in any release.

mod frequency;
mod hull;
mod order;
mod rows;

pub use frequency::Frequency;
pub use hull::lower_hull;
pub use order::topological_order;
pub use rows::Rows;

pub use crate::control::{Timer, gap};
