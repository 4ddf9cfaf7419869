//! The layers of a beam: which states are kept, and how each was reached.

use slackwatt_model::shared::{Rows, Timer};

use super::dominance::DominanceFilter;
use super::order::VariableOrder;
use crate::problem::{Network, Plan, TIE};
use crate::tuning::beam::{POOL, TIMER_INTERVAL};
use crate::tuning::cost_model;

/// The most that the ties forgiven in all steps may add up to, as a share of the unit of time or of the cost.
const FORGIVEN: f64 = 1e-10;

/// Which states a beam keeps.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    /// The most states in a layer.
    pub width: usize,
    /// States with a score this high are of no interest.
    pub cutoff: f64,
}

/// What a beam found.
pub(crate) struct Outcome<P = Plan> {
    /// The cheapest plan that stayed below the cutoff.
    pub plan: Option<P>,
    /// The least score among all plans that were reached and all states that were dropped undominated.
    pub least_score: f64,
    pub effort: u64,
}

impl<P> Outcome<P> {
    /// No plan, and no proof.
    pub(crate) fn nothing(effort: u64) -> Self {
        Outcome { plan: None, least_score: f64::NEG_INFINITY, effort }
    }
}

/// A state before it is written out: an option added to a state of the layer before.
#[derive(Clone, Copy)]
struct Candidate {
    rank: f64,
    score: f64,
    parent: u32,
    option: u32,
}

/// The latest layer of a beam, and the decisions that lead to its states. What a state holds is the caller's matter.
pub(crate) struct Layers {
    limits: Limits,
    /// The numbers in a state.
    length: usize,
    states: Vec<f64>,
    cost: Vec<f64>,
    score: Vec<f64>,
    rank: Vec<f64>,
    /// For each step and state, its parent and its option.
    history: Rows<(u32, u32)>,
    /// The differences in cost and in time that count as ties.
    ties: (f64, f64),
    least_score: f64,
    pub effort: u64,
    /// The effort at the last look at the timer.
    checked: u64,
    candidates: Vec<Candidate>,
    /// The best candidates' states, and their rows for the filter.
    written: Vec<f64>,
    table: Vec<f64>,
    kept: Vec<u32>,
    filter: DominanceFilter,
}

impl Layers {
    /// The first layer: one state of `length` zeros, with the given `score`.
    pub(crate) fn new(network: &Network, length: usize, score: f64, limits: Limits) -> Self {
        let tie = TIE.min(FORGIVEN / network.len() as f64);
        let cost_scale: f64 = (0..network.len()).map(|task| network.options[task][0].cost.abs()).sum();
        Layers {
            limits,
            length,
            states: vec![0.0; length],
            cost: vec![0.0],
            score: vec![score],
            rank: vec![score],
            history: Rows::default(),
            ties: (tie * cost_scale, tie),
            least_score: f64::INFINITY,
            effort: 0,
            checked: 0,
            candidates: Vec::new(),
            written: Vec::new(),
            table: Vec::new(),
            kept: Vec::new(),
            filter: DominanceFilter::default(),
        }
    }

    /// The number of states in the latest layer.
    pub(crate) fn len(&self) -> usize {
        self.cost.len()
    }

    /// Looks at the timer, if enough has been done since the last time.
    pub(crate) fn is_out_of_time(&mut self, timer: &Timer) -> bool {
        if self.effort <= self.checked + TIMER_INTERVAL {
            return false;
        }
        self.checked = self.effort;
        timer.is_up()
    }

    /// Collects the candidates for the next layer, and returns whether any is below the cutoff.
    ///
    /// `expand` gets each state with its score and its penalty, and offers its children.
    #[inline]
    pub(crate) fn expand(&mut self, mut expand: impl FnMut(&[f64], f64, f64, &mut Children)) -> bool {
        self.candidates.clear();
        let mut children = Children {
            parent: 0,
            cutoff: self.limits.cutoff,
            least_cut_off: self.least_score,
            candidates: &mut self.candidates,
        };
        for (parent, (&score, &rank)) in self.score.iter().zip(&self.rank).enumerate() {
            children.parent = parent as u32;
            expand(&self.states[parent * self.length..][..self.length], score, rank - score, &mut children);
        }
        self.least_score = children.least_cut_off;
        !self.candidates.is_empty()
    }

