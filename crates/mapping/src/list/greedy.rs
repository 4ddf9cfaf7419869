//! Greedy list scheduling on identical processors, in O((n + m) log n).
//!
//! Whenever a processor is free, the ready task of highest priority goes next (Graham, 1969). Without delays the
//! makespan is therefore within 2 − 1/p of the best. With communication costs, only two processors can give a task
//! its earliest start: the one that is free first, and the one from which its last message comes (Rădulescu and
//! van Gemund, 1999).

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use crate::mapping::Mapping;
use crate::workload::Workload;

pub(super) fn schedule(workload: &Workload, duration: &[f64], priority: &[f64], processors: usize) -> Mapping {
    let count = workload.len();
    let mut unplaced_before: Vec<usize> = (0..count).map(|task| workload.before[task].len()).collect();
    // When each task could start if messages were free.
    let mut ready_at: Vec<f64> = (0..count).map(|task| workload.release(task)).collect();
    let sources = (0..count).filter(|&task| unplaced_before[task] == 0);
    let mut pending: BinaryHeap<_> = sources.map(|task| Reverse((key(ready_at[task]), task))).collect();
    let mut ready = BinaryHeap::new();
    let mut free_at = vec![0.0f64; processors];
    let mut by_free_time: BTreeSet<_> = (0..processors).map(|processor| (key(0.0), processor)).collect();
    let mut finish = vec![0.0; count];
    let mut mapping = Mapping { processor_of: vec![0; count], order: Vec::with_capacity(count) };
    let mut now = key(0.0);

    while let Some(&(first_free_at, first_free)) = by_free_time.first() {
        now = now.max(first_free_at);
        if let Some(&Reverse((next, _))) = pending.peek().filter(|_| ready.is_empty()) {
            now = now.max(next);
        }
        while let Some(&Reverse((_, task))) = pending.peek().filter(|Reverse((time, _))| *time <= now) {
            pending.pop();
            ready.push((key(priority[task]), Reverse(task)));
        }
        let Some((_, Reverse(task))) = ready.pop() else { break };

        let messages = workload.before[task].iter().filter(|before| before.delays.remote > before.delays.local);
        let arrivals = messages.map(|from| (finish[from.task] + from.delays.remote, mapping.processor_of[from.task]));
        let start_on = |processor: usize| {
            let remote = arrivals.clone().filter(|&(_, sender)| sender != processor);
            remote.fold(free_at[processor].max(ready_at[task]), |start, (arrival, _)| arrival.max(start))
        };
        let last_sender = arrivals.clone().max_by_key(|&(arrival, _)| key(arrival)).map(|(_, sender)| sender);
        let processor = last_sender.filter(|&sender| start_on(sender) <= start_on(first_free)).unwrap_or(first_free);
        let end = start_on(processor) + duration[task];

        (finish[task], mapping.processor_of[task]) = (end, processor);
        mapping.order.push(task);
        by_free_time.remove(&(key(free_at[processor]), processor));
        by_free_time.insert((key(end), processor));
        free_at[processor] = end;
        for next in &workload.after[task] {
            ready_at[next.task] = ready_at[next.task].max(end + next.delays.local);
            unplaced_before[next.task] -= 1;
            if unplaced_before[next.task] == 0 {
                pending.push(Reverse((key(ready_at[next.task]), next.task)));
            }
        }
    }
    mapping
}

/// An integer that sorts as `time` does.
fn key(time: f64) -> i64 {
    let magnitude = time.abs().to_bits() as i64;
    if time < 0.0 { -magnitude } else { magnitude }
}
