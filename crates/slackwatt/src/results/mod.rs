//! Comparisons and frontiers as JSON and CSV.

pub(crate) mod comparison;
pub(crate) mod figures;
pub(crate) mod frontier;
pub(crate) mod json;
pub(crate) mod units;
