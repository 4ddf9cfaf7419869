//! Adaptive large neighbourhood search with settings: a beam solves a part of the plan again, with the rest held still.

use fastrand::Rng;
use rayon::prelude::*;
use slackwatt_model::shared::Timer;

use super::beam::Beam;
use super::problem::{Plan, Problem, Timing};
use super::restrict::{Subproblem, Surroundings};
use crate::beam::{Limits, RankWeights};
use crate::bound::Relaxation;
use crate::lns::{Metric, Neighbourhoods, Record, random_stride, region_count};
use crate::problem::COST_ROUNDING;
use crate::tuning::cost_model;
use crate::tuning::lns::{FORGETTING, PART_GAP, PART_SHARE};
use crate::tuning::switching::{MOVES, REACH, SHORTLIST};

type Moves = Record<{ MOVES.len() }>;

/// Improves plans of one problem, and learns which moves pay.
pub(super) struct Improver<'a> {
    problem: &'a Problem,
    jobs: usize,
    pub record: Moves,
    timer: &'a Timer<'a>,
}

impl<'a> Improver<'a> {
    pub(super) fn new(problem: &'a Problem, jobs: usize, timer: &'a Timer) -> Self {
        Improver { problem, jobs, record: Record::EMPTY, timer }
    }

    /// Spends about `effort` on the feasible `plan`, and returns the effort spent.
    ///
    /// A large problem is cut into regions that run side by side. Where there are more jobs, several work on each.
    pub(super) fn improve(&mut self, plan: &mut Plan, effort: u64, rng: &mut Rng) -> u64 {
        let regions = self.regions(plan, rng);
        let count = self.jobs.max(regions.len());
        let jobs: Vec<_> = (0..count).map(|job| (job % regions.len(), rng.fork())).collect();
        let run = |(index, rng): (usize, Rng)| {
            let region = &regions[index];
            let mut descent =
                Descent { problem: &region.problem, plan: region.plan_within(plan), rng, timer: self.timer };
            let record = descent.run(&self.record, effort / count as u64);
            (index, descent.plan, record)
        };
        let results: Vec<_> = jobs.into_par_iter().map(run).collect();

        let mut spent = cost_model::regions(self.problem.modes.items().len(), self.problem.network.arc_count());
        let mut best: Vec<Plan> = regions.iter().map(|region| region.plan_within(plan)).collect();
        self.record.add(self.record, -FORGETTING);
        for (index, found, record) in results {
            self.record.add(record, 1.0);
            spent += record.effort() as u64;
            merge(&regions[index].problem, &regions[index].plan_within(plan), found, &mut best[index]);
        }
        let mut merged = plan.clone();
        regions.iter().zip(&best).for_each(|(region, best)| region.write(best, &mut merged));
        // A part forgives ties, which could in principle add up.
        if self.problem.allows(&merged) {
            *plan = merged;
        }
        spent
    }

    fn regions(&self, plan: &[u32], rng: &mut Rng) -> Vec<Subproblem> {
        let (problem, timing) = (self.problem, self.problem.timing(plan));
        let mut picker = neighbourhoods(problem, &timing);
        let around = Surroundings { plan, timing: &timing, start: &picker.middle_starts(), is_shared: true };
        let all_modes = |task: usize, chosen: &mut Vec<u32>| chosen.extend(0..problem.modes[task].len() as u32);
        let sets = picker.partition(region_count(problem.len(), self.jobs), rng);
        sets.into_par_iter().map(|tasks| problem.part(tasks, &around, all_modes)).collect()
    }
}

fn neighbourhoods<'a>(problem: &'a Problem, timing: &'a Timing) -> Neighbourhoods<'a> {
    Neighbourhoods::between(&problem.network, &timing.runs, timing.early_starts(), timing.late_starts())
}

/// Takes what a job `found` from the `first` plan into the `best` one, if that is no dearer.
fn merge(problem: &Problem, first: &[u32], found: Plan, best: &mut Plan) {
    // Two jobs have often changed places far apart, so that both changes can stand.
    let both: Plan =
        (0..found.len()).map(|task| if found[task] == first[task] { best[task] } else { found[task] }).collect();
    if problem.cost(&found) <= problem.cost(best) {
        *best = found;
    }
    if problem.cost(&both) <= problem.cost(best) && problem.allows(&both) {
        *best = both;
    }
}

/// One job's series of moves on one problem.
struct Descent<'a> {
    problem: &'a Problem,
    plan: Plan,
    rng: Rng,
    timer: &'a Timer<'a>,
}

