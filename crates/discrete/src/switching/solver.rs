//! The search for one deadline, from an instance with a switch to its schedule.

use std::sync::Arc;

use slackwatt_model::shared::Timer;
use slackwatt_model::{Error, Feature, Instance, Options, Schedule, Switch};

use super::driver::{Incumbent, Search};
use super::menus::{Menus, previous_tasks};
use crate::anytime::{Anytime, tolerance};
use crate::problem::{cost_rounding, least_cost, stated_bound};
use crate::quota::Quota;
use crate::tuning::bound::EXACT_GAP;
use crate::tuning::quota::RELAXATION_TIME;
use crate::tuning::switching::SWEEP_FACTOR;

/// Whether any schedule of `instance` can have a switch that takes something.
pub(crate) fn has_switches(instance: &Instance) -> bool {
    instance.switch().is_some_and(|switch| switch != Switch::default())
        && previous_tasks(instance).iter().any(Option::is_some)
}

pub(crate) struct SwitchingSolver {
    instance: Instance,
    /// The same for all deadlines, and so are the plans.
    menus: Arc<Menus>,
    best: Incumbent,
}

impl SwitchingSolver {
    fn with_menus(instance: Instance, menus: Arc<Menus>) -> Result<Self, Error> {
        instance.feasible_deadline()?;
        let best = Incumbent { plan: None, cost: f64::INFINITY, bound: least_cost(&instance) };
        Ok(SwitchingSolver { instance, menus, best })
    }
}

impl Anytime for SwitchingSolver {
    const SWEEP_FACTOR: f64 = SWEEP_FACTOR;

    fn new(instance: Instance) -> Result<Self, Error> {
        let menus = Arc::new(Menus::new(&instance));
        Self::with_menus(instance, menus)
    }

    fn for_other_deadline(&self, instance: Instance) -> Result<Self, Error> {
        Self::with_menus(instance, Arc::clone(&self.menus))
    }

    fn improve(&mut self, quota: Quota, timer: &Timer) -> Result<(), Error> {
        let SwitchingSolver { instance, menus, best } = self;
        if best.plan.is_some() && timer.is_up() {
            return Ok(());
        }
        let (problem, full_speed) = (&menus.problem(instance), &menus.full_speed);
        if problem.allows(full_speed) {
            best.offer(full_speed, problem.cost(full_speed));
        }
        let (idle, rounding) = (instance.idle_energy(), cost_rounding(instance));
        if !menus.is_complete {
            let options = timer.share(RELAXATION_TIME).without_progress().with_gap(EXACT_GAP);
            let relaxed = slackwatt_vdd_lp::relax(&instance.without(&[Feature::Switching]), &options)?;
            best.bound = best.bound.max(relaxed.lower_bound - idle);
        }
        let tolerance = &|cost: f64| tolerance(cost + idle, rounding, timer.options);
        let report = &|cost: f64, bound: f64| timer.report(cost + idle, (bound + idle).max(0.0));
        Search { problem, full_speed, quota, can_prove: menus.is_complete, tolerance, report, timer }.run(best)
    }

    fn adopt(&mut self, earlier: &Self) {
        if let Some(plan) = &earlier.best.plan {
            self.best.offer(plan, earlier.best.cost);
        }
    }

    fn energy_and_bound(&self) -> (f64, f64) {
        let (Incumbent { cost, bound, .. }, idle) = (&self.best, self.instance.idle_energy());
        (cost + idle, bound.min(*cost) + idle)
    }

