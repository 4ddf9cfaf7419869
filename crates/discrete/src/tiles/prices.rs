//! The flow that prices a partition, and the share of it that each group of tasks keeps to itself.

use std::ops::Range;

use petgraph::algo::dinics;
use petgraph::graph::{DiGraph, NodeIndex};
use slackwatt_model::Error;
use slackwatt_model::shared::Timer;

use crate::bound::Relaxation;
use crate::problem::{ArcEnd, Builder, Network, on_grid};
use crate::tuning::cost_model;
use crate::tuning::tiles::{FLOW_UNITS, LEAST_ENTRY, PRICING_GAP, TRIMMED_WORTH, TRIMS};

/// A flow that avoids the arcs between groups: that of the relaxation in which such an arc may be missed by `overlap`
/// times the shortest duration of its tail. The `network`'s windows must be as tight as its arcs imply.
pub(super) fn flow_within(
    network: &Network,
    group: &[usize],
    overlap: f64,
    timer: &Timer,
) -> Result<Relaxation, Error> {
    let mut builder = Builder::default();
    for task in 0..network.len() {
        let loosened = |arc: &ArcEnd| {
            let share = if group[arc.task()] == group[task] { 0.0 } else { overlap };
            (arc.task(), arc.delay - on_grid(share * network.options[arc.task()][0].time))
        };
        let window = (network.release[task], network.due[task]);
        builder.add(network.options[task].iter().copied(), window, network.predecessors[task].iter().map(loosened));
    }
    Relaxation::solve(&builder.build(), PRICING_GAP, timer)
}

/// A part of a flow that passes through some tasks from end to end, on the arcs among them alone.
pub(super) struct InnerFlow {
    /// In rising order.
    pub tasks: Vec<usize>,
    /// Whether it enters and leaves on arcs, and not only at releases and due dates.
    pub is_trimmed: bool,
    /// The flow through each task.
    pub through: Vec<f64>,
    /// The flow on the arcs among the tasks, in the order of their heads and then of the network.
    pub on_arcs: Vec<f64>,
}

impl InnerFlow {
    /// The inner flow of a group of `tasks` that prices the most time, and the effort to find it.
    ///
    /// Where a graph fans out from one task or in to one, the flow has to cross between groups. So both ends may be
    /// trimmed off. Unless the group `is_whole`, it is a stretch of a longer one, and trimmed from the outset.
    pub(super) fn of_group(
        network: &Network,
        flow: &Relaxation,
        tasks: &[usize],
        is_whole: bool,
        timer: &Timer,
    ) -> (Self, u64) {
        let mut starts: Vec<f64> = tasks.iter().map(|&task| flow.start[task]).collect();
        starts.sort_by(f64::total_cmp);
        let priced_time = |task: usize, price: f64| price * (flow.finish[task] - flow.start[task]);
        let worth = |inner: &Self| {
            let priced: f64 =
                inner.tasks.iter().zip(&inner.through).map(|(&task, &price)| priced_time(task, price)).sum();
            if inner.is_trimmed { TRIMMED_WORTH * priced } else { priced }
        };
        let whole: f64 = tasks.iter().map(|&task| priced_time(task, flow.flow[task])).sum();
        let trimmed = |lost: usize| starts[lost]..starts[starts.len() - 1 - lost];
        let all = if is_whole { f64::NEG_INFINITY..f64::INFINITY } else { trimmed(0) };
        let (mut best, mut effort) = Self::maximum(network, flow, tasks, all);
        for trim in TRIMS {
            if worth(&best) >= TRIMMED_WORTH * (1.0 - 2.0 * trim) * whole || timer.is_up() {
                break;
            }
            let (inner, spent) = Self::maximum(network, flow, tasks, trimmed((trim * starts.len() as f64) as usize));
            effort += spent;
            if worth(&inner) > worth(&best) {
                best = inner;
            }
        }
        (best, effort)
    }

    /// The maximum flow, within the given one, through those of a `group`'s tasks that start in a `stretch` of time.
    pub(super) fn maximum(network: &Network, flow: &Relaxation, group: &[usize], stretch: Range<f64>) -> (Self, u64) {
        let tasks: Vec<usize> = group.iter().copied().filter(|&task| stretch.contains(&flow.start[task])).collect();
        // Only in whole numbers is a maximum flow conserved exactly.
        let unit = tasks.iter().map(|&task| flow.flow[task]).fold(f64::MIN_POSITIVE, f64::max) / FLOW_UNITS;
        let units = |flow: f64| (flow / unit) as u64;
        let mut graph = DiGraph::<(), u64>::new();
        let nodes: Vec<NodeIndex> = tasks.iter().map(|_| graph.add_node(())).collect();
        let (source, sink) = (graph.add_node(()), graph.add_node(()));
        for (&task, &node) in tasks.iter().zip(&nodes) {
            let across_the_end = |arcs: &[ArcEnd]| {
                let within = arcs.iter().filter(|arc| stretch.contains(&flow.start[arc.task()]));
                let across = flow.flow[task] - within.map(|arc| flow.arc_flow[arc.index()]).sum::<f64>();
                Some(units(across)).filter(|_| across > LEAST_ENTRY * flow.flow[task]).filter(|&units| units > 0)
            };
            across_the_end(&network.predecessors[task]).map(|units| graph.add_edge(source, node, units));
            across_the_end(&network.successors[task]).map(|units| graph.add_edge(node, sink, units));
            for arc in &network.predecessors[task] {
                if let Ok(tail) = tasks.binary_search(&arc.task()) {
                    graph.add_edge(nodes[tail], node, units(flow.arc_flow[arc.index()]));
                }
            }
        }
        let (_, most) = dinics(&graph, source, sink);
        let (mut through, mut on_arcs) = (vec![0.0; tasks.len()], Vec::new());
        for (edge, units) in graph.raw_edges().iter().zip(most).filter(|(edge, _)| edge.target() != sink) {
            let (head, amount) = (edge.target().index(), unit * units as f64);
            through[head] += amount;
            if edge.source() != source {
                on_arcs.push(amount);
            }
        }
        let effort = cost_model::maximum_flow(tasks.len(), graph.edge_count());
        (InnerFlow { tasks, is_trimmed: stretch.start.is_finite(), through, on_arcs }, effort)
    }
}
