//! The row of totals with which a spreadsheet may end.

use super::columns::{Columns, WorkSource};
use super::times::Times;
use crate::table::{Row, Table};
use crate::text::{names_a_total, quoted};
use crate::{Error, Note};

/// How far a total may lie from the sum of the rounded figures above it.
const ROUNDING: f64 = 0.01;

/// Whether the last row is no task but the sum of the others.
pub(super) fn ends_in_total(
    table: &Table,
    columns: &Columns,
    times: &Times,
    notes: &mut Vec<Note>,
) -> Result<bool, Error> {
    let (WorkSource::Column(summed) | WorkSource::Span { end: summed, .. }) = columns.work else { return Ok(false) };
    let mut rows = table.rows();
    let is_named_so = |row: &Row| names_a_total(row.get(Some(columns.id)));
    let Some(last) = rows.next_back().filter(is_named_so) else { return Ok(false) };
    let id = last.get(Some(columns.id));

    let mut lists = columns.predecessors.iter().chain(&columns.successors);
    let is_mentioned = lists.any(|&list| rows.clone().any(|row| row.get(Some(list)).contains(id)));
    let mut own_cells = columns.predecessors.iter().chain(&columns.processor).map(|&column| last.get(Some(column)));
    if is_mentioned || own_cells.any(|cell| !cell.is_empty()) {
        return Ok(false);
    }
    let figure = |row| Ok::<_, Error>(times.optional(row, Some(summed))?.unwrap_or(0.0));
    let sum = rows.map(figure).sum::<Result<f64, _>>()?;
    let is_total = (figure(last)? - sum).abs() < ROUNDING * sum;
    let verdict = if is_total { "is left out, being" } else { "is taken as a task, not being" };
    notes.push(Note::warning(format!("line {}: the row {} {verdict} the sum of the others", last.line, quoted(id))));
    Ok(is_total)
}

#[cfg(test)]
mod tests {
    use crate::testing::{imported, noted, tasks};

    #[test]
    fn a_row_of_totals_is_no_task() {
        let import = imported("id,work\na,1\nb,2\nTotal,3");
        assert_eq!(tasks(&import), "a=1 b=2");
        noted(&import.notes, r#"line 4: the row "Total" is left out"#);
        assert_eq!(tasks(&imported("id,start,end\na,0,1\nb,1,3\nTotal,1,4")), "a=1 b=2");
        assert_eq!(tasks(&imported("id,work\na,1\nsum,5")), "a=1 sum=5");
        assert_eq!(tasks(&imported("id,work,after\na,1\nsum,1,a")), "a=1 sum=1");
    }
}
