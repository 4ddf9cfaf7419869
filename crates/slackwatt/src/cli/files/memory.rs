//! Refusing at once what would not fit in memory. An allocation that fails later can only end the process.

/// The system does not grant the memory that a command would need.
#[derive(Debug, thiserror::Error)]
#[error("there is not enough memory for {what}, which would take about {} MB", .bytes / 1_000_000)]
pub struct LackOfMemory {
    what: String,
    bytes: usize,
}

/// What one task takes in a schedule that is kept.
pub(crate) const SCHEDULED_TASK: usize = 256;
/// What one task of a training step takes, until it is an instance.
pub(crate) const PIPELINE_TASK: usize = 300;

/// Fails unless the system grants `bytes_each` for `count` things. They are `what` the message names.
pub(crate) fn ensure_room(count: usize, bytes_each: usize, what: impl FnOnce() -> String) -> Result<(), LackOfMemory> {
    let bytes = count.saturating_mul(bytes_each);
    let mut trial = Vec::<u8>::new();
    let is_granted = trial.try_reserve_exact(bytes).is_ok();
    // The compiler may leave out an allocation that nothing uses.
    std::hint::black_box(&trial);
    if is_granted { Ok(()) } else { Err(LackOfMemory { what: what(), bytes }) }
}
