//! Schedules in other tools' formats, one module each. `entries` is what the CSV and DOT writers share.

mod csv;
mod dot;
mod entries;
mod perseus;
mod timeline;
mod trace;

pub use self::csv::{text as text_cell, unit_cells, write_csv};
pub use dot::write_dot;
pub use perseus::{PerseusError, PerseusPlan, perseus_plans};
pub use timeline::{write_timeline_csv, write_timeline_header};
pub use trace::write_trace;
