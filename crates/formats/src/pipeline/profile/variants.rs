//! Several ways to run a pass at one frequency, such as the settings of its kernels.

use super::columns::{Columns, is_chunk};
use super::reading::{Reading, cells, classes};
use crate::Error;
use crate::table::Table;

/// The columns that describe a variant. There are none unless they tell some rows of one rank and frequency apart.
pub(super) struct Variants<'a> {
    table: &'a Table,
    pub(super) columns: Vec<usize>,
}

impl<'a> Variants<'a> {
    /// Finds the columns, and gives each reading its variant.
    pub(super) fn assign(table: &'a Table, columns: &Columns, readings: &mut [Reading]) -> Result<Self, Error> {
        let value_count = |&column: &usize| classes(table.cells(column)).1;
        let varying: Vec<usize> = columns.settings.iter().copied().filter(|column| value_count(column) > 1).collect();
        let mut by_value_count = varying.clone();
        by_value_count.sort_by_cached_key(value_count);
        let telling = telling_columns(&by_value_count, readings);
        if let Some(&chunk) = telling.iter().find(|&&column| is_chunk(&table.columns[column])) {
            let reason = format!(
                "the column {} splits a stage; give each chunk a stage of its own: \
                 of P ranks, chunk c of rank r is stage c × P + r",
                table.heading(chunk)
            );
            return Err(Error::malformed(table.header_line, reason));
        }
        let (variants, _) = classes(readings.iter().map(|reading| cells(reading.row, &telling)));
        readings.iter_mut().zip(variants).for_each(|(reading, variant)| reading.variant = variant);
        Ok(Variants { table, columns: if telling.is_empty() { Vec::new() } else { varying } })
    }

    /// Such as `overlap=tight; blocks=8`: the cells on which all `readings` of one option agree.
    pub(super) fn describe(&self, readings: &[Reading]) -> Option<String> {
        let setting = |&column: &usize| {
            let mut values = readings.iter().map(|reading| reading.row.get(Some(column)));
            let value = values.next().filter(|first| !first.is_empty() && values.all(|other| other == *first))?;
            Some(format!("{}={value}", self.table.columns[column].heading))
        };
        let settings: Vec<String> = self.columns.iter().filter_map(setting).collect();
        (!settings.is_empty()).then(|| settings.join("; "))
    }
}

/// Each of the `candidates` that tells rows apart which those before it do not.
///
/// Ranks have to agree on these. So candidates with few values should come first, before any of measured figures.
fn telling_columns(candidates: &[usize], readings: &[Reading]) -> Vec<usize> {
    let (mut alike, mut count) = classes(readings.iter().map(|reading| (reading.option(), reading.rank)));
    let mut telling = Vec::new();
    for &column in candidates {
        let (finer, finer_count) = classes(readings.iter().map(|reading| reading.row.get(Some(column))).zip(&alike));
        if finer_count > count {
            (alike, count) = (finer, finer_count);
            telling.push(column);
        }
    }
    telling
}
