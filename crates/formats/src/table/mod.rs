//! Tables as people save them. Task tables, speed tables and pipeline profiles all come through here.
//!
//! The header is the first line that, under some delimiter, has the columns which the caller needs. What stands above
//! it is a title. Cells are trimmed, blank rows are dropped, and a row of units joins the header.

mod column;
mod decimal_mark;
mod layout;
mod numbers;
mod records;
mod spaces;
mod units;

pub(crate) use column::{Column, cycles_named};
use csv::StringRecord;
pub(crate) use layout::{Fit, Hints, Layout};
pub(crate) use numbers::{Numbers, is_missing};
pub(crate) use units::{Quantity, Unit, without_noise};

use crate::text::{listed, quoted};
use crate::{Error, Note};

pub(crate) struct Table {
    pub(crate) columns: Vec<Column>,
    pub(crate) header_line: usize,
    delimiter: u8,
    /// The cells of all rows, one after the other.
    cells: StringRecord,
    /// Each row's line, and the end of its cells.
    rows: Vec<(usize, usize)>,
}

#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    pub(crate) line: usize,
    cells: &'a StringRecord,
    first: usize,
    end: usize,
}

impl<'a> Row<'a> {
    /// The cell in `column`; empty where there is no such column, or the row ends early.
    pub(crate) fn get(&self, column: Option<usize>) -> &'a str {
        column.map(|column| self.first + column).filter(|&cell| cell < self.end).map_or("", |cell| &self.cells[cell])
    }
}

impl Table {
    pub(crate) fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> + DoubleEndedIterator + Clone {
        self.rows.iter().enumerate().map(|(index, &(line, end))| {
            let first = index.checked_sub(1).map_or(0, |before| self.rows[before].1);
            Row { line, cells: &self.cells, first, end }
        })
    }

    /// A column's heading, for a message.
    pub(crate) fn heading(&self, column: usize) -> String {
        quoted(&self.columns[column].heading)
    }

    /// The one column that passes `test`, if any.
    pub(crate) fn column(&self, test: impl Fn(&Column) -> bool) -> Result<Option<usize>, Error> {
        let mut passing = (0..self.columns.len()).filter(|&index| test(&self.columns[index]));
        match (passing.next(), passing.next()) {
            (Some(a), Some(b)) => {
                let (a, b) = (self.heading(a), self.heading(b));
                Err(Error::malformed(
                    self.header_line,
                    format!("the columns {a} and {b} could mean the same; keep one"),
                ))
            }
            (first, _) => Ok(first),
        }
    }

    /// The column with the first of `names` that any column has.
    pub(crate) fn named(&self, names: &[&str]) -> Result<Option<usize>, Error> {
        names.iter().find_map(|&name| self.column(|column| column.name == name).transpose()).transpose()
    }

    /// `column`, which the layout requires.
    pub(crate) fn required(&self, column: Option<usize>) -> Result<usize, Error> {
        column.ok_or_else(|| Error::malformed(self.header_line, "the header lacks a column"))
    }

    /// A column's cells, from the top.
    pub(crate) fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.rows().map(move |row| row.get(Some(column)))
    }

    /// The known unit in a column's heading. Where that has none at all, the first that a cell states.
    pub(crate) fn stated_unit(&self, column: usize) -> Option<Unit> {
        let in_cells = || self.cells(column).find_map(|cell| units::split_unit(cell).1);
        let heading = &self.columns[column];
        heading.known_unit().or_else(|| heading.unit.is_empty().then(in_cells).flatten())
    }

    /// The size of a column's unit, which must measure `quantity`; `None` where it states none or an arbitrary one.
    pub(crate) fn unit(&self, column: usize, quantity: Quantity) -> Result<Option<f64>, Error> {
        let unit = self.columns[column].unit.as_str();
        match self.stated_unit(column) {
            Some(stated) if stated.quantity == quantity => Ok(Some(stated.size)),
            None if ["", "au", "arbitrary", "relative", "normalized", "normalised"].contains(&unit) => Ok(None),
            _ => {
                let (heading, quantity) = (self.heading(column), format!("{quantity:?}").to_lowercase());
                Err(Error::malformed(self.header_line, format!("the column {heading} has no known unit of {quantity}")))
            }
        }
    }

    /// The columns that are not `used`, and have a heading or a value.
    pub(crate) fn unused(&self, used: &[Option<usize>]) -> Vec<usize> {
        let is_filled =
            |column: usize| !self.columns[column].heading.is_empty() || self.cells(column).any(|cell| !cell.is_empty());
        (0..self.columns.len()).filter(|&column| !used.contains(&Some(column)) && is_filled(column)).collect()
    }

    /// The headings of `columns`, for a message.
    pub(crate) fn headings(&self, columns: &[usize]) -> String {
        listed(columns.iter().map(|&column| &self.columns[column].heading))
    }

    /// A note on the [`unused`](Self::unused) columns, if there are any.
    pub(crate) fn ignored(&self, used: &[Option<usize>]) -> Option<Note> {
        let unused = self.unused(used);
        (!unused.is_empty()).then(|| Note::info(format!("ignored the columns {}", self.headings(&unused))))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{edges, imported, noted, refused, tasks};

    #[test]
    fn dialects_give_the_same_table() {
        for text in [
            "id,work,predecessors\na,1.5,\nb,2,\nc,3,\"a, b\"\n",
            "ID;Work;Predecessors;\r\na;1,5;;\r\n;;;\r\nb;2\r\n   \r\nc;3;a, b;\r\n",
            "\u{feff}sep=;\n\"Plan, draft\n\n Task ID ; WORK ; Depends on\n;[s];\na;1,5\n# note\nb;2\nc;3;\"a;b\"",
            "\"id\", \"work\", \"predecessors\"\r a , 1.5\r\"b\" , 2\rc, 3, \"a, b\" \r",
            "\t\"work\n(s)\"\tnotes\tid\tpreds\n0\t1.5\t5\" disk\ta\n1\t2\t\tb\n2\t3\t\tc\ta b\n",
            "```\n| id | work | after |\n|---|---|---|\n| a | 1.5 | - |\n| b | 2 | |\n| c | 3 | a, b |\n```",
        ] {
            let import = imported(text);
            assert_eq!([tasks(&import), edges(&import)], ["a=1.5 b=2 c=3", "a>c b>c"], "{text}");
        }
    }

    #[test]
    fn titles_and_unknown_columns_are_mentioned() {
        let import = imported("Plan\nid,work,braucht\na,1,b");
        noted(&import.notes, "ignored what stands above the header on line 2");
        noted(&import.notes, r#"warning: ignored the columns "braucht"; none is known to hold predecessors"#);
    }

    #[test]
    fn faults_name_their_line() {
        refused("Plan\n\nid,work\n\n\"a\nb\",1\n\nc,1,5\n", r#"line 8: "5" stands beyond the last column"#);
        refused("id,work\na,1\n\"b,2\nc,3\n", "line 3: a quote opens here and never closes");
        refused("id,work\n\"b,2\n\"c\",3\n", "line 2: a cell goes on after its closing quote");
        refused("Plan, v2\nid,effort\na,1", r#"line 2: the header has no column for work; it has "id", "effort""#);
        refused("id,work,Work\na,1,2", r#"line 1: the columns "work" and "Work" could mean the same"#);
        refused("id,work\n,\n", "no rows below the header");
    }
}
