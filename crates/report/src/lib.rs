//! Schedules and time-energy frontiers as SVG and HTML.
//!
//! A [`Report`] shows one schedule, a comparison of speed models, or a frontier. [`Report::to_html`] is one page that
//! needs no network and stays under 5 MB at any size of graph; [`Report::to_svg`] is its main chart alone. Ids and
//! titles always stay text. This crate has no solver and opens no file.
//!
//! ```
//! use slackwatt_report::Report;
//! use slackwatt_report::model::{Instance, Schedule};
//!
//! let instance = Instance::from_json(
//!     r#"{"tasks": [{"id": "decode", "work": 2}], "speeds": {"model": "discrete", "modes": [1, 2]}, "deadline": 2}"#,
//! )?;
//! let schedule = Schedule::from_json(
//!     r#"{"model": "discrete",
//!         "tasks": [{"id": "decode", "start": 0, "finish": 2, "segments": [{"speed": 1, "duration": 2}]}]}"#,
//! )?;
//! let report = Report::schedule(&instance, &schedule)?.with_title("Decoder");
//! assert!(report.to_html().contains("75.0%")); // saved against full speed
//! assert!(report.to_svg().starts_with("<svg"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod chart;
mod clocks;
mod colour;
mod comparison;
mod frontier;
mod gantt;
#[doc(hidden)]
pub mod numbers;
mod page;
mod pass;
mod point;
mod power;
mod schedule;
mod task_list;
mod text;
mod timeline;
#[doc(hidden)]
pub mod wording;

pub use page::{Report, ReportError};
pub use point::FrontierPoint;
pub use slackwatt_model as model;
