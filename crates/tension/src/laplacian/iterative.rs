//! Preconditioned conjugate gradients, for graphs whose exact factors would be too dense.
//!
//! The graph comes in one or two parts, each one thread's work, which share their last nodes. At those, each part holds
//! the whole potential but only its own share of a current. So only the preconditioner has to bring them together.

use super::Elimination;
use super::approximate::ApproximateCholesky;
use crate::parallel::on_each;

/// A solve takes some ten iterations. One that takes this many has met the limit of floating point.
const MAX_ITERATIONS: usize = 300;

/// What one [`Elimination`] leaves: its deferred nodes, and then the shared ones.
struct Part {
    /// The elimination's number of each node.
    nodes: Vec<u32>,
    edges: Vec<[u32; 2]>,
    weights: Vec<f64>,
    preconditioner: ApproximateCholesky,
    solution: Vec<f64>,
    residual: Vec<f64>,
    direction: Vec<f64>,
    /// In turn, the preconditioned residual, and the currents that `direction` drives.
    scratch: Vec<f64>,
}

impl Part {
    fn new(elimination: &Elimination) -> Self {
        let nodes = Vec::from_iter(elimination.deferred().iter().copied().chain(elimination.kept()));
        let mut own_number = vec![0; elimination.kept().end as usize];
        (0..).zip(&nodes).for_each(|(own, &node)| own_number[node as usize] = own);
        let edges = elimination.remainder().map(|(ends, _)| ends.map(|node| own_number[node as usize])).collect();
        let preconditioner = ApproximateCholesky::new(nodes.len(), elimination.deferred().len());
        let [solution, residual, direction, scratch] = [(); 4].map(|()| vec![0.0; nodes.len()]);
        Part { nodes, edges, weights: Vec::new(), preconditioner, solution, residual, direction, scratch }
    }

    /// Starts from 0, for the right-hand side in `vector`. Returns the part's share of the squared error.
    fn start(&mut self, vector: &[f64]) -> f64 {
        self.residual.iter_mut().zip(&self.nodes).for_each(|(residual, &node)| *residual = vector[node as usize]);
        self.solution.fill(0.0);
        self.direction.fill(0.0);
        self.begin_preconditioning()
    }

    /// Goes `length` along the direction, and begins to precondition. Returns the part's share of the squared error.
    fn advance(&mut self, length: f64) -> f64 {
        self.solution.iter_mut().zip(&self.direction).for_each(|(x, direction)| *x += length * direction);
        self.residual.iter_mut().zip(&self.scratch).for_each(|(r, current)| *r -= length * current);
        self.begin_preconditioning()
    }

    fn begin_preconditioning(&mut self) -> f64 {
        self.scratch.copy_from_slice(&self.residual);
        self.preconditioner.forward(&mut self.scratch)
    }

    /// Finishes preconditioning from the potentials of the `shared` nodes, and adds the share `kept` of the last
    /// direction. Returns the energy of that new direction.
    fn turn(&mut self, shared: &[f64], kept: f64) -> f64 {
        let first_shared = self.nodes.len() - shared.len();
        self.scratch[first_shared..].copy_from_slice(shared);
        self.preconditioner.backward(&mut self.scratch);
        self.direction.iter_mut().zip(&self.scratch).for_each(|(direction, z)| *direction = z + kept * *direction);
        let (potential, current) = (&self.direction[..], &mut self.scratch[..self.direction.len()]);
        current.fill(0.0);
        let mut energy = 0.0;
        for (&[a, b], weight) in self.edges.iter().zip(&self.weights) {
            let drop = potential[a as usize] - potential[b as usize];
            current[a as usize] += weight * drop;
            current[b as usize] -= weight * drop;
            energy += weight * drop * drop;
        }
        energy
    }
}

/// A solver for what one or two eliminations leave of a connected graph. Their last kept node is held at 0.
pub(crate) struct ConjugateGradients {
    parts: Vec<Part>,
    /// The preconditioner on the shared nodes.
    joint: ApproximateCholesky,
    shared: usize,
}

impl ConjugateGradients {
    /// The `eliminations` keep the same nodes, in the same order.
    pub(crate) fn new(eliminations: &[&Elimination]) -> Self {
        let shared = eliminations[0].kept().len();
        let parts = on_each(eliminations, |elimination| Part::new(elimination));
        ConjugateGradients { parts, joint: ApproximateCholesky::new(shared, shared - 1), shared }
    }

