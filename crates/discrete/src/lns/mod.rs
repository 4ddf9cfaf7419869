//! Adaptive large neighbourhood search, after Ropke and Pisinger: solves parts of a plan again, with the rest held still.
//!
//! The [`Improver`] cuts a large network into [`regions`] that run side by side. In each it makes random [`moves`],
//! more often those that have paid. A move runs a beam over a [`neighbourhood`], or solves [`trees`] of tight arcs.

mod moves;
mod neighbourhood;
mod regions;
mod trees;

pub(crate) use moves::Record;
pub(crate) use neighbourhood::{Metric, Neighbourhoods};
pub(crate) use regions::{Improver, region_count};
pub(crate) use trees::{TreeSize, polish, random_stride, round};
