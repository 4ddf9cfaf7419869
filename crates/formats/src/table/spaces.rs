//! Tables with spaces between their columns, as terminals and plotting programs have them.

use super::Column;
use super::records::is_comment;
use super::units::Unit;
use crate::Error;
use crate::text::squash;

/// The ways to cut a header into headings: at runs of spaces, and at every space but that before a unit.
pub(super) fn headings(line: &str) -> [Vec<String>; 2] {
    let line = line.trim_start_matches('#').replace('\t', "  ");
    let aligned = line.split("  ").map(str::trim).filter(|heading| !heading.is_empty());
    let joins = |heading: &str, word: &str| {
        word.starts_with(['(', '[']) || (is_unit(word) && Column::new(heading).unit.is_empty())
    };
    [aligned.map(str::to_owned).collect(), joined(&line, joins)]
}

/// The cells of a row. A unit stays with the number before it.
pub(super) fn cells(line: &str) -> Vec<String> {
    joined(line, |cell, word| is_unit(word) && cell.ends_with(|c: char| c.is_ascii_digit()))
}

/// Whether `line` is a row of figures, as opposed to a blank line, a rule, a comment or a row of units.
pub(super) fn has_figures(line: &str) -> bool {
    line.contains(|c: char| c.is_ascii_digit()) && !is_comment(line.trim())
}

/// The same table with tabs between its columns, line for line. `text` begins with the header.
///
/// Spaces cannot show which cell is empty, so every row needs all of them.
pub(super) fn with_tabs(text: &str, columns: &[Column], header_line: usize) -> Result<String, Error> {
    let headings: Vec<_> = columns.iter().map(|column| column.heading.as_str()).collect();
    let mut lines = vec![headings.join("\t")];
    for (line, content) in (header_line..).zip(text.lines()).skip(1) {
        if is_comment(content.trim()) || !content.contains(char::is_alphanumeric) {
            lines.push(String::new());
            continue;
        }
        let cells = cells(content);
        if cells.len() != columns.len() {
            let counts = format!("there are {} cells for {} columns", cells.len(), columns.len());
            return Err(Error::malformed(line, format!("{counts}; put commas or tabs between the columns")));
        }
        lines.push(cells.join("\t"));
    }
    Ok(lines.join("\n"))
}

fn is_unit(word: &str) -> bool {
    Unit::named(&squash(word)).is_some()
}

/// The words of `line`, each added to the cell before it where `joins(cell, word)`.
fn joined(line: &str, joins: impl Fn(&str, &str) -> bool) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    for word in line.split_whitespace() {
        match cells.last_mut() {
            Some(cell) if joins(cell, word) => cell.extend([" ", word]),
            _ => cells.push(word.to_owned()),
        }
    }
    cells
}
