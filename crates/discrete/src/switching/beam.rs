//! Beam search whose states also hold the processors' settings.
//!
//! After the ready times, a state has two numbers for each processor that is under way: the position of its last
//! task's mode, and when it could have another setting. One state dominates another only at the same settings.

use slackwatt_model::shared::Timer;

use super::cost_to_go::{Arrival, SettingCostToGo};
use super::estimate::{Estimate, Fine};
use super::lagrangian::Sequences;
use super::problem::{Plan, Problem};
use super::staircase::StaircaseBound;
use crate::beam::{
    Affected, Children, Frontier, Layers, Limits, Outcome, RankWeights, Terms, VariableOrder, width_in_memory,
};
use crate::bound::{PricedNetwork, Relaxation};
use crate::tuning::cost_model;
use crate::tuning::switching::beam::SAMPLES_PER_SIDE;
use crate::tuning::switching::cost_model::{estimate_with_settings, expansion_with_settings, viterbi};

/// A problem that is ready for beams.
pub(super) struct Beam<'a> {
    problem: &'a Problem,
    priced: PricedNetwork<'a>,
    sequences: Sequences<'a>,
    order: VariableOrder,
    /// For each task that has a neighbour on its processor, where a state keeps that processor's two numbers.
    processor_slot: Vec<usize>,
    /// The numbers in a state.
    length: usize,
}

impl<'a> Beam<'a> {
    /// `relaxation` is that of the problem's network. `None` where time runs out first.
    pub(super) fn new(problem: &'a Problem, relaxation: &'a Relaxation, timer: &Timer) -> Option<Self> {
        let sequences = Sequences::new(problem, relaxation, timer)?;
        let order = VariableOrder::new(&problem.network, relaxation);
        let (mut processor_slot, mut free, mut length) = (vec![0; problem.len()], Vec::new(), order.slots);
        for &task in &order.tasks {
            match (problem.previous[task], problem.next[task]) {
                (Some(before), next) => {
                    processor_slot[task] = processor_slot[before];
                    free.extend(next.is_none().then_some(processor_slot[task]));
                }
                (None, Some(_)) => {
                    processor_slot[task] = free.pop().unwrap_or(length);
                    length = length.max(processor_slot[task] + 2);
                }
                (None, None) => {}
            }
        }
        let priced = PricedNetwork::new(&problem.network, relaxation);
        Some(Beam { problem, priced, sequences, order, processor_slot, length })
    }

    /// The widest beam that takes about `effort` and fits in memory.
    pub(super) fn affordable_width(&self, effort: u64) -> usize {
        let of_task = |task: usize| {
            let successors = self.problem.network.successors[task].len();
            expansion_with_settings(1, self.problem.modes[task].len(), successors) + cost_model::kept_state(self.length)
        };
        let per_state: u64 = (0..self.problem.len()).map(of_task).sum();
        ((effort / per_state) as usize).clamp(1, width_in_memory(self.problem.len(), self.length))
    }

    /// Looks for a good plan. Where it `forgives`, the plan is late in places where no state could be on time.
    pub(super) fn explore(&self, width: usize, weights: RankWeights, forgives: bool, timer: &Timer) -> Outcome<Plan> {
        let problem = self.problem;
        let side = (2 * width.isqrt()).clamp(*SAMPLES_PER_SIDE.start(), *SAMPLES_PER_SIDE.end());
        let size = problem.modes.items().len() + problem.network.arc_count();
        let sampling = estimate_with_settings(size, problem.pair_count(), problem.switch.lag > 0.0, side);
        let Some(estimate) = Estimate::new(problem, &self.priced, &self.sequences, side, timer) else {
            return Outcome::nothing(0);
        };
        let fine = forgives.then(|| Fine::new(problem, &self.priced));
        let outcome = self.run(&estimate, weights, Limits { width, cutoff: f64::INFINITY }, fine, timer);
        Outcome { plan: outcome.plan, ..Outcome::nothing(outcome.effort + sampling + cost_model::beam_setup(size)) }
    }

