//! The JSON of a large schedule, formatted in parallel.

use std::io::{self, Write};

use rayon::prelude::*;
use serde::Serialize;

use crate::model::Run;
use crate::results::json;

/// The tasks that one thread formats at a time, and how many such batches are held before they are written.
const BATCH: usize = 2048;
const BATCHES: usize = 16;

/// Writes the same as [`json::write`] would for a schedule, but formats its `tasks` on all threads.
///
/// `head` is all the rest, and ends with an empty list of tasks.
pub(crate) fn write_with_tasks(out: &mut impl Write, head: &impl Serialize, tasks: &[Run]) -> io::Result<()> {
    let mut frame = Vec::new();
    json::write(&mut frame, head)?;
    let [first, rest @ ..] = tasks else { return out.write_all(&frame) };
    let head = frame.strip_suffix(b"]\n}\n").expect("the head ends with an empty list");
    let lines = |runs: &[Run], is_first: bool| {
        let mut text = Vec::with_capacity(256 * runs.len());
        for run in runs {
            json::write_item(&mut text, run, is_first)?;
        }
        io::Result::Ok(text)
    };
    out.write_all(head)?;
    out.write_all(&lines(std::slice::from_ref(first), true)?)?;
    for runs in rest.chunks(BATCH * BATCHES) {
        let texts: Vec<_> = runs.par_chunks(BATCH).map(|runs| lines(runs, false)).collect();
        texts.into_iter().try_for_each(|text| out.write_all(&text?))?;
    }
    out.write_all(b"\n  ]\n}\n")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Draft, Model, Options, Speeds};

    #[test]
    fn a_schedule_in_batches_is_the_same_text() {
        for tasks in [0, 1, BATCH + 2] {
            let mut draft = Draft::new(Model::Continuous, Speeds::UNBOUNDED);
            (0..tasks).for_each(|task| _ = draft.add_task(task.to_string(), 1.0));
            draft.deadline = Some(3.0);
            let mut schedule = crate::solve(&draft.build().unwrap(), &Options::default()).unwrap();
            let (mut batched, mut plain) = (Vec::new(), Vec::new());
            json::write(&mut plain, &schedule).unwrap();
            let runs = std::mem::take(&mut schedule.tasks);
            write_with_tasks(&mut batched, &schedule, &runs).unwrap();
            assert!(batched == plain, "{tasks} tasks");
        }
    }
}
