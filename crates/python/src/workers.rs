//! The threads that do all the work, so that the calling thread stays free for Python.
//!
//! Each call has a pool to itself, and so never waits for another call. rayon's global pool is not used: a process
//! that `multiprocessing` forks would inherit it without its threads, and wait for ever.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::Context;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::failure::{self, Panic};

/// How often a waiting caller looks for Ctrl-C.
const SIGNAL_CHECK: Duration = Duration::from_millis(50);
/// The pools that are kept for later calls.
const MOST_IDLE: usize = 4;
/// As for the main thread of the binary.
const STACK_BYTES: usize = 8 << 20;

struct Pool {
    threads: ThreadPool,
    /// The size that was asked for.
    size: Option<usize>,
    process: u32,
}

/// The pools that no call is using. Only a thread that holds the interpreter's lock takes this one, so no fork finds
/// it taken.
fn idle(_: Python<'_>) -> MutexGuard<'static, Vec<Pool>> {
    static IDLE: Mutex<Vec<Pool>> = Mutex::new(Vec::new());
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Pool {
    fn take(py: Python<'_>, size: Option<usize>) -> anyhow::Result<Pool> {
        let (mut idle, process) = (idle(py), std::process::id());
        // An inherited pool cannot even be shut down.
        idle.extract_if(.., |pool| pool.process != process).for_each(std::mem::forget);
        if let Some(position) = idle.iter().rposition(|pool| pool.size == size) {
            return Ok(idle.remove(position));
        }
        let builder = ThreadPoolBuilder::new().num_threads(size.unwrap_or(0)).stack_size(STACK_BYTES);
        Ok(Pool { threads: builder.build().context("cannot start threads")?, size, process })
    }

    fn put_back(self, py: Python<'_>) {
        let mut idle = idle(py);
        if idle.len() == MOST_IDLE {
            idle.remove(0);
        }
        idle.push(self);
    }
}

enum Report<E, T> {
    Event(E),
    Done(anyhow::Result<T>),
}

/// By this a job sends events to its caller.
pub(crate) struct Events<E, T>(Sender<Report<E, T>>);

impl<E, T> Events<E, T> {
    pub(crate) fn send(&self, event: E) {
        // A caller that has left on an exception hears nothing more.
        _ = self.0.send(Report::Event(event));
    }
}

impl<E, T> Clone for Events<E, T> {
    fn clone(&self) -> Self {
        Events(self.0.clone())
    }
}

/// Runs `job` in a pool of `size` threads, without the interpreter's lock, and hands its events to `hear` in batches.
///
/// On Ctrl-C or an error from `hear` it returns at once, and leaves the job to end by itself.
pub(crate) fn run_with_events<E: Send + 'static, T: Send + 'static>(
    py: Python<'_>,
    size: Option<usize>,
    job: impl FnOnce(Events<E, T>) -> anyhow::Result<T> + Send + 'static,
    mut hear: impl FnMut(Vec<E>) -> PyResult<()>,
) -> PyResult<T> {
    let pool = Pool::take(py, size).map_err(|error| failure::raise(&error))?;
    let (sender, mut reports) = mpsc::channel();
    pool.threads.spawn(move || {
        let outcome = catch_unwind(AssertUnwindSafe(|| job(Events(sender.clone()))));
        _ = sender.send(Report::Done(outcome.unwrap_or_else(|payload| Err(Panic::of(&*payload).into()))));
    });
    loop {
        let waiting = &mut reports;
        let (events, outcome) = py.detach(move || wait(waiting));
        py.check_signals()?;
        hear(events)?;
        if let Some(outcome) = outcome {
            pool.put_back(py);
            return outcome.map_err(|error| failure::raise(&error));
        }
    }
}

/// Like [`run_with_events`], for a job that has none.
pub(crate) fn run<T: Send + 'static>(
    py: Python<'_>,
    job: impl FnOnce() -> anyhow::Result<T> + Send + 'static,
) -> PyResult<T> {
    run_with_events(py, None, |_: Events<(), T>| job(), |_| Ok(()))
}

/// Waits a moment for a report. Returns all the events that have come, and the job's outcome if it has ended.
fn wait<E, T>(reports: &Receiver<Report<E, T>>) -> (Vec<E>, Option<anyhow::Result<T>>) {
    let first = match reports.recv_timeout(SIGNAL_CHECK) {
        Ok(report) => report,
        Err(RecvTimeoutError::Timeout) => return (Vec::new(), None),
        Err(RecvTimeoutError::Disconnected) => unreachable!("a job always reports its end"),
    };
    let mut events = Vec::new();
    for report in [first].into_iter().chain(reports.try_iter()) {
        match report {
            Report::Event(event) => events.push(event),
            Report::Done(outcome) => return (events, Some(outcome)),
        }
    }
    (events, None)
}
