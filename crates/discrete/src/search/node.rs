//! One node of branch and bound: reduced-cost fixing, beams that raise its bound, and strong branching.
//!
//! A beam proves what follows from many small tasks, but is blind to one large task that the relaxation splits
//! between two options. So a node is split on such a task where that lifts the relaxation's bound, and otherwise
//! gets a wider beam.

use rayon::prelude::*;
use slackwatt_model::shared::Timer;

use crate::beam::{Attempt, Goal, RankWeights};
use crate::bound::Relaxation;
use crate::problem::{Network, Plan, front};
use crate::tuning::bound::EXACT_GAP;
use crate::tuning::{branch as tuning, cost_model};

/// Ranks the tasks that the relaxation does not mix after all others, and still by their costs.
const UNMIXED: f64 = 1e-9;

/// The demand that a task takes at most `time` if `fast`, and more if not.
#[derive(Clone, Copy, Debug)]
pub(super) struct Split {
    task: usize,
    time: f64,
    fast: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub splits: Vec<Split>,
    pub bound: f64,
    /// The bound of its relaxation alone.
    pub relaxed: f64,
    pub visits: u32,
    /// The width of its next beam.
    width: usize,
    /// The least score that a beam has left open, forwards and backwards. The better direction is used more.
    reached: [f64; 2],
}

/// What became of a node.
#[derive(Default)]
pub(super) struct Visit {
    /// The nodes that take its place.
    pub children: Vec<Node>,
    pub plans: Vec<Plan>,
    pub effort: u64,
}

impl Node {
    pub(super) fn root(bound: f64) -> Self {
        let reached = [f64::NEG_INFINITY; 2];
        Node { splits: Vec::new(), bound, relaxed: bound, visits: 0, width: tuning::FIRST_WIDTH, reached }
    }

    /// What its splits leave of the `root` network. `None` where that has no plan.
    pub(super) fn network(&self, root: &Network) -> Option<Network> {
        restricted(root, &self.splits)
    }

    /// Looks for plans below `cutoff`, with about `most` effort for each beam.
    pub(super) fn visit(mut self, root: &Network, cutoff: f64, most: u64, timer: &Timer) -> Visit {
        let mut visit = Visit { effort: cost_model::node_setup(root.option_count()), ..Visit::default() };
        let Some(mut network) = self.network(root) else { return visit };
        // Ruling options out narrows the windows, which lifts the relaxation, which rules out more.
        let mut last_bound = f64::NEG_INFINITY;
        let relaxation = loop {
            let Ok(relaxation) = Relaxation::solve(&network, EXACT_GAP, timer) else {
                return Visit { children: vec![self], ..visit };
            };
            visit.effort += relaxation.effort;
            let Some(fixed) = relaxation.fix_options(&network, cutoff) else { return visit };
            let (bound, has_shrunk) = (relaxation.bound(&fixed), fixed.option_count() < network.option_count());
            network = fixed;
            if !has_shrunk || bound - last_bound < tuning::FIXING_LIFT * (cutoff - bound) || timer.is_up() {
                break relaxation;
            }
            last_bound = bound;
        };
        self.bound = self.bound.max(relaxation.bound(&network).min(cutoff));
        let mut visitor = Visitor { network, relaxation, node: self, cutoff, visit, timer };
        visitor.visit.children = visitor.children(most);
        visitor.visit
    }

    /// The child under one more `split`, whose relaxation has the given bound.
    fn child(&self, split: Split, relaxed: f64) -> Node {
        Node {
            splits: self.splits.iter().copied().chain([split]).collect(),
            bound: relaxed.max(self.bound),
            relaxed,
            visits: 0,
            width: (self.width / tuning::WIDTH_GROWTH).max(tuning::FIRST_WIDTH),
            reached: self.reached,
        }
    }

    /// The same node, with a wider beam next time.
    fn widened(&self) -> Node {
        Node { width: (tuning::WIDTH_GROWTH * self.width).min(tuning::LAST_WIDTH), ..self.clone() }
    }

    /// For each beam to run, whether it goes backwards: one each way, or a wide one the way that has done better.
    fn directions(&self) -> Vec<bool> {
        match self.reached {
            [forward, backward] if forward != backward && self.width > tuning::BOTH_WAYS_WIDTH => {
                vec![backward > forward]
            }
            _ => vec![true, false],
        }
    }
}

fn restricted(network: &Network, splits: &[Split]) -> Option<Network> {
    network.with_options(|task, chosen| {
        chosen.extend(&network.options[task]);
        for split in splits.iter().filter(|split| split.task == task) {
            chosen.retain(|option| (option.time <= split.time) == split.fast);
        }
    })
}

/// A way to split a node.
struct Branching {
    /// The share of the relaxation's gap that it closes, on average over both sides.
    lift: f64,
    /// The sides that stay below the cutoff.
    children: Vec<Node>,
}

/// The visit to one node, once its options are fixed.
struct Visitor<'a> {
    network: Network,
    relaxation: Relaxation,
    node: Node,
    cutoff: f64,
    visit: Visit,
    timer: &'a Timer<'a>,
}

