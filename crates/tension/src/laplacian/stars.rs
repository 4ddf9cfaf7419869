//! The elimination of nodes of low degree by star-mesh transforms, recorded once and replayed for each set of weights.

use super::factors::{Factors, Spoke, Star};
use super::graph::{Graph, Neighbour};

/// Each sweep eliminates the nodes of at most this degree, which comes close to a minimum degree ordering.
pub(super) const BEFORE_FRONTS: &[u32] = &[2, 3, 4, 6, MAX_DEGREE as u32];
/// Larger stars add more edges than they remove, and conjugate gradients pay for each edge.
pub(super) const BEFORE_ITERATION: &[u32] = &[2, 3, 4];
/// Beyond this degree, dense fronts are faster.
const MAX_DEGREE: usize = 8;
/// The nodes that a sweep takes at a time.
const STRETCH: usize = 2048;

pub(super) struct Stars {
    pub(super) factors: Factors,
    /// For each star, the edge of each spoke and then the edge between each two spokes.
    edges: Vec<u32>,
}

impl Stars {
    /// Takes the nodes of low degree among `0..free` out of `graph` in `sweeps`. Also returns the others, in order.
    pub(super) fn new(graph: &mut Graph, free: usize, sweeps: &[u32]) -> (Self, Vec<u32>) {
        let factors = Factors { stars: Vec::with_capacity(free), spokes: Vec::with_capacity(6 * free) };
        let (mut this, mut star) = (Stars { factors, edges: Vec::with_capacity(20 * free) }, Vec::new());
        // Each sweep follows one stretch behind the one before, so that all find their nodes in the cache.
        for lead in 0..free.div_ceil(STRETCH) + sweeps.len() {
            for (stretch, &degree) in (0..=lead).rev().zip(sweeps) {
                for centre in (stretch * STRETCH) as u32..free.min((stretch + 1) * STRETCH) as u32 {
                    if graph.degree(centre) <= degree {
                        this.take(graph, centre, &mut star);
                    }
                }
            }
        }
        (this, (0..free as u32).filter(|&node| graph.contains(node)).collect())
    }

    /// Records the elimination of `centre`, with `star` as scratch.
    fn take(&mut self, graph: &mut Graph, centre: u32, star: &mut Vec<Neighbour>) {
        graph.remove(centre, star);
        self.factors.stars.push(Star { centre, degree: star.len() as u32, resistance: 0.0 });
        self.factors.spokes.extend(star.iter().map(|end| Spoke { centre, node: end.node, share: 0.0 }));
        self.edges.extend(star.iter().map(|end| end.edge));
        for (i, a) in star.iter().enumerate() {
            self.edges.extend(star[..i].iter().map(|b| graph.join(a.node, b.node)));
        }
    }

    pub(super) fn factor(&mut self, weights: &mut [f64]) {
        let (mut spokes, mut edges) = (&mut self.factors.spokes[..], &self.edges[..]);
        for star in &mut self.factors.stars {
            // A constant degree lets the compiler unroll the loops of the common cases.
            star.resistance = match star.degree {
                2 => eliminate(2, &mut spokes, &mut edges, weights),
                3 => eliminate(3, &mut spokes, &mut edges, weights),
                4 => eliminate(4, &mut spokes, &mut edges, weights),
                5 => eliminate(5, &mut spokes, &mut edges, weights),
                6 => eliminate(6, &mut spokes, &mut edges, weights),
                degree => eliminate(degree as usize, &mut spokes, &mut edges, weights),
            };
        }
    }
}

/// Eliminates the star at the front of `spokes` and `edges`, steps past it, and returns its resistance.
#[inline(always)]
fn eliminate(degree: usize, spokes: &mut &mut [Spoke], edges: &mut &[u32], weights: &mut [f64]) -> f64 {
    let own_spokes;
    (own_spokes, *spokes) = std::mem::take(spokes).split_at_mut(degree);
    let own_edges;
    (own_edges, *edges) = edges.split_at(degree * (degree + 1) / 2);
    let (mut own, mut total) = ([0.0; MAX_DEGREE], 0.0);
    for i in 0..degree {
        own[i] = weights[own_edges[i] as usize];
        total += own[i];
    }
    let (resistance, mut next) = (total.recip(), degree);
    for i in 0..degree {
        let share = own[i] * resistance;
        own_spokes[i].share = share;
        for (&edge, weight) in own_edges[next..next + i].iter().zip(&own) {
            weights[edge as usize] += share * weight;
        }
        next += i;
    }
    resistance
}
