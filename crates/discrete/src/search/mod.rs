//! The search on a network without switches, from presolve to proof.
//!
//! The [`phases`] presolve, and hand the network, or each of its independent [`parts`], to the [`driver`].
//! That shares a [`Quota`](crate::quota::Quota) of
//! effort among beams that [`construct`] plans, the large neighbourhood search, and [`branch`] and bound.

mod branch;
mod construct;
mod driver;
mod node;
mod parts;
mod phases;
mod solver;

pub(crate) use solver::FreeSolver;