impl Descent<'_> {
    /// Makes moves for about the given `effort`, picked by their `past` record, and returns their new one.
    fn run(&mut self, past: &Moves, effort: u64) -> Moves {
        let moves = past.roulette(|index| {
            let (size, width, _) = MOVES[index];
            (PART_SHARE, cost_model::relative_part(size.min(self.plan.len()), width))
        });
        let mut record = Record::EMPTY;
        while record.effort() < effort as f64 && !self.timer.is_up() {
            let index = moves.draw(&mut self.rng);
            let (size, width, kind) = MOVES[index];
            let part = self.cut_part(size, kind);
            let (gain, spent) = self.solve_part(&part, width, kind);
            let setup = 2 * cost_model::move_setup(self.plan.len()) + cost_model::part_setup(part.tasks.len());
            record.note(index, gain, spent + setup);
        }
        record
    }

    /// About `size` tasks around a random seed, to which the others leave all the slack they can.
    fn cut_part(&mut self, size: usize, kind: u8) -> Subproblem {
        let Descent { problem, ref plan, ref mut rng, .. } = *self;
        let timing = problem.timing(plan);
        let mut picker = neighbourhoods(problem, &timing);
        let (seed, size) = (rng.usize(..plan.len()), rng.usize(size * 2 / 3..size * 4 / 3));
        let core = match kind & 2 {
            0 => picker.grow(seed, size, Metric::random(rng), rng),
            _ => stretch(problem, seed, size),
        };
        // With their neighbours on the processors, all of these are free to change.
        let neighbours = core.iter().flat_map(|&task| [problem.previous[task], problem.next[task]]).flatten();
        let mut tasks: Vec<usize> = core.iter().copied().chain(neighbours).collect();
        tasks.sort_unstable();
        tasks.dedup();
        let around = Surroundings { plan, timing: &timing, start: &picker.starts_around(seed), is_shared: false };
        let shortlist = Shortlist::random(problem.modes[seed].len(), rng);
        problem.part(tasks, &around, |task, chosen| shortlist.choose(problem, plan, task, chosen))
    }

    /// Runs a beam on `part` under its own relaxation. Returns the gain and the effort.
    fn solve_part(&mut self, part: &Subproblem, width: usize, kind: u8) -> (f64, u64) {
        let gap = PART_GAP.0 * PART_GAP.1.powf(self.rng.f64());
        let Ok(relaxation) = Relaxation::solve(&part.problem.network, gap, self.timer) else { return (0.0, 0) };
        let present = part.problem.cost(&part.plan_within(&self.plan));
        // Plans that are merely as good are welcome, as they shift the slack for the next move.
        let cutoff = present + COST_ROUNDING * present.abs();
        let (beam, weights) = (Beam::new(&part.problem, &relaxation), RankWeights::random(&mut self.rng));
        let outcome = match kind & 1 {
            0 => beam.explore(width, weights, false, self.timer),
            _ => beam.beat(Limits { width, cutoff }, weights, 2 * width, self.timer),
        };
        let effort = relaxation.effort + outcome.effort;
        let Some(found) = outcome.plan.filter(|found| part.problem.cost(found) <= cutoff) else { return (0.0, effort) };
        part.write(&found, &mut self.plan);
        (present - part.problem.cost(&found), effort)
    }
}

/// Up to `size` tasks in a row around `seed` on its processor.
fn stretch(problem: &Problem, seed: usize, size: usize) -> Vec<usize> {
    let first = std::iter::successors(Some(seed), |&task| problem.previous[task]).take(size / 2).last();
    std::iter::successors(first, |&task| problem.next[task]).take(size).collect()
}

/// Which of many modes the tasks of one part are offered. All step alike, so that a run can move to a new setting.
struct Shortlist {
    /// The distances from the present mode, towards the faster and the slower ones.
    distances: [[usize; REACH]; 2],
}

impl Shortlist {
    fn random(modes: usize, rng: &mut Rng) -> Self {
        let stride = random_stride((modes / (2 * REACH + 1)).max(1), rng);
        let distances = [(); 2].map(|()| {
            let mut distance = 0;
            [(); REACH].map(|()| {
                distance += rng.usize(1..=stride);
                distance
            })
        });
        Shortlist { distances }
    }

    fn choose(&self, problem: &Problem, plan: &[u32], task: usize, chosen: &mut Vec<u32>) {
        let (modes, present) = (&problem.modes[task], plan[task] as usize);
        if modes.len() <= SHORTLIST {
            return chosen.extend(0..modes.len() as u32);
        }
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
