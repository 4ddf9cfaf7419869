//! Asking the system for memory ahead of need. An allocation that fails later can only end the process.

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
    if is_granted(bytes) { Ok(()) } else { Err(LackOfMemory { what: what(), bytes }) }
}

/// Has the allocator reuse freed blocks, since the first touch of a fresh page costs more than most passes over it.
///
/// glibc gives a large block back to the system, unless it has seen a larger one freed (`M_MMAP_THRESHOLD` in
/// mallopt(3)). Other allocators take no notice.
pub(crate) fn keep_freed_pages() {
    /// Just below glibc's limit on that threshold.
    const LARGEST_KEPT_BLOCK: usize = 31 << 20;
    is_granted(LARGEST_KEPT_BLOCK);
}

/// Allocates `bytes`, and frees them untouched.
fn is_granted(bytes: usize) -> bool {
    let mut trial = Vec::<u8>::new();
    let outcome = trial.try_reserve_exact(bytes);
    // The compiler may leave out an allocation that nothing uses.
    std::hint::black_box(&trial);
    outcome.is_ok()
}