impl Visitor<'_> {
    /// The nodes that take this one's place. Beams get about `most` effort each.
    fn children(&mut self, most: u64) -> Vec<Node> {
        // A first visit is likely to end in a split, so its beams are kept about as cheap as its relaxations.
        let is_first = self.node.visits == 0;
        self.node.visits += 1;
        let effort = self.run_beams(if is_first { most.min(2 * self.relaxation.effort) } else { most });
        if self.node.bound >= self.cutoff {
            return Vec::new();
        }
        let can_widen = self.node.width < tuning::LAST_WIDTH && 2 * effort < most;
        let lift_needed = if can_widen { self.lift_needed() } else { -1.0 };
        // A trial solves two relaxations, and all of them may take about half as long as the beams did.
        let trials = tuning::LEAST_TRIALS.max((effort / (4 * self.relaxation.effort)) as usize);
        match self.best_branching(trials) {
            Some(branching) if branching.lift > lift_needed => branching.children,
            _ => vec![self.node.widened()],
        }
    }

    /// The lift at which a split is better than a wider beam. It halves with each beam that fails.
    fn lift_needed(&self) -> f64 {
        let shrunk_by = (self.cutoff - self.relaxation.bound(&self.network)) / (self.cutoff - self.node.bound);
        let at_first = tuning::LIFT * (shrunk_by / tuning::STRONG_BEAMS).max(1.0);
        at_first / 2f64.powi(self.node.visits as i32 - 1)
    }

    /// Raises the node's bound by beams of about this `effort` each. Returns what they took.
    fn run_beams(&mut self, effort: u64) -> u64 {
        let (node, network) = (&mut self.node, &self.network);
        let affordable = effort as usize / (cost_model::STAIRCASE_STEP * network.option_count());
        let in_memory = tuning::MOST_STEPS / network.len();
        let steps = (tuning::STEPS_PER_STATE * node.width).min(affordable).min(in_memory).max(2);
        let goal = Goal::Beat { cutoff: self.cutoff, steps };
        let run = |&backward: &bool| {
            let attempt = Attempt { goal, backward, weights: RankWeights::NONE, width: node.width, effort };
            attempt.run(network, &self.relaxation, self.timer)
        };
        let directions = node.directions();
        let outcomes: Vec<_> = directions.par_iter().map(run).collect();
        let spent = outcomes.iter().map(|outcome| outcome.effort).sum();
        for (backward, outcome) in directions.into_iter().zip(outcomes) {
            node.bound = node.bound.max(outcome.least_score);
            node.reached[usize::from(backward)] = outcome.least_score;
            self.visit.plans.extend(outcome.plan);
        }
        self.visit.effort += spent;
        spent
    }

    /// Tries some splits on the relaxation, and returns the one that lifts it most.
    fn best_branching(&mut self, trials: usize) -> Option<Branching> {
        let mut best: Option<Branching> = None;
        for (task, time) in candidates(&self.network, &self.relaxation).into_iter().take(trials) {
            let branching = self.branching(task, time);
            let is_clear = branching.lift > tuning::CLEAR_LIFT;
            best = best.filter(|best| best.lift >= branching.lift).or(Some(branching));
            if is_clear || self.timer.is_up() {
                break;
            }
        }
        best
    }

    fn branching(&mut self, task: usize, time: f64) -> Branching {
        let base = self.relaxation.bound(&self.network);
        let mut branching = Branching { lift: 0.0, children: Vec::new() };
        for split in [true, false].map(|fast| Split { task, time, fast }) {
            let bound = self.bound_under(split, base);
            branching.lift += 0.5 * (bound - base) / (self.cutoff - base);
            if bound < self.cutoff {
                branching.children.push(self.node.child(split, bound));
            }
        }
        branching
    }

    /// The relaxation's bound under one more split: from `base`, its bound without, up to the cutoff.
    fn bound_under(&mut self, split: Split, base: f64) -> f64 {
        let Some(child) = restricted(&self.network, &[split]) else { return self.cutoff };
        let Ok(relaxation) = Relaxation::solve(&child, tuning::TRIAL_GAP, self.timer) else { return base };
        self.visit.effort += relaxation.effort;
        relaxation.bound(&child).clamp(base, self.cutoff)
    }
}

/// The tasks that have a choice, each with a duration to split at: first those that gain most from mixing.
fn candidates(network: &Network, relaxation: &Relaxation) -> Vec<(usize, f64)> {
    let candidate = |task: usize| {
        let (options, duration) = (&network.options[task], relaxation.finish[task] - relaxation.start[task]);
        let slower = front::until(options, duration).len().min(options.len() - 1).max(1);
        let (fast, slow) = (options[slower - 1], options.get(slower)?);
        let slow_share = ((duration - fast.time) / (slow.time - fast.time)).clamp(0.0, 1.0);
        // The standard deviation of the task's cost, if the mix were a lottery.
        let spread = (fast.cost - slow.cost) * (slow_share * (1.0 - slow_share) + UNMIXED).sqrt();
        Some((spread, task, fast.time))
    };
    let mut all: Vec<_> = (0..network.len()).filter_map(candidate).collect();
    all.sort_by(|a, b| b.0.total_cmp(&a.0));
    all.into_iter().map(|(_, task, time)| (task, time)).collect()
}
