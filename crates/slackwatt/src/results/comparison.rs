//! Comparisons as JSON and CSV: one, or a study of several files and slacks.

use std::io::{self, Write};

use serde::Serialize;

use super::figures::{self, Figures};
use super::json;
use super::units::UnitNames;
use crate::{Comparison, Model, Schedule};

impl Comparison {
    /// Writes the JSON of `slackwatt compare`. Each result has its figures, and `with_schedules` the whole schedule.
    pub fn write_json(&self, out: impl Write, with_schedules: bool) -> io::Result<()> {
        Study::from(Case::new(self, Origin::default(), with_schedules)).write_json(out, with_schedules)
    }

    /// Writes a header, and a row for each model that was solved.
    pub fn write_csv(&self, out: impl Write) -> io::Result<()> {
        Study::from(Case::new(self, Origin::default(), false)).write_csv(out, str::to_owned)
    }
}

/// The comparisons of one command.
#[derive(Default)]
pub(crate) struct Study {
    pub(crate) cases: Vec<Case>,
    pub(crate) failed: Vec<Failed>,
}

/// Which comparison of a study something belongs to.
#[derive(Clone, Default, Serialize)]
pub(crate) struct Origin {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) file: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) slack: Option<f64>,
}

/// A comparison without its instances.
pub(crate) struct Case {
    pub(crate) origin: Origin,
    /// The energy at full speed that all savings are against.
    pub(crate) baseline: Option<f64>,
    pub(crate) units: UnitNames,
    pub(crate) schedules: Vec<Schedule>,
    pub(crate) skipped: Vec<(Model, String)>,
}

/// A file that could not be read, or a deadline that no model meets.
#[derive(Serialize)]
pub(crate) struct Failed {
    #[serde(flatten)]
    pub(crate) origin: Origin,
    pub(crate) reason: String,
}

impl Case {
    /// Where `origin` has no slack, it gets the one that the deadline amounts to.
    pub(crate) fn new(comparison: &Comparison, mut origin: Origin, keeps_tasks: bool) -> Self {
        let baseline = &comparison.baseline;
        let shortest = baseline.full_speed_makespan().filter(|&makespan| makespan > 0.0);
        origin.slack =
            origin.slack.or(baseline.deadline().zip(shortest).map(|(deadline, shortest)| deadline / shortest));
        let kept = |(_, schedule): &(_, Schedule)| {
            let mut kept = schedule.clone();
            if !keeps_tasks {
                kept.tasks = Vec::new();
            }
            kept
        };
        let schedules = comparison.results.iter().map(kept).collect();
        let (units, skipped) = (UnitNames::default(), comparison.skipped.clone());
        Case { origin, baseline: baseline.full_speed_energy(), units, schedules, skipped }
    }

    fn saving(&self, schedule: &Schedule) -> Option<f64> {
        self.baseline.filter(|&full| full > 0.0).map(|full| 1.0 - schedule.energy / full)
    }
}

impl From<Case> for Study {
    fn from(case: Case) -> Self {
        Study { cases: vec![case], failed: Vec::new() }
    }
}

impl Study {
    pub(crate) fn write_json(&self, mut out: impl Write, with_schedules: bool) -> io::Result<()> {
        let mut document = Document { results: Vec::new(), skipped: Vec::new(), failed: &self.failed };
        for case @ Case { origin, baseline, units, .. } in &self.cases {
            document.results.extend(case.schedules.iter().map(|schedule| Solved {
                origin,
                baseline_energy: *baseline,
                saving: case.saving(schedule),
                units,
                figures: Figures::of(schedule, with_schedules),
            }));
            document.skipped.extend(case.skipped.iter().map(|(model, reason)| Skipped {
                origin,
                model: *model,
                reason,
            }));
        }
        json::write(&mut out, &document)
    }

    /// `text_cell` makes a cell of a file's name.
    pub(crate) fn write_csv(&self, mut out: impl Write, text_cell: fn(&str) -> String) -> io::Result<()> {
        writeln!(
            out,
            "model,{},file,slack,saving,gap,seconds,switches,{}",
            figures::CSV_HEADER,
            UnitNames::CSV_HEADER
        )?;
        let cell = |number: Option<f64>| number.map(|number| format!("{number:?}")).unwrap_or_default();
        for case in &self.cases {
            let file = case.origin.file.as_deref().map(text_cell).unwrap_or_default();
            let units = case.units.csv();
            for schedule in &case.schedules {
                let numbers =
                    [case.origin.slack, case.saving(schedule), Some(schedule.gap()), Some(schedule.stats.seconds)];
                let numbers = numbers.map(cell).join(",");
                let switches = schedule.switches.map(|count| count.to_string()).unwrap_or_default();
                writeln!(out, "{},{},{file},{numbers},{switches},{units}", schedule.model, figures::csv(schedule))?;
            }
        }
        Ok(())
    }
}

#[derive(Serialize)]
struct Document<'a> {
    results: Vec<Solved<'a>>,
    skipped: Vec<Skipped<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    failed: &'a [Failed],
}

#[derive(Serialize)]
struct Solved<'a> {
    #[serde(flatten)]
    origin: &'a Origin,
    #[serde(flatten)]
    figures: Figures<'a>,
    baseline_energy: Option<f64>,
    saving: Option<f64>,
    #[serde(skip_serializing_if = "UnitNames::are_unknown")]
    units: &'a UnitNames,
}

#[derive(Serialize)]
struct Skipped<'a> {
    #[serde(flatten)]
    origin: &'a Origin,
    model: Model,
    reason: &'a str,
}