    /// Looks for a plan below the cutoff, and proves a bound with staircases of this many `steps`.
    pub(super) fn beat(&self, limits: Limits, weights: RankWeights, steps: usize, timer: &Timer) -> Outcome<Plan> {
        let Some(bound) = StaircaseBound::new(self.problem, &self.priced, &self.sequences, steps, timer) else {
            return Outcome::nothing(0);
        };
        let outcome = self.run(&bound, weights, limits, None, timer);
        Outcome {
            plan: outcome.plan,
            least_score: outcome.least_score.min(limits.cutoff),
            effort: cost_model::beam_on_staircases(outcome.effort)
                + bound.effort
                + 2 * viterbi(self.problem.pair_count()),
        }
    }

    fn run(
        &self,
        cost_to_go: &impl SettingCostToGo,
        weights: RankWeights,
        limits: Limits,
        fine: Option<Fine>,
        timer: &Timer,
    ) -> Outcome<Plan> {
        let Beam { problem, priced, order, .. } = self;
        let mut terms = Terms::new(priced, order, weights);
        let mut layers = Layers::new(&problem.network, self.length, terms.first_score(cost_to_go), limits);
        let (mut frontier, mut successors) = (Frontier::new(problem.len()), Vec::new());
        // The undecided tasks whose previous one is decided.
        let mut waiting: Vec<usize> = Vec::new();
        for (step, &task) in order.tasks.iter().enumerate() {
            if layers.is_out_of_time(timer) {
                return Outcome::nothing(layers.effort);
            }
            let own = terms.begin_step(task, &frontier, &mut successors);
            let targets: Vec<Target> = successors.iter().map(|next| self.target(next, task, &waiting)).collect();
            let mut decision = Decision { beam: self, own: self.target(&own, task, &waiting), targets, fine: None };
            layers.effort += expansion_with_settings(layers.len(), problem.modes[task].len(), successors.len());
            while !layers.expand(|state, score, penalty, out| decision.expand(cost_to_go, state, score, penalty, out)) {
                if fine.is_none() || decision.fine.is_some() {
                    return layers.dead_end();
                }
                decision.fine = fine;
            }
            frontier.advance(priced, order, step);
            waiting.retain(|&other| other != task);
            waiting.extend(problem.next[task]);
            layers.select(
                |state, position| decision.apply(state, position),
                |state, row| self.describe(state, &frontier, &waiting, row),
                timer,
            );
        }
        layers.trace_back(order, |_, position| position as u32)
    }

    fn target<'t>(&self, affected: &'t Affected, decided: usize, waiting: &[usize]) -> Target<'t> {
        let processor = match self.problem.previous[affected.task] {
            Some(before) if before == decided => Processor::Own,
            Some(_) if waiting.contains(&affected.task) => Processor::At(self.processor_slot[affected.task]),
            _ => Processor::Unknown,
        };
        Target { affected, processor }
    }

    /// Appends the numbers by which `state` is compared. A setting and its negative make sure that only equals compare.
    #[inline]
    fn describe(&self, state: &[f64], frontier: &Frontier, waiting: &[usize], row: &mut Vec<f64>) {
        row.extend(frontier.columns.iter().map(|column| column.read(state)));
        for &task in waiting {
            let slot = self.processor_slot[task];
            let setting = f64::from(self.problem.entries[task][state[slot] as usize].setting);
            row.extend([setting, -setting]);
            if self.problem.switch.wait > 0.0 {
                row.push(state[slot + 1].max(state[self.order.slot[task]]));
            }
        }
    }
}

/// What a state knows of the setting that a task will find.
#[derive(Clone, Copy, PartialEq)]
enum Processor {
    Unknown,
    /// It follows from the decision at hand.
    Own,
    /// It is at this slot.
    At(usize),
}

/// A task whose term a decision changes.
struct Target<'a> {
    affected: &'a Affected,
    processor: Processor,
}

