//! Rounds of annealing from the best mapping so far, and on a few tasks a search of its neighbours.

use std::hash::BuildHasher;
use std::time::Duration;

use fastrand::Rng;
use foldhash::HashSet;
use rayon::prelude::*;
use slackwatt_model::shared::Timer;

use super::anneal::{Run, Settings};
use super::judge::{Candidate, Judge};
use super::neighbours::neighbours;
use super::rounds::{Round, Rounds};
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
    random: Rng,
}

impl<'a> Driver<'a> {
    pub(super) fn new(
        judge: &'a Judge,
        start: Candidate,
        lower_bound: f64,
        timer: Timer<'a>,
        report: &'a (dyn Fn(f64) + Sync),
    ) -> Self {
        let random = Rng::with_seed(timer.options.seed);
        Driver { judge, timer, lower_bound, report, incumbent: start, seen: HashSet::default(), random }
    }

    /// The best mapping that is found.
    pub(super) fn run(mut self) -> Candidate {
        let problem = self.judge.problem;
        self.seen.insert(self.fingerprint(&self.incumbent.mapping));
        if self.incumbent.schedule.is_some() {
            (self.report)(self.incumbent.energy());
        } else {
            let duration = |task, processor| match problem.may_run(task, processor) {
                true => problem.shortest_duration(task, processor),
                false => f64::INFINITY,
            };
            let fastest = list::by_earliest_finish(&problem.workload, duration, problem.processors());
            self.consider(vec![fastest], Duration::ZERO);
        }
        let is_small = problem.tasks() <= FEW_TASKS;
        let mut rounds = Rounds::new(problem, self.timer);
        loop {
            for _ in 0..if is_small { ROUNDS_FOR_FEW_TASKS } else { usize::MAX } {
                let Some(round) = rounds.next().filter(|_| !self.is_done()) else { break };
                let [annealing, judging] = self.anneal(&round);
                rounds.record(&round, annealing, judging);
            }
            if !is_small || self.try_neighbours() || self.is_done() || self.timer.left().is_none() {
                return self.incumbent;
            }
        }
    }

    fn is_done(&self) -> bool {
        self.timer.is_up() || self.incumbent.energy() * (1.0 - self.timer.options.gap) <= self.lower_bound
    }

    /// One round. Returns the time that its runs took, and the time that judging them did.
    fn anneal(&mut self, round: &Round) -> [Duration; 2] {
        let (problem, timer) = (self.judge.problem, Timer::start(&round.options));
        let run = |index: usize| {
            // A large graph has time for few runs, so not all are left to chance.
            let is_plain = index == 0 && round.is_growing;
            let settings = if is_plain { Settings::plain() } else { Settings::draw(problem, &mut self.random) };
            Run { settings, sweeps: round.sweeps, seed: self.random.u64(..) }
        };
        let runs: Vec<Run> = (0..round.runs).map(run).collect();
        let Candidate { mapping, duration, .. } = &self.incumbent;
        let found = runs.par_iter().flat_map_iter(|run| run.anneal(problem, mapping, duration, timer)).collect();
        let annealing = timer.elapsed();
        self.consider(found, annealing.mul_f64(JUDGING_SHARE));
        [annealing, timer.elapsed() - annealing]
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
    /// solve takes the time `allowed`, or the least that it needs.
    fn consider(&mut self, mut mappings: Vec<Mapping>, allowed: Duration) -> Vec<Candidate> {
        mappings.retain(|mapping| self.seen.insert(self.fingerprint(mapping)));
        let (timer, to_beat) = (self.timer, self.incumbent.energy());
        // A mapping on which the solver fails is passed over; the incumbent stands.
        let judged = mappings.into_par_iter().map(|new| self.judge.judge(new, to_beat, timer, allowed).ok());
        let judged: Vec<Candidate> = judged.flatten().collect();
        for candidate in &judged {
            if candidate.beats(&self.incumbent) {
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
        let mut hashes: Vec<u64> =
            (0..problem.processors()).map(|processor| hasher.hash_one(problem.role(processor))).collect();
        for &task in &mapping.order {
            let hash = &mut hashes[mapping.processor_of[task]];
            *hash = hasher.hash_one((*hash, task));
        }
        hashes.into_iter().fold(0, u64::wrapping_add)
    }
}
