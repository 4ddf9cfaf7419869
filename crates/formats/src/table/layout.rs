//! Finding a table's header, and with it the delimiter.

use super::records::reader;
use super::{Column, Table};
use crate::words::{head, listed, refuse_empty};
use crate::{Error, Note};

const DELIMITERS: [u8; 4] = *b",;\t|";

/// The lines, blank ones aside, among which the header is sought.
const HEADER_LINES: usize = 100;

/// A column that must be there: its usual name, and a test.
type Required = (&'static str, fn(&Column) -> bool);

/// The columns by which a kind of table is known.
pub(crate) struct Layout {
    pub(crate) required: &'static [Required],
}

/// How many of a layout's columns some line of a text has.
#[derive(PartialEq)]
pub(crate) enum Fit {
    Wholly,
    Partly,
    NotAtAll,
}

/// A line read as a header.
struct Header {
    offset: usize,
    line: usize,
    delimiter: u8,
    columns: Vec<Column>,
    /// The usual names of the required columns that it lacks.
    missing: Vec<&'static str>,
}

impl Layout {
    pub(crate) fn fit(&self, text: &str) -> Fit {
        match self.best_header(text).map(|header| header.missing.len()) {
            Some(0) => Fit::Wholly,
            Some(missing) if missing < self.required.len() => Fit::Partly,
            _ => Fit::NotAtAll,
        }
    }

    /// The first line that has all required columns, or else the one that comes closest.
    fn best_header(&self, text: &str) -> Option<Header> {
        let text = head(text);
        let offsets = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1));
        let lines = (1..).zip(offsets.zip(text.lines())).filter(|(_, (_, line))| line.contains(char::is_alphabetic));
        let mut best: Option<Header> = None;
        for (line, (offset, content)) in lines.take(HEADER_LINES) {
            for delimiter in DELIMITERS.into_iter().filter(|&delimiter| content.contains(char::from(delimiter))) {
                // Setting up a reader costs more than reading a line, and only quotes need one.
                let cells = match content.contains('"') {
                    true => reader(&text[offset..], delimiter).into_records().flatten().next().unwrap_or_default(),
                    false => content.split(char::from(delimiter)).collect(),
                };
                let columns: Vec<_> = cells.iter().map(Column::new).collect();
                let lacks = self.required.iter().filter(|(_, test)| !columns.iter().any(test));
                let header = Header { offset, line, delimiter, missing: lacks.map(|r| r.0).collect(), columns };
                if header.missing.is_empty() {
                    return Some(header);
                }
                if best.as_ref().is_none_or(|best| header.missing.len() < best.missing.len()) {
                    best = Some(header);
                }
            }
        }
        best
    }

    /// Reads `text`, whose lines end in line feeds.
    pub(crate) fn read(&self, text: &str, notes: &mut Vec<Note>) -> Result<Table, Error> {
        refuse_empty(text)?;
        let Some(Header { offset, line, delimiter, columns, missing }) = self.best_header(text) else {
            let names = self.required.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ");
            let reason = format!("there is no header with commas, semicolons or tabs between the columns {names}");
            return Err(Error::malformed(None, reason));
        };
        if !missing.is_empty() {
            let found = listed(columns.iter().map(|column| column.heading.trim()));
            let reason = format!("the header has no column for {}; it has {found}", missing.join(" or for "));
            return Err(Error::malformed(line, reason));
        }
        if text[..offset].contains(char::is_alphanumeric) {
            notes.push(Note::info(format!("ignored what stands above the header on line {line}")));
        }
        let table = Table::split(&text[offset..], delimiter, line)?;
        if table.rows.is_empty() {
            return Err(Error::malformed(line, "there are no rows below the header"));
        }
        Ok(table)
    }
}
