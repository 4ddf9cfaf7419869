//! With a switch, too, schedules are valid, bounds are true, and optima are found.

use anyhow::{Context, Result, ensure};
use slackwatt::{BudgetError, frontier, within_budget};
use slackwatt_discrete::{reference, solve, solve_with_effort, sweep};
use slackwatt_model::{Error, Feature, Instance, Model, Options, verify};
use xtask::judge::{GAP, agreed_optimum, check_bound, is_at_most, optimum};
use xtask::random::{Recipe, with_switch};

use crate::check;

fn recipes(tasks: usize) -> [Recipe; 3] {
    [Model::Discrete, Model::Discrete, Model::Incremental].map(|model| Recipe { tasks, ..Recipe::any(model) })
}

/// Checks `property` on instances with a switch. A failure shows the instance, since the file has it without.
fn check_with_switch(tasks: usize, property: impl Fn(&Instance) -> Result<()>) {
    check(&recipes(tasks), |instance, rng| {
        let instance = with_switch(instance, rng);
        property(&instance).with_context(|| instance.to_json())
    });
}

fn has_no_schedule(error: &Error) -> bool {
    matches!(error, Error::Infeasible(_) | Error::NoSchedule { .. })
}

#[test]
fn the_search_finds_the_reference_optimum_or_proves_that_there_is_none() {
    check_with_switch(9, |instance| match reference(instance, &Options::default()) {
        Err(error) if has_no_schedule(&error) => {
            let found = solve(instance, &Options::default());
            ensure!(found.as_ref().err().map(Error::to_string) == Some(error.to_string()), "{found:?}, but {error}");
            Ok(())
        }
        _ => agreed_optimum(&[solve], instance).map(drop),
    });
}

#[test]
fn a_switch_that_stops_the_clock_never_saves_energy() {
    check_with_switch(9, |instance| match solve(instance, &Options::default()) {
        // During a lag a task mixes two options, which it cannot do without a switch.
        Ok(_) if instance.switch().is_some_and(|switch| switch.lag > 0.0) => Ok(()),
        Ok(schedule) => check_bound(instance, &optimum(solve, &instance.without(&[Feature::Switching]))?, &schedule),
        Err(error) if has_no_schedule(&error) => Ok(()),
        Err(error) => Err(error.into()),
    });
}

#[test]
fn on_larger_instances_no_run_proves_a_bound_above_what_another_finds() {
    check_with_switch(70, |instance| {
        let run = |share: f64, seed: u64| solve_with_effort(instance, share, &Options::default().with_seed(seed));
        match (run(0.001, 0), run(0.01, 1)) {
            (Ok(quick), Ok(longer)) => {
                verify(instance, &quick)?;
                verify(instance, &longer)?;
                check_bound(instance, &quick, &longer)?;
                check_bound(instance, &longer, &quick)
            }
            (Ok(_), Err(Error::NoSchedule { proven: false })) | (Err(Error::NoSchedule { proven: false }), Ok(_)) => {
                Ok(())
            }
            (Err(quick), Err(longer)) if has_no_schedule(&quick) && has_no_schedule(&longer) => Ok(()),
            (quick, longer) => anyhow::bail!("{:?} and {:?}", quick.err(), longer.err()),
        }
    });
}

#[test]
fn a_sweep_bounds_the_reference_optimum_at_each_deadline() {
    check_with_switch(7, |instance| {
        let deadlines = [1.3, 1.0, 1.1].map(|factor| factor * instance.deadline().unwrap_or(0.0));
        if reference(instance, &Options::default()).is_err_and(|error| has_no_schedule(&error)) {
            return Ok(());
        }
        for (schedule, deadline) in sweep(instance, &deadlines, &Options::default())?.iter().zip(deadlines) {
            let instance = instance.with_deadline(deadline)?;
            verify(&instance, schedule)?;
            check_bound(&instance, schedule, &reference(&instance, &Options::default())?)?;
        }
        Ok(())
    });
}

#[test]
fn a_frontier_leaves_out_just_the_deadlines_without_a_schedule() {
    check_with_switch(7, |instance| {
        let options = Options::default();
        let deadlines = [0.97, 1.0, 1.05, 1.5].map(|factor| factor * instance.deadline().unwrap_or(0.0));
        let points = match frontier(instance, &deadlines, &options) {
            Err(error) if has_no_schedule(&error) => Vec::new(),
            found => found?.points,
        };
        for deadline in deadlines {
            let instance = instance.with_deadline(deadline)?;
            match (points.iter().find(|point| point.deadline == deadline), reference(&instance, &options)) {
                (Some(point), Ok(least)) => check_bound(&instance, point, &least)?,
                (None, Err(error)) if has_no_schedule(&error) => {}
                (point, least) => anyhow::bail!("at {deadline}: {point:?}, but {least:?}"),
            }
        }
        Ok(())
    });
}

#[test]
fn a_budget_that_the_reference_keeps_is_met_no_later() {
    check_with_switch(6, |instance| {
        let least = match reference(instance, &Options::default()) {
            Err(error) if has_no_schedule(&error) => return Ok(()),
            least => least?,
        };
        let schedule = within_budget(instance, least.energy * (1.0 + GAP), &Options::default())?.schedule;
        verify(&instance.with_deadline(schedule.deadline)?, &schedule)?;
        ensure!(schedule.deadline <= least.makespan * (1.0 + GAP), "it takes {}", schedule.deadline);
        Ok(())
    });
}

#[test]
fn no_deadline_gives_less_than_the_bound_of_a_budget_that_is_too_small() {
    check_with_switch(6, |instance| {
        let bound = match within_budget(instance, 0.0, &Options::default()) {
            Err(BudgetError::TooSmall { lower_bound, .. }) => lower_bound,
            Err(BudgetError::Solve(error)) if has_no_schedule(&error) => f64::MAX,
            found => found.map(|_| 0.0)?,
        };
        for factor in [1.0, 1.5, 4.0, 100.0] {
            let instance = instance.with_deadline(factor * instance.deadline().unwrap_or(0.0))?;
            match reference(&instance, &Options::default()) {
                Err(error) if has_no_schedule(&error) => {}
                least => {
                    let energy = least?.energy;
                    ensure!(bound < f64::MAX && is_at_most(&instance, bound, energy, GAP), "{energy} beats {bound}");
                }
            }
        }
        Ok(())
    });
}
