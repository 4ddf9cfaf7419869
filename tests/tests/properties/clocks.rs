//! With shared clocks, schedules are valid, bounds are true, and no simple way to run the clocks does better.

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use slackwatt_clocks::{solve, solve_with_effort};
use slackwatt_model::{Draft, Error, Feature, Instance, Model, Options, Schedule, Speeds, Switch, verify};
use xtask::judge::{GAP, check_bound, fast, is_at_most, optimum, same_energy};
use xtask::random::{Recipe, build};

use crate::{check, every_model};

/// `instance` with most processors that could do so on one of two clocks. Under the discrete models, half of the
/// instances without profiles get a switch.
fn with_clocks(instance: &Instance, rng: &mut Rng) -> Instance {
    let mut draft = instance.to_draft();
    for processor in draft.processors.iter_mut().flatten() {
        let has_profile = processor.tasks.iter().any(|&task| instance.profile_of(task).is_some());
        if processor.speeds.is_none() && !has_profile && rng.f64() < 0.9 {
            processor.clock = Some(["a", "a", "b"][rng.usize(..3)].into());
        }
    }
    if matches!(draft.model, Model::Discrete | Model::Incremental) && draft.profiles.is_empty() && rng.bool() {
        let share = rng.f64().powi(2) / instance.tasks().len().max(1) as f64;
        let (time, energy) = (instance.full_speed_makespan(), instance.full_speed_energy());
        draft.switch = Some(Switch::stopping(share * time.unwrap_or(0.0), 0.1 * share * energy.unwrap_or(0.0)));
    }
    build(draft)
}

/// Checks `property` on instances with clocks. A failure shows the instance, since the file has it without.
fn check_with_clocks(recipes: &[Recipe], property: impl Fn(&Instance) -> Result<()>) {
    check(recipes, |instance, rng| {
        let instance = with_clocks(instance, rng);
        property(&instance).with_context(|| instance.to_json())
    });
}

fn searched(instance: &Instance, seed: u64) -> Result<Schedule> {
    let schedule = solve_with_effort(instance, 0.05, &Options::default().with_seed(seed))?;
    verify(instance, &schedule)?;
    Ok(schedule)
}

#[test]
fn every_schedule_verifies_and_no_bound_is_above_another_s_energy() {
    let recipes = Vec::from_iter(every_model().into_iter().map(|recipe| Recipe { tasks: 30, ..recipe }));
    check_with_clocks(&recipes, |instance| {
        let (one, other) = (searched(instance, 0)?, searched(instance, 1)?);
        check_bound(instance, &one, &other)?;
        check_bound(instance, &other, &one)
    });
}

#[test]
fn a_search_without_time_still_gives_a_schedule() {
    check_with_clocks(&every_model(), |instance| {
        verify(instance, &solve(instance, &Options::default().with_time_limit(std::time::Duration::ZERO))?)?;
        Ok(())
    });
}

#[test]
fn a_clock_with_one_busy_processor_gives_the_result_of_a_clock_of_its_own() {
    check(&every_model(), |instance, _| {
        let mut draft = instance.to_draft();
        let Some(busy) = draft.processors.clone() else { return Ok(()) };
        for (index, processor) in busy.into_iter().enumerate() {
            if processor.tasks.iter().all(|&task| instance.profile_of(task).is_none()) {
                let twin = draft.add_processor(format!("twin of {}", processor.id), []);
                (twin.speeds, twin.clock) = (processor.speeds, Some(processor.id.clone()));
                draft.processors.as_mut().context("it is mapped")?[index].clock = Some(processor.id);
            }
        }
        let shared = build(draft);
        let own = optimum(fast(shared.model()), &shared.without(&[Feature::SharedClocks]))?;
        same_energy(&shared, own.energy, optimum(solve, &shared)?.energy)
    });
}

/// The least energy with one mode for each clock, by trying all combinations.
fn at_fixed_speeds(instance: &Instance) -> Result<f64> {
    let mut drafts = vec![instance.without(instance.features()).to_draft()];
    for clock in instance.clocks() {
        let processors = instance.processors().context("it is mapped")?;
        let speeds = processors[clock.processors[0]].speeds.clone().unwrap_or_else(|| drafts[0].speeds.clone());
        let mut fixed = Vec::new();
        for mode in speeds.to_modes() {
            for mut draft in drafts.iter().cloned() {
                let processors = draft.processors.as_mut().context("it is mapped")?;
                clock.processors.iter().for_each(|&index| processors[index].speeds = Some(Speeds::Modes(vec![mode])));
                fixed.push(draft);
            }
        }
        drafts = fixed;
    }
    let instances = drafts.into_iter().map(build).filter(|fixed| fixed.feasible_deadline().is_ok());
    Ok(instances.filter_map(|fixed| fixed.full_speed_energy()).fold(f64::INFINITY, f64::min))
}

