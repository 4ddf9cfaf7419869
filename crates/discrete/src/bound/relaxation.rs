//! The linear relaxation of a network, in which a task may mix its options, and Lagrangian bounds from its dual.
//!
//! The dual is a flow, which puts a price on time. With `q` the flow, any plan costs
//! `bound + Σ reduced cost of its options + Σ q × slack` over the arcs, releases and due dates, and no term is negative.

use std::borrow::Cow;

use slackwatt_model::Error;
use slackwatt_model::shared::Timer;
use slackwatt_tension::{Cost, Problem};

use crate::problem::{ArcEnd, Network, Plan, Point, TIE, front};
use crate::tuning::cost_model;

/// The times and flows of a relaxation.
#[derive(Clone, Debug)]
pub(crate) struct Relaxation {
    pub start: Vec<f64>,
    pub finish: Vec<f64>,
    /// The flow through each task: no less than that on the arcs into it, or on those out of it.
    pub flow: Vec<f64>,
    pub arc_flow: Vec<f64>,
    /// What it took to solve.
    pub effort: u64,
}

impl Relaxation {
    /// Solves the relaxation to a relative `gap`, or for as long as the timer allows.
    pub(crate) fn solve(network: &Network, gap: f64, timer: &Timer) -> Result<Self, Error> {
        Self::solve_with(network, |task| network.options[task].iter().copied(), gap, timer)
    }

    /// The same where each task mixes the given `points` in place of its options.
    pub(crate) fn solve_with<I: Iterator<Item = Point>>(
        network: &Network,
        points: impl Fn(usize) -> I,
        gap: f64,
        timer: &Timer,
    ) -> Result<Self, Error> {
        let mut problem = Problem::new();
        for task in 0..network.len() {
            let mut points = points(task).map(|point| (point.time, point.cost)).peekable();
            let first = points.next().expect("a task has an option");
            let cost = match points.peek() {
                None => Cost::Fixed { duration: first.0, cost: first.1 },
                Some(_) => Cost::Hull { hull: problem.add_hull([first].into_iter().chain(points)), scale: 1.0 },
            };
            problem.add_task(cost, network.release[task], network.due[task]);
        }
        for task in 0..network.len() {
            for arc in &network.predecessors[task] {
                problem.add_edge(arc.task(), task, arc.delay);
            }
        }
        let solution = problem.solve(&timer.share(1.0).without_progress().with_gap(gap))?;
        let iterations = solution.stats.iterations.unwrap_or(0);
        let effort = cost_model::relaxation(network.len(), network.arc_count(), network.option_count(), iterations);
        let finish = solution.start.iter().zip(&solution.duration).map(|(start, duration)| start + duration).collect();
        let (start, flow, arc_flow) = (solution.start, solution.flow, solution.edge_flow);
        Ok(Relaxation { start, finish, flow, arc_flow, effort }.conserved(network))
    }

    /// Raises each task's flow to that of its arcs, which is all that the bound asks of a flow.
    fn conserved(mut self, network: &Network) -> Self {
        self.arc_flow.iter_mut().for_each(|flow| *flow = flow.max(0.0));
        for task in 0..network.len() {
            self.flow[task] = self.flow[task]
                .max(self.flow_on(&network.predecessors[task]))
                .max(self.flow_on(&network.successors[task]));
        }
        self
    }

    /// The flow on some arcs together.
    pub(crate) fn flow_on(&self, arcs: &[ArcEnd]) -> f64 {
        arcs.iter().map(|arc| self.arc_flow[arc.index()]).sum()
    }

    /// What an option of `task` costs, with its time at the flow's price.
    #[inline]
    pub(crate) fn priced(&self, task: usize, option: &Point) -> f64 {
        option.cost + self.flow[task] * option.time
    }

    /// The least priced cost among the options of `task`.
    pub(crate) fn least_priced(&self, network: &Network, task: usize) -> f64 {
        network.options[task].iter().map(|option| self.priced(task, option)).fold(f64::INFINITY, f64::min)
    }

    /// The terms of a schedule's distance from the bound that belong to `task` and to the arcs into it.
    pub(crate) fn loss(&self, network: &Network, task: usize, plan: &[Point], start: &[f64]) -> f64 {
        let (before, after) = (&network.predecessors[task], &network.successors[task]);
        let slack = |arc: &ArcEnd| start[task] - start[arc.task()] - plan[arc.task()].time - arc.delay;
        let loss = self.priced(task, &plan[task]) - self.least_priced(network, task)
            + before.iter().map(|arc| self.arc_flow[arc.index()] * slack(arc)).sum::<f64>()
            + (self.flow[task] - self.flow_on(before)) * (start[task] - network.release[task])
            + (self.flow[task] - self.flow_on(after)) * (network.due[task] - start[task] - plan[task].time);
        loss.max(0.0)
    }

