//! The groups of flags that commands share, each with what it does.

pub(crate) mod effort;
pub(crate) mod extras;
pub(crate) mod input;
pub(crate) mod instance;
mod mapping;
pub(crate) mod number;
pub(crate) mod output;
pub(crate) mod slacks;
