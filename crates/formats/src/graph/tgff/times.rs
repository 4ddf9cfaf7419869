//! Where a TGFF file keeps the times of its tasks and arcs: on their own lines, or in a table by type.

use foldhash::{HashMap, HashSet};

use super::blocks::{Block, Fields, Task};
use crate::graph::build::DEFAULT_WORK_OFFER;
use crate::text::{WORK_NAMES, listed, number, quoted, squash};
use crate::{Error, Note, ReadOptions};

/// The words with which the label of a table of communication begins.
#[rustfmt::skip]
const COMMUNICATION_WORDS: &[&str] = &[
    "communication", "commun", "comm", "transmission", "transfer", "trans", "link", "arc", "bus",
];

/// What may follow such a word without changing its sense.
const NEUTRAL_ENDINGS: &[&str] = &["", "s", "time", "times", "cost", "costs", "table", "quant", "type", "types"];

/// Names for the time of an arc, besides those for the time of a task.
const ARC_TIME_NAMES: &[&str] = &["commtime", "communtime", "communicationtime", "transfertime", "transtime", "delay"];

pub(super) enum Times<'a> {
    /// The value of this key on each line.
    OnLine(&'a str),
    /// One column of a table, by type.
    InTable { table: &'a Block<'a>, column: &'a str, by_type: HashMap<&'a str, f64> },
}

impl<'a> Times<'a> {
    /// The key of `lines` whose squashed name comes first in `names`.
    fn on_lines(lines: impl Iterator<Item = &'a Fields<'a>>, names: &[&str]) -> Option<Self> {
        let mut seen = HashSet::default();
        let keys: Vec<_> = lines.flat_map(Fields::pairs).map(|(key, _)| key).filter(|&key| seen.insert(key)).collect();
        names.iter().find_map(|name| keys.iter().find(|key| squash(key) == *name)).map(|key| Times::OnLine(key))
    }

    /// The column whose squashed name comes first in `names`. Of a type's versions the first valid one counts.
    fn in_table(table: &'a Block<'a>, names: &[&str]) -> Result<Option<Self>, Error> {
        let position = |name: &str| table.columns.iter().position(|column| squash(column) == name);
        let column = names.iter().find_map(|name| position(name));
        let Some(column) = column.filter(|_| !table.rows.is_empty()) else { return Ok(None) };
        let valid = position("valid");
        let mut by_type = HashMap::default();
        for (line, row) in &table.rows {
            if row.len() != table.columns.len() {
                let (values, columns) = (row.len(), table.columns.len());
                return Err(Error::malformed(*line, format!("the row has {values} values for {columns} columns")));
            }
            if valid.map(|valid| number(row[valid], "valid", *line)).transpose()? != Some(0.0) {
                by_type.entry(row[0]).or_insert(number(row[column], "the time", *line)?);
            }
        }
        Ok(Some(Times::InTable { table, column: table.columns[column], by_type }))
    }

    /// The time of the task or arc that has these `fields`.
    pub(super) fn of(&self, fields: &Fields) -> Result<Option<f64>, Error> {
        match self {
            Times::OnLine(key) => fields.get(key).map(|time| number(time, "the time", fields.line)).transpose(),
            Times::InTable { by_type, .. } => Ok(fields.kind().and_then(|kind| by_type.get(kind)).copied()),
        }
    }

    fn lacks(&self, fields: &Fields) -> bool {
        matches!(self.of(fields), Ok(None))
    }

    pub(super) fn table(&self) -> Option<&'a Block<'a>> {
        match self {
            Times::OnLine(_) => None,
            Times::InTable { table, .. } => Some(table),
        }
    }

    /// The key or the column.
    pub(super) fn name(&self) -> &'a str {
        let (Times::OnLine(name) | Times::InTable { column: name, .. }) = self;
        name
    }

    pub(super) fn source(&self) -> String {
        match self {
            Times::OnLine(key) => format!("the {} on each line", quoted(key)),
            Times::InTable { table, column, .. } => {
                format!("the column {} of the table {}", quoted(column), quoted(&table.name))
            }
        }
    }
}

/// Whether a table's label speaks of communication.
pub(super) fn describes_arcs(table: &Block) -> bool {
    let label = table.name.to_lowercase();
    let words: Vec<_> = label.split(|letter: char| !letter.is_alphabetic()).filter(|word| !word.is_empty()).collect();
    let means = |text: &str, word: &str| text.strip_prefix(word).is_some_and(|rest| NEUTRAL_ENDINGS.contains(&rest));
    // An edge is also a kind of computer, and TGFF gives versions to the types of tasks only.
    let has_versions = table.columns.iter().any(|column| column.eq_ignore_ascii_case("version"));
    let is_of_edges = means(&words.concat(), "edge") && !has_versions;
    is_of_edges || words.first().is_some_and(|first| COMMUNICATION_WORDS.iter().any(|word| means(first, word)))
}

/// The names that a column of times may have. A table's cost, size or weight is that of the hardware.
fn time_names() -> Vec<&'static str> {
    let is_time = |name: &&str| name.contains("time") || ["work", "wcet", "duration", "cycles"].contains(name);
    WORK_NAMES.iter().copied().filter(is_time).collect()
}

