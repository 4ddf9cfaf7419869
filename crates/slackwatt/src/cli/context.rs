//! What a command runs in: who hears its messages and its progress, and which of its inputs are in memory.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::Instance;
use crate::model::Progress;

/// The program that runs a command. Any thread may call it.
pub trait Host: Sync {
    /// Passes on a message to the user.
    fn tell(&self, kind: Kind, message: &str);

    /// A flag that the host sets when it wants the best result so far. It is asked for as solving begins.
    fn cancel_flag(&self) -> Arc<AtomicBool>;

    /// Whoever follows a solve that begins now. It is dropped when that solve ends.
    fn listener(&self, meter: Meter) -> Option<Listener>;
}

/// Hears how far a solve is.
pub type Listener = Box<dyn Fn(&Progress) + Send + Sync>;

/// What a message is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The answer may not be the one that the user meant to ask for.
    Warning,
    /// What was assumed or done besides the result.
    Note,
    /// What to try next.
    Hint,
}

/// What a [`Listener`]'s calls stand for.
#[derive(Clone, Copy)]
pub enum Meter {
    /// The energy, the bound and the gap so far.
    Gap,
    /// One more of so many points is done.
    Points(usize),
}

/// What stands in memory in place of a file.
pub enum Supplied {
    /// The file's content.
    Bytes(Vec<u8>),
    /// An instance, which is not checked again unless flags change more than its deadline.
    Instance(Instance),
}

/// The surroundings of one command.
pub struct Context<'a> {
    /// The program that runs it.
    pub host: &'a dyn Host,
    /// Where an argument or a flag names one of these paths, no file is opened.
    pub supplied: Vec<(PathBuf, Supplied)>,
}

impl Context<'_> {
    pub(crate) fn supplied(&self, path: &Path) -> Option<&Supplied> {
        self.supplied.iter().find(|(name, _)| name == path).map(|(_, content)| content)
    }

    pub(crate) fn warn(&self, message: impl Display) {
        self.host.tell(Kind::Warning, &message.to_string());
    }

    pub(crate) fn note(&self, message: impl Display) {
        self.host.tell(Kind::Note, &message.to_string());
    }

    pub(crate) fn hint(&self, message: impl Display) {
        self.host.tell(Kind::Hint, &message.to_string());
    }
}
