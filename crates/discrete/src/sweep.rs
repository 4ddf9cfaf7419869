//! Many deadlines of one instance by continuation: each gets a small effort, and starts from its neighbour's plan.

use std::time::Duration;

use rayon::prelude::*;
use slackwatt_model::shared::Timer;
use slackwatt_model::{Error, Instance, Options, Schedule};

use crate::anytime::Anytime;
use crate::quota::{Quota, default_effort, size};
use crate::search::FreeSolver;
use crate::solve::check_model;
use crate::switching::{SwitchingSolver, has_switches};
use crate::tuning::quota::NEAR_PROOF;
use crate::tuning::sweep as tuning;

/// A schedule for each of `deadlines`, in their order, each with its own proven bound.
///
/// Each deadline gets a small fixed effort, or its share of the time limit, and those closest to a proof get more.
/// The listener in `options` is called once for each deadline. Apart from the idle energy of the longer wait, a
/// later deadline never uses more energy than an earlier one.
///
/// # Errors
/// As for [`solve`](crate::solve), and [`Error::Unsupported`] for a number that is no deadline.
pub fn sweep(instance: &Instance, deadlines: &[f64], options: &Options) -> Result<Vec<Schedule>, Error> {
    sweep_each(instance, deadlines, options)?.into_iter().collect()
}

/// [`sweep`], where [`Error::NoSchedule`] for one deadline leaves the others. It is no part of the public API.
#[doc(hidden)]
pub fn sweep_each(
    instance: &Instance,
    deadlines: &[f64],
    options: &Options,
) -> Result<Vec<Result<Schedule, Error>>, Error> {
    check_model(instance)?;
    match has_switches(instance) {
        true => run::<SwitchingSolver>(instance, deadlines, options),
        false => run::<FreeSolver>(instance, deadlines, options),
    }
}

fn run<S: Anytime>(
    instance: &Instance,
    deadlines: &[f64],
    options: &Options,
) -> Result<Vec<Result<Schedule, Error>>, Error> {
    let timer = Timer::start(options);
    let mut all = subproblems::<S>(instance, deadlines)?;
    let most = default_effort(instance) / tuning::LEAST_DIVISOR;
    let effort = (S::SWEEP_FACTOR * tuning::EFFORT * size(instance).powf(tuning::SIZE_EXPONENT)).min(most);
    let report = |done: &Subproblem<S>| {
        let (energy, bound) = done.solver.energy_and_bound();
        timer.report(energy, bound);
    };
    solve_in_runs(all.iter_mut().collect(), tuning::RUN, effort, &timer.share(tuning::PASS_TIME[0]), &report)?;
    let effort = (tuning::SECOND_PASS_EFFORT * effort).min(most);
    solve_in_runs(closest_to_proof(&mut all, options), 1, effort, &timer.share(tuning::PASS_TIME[1]), &|_| {})?;

    for later in 1..all.len() {
        let (before, from_here) = all.split_at_mut(later);
        from_here[0].solver.adopt(&before[later - 1].solver);
    }
    all.sort_by_key(|one| one.position);
    Ok(all.par_iter().map(|one| one.schedule(options)).collect())
}

/// One for each deadline, from the earliest on.
fn subproblems<S: Anytime>(instance: &Instance, deadlines: &[f64]) -> Result<Vec<Subproblem<S>>, Error> {
    let mut all: Vec<Subproblem<S>> = Vec::with_capacity(deadlines.len());
    for (position, &deadline) in deadlines.iter().enumerate() {
        let instance = (instance.with_deadline(deadline))
            .map_err(|error| Error::Unsupported { method: crate::METHOD, reason: error.to_string() })?;
        let solver = match all.first() {
            Some(first) => first.solver.for_other_deadline(instance)?,
            None => S::new(instance)?,
        };
        all.push(Subproblem { deadline, position, solver, spent: Duration::ZERO });
    }
    all.sort_by(|a, b| a.deadline.total_cmp(&b.deadline));
    Ok(all)
}

