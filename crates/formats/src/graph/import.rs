//! A task graph as it was read, and its mapping onto processors.

use slackwatt_model::Draft;

use super::list_scheduling::list_schedule;
use crate::limits::{self, MAX_PROCESSORS};
use crate::{Error, Format, Note};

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
