//! Comparisons and frontiers as JSON and CSV.

pub(crate) mod comparison;
pub(crate) mod figures;
mod frontier;
pub(crate) mod json;
