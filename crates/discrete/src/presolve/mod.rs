//! Reductions that shrink a network before the search.
//!
//! [`parts`] splits it where nothing holds it together. [`decomposition`] finds the tasks that are in series or in
//! parallel, and [`fold`] replaces each such group by one task.

mod decomposition;
mod fold;
mod parts;

pub(crate) use fold::Folded;
pub(crate) use parts::{Part, grouped, independent_parts};
