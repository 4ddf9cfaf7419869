//! The numbers in a table's cells, each in the unit of its column.

use super::decimal_mark::parse;
use super::units::{Unit, split_unit};
use super::{Row, Table};
use crate::text::{not_a_number, quoted};
use crate::{Error, Note};

/// What people, pandas, R and databases write for a missing value.
const MISSING: &[&str] = &["", "-", "–", "—", "none", "n/a", "#n/a", "na", "<na>", "nan", "null"];

pub(crate) fn is_missing(cell: &str) -> bool {
    MISSING.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// Reads the numbers of a table.
pub(crate) struct Numbers<'a> {
    table: &'a Table,
    decimal_mark: char,
    units: Vec<ColumnUnit>,
}

#[derive(Clone, Copy, Default)]
struct ColumnUnit {
    unit: Option<Unit>,
    /// Whether the heading states none and the cells several, so that a bare number could be in any of them.
    is_mixed: bool,
}

impl Table {
    /// Prepares to read the numbers of `columns`, whose cells settle the decimal mark.
    pub(crate) fn numbers(&self, columns: &[Option<usize>], notes: &mut Vec<Note>) -> Result<Numbers<'_>, Error> {
        let mut units = vec![ColumnUnit::default(); self.columns.len()];
        for &column in columns.iter().flatten() {
            let unit = self.stated_unit(column);
            let is_from_cells = unit.is_some() && self.columns[column].known_unit().is_none();
            let mut in_cells = self.cells(column).filter_map(|cell| split_unit(cell).1);
            units[column] = ColumnUnit { unit, is_mixed: is_from_cells && in_cells.any(|other| Some(other) != unit) };
        }
        Ok(Numbers { table: self, decimal_mark: self.decimal_mark(columns, notes)?, units })
    }

    /// Whether any cell of `column` is a number, with either decimal mark.
    pub(crate) fn has_numbers(&self, column: usize) -> bool {
        self.cells(column).any(|cell| ['.', ','].into_iter().any(|mark| parse(split_unit(cell).0, mark).is_some()))
    }
}

impl Numbers<'_> {
    /// The number in a cell, or `None` where that [`is_missing`] or there is no such column.
    pub(crate) fn optional(&self, row: Row, column: Option<usize>) -> Result<Option<f64>, Error> {
        let column = column.filter(|_| !is_missing(row.get(column)));
        column.map(|column| self.required(row, column)).transpose()
    }

    pub(crate) fn required(&self, row: Row, column: usize) -> Result<f64, Error> {
        self.part(row.get(Some(column)), row, column)
    }

    pub(crate) fn positive(&self, row: Row, column: usize) -> Result<f64, Error> {
        let number = self.required(row, column)?;
        if number > 0.0 { Ok(number) } else { Err(self.fault(row, column, "is 0, but must be positive")) }
    }

    /// The number in a cell, which alone among these methods may be negative.
    pub(crate) fn signed(&self, row: Row, column: usize) -> Result<f64, Error> {
        self.in_column_unit(row.get(Some(column)), row, column)
    }

    /// The number `text`, which is a cell or a part of one.
    pub(crate) fn part(&self, text: &str, row: Row, column: usize) -> Result<f64, Error> {
        let number = self.in_column_unit(text, row, column)?;
        if number < 0.0 { Err(self.fault(row, column, &format!("is {number}, which is negative"))) } else { Ok(number) }
    }

    fn in_column_unit(&self, text: &str, row: Row, column: usize) -> Result<f64, Error> {
        if text.is_empty() {
            return Err(self.fault(row, column, "is empty"));
        }
        let (digits, own_unit) = split_unit(text);
        let not_finite = || not_a_number(text, &self.table.heading(column), row.line);
        let number = parse(digits, self.decimal_mark).ok_or_else(not_finite)?;
        let ColumnUnit { unit, is_mixed } = self.units[column];
        match (own_unit, unit) {
            (None, _) if is_mixed && number != 0.0 => {
                Err(self.fault(row, column, &format!("is {text}, which needs a unit, as its column has several")))
            }
            (None, _) => Ok(number),
            (Some(own), Some(unit)) if own.quantity == unit.quantity => {
                Some(own.convert(number, unit)).filter(|number| number.is_finite()).ok_or_else(not_finite)
            }
            (Some(_), _) => {
                Err(self.fault(row, column, &format!("is {}, whose unit does not fit its column", quoted(text))))
            }
        }
    }

    fn fault(&self, row: Row, column: usize, fault: &str) -> Error {
        Error::malformed(row.line, format!("{} {fault}", self.table.heading(column)))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{imported, refused, tasks};

    #[test]
    fn cells_may_state_their_unit() {
        assert_eq!(tasks(&imported("id,work\na,3 ms\nb,1100µs\nc,0")), "a=3 b=1.1 c=0");
        assert_eq!(tasks(&imported("id;work (ms)\na;0,5 s\nb;2")), "a=500 b=2");
        assert_eq!(tasks(&imported("id,work\na,3 ms\nb,2")), "a=3 b=2");
        refused("id,work\na,3 ms\nb,1 s\nc,2", r#"line 4: "work" is 2, which needs a unit"#);
        refused("id,work\na,3 ms\nb,1 W", r#"line 3: "work" is "1 W", whose unit does not fit its column"#);
        refused("id,work (ticks)\na,3 ms", "whose unit does not fit its column");
    }

    #[test]
    fn an_optional_number_may_be_marked_as_missing() {
        let import = imported("id,work,deadline\na,1,NaN\nb,1,n/a\nc,1,-\nd,1,7");
        let deadlines: Vec<_> = import.draft.tasks.iter().map(|task| task.deadline).collect();
        assert_eq!(deadlines, [None, None, None, Some(7.0)]);
    }
}