    /// Makes the best candidates that are not dominated the next layer.
    ///
    /// `apply` takes a copy of the parent's state past an option, and returns that option's cost. `describe` appends
    /// the numbers by which a state is compared, in each of which less is better.
    #[inline]
    pub(crate) fn select(
        &mut self,
        apply: impl Fn(&mut [f64], usize) -> f64,
        describe: impl Fn(&[f64], &mut Vec<f64>),
        timer: &Timer,
    ) {
        let pool = self.sort_best_candidates();
        self.written.clear();
        self.table.clear();
        for candidate in &self.candidates[..pool] {
            let (parent, at) = (candidate.parent as usize, self.written.len());
            self.written.extend_from_slice(&self.states[parent * self.length..][..self.length]);
            let state = &mut self.written[at..];
            self.table.push(self.cost[parent] + apply(state, candidate.option as usize));
            describe(state, &mut self.table);
        }
        self.effort += cost_model::selection(pool, self.length);
        self.keep_undominated(self.table.len() / pool, timer);
    }

    /// Puts the candidates of the best rank first and in order, and returns how many they are.
    fn sort_best_candidates(&mut self) -> usize {
        let by_rank = |a: &Candidate, b: &Candidate| a.rank.total_cmp(&b.rank);
        let pool = self.candidates.len().min(POOL * self.limits.width);
        if pool < self.candidates.len() {
            self.candidates.select_nth_unstable_by(pool, by_rank);
        }
        self.candidates[..pool].sort_unstable_by(by_rank);
        pool
    }

    /// Fills the layer from the written candidates, whose rows in the table have this many `columns`.
    fn keep_undominated(&mut self, columns: usize, timer: &Timer) {
        let mut ties = vec![self.ties.1; columns];
        ties[0] = self.ties.0;
        let read = self.filter.run(&self.table, &ties, self.limits.width, &mut self.kept, timer);
        self.effort += self.filter.take_effort();
        let without_room = self.candidates[read..].iter().map(|candidate| candidate.score);
        self.least_score = without_room.fold(self.least_score, f64::min);

        let kept = self.kept.iter().map(|&index| index as usize);
        let survivors = kept.clone().map(|index| &self.candidates[index]);
        self.history.push(survivors.clone().map(|candidate| (candidate.parent, candidate.option)));
        self.score.splice(.., survivors.clone().map(|candidate| candidate.score));
        self.rank.splice(.., survivors.map(|candidate| candidate.rank));
        self.cost.splice(.., kept.clone().map(|index| self.table[index * columns]));
        self.states.clear();
        for index in kept {
            self.states.extend_from_slice(&self.written[index * self.length..][..self.length]);
        }
    }

    /// The outcome of a beam that has no state left.
    pub(crate) fn dead_end<P>(&self) -> Outcome<P> {
        Outcome { plan: None, least_score: self.least_score, effort: self.effort }
    }

    /// The cheapest plan of the last layer, with `option(task, position)` for each task.
    pub(crate) fn trace_back<T: Clone + Default>(
        &self,
        order: &VariableOrder,
        option: impl Fn(usize, usize) -> T,
    ) -> Outcome<Vec<T>> {
        let mut state = (0..self.len()).min_by(|&a, &b| self.cost[a].total_cmp(&self.cost[b])).unwrap_or(0);
        let least_score = self.least_score.min(self.cost[state]);
        let mut plan = vec![T::default(); order.tasks.len()];
        for (step, &task) in order.tasks.iter().enumerate().rev() {
            let (parent, position) = self.history[step][state];
            plan[task] = option(task, position as usize);
            state = parent as usize;
        }
        Outcome { plan: Some(plan), least_score, effort: self.effort }
    }
}

/// Takes the children of one state.
pub(crate) struct Children<'a> {
    parent: u32,
    cutoff: f64,
    least_cut_off: f64,
    candidates: &'a mut Vec<Candidate>,
}

impl Children<'_> {
    /// Offers the child that takes the option at `position`.
    #[inline]
    pub(crate) fn offer(&mut self, position: usize, score: f64, penalty: f64) {
        if score < self.cutoff {
            self.candidates.push(Candidate {
                rank: score + penalty,
                score,
                parent: self.parent,
                option: position as u32,
            });
        } else {
            self.least_cut_off = self.least_cut_off.min(score);
        }
    }
}
