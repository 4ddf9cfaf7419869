//! The clusters of an instance, and plans for them.

mod chip;
mod costs;
mod curve;
mod plan;
mod shapes;
mod simulation;

pub(crate) use chip::{Chip, Cluster, is_milestone};
pub(crate) use costs::{Costs, mix};
pub(crate) use curve::SpeedCurve;
pub(crate) use plan::Plan;
pub(crate) use shapes::Shapes;
pub(crate) use simulation::simulate;
