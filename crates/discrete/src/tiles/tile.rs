//! A tile as a network of its own, in which all flow but the inner one has become a price on durations.
//!
//! A tile's *loss* is the sum of its tasks' reduced costs and of the inner flow times the slack that it passes. As the
//! inner flow is conserved, that is `constant + Σ costs + Σ leaving flow × finish − Σ entering flow × start`. Unless the
//! tile is trimmed, the flow enters at releases and leaves at due dates, and those take the place of the tasks' times.

use super::prices::InnerFlow;
use crate::bound::Relaxation;
use crate::problem::{ArcEnd, Builder, Network, Point, front};

/// An inner flow that enters or leaves by less than this share of a task's is the rounding of a sum.
const NO_FLOW: f64 = 1e-9;

pub(super) struct Tile {
    pub network: Network,
    /// The inner flow, and the relaxed times.
    pub flow: Relaxation,
    pub is_trimmed: bool,
    pub constant: f64,
}

impl Tile {
    /// The tile that keeps the `inner` part of a `flow` through the `whole` network.
    pub(super) fn new(whole: &Network, flow: &Relaxation, inner: InnerFlow) -> Self {
        let InnerFlow { tasks, is_trimmed, through, on_arcs } = inner;
        let (mut builder, mut options) = (Builder::default(), Vec::new());
        for (&task, inner) in tasks.iter().zip(&through) {
            let (passing, least) = (flow.flow[task] - inner, flow.least_priced(whole, task));
            for option in &whole.options[task] {
                front::push(&mut options, Point { cost: option.cost + passing * option.time - least, ..*option });
            }
            let before = whole.predecessors[task].iter();
            let inside = before.filter_map(|arc| Some((tasks.binary_search(&arc.task()).ok()?, arc.delay)));
            builder.add(options.drain(..), (whole.release[task], whole.due[task]), inside);
        }
        let [start, finish] = [&flow.start, &flow.finish].map(|times| tasks.iter().map(|&task| times[task]).collect());
        let flow = Relaxation { start, finish, flow: through, arc_flow: on_arcs, effort: 0 };
        let network = builder.build();
        let delays: f64 = network.predecessors.items().iter().map(|arc| flow.arc_flow[arc.index()] * arc.delay).sum();
        let mut tile = Tile { network, flow, is_trimmed, constant: -delays };
        if !is_trimmed {
            let Network { release, due, .. } = &tile.network;
            let dates =
                (0..tasks.len()).map(|task| tile.leaving(task) * due[task] - tile.entering(task) * release[task]);
            tile.constant += dates.sum::<f64>();
        }
        tile
    }

    /// The inner flow that enters at `task`.
    pub(super) fn entering(&self, task: usize) -> f64 {
        self.flow_beside(task, &self.network.predecessors[task])
    }

    /// The inner flow that leaves after `task`.
    pub(super) fn leaving(&self, task: usize) -> f64 {
        self.flow_beside(task, &self.network.successors[task])
    }

    fn flow_beside(&self, task: usize, arcs: &[ArcEnd]) -> f64 {
        let rest = self.flow.flow[task] - self.flow.flow_on(arcs);
        if rest > NO_FLOW * self.flow.flow[task] { rest } else { 0.0 }
    }
}
