//! Conjugate gradients for graphs whose exact factors would be too dense, as on thousands of processors.
//!
//! The preconditioner is an elimination that replaces each clique of fill by a random tree with the same expected
//! weights (Kyng and Sachdeva, "Approximate Gaussian elimination for Laplacians", FOCS 2016). It never has more edges
//! than the graph, and its quality does not depend on the spread of the weights.

use super::factors::{Factors, Spoke, Star};

const MAX_ITERATIONS: usize = 300;
const NONE: u32 = u32::MAX;

/// A multigraph as linked lists of half-edges. Edge `e` has the halves `2e` and `2e + 1`.
struct Lists {
    first: Vec<u32>,
    /// For each half, the next in its list and the node at its far end.
    halves: Vec<[u32; 2]>,
    /// By edge; 0 once it is gone.
    weights: Vec<f64>,
    degree: Vec<u32>,
    /// Scratch: where a node stands in the star that is being gathered.
    spoke_of: Vec<u32>,
}

/// A spoke's weight, its far end, and the half that leads there.
type Incident = (f64, u32, u32);

impl Lists {
    fn new(nodes: usize, edges: &[[u32; 2]], weights: &[f64]) -> Self {
        let (first, halves) = (vec![NONE; nodes], vec![[NONE; 2]; 2 * edges.len()]);
        let mut lists =
            Lists { first, halves, weights: weights.to_vec(), degree: vec![0; nodes], spoke_of: vec![0; nodes] };
        for (edge, &[a, b]) in (0..).zip(edges) {
            lists.link(2 * edge, a, b);
            lists.link(2 * edge + 1, b, a);
        }
        lists
    }

    #[inline]
    fn link(&mut self, half: u32, from: u32, to: u32) {
        self.halves[half as usize] = [std::mem::replace(&mut self.first[from as usize], half), to];
        self.degree[from as usize] += 1;
    }

    #[inline]
    fn remove(&mut self, (_, node, half): Incident) {
        self.weights[half as usize / 2] = 0.0;
        self.degree[node as usize] -= 1;
    }

    /// Fills `star` with one edge to each neighbour of `centre`, the lightest first.
    fn gather(&mut self, centre: u32, star: &mut Vec<Incident>) {
        star.clear();
        let mut half = self.first[centre as usize];
        while let Some(&[next, node]) = self.halves.get(half as usize) {
            let edge = (self.weights[half as usize / 2], node, half);
            match star.get_mut(self.spoke_of[node as usize] as usize) {
                _ if edge.0 == 0.0 => {}
                Some(parallel) if parallel.1 == node => {
                    parallel.0 += edge.0;
                    self.remove(edge);
                }
                _ => {
                    self.spoke_of[node as usize] = star.len() as u32;
                    star.push(edge);
                }
            }
            half = next;
        }
        star.sort_unstable_by_key(|edge| edge.0.to_bits());
    }

    /// Moves the centre's end of a spoke to `other`.
    #[inline]
    fn reattach(&mut self, (_, node, half): Incident, other: u32, weight: f64) {
        self.link(half, other, node);
        self.halves[half as usize ^ 1][1] = other;
        self.weights[half as usize / 2] = weight;
    }
}

/// A solver for the Laplacian of a connected graph whose last node is held at 0.
pub(crate) struct ApproximateCholesky {
    /// The weight of each edge, to be filled in before [`factor`](Self::factor).
    pub(crate) weights: Vec<f64>,
    edges: Vec<[u32; 2]>,
    nodes: usize,
    factors: Factors,
    random: fastrand::Rng,
}

impl ApproximateCholesky {
    pub(crate) fn new(nodes: usize, edges: Vec<[u32; 2]>) -> Self {
        let random = fastrand::Rng::with_seed(0);
        ApproximateCholesky { weights: vec![0.0; edges.len()], edges, nodes, factors: Factors::default(), random }
    }

