//! Work that is a count of cycles, which a frequency in hertz turns into time.

use slackwatt_model::{Draft, Task};

use super::Cluster;
use crate::Note;
use crate::table::Unit;

/// How cycles become the draft's time.
#[derive(Clone, Copy)]
pub(super) struct Cycles {
    per_unit_of_work: f64,
    seconds_per_unit_of_time: f64,
}

impl Cycles {
    /// Settles the draft's unit of time, where a unit of its work is `per_unit_of_work` cycles. `None` means that the
    /// work stays as it is.
    pub(super) fn settle(
        draft: &mut Draft,
        per_unit_of_work: Option<f64>,
        fastest: Option<&Cluster>,
        notes: &mut Vec<Note>,
    ) -> Option<Self> {
        let per_unit_of_work = per_unit_of_work?;
        let Some(hertz) = fastest.and_then(|cluster| cluster.top_hertz) else {
            if fastest.is_some() || draft.units.seconds().is_some() {
                let reason = "the work is in cycles, and is taken as time; a --speed-table in hertz converts it";
                notes.push(Note::warning(reason));
            }
            return None;
        };
        let longest_time = longest_time(draft);
        let are_times_in_cycles = match draft.units.time {
            Some(_) => draft.units.seconds().is_none(),
            None => is_nearer_to_cycles(longest_time, draft, hertz / per_unit_of_work),
        };
        if are_times_in_cycles {
            notes.push(Note::warning(
                "the times are taken in cycles at the top frequency, like the work, and so is --deadline; \
                 give them a unit of time for energy in joules",
            ));
            return None;
        }
        if draft.units.time.is_none() && longest_time > 0.0 {
            notes
                .push(Note::warning("the work is in cycles and the times state no unit, so they are taken in seconds"));
        }
        let unit = draft.units.time.get_or_insert_with(|| Unit::SECOND.symbol.to_owned());
        notes.push(Note::info(format!("turned cycles into run times in {unit} at the top frequency")));
        Some(Cycles { per_unit_of_work, seconds_per_unit_of_time: draft.units.seconds()? })
    }

    /// The time that `work` takes at the top mode of `cluster`.
    pub(super) fn run_time(self, work: f64, cluster: &Cluster) -> f64 {
        let hertz = cluster.top_hertz.expect("all rows of a table have one unit");
        work * self.per_unit_of_work / (hertz * self.seconds_per_unit_of_time)
    }
}

/// The largest release, deadline or delay.
fn longest_time(draft: &Draft) -> f64 {
    let of_tasks = draft.tasks.iter().flat_map(|task| [task.release, task.deadline.unwrap_or(0.0)]);
    of_tasks.chain(draft.edges.iter().map(|edge| edge.delay)).chain(draft.deadline).fold(0.0, f64::max)
}

/// Whether `time` is, by ratio, nearer to the longest task's work as it stands than to that work in seconds.
fn is_nearer_to_cycles(time: f64, draft: &Draft, work_per_second: f64) -> bool {
    let work = draft.tasks.iter().filter_map(Task::work).fold(0.0, f64::max);
    time > work / work_per_second.sqrt()
}

#[cfg(test)]
mod tests {
    use crate::testing::{imported, noted, on_chip, tasks};

    const TABLE: &str = "MHz,mW\n500,100\n2000,900";

    #[test]
    fn cycles_become_time_at_the_top_frequency() {
        for (text, read, unit) in [
            ("id,Cycles\na,4000000", "a=0.002", "s"),
            ("id,WCET (kcycles),Deadline (ms)\na,4000,9", "a=2", "ms"),
            ("id,Cycles (M),Period (us)\na,4,9000", "a=2000", "µs"),
            ("id,work\na,4e6 cycles", "a=0.002", "s"),
            ("digraph { a [cycles=4000000] }", "a=0.002", "s"),
            ("@GRAPH 0 {\nTASK a TYPE 0\n}\n@CORE 0 {\n# type cycles\n0 4000000\n}", "a=0.002", "s"),
        ] {
            let import = on_chip(text, TABLE).unwrap();
            assert_eq!((&*tasks(&import), import.draft.units.time.as_deref()), (read, Some(unit)), "{text}");
        }
    }

    #[test]
    fn a_recorded_task_counts_the_cycles_of_its_own_cluster() {
        let chip = "cluster,MHz,capacity,mW\nbig,2000,1024,9\nlittle,1000,256,1";
        let import = on_chip("id,cycles,core\na,4e9,little0", chip).unwrap();
        assert_eq!(import.draft.build().unwrap().full_speed_makespan(), Some(4.0));
    }

    #[test]
    fn times_beside_cycles_are_not_guessed_in_silence() {
        for (deadline, read, words) in [
            ("deadline\na,4e6,0.01", "a=0.002", "so they are taken in seconds"),
            ("deadline\na,4e6,9e6", "a=4000000", "the times are taken in cycles"),
            ("deadline (cycles)\na,4e6,9e6", "a=4000000", "the times are taken in cycles"),
        ] {
            let import = on_chip(&format!("id,cycles,{deadline}"), TABLE).unwrap();
            assert_eq!(tasks(&import), read);
            noted(&import.notes, words);
        }
        noted(&imported("id,cycles,due (ms)\na,4e6,9").notes, "warning: the work is in cycles, and is taken as time");
    }
}
