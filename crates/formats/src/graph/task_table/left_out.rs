//! What is said of the columns that are not read. One that could change the answer gets a warning of its own.

use foldhash::HashMap;

use super::ColumnRole;
use super::columns::Columns;
use super::id_list;
use crate::graph::build::Builder;
use crate::table::{Column, Quantity, Table, is_missing};
use crate::text::finite;
use crate::{Note, ReadOptions};

/// Columns that hold no dependency: those of a written schedule, with or without a number, and remarks.
#[rustfmt::skip]
const HARMLESS: &[&str] = &[
    "energy", "speed", "topspeed", "option", "label", "variant", "timeunit", "energyunit",
    "note", "notes", "comment", "comments", "description", "remarks", "priority",
];

/// Parts of a system within which cores may be numbered, besides those that could be the processor.
const HARDWARE: &[&str] =
    &["node", "nodeid", "chip", "soc", "board", "package", "device", "ecu", "tile", "domain", "policy", "cputype"];

/// The notes on `table`, whose tasks the builder has.
pub(super) fn notes(table: &Table, columns: &Columns, builder: &Builder, options: &ReadOptions) -> Vec<Note> {
    let mut notes = Vec::new();
    let mut others = Vec::new();
    for column in table.unused(&columns.used()) {
        match advice(table, column, columns, builder, options) {
            Some(advice) => {
                notes.push(Note::warning(format!("the column {} is left out; {advice}", table.heading(column))))
            }
            None => others.push(column),
        }
    }
    if others.is_empty() {
        return notes;
    }
    let ignored = format!("ignored the columns {}", table.headings(&others));
    let has_edges = !columns.predecessors.is_empty() || !columns.successors.is_empty();
    let could_hold_edges = |&column: &usize| !is_harmless(&table.columns[column]);
    notes.push(if !has_edges && others.iter().any(could_hold_edges) {
        Note::warning(format!("{ignored}; none is known to hold predecessors, which --column predecessors=NAME names"))
    } else {
        Note::info(ignored)
    });
    notes
}

/// How to use a column that could change the answer.
fn advice(table: &Table, column: usize, columns: &Columns, builder: &Builder, options: &ReadOptions) -> Option<String> {
    let header = &table.columns[column];
    if header.has_given_role || table.cells(column).all(is_missing) {
        return None;
    }
    if is_rate(header) {
        let meanings = "run times are taken at the top frequency, and a task's rate must be given as its period";
        return Some(meanings.to_owned());
    }
    let flag = |role| flags_for(role, column, table, columns);
    let role = match ColumnRole::suggested_by(header) {
        Some(role) => role,
        None if is_hardware(header) && splits_a_processor(table, column, columns) => ColumnRole::Cluster,
        None if !is_harmless(header) && names_other_tasks(table, column, builder) => {
            let (before, after) = (flag(ColumnRole::Predecessors), flag(ColumnRole::Successors));
            return Some(format!("it names tasks, which {before} or {after} makes dependencies"));
        }
        None => return None,
    };
    Some(match role {
        ColumnRole::Cluster if options.discard_mapping => return None,
        ColumnRole::Cluster if columns.processor.is_none() => {
            format!("add one for the core, or give each cluster one core with {}", flag(ColumnRole::Processor))
        }
        ColumnRole::Cluster => format!("{} tells cores of one number apart by it", flag(role)),
        ColumnRole::Communication => {
            format!("{} takes it as the wait for a predecessor on another processor", flag(role))
        }
        ColumnRole::Predecessors | ColumnRole::Successors => format!("{} reads it", flag(role)),
        _ if table.has_numbers(column) => format!("{} reads it", flag(role)),
        _ => format!("{} reads it, once it holds numbers in the unit of the work", flag(role)),
    })
}

/// The flags that give `column` a `role`. They also name the columns of that list which are read already.
fn flags_for(role: ColumnRole, column: usize, table: &Table, columns: &Columns) -> String {
    let others = match role {
        ColumnRole::Predecessors => &columns.predecessors[..],
        ColumnRole::Successors => &columns.successors[..],
        _ => &[],
    };
    let flag = |&column: &usize| format!("--column {role}={}", table.heading(column));
    [column].iter().chain(others).map(flag).collect::<Vec<_>>().join(" ")
}

