//! The moves of the local search: tasks shift within their slack while the clocks keep their speeds.
//!
//! A task that is not urgent pays for the speed of its urgent neighbours, so it costs least where its clock is slow.
//! After a solve of slices hardly any task has slack, so a move first changes the speeds a little.

use std::ops::Range;

use fastrand::Rng;

use crate::problem::{Chip, Cluster, Plan, SpeedCurve};

/// The mean share by which a move speeds up all clocks. It is drawn from this range on a logarithmic scale.
const SPEED_UP: Range<f64> = 0.001..0.03;
/// The share of the makespan that a move's stretch of time covers, drawn in the same way.
const STRETCH: Range<f64> = 0.05..1.0;
/// The most share by which one clock gets faster or slower within that stretch.
const LOCAL_CHANGE: f64 = 0.2;
/// The most corners of a task's cost that are tried, for its start and for its finish each.
const CORNERS: usize = 6;
/// The share of its cost that a task must save to start later than it could, since rounding alone is no reason.
const LEAST_SAVING: f64 = 1e-6;

/// `plan` with each task as early as its clock's speeds allow.
pub(super) fn compacted(chip: &Chip, plan: &Plan) -> Plan {
    let mut plan = plan.clone();
    sweep(chip, &mut plan, Direction::Forward, |_, _, starts| starts.start);
    plan
}

/// A random neighbour of `plan`, which may miss deadlines.
///
/// The speeds change a little. Then the tasks of a stretch of time, or all, are pushed part of the way to one end of
/// their slack, and two passes of coordinate descent let them settle.
pub(super) fn perturbed(chip: &Chip, plan: &Plan, rng: &mut Rng) -> Plan {
    let length = plan.makespan() * log_uniform(STRETCH, rng);
    let begin = rng.f64() * (plan.makespan() + length) - length;
    let stretch = begin..begin + length;
    let mut plan = plan.clone();
    change_speeds(chip, &mut plan, &stretch, rng);
    sweep(chip, &mut plan, Direction::Forward, |plan, task, _| plan.start[task]);

    let direction = if rng.bool() { Direction::Forward } else { Direction::Backward };
    let (share, moves_all) = (rng.f64(), rng.bool());
    sweep(chip, &mut plan, direction, |plan, task, starts| {
        let start = plan.start[task];
        let limit = if direction == Direction::Forward { starts.start } else { starts.end };
        if moves_all || stretch.contains(&start) { start + share * (limit - start) } else { start }
    });

    let tariffs =
        Vec::from_iter(plan.curves.iter().zip(&chip.clusters).map(|(curve, cluster)| Tariff::new(curve, cluster)));
    for direction in [direction.reversed(), direction] {
        sweep(chip, &mut plan, direction, |plan, task, starts| match chip.cluster_of(task) {
            Some(cluster) => tariffs[cluster].cheapest_start(chip.work(task), starts, plan.start[task], rng),
            None => starts.start,
        });
    }
    plan
}

fn log_uniform(range: Range<f64>, rng: &mut Rng) -> f64 {
    range.start * (range.end / range.start).powf(rng.f64())
}

/// Speeds each clock up by a little, and changes one of them by more within `stretch`. Switches take no time any more.
fn change_speeds(chip: &Chip, plan: &mut Plan, stretch: &Range<f64>, rng: &mut Rng) {
    let speed_up = log_uniform(SPEED_UP, rng);
    let (chosen, local) = (rng.usize(..chip.clusters.len()), 1.0 + LOCAL_CHANGE * (2.0 * rng.f64() - 1.0));
    for (cluster, curve) in plan.curves.iter_mut().enumerate() {
        let (costs, overall) = (chip.clusters[cluster].costs, 1.0 + 2.0 * speed_up * rng.f64());
        *curve = curve.map(|piece| {
            let factor = if cluster == chosen && stretch.contains(&piece.start) { overall * local } else { overall };
            costs.clamp(factor * piece.speed)
        });
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Forward,
    Backward,
}

impl Direction {
    fn reversed(self) -> Self {
        if self == Direction::Forward { Direction::Backward } else { Direction::Forward }
    }
}

/// Visits the tasks in topological order or against it. `choose` gets the plan, a task and the starts that its
/// neighbours leave it, and returns its new start.
fn sweep(chip: &Chip, plan: &mut Plan, direction: Direction, mut choose: impl FnMut(&Plan, usize, Range<f64>) -> f64) {
    // A far deadline is no reason to go far, which would cost precision.
    let horizon = 2.0 * plan.makespan();
    let visit = |task: usize| {
        let earliest = plan.ready(chip, task);
        let latest = plan.start_for(chip, task, plan.needed(chip, task).min(horizon)).max(earliest);
        let start = if earliest < latest { choose(plan, task, earliest..latest) } else { earliest };
        plan.start_at(chip, task, start.min(latest).max(earliest));
    };
    let order = chip.instance.reduced_graph().topological_order();
    match direction {
        Direction::Forward => order.for_each(visit),
        Direction::Backward => order.rev().for_each(visit),
    }
}

/// What a core pays on its way to each position of a clock.
struct Tariff {
    curve: SpeedCurve,
    /// For each piece of the curve: the cost up to its beginning, and that of a unit of work within it.
    pieces: Vec<(f64, f64)>,
}

impl Tariff {
    fn new(curve: &SpeedCurve, cluster: &Cluster) -> Self {
        let (mut total, mut rate, mut position) = (0.0, 0.0, 0.0);
        let pieces = curve.pieces().iter().map(|piece| {
            total += rate * (piece.position - position);
            (rate, position) = (cluster.costs.at(piece.speed), piece.position);
            (total, rate)
        });
        Tariff { curve: curve.clone(), pieces: pieces.collect() }
    }

    fn up_to(&self, position: f64) -> f64 {
        let index = self.curve.piece_reaching(position);
        let (total, rate) = self.pieces[index];
        total + rate * (position - self.curve.pieces()[index].position)
    }

    /// The cheapest of some `starts` for a task of this `work`, its `present` one among them. Ties go to the earliest.
    fn cheapest_start(&self, work: f64, starts: Range<f64>, present: f64, rng: &mut Rng) -> f64 {
        let curve = &self.curve;
        let [low, high, present] = [starts.start, starts.end, present].map(|time| curve.position(time));
        if low >= high {
            return starts.start;
        }
        let cost = |position: f64| self.up_to(position + work) - self.up_to(position);
        let reluctance = LEAST_SAVING * cost(low).abs() / (high - low);
        let mut best = (cost(low), low);
        let mut offer = |position: f64| {
            let score = cost(position) + reluctance * (position - low);
            if score < best.0 {
                best = (score, position);
            }
        };
        offer(high);
        offer(present.clamp(low, high));
        // The cost is piecewise linear, with a corner wherever the task starts or ends with a piece.
        for lead in [0.0, work] {
            let corners = &curve.pieces()[curve.piece_reaching(low + lead) + 1..=curve.piece_reaching(high + lead)];
            let stride = corners.len().div_ceil(CORNERS).max(1);
            corners.iter().skip(rng.usize(..stride)).step_by(stride).for_each(|piece| offer(piece.position - lead));
        }
        if best.1 == low { starts.start } else { curve.time(best.1) }
    }
}
