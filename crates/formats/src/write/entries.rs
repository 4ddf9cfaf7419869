//! What the CSV and DOT writers share: each task beside its run.

use std::io;

use slackwatt_model::{Instance, Run, Schedule, Speeds, Task};

pub(crate) struct Entry<'a> {
    pub(crate) task: &'a Task,
    pub(crate) run: &'a Run,
    pub(crate) processor: &'a str,
    /// The position on that processor, from 1. Starts alone do not order tasks of work 0.
    pub(crate) order: usize,
    /// The clock that the processor names.
    pub(crate) clock: Option<&'a str>,
    /// The top speed of a processor that has speeds of its own.
    pub(crate) top_speed: Option<f64>,
}

/// The tasks in the instance's order, which `schedule` must keep, as every solver's does.
pub(crate) fn entries<'a>(instance: &'a Instance, schedule: &'a Schedule) -> io::Result<Vec<Entry<'a>>> {
    if !instance.tasks().iter().map(|task| &task.id).eq(schedule.tasks.iter().map(|run| &run.id)) {
        let reason = "the schedule does not list the instance's tasks in their order";
        return Err(io::Error::new(io::ErrorKind::InvalidInput, reason));
    }
    let entry = |(index, (task, run))| Entry {
        task,
        run,
        processor: instance.processor_id(instance.processor_of(index)),
        order: 1,
        clock: None,
        top_speed: None,
    };
    let mut entries: Vec<_> = instance.tasks().iter().zip(&schedule.tasks).enumerate().map(entry).collect();
    for processor in instance.processors().unwrap_or_default() {
        let bounds = processor.speeds.as_ref().and_then(Speeds::bounds);
        let top_speed = bounds.map(|(_, top)| top).filter(|top| top.is_finite());
        for (position, &task) in processor.tasks.iter().enumerate() {
            let entry = &mut entries[task];
            (entry.order, entry.clock, entry.top_speed) = (position + 1, processor.clock.as_deref(), top_speed);
        }
    }
    Ok(entries)
}

#[cfg(test)]
mod tests {
    use crate::testing::{awkward, solved};

    #[test]
    fn a_schedule_of_other_tasks_is_refused() {
        let (instance, mut schedule) = solved(&awkward());
        schedule.tasks.swap(0, 1);
        assert!(super::entries(&instance, &schedule).is_err());
    }
}
