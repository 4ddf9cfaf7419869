//! The output of TGFF (Task Graphs For Free), and the E3S benchmarks, which are written like it.
//!
//! A task has only a type, which selects a row in a table. There is usually a table for each kind of processor, and
//! perhaps one for the types of the arcs.

mod blocks;

use foldhash::{HashMap, HashSet};

use self::blocks::Block;
use crate::builder::Builder;
use crate::words::{WORK_NAMES, listed, number, quoted, squash};
use crate::{Error, Note, ReadOptions};

pub(crate) fn read(text: &str, options: &ReadOptions) -> Result<Builder, Error> {
    let blocks = blocks::parse(text)?;
    let graphs: Vec<_> = blocks.iter().filter(|block| !block.tasks.is_empty() || !block.arcs.is_empty()).collect();
    let tables: Vec<_> = blocks.iter().filter(|block| !block.rows.is_empty()).collect();
    if graphs.is_empty() {
        return Err(Error::malformed(None, "no block has a TASK line"));
    }
    let times = task_times(&graphs, &tables, options.work.as_deref())?;
    let mut builder = Builder::new(&times.source());
    if describes_arcs(times.table) && options.work.is_none() {
        builder.notes.push(Note::warning("no other table has times, though that one's label speaks of communication"));
    }
    let costs = arc_times(&graphs, &tables, times.table)?;
    builder.notes.extend(costs.as_ref().map(|costs| Note::info(format!("took {} as weights", costs.source()))));

    // The graphs of E3S all have a `src` and a `sink`.
    let mut names = HashSet::default();
    let names_clash = graphs.len() > 1 && !graphs.iter().flat_map(|g| &g.tasks).all(|task| names.insert(task.name));
    for (index, graph) in graphs.iter().enumerate() {
        let id = |name: &str| if names_clash { format!("{index}/{name}") } else { name.to_owned() };
        for task in &graph.tasks {
            let index = builder.add_task(&id(task.name), times.of(task.kind), Some(task.line))?;
            builder.set_period(index, graph.period.unwrap_or(0.0), Some(task.line))?;
        }
        for arc in &graph.arcs {
            let [from, to] = arc.ends.map(|name| builder.find(&id(name), "arc's end", Some(arc.line)));
            let cost = costs.as_ref().zip(arc.kind).and_then(|(costs, kind)| costs.of(kind));
            builder.add_edge((from?, to?), cost.unwrap_or(0.0), 0.0)?;
        }
        for deadline in graph.hard_deadlines.iter().filter(|_| options.tgff_deadlines || options.periodic) {
            let task = builder.find(&id(deadline.task), "deadline's task", Some(deadline.line))?;
            let own = &mut builder.draft.tasks[task].deadline;
            *own = Some(own.map_or(deadline.time, |other| other.min(deadline.time)));
        }
    }

    if graphs.len() > 1 {
        let ids = if names_clash { "; ids begin with the graph's number, as names repeat" } else { "" };
        builder.notes.push(Note::info(format!("took the {} graphs side by side{ids}", graphs.len())));
    }
    let used = [Some(times.table), costs.map(|costs| costs.table)];
    let is_used = |block: &Block| used.iter().flatten().any(|&table| std::ptr::eq(table, block));
    let unused = listed(blocks.iter().filter(|b| b.tasks.is_empty() && !is_used(b)).map(|block| &block.name));
    let deadlines =
        if options.tgff_deadlines || options.periodic { "soft deadlines" } else { "hard and soft deadlines" };
    let unused = if unused.is_empty() { unused } else { format!(", and the tables {unused}") };
    builder.ignore(&format!("{deadlines}, hosts, other columns{unused}"));
    Ok(builder)
}

/// One column of a table, by type.
struct Times<'a> {
    table: &'a Block<'a>,
    column: &'a str,
    by_type: HashMap<&'a str, f64>,
}

impl<'a> Times<'a> {
    /// The column whose squashed name comes first in `names`. Of a type's versions the first valid one counts.
    fn new(table: &'a Block<'a>, names: &[&str]) -> Result<Option<Self>, Error> {
        let position = |name: &str| table.columns.iter().position(|column| squash(column) == name);
        let Some(column) = names.iter().find_map(|name| position(name)) else { return Ok(None) };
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
        Ok(Some(Times { table, column: table.columns[column], by_type }))
    }

