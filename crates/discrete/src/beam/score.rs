//! How states are judged.
//!
//! A state's *score* is its cost plus the cost-to-go of the undecided tasks, each by the share of its release and its
//! decided arcs. The score is what bounds and cuts off. A state's *rank* adds penalties for straying from the
//! relaxation's times, which the cost-to-go underrates, and decides which states fit into the beam.

use fastrand::Rng;

use super::frontier::Frontier;
use super::order::VariableOrder;
use crate::bound::{CostToGo, PricedNetwork};
use crate::problem::TIE;
use crate::tuning::beam::{DEVIATION_WEIGHT, LATENESS_WEIGHT};

/// The weights of the penalties in a state's rank.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RankWeights {
    /// For holding a task up beyond its relaxed start while other arcs are still to arrive.
    lateness: f64,
    /// For the squared distance of a ready time from the relaxed start.
    pub deviation: f64,
}

impl RankWeights {
    /// Ranks by the score alone, which proves most.
    pub(crate) const NONE: RankWeights = RankWeights { lateness: 0.0, deviation: 0.0 };

    pub(crate) fn random(rng: &mut Rng) -> Self {
        let lateness = LATENESS_WEIGHT.0 + LATENESS_WEIGHT.1 * rng.f64();
        let deviation = DEVIATION_WEIGHT.0 * DEVIATION_WEIGHT.1.powf(rng.f64());
        RankWeights { lateness, deviation }
    }
}

/// What one task's ready time adds to the score and the rank.
#[derive(Clone, Copy)]
pub(crate) struct Term {
    /// The share of the task's cost-to-go that is in the score.
    pub share: f64,
    lateness_price: f64,
    deviation_price: f64,
    relaxed_start: f64,
}

impl Term {
    #[inline]
    pub(crate) fn score(&self, cost_to_go: &impl CostToGo, task: usize, ready: f64) -> f64 {
        if self.share > 0.0 { self.share * cost_to_go.value(task, ready) } else { 0.0 }
    }

    #[inline]
    pub(crate) fn penalty(&self, ready: f64) -> f64 {
        let deviation = ready - self.relaxed_start;
        let lateness = if deviation > 0.0 { deviation } else { 0.0 };
        self.lateness_price * lateness + self.deviation_price * deviation * deviation
    }
}

/// A task whose term a step changes: the one that is being decided, or one of its successors.
pub(crate) struct Affected {
    pub task: usize,
    /// The delay on the arc from the task that is being decided.
    pub delay: f64,
    pub slot: usize,
    /// Its ready time if it is not open yet, so that no state has one for it.
    unopened_ready: Option<f64>,
    /// Its term before and after the step.
    pub before: Term,
    pub after: Term,
}

impl Affected {
    /// Its ready time before the step.
    #[inline]
    pub(crate) fn ready(&self, state: &[f64]) -> f64 {
        self.unopened_ready.unwrap_or_else(|| state[self.slot])
    }

    /// Its ready time once the task that is being decided ends at `finish`.
    #[inline]
    pub(crate) fn ready_after(&self, state: &[f64], finish: f64) -> f64 {
        self.ready(state).max(finish + self.delay)
    }
}

/// Keeps track of the tasks' terms while a beam advances.
pub(crate) struct Terms<'a> {
    priced: &'a PricedNetwork<'a>,
    order: &'a VariableOrder,
    weights: RankWeights,
    /// Each task's share in the score: at first that of its release, and whole once its predecessors are decided.
    share: Vec<f64>,
    mean_duration: f64,
}

impl<'a> Terms<'a> {
    pub(crate) fn new(priced: &'a PricedNetwork, order: &'a VariableOrder, weights: RankWeights) -> Self {
        let (relaxation, tasks) = (priced.relaxation, 0..priced.network.len());
        let durations: f64 = tasks.clone().map(|task| relaxation.finish[task] - relaxation.start[task]).sum();
        let mean_duration = (durations / tasks.len() as f64).max(TIE);
        Terms { priced, order, weights, share: tasks.map(|task| priced.release_share(task)).collect(), mean_duration }
    }

    /// The score of the state in which nothing is decided.
    pub(crate) fn first_score(&self, cost_to_go: &impl CostToGo) -> f64 {
        let released = (0..self.share.len()).filter(|&task| self.share[task] > 0.0);
        released.map(|task| self.share[task] * cost_to_go.value(task, self.priced.network.earliest[task])).sum()
    }

    /// Begins the step that decides `task`. Sets `successors` to their entries, and returns the task's own.
    pub(crate) fn begin_step(&mut self, task: usize, frontier: &Frontier, successors: &mut Vec<Affected>) -> Affected {
        let priced = self.priced;
        successors.clear();
        for arc in &priced.network.successors[task] {
            successors.push(self.add_share(arc.task(), arc.delay, priced.share[arc.index()], frontier));
        }
        self.add_share(task, 0.0, 0.0, frontier)
    }

    fn add_share(&mut self, task: usize, delay: f64, share: f64, frontier: &Frontier) -> Affected {
        let (is_open, flow) = (frontier.is_open[task], self.priced.relaxation.flow[task]);
        let before = self.term(task, if is_open { flow } else { 0.0 });
        self.share[task] += share;
        let unopened_ready = (!is_open).then_some(self.priced.network.earliest[task]);
        Affected { task, delay, slot: self.order.slot[task], unopened_ready, before, after: self.term(task, flow) }
    }

    /// The present term of `task`, whose time has the given `price`.
    fn term(&self, task: usize, price: f64) -> Term {
        let share = self.share[task];
        Term {
            share,
            lateness_price: self.weights.lateness * price * (1.0 - share),
            deviation_price: self.weights.deviation * price * share / self.mean_duration,
            relaxed_start: self.priced.relaxation.start[task],
        }
    }
}
