//! `slackwatt._native`: the command line's own parser and commands, for the Python code in `python/slackwatt`.
//!
//! | Module | Job |
//! | --- | --- |
//! | `flags` | Tells Python which flags a command has, and parses them. |
//! | `run` | Runs a command, while the calling thread passes on messages and progress and watches for Ctrl-C. |
//! | `answer` | Holds a command's answer, and writes it on demand. |
//! | `failure` | Describes an error with its witness. |
//! | `workers` | The threads that do all the work. |

mod answer;
mod failure;
mod flags;
mod run;
mod workers;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the `slackwatt` command, and returns its exit status.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| slackwatt::cli::main(arguments))
}

/// The compiled part of slackwatt. It is private to the package.
#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("Failure", module.py().get_type::<failure::Failure>())?;
    module.add_class::<answer::Answer>()?;
    module.add_class::<answer::Outline>()?;
    module.add_class::<flags::Flag>()?;
    module.add_function(wrap_pyfunction!(flags::commands, module)?)?;
    module.add_function(wrap_pyfunction!(run::run, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