    fn of(&self, kind: &str) -> Option<f64> {
        self.by_type.get(kind).copied()
    }

    fn source(&self) -> String {
        format!("the column {} of the table {}", quoted(self.column), quoted(&self.table.name))
    }
}

fn describes_arcs(table: &Block) -> bool {
    let name = squash(&table.name);
    ["comm", "link", "arc", "trans", "bus", "edge"].iter().any(|label| name.starts_with(label))
}

/// The names that a column of times may have. A table's cost, size or weight is that of the hardware.
fn time_names() -> Vec<&'static str> {
    let is_time = |name: &&str| name.contains("time") || ["work", "wcet", "duration", "cycles"].contains(name);
    WORK_NAMES.iter().copied().filter(is_time).collect()
}

/// The times from the first table that has one for every task, among those that `choice` allows.
fn task_times<'a>(graphs: &[&Block], tables: &[&'a Block<'a>], choice: Option<&str>) -> Result<Times<'a>, Error> {
    let (table, column) = match choice.map(|choice| choice.split_once(':').ok_or(squash(choice))) {
        None => (None, None),
        Some(Ok((table, column))) => (Some(squash(table)), Some(squash(column))),
        Some(Err(name)) if tables.iter().any(|table| squash(&table.name) == name) => (Some(name), None),
        Some(Err(name)) => (None, Some(name)),
    };
    let names = column.as_deref().map_or_else(|| time_names(), |column| vec![column]);
    let mut candidates = tables.to_vec();
    candidates.retain(|candidate| table.as_ref().is_none_or(|name| squash(&candidate.name) == *name));
    candidates.sort_by_key(|table| describes_arcs(table));

    let tasks = distinct(graphs.iter().flat_map(|graph| &graph.tasks), |task| Some(task.kind));
    let mut first_gap = None;
    for table in candidates {
        if describes_arcs(table) && first_gap.is_some() {
            break;
        }
        let Some(times) = Times::new(table, &names)? else { continue };
        let Some(task) = tasks.iter().find(|task| times.of(task.kind).is_none()) else { return Ok(times) };
        first_gap.get_or_insert_with(|| {
            let (name, kind, table) = (quoted(task.name), quoted(task.kind), quoted(&table.name));
            Error::malformed(task.line, format!("task {name} has the type {kind}, for which {table} has no valid time"))
        });
    }
    Err(first_gap.unwrap_or_else(|| {
        let sought = choice.map_or("a column of execution times".into(), quoted);
        let offered = tables.iter().flat_map(|t| t.columns[1..].iter().map(|column| format!("{}:{column}", t.name)));
        let offered = if tables.is_empty() { "no table with a `# type` heading".into() } else { listed(offered) };
        Error::UnclearWork { line: None, reason: format!("no table has {sought}; the file has {offered}") }
    }))
}

/// The times from the first table of communication that has one for every arc. Quantities of data are no times.
fn arc_times<'a>(graphs: &[&Block], tables: &[&'a Block<'a>], taken: &Block) -> Result<Option<Times<'a>>, Error> {
    let names = [&time_names()[..], &["commtime", "communtime", "transfertime", "delay"]].concat();
    let arcs = distinct(graphs.iter().flat_map(|graph| &graph.arcs), |arc| arc.kind);
    for &table in tables.iter().filter(|&&table| describes_arcs(table) && !describes_arcs(taken)) {
        let covers = |times: &Times| arcs.iter().all(|arc| arc.kind.and_then(|kind| times.of(kind)).is_some());
        if let Some(times) = Times::new(table, &names)?.filter(covers) {
            return Ok(Some(times));
        }
    }
    Ok(None)
}

/// The first of `items` of each type.
fn distinct<'a, T>(items: impl Iterator<Item = &'a T>, kind: impl Fn(&'a T) -> Option<&'a str>) -> Vec<&'a T> {
    let mut seen = HashSet::default();
    items.filter(|&item| seen.insert(kind(item))).collect()
}

#[cfg(test)]
mod tests {
    use crate::testing::{edges, imported, noted, refused, tasks, with_work};
    use crate::{ReadOptions, read};

