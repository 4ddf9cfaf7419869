//! A schedule as a row of a table: one result of `compare`, or one point of `frontier`.

use crate::Schedule;
use crate::cli::text::{self, Align, figure};

/// The columns of [`cells`].
pub(crate) const COLUMNS: [(&str, Align); 5] = [
    ("energy", Align::Right),
    ("saving", Align::Right),
    ("lower bound", Align::Right),
    ("gap", Align::Right),
    ("status", Align::Left),
];

/// A schedule in a table, with its saving against `baseline`.
pub(crate) fn cells(schedule: &Schedule, baseline: Option<f64>) -> [String; 5] {
    [
        figure(schedule.energy),
        text::saving(schedule.energy, baseline).map_or("-".into(), text::percent),
        figure(schedule.lower_bound),
        text::gap(schedule.gap()),
        text::status(schedule.status).into(),
    ]
}
