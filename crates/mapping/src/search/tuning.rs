//! The search's constants, each with its reason.

use std::ops::Range;
use std::time::Duration;

// The rounds.

/// The runs of a round without a time limit. It is fixed, so that the result does not depend on the threads.
pub(super) const RUNS_PER_ROUND: usize = 2;
/// The first runs are short, so that a large graph gains something at once.
pub(super) const FIRST_SWEEPS: usize = 16;
/// A run of fewer sweeps than this has no time to settle, and is not worth its judging.
pub(super) const FEWEST_SWEEPS: usize = 8;
/// Each round's runs are so many times longer, so that the short ones together waste little.
pub(super) const GROWTH: usize = 4;
/// Beyond so many sweeps for each task, more runs gain more than longer ones.
pub(super) const MOST_SWEEPS_PER_TASK: usize = 40;
/// Without a time limit: the visits of tasks in all sweeps together, which take a few seconds, and the rounds.
pub(super) const VISITS: usize = 12_000_000;
pub(super) const ROUNDS: usize = 16;
/// So many edges or processors take as long in a sweep as one visit of a task.
pub(super) const EDGES_PER_VISIT: usize = 16;

/// Mappings are solved to this gap, and one that gains less is no better. Many small gains add up to a large one.
pub(super) const SOLVER_GAP: f64 = 1e-6;

// The shares of the time that is left, under a limit.

/// For the bound, which takes a few solves at most.
pub(super) const BOUND_SHARE: f64 = 0.2;
/// For the rounds, where the solver is a search and needs the rest for the final solves.
pub(super) const ROUNDS_SHARE: f64 = 0.85;
/// A round leaves so many times as long for judging its runs as the last round needed.
pub(super) const JUDGING_MARGIN: f64 = 1.25;
/// It leaves at least this share, since the last round's runs may all have been ruled out at a glance.
pub(super) const LEAST_FOR_JUDGING: f64 = 0.15;
/// A quick solve may take this share of the time of the run that it judges.
pub(super) const JUDGING_SHARE: f64 = 0.2;
/// It always has as long as so many solves of its relaxation, without which it says nothing about the mapping.
pub(super) const RELAXATIONS_PER_SOLVE: f64 = 2.0;
/// And it has this long, which a few tasks need.
pub(super) const SHORTEST_SOLVE: Duration = Duration::from_millis(3);

// A run. Each draws its settings from these ranges, since graphs differ in what suits them.

/// The width of the smooth maximum, in mean durations. A wide one stands in for the give of the other tasks' speeds,
/// and a narrow one sees the true critical paths.
pub(super) const FIRST_WIDTH: Range<f64> = 0.1..1.0;
pub(super) const LAST_WIDTH: Range<f64> = 0.02..0.08;
/// The width falls in steps of this ratio, since each takes a pass over the tasks.
pub(super) const WIDTH_STEP: f64 = 0.98;
/// The temperature, in mean costs of a task. The hottest forgets its start, and the coolest refines it.
pub(super) const FIRST_TEMPERATURE: Range<f64> = 0.03..0.6;
pub(super) const LAST_TEMPERATURE: f64 = 0.004;
/// A run shorter than this has no time to cool from the hottest, and is that much cooler.
pub(super) const SWEEPS_TO_COOL: f64 = 500.0;
/// The other processors that are tried for each task in a sweep. More cost as much as more sweeps, and gain less.
pub(super) const PROCESSORS_TRIED: usize = 3;
/// The stretches of time in each of which a clock keeps one speed, where a run ties its tasks together.
pub(super) const STAGES: Range<f64> = 1.0..12.0;

// The deadlines' penalty.

/// The share of the lateness by which a penalty moves after each sweep. More makes it swing.
pub(super) const FEEDBACK: f64 = 0.3;
/// At a deadline time costs at least this share of a task's mean power, so that one with slack still holds.
pub(super) const LEAST_PRICE: f64 = 0.2;
/// It costs at most so many times what puts every processor at its top speed. More would only freeze the run.
pub(super) const MOST_PRICE: f64 = 3.0;

// The bound, and graphs of few tasks.

/// The prices of work that are tried with unlimited processors, as shares of the one for divisible work.
pub(super) const PRICE_SHARES: [f64; 4] = [1.0, 0.0, 0.85, 1.15];
/// Up to so many tasks, a few rounds are enough, and the solver itself then judges so many neighbouring mappings.
pub(super) const FEW_TASKS: usize = 12;
pub(super) const ROUNDS_FOR_FEW_TASKS: usize = 8;
pub(super) const NEIGHBOURS_JUDGED: usize = 1000;
/// They are judged in parallel batches of a fixed size, so that the result does not depend on the threads.
pub(super) const NEIGHBOURS_AT_ONCE: usize = 32;
