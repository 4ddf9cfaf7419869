//! The work and times of a row, all in one unit.

use super::columns::Columns;
use super::id_list::without_brackets;
use crate::graph::build::Builder;
use crate::table::{Numbers, Quantity, Row, Table, Unit, is_missing, without_noise};
use crate::{Error, Note};

pub(super) struct Times<'a> {
    pub(super) numbers: Numbers<'a>,
    /// The unit of the times: the work's, or else the first that a column states. Cycles count only where no column
    /// has a unit of time.
    unit: Option<Unit>,
    /// By column, the unit that it states, where that converts to `unit`.
    stated: Vec<Option<Unit>>,
    /// The unit of work that is a count of cycles.
    cycles: Option<Unit>,
}

impl<'a> Times<'a> {
    pub(super) fn new(table: &'a Table, columns: &Columns, notes: &mut Vec<Note>) -> Result<Self, Error> {
        let numbers = table.numbers(&columns.numeric(), notes)?;
        let in_unit_of = |quantity, column| table.stated_unit(column).filter(|unit| unit.quantity == quantity);
        let cycles = columns.of_work().into_iter().find_map(|column| in_unit_of(Quantity::Cycles, column));
        let constraints = columns.of_constraints();
        let counts_in_cycles = constraints.iter().any(|&column| in_unit_of(Quantity::Cycles, column).is_some());
        // A chip turns cycles of work into time later, unless the times are cycles as well.
        let of_work = if cycles.is_none() || counts_in_cycles { columns.of_work() } else { Vec::new() };
        let times = [of_work, constraints].concat();

        let first_in = |quantity| times.iter().find_map(|&column| Some((column, in_unit_of(quantity, column)?)));
        let reference = first_in(Quantity::Time).or_else(|| first_in(Quantity::Cycles));
        let mut stated = vec![None; table.columns.len()];
        if let Some((reference, unit)) = reference {
            notes.extend(check_units(table, &times, reference, unit)?);
            times.iter().for_each(|&column| stated[column] = table.stated_unit(column));
        } else if let Some(&column) = columns.of_constraints().iter().find(|&&c| table.stated_unit(c).is_some()) {
            return Err(Error::malformed(table.header_line, format!("{} needs a unit of time", table.heading(column))));
        }
        Ok(Times { numbers, unit: reference.map(|(_, unit)| unit), stated, cycles })
    }

    /// Tells the builder what the figures are measured in.
    pub(super) fn record_units(&self, builder: &mut Builder) {
        builder.draft.units.time = self.unit.map(|unit| unit.symbol.to_owned());
        builder.record.cycles_per_unit = self.cycles.map(|unit| unit.size);
    }

    pub(super) fn required(&self, row: Row, column: usize) -> Result<f64, Error> {
        Ok(self.converted(self.numbers.required(row, column)?, column))
    }

    /// The time from the column `start` to the column `end`.
    pub(super) fn span(&self, row: Row, start: usize, end: usize) -> Result<f64, Error> {
        let (start, end) = (self.required(row, start)?, self.required(row, end)?);
        if end < start {
            return Err(Error::malformed(row.line, format!("the task ends at {end}, before its start at {start}")));
        }
        Ok(without_noise(end - start))
    }

    pub(super) fn optional(&self, row: Row, column: Option<usize>) -> Result<Option<f64>, Error> {
        Ok(self.numbers.optional(row, column)?.zip(column).map(|(time, column)| self.converted(time, column)))
    }

    /// The times in a cell that holds one, or a list of them.
    pub(super) fn list(&self, row: Row, column: Option<usize>) -> Result<Vec<f64>, Error> {
        let Some(column) = column.filter(|_| !is_missing(row.get(column))) else { return Ok(Vec::new()) };
        let cell = row.get(Some(column));
        let time = |text| Ok(self.converted(self.numbers.part(text, row, column)?, column));
        let items: Vec<_> = match without_brackets(cell) {
            Some(items) => items.split([',', ' ']).collect(),
            None if cell.ends_with(char::is_alphabetic) => cell.split(';').collect(),
            None => cell.split([' ', ';']).map(|item| item.trim_end_matches(',')).collect(),
        };
        items.into_iter().map(str::trim).filter(|item| !item.is_empty()).map(time).collect()
    }

    fn converted(&self, time: f64, column: usize) -> f64 {
        self.stated[column].zip(self.unit).map_or(time, |(own, unit)| own.convert(time, unit))
    }
}

/// Checks that the columns of `times` can all be taken in `unit`, which is that of the column `reference`.
fn check_units(table: &Table, times: &[usize], reference: usize, unit: Unit) -> Result<Vec<Note>, Error> {
    let is_convertible = |stated: Unit| stated.quantity == unit.quantity && stated != unit;
    let has_several = times.iter().any(|&column| table.stated_unit(column).is_some_and(is_convertible));
    let mut notes = Vec::new();
    for &column in times {
        let (heading, reference, symbol) = (table.heading(column), table.heading(reference), unit.symbol);
        let fault = |reason| Err(Error::malformed(table.header_line, reason));
        match table.stated_unit(column) {
            Some(stated) if stated == unit => {}
            Some(stated) if is_convertible(stated) => {
                notes.push(Note::info(format!("converted {heading} to {symbol}")))
            }
            Some(_) => return fault(format!("the columns {reference} and {heading} need the same unit")),
            None if has_several => return fault(format!("the column {heading} needs a unit, as the others differ")),
            None if table.columns[column].unit.is_empty() => {}
            None => notes.push(Note::warning(format!("{heading} has no known unit, and is taken to be in {symbol}"))),
        }
    }
    Ok(notes)
}

#[cfg(test)]
mod tests {
    use crate::testing::{edges, imported, noted, refused};

    #[test]
    fn times_are_converted_to_the_unit_of_the_work() {
        let import = imported("id,work (ms),deadline (s),after,delays (us)\na,1,0.033\nb,1,,a,100");
        assert_eq!((import.draft.tasks[0].deadline, &*edges(&import)), (Some(33.0), "a>b+0.1"));
        assert_eq!(import.draft.units.time.as_deref(), Some("ms"));
        noted(&import.notes, r#"note: converted "deadline (s)" to ms"#);
    }

    #[test]
    fn units_that_do_not_fit_are_named() {
        refused("id,work (ms),deadline (Hz)\na,1,1", "need the same unit");
        refused("id,work,period (Hz)\na,1,1", "needs a unit of time");
        refused("id,work,release (ms),deadline (s)\na,1,1,1", r#"the column "work" needs a unit"#);
        noted(&imported("id,work (s),due (days)\na,1,1").notes, r#"warning: "due (days)" has no known unit"#);
    }
}
