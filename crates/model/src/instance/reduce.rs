//! Transitive reduction, with the processors as a chain cover.
//!
//! A task reaches the whole rest of a processor once it reaches one task on it. So its descendants fit in one number
//! a processor: the first position reached. The arc `u -> v` is redundant where another successor of `u` reaches `v`.

use crate::ExecutionGraph;

/// The processors handled in one sweep over the graph.
const WIDTH: usize = 32;
/// A position on a chain. Even the oldest vector instructions can take the minimum of these.
type Position = i16;
const UNREACHED: Position = Position::MAX;
/// The sweeps that a graph of any size may take.
const SWEEPS: usize = 4;
/// The tasks and arcs that further sweeps may visit in all.
const VISITS: usize = 1 << 20;

/// `graph` without the arcs that a longer path implies. `chains` are paths that share no task.
///
/// Arcs with a delay stay. On a large graph with many chains only the longest chains are tracked, which keeps time
/// and memory linear. Of the arcs into the others, only those go that a neighbour on a chain makes redundant.
pub(crate) fn reduce(graph: &ExecutionGraph, chains: Vec<&[usize]>) -> ExecutionGraph {
    let tasks = graph.task_count();
    let mut arcs_in = vec![0u8; tasks];
    graph.arcs().for_each(|(_, to, _)| arcs_in[to] = arcs_in[to].saturating_add(1));
    // A chain with more tasks than there are positions counts as several.
    let mut entered = Vec::from_iter(chains.iter().flat_map(|chain| chain.chunks(UNREACHED as usize)));
    entered.retain(|chain| chain.iter().any(|&task| arcs_in[task] > 1));
    entered.sort_by_key(|chain| std::cmp::Reverse(chain.len()));
    let sweeps = SWEEPS.max(VISITS / (tasks + graph.arc_count() + 1));
    let mut keep = vec![true; graph.arc_count()];
    // For each task and tracked chain, the first position that the task reaches, itself excluded.
    let mut reached = vec![[UNREACHED; WIDTH]; tasks];
    let mut place = vec![None; tasks];
    for tracked in entered.chunks(WIDTH).take(sweeps) {
        place.fill(None);
        for (column, chain) in tracked.iter().enumerate() {
            for (position, &task) in chain.iter().enumerate() {
                place[task] = Some((column as u8, position as Position));
            }
        }
        for task in graph.topological_order().rev() {
            let mut first = [UNREACHED; WIDTH];
            for (next, _) in graph.successors(task) {
                first = std::array::from_fn(|column| first[column].min(reached[next][column]));
            }
            let mut with_successors = first;
            for ((next, delay), keep) in graph.successors(task).zip(&mut keep[graph.first_arc(task)..]) {
                if let Some((column, position)) = place[next] {
                    let column = usize::from(column) % WIDTH;
                    *keep = delay > 0.0 || position < first[column];
                    with_successors[column] = with_successors[column].min(position);
                }
            }
            reached[task] = with_successors;
        }
    }
    if entered.len() > sweeps * WIDTH {
        drop_beside_neighbours(graph, &chains, &mut keep);
    }
    graph.filtered(&keep)
}

/// Where `a` directly precedes `b` on a chain, `u -> a` implies `u -> b`, and `b -> v` implies `a -> v`.
fn drop_beside_neighbours(graph: &ExecutionGraph, chains: &[&[usize]], keep: &mut [bool]) {
    let mut follower = vec![None; graph.task_count()];
    chains.iter().flat_map(|chain| chain.windows(2)).for_each(|pair| follower[pair[0]] = Some(pair[1]));
    // The last task that was found to reach each task in two steps.
    let mut reached_by = vec![usize::MAX; graph.task_count()];
    for task in 0..graph.task_count() {
        let through_arc = graph.successors(task).filter_map(|(next, _)| follower[next]);
        let through_chain = follower[task].into_iter().flat_map(|next| graph.successors(next)).map(|(last, _)| last);
        through_arc.chain(through_chain).for_each(|last| reached_by[last] = task);
        for ((next, delay), keep) in graph.successors(task).zip(&mut keep[graph.first_arc(task)..]) {
            *keep &= delay > 0.0 || reached_by[next] != task;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn implied_arcs_go_unless_they_carry_a_delay() {
        let arcs = [(0, 1, 0.0), (2, 3, 0.0), (0, 2, 0.0), (0, 3, 0.0), (1, 4, 0.0), (0, 4, 0.5), (3, 4, 0.0)];
        let graph = ExecutionGraph::new(5, arcs.into_iter()).unwrap();
        let reduced = reduce(&graph, vec![&[0, 1, 4], &[2, 3]]);
        let dropped: Vec<_> = graph.arcs().filter(|&arc| !reduced.arcs().any(|kept| kept == arc)).collect();
        assert_eq!(dropped, [(0, 3, 0.0)]);
    }

    #[test]
    fn a_fork_and_join_on_more_chains_than_are_tracked_loses_all_redundant_arcs() {
        let (branches, middle) = (5000, Vec::from_iter(2..15_002));
        let orders = middle.chunks(3).flat_map(|chain| chain.windows(2)).map(|pair| (pair[0], pair[1], 0.0));
        let arcs = middle.iter().flat_map(|&task| [(0, task, 0.0), (task, 1, 0.0)]).chain(orders);
        let reduced = reduce(&ExecutionGraph::new(15_002, arcs).unwrap(), middle.chunks(3).collect());
        assert_eq!(reduced.arc_count(), 4 * branches);
    }

    #[test]
    fn a_chain_with_more_tasks_than_positions_loses_all_shortcuts() {
        let chain = Vec::from_iter(0..2 * UNREACHED as usize + 10);
        let steps = |step: usize| (step..chain.len()).map(move |to| (to - step, to, 0.0));
        let graph = ExecutionGraph::new(chain.len(), steps(1).chain(steps(3))).unwrap();
        assert!(reduce(&graph, vec![&chain]).arcs().eq(steps(1)));
    }

    #[test]
    fn a_complete_order_on_many_chains_becomes_a_path() {
        let arcs = (0..40).flat_map(|to| (0..to).map(move |from| (from, to, 0.0)));
        let tasks: Vec<usize> = (0..40).collect();
        let reduced = reduce(&ExecutionGraph::new(40, arcs).unwrap(), tasks.chunks(1).collect());
        assert!(reduced.arcs().eq((0..39).map(|from| (from, from + 1, 0.0))));
    }
}
