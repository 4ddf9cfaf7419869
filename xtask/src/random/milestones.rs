//! Tasks of work 0 that hold others together, and whose time windows tie with their neighbours'.

use fastrand::Rng;
use slackwatt_model::Draft;

use super::{Witness, one_in, pick};

/// Adds a barrier that most early tasks lead to and most late ones wait for, and returns it.
///
/// Every arc must lead from a lower task index to a higher one.
pub(super) fn add_barrier(draft: &mut Draft, rng: &mut Rng) -> usize {
    let cut = rng.usize(..=draft.tasks.len());
    let barrier = add_milestone(draft);
    for task in (0..barrier).filter(|_| !one_in(4, rng)) {
        let (from, to) = if task < cut { (task, barrier) } else { (barrier, task) };
        draft.add_edge(from, to);
    }
    barrier
}

/// Adds milestones with releases before `gate`, and with deadlines after it. `witness` stays feasible.
pub(super) fn add_around(draft: &mut Draft, gate: usize, witness: &Witness, rng: &mut Rng) {
    let (start, finish) = (witness.start[gate], witness.finish[gate]);
    for _ in 0..rng.u8(..3) {
        let milestone = add_milestone(draft);
        draft.tasks[milestone].release = start * pick(rng, &[1.0, 1.0, 0.5, 0.0]);
        draft.add_edge(milestone, gate);
    }
    for _ in 0..rng.u8(..3) {
        let milestone = add_milestone(draft);
        draft.tasks[milestone].deadline = (!one_in(4, rng)).then(|| finish * pick(rng, &[1.0, 1.25, 1.5, 2.0]));
        draft.add_edge(gate, milestone);
    }
}

/// Adds a task of work 0 on a processor of its own.
fn add_milestone(draft: &mut Draft) -> usize {
    let id = format!("m{}", draft.tasks.len());
    let milestone = draft.add_task(id.clone(), 0.0);
    if draft.processors.is_some() {
        draft.add_processor(id, [milestone]);
    }
    milestone
}
