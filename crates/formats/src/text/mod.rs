//! Text as every reader gets it: decoded from bytes, and taken apart into lines, names and numbers.

mod decode;
mod words;

pub use decode::{Encoding, Text};
pub(crate) use words::*;
