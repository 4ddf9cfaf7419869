//! List scheduling: mappings that aim at speed, with every task taken to run at its fastest.
//!
//! `greedy` and `insertion` place the tasks in the order of some priority. That is the longest path to the end, unless
//! tasks have `deadlines` of their own.

mod deadlines;
mod greedy;
mod insertion;

use slackwatt_model::{Draft, Instance, InstanceError};

use crate::Communication;
use crate::mapping::Mapping;
use crate::workload::Workload;

/// Insertion looks at every processor for every task. Past so many such pairs, like processors do without it.
const MOST_PAIRS_FOR_INSERTION: usize = 50_000_000;

/// Replaces the draft's processors with `P1` to `Pn`, and maps its tasks onto them by greedy list scheduling.
///
/// Whenever a processor is free, the ready task with the longest path to the end goes next, to where it can start
/// first. That takes O((n + m) log n). Where tasks have their own deadlines, earliest deadline first and some other
/// rules are tried too, and the mapping that keeps them best is taken.
///
/// # Errors
/// Where the draft does not [`build`](Draft::build) apart from its mapping.
///
/// # Panics
/// Where `processors` is 0.
pub fn list_schedule(draft: &mut Draft, communication: &Communication, processors: usize) -> Result<(), InstanceError> {
    assert!(processors > 0, "a mapping needs a processor");
    let mut unmapped = draft.clone();
    unmapped.processors = None;
    let graph = unmapped.build()?;
    let workload = Workload::new(&graph, communication);
    let duration = durations(&graph);
    let mut mapping = greedy::schedule(&workload, &duration, &workload.bottom_levels(&duration, |_| 0.0), processors);
    if has_own_deadlines(&graph) {
        let on_any = |task: usize, _| duration[task];
        let priorities = deadline_priorities(&workload, &duration, &mapping, on_any, processors);
        let greedy = priorities.iter().map(|priority| greedy::schedule(&workload, &duration, priority, processors));
        let affordable = priorities.iter().filter(|_| duration.len() * processors <= MOST_PAIRS_FOR_INSERTION);
        let inserted = affordable.map(|priority| insertion::schedule(&workload, on_any, priority, processors));
        mapping = deadlines::best(&workload, on_any, processors, [mapping].into_iter().chain(greedy).chain(inserted));
    }
    draft.processors = None;
    (1..=processors).for_each(|number| _ = draft.add_processor(format!("P{number}"), []));
    mapping.apply(draft, communication);
    Ok(())
}

/// Maps the tasks onto the draft's own processors, which may differ in speed, by HEFT. Their old tasks do not matter.
///
/// The tasks go by their longest path to the end, each to the processor on which it ends first, idle stretches
/// included. Own deadlines count as in [`list_schedule`]. A draft without processors is left as it is.
///
/// # Errors
/// Where the draft does not [`build`](Draft::build) apart from its mapping.
pub fn earliest_finish(draft: &mut Draft, communication: &Communication) -> Result<(), InstanceError> {
    insert_where(draft, communication, |_, _| true)
}

/// Like [`earliest_finish`], but a task that has a processor stays on it, so that only the orders change.
pub fn reorder(draft: &mut Draft, communication: &Communication) -> Result<(), InstanceError> {
    let mut processor_of = foldhash::HashMap::default();
    for (index, processor) in draft.processors.iter().flatten().enumerate() {
        processor_of.extend(processor.tasks.iter().map(|&task| (task, index)));
    }
    insert_where(draft, communication, |task, processor| processor_of.get(&task).is_none_or(|&own| own == processor))
}

/// List scheduling with insertion on the draft's processors, where `may_run(task, processor)`.
fn insert_where(
    draft: &mut Draft,
    communication: &Communication,
    may_run: impl Fn(usize, usize) -> bool,
) -> Result<(), InstanceError> {
    let speeds: Vec<_> =
        draft.processors.iter().flatten().map(|p| p.speeds.as_ref().unwrap_or(&draft.speeds)).collect();
    let tops: Vec<f64> = speeds.iter().map(|speeds| speeds.bounds().map_or(0.0, |(_, top)| top)).collect();
    let Some(fastest) = (0..tops.len()).max_by(|&a, &b| tops[a].total_cmp(&tops[b])) else { return Ok(()) };
    let mut unmapped = draft.clone();
    (unmapped.processors, unmapped.speeds) = (None, speeds[fastest].clone());
    let graph = unmapped.build()?;
    let workload = Workload::new(&graph, communication);

    let shortest = durations(&graph);
    let duration = |task: usize, processor: usize| match graph.tasks()[task].work() {
        _ if !may_run(task, processor) => f64::INFINITY,
        Some(work) if work > 0.0 && tops[processor] < tops[fastest] => shortest[task].max(work / tops[processor]),
        _ => shortest[task],
    };
    let mapping = by_earliest_finish(&workload, duration, tops.len());
    mapping.apply(draft, communication);
    Ok(())
}

/// HEFT, where `duration(task, processor)` is infinite if the task cannot run there.
pub(crate) fn by_earliest_finish(
    workload: &Workload,
    duration: impl Fn(usize, usize) -> f64 + Copy,
    processors: usize,
) -> Mapping {
    let mean = |task: usize| {
        let possible = (0..processors).map(|processor| duration(task, processor)).filter(|time| time.is_finite());
        possible.clone().sum::<f64>() / possible.count().max(1) as f64
    };
    let mean: Vec<f64> = (0..workload.len()).map(mean).collect();
    let by_priority = |priority: &Vec<f64>| insertion::schedule(workload, duration, priority, processors);
    let mut mapping = by_priority(&workload.bottom_levels(&mean, |_| 0.0));
    if has_own_deadlines(workload.instance) {
        let priorities = deadline_priorities(workload, &mean, &mapping, duration, processors);
        let candidates = [mapping].into_iter().chain(priorities.iter().map(by_priority));
        mapping = deadlines::best(workload, duration, processors, candidates);
    }
    mapping
}

/// Each task's time at its fastest. Where speed is unbounded, any one speed ranks the tasks.
fn durations(graph: &Instance) -> Vec<f64> {
    let duration = |task: usize| match graph.shortest_duration(task) {
        0.0 => graph.tasks()[task].work().unwrap_or(0.0),
        shortest => shortest,
    };
    (0..graph.tasks().len()).map(duration).collect()
}

fn has_own_deadlines(graph: &Instance) -> bool {
    graph.tasks().iter().any(|task| task.deadline.is_some())
}

/// The priorities to try. Without a deadline for the instance, a task without its own is due when `fastest` ends.
fn deadline_priorities(
    workload: &Workload,
    typical: &[f64],
    fastest: &Mapping,
    duration: impl Fn(usize, usize) -> f64,
    processors: usize,
) -> Vec<Vec<f64>> {
    let finishes = fastest.finishes(workload, processors, |task| duration(task, fastest.processor_of[task]));
    let horizon = workload.instance.deadline().unwrap_or_else(|| finishes.into_iter().fold(0.0, f64::max));
    deadlines::priorities(workload, typical, horizon)
}

#[cfg(test)]
mod tests;
