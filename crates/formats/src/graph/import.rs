//! A task graph as it was read, and its mapping onto processors.

use slackwatt_mapping::Communication;
use slackwatt_model::Draft;

use crate::limits::{self, MAX_PROCESSORS};
use crate::{Error, Format, Note};

/// A task graph as it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Import {
    /// The format that it was read in.
    pub format: Format,
    /// The problem. Only [`Format::Json`] states speeds; without a [chip](crate::ReadOptions::chip), any other gets
    /// continuous speeds up to 1, the speed at which a task takes its recorded time. Communication costs are delays
    /// on the edges between different processors.
    pub draft: Draft,
    /// What was taken as work, what was ignored, and what was changed.
    pub notes: Vec<Note>,
    /// The delays that depend on the mapping; none for [`Format::Json`], whose delays hold as written.
    pub communication: Communication,
}

impl Import {
    /// Replaces the mapping with a [list schedule](slackwatt_mapping::list_schedule) on processors `P1` to `Pn`.
    ///
    /// Tasks are taken to run at their fastest, so set the draft's speeds first.
    /// It fails where the draft does not [`build`](Draft::build), or `processors` is 0 or past the limit.
    pub fn map_onto(&mut self, processors: usize) -> Result<(), Error> {
        if processors == 0 {
            return Err(Error::malformed(None, "a mapping needs at least one processor"));
        }
        limits::check(processors as u64, MAX_PROCESSORS, "processors", None)?;
        Ok(slackwatt_mapping::list_schedule(&mut self.draft, &self.communication, processors)?)
    }

    /// Maps the tasks anew onto the draft's own processors, by [earliest finish](slackwatt_mapping::earliest_finish).
    /// The processors keep their ids, speeds and clocks.
    pub fn map_onto_own_processors(&mut self) -> Result<(), Error> {
        Ok(slackwatt_mapping::earliest_finish(&mut self.draft, &self.communication)?)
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
    fn communication_stays_with_its_edge_when_the_edges_are_edited() {
        let mut import =
            imported("digraph { node [Weight=5]; a -> b [Weight=1]; a -> c [Weight=2]; a -> d [Weight=3] }");
        import.draft.edges.swap_remove(0);
        import.draft.edges[1].delay = 7.0;
        import.draft.add_edge(1, 2);
        import.map_onto(1).unwrap();
        assert_eq!(edges(&import), "a>d a>c+7 b>c");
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
