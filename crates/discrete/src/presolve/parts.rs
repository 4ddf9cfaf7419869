//! Independent parts: the connected components that are left without the arcs that time windows imply.
//!
//! An arc is implied if its tail cannot end after its head can start. Periodic jobs fall apart in this way wherever
//! all work that has been released is due.

use petgraph::unionfind::UnionFind;

use crate::problem::{ArcEnd, Builder, Network};

/// Some tasks of a network, whose plan can be chosen without regard to the others.
pub(crate) struct Part {
    /// In rising order.
    pub tasks: Vec<usize>,
    pub network: Network,
}

/// The parts of `network`, or `None` where it is in one piece.
///
/// An arc also counts as implied if it could be missed by `forgiven`. The parts' least costs add up to a lower bound in
/// any case, and their plans to a plan of the whole unless such misses add up.
pub(crate) fn independent_parts(network: &Network, forgiven: f64) -> Option<Vec<Part>> {
    let is_implied =
        |from: usize, to: usize, delay: f64| network.latest[from] + delay <= network.earliest[to] + forgiven;
    let mut sets = UnionFind::new(network.len());
    for task in 0..network.len() {
        for arc in network.predecessors[task].iter().filter(|arc| !is_implied(arc.task(), task, arc.delay)) {
            sets.union(arc.task(), task);
        }
    }
    let (members, place) = grouped(&sets.into_labeling());
    if members.len() < 2 {
        return None;
    }
    let part = |tasks: Vec<usize>| {
        let mut builder = Builder::default();
        for &task in &tasks {
            let (before, after) = (&network.predecessors[task], &network.successors[task]);
            let is_dropped = |arc: &ArcEnd| is_implied(arc.task(), task, arc.delay);
            // The window has to stand in for the arcs that it implies.
            let release = if before.iter().any(is_dropped) { network.earliest[task] } else { network.release[task] };
            let is_cut_off = after.iter().any(|arc| is_implied(task, arc.task(), arc.delay));
            let due = if is_cut_off { network.latest[task] } else { network.due[task] };
            let kept = before.iter().filter(|arc| !is_dropped(arc)).map(|arc| (place[arc.task()], arc.delay));
            builder.add(network.options[task].iter().copied(), (release, due), kept);
        }
        Part { tasks, network: builder.build() }
    };
    Some(members.into_iter().map(part).collect())
}

/// The tasks that share each label, and each task's position among those. A label is less than the number of tasks.
pub(crate) fn grouped(labels: &[usize]) -> (Vec<Vec<usize>>, Vec<usize>) {
    let (mut members, mut place) = (vec![Vec::new(); labels.len()], Vec::with_capacity(labels.len()));
    for (task, &label) in labels.iter().enumerate() {
        place.push(members[label].len());
        members[label].push(task);
    }
    members.retain(|tasks| !tasks.is_empty());
    (members, place)
}
