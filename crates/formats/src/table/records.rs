//! From a table's lines to its cells.

use std::borrow::Cow;

use csv::{ReaderBuilder, StringRecord};

use super::units::Unit;
use super::{Column, Table};
use crate::Error;
use crate::text::{line_feeds, quoted, squash};

impl Table {
    /// The table in `text`, which begins with the header.
    pub(super) fn split(text: &str, delimiter: u8, header_line: usize) -> Result<Table, Error> {
        let mut table =
            Table { columns: Vec::new(), header_line, delimiter, cells: StringRecord::new(), rows: Vec::new() };
        table.fill(&tidy_quotes(text, delimiter, header_line)?)?;
        Ok(table)
    }

    fn fill(&mut self, text: &str) -> Result<(), Error> {
        let (mut reader, mut record) = (reader(text, self.delimiter), StringRecord::new());
        let (mut line, mut counted) = (self.header_line, 0);
        while reader.read_record(&mut record).map_err(|error| Error::malformed(line, error.to_string()))? {
            // The reader's position is that of the empty lines before the record.
            let position = record.position().map_or(counted, |position| position.byte() as usize);
            let start = position + text.as_bytes()[position..].iter().take_while(|&&byte| byte == b'\n').count();
            line += line_feeds(&text.as_bytes()[counted..start]);
            counted = start;

            let mut cells: Vec<_> = record.iter().map(str::trim).collect();
            cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
            let is_unit = |cell: &&str| Unit::named(&squash(cell)).is_some();
            if self.columns.is_empty() {
                self.columns = cells.into_iter().map(Column::new).collect();
            } else if cells.is_empty() || (record.len() == 1 && is_comment(cells[0])) {
                continue;
            } else if let Some(extra) = cells.get(self.columns.len()..).and_then(<[_]>::last) {
                let reason = "stands beyond the last column; a cell that holds the delimiter needs double quotes";
                return Err(Error::malformed(line, format!("{} {reason}", quoted(extra))));
            } else if self.rows.is_empty() && cells.iter().all(|cell| is_unit(cell) || squash(cell).is_empty()) {
                for (column, unit) in self.columns.iter_mut().zip(&cells).filter(|(_, cell)| is_unit(cell)) {
                    column.unit = squash(unit);
                }
            } else {
                self.cells.extend(cells);
                self.rows.push((line, self.cells.len()));
            }
        }
        Ok(())
    }
}

/// Whether a line of one cell is a comment, or the fence around a table that was copied from Markdown.
pub(super) fn is_comment(line: &str) -> bool {
    line.starts_with('#') || line == "```"
}

pub(super) fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes())
}

/// `text` without spaces before an opening quote. The `csv` crate would take such a quote as text, and lets one that
/// is never closed swallow the following rows, which is refused here.
fn tidy_quotes(text: &str, delimiter: u8, first_line: usize) -> Result<Cow<'_, str>, Error> {
    if !text.contains('"') {
        return Ok(text.into());
    }
    let ends = [char::from(delimiter), '\n'];
    let (mut tidy, mut rest) = (String::with_capacity(text.len()), text);
    while !rest.is_empty() {
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() && !ends.contains(&c));
        let fault = |reason| Error::malformed(first_line + line_feeds(tidy.as_bytes()), reason);
        let mut quoted = 0;
        while rest[quoted..].starts_with('"') {
            quoted += 2 + rest[quoted + 1..].find('"').ok_or_else(|| fault("a quote opens here and never closes"))?;
        }
        let end = rest[quoted..].find(ends).map_or(rest.len(), |at| quoted + at + 1);
        if quoted > 0 && !rest[quoted..end].trim_end_matches(ends).trim().is_empty() {
            return Err(fault("a cell goes on after its closing quote; double each quote inside a cell"));
        }
        tidy.push_str(&rest[..end]);
        rest = &rest[end..];
    }
    Ok(tidy.into())
}
