//! The Schur complement: the part of the Newton equations that the subdomains leave to be solved together.

use super::subdomain::Subdomain;
use crate::laplacian::{ConjugateGradients, Effort, Elimination};

/// A solver for the nodes that both subdomains touch, of which the ground is the last.
pub(super) enum Separator {
    /// With the place among its weights of each edge that the subdomains leave.
    Direct(Box<Elimination>, Vec<u32>),
    /// It also solves for the nodes that a subdomain found too dear to eliminate.
    Iterative(Box<ConjugateGradients>),
}

impl Separator {
    pub(super) fn new(subdomains: &[Subdomain]) -> Self {
        let eliminations = eliminations(subdomains);
        if eliminations.iter().all(|elimination| elimination.deferred().is_empty()) {
            let mut edges = Vec::new();
            for elimination in &eliminations {
                let first = elimination.kept().start;
                edges.extend(elimination.remainder().map(|(ends, _)| ends.map(|node| node - first)));
            }
            let size = eliminations[0].kept().len();
            let (elimination, places) = Elimination::new(size, size - 1, &edges, Effort::All);
            if elimination.deferred().is_empty() {
                return Separator::Direct(Box::new(elimination), places);
            }
        }
        Separator::Iterative(Box::new(ConjugateGradients::new(&eliminations)))
    }

    /// Factors what the factored `subdomains` have left.
    pub(super) fn factor(&mut self, subdomains: &[Subdomain]) {
        match self {
            Separator::Direct(elimination, places) => {
                elimination.clear();
                let edges = subdomains.iter().flat_map(|subdomain| subdomain.elimination.remainder());
                edges.zip(places).for_each(|((_, weight), place)| elimination.weights[*place as usize] += weight);
                elimination.factor();
            }
            Separator::Iterative(iterative) => iterative.factor(&eliminations(subdomains)),
        }
    }

    /// Turns the subdomains' right-hand sides on the separator into the direction there, to `tolerance` or better.
    pub(super) fn solve(&mut self, subdomains: &mut [Subdomain], tolerance: f64) {
        match self {
            Separator::Direct(elimination, _) => {
                let size = elimination.kept().end as usize;
                let mut vector = vec![0.0; size];
                for subdomain in &mut *subdomains {
                    vector.iter_mut().zip(subdomain.on_separator()).for_each(|(sum, own)| *sum += *own);
                }
                elimination.forward(&mut vector);
                vector[size - 1] = 0.0;
                elimination.backward(&mut vector);
                subdomains.iter_mut().for_each(|subdomain| subdomain.on_separator().copy_from_slice(&vector));
            }
            Separator::Iterative(iterative) => {
                let vectors = subdomains.iter_mut().map(|subdomain| &mut subdomain.vector[..]);
                iterative.solve(&mut Vec::from_iter(vectors), tolerance);
            }
        }
    }
}

fn eliminations(subdomains: &[Subdomain]) -> Vec<&Elimination> {
    subdomains.iter().map(|subdomain| &subdomain.elimination).collect()
}