impl Target<'_> {
    /// Its arrival as far as `state` tells it.
    #[inline]
    fn arrival(&self, state: &[f64], ready: f64) -> Option<Arrival> {
        let Processor::At(slot) = self.processor else { return None };
        Some(Arrival { entry: state[slot] as usize, ready, switched: state[slot + 1] })
    }

    /// What it adds to the score at the given `share`.
    #[inline]
    fn score(&self, cost_to_go: &impl SettingCostToGo, share: f64, ready: f64, arrival: Option<Arrival>) -> f64 {
        match arrival {
            Some(arrival) => cost_to_go.value_after(self.affected.task, share, arrival),
            None if share > 0.0 => share * cost_to_go.value(self.affected.task, ready),
            None => 0.0,
        }
    }
}

/// The decision on one task.
struct Decision<'a> {
    beam: &'a Beam<'a>,
    own: Target<'a>,
    targets: Vec<Target<'a>>,
    /// With a fine, a task that overruns its window pays that, and counts as if it had ended in time.
    fine: Option<Fine>,
}

impl Decision<'_> {
    /// When the task ends in the mode at `position` after `state`, and what it costs. That is infinite where it cannot.
    #[inline]
    fn run(&self, state: &[f64], position: usize) -> (f64, f64) {
        let (problem, task) = (self.beam.problem, self.own.affected.task);
        let ready = self.own.affected.ready(state);
        let arrival = self.own.arrival(state, ready);
        let entry = arrival.map(|arrival| &problem.entries[task][arrival.entry]);
        let transition = problem.switch.transition(entry, &problem.modes[task][position]);
        let start = arrival.filter(|_| transition.changes).map_or(ready, |arrival| arrival.switched.max(ready));
        let (finish, latest) = (start + transition.time, problem.network.latest[task]);
        match self.fine {
            _ if finish <= latest => (finish, transition.cost),
            Some(fine) => (latest, transition.cost + fine.of(finish - latest)),
            None => (latest, f64::INFINITY),
        }
    }

    /// Scores each mode that fits after `state`, by replacing the terms that the decision changes.
    #[inline]
    fn expand(
        &self,
        ahead: &impl SettingCostToGo,
        state: &[f64],
        mut score: f64,
        mut penalty: f64,
        out: &mut Children,
    ) {
        for target in self.targets.iter().chain([&self.own]) {
            let (ready, term) = (target.affected.ready(state), &target.affected.before);
            score -= target.score(ahead, term.share, ready, target.arrival(state, ready));
            penalty -= term.penalty(ready);
        }
        let problem = self.beam.problem;
        for position in 0..problem.modes[self.own.affected.task].len() {
            let (finish, cost) = self.run(state, position);
            if cost.is_infinite() {
                continue;
            }
            let (mut score, mut penalty) = (score + cost, penalty);
            for target in &self.targets {
                let (ready, term) = (target.affected.ready_after(state, finish), &target.affected.after);
                let arrival = match target.processor {
                    Processor::Own => Some(Arrival { entry: position, ready, switched: finish + problem.switch.wait }),
                    _ => target.arrival(state, ready),
                };
                score += target.score(ahead, term.share, ready, arrival);
                penalty += term.penalty(ready);
            }
            out.offer(position, score, penalty);
        }
    }

    /// Takes `state` past the mode at `position`, and returns what that costs.
    #[inline]
    fn apply(&self, state: &mut [f64], position: usize) -> f64 {
        let (Beam { problem, processor_slot, .. }, task) = (self.beam, self.own.affected.task);
        let (finish, cost) = self.run(state, position);
        for Target { affected, .. } in &self.targets {
            state[affected.slot] = affected.ready_after(state, finish);
        }
        if problem.next[task].is_some() {
            state[processor_slot[task]] = position as f64;
            state[processor_slot[task] + 1] = finish + problem.switch.wait;
        }
        cost
    }
}
