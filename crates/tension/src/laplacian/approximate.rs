//! Approximate Cholesky factors of a Laplacian (Kyng and Sachdeva, FOCS 2016), as a preconditioner.
//!
//! The elimination replaces each clique of fill by a random tree with about the same expected weights. It never has
//! more edges than the graph, and its quality does not depend on the spread of the weights.

use super::multigraph::{Multigraph, Neighbour};

/// A spoke with less than this share of a star's mean weight is *light*. It moves to the heaviest neighbour, and stays
/// out of the factors. Near the optimum most are light.
const LIGHT: f64 = 0.15;
/// The spokes that are stored together.
const GROUP: usize = 4;
/// Shares are multiples of this, so that in single precision those of a star add up to exactly 1.
const SHARE_UNIT: f64 = 1.0 / (1 << f32::MANTISSA_DIGITS) as f64;

/// Moves the edges that pass `test` to the front, and counts them. Outcomes come at random, so it does not branch.
#[inline(always)]
fn partition(edges: &mut [Neighbour], mut test: impl FnMut(Neighbour) -> bool) -> usize {
    let mut count = 0;
    for index in 0..edges.len() {
        let passes = test(edges[index]);
        edges.swap(index, count);
        count += usize::from(passes);
    }
    count
}

/// Some spokes of an eliminated node, with their shares of its total weight. Spare ones have the share 0.
///
/// Stars come in all sizes, and groups of one size spare the solves all branches.
struct Spokes {
    centre: u32,
    nodes: [u32; GROUP],
    shares: [f32; GROUP],
}

/// An edge's two nodes, and its weight.
pub(super) type Edge = ([u32; 2], f64);

/// The elimination of the first nodes of a graph. The others are *kept*, and each node has a path to one.
pub(super) struct ApproximateCholesky {
    nodes: usize,
    /// The node at each position of the elimination. `graph` knows the nodes by their positions.
    order: Vec<u32>,
    graph: Multigraph,
    /// By free node, 1 / its total weight.
    resistance: Vec<f64>,
    /// In the order of elimination.
    spokes: Vec<Spokes>,
    random: fastrand::Rng,
    /// Scratch: the weight of a sorted star from each spoke on.
    rest: Vec<f64>,
}

impl ApproximateCholesky {
    /// For the elimination of nodes `0..free`.
    pub(super) fn new(nodes: usize, free: usize) -> Self {
        ApproximateCholesky {
            nodes,
            order: Vec::new(),
            graph: Multigraph::new(nodes),
            resistance: vec![0.0; free],
            spokes: Vec::new(),
            random: fastrand::Rng::with_seed(0),
            rest: vec![0.0; nodes + 1],
        }
    }

    /// Factors the graph of `edges`, which has no loops. Returns the edges left among the kept nodes, numbered from 0.
    pub(super) fn factor(&mut self, edges: impl Iterator<Item = Edge> + Clone) -> Vec<Edge> {
        let free = self.resistance.len();
        self.order = elimination_order(self.nodes, free, edges.clone());
        let mut position = vec![0u32; self.nodes];
        (0..).zip(&self.order).for_each(|(at, &node)| position[node as usize] = at);
        for ([a, b], weight) in edges {
            self.graph.add_edge(position[a as usize] as usize, position[b as usize] as usize, weight);
        }
        self.spokes.clear();
        let mut room = vec![Neighbour::default(); self.nodes];
        (0..free).for_each(|centre| self.eliminate(centre, &mut room));
        let mut left = Vec::new();
        for node in free..self.nodes {
            let (star, _) = self.graph.remove(node, &mut room);
            let kept = |node: usize| (node - free) as u32;
            left.extend(star.iter().map(|edge| ([kept(node), kept(edge.node())], edge.weight())));
        }
        self.graph.rewind();
        left
    }