    /// Takes the weights that the factored `eliminations` leave, and computes the preconditioner.
    pub(crate) fn factor(&mut self, eliminations: &[&Elimination]) {
        let left = on_each(self.parts.iter_mut().zip(eliminations), |(part, elimination)| {
            part.weights.clear();
            part.weights.extend(elimination.remainder().map(|(_, weight)| weight));
            part.preconditioner.factor(part.edges.iter().copied().zip(part.weights.iter().copied()))
        });
        self.joint.factor(left.iter().flatten().copied());
    }

    /// Takes each elimination's vector after its forward pass, and writes the solution at the nodes that it left, to a
    /// relative error of `tolerance` in the energy norm.
    pub(crate) fn solve(&mut self, vectors: &mut [&mut [f64]], tolerance: f64) {
        let errors = on_each(self.parts.iter_mut().zip(&*vectors), |(part, vector)| part.start(vector));
        let (mut shared, mut error) = self.precondition_shared(&errors);
        let (enough, mut kept) = (error * tolerance * tolerance, 0.0);
        for _ in 0..MAX_ITERATIONS {
            if error <= enough || error.is_nan() {
                break;
            }
            let energy: f64 = on_each(&mut self.parts, |part| part.turn(&shared, kept)).iter().sum();
            let errors = on_each(&mut self.parts, |part| part.advance(error / energy));
            let previous = error;
            (shared, error) = self.precondition_shared(&errors);
            kept = error / previous;
        }
        for (part, vector) in self.parts.iter().zip(vectors) {
            part.nodes.iter().zip(&part.solution).for_each(|(&node, &value)| vector[node as usize] = value);
        }
    }

    /// The preconditioned residual at the shared nodes, and the whole squared error, given the parts' `errors`.
    fn precondition_shared(&self, errors: &[f64]) -> (Vec<f64>, f64) {
        let mut vector = vec![0.0; self.shared];
        for part in &self.parts {
            let own = &part.scratch[part.nodes.len() - self.shared..];
            vector.iter_mut().zip(own).for_each(|(sum, current)| *sum += current);
        }
        let error = errors.iter().sum::<f64>() + self.joint.forward(&mut vector);
        vector[self.shared - 1] = 0.0;
        self.joint.backward(&mut vector);
        (vector, error)
    }
}

#[cfg(test)]
mod tests {
    use super::super::Effort;
    use super::*;

    const NODES: u32 = 500;
    const SHARED: u32 = 40;

    /// The potential of a part's `node`; the parts agree on the shared ones.
    fn potential(part: u32, node: u32) -> f64 {
        f64::from((NODES - 1 - node) % 13 + if node < NODES - SHARED { part } else { 0 })
    }

    /// A factored random graph with uneven weights, and the currents that [`potential`] drives, passed forward.
    fn random_part(part: u32) -> (Elimination, Vec<f64>) {
        let mut random = fastrand::Rng::with_seed(part.into());
        let edges: Vec<_> = (0..4 * (NODES - 1)).map(|i| [i / 4, random.u32(i / 4 + 1..NODES)]).collect();
        let (mut elimination, places) =
            Elimination::new(NODES as usize, (NODES - SHARED) as usize, &edges, Effort::StarsOnly);
        let mut vector = vec![0.0; NODES as usize];
        for (&[a, b], place) in edges.iter().zip(places) {
            let weight = 10f64.powi(random.i32(-2..3));
            elimination.weights[place as usize] += weight;
            vector[a as usize] += weight * (potential(part, a) - potential(part, b));
            vector[b as usize] -= weight * (potential(part, a) - potential(part, b));
        }
        assert!(elimination.deferred().len() > 100);
        elimination.factor();
        elimination.forward(&mut vector);
        (elimination, vector)
    }

    #[test]
    fn solves_a_random_graph_in_one_part_or_two() {
        for parts in [1, 2] {
            let (mut eliminations, mut vectors): (Vec<_>, Vec<_>) = (0..parts).map(random_part).unzip();
            let mut solver = ConjugateGradients::new(&Vec::from_iter(&eliminations));
            solver.factor(&Vec::from_iter(&eliminations));
            solver.solve(&mut Vec::from_iter(vectors.iter_mut().map(Vec::as_mut_slice)), 1e-12);
            for (part, (elimination, vector)) in (0..).zip(eliminations.iter_mut().zip(&mut vectors)) {
                elimination.backward(vector);
                assert!((0..NODES).all(|node| (vector[node as usize] - potential(part, node)).abs() < 1e-8));
            }
        }
    }
}
