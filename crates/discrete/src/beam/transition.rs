//! The transition of the dynamic program: a task takes an option, and its finish raises its successors' ready times.

use slackwatt_model::shared::Timer;

use super::frontier::Frontier;
use super::layers::{Children, Layers, Limits, Outcome};
use super::order::VariableOrder;
use super::score::{Affected, RankWeights, Terms};
use crate::bound::{CostToGo, PricedNetwork};
use crate::problem::Point;
use crate::tuning::cost_model;

/// Runs a beam. Where time runs out first, it finds and proves nothing.
pub(super) fn run(
    priced: &PricedNetwork,
    order: &VariableOrder,
    cost_to_go: &impl CostToGo,
    weights: RankWeights,
    limits: Limits,
    timer: &Timer,
) -> Outcome {
    let network = priced.network;
    let mut terms = Terms::new(priced, order, weights);
    let mut layers = Layers::new(network, order.slots, terms.first_score(cost_to_go), limits);
    let (mut frontier, mut successors) = (Frontier::new(network.len()), Vec::new());
    for (step, &task) in order.tasks.iter().enumerate() {
        if layers.is_out_of_time(timer) {
            return Outcome::nothing(layers.effort);
        }
        let own = terms.begin_step(task, &frontier, &mut successors);
        let options = &network.options[task];
        let transition = Transition { own, successors: &successors, options, latest: network.latest[task] };
        layers.effort += cost_model::expansion(layers.len(), options.len(), successors.len());
        if !layers.expand(|state, score, penalty, out| transition.expand(cost_to_go, state, score, penalty, out)) {
            return layers.dead_end();
        }
        frontier.advance(priced, order, step);
        layers.select(
            |state, position| transition.apply(state, position),
            |state, row| row.extend(frontier.columns.iter().map(|column| column.read(state))),
            timer,
        );
    }
    layers.trace_back(order, |task, position| network.options[task][position])
}

/// The decision on one task.
struct Transition<'a> {
    own: Affected,
    successors: &'a [Affected],
    options: &'a [Point],
    latest: f64,
}

impl Transition<'_> {
    /// Scores each option that fits after `state`, by replacing the terms that the step changes.
    #[inline]
    fn expand(&self, cost_to_go: &impl CostToGo, state: &[f64], mut score: f64, mut penalty: f64, out: &mut Children) {
        for affected in self.successors.iter().chain([&self.own]) {
            let ready = affected.ready(state);
            score -= affected.before.score(cost_to_go, affected.task, ready);
            penalty -= affected.before.penalty(ready);
        }
        let start = self.own.ready(state);
        let fitting = self.options.iter().take_while(|option| start + option.time <= self.latest);
        for (position, option) in fitting.enumerate() {
            let (mut score, mut penalty) = (score + option.cost, penalty);
            for successor in self.successors {
                let ready = successor.ready_after(state, start + option.time);
                score += successor.after.score(cost_to_go, successor.task, ready);
                penalty += successor.after.penalty(ready);
            }
            out.offer(position, score, penalty);
        }
    }

    /// Takes `state` past the option at `position`, and returns that option's cost.
    #[inline]
    fn apply(&self, state: &mut [f64], position: usize) -> f64 {
        let option = self.options[position];
        let finish = self.own.ready(state) + option.time;
        for successor in self.successors {
            state[successor.slot] = successor.ready_after(state, finish);
        }
        option.cost
    }
}
