//! Rounds of annealing from the best mapping so far, each longer than the last.

use std::hash::BuildHasher;
use std::time::Duration;

use fastrand::Rng;
use foldhash::HashSet;
use rayon::prelude::*;
use slackwatt_model::shared::Timer;

use super::anneal::Run;
use super::judge::{Candidate, Judge};
use super::neighbours::neighbours;
use super::tuning::*;
use crate::list;
use crate::mapping::Mapping;

pub(super) struct Driver<'a> {
    judge: &'a Judge<'a>,
    timer: Timer<'a>,
    lower_bound: f64,
    /// Takes each better energy.
    report: &'a (dyn Fn(f64) + Sync),
    incumbent: Candidate,
    /// The fingerprints of the mappings that have been judged.
    seen: HashSet<u64>,
}

impl<'a> Driver<'a> {
    pub(super) fn new(
        judge: &'a Judge,
        start: Candidate,
        lower_bound: f64,
        timer: Timer<'a>,
        report: &'a (dyn Fn(f64) + Sync),
    ) -> Self {
        Driver { judge, timer, lower_bound, report, incumbent: start, seen: HashSet::default() }
    }

    /// The best mapping that is found.
    pub(super) fn run(mut self) -> Candidate {
        let problem = self.judge.problem;
        self.seen.insert(self.fingerprint(&self.incumbent.mapping));
        if self.incumbent.schedule.is_none() {
            let duration = |task, processor| match problem.may_run(task, processor) {
                true => problem.shortest_duration(task, processor),
                false => f64::INFINITY,
            };
            self.consider(
                vec![list::by_earliest_finish(&problem.workload, duration, problem.processors())],
                Duration::MAX,
            );
        }
        let mut random = Rng::with_seed(self.timer.options.seed);
        let mut runs = self.lengths_of_runs();
        let is_small = problem.tasks() <= FEW_TASKS;
        loop {
            for sweeps in runs.by_ref().take(if is_small { ROUNDS_FOR_FEW_TASKS } else { usize::MAX }) {
                if self.is_done() {
                    break;
                }
                self.anneal(sweeps, &mut random);
            }
            let has_seen_all = is_small && self.try_neighbours();
            if has_seen_all || self.is_done() || self.timer.left().is_none() {
                return self.incumbent;
            }
        }
    }

    fn is_done(&self) -> bool {
        self.timer.is_up() || self.incumbent.energy() * (1.0 - self.timer.options.gap) <= self.lower_bound
    }

    /// The sweeps of each round's runs: without end under a time limit, and else within the fixed effort.
    fn lengths_of_runs(&self) -> impl Iterator<Item = usize> + use<> {
        let problem = self.judge.problem;
        let most = MOST_SWEEPS_PER_TASK * problem.tasks();
        let visits_per_sweep = problem.tasks() + problem.instance.edges().len() / EDGES_PER_VISIT;
        let (mut left, rounds) = match self.timer.left() {
            Some(_) => (usize::MAX, usize::MAX),
            None => ((VISITS / RUNS_PER_ROUND / visits_per_sweep).max(FIRST_SWEEPS), ROUNDS),
        };
        let growing = std::iter::successors(Some(FIRST_SWEEPS), move |sweeps| Some((sweeps * GROWTH).min(most)));
        growing.take(rounds).map_while(move |sweeps| {
            // A round that would leave too little for another takes all the rest.
            let sweeps = if left < 2 * sweeps { left } else { sweeps };
            left -= sweeps;
            (sweeps > 0).then_some(sweeps)
        })
    }

    fn anneal(&mut self, sweeps: usize, random: &mut Rng) {
        let (problem, began) = (self.judge.problem, self.timer.elapsed());
        let count = if self.timer.left().is_some() { rayon::current_num_threads() } else { RUNS_PER_ROUND };
        let runs: Vec<Run> = (0..count).map(|_| Run::draw(problem, sweeps, random)).collect();
        let options = self.timer.share(RUN_SHARE);
        let (from, timer) = (&self.incumbent, Timer::start(&options));
        let found = runs.par_iter().flat_map_iter(|run| run.anneal(problem, &from.mapping, &from.duration, timer));
        let found = found.collect();
        self.consider(found, (self.timer.elapsed() - began).mul_f64(JUDGING_SHARE));
    }

    /// A best-first search from the incumbent, for a fixed number of solves. It tells whether it ran out of mappings
    /// before that, as it does on a handful of tasks.
    fn try_neighbours(&mut self) -> bool {
        let mut open = vec![(self.incumbent.promise(), self.incumbent.mapping.clone())];
        // The mappings that annealing found lead on to others too.
        self.seen.clear();
        while let Some(best) = (0..open.len()).reduce(|a, b| if open[b].0 < open[a].0 { b } else { a }) {
            let (_, mapping) = open.swap_remove(best);
            for batch in neighbours(self.judge.problem, &mapping).chunks(NEIGHBOURS_AT_ONCE) {
                if self.is_done() || self.seen.len() >= NEIGHBOURS_JUDGED {
                    return false;
                }
                let judged = self.consider(batch.to_vec(), Duration::ZERO);
                open.extend(judged.into_iter().map(|candidate| (candidate.promise(), candidate.mapping)));
            }
        }
        true
    }

    /// Judges the new ones among `mappings`, and keeps the best if it beats the incumbent. Under a time limit, a quick
    /// solve takes about the time `allowed`.
    fn consider(&mut self, mut mappings: Vec<Mapping>, allowed: Duration) -> Vec<Candidate> {
        mappings.retain(|mapping| self.seen.insert(self.fingerprint(mapping)));
        let (options, mut quick_options) = (self.timer.share(1.0), self.timer.share(OPENING_SHARE));
        quick_options.time_limit = quick_options.time_limit.map(|limit| allowed.max(SHORTEST_SOLVE).min(limit));
        let to_beat = self.incumbent.energy();
        // A mapping on which the solver fails is passed over; the incumbent stands.
        let judged = mappings.into_par_iter().map(|new| self.judge.judge(new, to_beat, &options, &quick_options).ok());
        let judged: Vec<Candidate> = judged.flatten().collect();
        for candidate in &judged {
            if candidate.beats(&self.incumbent, self.timer.options.gap) {
                self.incumbent = candidate.clone();
            }
        }
        if self.incumbent.schedule.is_some() {
            (self.report)(self.incumbent.energy());
        }
        judged
    }

    /// A hash that is the same for mappings that differ only in the names of like processors on one clock.
    fn fingerprint(&self, mapping: &Mapping) -> u64 {
        let problem = self.judge.problem;
        let hasher = foldhash::quality::FixedState::default();
        let role = |processor: usize| (problem.kind_of[processor], problem.shared_clock(processor));
        let mut hashes: Vec<u64> =
            (0..problem.processors()).map(|processor| hasher.hash_one(role(processor))).collect();
        for &task in &mapping.order {
            let hash = &mut hashes[mapping.processor_of[task]];
            *hash = hasher.hash_one((*hash, task));
        }
        hashes.into_iter().fold(0, u64::wrapping_add)
    }
}
