//! The front door: one instance, one deadline.

use std::time::Duration;

use slackwatt_model::shared::Timer;
use slackwatt_model::{Error, Feature, Instance, Model, Options, Schedule};

use crate::anytime::Anytime;
use crate::quota::{Quota, default_effort};
use crate::search::FreeSolver;
use crate::switching::{SwitchingSolver, has_switches};
use crate::tuning::quota::DEFAULT_JOBS;

/// The schedule of least energy under discrete or incremental speeds, or the best one found, with a proven bound.
///
/// The search ends once the gap in `options` is proven. Short of that it uses the time limit, or without one a
/// fixed effort: about a second for a thousand tasks, and then the schedule is the same on every run and for any
/// number of threads. When cancelled, it returns the best schedule so far.
///
/// # Errors
/// [`Error::Unsupported`] for another speed model or shared clocks, [`Error::NoDeadline`] and [`Error::Infeasible`].
/// With a switch and profiles whose top setting is not their fastest, also [`Error::NoSchedule`].
pub fn solve(instance: &Instance, options: &Options) -> Result<Schedule, Error> {
    solve_with_effort(instance, 1.0, options)
}

/// [`solve`] with a `share` of the fixed effort, for Slackwatt's crates that solve many instances. It is no part of
/// the public API.
#[doc(hidden)]
pub fn solve_with_effort(instance: &Instance, share: f64, options: &Options) -> Result<Schedule, Error> {
    check_model(instance)?;
    let quota = match options.time_limit {
        Some(limit) => Quota::of_time(limit, rayon::current_num_threads()),
        None => Quota::fixed(default_effort(instance) as u64, DEFAULT_JOBS).share(share),
    };
    solve_within(instance, quota, options)
}

pub(crate) fn solve_within(instance: &Instance, quota: Quota, options: &Options) -> Result<Schedule, Error> {
    match has_switches(instance) {
        true => run::<SwitchingSolver>(instance, quota, options),
        false => run::<FreeSolver>(instance, quota, options),
    }
}

fn run<S: Anytime>(instance: &Instance, quota: Quota, options: &Options) -> Result<Schedule, Error> {
    let timer = Timer::start(options);
    let mut solver = S::new(instance.clone())?;
    // Writing out the schedule counts against the limit too, at about a microsecond for each task.
    let writing = Duration::from_micros(instance.tasks().len() as u64);
    let mut searching = options.clone();
    searching.time_limit = options.time_limit.map(|limit| limit.saturating_sub(writing));
    solver.improve(quota, &Timer { options: &searching, ..timer })?;
    let mut schedule = solver.schedule(options)?;
    schedule.stats.seconds = timer.elapsed().as_secs_f64();
    Ok(schedule)
}