    /// Eliminates the nodes in sweeps, those of low degree first.
    pub(crate) fn factor(&mut self) {
        let mut lists = Lists::new(self.nodes, &self.edges, &self.weights);
        self.factors.stars.clear();
        self.factors.spokes.clear();
        let (mut left, mut limit) = (Vec::from_iter(0..self.nodes as u32 - 1), 4);
        // A star, and its weight from each spoke on.
        let (mut star, mut rest) = (Vec::new(), Vec::new());
        while !left.is_empty() {
            left.retain(|&centre| {
                if lists.degree[centre as usize] > limit {
                    return true;
                }
                lists.gather(centre, &mut star);
                rest.clear();
                rest.resize(star.len() + 1, 0.0);
                (0..star.len()).rev().for_each(|i| rest[i] = rest[i + 1] + star[i].0);
                let resistance = f64::recip(rest[0]);
                self.factors.stars.push(Star { centre, degree: star.len() as u32, resistance });
                for (i, &edge) in star.iter().enumerate() {
                    let share = edge.0 * resistance;
                    self.factors.spokes.push(Spoke { centre, node: edge.1, share });
                    // Each spoke is joined to one heavier spoke, chosen in proportion to the weights.
                    match rest.get(i + 2..).filter(|later| !later.is_empty()) {
                        Some(later) => {
                            let draw = self.random.f64() * rest[i + 1];
                            let other = star[i + 1 + later.partition_point(|&rest| rest > draw)].1;
                            lists.reattach(edge, other, share * rest[i + 1]);
                        }
                        None => lists.remove(edge),
                    }
                }
                false
            });
            limit += limit / 4;
        }
    }

    fn precondition(&self, residual: &[f64], result: &mut [f64]) {
        result.copy_from_slice(residual);
        self.factors.forward(result);
        result[result.len() - 1] = 0.0;
        self.factors.backward(result);
    }

    /// Replaces a right-hand side by the solution, to a relative error of `tolerance` in the energy norm.
    pub(crate) fn solve(&self, vector: &mut [f64], tolerance: f64) {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let mut residual = vector.to_vec();
        let (mut direction, mut scratch) = (vec![0.0; vector.len()], vec![0.0; vector.len()]);
        self.precondition(&residual, &mut direction);
        vector.fill(0.0);
        let mut error = dot(&residual, &direction);
        let enough = error * tolerance * tolerance;
        for _ in 0..MAX_ITERATIONS {
            if error <= enough || error.is_nan() {
                break;
            }
            scratch.fill(0.0);
            let mut energy = 0.0;
            for (&[a, b], weight) in self.edges.iter().zip(&self.weights) {
                let drop = direction[a as usize] - direction[b as usize];
                scratch[a as usize] += weight * drop;
                scratch[b as usize] -= weight * drop;
                energy += weight * drop * drop;
            }
            let length = error / energy;
            vector.iter_mut().zip(&direction).for_each(|(x, d)| *x += length * d);
            residual.iter_mut().zip(&scratch).for_each(|(r, change)| *r -= length * change);
            self.precondition(&residual, &mut scratch);
            let previous = std::mem::replace(&mut error, dot(&residual, &scratch));
            direction.iter_mut().zip(&scratch).for_each(|(d, z)| *d = z + error / previous * *d);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solves_a_random_graph_with_uneven_weights() {
        let (nodes, mut random) = (500, fastrand::Rng::with_seed(1));
        let edges: Vec<_> = (0..4 * (nodes - 1)).map(|i| [i / 4, random.u32(i / 4 + 1..nodes)]).collect();
        let potential = |node: u32| f64::from((nodes - 1 - node) % 13);
        let (mut solver, mut vector) =
            (ApproximateCholesky::new(nodes as usize, edges.clone()), vec![0.0; nodes as usize]);
        for (&[a, b], weight) in edges.iter().zip(&mut solver.weights) {
            *weight = 10f64.powi(random.i32(-2..3));
            vector[a as usize] += *weight * (potential(a) - potential(b));
            vector[b as usize] -= *weight * (potential(a) - potential(b));
        }
        solver.factor();
        solver.solve(&mut vector, 1e-12);
        assert!((0..nodes).all(|node| (vector[node as usize] - potential(node)).abs() < 1e-8));
    }
}
