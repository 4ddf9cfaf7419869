//! A comparison as JSON and CSV.

use std::io::{self, Write};

use serde::Serialize;

use super::figures::{self, Figures};
use super::json;
use crate::{Comparison, Model};

impl Comparison {
    /// Writes the JSON of `slackwatt compare`. Each result has its figures, and `with_schedules` the whole schedule.
    pub fn write_json(&self, mut out: impl Write, with_schedules: bool) -> io::Result<()> {
        let document = Document {
            results: self.results.iter().map(|(_, schedule)| Figures::of(schedule, with_schedules)).collect(),
            skipped: self.skipped.iter().map(|(model, reason)| Skipped { model: *model, reason }).collect(),
        };
        json::write(&mut out, &document)
    }

    /// Writes a header, and a row for each model that was solved.
    pub fn write_csv(&self, mut out: impl Write) -> io::Result<()> {
        writeln!(out, "model,{}", figures::CSV_HEADER)?;
        for (_, schedule) in &self.results {
            writeln!(out, "{},{}", schedule.model, figures::csv(schedule))?;
        }
        Ok(())
    }
}

#[derive(Serialize)]
struct Document<'a> {
    results: Vec<Figures<'a>>,
    skipped: Vec<Skipped<'a>>,
}

#[derive(Serialize)]
struct Skipped<'a> {
    model: Model,
    reason: &'a str,
}
