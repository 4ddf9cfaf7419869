//! The clusters of an instance, and plans for them.

mod chip;
mod costs;
mod curve;
mod plan;
mod simulation;

pub(crate) use chip::{Chip, Cluster, is_milestone};
pub(crate) use costs::Costs;
pub(crate) use curve::SpeedCurve;
pub(crate) use plan::Plan;
pub(crate) use simulation::simulate;
