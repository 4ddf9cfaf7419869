//! Task graphs. [`read`] recognises the format and calls its reader, which fills a [`Builder`](build::Builder); that
//! gives the [`Import`].

// The way in, and what goes in and comes out.
mod format;
mod import;
mod options;
mod read;
mod recognise;
mod unread;

// One reader for each format.
mod dagbench;
mod dax;
mod dot;
mod node_link;
mod stg;
pub(crate) mod task_table;
mod tgff;
mod wfformat;

// What readers share.
mod attributed;
mod build;
mod json;

pub use format::Format;
pub use import::Import;
pub use options::ReadOptions;
pub use read::read;
pub use task_table::ColumnRole;
