//! A frontier as JSON and CSV.

use std::io::{self, Write};

use serde::Serialize;

use super::figures::{self, Figures};
use super::json;
use super::units::UnitNames;
use crate::model::TopClock;
use crate::{Frontier, Model};

/// What the command line knows of a frontier besides its points.
#[derive(Default)]
pub(crate) struct Details {
    /// The name of each point's plan for Zeus, if those are written.
    pub(crate) plans: Vec<String>,
    pub(crate) units: UnitNames,
}

impl Frontier {
    /// Writes the JSON of `slackwatt frontier`. Each point has its figures, and `with_schedules` the whole schedule.
    pub fn write_json(&self, out: impl Write, with_schedules: bool) -> io::Result<()> {
        self.write_detailed_json(out, with_schedules, &Details::default())
    }

    /// Writes a header, and a row for each point.
    pub fn write_csv(&self, out: impl Write) -> io::Result<()> {
        self.write_detailed_csv(out, &Details::default())
    }

    pub(crate) fn write_detailed_json(
        &self,
        mut out: impl Write,
        with_schedules: bool,
        Details { plans, units }: &Details,
    ) -> io::Result<()> {
        let point = |(index, schedule)| Point {
            figures: Figures::of(schedule, with_schedules),
            least_energy: index == self.least_energy,
            least_energy_delay: index == self.least_energy_delay,
            plan: plans.get(index),
        };
        let skipped =
            self.infeasible.iter().map(|missed| Skipped { deadline: missed.deadline, reason: missed.to_string() });
        let unmet =
            self.unmet.iter().map(|(deadline, cause)| Skipped { deadline: *deadline, reason: cause.to_string() });
        let document = Document {
            model: self.points.first().map(|point| point.model),
            units,
            top_clock: self.points.first().and_then(|point| point.top_clock),
            points: self.points.iter().enumerate().map(point).collect(),
            skipped: skipped.chain(unmet).collect(),
            stats: Stats { seconds: self.seconds },
        };
        json::write(&mut out, &document)
    }

    pub(crate) fn write_detailed_csv(&self, mut out: impl Write, Details { plans, units }: &Details) -> io::Result<()> {
        let plan = if plans.is_empty() { "" } else { ",plan" };
        let if_known = |cells: &str| if units.are_unknown() { String::new() } else { format!(",{cells}") };
        let (unit_headings, units) = (if_known(UnitNames::CSV_HEADER), if_known(&units.csv()));
        writeln!(out, "{},least_energy,least_energy_delay{plan}{unit_headings}", figures::CSV_HEADER)?;
        for (index, point) in self.points.iter().enumerate() {
            let (least_energy, least_product) = (index == self.least_energy, index == self.least_energy_delay);
            let plan = plans.get(index).map_or_else(String::new, |name| format!(",{name}"));
            writeln!(out, "{},{least_energy},{least_product}{plan}{units}", figures::csv(point))?;
        }
        Ok(())
    }
}

#[derive(Serialize)]
struct Document<'a> {
    model: Option<Model>,
    #[serde(skip_serializing_if = "UnitNames::are_unknown")]
    units: &'a UnitNames,
    #[serde(skip_serializing_if = "Option::is_none")]
    top_clock: Option<TopClock>,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    plan: Option<&'a String>,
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