    const GENERATED: &str = "@HYPERPERIOD 8\n\n@GRAPH 0 {\n\tPERIOD 8\n\tTASK a\tTYPE 1 \n\tTASK b\tTYPE 0
        ARC x \tFROM a  TO  b TYPE 0\n\tHARD_DEADLINE d ON b AT 7\n\tSOFT_DEADLINE s ON a AT 1\n}
        @CORE 0 {\n# price\n 10.5\n#------\n# type version power execution_time\n 0 0 14 2\n 1 0 9 3\n}
        @CORE 1\n{\n# type version power execution_time\n 0 0 15 4\n 1 0 8 6\n}\n";

    #[test]
    fn the_work_comes_from_the_first_table_unless_another_is_chosen() {
        let import = imported(GENERATED);
        assert_eq!([tasks(&import), edges(&import)], ["a=3 b=2", "a>b"]);
        noted(&import.notes, r#"took the column "execution_time" of the table "CORE 0" as the work"#);
        noted(&import.notes, r#"hard and soft deadlines, hosts, other columns, and the tables "CORE 1""#);
        let chosen = ["core 1", "power", "CORE 1:power"].map(|choice| tasks(&with_work(GENERATED, choice)));
        assert_eq!(chosen, ["a=6 b=4", "a=9 b=14", "a=8 b=15"]);
    }

    #[test]
    fn hard_deadlines_are_kept_on_request() {
        let deadlines = |tgff_deadlines| {
            let import = read(GENERATED, &ReadOptions { tgff_deadlines, ..ReadOptions::default() }).unwrap();
            import.draft.tasks.iter().map(|task| task.deadline).collect::<Vec<_>>()
        };
        assert_eq!([deadlines(false), deadlines(true)], [[None, None], [None, Some(7.0)]]);
    }

    #[test]
    fn a_table_of_communication_gives_weights_and_not_work() {
        let commun = "@COMMUN 0 {\n# type exec_time\n0 50\n1 60\n}\n";
        let import = imported(&format!("{commun}{GENERATED}"));
        assert_eq!([tasks(&import), edges(&import)], ["a=3 b=2", "a>b+50"]);
        let alone = imported(&format!("{commun}@G 0 {{\nTASK a TYPE 1\n}}"));
        noted(&alone.notes, "warning: no other table has times");
    }

    #[test]
    fn e3s_repeats_names_and_marks_types_invalid() {
        let graph = "{\nTASK src TYPE 0 host 0\nTASK fft TYPE 1\nARC a FROM src to fft TYPE 0\n}\n";
        let heading = "# price idle_power\n33 0.16\n# type version valid task_time preempt_time\n# Type conversion";
        let import = imported(&format!(
            "@COMMUN_QUANT 0 {{\n0 2E6\n}}\n@TASK_GRAPH 0 {graph}@TASK_GRAPH 1 {graph}@MEMORY 8 1.9E-3
             # A processor\n@PROC 0 {{\n{heading}\n0 0 1 9 1\n1 0 0 0 1\n}}
             @PROC 1 {{\n{heading}\n0 0 1 1e-05 150E-6\n\n# FFT\n1 0 1 0.5 150E-6\n}}
             #@NUM_MAX 4\n@NUM_MAX 8 \n@WIRING {{ \n# voltage \n1.2 \n}} "
        ));
        assert_eq!(tasks(&import), "0/src=0.00001 0/fft=0.5 1/src=0.00001 1/fft=0.5");
        assert_eq!(edges(&import), "0/src>0/fft 1/src>1/fft");
    }

    #[test]
    fn faults_name_their_line() {
        refused(&GENERATED.replace("TYPE 1", "TYPE 5"), r#"line 5: task "a" has the type "5", for which "CORE 0""#);
        refused(&GENERATED.replace("TO  b", "TO c"), r#"line 7: the arc's end "c" is an unknown task"#);
        refused(&GENERATED.replace("ARC", "ARK"), r#"line 7: a task graph has no line "ARK""#);
        refused(&GENERATED.replace("14 2", "14"), "line 16: the row has 3 values for 4 columns");
        refused(&GENERATED.replace("execution_time", "area"), r#"the file has "CORE 0:version", "CORE 0:power""#);
        refused(GENERATED.split_once("TASK").unwrap().0, "line 3: the block that opens here is never closed");
    }
}
