//! The output of TGFF (Task Graphs For Free), and the E3S benchmarks, which are written like it.
//!
//! A task's time stands on its own line, or its type selects a row in a table. There is usually a table for each kind
//! of processor, and perhaps one for the types of the arcs.

mod blocks;
mod times;

pub(crate) use blocks::has_graph;
use foldhash::HashSet;

use self::blocks::Block;
use self::times::{Times, describes_arcs};
use crate::graph::build::Builder;
use crate::table::cycles_named;
use crate::text::{listed, quoted};
use crate::{Error, Note, ReadOptions};

pub(crate) fn read(text: &str, options: &ReadOptions) -> Result<Builder, Error> {
    let (blocks, hyperperiod) = blocks::parse(text)?;
    let is_graph = |block: &&Block| !block.tasks.is_empty() || !block.arcs.is_empty();
    let (graphs, tables): (Vec<_>, Vec<_>) = blocks.iter().partition(is_graph);
    if graphs.is_empty() {
        return Err(Error::malformed(None, "no block has a TASK line"));
    }
    let (times, doubt) = times::of_tasks(&graphs, &tables, options)?;
    let mut builder = Builder::new(&times.as_ref().map_or("the default".into(), Times::source));
    builder.notes.extend(doubt);
    builder.record.cycles_per_unit = times.as_ref().and_then(|times| cycles_named(times.name()));
    builder.hyperperiod = hyperperiod;
    let work_table = times.as_ref().and_then(Times::table);
    let costs = times::of_arcs(&graphs, &tables, work_table)?;
    builder.notes.extend(costs.as_ref().map(|costs| Note::info(format!("took {} as weights", costs.source()))));

    // The graphs of E3S all have a `src` and a `sink`.
    let mut names = HashSet::default();
    let names_clash = graphs.len() > 1 && !graphs.iter().flat_map(|g| &g.tasks).all(|task| names.insert(task.name));
    let keeps_deadlines = options.tgff_deadlines || options.periodic;
    for (index, graph) in graphs.iter().enumerate() {
        let prefix = if names_clash { format!("{index}/") } else { String::new() };
        add_graph(&mut builder, graph, &prefix, times.as_ref(), costs.as_ref())?;
        if keeps_deadlines {
            add_deadlines(&mut builder, graph, &prefix)?;
        }
    }

    if graphs.len() > 1 {
        let ids = if names_clash { "; ids begin with the graph's number, as names repeat" } else { "" };
        builder.notes.push(Note::info(format!("took the {} graphs side by side{ids}", graphs.len())));
    }
    if !keeps_deadlines && graphs.iter().any(|graph| !graph.hard_deadlines.is_empty()) {
        builder.warn("ignored the hard deadlines; --tgff-deadlines or --periodic keeps them");
    }
    if graphs.iter().any(|graph| graph.has_soft_deadlines) {
        builder.warn("ignored the soft deadlines; only a HARD_DEADLINE can be kept");
    }
    let used = [work_table, costs.as_ref().and_then(Times::table)];
    let is_unused = |table: &&Block| !used.iter().flatten().any(|&used| std::ptr::eq(used, *table));
    let unused: Vec<&Block> = tables.iter().copied().filter(is_unused).collect();
    if costs.is_none()
        && graphs.iter().any(|graph| !graph.arcs.is_empty())
        && let Some(table) = unused.iter().find(|table| describes_arcs(table))
    {
        let way = "it needs a column headed `# type exec_time`, with a row for the type of every arc";
        builder.warn(format!("ignored the communication in the table {}; {way}", quoted(&table.name)));
    }
    match listed(unused.iter().map(|table| &table.name)).as_str() {
        "" => builder.ignore("hosts and other columns"),
        names => builder.ignore(&format!("hosts, other columns, and the tables {names}")),
    }
    Ok(builder)
}

fn add_graph(
    builder: &mut Builder,
    graph: &Block,
    prefix: &str,
    times: Option<&Times>,
    costs: Option<&Times>,
) -> Result<(), Error> {
    for task in &graph.tasks {
        let line = Some(task.fields.line);
        let work = times.map_or(Ok(None), |times| times.of(&task.fields))?;
        let index = builder.add_task(&format!("{prefix}{}", task.name), work, line)?;
        builder.set_period(index, graph.period.unwrap_or(0.0), line)?;
    }
    for arc in &graph.arcs {
        let [from, to] =
            arc.ends.map(|name| builder.find(&format!("{prefix}{name}"), "arc's end", Some(arc.fields.line)));
        let cost = costs.map_or(Ok(None), |costs| costs.of(&arc.fields))?;
        builder.add_edge((from?, to?), cost.unwrap_or(0.0), 0.0)?;
    }
    Ok(())
}

