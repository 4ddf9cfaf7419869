//! A frontier as JSON and CSV.

use std::io::{self, Write};

use serde::Serialize;

use super::figures::{self, Figures};
use super::json;
use crate::{Frontier, Model};

impl Frontier {
    /// Writes the JSON of `slackwatt frontier`. Each point has its figures, and `with_schedules` the whole schedule.
    pub fn write_json(&self, mut out: impl Write, with_schedules: bool) -> io::Result<()> {
        let point = |(index, schedule)| Point {
            figures: Figures::of(schedule, with_schedules),
            least_energy: index == self.least_energy,
            least_energy_delay: index == self.least_energy_delay,
        };
        let skipped =
            self.infeasible.iter().map(|missed| Skipped { deadline: missed.deadline, reason: missed.to_string() });
        let document = Document {
            model: self.points.first().map(|point| point.model),
            points: self.points.iter().enumerate().map(point).collect(),
            skipped: skipped.collect(),
            stats: Stats { seconds: self.seconds },
        };
        json::write(&mut out, &document)
    }

    /// Writes a header, and a row for each point.
    pub fn write_csv(&self, mut out: impl Write) -> io::Result<()> {
        writeln!(out, "{},least_energy,least_energy_delay", figures::CSV_HEADER)?;
        for (index, point) in self.points.iter().enumerate() {
            let (least_energy, least_product) = (index == self.least_energy, index == self.least_energy_delay);
            writeln!(out, "{},{least_energy},{least_product}", figures::csv(point))?;
        }
        Ok(())
    }
}

#[derive(Serialize)]
struct Document<'a> {
    model: Option<Model>,
    points: Vec<Point<'a>>,
    skipped: Vec<Skipped>,
    stats: Stats,
}

#[derive(Serialize)]
struct Point<'a> {
    #[serde(flatten)]
    figures: Figures<'a>,
    least_energy: bool,
    least_energy_delay: bool,
}

#[derive(Serialize)]
struct Skipped {
    deadline: f64,
    reason: String,
}

#[derive(Serialize)]
struct Stats {
    seconds: f64,
}
