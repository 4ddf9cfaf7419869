//! Crashing, as in the critical path method: a late plan returns to full speed along its late paths until it fits.

use super::problem::{Plan, Problem, Timing};

/// `plan` with as few tasks as it can find put back to their modes in `full_speed`. `None` where even that is late.
///
/// Each pass takes linear time, and they speed up ever more tasks, so that there are few.
pub(super) fn repair(problem: &Problem, mut plan: Plan, full_speed: &[u32]) -> Option<Plan> {
    for pass in 0.. {
        let timing = problem.timing(&plan);
        let start = timing.early_starts();
        let is_at_fault = |&task: &usize| {
            timing.finish(task, &start) > problem.network.due[task] || timing.runs[task].cost.is_infinite()
        };
        let at_fault: Vec<usize> = (0..problem.len()).filter(is_at_fault).collect();
        if at_fault.is_empty() {
            break;
        }
        let (before, mut is_visited) = (plan.clone(), vec![false; problem.len()]);
        for task in at_fault {
            let path = std::iter::successors(Some(task), |&task| critical_predecessor(problem, &timing, &start, task));
            let unvisited = path.take_while(|&task| !std::mem::replace(&mut is_visited[task], true));
            // A task is also slowed by the setting that it finds.
            let culprits = unvisited.flat_map(|task| [Some(task), problem.previous[task]]).flatten();
            for task in culprits.filter(|&task| before[task] != full_speed[task]).take(1 + pass * pass / 4) {
                plan[task] = full_speed[task];
            }
        }
        if plan == before {
            return None;
        }
    }
    Some(plan)
}

/// The task for which `task` waits last, unless that is its release.
fn critical_predecessor(problem: &Problem, timing: &Timing, start: &[f64], task: usize) -> Option<usize> {
    let critical = problem.network.predecessors[task].iter().find(|arc| {
        let wait = if problem.previous[task] == Some(arc.task()) { timing.waits[task] } else { 0.0 };
        timing.finish(arc.task(), start) + arc.delay.max(wait) >= start[task]
    });
    critical.map(|arc| arc.task())
}