    fn schedule(&self, options: &Options) -> Result<Schedule, Error> {
        let SwitchingSolver { instance, menus, best } = self;
        let plan = best.plan.as_ref().ok_or(Error::NoSchedule { proven: best.bound == f64::INFINITY })?;
        let bound = stated_bound(best.cost, best.bound, cost_rounding(instance)) + instance.idle_energy();
        Schedule::assemble(instance, crate::METHOD, |task| menus.segments(instance, task, plan), bound, options)
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use fastrand::Rng;
    use slackwatt_model::{Draft, Measurement, Speeds, Task, verify};

    use super::*;
    use crate::reference::reference;
    use crate::samples::{mesh, with_slack};
    use crate::solve::{solve, solve_within};

    /// A mesh whose tasks have noisy profiles of so many `clocks`.
    fn noisy(tasks: usize, clocks: u32, switch: Switch, rng: &mut Rng) -> Draft {
        let mut draft = mesh(tasks, 2 + tasks / 50, rng);
        draft.switch = Some(switch);
        for task in &mut draft.tasks {
            let work = task.work().unwrap();
            let option = |clock: u32| {
                let speed = 1.0 - 0.5 * f64::from(clock) / f64::from(clocks);
                let [time, energy] = [work / speed, work * speed * speed].map(|exact| exact * (1.0 + 0.1 * rng.f64()));
                Measurement::labelled(time, energy, (1000 - clock).to_string())
            };
            draft.profiles.insert(task.id.clone(), (0..clocks).map(option).collect());
            *task = Task::profiled(task.id.clone(), task.id.clone());
        }
        draft
    }

    fn both_kinds() -> [Switch; 2] {
        [Switch::stopping(0.3, 0.1), Switch::lagging(0.8, 0.0)]
    }

    #[test]
    fn more_modes_than_a_shortlist_holds_still_give_the_optimum() {
        for (seed, switch) in (0..20).zip(both_kinds().into_iter().cycle()) {
            let draft = noisy(5, 14, switch, &mut Rng::with_seed(seed));
            let (instance, options) = (with_slack(draft, 1.0 + 0.02 * seed as f64), Options::default().with_gap(0.0));
            let (found, least) = (solve(&instance, &options).unwrap(), reference(&instance, &options).unwrap().energy);
            assert!(found.energy <= least + 1e-9 && (found.lower_bound - least).abs() < 1e-9, "seed {seed}");
        }
    }

    #[test]
    fn the_number_of_threads_changes_nothing() {
        for switch in both_kinds() {
            let instance = with_slack(noisy(150, 12, switch, &mut Rng::with_seed(1)), 1.2);
            let [one, three] = [1, 3].map(|threads| {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                pool.install(|| solve_within(&instance, Quota::fixed(100_000_000, 4), &Options::default())).unwrap()
            });
            verify(&instance, &one).unwrap();
            assert_eq!((one.tasks, one.lower_bound), (three.tasks, three.lower_bound));
        }
    }

    #[test]
    fn without_any_time_the_schedule_is_that_of_full_speed() {
        for switch in both_kinds() {
            let instance = with_slack(noisy(40, 5, switch, &mut Rng::with_seed(2)), 1.0);
            let hurried = solve(&instance, &Options::default().with_time_limit(Duration::ZERO)).unwrap();
            verify(&instance, &hurried).unwrap();
            assert!((hurried.energy - instance.full_speed_energy().unwrap()).abs() < 1e-9);
        }
    }

    #[test]
    fn with_very_many_modes_the_bound_is_the_relaxations() {
        let mut draft = mesh(12, 3, &mut Rng::with_seed(3));
        draft.switch = Some(Switch::stopping(0.1, 0.01));
        draft.speeds = Speeds::modes((2000..=10_000).map(|step| f64::from(step) * 1e-4));
        let instance = with_slack(draft, 1.3);
        let schedule = solve_within(&instance, Quota::fixed(100_000_000, 2), &Options::default()).unwrap();
        verify(&instance, &schedule).unwrap();
        let relaxed = slackwatt_vdd_lp::relax(&instance.without(&[Feature::Switching]), &Options::default()).unwrap();
        assert!((schedule.lower_bound / relaxed.cost - 1.0).abs() < 1e-5 && schedule.gap() < 0.05);
    }
}