fn add_deadlines(builder: &mut Builder, graph: &Block, prefix: &str) -> Result<(), Error> {
    for deadline in &graph.hard_deadlines {
        let task = builder.find(&format!("{prefix}{}", deadline.task), "deadline's task", Some(deadline.line))?;
        let own = &mut builder.draft.tasks[task].deadline;
        *own = Some(own.map_or(deadline.time, |other| other.min(deadline.time)));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::testing::{edges, imported, noted, quiet, refused, tasks, with_work};
    use crate::{ReadOptions, Text, read};

    const GENERATED: &str = "@HYPERPERIOD 8\n\n@GRAPH 0 {\n\tPERIOD 8\n\tTASK a\tTYPE 1 \n\tTASK b\tTYPE 0
        ARC x \tFROM a  TO  b TYPE 0\n\tHARD_DEADLINE d ON b AT 7\n\tSOFT_DEADLINE s ON a AT 1\n}
        @CORE 0 {\n# price\n 10.5\n#------\n# type version power execution_time\n 0 0 14 2\n 1 0 9 3\n}
        @CORE 1\n{\n# type version power execution_time\n 0 0 15 4\n 1 0 8 6\n}\n";

    #[test]
    fn the_work_comes_from_the_first_table_unless_another_is_chosen() {
        let import = imported(GENERATED);
        assert_eq!([tasks(&import), edges(&import)], ["a=3 b=2", "a>b"]);
        noted(&import.notes, r#"took the column "execution_time" of the table "CORE 0" as the work"#);
        noted(&import.notes, r#"note: ignored hosts, other columns, and the tables "CORE 1""#);
        noted(&import.notes, "warning: ignored the hard deadlines; --tgff-deadlines or --periodic keeps them");
        noted(&import.notes, "warning: ignored the soft deadlines");
        noted(&import.notes, "warning: ignored the periods");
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
    fn a_processor_is_not_taken_for_communication_by_a_part_of_its_name() {
        for label in ["EDGE_SERVER", "EdgeNode", "EDGE", "ARCH", "TRANSMETA"] {
            assert_eq!(edges(&imported(&GENERATED.replace("CORE 1", label))), "a>b", "{label}");
            assert_eq!(tasks(&imported(&GENERATED.replace("CORE 0", label))), "a=3 b=2", "{label}");
        }
        for label in ["EDGE 0", "EDGE_TIMES", "COMMUNICATION", "LinkTable", "BUS_PCI 1"] {
            assert_eq!(edges(&imported(&format!("{GENERATED}@{label} {{\n# type time\n0 5\n}}"))), "a>b+5", "{label}");
        }
    }

    #[test]
    fn times_may_stand_on_the_lines_of_tasks_and_arcs() {
        let graph = "@G 0 {\nTASK a TYPE 0 exec_time 4\nTASK b TYPE 1 exec_time 6\nARC x FROM a TO b TYPE 0\n}\n";
        let table = |label| format!("{graph}@{label} 0 {{\n# type exec_time\n0 70\n1 90\n}}");
        let import = imported(&table("COMMUN"));
        assert_eq!([tasks(&import), edges(&import)], ["a=4 b=6", "a>b+70"]);
        quiet(&import.notes);
        assert_eq!(edges(&imported(&graph.replace("b TYPE 0", "b TYPE 0 comm_time 2"))), "a>b+2");

        noted(&imported(&table("PE")).notes, r#"warning: the table "PE 0" has times too; --work picks it"#);
        assert_eq!(tasks(&with_work(&table("PE"), "PE 0")), "a=70 b=90");
        assert_eq!(tasks(&with_work(&graph.replace("exec_time", "effort"), "effort")), "a=4 b=6");
    }

    #[test]
    fn notes_and_end_marks_are_passed_over() {
        for text in [
            format!("Made for a test, 2 tasks\n{GENERATED}TASK times are in ms\n"),
            format!("12\n{GENERATED}"),
            format!("{GENERATED}\r\n\0"),
            format!("{}\u{1a}", GENERATED.trim_end()),
            GENERATED.to_owned() + &"\0".repeat(2000),
        ] {
            assert_eq!(tasks(&imported(Text::read(text.as_bytes(), None).unwrap().as_str())), "a=3 b=2");
        }
        refused(&format!("{GENERATED}TASK c TYPE 0"), "stands outside any block");
    }

    #[test]
    fn the_default_work_stands_in_for_a_missing_table_or_row() {
        let options = ReadOptions { default_work: Some(7.0), ..ReadOptions::default() };
        assert_eq!(tasks(&read("@G 0 {\nTASK a TYPE 0\n}", &options).unwrap()), "a=7");
        assert_eq!(tasks(&read(&GENERATED.replace("TYPE 1", "TYPE 5"), &options).unwrap()), "a=7 b=2");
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
        noted(&import.notes, r#"warning: ignored the communication in the table "COMMUN_QUANT 0"; it needs"#);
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
