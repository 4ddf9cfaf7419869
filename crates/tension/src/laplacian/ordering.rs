//! The order in which the dense blocks eliminate their nodes.

use super::graph::Graph;

/// Up to this many multiplications a node, a better order would not repay the search for it.
const CHEAP_WORK: f64 = 4000.0;

/// An order of the nodes that are `left` with little fill, and the multiplications that it takes.
///
/// A schedule on few processors is a long, thin graph, and sweeping along it in time is hard to beat. Approximate
/// minimum degree serves the others.
pub(super) fn order(graph: &Graph, left: Vec<u32>) -> (Vec<u32>, f64) {
    let sweep_work = work_of_sweep(graph, &left);
    if sweep_work <= CHEAP_WORK * left.len() as f64 {
        return (left, sweep_work);
    }
    match minimum_degree(graph, left[left.len() - 1]) {
        // The sweep's multiplications come in more regular blocks, and so are faster.
        Some((order, work)) if 1.5 * work < sweep_work => (order, work),
        _ => (left, sweep_work),
    }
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

/// The approximate minimum degree order of the nodes up to `last`, and its multiplications.
fn minimum_degree(graph: &Graph, last: u32) -> Option<(Vec<u32>, f64)> {
    let nodes: Vec<u32> = (0..graph.node_count() as u32).filter(|&node| graph.contains(node)).collect();
    let mut index = vec![0; graph.node_count()];
    (0..).zip(&nodes).for_each(|(i, &node)| index[node as usize] = i);
    let (mut first, mut rows) = (vec![0], Vec::new());
    for &node in &nodes {
        let begin = rows.len();
        rows.extend(graph.neighbours(node).filter(|n| n.node < node).map(|n| index[n.node as usize]));
        rows[begin..].sort_unstable();
        // With debug assertions, `amd` panics on fewer entries than columns. It ignores the diagonal otherwise.
        rows.push(index[node as usize]);
        first.push(rows.len() as i32);
    }
    let (order, _, info) = amd::order(nodes.len() as i32, &first, &rows, &amd::Control::default()).ok()?;
    let order = order.into_iter().map(|i| nodes[i as usize]).filter(|&node| node <= last).collect();
    Some((order, info.n_mult_subs_ldl as f64))
}
