//! What the interior point method is given: the problem in order, where it starts, and what it may leave out.

mod chords;
mod dag;
mod iterate;
mod merge;
mod order;
mod windows;
mod working_set;

pub(crate) use chords::Chords;
pub(crate) use dag::{Dag, Job};
pub(crate) use iterate::{Iterate, Typical};
pub(crate) use merge::{GROUND, Nodes};
pub(crate) use working_set::WorkingSet;
