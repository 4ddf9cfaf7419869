//! The arcs of an early or a late half of the graph, with their nodes. One thread works on each.

use super::arcs::{ArcSet, Members};
use super::batch::{Arcs, Batch, LaneRatioTest, Step, Target};
use crate::laplacian::{Effort, Elimination};
use crate::presolve::{Dag, Iterate, Nodes};
use crate::simd::{Lanes, WIDTH, vectorised};

/// The share of its value that a flow keeps when it is balanced. The repair needs some flow out of every task.
const BALANCING_FLOOR: f64 = 1e-3;

/// Where the arcs of a batch stand in the network.
struct Incidence {
    tail: [u32; WIDTH],
    head: [u32; WIDTH],
    /// The place of each arc's weight in the elimination.
    place: [u32; WIDTH],
    live: u32,
}

impl Incidence {
    #[inline(always)]
    fn d_span(&self, moves: &[f64]) -> Lanes {
        Lanes::from_fn(|lane| moves[self.head[lane] as usize] - moves[self.tail[lane] as usize])
    }

    #[inline(always)]
    fn add_flow(&self, flow: Lanes, balance: &mut [f64]) {
        for lane in 0..(self.live as usize).min(WIDTH) {
            balance[self.head[lane] as usize] += flow.0[lane];
            balance[self.tail[lane] as usize] -= flow.0[lane];
        }
    }
}

/// What a direction would do to all complementary pairs; see [`LaneRatioTest`].
#[derive(Clone, Copy, Default)]
pub(super) struct RatioTest {
    pub(super) shrink: [f64; 2],
    pub(super) products: [f64; 3],
}

impl RatioTest {
    /// That of the subdomains together.
    pub(super) fn of_all(parts: Vec<RatioTest>) -> RatioTest {
        parts.into_iter().fold(RatioTest::default(), |all, part| RatioTest {
            shrink: std::array::from_fn(|i| all.shrink[i].max(part.shrink[i])),
            products: std::array::from_fn(|i| all.products[i] + part.products[i]),
        })
    }
}

impl From<LaneRatioTest> for RatioTest {
    fn from(ratios: LaneRatioTest) -> Self {
        RatioTest {
            shrink: ratios.shrink.each_ref().map(Lanes::largest),
            products: ratios.products.each_ref().map(Lanes::total),
        }
    }
}

pub(super) struct Subdomain {
    pub(super) arcs: ArcSet,
    incidence: Vec<Incidence>,
    /// The nodes that only this subdomain touches. It numbers them first, and then the separator's.
    pub(super) inner: Vec<u32>,
    pub(super) elimination: Elimination,
    /// By node: the right-hand side, and then the direction.
    pub(super) vector: Vec<f64>,
    /// By node: how far it has moved since the times were last written out.
    pub(super) moved: Vec<f64>,
}

/// The nodes at the two ends of each arc in `arcs`, in order.
pub(super) fn ends(arcs: &ArcSet, dag: &Dag, nodes: &Nodes) -> Vec<[u32; 2]> {
    let mut ends = Vec::with_capacity(WIDTH * arcs.members.len());
    let (tasks, links) = arcs.members.split_at(arcs.task_batches);
    for members in tasks {
        ends.extend(members.live().map(|(_, task)| [nodes.of_start[task], nodes.of_finish[task]]));
    }
    for members in links {
        let tasks = members.live().map(|(_, link)| dag.links()[link].ends());
        ends.extend(tasks.map(|(from, to)| [nodes.of_finish[from], nodes.of_start[to]]));
    }
    ends
}

impl Subdomain {
    /// Joins `arcs` to their `ends`, which are among `inner` and `separator` and below `node_count`.
    pub(super) fn new(
        arcs: ArcSet,
        mut ends: Vec<[u32; 2]>,
        inner: Vec<u32>,
        separator: &[u32],
        node_count: usize,
        effort: Effort,
    ) -> Self {
        let mut own_number = vec![0; node_count];
        (0..).zip(inner.iter().chain(separator)).for_each(|(own, &node)| own_number[node as usize] = own);
        ends.as_flattened_mut().iter_mut().for_each(|node| *node = own_number[*node as usize]);
        let size = inner.len() + separator.len();
        let (elimination, places) = Elimination::new(size, inner.len(), &ends, effort);
        let mut first = 0;
        let incidence_of = |members: &Members| {
            let arc: [usize; WIDTH] = std::array::from_fn(|lane| first + lane.min(members.live as usize - 1));
            first += members.live as usize;
            let (tail, head) = (arc.map(|arc| ends[arc][0]), arc.map(|arc| ends[arc][1]));
            Incidence { tail, head, place: arc.map(|arc| places[arc]), live: members.live }
        };
        let incidence = arcs.members.iter().map(incidence_of).collect();
        Subdomain { arcs, incidence, inner, elimination, vector: vec![0.0; size], moved: vec![0.0; size] }
    }

    /// The entries of `vector` at the separator's nodes.
    pub(super) fn on_separator(&mut self) -> &mut [f64] {
        &mut self.vector[self.inner.len()..]
    }

