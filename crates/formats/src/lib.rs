//! Readers and writers for the task graphs, schedules and power tables of other tools.
//!
//! [`Text`] turns a file's bytes into text, whatever their encoding or compression. [`read`] recognises the
//! [`Format`] of that text and gives an [`Import`]: a draft of the problem, with [`Note`]s that say what was taken
//! from the file and what was left. A file that could mean two things gives an [`Error`] or a warning.
//!
//! ```
//! use slackwatt_formats::{Format, ReadOptions, Text, read};
//!
//! let file = "digraph { a [Weight=2]; b [Weight=3]; c [Weight=3]; a -> { b c } [Weight=1] }";
//! let text = Text::read(file.as_bytes(), None)?;
//! let mut import = read(text.as_str(), &ReadOptions::default())?;
//! assert_eq!(import.format, Format::Dot);
//!
//! import.map_onto(2)?;
//! assert_eq!(import.draft.build()?.full_speed_makespan(), Some(6.0));
//! # Ok::<(), slackwatt_formats::Error>(())
//! ```
//!
//! [`SpeedTable`] reads operating points, and [`PipelineProfile`] the measurements of a training pipeline.
//! [`write_csv`] and [`write_dot`] write schedules that [`read`] takes back; [`write_trace`] and [`perseus_plans`]
//! hand them to Perfetto and Zeus.

mod attributed;
mod builder;
mod chip;
mod dagbench;
mod dax;
mod dot;
mod error;
mod export;
mod format;
mod import;
mod json;
pub mod limits;
mod list_scheduling;
mod node_link;
mod note;
mod periodic;
mod perseus;
mod pipeline;
mod placement;
mod stg;
mod table;
mod task_table;
#[cfg(test)]
mod testing;
mod text;
mod tgff;
mod trace;
mod unread;
mod wfformat;
mod words;

pub use chip::SpeedTable;
pub use dot::write_dot;
pub use error::Error;
pub use format::Format;
pub use import::{Import, ReadOptions, read};
pub use note::Note;
pub use perseus::{PerseusError, PerseusPlan, perseus_plans};
pub use pipeline::{PipelineOrder, PipelineProfile, StepOptions};
pub use slackwatt_model as model;
pub use task_table::{ColumnRole, write_csv};
pub use text::{Encoding, Text};
pub use trace::write_trace;
