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
//! [`Chip`] and [`SpeedTable`] read operating points, and [`PipelineProfile`] the measurements of a training pipeline.
//! [`write_csv`] and [`write_dot`] write schedules that [`read`] takes back; [`write_trace`] and [`perseus_plans`]
//! hand them to Perfetto and Zeus, and [`write_timeline_header`] to firmware.

// What is read: task graphs in each format, a processor's speeds, and the profile of a training pipeline.
mod chip;
mod graph;
mod pipeline;

// What is written: schedules for other tools.
mod write;

// What readers stand on: bytes become text, and text becomes a table with headings, numbers and units.
mod table;
mod text;

// What they answer with besides, and the most that they take.
mod error;
pub mod limits;
mod note;
mod tally;

#[cfg(test)]
mod testing;

pub use chip::{Chip, Cluster, SpeedTable};
pub use error::Error;
pub use graph::{ColumnRole, Format, Import, ReadOptions, read};
pub use note::Note;
pub use pipeline::{ListedOrder, PipelineOrder, PipelineProfile, StepOptions};
pub use slackwatt_model as model;
pub use text::{Encoding, Text};
pub use write::{
    PerseusError, PerseusPlan, perseus_plans, write_csv, write_dot, write_timeline_csv, write_timeline_header,
    write_trace,
};
#[doc(hidden)]
pub use write::{text_cell, unit_cells};
