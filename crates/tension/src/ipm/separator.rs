//! The Schur complement: the part of the Newton equations that the subdomains leave to be solved together.

use super::subdomain::Subdomain;
use crate::laplacian::{ApproximateCholesky, Elimination};

enum Solver {
    /// With the place among its weights of each edge that the subdomains leave.
    Direct(Box<Elimination>, Vec<u32>),
    Iterative(ApproximateCholesky),
}

/// The nodes that both subdomains touch, and those that a subdomain found too dear to eliminate. The ground is last.
pub(super) struct Separator {
    solver: Solver,
    /// For each subdomain, its number and the separator's for each node that it leaves.
    nodes: Vec<Vec<(u32, u32)>>,
    size: usize,
}

impl Separator {
    /// The separator of `subdomains`, whose last `shared` nodes are the same.
    pub(super) fn new(subdomains: &[Subdomain], shared: usize) -> Self {
        let unshared: usize = subdomains.iter().map(|subdomain| subdomain.elimination.deferred().len()).sum();
        let (size, mut next) = (unshared + shared, 0..);
        let (mut nodes, mut edges) = (Vec::new(), Vec::new());
        for subdomain in subdomains {
            let mut own: Vec<(u32, u32)> = subdomain.elimination.deferred().iter().copied().zip(&mut next).collect();
            own.extend((subdomain.inner.len() as u32..).zip(unshared as u32..size as u32));
            let mut number = vec![0; subdomain.inner.len() + shared];
            own.iter().for_each(|&(node, on_separator)| number[node as usize] = on_separator);
            edges.extend(subdomain.elimination.remainder().map(|(ends, _)| ends.map(|node| number[node as usize])));
            nodes.push(own);
        }
        let direct = (unshared == 0).then(|| Elimination::new(size, size - 1, &edges));
        let solver = match direct.filter(|(elimination, _)| elimination.deferred().is_empty()) {
            Some((elimination, places)) => Solver::Direct(Box::new(elimination), places),
            None => Solver::Iterative(ApproximateCholesky::new(size, edges)),
        };
        Separator { solver, nodes, size }
    }

    /// Factors what the factored `subdomains` have left.
    pub(super) fn factor(&mut self, subdomains: &[Subdomain]) {
        let weights =
            subdomains.iter().flat_map(|subdomain| subdomain.elimination.remainder()).map(|(_, weight)| weight);
        match &mut self.solver {
            Solver::Direct(elimination, places) => {
                elimination.clear();
                weights.zip(places).for_each(|(weight, place)| elimination.weights[*place as usize] += weight);
                elimination.factor();
            }
            Solver::Iterative(approximate) => {
                weights.zip(&mut approximate.weights).for_each(|(weight, own)| *own = weight);
                approximate.factor();
            }
        }
    }

    /// Turns the subdomains' right-hand sides on the separator into the direction there, to `tolerance` or better.
    pub(super) fn solve(&mut self, subdomains: &mut [Subdomain], tolerance: f64) {
        let mut vector = vec![0.0; self.size];
        for (subdomain, nodes) in subdomains.iter().zip(&self.nodes) {
            nodes.iter().for_each(|&(node, own)| vector[own as usize] += subdomain.vector[node as usize]);
        }
        match &mut self.solver {
            Solver::Direct(elimination, _) => {
                elimination.forward(&mut vector);
                vector[self.size - 1] = 0.0;
                elimination.backward(&mut vector);
            }
            Solver::Iterative(approximate) => approximate.solve(&mut vector, tolerance),
        }
        for (subdomain, nodes) in subdomains.iter_mut().zip(&self.nodes) {
            nodes.iter().for_each(|&(node, own)| subdomain.vector[node as usize] = vector[own as usize]);
        }
    }
}