pub(crate) fn check_model(instance: &Instance) -> Result<(), Error> {
    match instance.model() {
        Model::Discrete | Model::Incremental => instance.check_support(crate::METHOD, &[Feature::Switching]),
        model => {
            let reason = format!("it is for discrete and incremental speeds, not for the {model} model");
            Err(Error::Unsupported { method: crate::METHOD, reason })
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicBool, Ordering};
    use std::sync::{Arc, Mutex};

    use fastrand::Rng;
    use slackwatt_model::{Draft, Speeds, Status, verify};

    use super::*;
    use crate::reference::reference;
    use crate::samples::{mesh, mixed, nest, small, with_slack};

    #[test]
    fn small_instances_are_solved_and_proven_as_by_exhaustive_search() {
        let options = Options::default().with_gap(0.0);
        for seed in 0..400 {
            let instance = small(seed);
            let (found, least) = (solve(&instance, &options).unwrap(), reference(&instance, &options).unwrap().energy);
            verify(&instance, &found).unwrap();
            assert!((found.energy - least).abs() <= 1e-9 * least, "seed {seed}: {} against {least}", found.energy);
            assert_eq!(found.status, Status::Optimal, "seed {seed}");
        }
    }

    #[test]
    fn on_larger_instances_no_run_proves_a_bound_above_what_another_finds() {
        for seed in 0..40 {
            let rng = &mut Rng::with_seed(seed);
            let instance = mixed(rng.usize(20..120), rng);
            let [a, b] = [(3_000_000, 1), (40_000_000, 2)].map(|(effort, jobs)| {
                solve_within(&instance, Quota::fixed(effort, jobs), &Options::default().with_seed(effort)).unwrap()
            });
            assert!(a.lower_bound.max(b.lower_bound) <= a.energy.min(b.energy) * (1.0 + 1e-9), "seed {seed}");
        }
    }

    #[test]
    fn a_tie_with_the_deadline_fits_and_a_miss_does_not() {
        let mut draft = Draft::new(Model::Discrete, Speeds::modes([3.0, 7.0]));
        let tasks: Vec<usize> = (0..300).map(|task| draft.add_task(format!("t{task}"), 0.1)).collect();
        draft.add_processor("p", tasks);
        let instance = draft.build().unwrap();
        let energy = |deadline| solve(&instance.with_deadline(deadline).unwrap(), &Options::default()).unwrap().energy;
        assert!((energy(10.0) - 270.0).abs() < 1e-9);
        assert!((energy(10.0 - 2e-8) - 274.0).abs() < 1e-9);
    }

    #[test]
    fn milestones_on_either_side_of_a_barrier_are_not_in_parallel() {
        let mut draft = Draft::new(Model::Discrete, Speeds::modes([1.0, 2.0]));
        let [a, b, c] = ["a", "b", "c"].map(|id| draft.add_task(id, 2.0));
        let [ready, gate, report] = ["ready", "gate", "report"].map(|id| draft.add_task(id, 0.0));
        for (from, to) in [(a, b), (b, gate), (ready, gate), (gate, report), (gate, c)] {
            draft.add_edge(from, to);
        }
        (draft.tasks[ready].release, draft.tasks[report].deadline, draft.deadline) = (2.0, Some(3.0), Some(8.0));
        assert_eq!(solve(&draft.build().unwrap(), &Options::default()).unwrap().energy, 12.0);
    }

    #[test]
    fn the_number_of_threads_changes_nothing() {
        for tasks in [150, 900] {
            let instance = with_slack(mesh(tasks, 6, &mut Rng::with_seed(1)), 1.3);
            let [one, three] = [1, 3].map(|threads| {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                pool.install(|| solve_within(&instance, Quota::fixed(150_000_000, 4), &Options::default())).unwrap()
            });
            assert_eq!((one.tasks, one.lower_bound), (three.tasks, three.lower_bound));
        }
    }

    #[test]
    fn progress_only_improves_and_cancelling_returns_the_best_so_far() {
        let instance = with_slack(mesh(300, 8, &mut Rng::with_seed(2)), 1.3);
        let (cancel, heard) = (Arc::new(AtomicBool::new(false)), Arc::new(Mutex::new(Vec::new())));
        let (flag, log) = (Arc::clone(&cancel), Arc::clone(&heard));
        let options =
            Options::default().with_time_limit(Duration::MAX).with_cancel(cancel).with_progress(move |progress| {
                let mut log = log.lock().unwrap();
                log.push(*progress);
                flag.store(log.len() > 5, Ordering::Relaxed);
            });
        let schedule = solve(&instance, &options).unwrap();
        let heard = heard.lock().unwrap();
        assert!(heard.is_sorted_by(|a, b| a.energy >= b.energy && a.lower_bound <= b.lower_bound));
        assert!((schedule.energy - heard[heard.len() - 1].energy).abs() < 1e-9 && schedule.energy < heard[0].energy);
        assert_eq!(schedule.status, Status::Feasible);
    }

    #[test]
    fn without_any_time_there_is_still_a_schedule_and_a_bound() {
        let instance = with_slack(nest(40, &mut Rng::with_seed(3)), 1.3);
        let hurried = solve(&instance, &Options::default().with_time_limit(Duration::ZERO)).unwrap();
        verify(&instance, &hurried).unwrap();
        assert!(hurried.lower_bound <= solve(&instance, &Options::default()).unwrap().energy);
    }

    #[test]
    fn with_very_many_modes_the_bound_is_the_relaxations() {
        let mut draft = mesh(30, 3, &mut Rng::with_seed(4));
        draft.speeds = Speeds::modes((2000..=10_000).map(|step| f64::from(step) * 1e-4));
        let (instance, options) = (with_slack(draft, 1.3), Options::default().with_gap(1e-4));
        let schedule = solve(&instance, &options).unwrap();
        let relaxed = slackwatt_vdd_lp::relax(&instance, &Options::default()).unwrap();
        assert!(schedule.status == Status::Optimal && schedule.lower_bound <= relaxed.cost);
    }

    #[test]
    fn another_model_is_refused() {
        let mut draft = mesh(3, 1, &mut Rng::with_seed(5));
        draft.model = Model::Vdd;
        assert!(matches!(solve(&with_slack(draft, 2.0), &Options::default()), Err(Error::Unsupported { .. })));
    }
}
