//! Each clock's changes in the order of time: what a driver has to do to carry a schedule out.

mod header;
mod table;
#[cfg(test)]
mod tests;

use std::io;

pub use header::write_timeline_header;
use slackwatt_model::shared::Frequency;
use slackwatt_model::{Clock, ClockStep, Instance, Schedule};
pub use table::write_timeline_csv;

/// What both forms of a timeline list.
struct Timeline<'a> {
    clocks: Vec<Clock<'a>>,
    /// In the order of time, and then of the clocks.
    changes: Vec<Change<'a>>,
    /// Whether the frequencies are in hertz. They are the labels' bare numbers where no label has a unit.
    is_in_hertz: bool,
    deadline: f64,
}

struct Change<'a> {
    /// When to ask for the setting.
    time: f64,
    /// The position in [`Timeline::clocks`].
    clock: usize,
    frequency: Option<u64>,
    /// The id of the first task that runs at the setting.
    task: &'a str,
    step: ClockStep,
}

impl<'a> Timeline<'a> {
    fn new(instance: &'a Instance, schedule: &Schedule) -> io::Result<Self> {
        let stated = instance.with_deadline(schedule.deadline).unwrap_or_else(|_| instance.clone());
        let (steps, deadline) = (schedule.clock_steps(&stated), stated.deadline().unwrap_or(0.0));
        let steps = steps.map_err(|fault| io::Error::new(io::ErrorKind::InvalidInput, fault))?;
        let frequency = |step: &ClockStep| Frequency::of(step.label.as_deref()?);
        let is_in_hertz = steps.iter().flatten().any(|step| matches!(frequency(step), Some(Frequency::Hertz(_))));
        let mut changes = Vec::new();
        for (clock, steps) in steps.into_iter().enumerate() {
            let mut time = 0.0;
            for (position, step) in steps.into_iter().enumerate() {
                // The first setting is in place from the beginning, and rounding must not swap two later ones.
                if position > 0 {
                    time = step.request.max(time);
                }
                let frequency = match frequency(&step) {
                    Some(Frequency::Hertz(hertz)) => whole(hertz.round()),
                    Some(Frequency::Bare(number)) if !is_in_hertz => whole(number),
                    _ => None,
                };
                changes.push(Change { time, clock, frequency, task: &instance.tasks()[step.task].id, step });
            }
        }
        changes.sort_by(|a, b| a.time.total_cmp(&b.time));
        Ok(Timeline { clocks: instance.clocks(), changes, is_in_hertz, deadline })
    }

    /// The name of the column, or of the field, that holds the frequencies.
    fn frequency_name(&self) -> &'static str {
        if self.is_in_hertz { "frequency_hz" } else { "frequency" }
    }
}

/// `number` as an integer, where it is one and fits.
fn whole(number: f64) -> Option<u64> {
    (number.fract() == 0.0 && (0.0..u64::MAX as f64).contains(&number)).then_some(number as u64)
}
