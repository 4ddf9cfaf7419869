//! Gaussian elimination on the Laplacian of a graph with positive weights.
//!
//! Eliminating a node joins each two of its neighbours by an edge of weight `w_i·w_j / Σw`, and leaves another
//! Laplacian. The diagonal is never stored: each pivot is the sum of the node's weights. Nothing is ever subtracted,
//! so the factors are accurate to rounding however many decades the weights span, which a general Cholesky
//! factorisation's are not (Grassmann, Taksar and Heyman, Oper. Res. 33(5), 1985).
//!
//! Nodes of low degree go first, one at a time ([`stars`]); the rest go in dense blocks ([`fronts`]), unless
//! those would be so large that an iterative method ([`iterative`]) is faster.

mod approximate;
mod dense;
mod factors;
mod fronts;
mod graph;
mod iterative;
mod multigraph;
mod ordering;
mod stars;
mod symbolic;

use std::ops::Range;

use fronts::Fronts;
use graph::Graph;
pub(crate) use iterative::ConjugateGradients;
use stars::Stars;

/// The multiplications that dense fronts do in the time that [`ConjugateGradients`] spends on one edge.
const WORK_PER_EDGE: f64 = 3000.0;
/// The same for passing on one entry of an update. Counting these also bounds the memory of the updates.
const WORK_PER_UPDATE: f64 = 10.0;

/// Which nodes an [`Elimination`] tries to take. It defers the others to [`ConjugateGradients`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    All,
    /// For a graph whose fronts are known to be too large, which it takes long to find out.
    StarsOnly,
}

/// The elimination of the first nodes of a graph. The other nodes are *kept*, and each node has a path to one.
pub(crate) struct Elimination {
    /// The weights of the edges, to be filled in between [`clear`](Self::clear) and [`factor`](Self::factor).
    pub(crate) weights: Vec<f64>,
    stars: Stars,
    fronts: Fronts,
    deferred: Vec<u32>,
    kept: Range<u32>,
    /// The edges left among the kept and deferred nodes, perhaps repeated, each with its place in `weights`.
    remainder: Vec<([u32; 2], u32)>,
}

impl Elimination {
    /// Plans the elimination of nodes `0..free`, for which their order is a hint. Also returns the place in `weights`
    /// of each of the `edges`, which may be loops or repeated.
    pub(crate) fn new(nodes: usize, free: usize, edges: &[[u32; 2]], effort: Effort) -> (Self, Vec<u32>) {
        let (mut graph, places) = Graph::new(nodes, edges);
        let sweeps = if effort == Effort::All { stars::BEFORE_FRONTS } else { stars::BEFORE_ITERATION };
        let (stars, left) = Stars::new(&mut graph, free, sweeps);
        let planned = if effort == Effort::All { cheap_fronts(&graph, &left) } else { None };
        let (fronts, deferred) =
            planned.map_or_else(|| (Fronts::new(&graph, &[]), left), |fronts| (fronts, Vec::new()));
        let kept = free as u32..nodes as u32;
        let mut remainder = Vec::new();
        for node in deferred.iter().copied().chain(kept.clone()) {
            remainder.extend(graph.neighbours(node).filter(|n| n.node > node).map(|n| ([node, n.node], n.edge)));
        }
        let mut places_used = graph.edge_count() as u32;
        for ends in fronts.remainder() {
            remainder.push((ends, places_used));
            places_used += 1;
        }
        (Elimination { weights: vec![0.0; places_used as usize], stars, fronts, deferred, kept, remainder }, places)
    }

    /// The nodes that are kept after all, because eliminating them would take longer than [`ConjugateGradients`] does.
    pub(crate) fn deferred(&self) -> &[u32] {
        &self.deferred
    }

    pub(crate) fn kept(&self) -> Range<u32> {
        self.kept.clone()
    }

    pub(crate) fn clear(&mut self) {
        self.weights.fill(0.0);
    }

    pub(crate) fn factor(&mut self) {
        self.stars.factor(&mut self.weights);
        self.fronts.factor(&mut self.weights, None);
    }

