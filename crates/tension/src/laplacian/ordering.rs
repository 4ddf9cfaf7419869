//! The order in which the dense blocks eliminate their nodes.

use super::graph::Graph;

/// Up to this many multiplications a node, a better order would not repay the search for it.
const CHEAP_WORK: f64 = 4000.0;
/// Where the sweep takes this many times the budget, a better order will probably miss it too.
const FAR_OVER_BUDGET: f64 = 10.0;

/// An order of the nodes that are `left` with little fill, and the multiplications that it leaves of a `budget`.
/// It is `None` where the budget is too small.
///
/// A schedule on few processors is a long, thin graph, and sweeping along it in time is hard to beat. Approximate
/// minimum degree serves the others.
pub(super) fn order(graph: &Graph, left: &[u32], budget: f64) -> Option<(Vec<u32>, f64)> {
    let (mut order, mut work) = (left.to_vec(), work_of_sweep(graph, left));
    if work > CHEAP_WORK * left.len() as f64 {
        // Half of a graph is ordered much sooner than the whole, and seldom has more than half of the work.
        let half = &left[..left.len() / 2];
        let is_half_too_much = || minimum_degree(graph, half).is_some_and(|(_, work)| 2.0 * work > budget);
        if work > FAR_OVER_BUDGET * budget && is_half_too_much() {
            return None;
        }
        let all = Vec::from_iter((0..graph.node_count() as u32).filter(|&node| graph.contains(node)));
        // The sweep's multiplications come in more regular blocks, and so are faster.
        if let Some(better) = minimum_degree(graph, &all).filter(|better| 1.5 * better.1 < work) {
            (order, work) = better;
            order.retain(|&node| node <= left[left.len() - 1]);
        }
    }
    (work <= budget).then_some((order, budget - work))
}

/// An upper bound on the multiplications of eliminating in this `order`.
fn work_of_sweep(graph: &Graph, order: &[u32]) -> f64 {
    let mut reached = vec![false; graph.node_count()];
    let (mut front, mut work) = (0.0, 0.0);
    for &node in order {
        for other in graph.neighbours(node).map(|neighbour| neighbour.node).chain([node]) {
            front += f64::from(!std::mem::replace(&mut reached[other as usize], true));
        }
        front -= 1.0;
        work += front * front / 2.0;
    }
    work
}

/// The approximate minimum degree order of `nodes`, which are the graph's first, and its multiplications.
fn minimum_degree(graph: &Graph, nodes: &[u32]) -> Option<(Vec<u32>, f64)> {
    let mut index = vec![0; graph.node_count()];
    (0..).zip(nodes).for_each(|(i, &node)| index[node as usize] = i);
    let (mut first, mut rows) = (vec![0], Vec::new());
    for &node in nodes {
        let begin = rows.len();
        rows.extend(graph.neighbours(node).filter(|n| n.node < node).map(|n| index[n.node as usize]));
        rows[begin..].sort_unstable();
        // With debug assertions, `amd` panics on fewer entries than columns. It ignores the diagonal otherwise.
        rows.push(index[node as usize]);
        first.push(rows.len() as i32);
    }
    let (order, _, info) = amd::order(nodes.len() as i32, &first, &rows, &amd::Control::default()).ok()?;
    let order = order.into_iter().map(|i| nodes[i as usize]).collect();
    Some((order, info.n_mult_subs_ldl as f64))
}