#[test]
fn one_fixed_speed_for_each_clock_is_never_better() {
    check_with_clocks(&[Recipe::any(Model::Vdd), Recipe::any(Model::Discrete)], |instance| {
        let has_profiles = !instance.to_draft().profiles.is_empty();
        if has_profiles || instance.processors().is_none() || instance.clocks().len() > 3 {
            return Ok(());
        }
        let (found, fixed) = (searched(instance, 0)?.energy, at_fixed_speeds(instance)?);
        ensure!(is_at_most(instance, found, fixed, GAP), "it finds {found}, but fixed speeds use {fixed}");
        Ok(())
    });
}

/// The energy if each task starts when it is ready, and each clock runs at the highest speed that its running tasks
/// have in the optimum of separate clocks.
fn at_the_highest_request(instance: &Instance) -> Result<f64> {
    let separate = optimum(fast(Model::Continuous), &instance.without(&[Feature::SharedClocks]))?;
    let request = |task: usize| separate.tasks[task].segments.first().and_then(|segment| segment.speed).unwrap_or(1.0);
    let (clocks, tasks, power) = (instance.clocks(), instance.tasks(), instance.power());
    let clock_of =
        |task: usize| clocks.iter().position(|clock| clock.processors.contains(&instance.processor_of(task)));
    let mut left = Vec::from_iter(tasks.iter().map(|task| task.work().unwrap_or(0.0)));
    let (mut finish, mut now, mut energy) = (vec![f64::INFINITY; tasks.len()], 0.0, instance.idle_energy());
    while finish.contains(&f64::INFINITY) {
        let ready = |task: usize| {
            let arrivals = instance.graph().predecessors(task).map(|(before, delay)| finish[before] + delay);
            arrivals.fold(instance.window(task).release, f64::max)
        };
        let open = (0..tasks.len()).filter(|&task| finish[task] == f64::INFINITY);
        let (running, waiting): (Vec<usize>, Vec<usize>) = open.partition(|&task| ready(task) <= now);
        let speed = |task: usize| {
            let neighbours = running.iter().filter(|&&other| clock_of(other) == clock_of(task));
            neighbours.map(|&other| request(other)).fold(0.0, f64::max)
        };
        let ends = Vec::from_iter(running.iter().map(|&task| now + left[task] / speed(task)));
        let next = waiting.into_iter().map(ready).chain(ends.iter().copied()).fold(f64::INFINITY, f64::min);
        for (&task, end) in running.iter().zip(ends) {
            energy += (next - now) * (power.at(speed(task)) - power.idle);
            left[task] = (left[task] - (next - now) * speed(task)).max(0.0);
            if end <= next {
                finish[task] = next;
            }
        }
        now = next;
    }
    Ok(energy)
}

#[test]
fn following_the_highest_request_is_never_better() {
    /// The optimal speeds are known only to the square root of the gap.
    const SPEEDS_AGREE: f64 = 1e-3;
    check_with_clocks(&[Recipe::any(Model::Continuous)], |instance| {
        let (found, followed) = (searched(instance, 0)?.energy, at_the_highest_request(instance)?);
        ensure!(is_at_most(instance, found, followed, SPEEDS_AGREE), "it finds {found}, but requests use {followed}");
        Ok(())
    });
}

#[test]
fn the_bound_knows_that_a_core_is_never_slow_beside_one_that_is_always_fast() {
    let models = [Model::Discrete, Model::Vdd].map(|model| Draft::new(model, Speeds::modes([1.0, 2.0])));
    for mut draft in models.into_iter().chain([Draft::new(Model::Continuous, Speeds::Range { min: 1.0, max: 2.0 })]) {
        for (core, work) in [("urgent", 6.0), ("relaxed", 3.0)] {
            let task = draft.add_task(core, work);
            draft.add_processor(core, [task]).clock = Some("cluster".into());
        }
        draft.deadline = Some(3.0);
        // All nine units of work run at speed 2. Separate clocks would use 27.
        let Schedule { energy, lower_bound, .. } = solve(&build(draft), &Options::default()).unwrap();
        assert!((energy - 36.0).abs() < 1e-6 && lower_bound > 35.0, "{lower_bound} to {energy}");
    }
}

#[test]
fn solvers_for_separate_clocks_refuse_a_shared_one() {
    check_with_clocks(&every_model(), |instance| {
        let model = instance.model();
        for solver in [fast(model), xtask::judge::reference(model), slackwatt_approx::solve] {
            if instance.uses(Feature::SharedClocks) {
                let outcome = solver(instance, &Options::default());
                ensure!(matches!(outcome, Err(Error::Unsupported { .. })), "{outcome:?}");
            }
        }
        Ok(())
    });
}
