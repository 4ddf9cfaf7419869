//! Ctrl-C. The first one during a solve asks for the best result so far. Any other ends the process, without leaving
//! a half-written file.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, Once, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// Signals this close together count as one, as `timeout` and some launchers send theirs twice.
const ONE_KEY_PRESS: Duration = Duration::from_millis(200);
/// The exit status that shells use for death by Ctrl-C.
const INTERRUPTED: i32 = 130;

/// Set once a solve has begun.
static CANCEL: OnceLock<Arc<AtomicBool>> = OnceLock::new();
/// The temporary file that is being written.
static UNFINISHED: Mutex<Option<PathBuf>> = Mutex::new(None);

/// A flag that the first Ctrl-C sets.
pub(super) fn cancel_flag() -> Arc<AtomicBool> {
    let flag = CANCEL.get_or_init(Arc::default).clone();
    listen();
    flag
}

/// Has the file that `create` makes removed if Ctrl-C ends the process. It holds for one file at a time.
pub(super) fn remove_on_exit<F: AsRef<Path>, E>(create: impl FnOnce() -> Result<F, E>) -> Result<F, E> {
    listen();
    let mut unfinished = unfinished();
    let file = create()?;
    *unfinished = Some(file.as_ref().to_owned());
    Ok(file)
}

fn unfinished() -> MutexGuard<'static, Option<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

fn listen() {
    static LISTENING: Once = Once::new();
    let mut first = None;
    let handler = move || match CANCEL.get() {
        Some(flag) if first.get_or_insert_with(Instant::now).elapsed() <= ONE_KEY_PRESS => {
            flag.store(true, Ordering::Relaxed);
        }
        _ => quit(),
    };
    // This fails where the signal is ignored, as for a job that a script runs in the background. It stays so.
    LISTENING.call_once(|| _ = ctrlc::try_set_handler(handler));
}

fn quit() -> ! {
    // The lock is kept, so that no further file is begun.
    let unfinished = unfinished();
    if let Some(path) = &*unfinished {
        _ = std::fs::remove_file(path);
    }
    std::process::exit(INTERRUPTED)
}
