//! The table that Perseus and its kin measure: what each pass of each stage takes at each frequency.

mod columns;
mod options;
mod reading;
#[cfg(test)]
mod tests;
mod variants;

use std::collections::BTreeMap;

use columns::{Columns, LAYOUT};
use options::Options;
use reading::{Activity, Reading};
use slackwatt_model::{Measurement, Units};
use variants::Variants;

use super::Instruction;
use crate::limits::{self, MAX_MODES};
use crate::table::Table;
use crate::text::unix_lines;
use crate::{Error, Note};

/// The time and energy of each stage's forward and backward passes, at each frequency.
///
/// ```
/// use slackwatt_formats::{PipelineProfile, StepOptions};
///
/// let profile = PipelineProfile::read(
///     "stage,instruction,frequency,time,energy
///      0,forward,1410,1,300
///      0,backward,1410,2,600
///      1,forward,1410,1,300
///      1,backward,1410,2,600",
/// )?;
/// let step = profile.training_step(&StepOptions::new(4))?.build()?;
/// assert_eq!(step.full_speed_makespan(), Some(15.0));
/// # Ok::<(), slackwatt_formats::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct PipelineProfile {
    /// By stage, the options of each of [`Instruction::ALL`].
    stages: Vec<[Vec<Measurement>; 4]>,
    units: Units,
    notes: Vec<Note>,
}

impl PipelineProfile {
    /// Reads a table with the columns `stage`, `instruction`, `frequency`, `time`, and `energy` or `power`, by default
    /// in megahertz, seconds, joules and watts.
    ///
    /// Rows of one frequency that a rank column tells apart are one option, with the longest time and the mean energy.
    /// Those that another column tells apart are an option each, and that column is their
    /// [`variant`](Measurement::variant). `load` rows add to the forward pass.
    pub fn read(text: &str) -> Result<Self, Error> {
        let mut notes = Vec::new();
        let table = LAYOUT.read(&unix_lines(text), &mut notes)?;
        let columns = Columns::find(&table)?;
        let mut readings = reading::readings(&table, &columns, &mut notes)?;
        let variants = Variants::assign(&table, &columns, &mut readings)?;
        let rank_counts = options::rank_counts(&readings);
        note_columns(&table, &columns, &variants, &rank_counts, &mut notes);

        let mut options = options::options(&readings, &rank_counts, &variants, &mut notes);
        let first = rank_counts.keys().next().copied().unwrap_or(0);
        if first > 0 {
            notes.push(Note::warning(format!("the stages count from {first}, which becomes stage 0")));
        }
        let mut stages = Vec::new();
        for (offset, &stage) in (0..).zip(rank_counts.keys()) {
            if stage - first != offset {
                return Err(Error::malformed(None, format!("there are no rows for stage {}", first + offset)));
            }
            stages.push(take_stage(&mut options, stage, &readings)?);
        }
        Ok(PipelineProfile { stages, units: units(&table, &columns), notes })
    }

    /// What was left out or merged in reading.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    pub(super) fn stage_count(&self) -> usize {
        self.stages.len()
    }

    /// Empty where the stage has no such rows.
    pub(super) fn options(&self, stage: usize, instruction: Instruction) -> &[Measurement] {
        &self.stages[stage][instruction as usize]
    }

    pub(super) fn units(&self) -> &Units {
        &self.units
    }
}

/// The options of `stage`, provided that it has a forward pass, and a backward pass whole or in halves.
fn take_stage(options: &mut Options, stage: u32, readings: &[Reading]) -> Result<[Vec<Measurement>; 4], Error> {
    let has = |instruction| options.contains_key(&(stage, instruction));
    if let Some(missing) = Instruction::first_missing(has) {
        let had_rows = readings.iter().any(|row| (row.stage, row.activity) == (stage, Activity::Pass(missing)));
        let proviso = if had_rows { " with an energy above 0, at a frequency that all its ranks have" } else { "" };
        return Err(Error::malformed(None, format!("stage {stage} has no {} rows{proviso}", missing.name())));
    }
    let taken = Instruction::ALL.map(|instruction| options.remove(&(stage, instruction)).unwrap_or_default());
    taken.iter().try_for_each(|options| limits::check(options.len() as u64, MAX_MODES as u64, "frequencies", None))?;
    Ok(taken)
}

/// Says what became of the columns beyond the required ones.
fn note_columns(
    table: &Table,
    columns: &Columns,
    variants: &Variants,
    rank_counts: &BTreeMap<u32, usize>,
    notes: &mut Vec<Note>,
) {
    let mut used = columns.required().to_vec();
    if rank_counts.values().any(|&count| count > 1) {
        used.extend(columns.ranks.iter().copied().map(Some));
        notes.push(Note::info(format!(
            "rows that differ in {} are ranks of one stage; their longest time and the mean energy of one GPU count",
            table.headings(&columns.ranks)
        )));
    }
    if !variants.columns.is_empty() {
        used.extend(variants.columns.iter().copied().map(Some));
        notes.push(Note::info(format!(
            "rows that differ in {} are options to choose from; a schedule gives its choice as the variant",
            table.headings(&variants.columns)
        )));
    }
    notes.extend(table.ignored(&used));
}

/// Seconds and watts, as far as the table states units that were converted to them.
fn units(table: &Table, columns: &Columns) -> Units {
    let is_stated = |column: usize| table.stated_unit(column).is_some();
    let mut units = Units::default();
    units.time = is_stated(columns.time).then(|| "s".into());
    units.power = (is_stated(columns.usage) && (columns.is_power || is_stated(columns.time))).then(|| "W".into());
    units
}
