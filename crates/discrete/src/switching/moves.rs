//! The moves that improve a plan: a beam solves a part of it again, with the rest held still.

use fastrand::Rng;
use slackwatt_model::shared::{Rows, Timer};

use super::beam::Beam;
use super::problem::{Plan, Problem};
use super::restrict::{Subproblem, Surroundings};
use crate::beam::{Limits, RankWeights};
use crate::bound::Relaxation;
use crate::lns::{Metric, Record, random_stride};
use crate::problem::COST_ROUNDING;
use crate::tuning::cost_model;
use crate::tuning::lns::{PART_GAP, PART_SHARE, STEPS_PER_STATE};
use crate::tuning::switching::beam::SHORTLIST;
use crate::tuning::switching::lns::{DRAWN_MODES, Goal, MOVES, Move, REACH, Shape};

pub(super) type Moves = Record<{ MOVES.len() }>;

/// One job's series of moves in one region.
pub(super) struct Descent<'a> {
    pub region: &'a Subproblem,
    /// The whole problem's relaxation within the region.
    pub relaxation: Relaxation,
    /// The reduced costs of the whole problem's modes.
    pub reduced: &'a Rows<f64>,
    pub plan: Plan,
    pub rng: Rng,
    pub timer: &'a Timer<'a>,
}

impl Descent<'_> {
    /// Makes moves for about the given `effort`, picked by their `past` record, and returns their new one.
    pub(super) fn run(&mut self, past: &Moves, effort: u64) -> Moves {
        let moves = past.roulette(|index| {
            let Move { size, width, .. } = MOVES[index];
            (PART_SHARE, cost_model::relative_part(size.min(self.plan.len()), width))
        });
        let mut record = Record::EMPTY;
        while record.effort() < effort as f64 && !self.timer.is_up() {
            let index = moves.draw(&mut self.rng);
            let part = self.cut_part(MOVES[index]);
            let (gain, spent) = self.solve_part(&part, MOVES[index]).unwrap_or_default();
            let setup = 2 * cost_model::move_setup(self.plan.len()) + cost_model::part_setup(part.tasks.len());
            record.note(index, gain, spent + setup);
        }
        record
    }

    /// About `size` tasks around a random seed, to which the others leave all the slack they can.
    fn cut_part(&mut self, Move { size, shape, .. }: Move) -> Subproblem {
        let Descent { region, reduced, ref plan, ref mut rng, .. } = *self;
        let (problem, timing) = (&region.problem, region.problem.timing(plan));
        let mut picker = timing.neighbourhoods();
        let (seed, size) = (rng.usize(..plan.len()), rng.usize(size * 2 / 3..size * 4 / 3));
        let core = match shape {
            Shape::Grown => picker.grow(seed, size, Metric::random(rng), rng),
            Shape::Stretch => stretch(problem, seed, size),
        };
        // With their neighbours on the processors, all of these are free to change.
        let neighbours = core.iter().flat_map(|&task| [problem.previous[task], problem.next[task]]).flatten();
        let mut tasks: Vec<usize> = core.iter().copied().chain(neighbours).collect();
        tasks.sort_unstable();
        tasks.dedup();
        let around = Surroundings { plan, timing: &timing, start: &picker.starts_around(seed), is_shared: false };
        let steps = rng.bool().then(|| Steps::random(problem.modes[seed].len(), rng));
        problem.part(tasks, &around, |task, chosen| match (problem.modes[task].len(), &steps) {
            (count @ ..=SHORTLIST, _) => chosen.extend(0..count as u32),
            (_, Some(steps)) => steps.choose(problem, plan, task, chosen),
            (_, None) => draw_modes(&reduced[region.tasks[task]], rng, chosen),
        })
    }

    /// Runs a beam on `part`. Returns the gain and the effort, unless the beam cannot start.
    fn solve_part(&mut self, part: &Subproblem, Move { width, goal, .. }: Move) -> Option<(f64, u64)> {
        let present = part.plan_within(&self.plan);
        let (guide, cost) = (self.guide(part, &present)?, part.problem.cost(&present));
        // Plans that are merely as good are welcome, as they shift the slack for the next move.
        let cutoff = cost + COST_ROUNDING * cost.abs();
        let (beam, weights) = (Beam::new(&part.problem, &guide, self.timer)?, RankWeights::random(&mut self.rng));
        let outcome = match goal {
            Goal::Explore => beam.explore(width, weights, false, self.timer),
            Goal::Beat => beam.beat(Limits { width, cutoff }, weights, STEPS_PER_STATE * width, self.timer),
        };
        let found = outcome.plan.filter(|found| part.problem.cost(found) <= cutoff).unwrap_or(present);
        part.write(&found, &mut self.plan);
        Some((cost - part.problem.cost(&found), guide.effort + outcome.effort))
    }

    /// The part's own relaxation. That knows nothing of a lag, so under one the whole problem's flow guides better.
    fn guide(&mut self, part: &Subproblem, present: &[u32]) -> Option<Relaxation> {
        if part.problem.switch.lag == 0.0 {
            let gap = PART_GAP.0 * PART_GAP.1.powf(self.rng.f64());
            return Relaxation::solve(&part.problem.network, gap, self.timer).ok();
        }
        let timing = part.problem.timing(present);
        Some(timing.guide(part.relaxation_within(&self.region.problem, &self.relaxation), timing.early_starts()))
    }
}

