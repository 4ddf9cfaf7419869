//! Running a command for a Python caller.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::ensure;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use slackwatt::cli::{self, Context, Host, Kind, Listener, Meter, Supplied};
use slackwatt::model::Progress;

use crate::answer::Answer;
use crate::workers::{self, Events};
use crate::{failure, flags};

enum Event {
    Message(Kind, String),
    Progress(Meter, Progress),
}

/// The two ways in which a caller ends a solve early.
#[derive(Clone, Default)]
struct Signals {
    /// It wants the best result so far.
    cancelled: Arc<AtomicBool>,
    /// It has left, so no file is to be written.
    abandoned: Arc<AtomicBool>,
}

/// The host on the workers' side.
struct Caller {
    events: Events<Event, Box<dyn cli::Answer>>,
    signals: Signals,
    wants_progress: bool,
    is_quiet: bool,
}

impl Host for Caller {
    fn tell(&self, kind: Kind, message: &str) {
        if kind == Kind::Warning || !self.is_quiet {
            self.events.send(Event::Message(kind, message.to_owned()));
        }
    }

    fn cancel_flag(&self) -> Arc<AtomicBool> {
        self.signals.cancelled.clone()
    }

    fn listener(&self, meter: Meter) -> Option<Listener> {
        let events = self.wants_progress.then(|| self.events.clone())?;
        Some(Box::new(move |&progress| events.send(Event::Progress(meter, progress))))
    }
}

/// Runs the command in `arguments`, and writes the files that its flags name.
///
/// `supplied` has the bytes or the instance that stand for each of some paths. `tell(is_warning, text)` hears the
/// messages. `progress(energy, lower_bound, gap, seconds, points)` hears how far a solve is, and ends it by returning
/// True. Both are called on the caller's thread.
#[pyfunction]
pub(crate) fn run(
    py: Python<'_>,
    arguments: Vec<OsString>,
    supplied: Vec<(PathBuf, Bound<'_, PyAny>)>,
    tell: &Bound<'_, PyAny>,
    progress: Option<&Bound<'_, PyAny>>,
) -> PyResult<Answer> {
    let invocation = flags::parse(arguments).map_err(|error| failure::raise(&error.into()))?;
    let supplied = supplied.into_iter().map(|(path, content)| Ok((path, in_memory(&content)?)));
    let supplied = supplied.collect::<PyResult<_>>()?;
    let (signals, threads, wants_progress) = (Signals::default(), invocation.threads, progress.is_some());

    let for_job = signals.clone();
    let job = move |events| {
        let caller = Caller { events, signals: for_job, wants_progress, is_quiet: invocation.is_quiet };
        let context = Context { host: &caller, supplied };
        let finished = invocation.run(&context)?;
        ensure!(!caller.signals.abandoned.load(Ordering::Acquire), "the caller has left");
        finished.write_files(&context)?;
        Ok(finished.answer)
    };
    let hear = |events| pass_on(events, tell, progress, &signals.cancelled);
    let outcome = workers::run_with_events(py, threads, job, hear);
    signals.abandoned.store(true, Ordering::Release);
    signals.cancelled.store(true, Ordering::Release);
    outcome.map(Answer::new)
}

fn in_memory(content: &Bound<'_, PyAny>) -> PyResult<Supplied> {
    if let Ok(bytes) = content.cast::<PyBytes>() {
        return Ok(Supplied::Bytes(bytes.as_bytes().to_vec()));
    }
    Ok(Supplied::Instance(content.cast::<Answer>()?.get().instance()?.clone()))
}

fn pass_on(
    events: Vec<Event>,
    tell: &Bound<'_, PyAny>,
    progress: Option<&Bound<'_, PyAny>>,
    cancelled: &AtomicBool,
) -> PyResult<()> {
    // A slow callback hears only the latest state of a search, and so holds nothing up.
    let latest = events.iter().rposition(|event| matches!(event, Event::Progress(..)));
    for (position, event) in events.into_iter().enumerate() {
        let (points, reached) = match event {
            Event::Message(kind, text) => {
                tell.call1((kind == Kind::Warning, text))?;
                continue;
            }
            Event::Progress(Meter::Points(points), reached) => (Some(points), reached),
            Event::Progress(Meter::Gap, reached) if Some(position) == latest => (None, reached),
            Event::Progress(..) => continue,
        };
        let Some(progress) = progress else { continue };
        let seconds = reached.elapsed.as_secs_f64();
        let reply = progress.call1((reached.energy, reached.lower_bound, reached.gap(), seconds, points))?;
        if reply.is_truthy()? {
            cancelled.store(true, Ordering::Relaxed);
        }
    }
    Ok(())
}
