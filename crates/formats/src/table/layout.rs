//! Finding a table's header, and with it the delimiter.

use super::records::reader;
use super::units::split_unit;
use super::{Column, Table, spaces};
use crate::text::{head, listed, refuse_empty};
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

/// What helps to read a table, beyond its layout.
#[derive(Default)]
pub(crate) struct Hints<'a> {
    /// Pairs of a role and the heading to which the user gave it. That column takes the role as its name.
    pub(crate) roles: &'a [(&'static str, &'a str)],
    /// Whether spaces may stand between the columns, where no delimiter fits.
    pub(crate) allows_spaces: bool,
    /// How the message about a missing column ends.
    pub(crate) advice: &'a str,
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
    /// `None` stands for spaces.
    delimiter: Option<u8>,
    columns: Vec<Column>,
    /// The usual names of the required columns that it lacks.
    missing: Vec<&'static str>,
}

impl Layout {
    pub(crate) fn fit(&self, text: &str) -> Fit {
        match self.best_header(text, &Hints::default()).map(|header| header.missing.len()) {
            Some(0) => Fit::Wholly,
            Some(missing) if missing < self.required.len() => Fit::Partly,
            _ => Fit::NotAtAll,
        }
    }

    /// Reads `text`, whose lines end in line feeds.
    pub(crate) fn read(&self, text: &str, notes: &mut Vec<Note>) -> Result<Table, Error> {
        self.read_with(text, &Hints::default(), notes)
    }

    pub(crate) fn read_with(&self, text: &str, hints: &Hints, notes: &mut Vec<Note>) -> Result<Table, Error> {
        refuse_empty(text)?;
        let Some(Header { offset, line, delimiter, columns, missing }) = self.best_header(text, hints) else {
            let names = self.required.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ");
            let reason = format!("there is no header with commas, semicolons or tabs between the columns {names}");
            return Err(Error::malformed(None, reason));
        };
        if !missing.is_empty() {
            let found = listed(columns.iter().map(|column| column.heading.trim()));
            let reason =
                format!("the header has no column for {}; it has {found}{}", missing.join(" or for "), hints.advice);
            return Err(Error::malformed(line, reason));
        }
        if text[..offset].contains(char::is_alphanumeric) {
            notes.push(Note::info(format!("ignored what stands above the header on line {line}")));
        }
        let mut table = match delimiter {
            Some(delimiter) => Table::split(&text[offset..], delimiter, line)?,
            None => Table::split(&spaces::with_tabs(&text[offset..], &columns, line)?, b'\t', line)?,
        };
        if table.rows.is_empty() {
            return Err(Error::malformed(line, "there are no rows below the header"));
        }
        Column::give_roles(&mut table.columns, hints.roles);
        Ok(table)
    }

    /// The first line that has all required columns, or else the one that comes closest.
    fn best_header(&self, text: &str, hints: &Hints) -> Option<Header> {
        let text = head(text);
        let mut closest: Option<Header> = None;
        for (line, offset, content) in candidate_lines(text) {
            for delimiter in DELIMITERS.into_iter().filter(|&delimiter| content.contains(char::from(delimiter))) {
                // Setting up a reader costs more than reading a line, and only quotes need one.
                let cells = match content.contains('"') {
                    true => reader(&text[offset..], delimiter).into_records().flatten().next().unwrap_or_default(),
                    false => content.split(char::from(delimiter)).collect(),
                };
                let (columns, missing) = self.match_headings(cells.iter(), hints);
                let header = Header { offset, line, delimiter: Some(delimiter), columns, missing };
                if header.missing.is_empty() {
                    return Some(header);
                }
                if closest.as_ref().is_none_or(|closest| header.missing.len() < closest.missing.len()) {
                    closest = Some(header);
                }
            }
        }
        hints.allows_spaces.then(|| self.header_between_spaces(text, hints)).flatten().or(closest)
    }

    /// A title has spaces too, so the header must also have a heading for each cell of the first row.
    fn header_between_spaces(&self, text: &str, hints: &Hints) -> Option<Header> {
        candidate_lines(text).find_map(|(line, offset, content)| {
            let first_row = text[offset..].lines().skip(1).find(|line| spaces::has_figures(line))?;
            let width = spaces::cells(first_row).len();
            let headings = spaces::headings(content).into_iter().find(|headings| headings.len() == width)?;
            let (columns, missing) = self.match_headings(headings.iter().map(String::as_str), hints);
            missing.is_empty().then_some(Header { offset, line, delimiter: None, columns, missing })
        })
    }

    /// The columns under `headings`, and the usual names of the required ones that are not among them.
    fn match_headings<'a>(
        &self,
        headings: impl Iterator<Item = &'a str>,
        hints: &Hints,
    ) -> (Vec<Column>, Vec<&'static str>) {
        let mut columns: Vec<_> = headings.map(Column::new).collect();
        Column::give_roles(&mut columns, hints.roles);
        // `500 MHz` is a figure, and its line a row that must not be lost as a header.
        let is_heading = |column: &&Column| split_unit(column.heading.trim()).1.is_none();
        let lacking = self.required.iter().filter(|(_, test)| !columns.iter().filter(is_heading).any(test));
        let missing = lacking.map(|&(name, _)| name).collect();
        (columns, missing)
    }
}

/// The number, offset and content of each line that could be the header.
fn candidate_lines(text: &str) -> impl Iterator<Item = (usize, usize, &str)> {
    let offsets = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1));
    let lines = (1..).zip(offsets).zip(text.lines()).map(|((line, offset), content)| (line, offset, content));
    lines.filter(|(.., content)| content.contains(char::is_alphabetic)).take(HEADER_LINES)
}
