//! Critical-path list scheduling on identical processors, in O((n + m) log n).
//!
//! Whenever a processor is free, the ready task with the longest path to the end goes next (Graham, 1969). Without
//! delays the makespan is therefore within 2 − 1/p of the best. With communication costs, only two processors can
//! give a task its earliest start: the one that is free first, and the one from which its last message comes
//! (Rădulescu and van Gemund, 1999).

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use slackwatt_model::Instance;

use super::import::Wait;

/// The running orders of `processors` processors. `instance` has no mapping, and its edges carry the local waits.
pub(crate) fn list_schedule(instance: &Instance, waits: &[Wait], processors: usize) -> Vec<Vec<usize>> {
    let (graph, count) = (instance.graph(), instance.tasks().len());
    let messages = Messages::new(instance, waits);
    let duration = |task: usize| match instance.shortest_duration(task) {
        // Where speed is unbounded, any one speed ranks the tasks.
        0.0 => instance.tasks()[task].work().unwrap_or(0.0),
        shortest => shortest,
    };

    let mut level = vec![0.0f64; count];
    for task in graph.topological_order().rev() {
        level[task] += duration(task);
        for (before, wait) in graph.predecessors(task).chain(messages.to(task)) {
            level[before] = level[before].max(wait + level[task]);
        }
    }

    let mut unplaced_before: Vec<usize> = (0..count).map(|task| graph.predecessors(task).len()).collect();
    // When each task could start if messages were free.
    let mut due: Vec<f64> = instance.tasks().iter().map(|task| task.release).collect();
    let sources = (0..count).filter(|&task| unplaced_before[task] == 0);
    let mut pending: BinaryHeap<_> = sources.map(|task| Reverse((key(due[task]), task))).collect();
    let mut ready = BinaryHeap::new();
    let mut free_at = vec![0.0f64; processors];
    let mut by_free_time: BTreeSet<_> = (0..processors).map(|processor| (key(0.0), processor)).collect();
    let (mut finish, mut processor_of) = (vec![0.0; count], vec![0; count]);
    let mut orders = vec![Vec::new(); processors];
    let mut now = 0;

    while let Some(&(first_free_at, first_free)) = by_free_time.first() {
        now = now.max(first_free_at);
        if let Some(&Reverse((next, _))) = pending.peek().filter(|_| ready.is_empty()) {
            now = now.max(next);
        }
        while let Some(&Reverse((_, task))) = pending.peek().filter(|Reverse((time, _))| *time <= now) {
            pending.pop();
            ready.push((key(level[task]), Reverse(task)));
        }
        let Some((_, Reverse(task))) = ready.pop() else { break };

        let arrivals = messages.to(task).map(|(before, wait)| (finish[before] + wait, processor_of[before]));
        let start_on = |processor: usize| {
            let remote = arrivals.clone().filter(|&(_, sender)| sender != processor);
            remote.fold(free_at[processor].max(due[task]), |start, (arrival, _)| arrival.max(start))
        };
        let last_sender = arrivals.clone().max_by_key(|&(arrival, _)| key(arrival)).map(|(_, sender)| sender);
        let processor = last_sender.filter(|&sender| start_on(sender) <= start_on(first_free)).unwrap_or(first_free);
        let end = start_on(processor) + duration(task);

        (finish[task], processor_of[task]) = (end, processor);
        orders[processor].push(task);
        by_free_time.remove(&(key(free_at[processor]), processor));
        by_free_time.insert((key(end), processor));
        free_at[processor] = end;
        for (next, delay) in graph.successors(task) {
            due[next] = due[next].max(end + delay);
            unplaced_before[next] -= 1;
            if unplaced_before[next] == 0 {
                pending.push(Reverse((key(due[next]), next)));
            }
        }
    }
    orders
}

/// An integer that sorts as `time` does, which is not negative.
fn key(time: f64) -> u64 {
    time.abs().to_bits()
}

/// The edges that cost more between processors than on one, as (to, from, remote wait), sorted by `to`.
struct Messages(Vec<(usize, usize, f64)>);

impl Messages {
    fn new(instance: &Instance, waits: &[Wait]) -> Self {
        let costly = instance.edges().iter().zip(waits).filter(|(_, wait)| wait.remote > wait.local);
        let mut messages: Vec<_> = costly.map(|(edge, wait)| (edge.to, edge.from, wait.remote)).collect();
        messages.sort_by_key(|&(to, ..)| to);
        Messages(messages)
    }

    /// The senders of the messages to `task`, each with its wait.
    fn to(&self, task: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let first = self.0.partition_point(|&(to, ..)| to < task);
        self.0[first..].iter().take_while(move |&&(to, ..)| to == task).map(|&(_, from, wait)| (from, wait))
    }
}

#[cfg(test)]
mod tests {
    use std::fmt::Write;

    use crate::testing::{imported, mapping};

    fn mapped(text: &str, processors: usize) -> (String, f64) {
        let mut import = imported(text);
        import.map_onto(processors).unwrap();
        (mapping(&import), import.draft.build().unwrap().full_speed_makespan().unwrap())
    }

    #[test]
    fn the_critical_path_goes_first() {
        let graph = "digraph { node [Weight=2]; x y z; head [Weight=1]; tail [Weight=5]; head -> tail }";
        assert_eq!(mapped(graph, 2), ("P1: head tail; P2: x y z".into(), 6.0));
    }

    #[test]
    fn a_task_waits_for_its_sender_rather_than_for_a_slow_message() {
        let graph = "digraph { node [Weight=1]; a -> { b c } [Weight=10] }";
        assert_eq!(mapped(graph, 2), ("P1: a b c; P2: ".into(), 3.0));
    }

    #[test]
    fn a_late_release_does_not_hold_up_other_tasks() {
        assert_eq!(mapped("id,work,release\nlate,5,10\nearly,1,0", 1), ("P1: early late".into(), 15.0));
    }

    #[test]
    fn random_graphs_keep_grahams_bound() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..100 {
            let (tasks, processors) = (random.usize(1..40), random.usize(1..6));
            let (mut text, mut work) = (String::from("digraph {"), 0.0);
            for task in 0..tasks {
                let weight = random.u8(0..10);
                work += f64::from(weight);
                write!(text, "{task} [Weight={weight}] {} -> {} ", task + tasks, random.usize(..tasks)).unwrap();
                if task > 0 {
                    write!(text, "{task} -> {} ", random.usize(..task)).unwrap();
                }
            }
            text.push('}');
            let path = imported(&text).draft.build().unwrap().full_speed_makespan().unwrap();
            assert!(mapped(&text, processors).1 <= (work - path) / processors as f64 + path + 1e-9, "{text}");
        }
    }
}