    /// The lower bound that the flow proves, less what rounding may have added.
    pub(crate) fn bound(&self, network: &Network) -> f64 {
        self.bound_with(network, |task| self.least_priced(network, task))
    }

    /// The same where the tasks' priced costs add up to at least the sum of `least_priced(task)`.
    pub(crate) fn bound_with(&self, network: &Network, least_priced: impl Fn(usize) -> f64) -> f64 {
        let (mut bound, mut size) = (0.0, 0.0);
        for task in 0..network.len() {
            let flow = self.flow[task];
            let delays: f64 = network.predecessors[task].iter().map(|arc| self.arc_flow[arc.index()] * arc.delay).sum();
            bound += least_priced(task)
                + delays
                + (flow - self.flow_on(&network.predecessors[task])) * network.release[task]
                - (flow - self.flow_on(&network.successors[task])) * network.due[task];
            size += flow + bound.abs();
        }
        if bound.is_finite() { bound - 4.0 * f64::EPSILON * size } else { bound }
    }

    /// The plan in which each task takes its slowest option that is no slower than here.
    pub(crate) fn rounded(&self, network: &Network) -> Plan {
        let option = |task: usize| {
            let options = &network.options[task];
            front::best_by(options, self.finish[task] - self.start[task] + TIE).unwrap_or(options[0])
        };
        let plan: Plan = (0..network.len()).map(option).collect();
        if network.allows(&plan) { plan } else { network.fastest() }
    }

    /// Reduced-cost fixing: the network without the options that are in no plan that costs `cutoff` or less.
    pub(crate) fn fix_options(&self, network: &Network, cutoff: f64) -> Option<Network> {
        let room = cutoff - self.bound(network);
        network.with_options(|task, chosen| {
            let most = self.least_priced(network, task) + room;
            chosen.extend(network.options[task].iter().filter(|option| self.priced(task, option) <= most));
        })
    }

    /// The network with each task's fastest option, and about `size` more: those of the least reduced cost.
    pub(crate) fn shortlist<'a>(&self, network: &'a Network, size: usize) -> Cow<'a, Network> {
        if (0..network.len()).all(|task| network.options[task].len() <= size + 1) {
            return Cow::Borrowed(network);
        }
        let short = network.with_options(|task, chosen| {
            let options = &network.options[task];
            chosen.extend(options);
            if options.len() > size + 1 {
                chosen[1..].select_nth_unstable_by(size, |a, b| self.priced(task, a).total_cmp(&self.priced(task, b)));
                chosen.truncate(size + 1);
                chosen.extend(front::best_by(options, self.finish[task] - self.start[task]));
                chosen.sort_unstable_by(|a, b| a.time.total_cmp(&b.time));
                chosen.dedup();
            }
        });
        short.map_or(Cow::Borrowed(network), Cow::Owned)
    }

    /// The relaxation of the mirrored network.
    pub(crate) fn mirrored(&self) -> Self {
        let negated = |times: &[f64]| times.iter().rev().map(|time| -time).collect();
        let flow = self.flow.iter().rev().copied().collect();
        Relaxation { start: negated(&self.finish), finish: negated(&self.start), flow, ..self.clone() }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use slackwatt_model::Options;

    use super::*;
    use crate::problem::cost;
    use crate::samples::{network, small};

    #[test]
    fn the_losses_of_a_plan_add_up_to_its_distance_from_the_bound() {
        let (options, mut rng) = (Options::default(), Rng::with_seed(0));
        for network in (0..100).map(|seed| network(&small(seed))) {
            let relaxation = Relaxation::solve(&network, 0.1 * rng.f64(), &Timer::start(&options)).unwrap();
            let plan = relaxation.rounded(&network);
            let start = network.early_starts(&plan);
            let losses: f64 = (0..network.len()).map(|task| relaxation.loss(&network, task, &plan, &start)).sum();
            assert!((relaxation.bound(&network) + losses - cost(&plan)).abs() < 1e-7);
            assert!((relaxation.mirrored().bound(&network.mirrored()) - relaxation.bound(&network)).abs() < 1e-7);
        }
    }
}