/// The tasks' times, with a warning where others could be meant. There are none only if there is a default work.
pub(super) fn of_tasks<'a>(
    graphs: &[&'a Block<'a>],
    tables: &[&'a Block<'a>],
    options: &ReadOptions,
) -> Result<(Option<Times<'a>>, Option<Note>), Error> {
    let choice = options.work.as_deref();
    let (chosen_table, chosen_column) = split_choice(choice, tables);
    let names = chosen_column.as_deref().map_or_else(|| time_names(), |column| vec![column]);
    let tasks = || graphs.iter().flat_map(|graph| &graph.tasks);
    let is_allowed = |table: &&Block| chosen_table.as_ref().is_none_or(|name| squash(&table.name) == *name);
    let (of_arcs, of_processors): (Vec<_>, Vec<_>) =
        tables.iter().copied().filter(is_allowed).partition(|table| describes_arcs(table));

    if let Some(own) = Times::on_lines(tasks().map(|task| &task.fields), &names).filter(|_| chosen_table.is_none()) {
        let rival = of_processors.iter().find(|table| matches!(Times::in_table(table, &names), Ok(Some(_))));
        let doubt = rival.map(|table| format!("the table {} has times too; --work picks it", quoted(&table.name)));
        return Ok((Some(own), doubt.map(Note::warning)));
    }

    let mut seen = HashSet::default();
    let of_each_type: Vec<&Task> = tasks().filter(|task| seen.insert(task.fields.kind())).collect();
    let mut found = first_complete(&of_processors, &names, &of_each_type)?;
    let mut doubt = None;
    if found.is_none() && (choice.is_some() || options.default_work.is_none()) {
        found = first_complete(&of_arcs, &names, &of_each_type)?;
        let words = "no other table has times, though that one's label speaks of communication";
        doubt = choice.is_none().then(|| Note::warning(words));
    }
    let gap = found.as_ref().and_then(|times| of_each_type.iter().find(|task| times.lacks(&task.fields)));
    match (found.as_ref().and_then(Times::table), gap, options.default_work) {
        (Some(table), Some(task), None) => Err(missing_row(task, table)),
        (None, _, None) => Err(missing_column(choice, tables)),
        (None, _, Some(_)) if choice.is_some() => Err(missing_column(choice, tables)),
        _ => Ok((found, doubt)),
    }
}

/// The squashed table and column that the user names: `CORE 1`, `cycles` or `CORE 1:cycles`.
fn split_choice(choice: Option<&str>, tables: &[&Block]) -> (Option<String>, Option<String>) {
    match choice.map(|choice| choice.split_once(':').ok_or(squash(choice))) {
        None => (None, None),
        Some(Ok((table, column))) => (Some(squash(table)), Some(squash(column))),
        Some(Err(name)) if tables.iter().any(|table| squash(&table.name) == name) => (Some(name), None),
        Some(Err(name)) => (None, Some(name)),
    }
}

/// The times of the first of `tables` that has one for each of `tasks`, or else of the first that has any.
fn first_complete<'a>(tables: &[&'a Block<'a>], names: &[&str], tasks: &[&Task]) -> Result<Option<Times<'a>>, Error> {
    let mut incomplete = None;
    for table in tables {
        match Times::in_table(table, names)? {
            Some(times) if !tasks.iter().any(|task| times.lacks(&task.fields)) => return Ok(Some(times)),
            times => incomplete = incomplete.or(times),
        }
    }
    Ok(incomplete)
}

fn missing_row(task: &Task, table: &Block) -> Error {
    let (name, table) = (quoted(task.name), quoted(&table.name));
    let reason = match task.fields.kind().map(quoted) {
        Some(kind) => format!("task {name} has the type {kind}, for which {table} has no valid time"),
        None => format!("task {name} has no TYPE"),
    };
    Error::malformed(task.fields.line, format!("{reason}; {DEFAULT_WORK_OFFER}"))
}

fn missing_column(choice: Option<&str>, tables: &[&Block]) -> Error {
    let sought = choice.map_or("a column of execution times".into(), quoted);
    let columns = tables.iter().flat_map(|t| t.columns.iter().skip(1).map(|column| format!("{}:{column}", t.name)));
    let offered = match listed(columns) {
        none if none.is_empty() => format!("no table with a `# type` heading; {DEFAULT_WORK_OFFER}"),
        columns => columns,
    };
    Error::UnclearWork { line: None, reason: format!("no table has {sought}; the file has {offered}") }
}

/// The times on the arcs' lines, or else in the first table of communication that has one for every arc. Quantities
/// of data are no times.
pub(super) fn of_arcs<'a>(
    graphs: &[&'a Block<'a>],
    tables: &[&'a Block<'a>],
    work_table: Option<&Block>,
) -> Result<Option<Times<'a>>, Error> {
    let names = [&time_names(), ARC_TIME_NAMES].concat();
    let arcs = || graphs.iter().flat_map(|graph| &graph.arcs).map(|arc| &arc.fields);
    if let Some(own) = Times::on_lines(arcs(), &names) {
        return Ok(Some(own));
    }
    // Labels mean nothing in a file whose work stands under one that speaks of communication.
    if work_table.is_some_and(describes_arcs) {
        return Ok(None);
    }
    let mut seen = HashSet::default();
    let of_each_type: Vec<_> = arcs().filter(|arc| seen.insert(arc.kind())).collect();
    for table in tables.iter().filter(|table| describes_arcs(table)) {
        let times = Times::in_table(table, &names)?;
        if times.as_ref().is_some_and(|times| !of_each_type.iter().any(|arc| times.lacks(arc))) {
            return Ok(times);
        }
    }
    Ok(None)
}
