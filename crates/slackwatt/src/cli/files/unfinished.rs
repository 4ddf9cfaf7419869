//! The temporary file that is being written, so that a process that is told to end can remove it.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

static UNFINISHED: Mutex<Option<PathBuf>> = Mutex::new(None);

fn lock() -> MutexGuard<'static, Option<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Notes the file that `create` makes, in place of the one before.
pub(crate) fn begin<F: AsRef<Path>, E>(create: impl FnOnce() -> Result<F, E>) -> Result<F, E> {
    let mut unfinished = lock();
    let file = create()?;
    *unfinished = Some(file.as_ref().to_owned());
    Ok(file)
}

/// Removes the file if it is still there, and ends the process before another is begun.
pub(crate) fn remove_and_exit(status: i32) -> ! {
    let unfinished = lock();
    if let Some(path) = &*unfinished {
        _ = std::fs::remove_file(path);
    }
    std::process::exit(status)
}
