//! The neighbours of a mapping, for a search in which the solver judges each. On a few tasks, whole modes and shared
//! clocks matter too much for the annealing's picture of them.

use foldhash::HashSet;

use super::problem::Problem;
use crate::mapping::Mapping;
use crate::workload::Neighbour;

/// Every mapping in which one task has another processor or place, or two tasks have exchanged their processors.
/// Some are the same mapping in another spelling.
pub(super) fn neighbours(problem: &Problem, mapping: &Mapping) -> Vec<Mapping> {
    let (mut found, distinct) = (Vec::new(), distinct_processors(problem, mapping));
    for (position, &task) in mapping.order.iter().enumerate() {
        let mut others = mapping.order.clone();
        others.remove(position);
        let is_among = |neighbours: &[Neighbour], other: usize| neighbours.iter().any(|n| n.task == other);
        let first = others.iter().rposition(|&other| is_among(&problem.workload.before[task], other));
        let last = others.iter().position(|&other| is_among(&problem.workload.after[task], other));
        for &processor in distinct.iter().filter(|&&processor| problem.may_run(task, processor)) {
            for place in first.map_or(0, |before| before + 1)..=last.unwrap_or(others.len()) {
                let mut moved = Mapping { processor_of: mapping.processor_of.clone(), order: others.clone() };
                moved.processor_of[task] = processor;
                moved.order.insert(place, task);
                found.push(moved);
            }
        }
        for &partner in &mapping.order[..position] {
            let (ours, theirs) = (mapping.processor_of[task], mapping.processor_of[partner]);
            if problem.may_run(task, theirs) && problem.may_run(partner, ours) {
                let mut exchanged = mapping.clone();
                exchanged.processor_of.swap(task, partner);
                found.push(exchanged);
            }
        }
    }
    found
}

/// The processors that have tasks, and one empty one for each role.
fn distinct_processors(problem: &Problem, mapping: &Mapping) -> Vec<usize> {
    let mut empty_roles = HashSet::default();
    let is_distinct =
        |processor: &usize| mapping.processor_of.contains(processor) || empty_roles.insert(problem.role(*processor));
    (0..problem.processors()).filter(is_distinct).collect()
}
