//! The best speeds for a given overlap of the tasks, from the solvers for separate clocks.

mod cut;
mod relaxation;
mod replay;
mod rounding;

pub(crate) use relaxation::{Relaxed, relax, relax_to_vertex};
pub(crate) use rounding::round;
