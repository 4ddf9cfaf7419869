//! A mapping, and the times that follow from it.

use slackwatt_model::{Draft, Instance};

use crate::Communication;
use crate::workload::Workload;

/// Each task's processor, and one order of all tasks that the edges allow. A processor runs its own in that order.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Mapping {
    pub(crate) processor_of: Vec<usize>,
    pub(crate) order: Vec<usize>,
}

impl Mapping {
    pub(crate) fn of(instance: &Instance) -> Self {
        let processor_of = (0..instance.tasks().len()).map(|task| instance.processor_of(task)).collect();
        Mapping { processor_of, order: instance.graph().topological_order().collect() }
    }

    /// When each task starts on `processors` processors, if it takes `duration(task)` and all start as early as they can.
    pub(crate) fn starts(&self, workload: &Workload, processors: usize, duration: impl Fn(usize) -> f64) -> Vec<f64> {
        let (mut start, mut finish) = (vec![0.0; self.order.len()], vec![0.0; self.order.len()]);
        let mut free_at = vec![0.0f64; processors];
        for &task in &self.order {
            let processor = self.processor_of[task];
            let arrivals = (workload.before[task].iter())
                .map(|before| finish[before.task] + before.delays.between(self.processor_of[before.task], processor));
            start[task] = arrivals.fold(free_at[processor].max(workload.release(task)), f64::max);
            finish[task] = start[task] + duration(task);
            free_at[processor] = finish[task];
        }
        start
    }

    /// When each of them then ends.
    pub(crate) fn finishes(&self, workload: &Workload, processors: usize, duration: impl Fn(usize) -> f64) -> Vec<f64> {
        let starts = self.starts(workload, processors, &duration);
        starts.into_iter().enumerate().map(|(task, start)| start + duration(task)).collect()
    }

    /// Gives the draft's processors their tasks, and its edges the delays that follow.
    pub(crate) fn apply(&self, draft: &mut Draft, communication: &Communication) {
        let processors = draft.processors.get_or_insert_default();
        processors.iter_mut().for_each(|processor| processor.tasks.clear());
        for &task in &self.order {
            processors[self.processor_of[task]].tasks.push(task);
        }
        communication.charge(draft);
    }
}