fn is_rate(column: &Column) -> bool {
    let is_in_hertz = column.known_unit().is_some_and(|unit| unit.quantity == Quantity::Frequency);
    is_in_hertz || column.is_any_of(&["rate", "frequency", "freq"])
}

fn is_hardware(column: &Column) -> bool {
    ColumnRole::Processor.fits(column) || column.is_any_of(HARDWARE)
}

fn is_harmless(column: &Column) -> bool {
    let unnumbered = column.name.trim_end_matches(|c: char| c.is_ascii_digit());
    let has_a_role = ColumnRole::ALL.iter().any(|role| role.headings().contains(&unnumbered));
    column.has_given_role || column.known_unit().is_some() || has_a_role || HARMLESS.contains(&unnumbered)
}

/// Whether tasks of one processor differ in `column`, as they do where core 0 is on several machines.
fn splits_a_processor(table: &Table, column: usize, columns: &Columns) -> bool {
    let mut value_of = HashMap::default();
    columns.processor.is_some()
        && table.rows().any(|row| {
            let processor = (row.get(columns.cluster), row.get(columns.processor));
            let value = row.get(Some(column));
            *value_of.entry(processor).or_insert(value) != value
        })
}

/// Whether every cell is a list of tasks other than its own row's. Numbers could be anything, and prove nothing.
fn names_other_tasks(table: &Table, column: usize, builder: &Builder) -> bool {
    let mut names_one = false;
    for (task, cell) in table.cells(column).enumerate().take(builder.draft.tasks.len()) {
        match id_list::read(cell, builder, "task", 0) {
            Ok(tasks) if !tasks.contains(&task) => names_one |= !tasks.is_empty() && finite(cell).is_none(),
            _ => return false,
        }
    }
    names_one
}

#[cfg(test)]
mod tests {
    use crate::testing::{imported, noted};

    #[test]
    fn a_column_that_could_change_the_answer_says_how_to_use_it() {
        for (heading, [a, b], words) in [
            ("Soft deadline", ["4", "9"], r#"--column deadline="Soft deadline" reads it"#),
            ("Due", ["Monday", ""], r#"--column deadline="Due" reads it, once it holds numbers"#),
            ("Offset", ["0", "1"], "--column release="),
            ("Comm (ms)", ["0", "1"], "--column communication="),
            ("Interval", ["5", "10"], "--column period="),
            ("Input", ["", "a"], r#"it names tasks, which --column predecessors="Input" --column pred"#),
            ("Rate (Hz)", ["10", "20"], "run times are taken at the top frequency, and a task's rate"),
            ("Node", ["0", "1"], "--column cluster="),
            ("Host", ["x", "y"], r#"--column cluster="Host" tells cores of one number apart"#),
        ] {
            let notes = imported(&format!("id,work,core,after,{heading}\na,1,0,,{a}\nb,1,0,,{b}")).notes;
            noted(&notes, &format!("warning: the column {heading:?} is left out; {words}"));
        }
        let second_list = imported("id,work,predecessors,waits for\n1,1\n2,1,,1").notes;
        noted(&second_list, r#"--column predecessors="waits for" --column predecessors="predecessors" reads it"#);
        noted(&imported("id,work,cluster\na,1,big").notes, r#"one core with --column processor="cluster""#);
    }

    #[test]
    fn other_columns_raise_no_alarm() {
        for text in [
            "id,work,name,notes,finish,energy,speed2,duration2\na,1,a,fast,1,1,1,1",
            "id,work,after,rank,Soft deadline\n1,1,,2,\n2,1,1,1,",
            "id,work,after,core,host\na,1,,0,x\nb,1,a,1,y",
        ] {
            assert!(!imported(text).notes.iter().any(|note| note.is_warning), "{text}");
        }
    }
}
