//! One pass over the tasks from first to last, in which each gets its best speed and may move.
//!
//! The tasks before the cursors have exact heads, and those after them exact tails. So what a move at the cursors does
//! to the penalty of all paths is known in constant time.

use std::ops::Range;

use fastrand::Rng;

use super::state::{Placement, Speeds, State};
use super::ties::Ties;
use crate::search::problem::Load;
use crate::search::tuning::PROCESSORS_TRIED;

/// What may be done with the first task that is not placed.
#[derive(Clone, Copy)]
enum Move {
    Stay,
    /// To the cursor of another processor.
    Shift(Placement),
    /// In exchange for the task at the cursor of another processor.
    Swap(Placement, Placement),
}

pub(super) struct Sweeper {
    random: Rng,
    temperature: f64,
    /// The cost of the tasks that are placed.
    cost: f64,
    /// The price of each task's time, as it was placed.
    pub(super) flow: Vec<f64>,
    /// The tasks in the order of their placing.
    placed: Vec<usize>,
    is_placed: Vec<bool>,
    /// Whether two processors of a kind can exchange all that they have left to do, with no other effect.
    may_exchange_rests: bool,
}

impl Sweeper {
    pub(super) fn new(state: &State, random: Rng) -> Self {
        let problem = state.problem;
        let is_pinned = |load: &Load| matches!(load, Load::Pinned { .. });
        Sweeper {
            random,
            temperature: 0.0,
            cost: 0.0,
            flow: vec![0.0; problem.tasks()],
            placed: Vec::with_capacity(problem.tasks()),
            is_placed: vec![false; problem.tasks()],
            may_exchange_rests: problem.communication.is_empty() && !problem.loads.iter().any(is_pinned),
        }
    }

    /// Places every task anew, and returns their cost.
    pub(super) fn sweep(&mut self, state: &mut State, temperature: f64, ties: Option<&Ties>) -> f64 {
        state.rewind();
        self.placed.clear();
        self.is_placed.fill(false);
        (self.temperature, self.cost) = (temperature, 0.0);
        let tasks = self.is_placed.len();
        match ties {
            None => self.advance(state, 0..tasks),
            Some(ties) => ties.stages(tasks).for_each(|(positions, paces)| {
                state.speeds = Speeds::Tied(paces.to_vec());
                self.advance(state, positions);
            }),
        }
        std::mem::swap(&mut state.mapping.order, &mut self.placed);
        self.cost
    }

    /// Orders the tasks by a random moment of their runs, given each one's `start`. The processors' orders stay, but
    /// the next sweep finds other tasks at the cursors together.
    pub(super) fn shuffle(&mut self, state: &mut State, start: Vec<f64>) {
        let mut moment = start;
        moment.iter_mut().zip(&state.duration).for_each(|(moment, duration)| *moment += duration * self.random.f64());
        // The sort is stable, so tasks that take no time keep the order of their edges.
        state.mapping.order.sort_by(|&a, &b| moment[a].total_cmp(&moment[b]));
    }

    /// Places the tasks at these `positions` of the mapping's order.
    fn advance(&mut self, state: &mut State, positions: Range<usize>) {
        for position in positions {
            let task = state.mapping.order[position];
            while !self.is_placed[task] {
                self.visit(state, task);
            }
        }
    }

    /// Places `task`, which is at its processor's cursor, or lets its follower overtake it.
    fn visit(&mut self, state: &mut State, task: usize) {
        if self.may_exchange_rests {
            self.try_exchanging_rests(state, task);
        }
        let (own, follower) = (state.mapping.processor_of[task], state.follower[task]);
        if self.try_overtaking(state, task) {
            return;
        }
        let staying = state.placement(task, own, follower);
        let left_behind = state.link_penalty(own, follower) - staying.value;
        let (mut best, mut least) = (Move::Stay, self.threshold());
        let others = state.cursors.len() - 1;
        let first = self.random.usize(..others.max(1));
        for step in 0..PROCESSORS_TRIED.min(others) {
            let other = match step {
                0 if others > PROCESSORS_TRIED => self.near_a_neighbour(state, task),
                _ => None,
            };
            let other = other.unwrap_or_else(|| (own + 1 + (first + step) % others) % (others + 1));
            if !state.problem.may_run(task, other) {
                continue;
            }
            let next = state.cursors[other].next;
            let shifted = state.placement(task, other, next);
            let change = left_behind + shifted.value - state.link_penalty(other, next);
            if change < least {
                (best, least) = (Move::Shift(shifted), change);
            }
            if let Some(partner) = next.filter(|&next| state.waiting[next] == 0 && state.problem.may_run(next, own)) {
                let behind = state.follower[partner];
                let (there, here) = (state.placement(task, other, behind), state.placement(partner, own, follower));
                let change = there.value + here.value - staying.value - state.placement(partner, other, behind).value;
                if change < least {
                    (best, least) = (Move::Swap(there, here), change);
                }
            }
        }
        match best {
            Move::Stay => self.place(state, &staying),
            Move::Shift(shifted) => {
                state.point_cursor(own, follower);
                self.place(state, &shifted);
            }
            Move::Swap(there, here) => {
                self.place(state, &there);
                self.place(state, &here);
            }
        }
    }

    /// The other processor of one of the task's neighbours, where that could save a message.
    fn near_a_neighbour(&mut self, state: &State, task: usize) -> Option<usize> {
        let (workload, processor_of) = (&state.problem.workload, &state.mapping.processor_of);
        if state.problem.communication.is_empty() {
            return None;
        }
        let side = if self.random.bool() { &workload.before[task] } else { &workload.after[task] };
        let neighbour = self.random.choice(side)?;
        Some(processor_of[neighbour.task]).filter(|&other| other != processor_of[task])
    }

    /// Places the follower of `task` ahead of it, if that is ready and gains.
    fn try_overtaking(&mut self, state: &mut State, task: usize) -> bool {
        let Some(follower) = state.follower[task].filter(|&follower| state.waiting[follower] == 0) else {
            return false;
        };
        let (processor, behind) = (state.mapping.processor_of[task], state.follower[follower]);
        let change = state.pair_penalty([follower, task], processor, behind)
            - state.pair_penalty([task, follower], processor, behind);
        if change >= self.threshold() {
            return false;
        }
        state.postpone(task, behind);
        let ahead = state.placement(follower, processor, Some(task));
        self.place(state, &ahead);
        true
    }

    /// Lets the processor of `task` and another of its kind exchange all their tasks that are not placed.
    fn try_exchanging_rests(&mut self, state: &mut State, task: usize) {
        let (problem, own) = (state.problem, state.mapping.processor_of[task]);
        let alike = &problem.kinds[problem.kind_of[own]].processors;
        let other = alike[self.random.usize(..alike.len())];
        if other == own {
            return;
        }
        let (ours, theirs) = (Some(task), state.cursors[other].next);
        let crossed = state.link_penalty(own, theirs) + state.link_penalty(other, ours);
        if crossed - state.link_penalty(own, ours) - state.link_penalty(other, theirs) < self.threshold() {
            state.exchange_rests(own, other);
        }
    }

    /// The most that a move may cost and be taken, by the Metropolis rule.
    #[inline]
    fn threshold(&mut self) -> f64 {
        -self.temperature * f64::from((1.0 - self.random.f32()).ln())
    }

    #[inline]
    fn place(&mut self, state: &mut State, placement: &Placement) {
        state.place(placement);
        self.cost += placement.cost;
        self.placed.push(placement.task);
        (self.is_placed[placement.task], self.flow[placement.task]) = (true, placement.flow);
    }
}