    /// Sets the span of each arc from the times of `iterate`.
    pub(super) fn read_spans(&mut self, dag: &Dag, iterate: &Iterate) {
        let arcs = &mut self.arcs;
        for (index, (members, batch)) in arcs.members.iter().zip(&mut arcs.batches).enumerate() {
            batch.span = if index < arcs.task_batches {
                members.task_spans(dag, iterate)
            } else {
                members.lanes(|link| dag.links()[link].slack(&iterate.start, &iterate.finish))
            };
        }
    }

    /// Takes the given step along the last corrector, if there is one, and sets up the next predictor. Returns the
    /// sum of the complementary products, the cost, and the error in the power laws' rates.
    pub(super) fn advance(&mut self, step: Option<Step>) -> [f64; 3] {
        let [products, cost, rate_error] = vectorised(
            #[inline(always)]
            || {
                if let Some(step) = step {
                    self.moved.iter_mut().zip(&self.vector).for_each(|(moved, d)| *moved += step.primal * d);
                }
                self.vector.fill(0.0);
                self.elimination.clear();
                let mut sums = [Lanes::ZERO; 3];
                for (mut arcs, incidence) in self.arcs.iter_mut().zip(&self.incidence) {
                    if let Some(step) = step {
                        arcs.advance(step);
                    }
                    let [products, cost, rate_error] = arcs.linearise();
                    sums[2] += rate_error;
                    sums[0] += products;
                    sums[1] += cost * Lanes::mask(0..incidence.live as usize);
                    incidence.add_flow(arcs.batch.current(), &mut self.vector);
                    for lane in 0..(incidence.live as usize).min(WIDTH) {
                        self.elimination.weights[incidence.place[lane] as usize] += arcs.batch.weight.0[lane];
                    }
                }
                sums
            },
        );
        [products.total(), cost.total() + self.arcs.base_cost, rate_error.total()]
    }

    /// Factors the inner nodes, and passes the predictor's right-hand side on to the separator.
    pub(super) fn factor(&mut self) {
        self.elimination.factor_and_forward(&mut self.vector);
    }

    /// Completes the predictor from its part on the separator.
    pub(super) fn predict(&mut self) -> RatioTest {
        self.complete_direction(
            #[inline(always)]
            |arcs, d_span, ratios| arcs.predict(d_span, ratios),
        )
    }

    /// Passes the corrector's right-hand side on to the separator.
    pub(super) fn prepare_corrector(&mut self, target: Target) {
        self.vector.fill(0.0);
        vectorised(
            #[inline(always)]
            || {
                for (mut arcs, incidence) in self.arcs.iter_mut().zip(&self.incidence) {
                    arcs.prepare_corrector(target);
                    incidence.add_flow(arcs.batch.current(), &mut self.vector);
                }
            },
        );
        self.elimination.forward(&mut self.vector);
    }

    /// Completes the corrector from its part on the separator.
    pub(super) fn correct(&mut self, target: Target) -> RatioTest {
        self.complete_direction(
            #[inline(always)]
            |arcs, d_span, ratios| arcs.correct(d_span, target, ratios),
        )
    }

    /// Passes the imbalance of the flows on to the separator, and returns the right-hand side that it displaces.
    pub(super) fn prepare_balancing(&mut self) -> Vec<f64> {
        let mut imbalance = vec![0.0; self.vector.len()];
        for (batch, incidence) in self.arcs.batches.iter().zip(&self.incidence) {
            incidence.add_flow(batch.flow, &mut imbalance);
        }
        self.elimination.forward(&mut imbalance);
        std::mem::replace(&mut self.vector, imbalance)
    }

    /// Completes the balancing from its part on the separator, puts the `displaced` right-hand side back, and returns
    /// the balanced flows of each batch.
    pub(super) fn balanced_flows(&mut self, displaced: Vec<f64>) -> Vec<Lanes> {
        let mut potential = std::mem::replace(&mut self.vector, displaced);
        self.elimination.backward(&mut potential);
        let balanced = |(batch, incidence): (&Batch, &Incidence)| {
            (batch.flow - batch.last_weight * incidence.d_span(&potential)).max(batch.flow * BALANCING_FLOOR)
        };
        self.arcs.batches.iter().zip(&self.incidence).map(balanced).collect()
    }

    /// Finds the direction at the inner nodes by back substitution, and has each batch `take` the change of its spans.
    #[inline(always)]
    fn complete_direction(&mut self, take: impl Fn(&mut Arcs, Lanes, &mut LaneRatioTest)) -> RatioTest {
        self.elimination.backward(&mut self.vector);
        let ratios = vectorised(
            #[inline(always)]
            || {
                let mut ratios = LaneRatioTest::default();
                for (mut arcs, incidence) in self.arcs.iter_mut().zip(&self.incidence) {
                    take(&mut arcs, incidence.d_span(&self.vector), &mut ratios);
                }
                ratios
            },
        );
        RatioTest::from(ratios)
    }
}