/// Up to `size` tasks in a row around `seed` on its processor.
fn stretch(problem: &Problem, seed: usize, size: usize) -> Vec<usize> {
    let first = std::iter::successors(Some(seed), |&task| problem.previous[task]).take(size / 2).last();
    std::iter::successors(first, |&task| problem.next[task]).take(size).collect()
}

/// Adds the positions of some random modes, which are the likelier the less their `reduced` cost is.
fn draw_modes(reduced: &[f64], rng: &mut Rng, chosen: &mut Vec<u32>) {
    let mut drawn: Vec<(f64, u32)> = reduced.iter().map(|cost| cost * rng.f64().powi(2)).zip(0..).collect();
    drawn.select_nth_unstable_by(DRAWN_MODES, |a, b| a.0.total_cmp(&b.0));
    chosen.extend(drawn[..DRAWN_MODES].iter().map(|&(_, position)| position));
}

/// Modes near the present one. All tasks of a part step alike, so that a run of them can move to a new setting.
struct Steps {
    /// The distances from the present mode, towards the faster and the slower ones.
    distances: [[usize; REACH]; 2],
}

impl Steps {
    fn random(modes: usize, rng: &mut Rng) -> Self {
        let stride = random_stride((modes / (2 * REACH + 1)).max(1), rng);
        let distances = [(); 2].map(|()| {
            let mut distance = 0;
            [(); REACH].map(|()| {
                distance += rng.usize(1..=stride);
                distance
            })
        });
        Steps { distances }
    }

    fn choose(&self, problem: &Problem, plan: &[u32], task: usize, chosen: &mut Vec<u32>) {
        let (modes, present) = (&problem.modes[task], plan[task] as usize);
        let [faster, slower] = self.distances;
        chosen.extend(faster.map(|distance| present.saturating_sub(distance) as u32));
        chosen.extend(slower.map(|distance| (present + distance).min(modes.len() - 1) as u32));
        // The settings of the runs on either side, so that a switch can move or go.
        let setting = |task: usize| problem.modes[task][plan[task] as usize].setting;
        for neighbours in [&problem.previous, &problem.next] {
            let others = std::iter::successors(neighbours[task], |&other| neighbours[other]).take(SHORTLIST);
            let other = others.map(setting).find(|&other| other != setting(task));
            chosen.extend(modes.iter().position(|mode| Some(mode.setting) == other).map(|position| position as u32));
        }
    }
}
