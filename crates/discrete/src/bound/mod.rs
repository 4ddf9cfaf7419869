//! Lower bounds: the linear [`Relaxation`], and the [`CostToGo`] that builds on its dual flow.

mod cost_to_go;
mod estimate;
mod relaxation;
mod staircase;

pub(crate) use cost_to_go::{CostToGo, PricedNetwork};
pub(crate) use estimate::{Axis, Estimate, Position};
pub(crate) use relaxation::Relaxation;
pub(crate) use staircase::StaircaseBound;