    /// Replaces `centre` by a tree on its neighbours, with `room` as scratch.
    fn eliminate(&mut self, centre: usize, room: &mut [Neighbour]) {
        let (star, total) = self.graph.remove(centre, room);
        let Some(&heaviest) = star.iter().max() else { return };
        let least = LIGHT * total / star.len() as f64;
        let light = partition(star, |edge| edge.weight() < least);
        let (light, heavy) = star.split_at_mut(light);
        light.iter().for_each(|edge| self.graph.add_edge(edge.node(), heaviest.node(), edge.weight()));

        heavy.sort_unstable();
        let (rest, mut sum) = (&mut self.rest[..heavy.len()], 0.0);
        for (rest, edge) in rest.iter_mut().zip(&*heavy).rev() {
            sum += edge.weight();
            *rest = sum;
        }
        let resistance = total.recip();
        // Each spoke is joined to one heavier spoke, chosen in proportion to the weights.
        for (i, edge) in heavy[..heavy.len() - 1].iter().enumerate() {
            let draw = self.random.f64() * rest[i + 1];
            let other = heavy[i + 1 + rest[i + 2..].partition_point(|&rest| rest > draw)];
            self.graph.add_edge(edge.node(), other.node(), edge.weight() * resistance * rest[i + 1]);
        }
        self.record(self.order[centre], heavy, resistance);
    }

    /// Adds a star to the factors. Its last spoke gets the share that the others leave.
    fn record(&mut self, centre: u32, star: &[Neighbour], resistance: f64) {
        self.resistance[centre as usize] = resistance;
        let mut left = 1.0;
        for edges in star.chunks(GROUP) {
            let mut group = Spokes { centre, nodes: [centre; GROUP], shares: [0.0; GROUP] };
            for (i, edge) in edges.iter().enumerate() {
                let units = (edge.weight() * resistance / SHARE_UNIT) as i32;
                (group.nodes[i], group.shares[i]) = (self.order[edge.node()], units as f32 * SHARE_UNIT as f32);
                left -= group.shares[i];
            }
            self.spokes.push(group);
        }
        let last = self.spokes.len() - 1;
        self.spokes[last].shares[(star.len() - 1) % GROUP] += left;
    }

    /// Passes a right-hand side on to the kept nodes. Returns the energy that the stars take up on the way.
    pub(super) fn forward(&self, vector: &mut [f64]) -> f64 {
        for group in &self.spokes {
            let current = vector[group.centre as usize];
            for (node, share) in group.nodes.into_iter().zip(group.shares) {
                vector[node as usize] += f64::from(share) * current;
            }
        }
        let mut energy = 0.0;
        for (value, resistance) in vector.iter_mut().zip(&self.resistance) {
            energy += *value * *value * resistance;
            *value *= resistance;
        }
        energy
    }

    /// After [`forward`](Self::forward), and with the solution written at the kept nodes, completes the solution.
    pub(super) fn backward(&self, vector: &mut [f64]) {
        for group in self.spokes.iter().rev() {
            let term = |i: usize| f64::from(group.shares[i]) * vector[group.nodes[i] as usize];
            let sum = (term(0) + term(1)) + (term(2) + term(3));
            vector[group.centre as usize] += sum;
        }
    }
}

/// The `free` nodes by the sum of their shares in their neighbours' weights, and then the kept ones.
///
/// That sum is how many stars would hand their edges on to the node, so this stands in for a minimum degree order.
fn elimination_order(nodes: usize, free: usize, edges: impl Iterator<Item = Edge> + Clone) -> Vec<u32> {
    let mut resistance = vec![0.0f64; nodes];
    for ([a, b], weight) in edges.clone() {
        resistance[a as usize] += weight;
        resistance[b as usize] += weight;
    }
    resistance.iter_mut().for_each(|total| *total = total.recip());
    let mut shares = vec![0.0; nodes];
    for ([a, b], weight) in edges {
        shares[a as usize] += weight * resistance[b as usize];
        shares[b as usize] += weight * resistance[a as usize];
    }
    let mut order: Vec<Neighbour> = (0..free).map(|node| Neighbour::new(node, shares[node])).collect();
    order.sort_unstable();
    order.into_iter().map(|entry| entry.node() as u32).chain(free as u32..nodes as u32).collect()
}
