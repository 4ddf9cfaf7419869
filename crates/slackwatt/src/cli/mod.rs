//! The commands, for the binary and for the Python package. This module is no part of the promised API.
//!
//! An [`Invocation`] is a command with its parsed flags. It runs in a [`Context`], which holds any inputs that are in
//! memory and the [`Host`] that hears warnings and progress. It gives an [`Answer`], which is a value; writing that out
//! is a step of its own.
//!
//! | Module | Job |
//! | --- | --- |
//! | `commands` | A file for each command: its own flags, how it runs, and its answer. |
//! | `flags` | The groups of flags that commands share, each with what it does. |
//! | `files` | Reading inputs, and replacing outputs safely. |
//! | `text` | Tables and summaries for people to read. |
//! | `shell` | The host that is a process: standard error, the progress line, Ctrl-C and the exit status. |

mod answer;
mod commands;
mod context;
mod failure;
mod files;
mod flags;
mod replay;
mod shell;
mod text;

pub use answer::{Answer, Finished};
pub use commands::{Invocation, parser};
pub use context::{Context, Host, Kind, Listener, Meter, Supplied};
pub use failure::{hint, solver_error};
pub use files::memory::LackOfMemory;
pub use flags::output::Form;
pub use shell::main;
