//! The moves that improve a plan, and the roulette wheel that picks among them by their recent gain.

use fastrand::Rng;
use slackwatt_model::shared::Timer;

use super::neighbourhood::{Metric, Neighbourhoods};
use super::trees::{TreeSize, polish};
use crate::beam::{Attempt, Goal};
use crate::bound::Relaxation;
use crate::problem::{COST_ROUNDING, Network, Plan, cost};
use crate::tuning::beam::SHORTLIST;
use crate::tuning::cost_model;
use crate::tuning::lns::{COARSE_PART, COARSE_SHARE, PART_GAP, PART_SHARE, PARTS, STEPS_PER_STATE, TREE_SHARE};

/// A way to look for a better plan.
#[derive(Clone, Copy, Debug)]
enum Move {
    /// A sweep of trees in each direction.
    Trees(TreeSize),
    /// A beam of this width over a part of about this size. In a coarse one only the longer tasks may change.
    Part { size: usize, width: usize, coarse: bool },
}

const MOVES: [Move; 7] = [
    Move::Trees(TreeSize::SMALL),
    Move::Trees(TreeSize::LARGE),
    Move::part(PARTS[0], false),
    Move::part(PARTS[1], false),
    Move::part(PARTS[2], false),
    Move::part(PARTS[3], false),
    Move::part(COARSE_PART, true),
];

impl Move {
    const fn part((size, width): (usize, usize), coarse: bool) -> Move {
        Move::Part { size, width, coarse }
    }

    /// The share of the effort that it gets even without gains, and its relative effort on this many tasks.
    fn share_and_effort(self, tasks: usize) -> (f64, usize) {
        match self {
            Move::Trees(tree) => (TREE_SHARE, cost_model::relative_tree_sweep(tasks, tree.points)),
            Move::Part { size, width, coarse } => {
                (if coarse { COARSE_SHARE } else { PART_SHARE }, cost_model::relative_part(size.min(tasks), width))
            }
        }
    }
}

/// Draws positions at random, each with a chance in proportion to its weight.
pub(crate) struct Roulette {
    running_sums: Vec<f64>,
}

impl Roulette {
    pub(crate) fn new(weights: impl IntoIterator<Item = f64>) -> Self {
        let mut sum = 0.0;
        let add = |weight: f64| {
            sum += weight;
            sum
        };
        Roulette { running_sums: weights.into_iter().map(add).collect() }
    }

    pub(crate) fn draw(&self, rng: &mut Rng) -> usize {
        let last = self.running_sums.len() - 1;
        let drawn = rng.f64() * self.running_sums[last];
        self.running_sums[..last].partition_point(|&sum| sum <= drawn)
    }
}

/// What each of `N` moves has gained, and what effort it took.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Record<const N: usize = { MOVES.len() }> {
    gain: [f64; N],
    effort: [f64; N],
}

impl<const N: usize> Record<N> {
    pub(crate) const EMPTY: Self = Record { gain: [0.0; N], effort: [0.0; N] };

    pub(crate) fn note(&mut self, index: usize, gain: f64, effort: u64) {
        self.gain[index] += gain.max(0.0);
        self.effort[index] += effort as f64;
    }

    pub(crate) fn add(&mut self, other: Self, weight: f64) {
        for index in 0..N {
            self.gain[index] += weight * other.gain[index];
            self.effort[index] += weight * other.effort[index];
        }
    }

    pub(crate) fn effort(&self) -> f64 {
        self.effort.iter().sum()
    }

    /// Picks moves so that each one's share of the effort has a fixed part, and one by its gain for that effort.
    ///
    /// `share_and_effort` gives a move's fixed part, and the relative effort of making it once.
    pub(crate) fn roulette(&self, share_and_effort: impl Fn(usize) -> (f64, usize)) -> Roulette {
        let rate = |index: usize| self.gain[index] / self.effort[index].max(1.0);
        let total = (0..N).map(rate).sum::<f64>().max(f64::MIN_POSITIVE);
        Roulette::new((0..N).map(|index| {
            let (fixed, effort) = share_and_effort(index);
            (fixed + rate(index) / total) / effort as f64
        }))
    }
}

/// One job's series of moves on one network.
pub(super) struct Descent<'a> {
    pub network: &'a Network,
    /// Picks the task around which a part grows.
    pub seeds: &'a Roulette,
    pub plan: Plan,
    pub rng: Rng,
    pub timer: &'a Timer<'a>,
}

impl Descent<'_> {
    /// Makes moves for about the given `effort`, picked by their `past` record, and returns their new one.
    pub(super) fn run(&mut self, past: &Record, effort: u64) -> Record {
        let moves = past.roulette(|index| MOVES[index].share_and_effort(self.plan.len()));
        let mut record = Record::EMPTY;
        while record.effort() < effort as f64 && !self.timer.is_up() {
            let (index, before) = (moves.draw(&mut self.rng), cost(&self.plan));
            let spent = match MOVES[index] {
                Move::Trees(size) => polish(self.network, &mut self.plan, size, 1, &mut self.rng, self.timer),
                Move::Part { size, width, coarse } => self.solve_part(size, width, coarse),
            };
            record.note(index, before - cost(&self.plan), spent + cost_model::move_setup(self.plan.len()));
        }
        record
    }

    /// Solves a random part again, and returns the effort.
    fn solve_part(&mut self, size: usize, width: usize, coarse: bool) -> u64 {
        let (tasks, mut part) = self.cut_part(size);
        let present: Plan = tasks.iter().map(|&task| self.plan[task]).collect();
        if coarse {
            part = part.coarsened(&present, 1.0).unwrap_or(part);
        }
        // Plans that are merely as good are welcome, as they shift the slack for the next move.
        let cutoff = present.iter().map(|option| option.cost + COST_ROUNDING * option.cost.abs()).sum();
        let (found, effort) = self.plan_within(&part, cutoff, width);
        for (&task, option) in tasks.iter().zip(found.unwrap_or(present)) {
            self.plan[task] = option;
        }
        cost_model::part_setup(tasks.len()) + effort
    }

    /// About `size` tasks around a random seed, and their network, to which the others leave all the slack they can.
    fn cut_part(&mut self, size: usize) -> (Vec<usize>, Network) {
        let Descent { network, seeds, plan, rng, .. } = self;
        let mut picker = Neighbourhoods::new(network, plan);
        let (seed, metric) = (seeds.draw(rng), Metric::random(rng));
        let tasks = picker.grow(seed, rng.usize(size * 2 / 3..size * 4 / 3), metric, rng);
        let start = picker.starts_around(seed);
        let part = network.part(&tasks, &start, |_, arc| start[arc.task()] + plan[arc.task()].time + arc.delay);
        (tasks, part)
    }

    /// Looks for a plan of `part` that costs `cutoff` at most, with a beam under the part's own relaxation.
    fn plan_within(&mut self, part: &Network, cutoff: f64, width: usize) -> (Option<Plan>, u64) {
        let gap = PART_GAP.0 * PART_GAP.1.powf(self.rng.f64());
        let Ok(relaxation) = Relaxation::solve(part, gap, self.timer) else { return (None, 0) };
        let Some(part) = relaxation.fix_options(part, cutoff) else { return (None, relaxation.effort) };
        let goal = Goal::Beat { cutoff, steps: STEPS_PER_STATE * width };
        let attempt = Attempt { width, ..Attempt::random(goal, &mut self.rng) };
        let outcome = attempt.run(&relaxation.shortlist(&part, SHORTLIST), &relaxation, self.timer);
        (outcome.plan.filter(|found| cost(found) <= cutoff), relaxation.effort + outcome.effort)
    }
}
