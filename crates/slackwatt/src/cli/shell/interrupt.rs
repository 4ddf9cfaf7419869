//! Ctrl-C. The first one during a solve asks for the best result so far. Any other ends the process, without leaving
//! a half-written file.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Once, OnceLock};
use std::time::{Duration, Instant};

use crate::cli::files::unfinished;

/// Signals this close together count as one, as `timeout` and some launchers send theirs twice.
const ONE_KEY_PRESS: Duration = Duration::from_millis(200);
/// The exit status that shells use for death by Ctrl-C.
const INTERRUPTED: i32 = 130;

/// Set once a solve has begun.
static CANCEL: OnceLock<Arc<AtomicBool>> = OnceLock::new();

/// A flag that the first Ctrl-C sets.
pub(super) fn cancel_flag() -> Arc<AtomicBool> {
    let flag = CANCEL.get_or_init(Arc::default).clone();
    listen();
    flag
}

/// Takes over Ctrl-C, which until then ends the process as usual.
pub(super) fn listen() {
    static LISTENING: Once = Once::new();
    let mut first = None;
    let handler = move || match CANCEL.get() {
        Some(flag) if first.get_or_insert_with(Instant::now).elapsed() <= ONE_KEY_PRESS => {
            flag.store(true, Ordering::Relaxed);
        }
        _ => unfinished::remove_and_exit(INTERRUPTED),
    };
    // This fails where the signal is ignored, as for a job that a script runs in the background. It stays so.
    LISTENING.call_once(|| _ = ctrlc::try_set_handler(handler));
}
