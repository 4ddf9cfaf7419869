//! The driver: run the interior point method, activate links, certify, and start again where that was not enough.

use std::time::Instant;

use slackwatt_model::shared::Timer;
use slackwatt_model::{Error, Options, Stats};

use crate::certify::Certificate;
use crate::ipm::{Newton, StepRule};
use crate::parallel::MIN_TASKS_TO_SPLIT;
use crate::presolve::{Chords, Dag, Iterate, Typical, WorkingSet};
use crate::problem::{Problem, Solution};

/// The iterations of one run, after which it counts as stuck.
const MAX_ITERATIONS: usize = 300;
/// The iterations after which a run turns from projected steps to damped ones.
const PROJECTED_ITERATIONS: usize = 60;
/// The most runs on chords of long hulls.
const MAX_ROUNDS: i32 = 20;
/// The estimated gap below which more iterations change nothing.
const NOISE: f64 = 1e-15;
/// A proven gap that rounding can explain, so that no second attempt would do better.
const ROUNDING_GAP: f64 = 1e-9;

impl Problem {
    /// The durations of least cost, to `options.gap`. The result is the same for any number of threads.
    ///
    /// A deadline that the shortest durations miss by at most 1e-9 of the latest time counts as met. A larger miss,
    /// like a malformed problem, is an [`Error::Unsupported`] that names the task.
    pub fn solve(&self, options: &Options) -> Result<Solution, Error> {
        self.solve_for(Goal::AnyOptimum, options)
    }

    /// Like [`solve`](Self::solve), but where many durations are optimal, at a vertex of their set and not in its middle.
    ///
    /// So few tasks lie between two corners of their hulls. It takes about as long as two more iterations.
    pub fn solve_to_vertex(&self, options: &Options) -> Result<Solution, Error> {
        self.solve_for(Goal::Vertex, options)
    }

    fn solve_for(&self, goal: Goal, options: &Options) -> Result<Solution, Error> {
        let run = || Solver::new(options).solve(self, goal);
        // From inside the pool, handing work to the second thread needs no system call.
        if self.tasks.len() >= MIN_TASKS_TO_SPLIT { rayon::scope(|_| run()) } else { run() }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Goal {
    AnyOptimum,
    Vertex,
}

/// The settings of one run of the interior point method.
struct Run<'a> {
    chords: &'a Chords,
    typical: Typical,
    rule: StepRule,
    /// It ends at this estimated gap, even if the proven one is still open.
    enough: f64,
}

struct Solver<'a> {
    timer: Timer<'a>,
    last_lap: Instant,
    stats: Stats,
}

impl<'a> Solver<'a> {
    fn new(options: &'a Options) -> Self {
        let timer = Timer::start(options);
        Solver { last_lap: timer.began, timer, stats: Stats::default() }
    }

    /// Books the time since the last call to `phase`.
    fn lap(&mut self, phase: &str) {
        let before = std::mem::replace(&mut self.last_lap, Instant::now());
        *self.stats.phases.entry(phase.to_owned()).or_default() += (self.last_lap - before).as_secs_f64();
    }

    fn solve(mut self, problem: &Problem, goal: Goal) -> Result<Solution, Error> {
        let dag = &Dag::new(problem)?;
        self.stats.iterations = Some(0);
        let mut best = Certificate::unconstrained(dag).unwrap_or_else(|| self.search(dag));
        if !(best.cost + best.lower_bound).is_finite() {
            return Err(Error::Numerical("the cost or its bound is not finite; other units may help".into()));
        }
        best.flow.conserve(dag);
        self.lap("certify");
        if goal == Goal::Vertex {
            best.move_to_vertex(dag, self.timer.options.gap);
            self.lap("vertex");
        }
        let pick = |values: &[f64], indices: &[u32]| indices.iter().map(|&index| values[index as usize]).collect();
        self.stats.seconds = self.timer.elapsed().as_secs_f64();
        Ok(Solution {
            start: dag.position.iter().map(|&at| best.start[at as usize] + problem.origin).collect(),
            duration: pick(&best.duration, &dag.position),
            flow: pick(&best.flow.task, &dag.position),
            edge_flow: pick(&best.flow.link, &dag.link_of_edge),
            cost: best.cost,
            lower_bound: best.lower_bound.min(best.cost),
            stats: self.stats,
        })
    }

    /// Runs the method until the gap is proven: as a rule, once.
    fn search(&mut self, dag: &Dag) -> Certificate {
        let (mut best, mut refined, mut rule, mut round) = (None, None, StepRule::Projected, 0);
        loop {
            let (mut iterate, typical) = Iterate::spread(dag);
            let chords = refined.unwrap_or_else(|| Chords::around(dag, &iterate));
            // Chords are worth solving only a little more exactly than they match the hulls.
            let enough = if chords.is_exact() { 0.0 } else { 1e-3 * 0.05f64.powi(round) };
            let found = self.run(dag, &Run { chords: &chords, typical, rule, enough }, &mut iterate, best);
            if found.is_within(self.timer.options.gap) || self.timer.is_up() {
                return found;
            } else if !chords.is_exact() && round < MAX_ROUNDS {
                round += 1;
            } else if rule == StepRule::Projected && !found.is_within(ROUNDING_GAP) {
                rule = StepRule::Damped;
            } else {
                return found;
            }
            (best, refined) = (Some(found), Some(Chords::around(dag, &iterate)));
        }
    }

    /// Runs the interior point method from `iterate`, which it leaves at the last iterate, and returns `best` improved.
    fn run(&mut self, dag: &Dag, run: &Run, iterate: &mut Iterate, mut best: Option<Certificate>) -> Certificate {
        let &Run { chords, typical, rule, enough } = run;
        let mut working_set = WorkingSet::new(dag, iterate, typical.duration);
        self.lap("presolve");
        let mut newton = Newton::new(dag, chords, &working_set.active, iterate, typical);
        working_set.attach(dag, newton.nodes(), iterate);
        self.lap("order");
        let mut iterations = 0;
        loop {
            let cost = newton.cost + dag.constant;
            let gap = newton.products / cost.abs();
            self.timer.report(cost, cost - newton.products);
            let is_last =
                gap.is_nan() || gap <= enough.max(NOISE) || iterations == MAX_ITERATIONS || self.timer.is_up();
            if is_last || gap <= self.timer.options.gap {
                newton.write(iterate);
                if !is_last {
                    newton.balance_flows(iterate);
                }
                let found = Certificate::repaired(dag, iterate, typical.duration, gap).or_better(best);
                self.lap("certify");
                if is_last || found.is_within(self.timer.options.gap) {
                    return found;
                }
                best = Some(found);
            }
            newton.factor();
            self.lap("factor");
            let mut step = newton.next_step(if iterations < PROJECTED_ITERATIONS { rule } else { StepRule::Damped });
            let has_grown = !working_set.is_complete() && working_set.follow(&newton.direction(), &mut step.primal);
            newton.advance(Some(step));
            self.lap("step");
            if has_grown {
                newton = newton.with_more_links(dag, &working_set.active, iterate);
                working_set.attach(dag, newton.nodes(), iterate);
                self.lap("order");
            }
            iterations += 1;
            *self.stats.iterations.get_or_insert(0) += 1;
        }
    }
}