/// The deadlines that get a second pass, in rising order.
fn closest_to_proof<'a, S: Anytime>(all: &'a mut [Subproblem<S>], options: &Options) -> Vec<&'a mut Subproblem<S>> {
    let count = all.len().div_ceil(tuning::SECOND_PASS_ONE_IN);
    let is_worth_it = |gap: f64| gap > options.gap && (gap < NEAR_PROOF * options.gap || options.time_limit.is_some());
    let mut open: Vec<_> = all.iter_mut().filter(|one| is_worth_it(one.gap())).collect();
    open.sort_by(|a, b| a.gap().total_cmp(&b.gap()));
    open.truncate(count);
    open.sort_by(|a, b| a.deadline.total_cmp(&b.deadline));
    open
}

/// Solves rising deadlines side by side in runs of `length`, each with the given `effort` or its share of the time.
fn solve_in_runs<S: Anytime>(
    mut all: Vec<&mut Subproblem<S>>,
    length: usize,
    effort: f64,
    options: &Options,
    done: &(dyn Fn(&Subproblem<S>) + Sync),
) -> Result<(), Error> {
    let timer = Timer::start(options);
    // Time can only be shared fairly within a run, so under a limit each thread has just one.
    let length = options.time_limit.map_or(length, |_| all.len().div_ceil(rayon::current_num_threads()).max(1));
    let solve_run = |run: &mut [&mut Subproblem<S>]| {
        for index in 0..run.len() {
            if index > 0 {
                let (before, from_here) = run.split_at_mut(index);
                from_here[0].solver.adopt(&before[index - 1].solver);
            }
            let options = timer.share(1.0 / (run.len() - index) as f64).without_progress();
            run[index].solve(effort as u64, &options)?;
            done(run[index]);
        }
        Ok(())
    };
    let results: Vec<Result<(), Error>> = all.par_chunks_mut(length).with_max_len(1).map(solve_run).collect();
    results.into_iter().collect()
}

/// The instance under one deadline.
struct Subproblem<S> {
    deadline: f64,
    /// Its place in the caller's list.
    position: usize,
    solver: S,
    spent: Duration,
}

impl<S: Anytime> Subproblem<S> {
    fn solve(&mut self, effort: u64, options: &Options) -> Result<(), Error> {
        let timer = Timer::start(options);
        let quota = options.time_limit.map_or(Quota::fixed(effort, 1), |limit| Quota::of_time(limit, 1));
        self.solver.improve(quota, &timer)?;
        self.spent += timer.elapsed();
        Ok(())
    }

    fn gap(&self) -> f64 {
        let (energy, bound) = self.solver.energy_and_bound();
        (energy - bound) / energy
    }

    fn schedule(&self, options: &Options) -> Result<Schedule, Error> {
        let timer = Timer::start(options);
        let mut schedule = self.solver.schedule(options)?;
        schedule.stats.seconds = (self.spent + timer.elapsed()).as_secs_f64();
        Ok(schedule)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicUsize, Ordering};

    use fastrand::Rng;
    use slackwatt_model::verify;

    use super::*;
    use crate::samples::{mesh, with_slack};

    #[test]
    fn each_deadline_is_answered_in_place_and_more_time_never_costs_more() {
        let instance = with_slack(mesh(120, 6, &mut Rng::with_seed(1)), 1.3);
        let deadlines: Vec<f64> =
            (0..10).rev().map(|step| instance.deadline().unwrap() + 1e-3 * f64::from(step)).collect();
        let reports = Arc::new(AtomicUsize::new(0));
        let counter = Arc::clone(&reports);
        let options = Options::default().with_progress(move |_| _ = counter.fetch_add(1, Ordering::Relaxed));
        let schedules = sweep(&instance, &deadlines, &options).unwrap();
        assert_eq!((schedules.len(), reports.load(Ordering::Relaxed)), (10, 10));
        for (schedule, &deadline) in schedules.iter().zip(&deadlines) {
            assert_eq!(schedule.deadline, deadline);
            verify(&instance.with_deadline(deadline).unwrap(), schedule).unwrap();
        }
        assert!(schedules.is_sorted_by(|longer, shorter| longer.energy <= shorter.energy + 1e-9));
    }

    #[test]
    fn a_deadline_that_cannot_be_met_fails_the_sweep() {
        let instance = with_slack(mesh(5, 2, &mut Rng::with_seed(2)), 1.0);
        let result = |deadline: f64| sweep(&instance, &[100.0, deadline], &Options::default());
        assert!(matches!(result(0.5), Err(Error::Infeasible(_))));
        assert!(matches!(result(f64::NAN), Err(Error::Unsupported { .. })));
    }
}
