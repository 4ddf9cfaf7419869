//! What goes wrong in reading, building and solving. Each error carries its witness.

use std::fmt;

use crate::FORMAT_VERSION;

/// Why a solver returned no schedule. Every solver crate uses this type.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No schedule exists.
    #[error(transparent)]
    Infeasible(#[from] Infeasible),
    /// With a switch and profiles, full speed may miss a deadline that other settings meet. None were found that do.
    #[error("{}", if *.proven {
        "no schedule meets the deadlines, given what a switch takes"
    } else {
        "no schedule was found that meets the deadlines, given what a switch takes, and none was proven impossible"
    })]
    NoSchedule {
        /// Whether the search proved that there is none.
        proven: bool,
    },
    /// The search for a mapping found none that meets the deadlines.
    #[error("{}", if *.proven {
        "no mapping meets the deadline: there is more work than all processors do by then at full speed"
    } else {
        "no mapping was found that meets the deadlines, and none was proven impossible"
    })]
    NoMapping {
        /// Whether it is proven that there is none.
        proven: bool,
    },
    /// The instance has no deadline.
    #[error("the instance has no deadline")]
    NoDeadline,
    /// The method does not fit the instance: another model, another shape of graph, or too large.
    #[error("the method {method} does not fit this instance: {reason}")]
    Unsupported {
        /// The method that was asked for.
        method: &'static str,
        /// Why it does not fit.
        reason: String,
    },
    /// The numerics failed, so that no schedule or no bound can be vouched for.
    #[error("the numerics failed: {0}")]
    Numerical(String),
}

/// A deadline that no speeds can meet.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub struct Infeasible {
    /// The deadline that cannot be met.
    pub deadline: f64,
    /// The task whose own deadline it is, or `None` for the instance's.
    pub task: Option<String>,
    /// The shortest deadline possible. Where speed is unbounded, any longer one can be met.
    pub shortest: f64,
    /// The ids of the tasks that take so long at full speed, in running order.
    pub critical_path: Vec<String>,
}

impl fmt::Display for Infeasible {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the deadline {}", self.deadline)?;
        if let Some(task) = &self.task {
            write!(f, " of task {task:?}")?;
        }
        let above = if self.shortest <= self.deadline { "just above " } else { "" };
        write!(f, " cannot be met: the shortest possible is {above}{}, along the critical path ", self.shortest)?;
        write_shortened(f, &self.critical_path, " -> ", |f, id| write!(f, "{}", id.escape_debug()))
    }
}

/// Why a [`Draft`](crate::Draft) is no valid instance.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum InstanceError {
    /// The edges and the processors' orders form a cycle.
    #[error("the execution graph has a cycle: {}", Cycle(.0))]
    Cycle(Vec<CycleStep>),
    /// An edge or a processor refers to a task that does not exist.
    #[error("{place} names the unknown task {task:?}")]
    UnknownTask {
        /// The edge or processor.
        place: String,
        /// The id, or the index, that it gives.
        task: String,
    },
    /// Two tasks have this id.
    #[error("the task id {0:?} is repeated")]
    RepeatedTask(String),
    /// Two processors have this id.
    #[error("the processor id {0:?} is repeated")]
    RepeatedProcessor(String),
    /// No processor lists the task with this id.
    #[error("task {0:?} is unmapped: no processor lists it")]
    UnmappedTask(String),
    /// A task is listed twice in the mapping.
    #[error("task {task:?} is mapped twice: on processor {first:?}, and again on {second:?}")]
    MappedTwice {
        /// The task's id.
        task: String,
        /// The processor that lists it first.
        first: String,
        /// The processor that lists it again.
        second: String,
    },
    /// A number is negative, not finite, or otherwise out of its range.
    #[error("{place} is {value}, but must be {expected}")]
    BadNumber {
        /// Which number it is.
        place: String,
        /// What it is.
        value: f64,
        /// What it has to be.
        expected: &'static str,
    },
    /// A part is missing, too large, or does not go with the rest.
    #[error("{place}: {reason}")]
    Invalid {
        /// The part.
        place: String,
        /// What is wrong with it.
        reason: String,
    },
}

/// One arc of a cycle.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CycleStep {
    /// The id of the earlier task.
    pub from: String,
    /// The id of the later task.
    pub to: String,
    /// The processor whose order gives the arc, or `None` for an edge.
    pub processor: Option<String>,
}

struct Cycle<'a>(&'a [CycleStep]);

impl fmt::Display for Cycle<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_shortened(f, self.0, ", ", |f, step| {
            write!(f, "{} -> {}", step.from.escape_debug(), step.to.escape_debug())?;
            match &step.processor {
                Some(id) => write!(f, " (order on processor {})", id.escape_debug()),
                None => write!(f, " (edge)"),
            }
        })
    }
}

/// Why JSON text is no instance or schedule.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum JsonError {
    /// The text is not JSON, or has a key or a value that the format does not know.
    #[error("line {line}, column {column}: {message}")]
    Syntax {
        /// The line, from 1.
        line: usize,
        /// The column in bytes, from 1.
        column: usize,
        /// The key, where there is one, and the cause.
        message: String,
    },
    /// The file has this format version, which a later release wrote.
    #[error("format version {0} is newer than this release, which reads version {FORMAT_VERSION}; upgrade Slackwatt")]
    NewerVersion(u64),
    /// The text is well formed, but describes no valid instance.
    #[error(transparent)]
    Instance(#[from] InstanceError),
}

/// Writes a list whole, or just its two ends where it is long.
fn write_shortened<T>(
    f: &mut fmt::Formatter<'_>,
    items: &[T],
    separator: &str,
    write: impl Fn(&mut fmt::Formatter<'_>, &T) -> fmt::Result,
) -> fmt::Result {
    const END: usize = 15;
    let hidden = END..items.len().saturating_sub(END);
    for (i, item) in items.iter().enumerate() {
        if i > 0 && (i == END || !hidden.contains(&i)) {
            f.write_str(separator)?;
        }
        if !hidden.contains(&i) {
            write(f, item)?;
        } else if i == END {
            write!(f, "({} more)", hidden.len())?;
        }
    }
    Ok(())
}
