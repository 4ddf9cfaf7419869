//! Solving the points of a frontier within a time limit, and in little more memory than the caller keeps.

use std::sync::Mutex;

use rayon::prelude::*;

use super::FrontierSettings;
use crate::deadlines::{at, prove, restate, waiting_power};
use crate::method::is_convex;
use crate::model::shared::Timer;
use crate::model::{Feature, Run, Stats, TOLERANCE};
use crate::{Error, Instance, Method, Schedule, solve_with};

/// A discrete sweep holds all its schedules at once. So it gets so many points, or fewer that have so many tasks in all.
const SWEEP_POINTS: std::ops::RangeInclusive<usize> = 4..=256;
const SWEEP_TASKS: usize = 1 << 20;
/// The time left is shared among no more searches than this on each thread, so that the coarse grid gets enough.
const MOST_TURNS: usize = 16;

/// A deadline without a schedule, and why.
type Unmet = (f64, Error);

/// The schedules for `deadlines`, which rise and which the fastest options meet, and the first few that have none.
pub(super) fn solve(
    instance: &Instance,
    deadlines: &[f64],
    settings: &FrontierSettings,
    timer: &Timer,
) -> Result<(Vec<Schedule>, Vec<Unmet>), Error> {
    let mut solved = Solved { settings, points: vec![None; deadlines.len()], impossible: 0, contenders: Vec::new() };
    match settings.method {
        Method::Auto | Method::Search if !is_convex(instance) && !instance.uses(Feature::SharedClocks) => {
            sweep(instance, deadlines, &mut solved, timer)?
        }
        method => solve_each(instance, deadlines, method, &mut solved, timer)?,
    }
    let Solved { points, impossible, contenders, .. } = solved;
    let cause = |index: usize| Error::NoSchedule { proven: index < impossible };
    let first = points.iter().position(Option::is_some).ok_or_else(|| cause(deadlines.len() - 1))?;
    let unmet = (0..first).map(|index| (deadlines[index], cause(index))).collect();
    let mut points = fill_in(points, instance, deadlines);
    share_between_neighbours(&mut points, instance, timer.options.gap);
    let best = first_least(&points, energy_delay);
    if let Some(contender) = contenders.into_iter().find(|contender| contender.index == first + best) {
        points[best].tasks = contender.tasks;
    }
    Ok((points, unmet))
}

pub(super) fn energy_delay(point: &Schedule) -> f64 {
    point.energy * point.deadline
}

/// The index of the first point whose `key` is the least, but for rounding.
pub(super) fn first_least(points: &[Schedule], key: fn(&Schedule) -> f64) -> usize {
    let least = points.iter().map(key).fold(f64::INFINITY, f64::min);
    points.iter().position(|point| key(point) <= least * (1.0 + TOLERANCE)).unwrap_or(0)
}

/// The points solved so far.
struct Solved<'a> {
    settings: &'a FrontierSettings,
    points: Vec<Option<Schedule>>,
    /// So many of the first deadlines are proven to have no schedule, given what a switch takes.
    impossible: usize,
    /// Where only the best point keeps its tasks: those that may yet turn out to be it.
    contenders: Vec<Contender>,
}

struct Contender {
    index: usize,
    energy_delay: f64,
    tasks: Vec<Run>,
}

