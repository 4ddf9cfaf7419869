//! The most that is read. Past a limit the answer is [`Error::Limit`], before memory is set aside for the excess.

pub use slackwatt_model::MAX_MODES;

use crate::Error;

/// The bytes of a file, before and after decompression: 4 GiB.
pub const MAX_BYTES: u64 = 4 << 30;

/// The factor by which gzip may expand a file, once that is past [`EXPANSION_ALLOWANCE`].
pub const MAX_EXPANSION: u64 = 200;

/// The bytes to which a gzip file may expand by any factor: 64 MiB.
pub const EXPANSION_ALLOWANCE: u64 = 64 << 20;

/// The tasks of an imported graph or a training step.
pub const MAX_TASKS: u64 = 50_000_000;

/// The jobs that periodic tasks become over their hyperperiod.
pub const MAX_JOBS: u64 = 2_000_000;

/// The edges of an imported graph.
pub const MAX_EDGES: u64 = 200_000_000;

/// The edges that a DOT file may have beyond one for each of its bytes, as `{a b} -> {c d}` stands for many.
pub const EDGE_ALLOWANCE: u64 = 10_000_000;

/// The processors of a list schedule.
pub const MAX_PROCESSORS: u64 = 1_000_000;

/// The depth of DOT subgraphs and of XML elements.
pub const MAX_NESTING: u64 = 100;

/// Fails where `count` of `what` is above `limit`.
pub(crate) fn check(count: u64, limit: u64, what: &'static str, line: impl Into<Option<usize>>) -> Result<(), Error> {
    if count > limit { Err(Error::Limit { line: line.into(), what, limit }) } else { Ok(()) }
}
