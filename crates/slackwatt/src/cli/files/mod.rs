//! Reading inputs and writing outputs.

pub(crate) mod memory;
pub(crate) mod naming;
pub(crate) mod plans;
pub(crate) mod source;
pub(crate) mod target;
pub(crate) mod unfinished;
