//! The one door to all readers of task graphs, and what comes out of it.

use slackwatt_model::Draft;

use crate::limits::{self, MAX_PROCESSORS};
use crate::list_scheduling::list_schedule;
use crate::words::{refuse_empty, unix_lines, without_marks};
use crate::{ColumnRole, Error, Format, Note, dagbench, dax, dot, node_link, stg, task_table, tgff, wfformat};

/// How to [`read`] a task graph.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format. By default it is recognised from the text.
    pub format: Option<Format>,
    /// Leave out the recorded mapping, valid or not.
    pub discard_mapping: bool,
    /// Where the work stands: an attribute of the nodes, a column in CSV, and in TGFF a table (`CORE 1`), a column or
    /// both (`CORE 1:cycles`). By default it is found by its name.
    pub work: Option<String>,
    /// Keep the hard deadlines of a TGFF file as the tasks' own deadlines.
    pub tgff_deadlines: bool,
    /// Repeat periodic tasks over their hyperperiod, which becomes the deadline. It keeps TGFF's hard deadlines.
    pub periodic: bool,
    /// The work of a task for which the file records none.
    pub default_work: Option<f64>,
    /// Roles for columns of a task table, by their headings. They go before the roles that headings suggest.
    pub columns: Vec<(ColumnRole, String)>,
}

/// A task graph as it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Import {
    /// The format that it was read in.
    pub format: Format,
    /// The problem. Only [`Format::Json`] states speeds; any other gets continuous speeds up to 1, the speed at which
    /// a task takes its recorded time. Communication costs are delays on the edges between different processors.
    pub draft: Draft,
    /// What was taken as work, what was ignored, and what was changed.
    pub notes: Vec<Note>,
    /// The waits of each edge; none for [`Format::Json`], whose delays hold as written.
    pub(crate) waits: Vec<Wait>,
}

/// What an edge makes its later task wait.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Wait {
    /// With both tasks on one processor.
    pub(crate) local: f64,
    /// With the tasks on different processors; never less than `local`.
    pub(crate) remote: f64,
}

/// Reads a task graph in any [`Format`]. [`Draft::build`] does the remaining checks, such as the one for a cycle.
pub fn read(text: &str, options: &ReadOptions) -> Result<Import, Error> {
    let text = without_marks(text);
    refuse_empty(text)?;
    let format = match options.format.map_or_else(|| Format::recognise(text), Ok) {
        Err(Error::Unrecognised { .. }) if !options.columns.is_empty() => Format::Csv,
        format => format?,
    };
    if !options.columns.is_empty() && format != Format::Csv {
        return Err(Error::malformed(
            None,
            format!("only a task table has columns, and this is in the {format} format"),
        ));
    }
    if options.work.is_some() && !matches!(format, Format::Dot | Format::NodeLink | Format::Csv | Format::Tgff) {
        return Err(Error::malformed(None, format!("in the {format} format there is no choice of what is the work")));
    }
    let builder = match format {
        Format::Json => {
            let parse = if options.discard_mapping { Draft::from_json_without_mapping } else { Draft::from_json };
            let idle_flags = [("--periodic", options.periodic), ("--default-work", options.default_work.is_some())];
            let idle_flags = idle_flags.into_iter().filter(|&(_, is_given)| is_given);
            let notes = idle_flags.map(|(flag, _)| Note::warning(format!("{flag} has no effect on an instance")));
            return Ok(Import { format, draft: parse(text)?, notes: notes.collect(), waits: Vec::new() });
        }
        Format::WfFormat => wfformat::read(text),
        Format::NodeLink => node_link::read(text, options),
        Format::DagBench => dagbench::read(text),
        Format::Dot => dot::read(&unix_lines(text), options),
        Format::Stg => stg::read(&unix_lines(text)),
        Format::Dax => dax::read(&unix_lines(text)),
        Format::Tgff => tgff::read(&unix_lines(text), options),
        Format::Csv => task_table::read(&unix_lines(text), options),
    };
    builder?.finish(format, options)
}

impl Import {
    /// Replaces the mapping with a critical-path list schedule on processors `P1` to `Pn`, in O((n + m) log n).
    ///
    /// Tasks are taken to run at their fastest, so set the draft's speeds first; leave its edges as they were read.
    /// It fails where the draft does not [`build`](Draft::build), or `processors` is 0 or past the limit.
    pub fn map_onto(&mut self, processors: usize) -> Result<(), Error> {
        if processors == 0 {
            return Err(Error::malformed(None, "a mapping needs at least one processor"));
        }
        limits::check(processors as u64, MAX_PROCESSORS, "processors", None)?;
        let mut unmapped = self.draft.clone();
        unmapped.processors = None;
        for (edge, wait) in unmapped.edges.iter_mut().zip(&self.waits) {
            edge.delay = wait.local;
        }
        let orders = list_schedule(&unmapped.build()?, &self.waits, processors);
        self.draft.processors = None;
        for (index, tasks) in orders.into_iter().enumerate() {
            self.draft.add_processor(format!("P{}", index + 1), tasks);
        }
        self.charge_communication();
        Ok(())
    }

    /// Gives each edge the delay that goes with the draft's mapping.
    pub(crate) fn charge_communication(&mut self) {
        let mut processor_of = vec![None; self.draft.tasks.len()];
        for (index, processor) in self.draft.processors.iter().flatten().enumerate() {
            processor.tasks.iter().for_each(|&task| processor_of[task] = Some(index));
        }
        for (edge, wait) in self.draft.edges.iter_mut().zip(&self.waits) {
            let is_local = processor_of[edge.from].is_some() && processor_of[edge.from] == processor_of[edge.to];
            edge.delay = if is_local { wait.local } else { wait.remote };
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{assert_says, edges, imported, refused};

    #[test]
    fn communication_is_paid_only_between_processors() {
        let mut import = imported("digraph { node [Weight=5]; a -> { b c } [Weight=1] }");
        assert_eq!(edges(&import), "a>b+1 a>c+1");
        import.map_onto(1).unwrap();
        assert_eq!(edges(&import), "a>b a>c");
        import.map_onto(2).unwrap();
        assert_eq!(edges(&import), "a>b a>c+1");
    }

    #[test]
    fn the_delays_of_an_instance_hold_on_any_mapping() {
        let mut import = imported(
            r#"{"tasks": [{"id": "a", "work": 1}, {"id": "b", "work": 1}], "speeds": {"model": "continuous"},
                "edges": [{"from": "a", "to": "b", "delay": 2}]}"#,
        );
        import.map_onto(1).unwrap();
        assert_eq!(edges(&import), "a>b+2");
    }

    #[test]
    fn impossible_mappings_and_empty_files_are_refused() {
        let mut import = imported("digraph { node [Weight=1]; a -> b -> a }");
        assert_says(import.map_onto(2).unwrap_err(), "cycle");
        assert_says(import.map_onto(0).unwrap_err(), "at least one");
        assert_says(import.map_onto(usize::MAX).unwrap_err(), "more processors than the limit");
        refused("\u{feff} \n", "the file is empty");
    }
}