    /// Does [`factor`](Self::factor) and then [`forward`](Self::forward), in one pass over the dense factors.
    pub(crate) fn factor_and_forward(&mut self, vector: &mut [f64]) {
        self.stars.factor(&mut self.weights);
        self.stars.factors.forward(vector);
        self.fronts.factor(&mut self.weights, Some(vector));
    }

    /// The edges left among the kept nodes, with the weights of the last [`factor`](Self::factor).
    pub(crate) fn remainder(&self) -> impl Iterator<Item = ([u32; 2], f64)> {
        self.remainder.iter().map(|&(ends, place)| (ends, self.weights[place as usize]))
    }

    /// Passes a right-hand side on to the kept nodes.
    pub(crate) fn forward(&mut self, vector: &mut [f64]) {
        self.stars.factors.forward(vector);
        self.fronts.forward(vector);
    }

    /// After [`forward`](Self::forward), and with the solution written at the kept nodes, completes the solution.
    pub(crate) fn backward(&mut self, vector: &mut [f64]) {
        self.fronts.backward(vector);
        self.stars.factors.backward(vector);
    }
}

/// The fronts that eliminate the nodes that are `left`, unless [`ConjugateGradients`] would be faster.
fn cheap_fronts(graph: &Graph, left: &[u32]) -> Option<Fronts> {
    let edges = left.iter().map(|&node| f64::from(graph.degree(node))).sum::<f64>() / 2.0;
    let (order, spare_work) = ordering::order(graph, left, WORK_PER_EDGE * edges)?;
    let fronts = Fronts::new(graph, &order);
    (WORK_PER_UPDATE * fronts.update_entries() <= spare_work).then_some(fronts)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cube(side: u32) -> Vec<[u32; 2]> {
        let steps = (0..side.pow(3)).flat_map(|node| [1, side, side * side].map(|step| (node, step)));
        steps.filter(|&(node, step)| node / step % side + 1 < side).map(|(node, step)| [node, node + step]).collect()
    }

    /// Finds the `potential` again from the currents that it drives. The last node is the ground.
    fn solve(edges: &[[u32; 2]], weight: impl Fn(usize) -> f64, potential: impl Fn(u32) -> f64) {
        let nodes = edges.as_flattened().iter().max().unwrap() + 1;
        let (mut elimination, places) = Elimination::new(nodes as usize, nodes as usize - 1, edges, Effort::All);
        assert!(elimination.deferred().is_empty());
        let mut vector = vec![0.0; nodes as usize];
        for (edge, &[a, b]) in edges.iter().enumerate() {
            elimination.weights[places[edge] as usize] += weight(edge);
            vector[a as usize] += weight(edge) * (potential(a) - potential(b));
            vector[b as usize] -= weight(edge) * (potential(a) - potential(b));
        }
        let mut again = vector.clone();
        elimination.factor_and_forward(&mut vector);
        elimination.forward(&mut again);
        assert_eq!(vector, again);
        vector[nodes as usize - 1] = potential(nodes - 1);
        elimination.backward(&mut vector);
        for node in 0..nodes {
            assert!((vector[node as usize] - potential(node)).abs() < 1e-9, "node {node} of {nodes}");
        }
    }

    #[test]
    fn solves_small_and_large_meshes() {
        for side in [2, 3, 7, 14] {
            solve(&cube(side), |edge| 1.0 + (edge % 7) as f64, |node| f64::from(node % 11));
        }
    }

    #[test]
    fn solves_an_all_to_all_exchange() {
        let pairs = (0..200).flat_map(|a| (200..330).map(move |b| [a, b]));
        let edges: Vec<_> = pairs.filter(|[a, b]| (a * b) % 23 != 1).collect();
        solve(&edges, |edge| 1.0 + (edge % 7) as f64, |node| f64::from(node % 11));
    }

    #[test]
    fn weights_may_span_sixty_decades() {
        solve(&cube(9), |edge| 10f64.powi((edge * 37 % 61) as i32 - 30), |_| 1.0);
    }
}
