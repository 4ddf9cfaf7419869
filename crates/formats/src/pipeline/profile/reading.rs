//! The rows of a profile, as figures.

use std::hash::Hash;

use foldhash::HashMap;

use super::columns::Columns;
use crate::pipeline::Instruction;
use crate::table::{Quantity, Row, Table};
use crate::text::{quoted, squash};
use crate::{Error, Note};

const HERTZ_IN_A_MEGAHERTZ: f64 = 1e6;

/// What a row has measured.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Activity {
    Pass(Instruction),
    /// Fetching a microbatch, just before its forward pass.
    Load,
}

impl Activity {
    fn named(word: &str) -> Option<Self> {
        Some(match squash(word).as_str() {
            "forward" | "fwd" | "f" => Activity::Pass(Instruction::Forward),
            "backward" | "bwd" | "b" => Activity::Pass(Instruction::Backward),
            "backwardinput" | "bwdinput" | "i" => Activity::Pass(Instruction::BackwardInput),
            "backwardweight" | "bwdweight" | "w" => Activity::Pass(Instruction::BackwardWeight),
            "load" => Activity::Load,
            _ => return None,
        })
    }

    fn name(self) -> &'static str {
        match self {
            Activity::Pass(instruction) => instruction.name(),
            Activity::Load => "load",
        }
    }
}

/// One row, in seconds and joules.
#[derive(Clone, Copy)]
pub(super) struct Reading<'a> {
    pub(super) row: Row<'a>,
    pub(super) stage: u32,
    pub(super) activity: Activity,
    /// To the hertz, so that 1.005 GHz is 1005 MHz.
    pub(super) hertz: u64,
    /// A number for the GPU, which is 0 where no column names it.
    pub(super) rank: usize,
    /// A number for what else tells it from rows of the same frequency.
    pub(super) variant: usize,
    pub(super) time: f64,
    pub(super) energy: f64,
}

impl Reading<'_> {
    /// What the rows of one option have in common, whatever their rank.
    pub(super) fn option(&self) -> (u32, Activity, u64, usize) {
        (self.stage, self.activity, self.hertz, self.variant)
    }

    /// The frequency in megahertz.
    pub(super) fn label(&self) -> String {
        (self.hertz as f64 / HERTZ_IN_A_MEGAHERTZ).to_string()
    }

    /// For a message.
    pub(super) fn description(&self) -> String {
        format!("stage {} {} at {} MHz", self.stage, self.activity.name(), self.label())
    }
}

/// Every row of `table`, all of one variant.
pub(super) fn readings<'a>(
    table: &'a Table,
    columns: &Columns,
    notes: &mut Vec<Note>,
) -> Result<Vec<Reading<'a>>, Error> {
    let hertz = table.unit(columns.frequency, Quantity::Frequency)?.unwrap_or(HERTZ_IN_A_MEGAHERTZ);
    let seconds = table.unit(columns.time, Quantity::Time)?.unwrap_or(1.0);
    let quantity = if columns.is_power { Quantity::Power } else { Quantity::Energy };
    let usage_unit = table.unit(columns.usage, quantity)?.unwrap_or(1.0);
    let numbers = table.numbers(&columns.required()[1..], notes)?;
    let (ranks, _) = classes(table.rows().map(|row| cells(row, &columns.ranks)));

    let reading = |(row, rank): (Row<'a>, usize)| {
        let stage = numbers.required(row, columns.stage)?;
        if f64::from(stage as u32) != stage {
            return Err(Error::malformed(row.line, format!("the stage {stage} is not a small whole number")));
        }
        let word = row.get(Some(columns.instruction));
        let activity = Activity::named(word).ok_or_else(|| {
            let known = "forward, backward, backward_input, backward_weight nor load";
            Error::malformed(row.line, format!("the instruction {} is neither {known}", quoted(word)))
        })?;
        let hertz = (numbers.positive(row, columns.frequency)? * hertz).round() as u64;
        let usage = numbers.required(row, columns.usage)? * usage_unit;
        // A row without energy is left out, whatever its time.
        let time = if usage == 0.0 { 0.0 } else { numbers.positive(row, columns.time)? * seconds };
        let energy = if columns.is_power { usage * time } else { usage };
        Ok(Reading { row, stage: stage as u32, activity, hertz, rank, variant: 0, time, energy })
    };
    table.rows().zip(ranks).map(reading).collect()
}

pub(super) fn cells<'a>(row: Row<'a>, columns: &[usize]) -> Vec<&'a str> {
    columns.iter().map(|&column| row.get(Some(column))).collect()
}

/// A number for each of `keys`, the same for equal ones and counted in order of appearance; and how many there are.
pub(super) fn classes<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> (Vec<usize>, usize) {
    let mut known = HashMap::default();
    let class = |key| {
        let next = known.len();
        *known.entry(key).or_insert(next)
    };
    let classes = keys.map(class).collect();
    (classes, known.len())
}

/// The `readings` that have the same `key`, group by group in order of appearance.
pub(super) fn groups<'a, K: Hash + Eq>(readings: &[Reading<'a>], key: impl Fn(&Reading) -> K) -> Vec<Vec<Reading<'a>>> {
    let (classes, count) = classes(readings.iter().map(key));
    let mut groups = vec![Vec::new(); count];
    readings.iter().zip(classes).for_each(|(&reading, class)| groups[class].push(reading));
    groups
}