impl Solved<'_> {
    /// Takes the outcome for one deadline, and passes on any error but that it has no schedule.
    fn note(&mut self, index: usize, outcome: Result<Schedule, Error>) -> Result<(), Error> {
        match outcome {
            Ok(point) => self.add(index, point),
            Err(Error::NoSchedule { proven: true }) => self.impossible = self.impossible.max(index + 1),
            Err(Error::NoSchedule { proven: false }) => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    fn add(&mut self, index: usize, mut point: Schedule) {
        if !self.settings.keep_tasks {
            let tasks = std::mem::take(&mut point.tasks);
            if self.settings.keep_best_tasks {
                self.contend(Contender { index, energy_delay: energy_delay(&point), tasks });
            }
        }
        self.points[index] = Some(point);
    }

    fn contend(&mut self, new: Contender) {
        let beats = |a: &Contender, b: &Contender| {
            a.energy_delay * (1.0 + TOLERANCE) < b.energy_delay
                || (a.index < b.index && a.energy_delay <= b.energy_delay)
        };
        if !self.contenders.iter().any(|old| beats(old, &new)) {
            self.contenders.retain(|old| !beats(&new, old));
            self.contenders.push(new);
        }
    }
}

/// The indices below `count`: both ends, and then ever finer grids. However few get solved, they span the frontier.
fn coarse_to_fine(count: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by_key(|&index| (index != 0 && index + 1 != count, std::cmp::Reverse(index.trailing_zeros())));
    order
}

fn sweep(instance: &Instance, deadlines: &[f64], solved: &mut Solved, timer: &Timer) -> Result<(), Error> {
    let fitting = SWEEP_TASKS / instance.tasks().len().max(1);
    let sweeps = deadlines.len().div_ceil(fitting.clamp(*SWEEP_POINTS.start(), *SWEEP_POINTS.end()));
    let order = coarse_to_fine(deadlines.len());
    let batches = order.chunks(deadlines.len().div_ceil(sweeps));
    let last = batches.len() - 1;
    for (number, batch) in batches.enumerate() {
        if number > 0 && timer.is_up() {
            break;
        }
        // A coarse grid gets more time than the finer ones, which can fall back on it.
        let options = timer.share(if number == last { 1.0 } else { 0.5 });
        let batch_deadlines: Vec<f64> = batch.iter().map(|&index| deadlines[index]).collect();
        for (&index, outcome) in batch.iter().zip(slackwatt_discrete::sweep_each(instance, &batch_deadlines, &options)?)
        {
            solved.note(index, outcome)?;
        }
    }
    Ok(())
}

fn solve_each(
    instance: &Instance,
    deadlines: &[f64],
    method: Method,
    solved: &mut Solved,
    timer: &Timer,
) -> Result<(), Error> {
    let solved = Mutex::new(solved);
    let order = coarse_to_fine(deadlines.len()).into_iter().take_while(|&index| index == 0 || !timer.is_up());
    order.enumerate().par_bridge().try_for_each(|(begun, index)| {
        // A search would take all the time that it is given.
        let turns = (deadlines.len() - begun).div_ceil(rayon::current_num_threads());
        let share = if instance.uses(Feature::SharedClocks) { 1.0 / turns.min(MOST_TURNS) as f64 } else { 1.0 };
        let outcome = solve_with(&at(instance, deadlines[index])?, method, &timer.share(share).without_progress());
        if let Ok(point) = &outcome {
            timer.report(point.energy, point.lower_bound);
        }
        solved.lock().expect("adding a point does not panic").note(index, outcome)
    })
}

/// Gives each point without a schedule that of the one before, and drops those before the first that has one.
fn fill_in(solved: Vec<Option<Schedule>>, instance: &Instance, deadlines: &[f64]) -> Vec<Schedule> {
    let mut points: Vec<Schedule> = Vec::with_capacity(deadlines.len());
    for (point, &deadline) in solved.into_iter().zip(deadlines) {
        let point = point.or_else(|| points.last().map(|earlier| carried(earlier, instance, deadline)));
        points.extend(point);
    }
    points
}

/// `earlier` for a later deadline, without a bound.
fn carried(earlier: &Schedule, instance: &Instance, deadline: f64) -> Schedule {
    let mut schedule = earlier.clone();
    restate(&mut schedule, instance, deadline, 0.0);
    (schedule.guaranteed_ratio, schedule.stats) = (None, Stats::default());
    schedule
}

/// Carries each schedule forward to where it is better, and each bound backward.
fn share_between_neighbours(points: &mut [Schedule], instance: &Instance, gap: f64) {
    let wait = |from: &Schedule, to: &Schedule| waiting_power(instance) * (to.deadline - from.deadline);
    for later in 1..points.len() {
        let (earlier, point) = (&points[later - 1], &points[later]);
        if earlier.energy + wait(earlier, point) < point.energy {
            let mut better = carried(earlier, instance, point.deadline);
            (better.stats, better.guaranteed_ratio) = (point.stats.clone(), point.guaranteed_ratio);
            prove(&mut better, point.lower_bound, gap);
            points[later] = better;
        }
    }
    for later in (1..points.len()).rev() {
        let (point, next) = (&points[later - 1], &points[later]);
        let lower_bound = point.lower_bound.max(next.lower_bound - wait(point, next));
        prove(&mut points[later - 1], lower_bound, gap);
    }
}
