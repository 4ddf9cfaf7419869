//! Series-parallel reduction, which shrinks a network before the search.
//!
//! [`decomposition`] finds the parts that are in series or in parallel, and [`fold`] replaces each by one task.

mod decomposition;
mod fold;

pub(crate) use fold::Folded;
