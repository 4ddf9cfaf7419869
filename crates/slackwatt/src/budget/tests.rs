use std::time::Duration;

use super::*;
use crate::deadlines::{at, makespan, waiting_power};
use crate::model::Edge;
use crate::{Draft, Model, SpeedChange, Speeds, example, solve, verify};

/// Five tasks on two processors, with any of the features that bear on the deadline.
fn random(seed: u64, model: Model) -> Instance {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut draft = Draft::new(Model::Discrete, Speeds::modes([0.5 + rng.f64(), 2.0, 3.0 + rng.f64()]));
    for task in 0..5 {
        draft.add_task(task.to_string(), 1.0 + 4.0 * rng.f64());
    }
    draft.edges.push(Edge::new(rng.usize(0..2), rng.usize(2..5), rng.f64()));
    draft.add_processor("even", [0, 2, 4]);
    draft.add_processor("odd", [1, 3]);
    draft.tasks[1].release = rng.f64();
    draft.tasks[2].deadline = rng.bool().then_some(6.0);
    draft.power.idle = [0.0, 1.0, 12.0][rng.usize(0..3)];
    draft.power.static_power = [0.0, 5.0][rng.usize(0..2)];
    SpeedChange::to(model).apply(&mut draft).unwrap();
    if model == Model::Continuous && rng.bool() {
        draft.speeds = Speeds::UNBOUNDED;
    }
    draft.build().unwrap()
}

/// The (makespan, energy) of every way to pick modes that keeps the tasks' own deadlines.
fn every_schedule(instance: &Instance) -> Vec<(f64, f64)> {
    let (modes, power, tasks) = (instance.speeds_of(0).to_modes(), instance.power(), instance.tasks());
    let outcome = |pick: usize| {
        let speed = |task: usize| modes[pick / modes.len().pow(task as u32) % modes.len()].speed;
        let duration = |task: usize| tasks[task].work().unwrap() / speed(task);
        let (starts, end) = (instance.earliest_starts(duration), makespan(instance, duration));
        let cost: f64 = (0..tasks.len()).map(|task| duration(task) * (power.at(speed(task)) - power.idle)).sum();
        let in_time = (0..tasks.len()).all(|task| starts[task] + duration(task) <= instance.due(task));
        in_time.then_some((end, cost + waiting_power(instance) * end))
    };
    (0..modes.len().pow(tasks.len() as u32)).filter_map(outcome).collect()
}

#[track_caller]
fn found(instance: &Instance, budget: f64) -> Schedule {
    let Budgeted { schedule, proven } = within_budget(instance, budget, &Options::default()).unwrap();
    let used = verify(&at(instance, schedule.deadline).unwrap(), &schedule).unwrap().energy;
    assert!(proven && used <= budget * (1.0 + 1e-12), "{used} for {budget}");
    schedule
}

#[track_caller]
fn least(instance: &Instance) -> (f64, Option<f64>) {
    match within_budget(instance, 0.0, &Options::default()) {
        Err(BudgetError::TooSmall { least, deadline, proven: true, .. }) => (least, deadline),
        // No bound reaches to the end of a fall that goes on under idle power.
        Err(BudgetError::TooSmall { least, deadline: None, .. }) if waiting_power(instance) > 0.0 => (least, None),
        other => panic!("{other:?}"),
    }
}

#[test]
fn the_discrete_models_agree_with_trying_every_schedule() {
    for seed in 0..24 {
        let instance = random(seed, [Model::Discrete, Model::Incremental][seed as usize % 2]);
        let schedules = every_schedule(&instance);
        let cheapest = schedules.iter().map(|&(_, energy)| energy).fold(f64::INFINITY, f64::min);
        assert!((least(&instance).0 / cheapest - 1.0).abs() < 2e-6, "seed {seed}");
        for budget in [1.0, 1.01, 1.2, 2.0, 50.0].map(|factor| factor * cheapest) {
            let within = schedules.iter().filter(|&&(_, energy)| energy <= budget);
            let shortest = within.map(|&(end, _)| end).fold(f64::INFINITY, f64::min);
            assert!((found(&instance, budget).deadline / shortest - 1.0).abs() < 1e-8, "seed {seed}, budget {budget}");
        }
    }
}

#[test]
fn under_the_convex_models_a_shorter_deadline_needs_more() {
    for seed in 0..24 {
        let instance = random(seed, [Model::Continuous, Model::Vdd][seed as usize % 2]);
        let bound = |deadline: f64| match solve(&at(&instance, deadline).unwrap(), &Options::default()) {
            Err(Error::Infeasible(_)) => f64::INFINITY,
            solved => solved.unwrap().energy,
        };
        let (cheapest, _) = least(&instance);
        assert!((1..40).all(|step| bound(0.5 * f64::from(step)) >= cheapest * (1.0 - 2e-6)), "seed {seed}");
        for budget in [1.001, 1.3, 4.0].map(|factor| factor * cheapest.max(1e-3)) {
            let budget = if cheapest > 0.0 { budget } else { 1e4 * budget };
            assert!(bound(0.999 * found(&instance, budget).deadline) > budget, "seed {seed}, budget {budget}");
        }
    }
}

#[test]
fn the_worked_example_is_found_again_from_its_energy() {
    for (model, energy) in [(Model::Vdd, 144.0), (Model::Discrete, 170.0), (Model::Incremental, 128.0)] {
        let instance = SpeedChange::to(model).applied_to(&example().build().unwrap()).unwrap();
        assert!((found(&instance, energy).deadline - 1.5).abs() < 1e-6, "{model}");
        assert!((found(&instance, 32.0).deadline - 3.0).abs() < 1e-6, "{model}");
    }
}

#[test]
fn energy_that_falls_without_end_has_no_deadline_of_least_energy() {
    let instance = SpeedChange::to(Model::Continuous).applied_to(&example().build().unwrap()).unwrap();
    assert_eq!(least(&instance), (0.0, None));
    assert!(found(&instance, 1e-9).deadline > 1e5);
}

#[test]
fn a_missed_own_deadline_is_no_matter_of_budget() {
    for &model in Model::ALL {
        let mut draft = example();
        draft.tasks[0].deadline = Some(0.1);
        SpeedChange::to(model).apply(&mut draft).unwrap();
        let outcome = within_budget(&draft.build().unwrap(), 1e9, &Options::default());
        assert!(matches!(outcome, Err(BudgetError::Solve(Error::Infeasible(_)))), "{model}");
    }
}

#[test]
fn without_time_the_answer_claims_no_proof() {
    let (instance, options) = (example().build().unwrap(), Options::default().with_time_limit(Duration::ZERO));
    let continuous = SpeedChange::to(Model::Continuous).applied_to(&instance).unwrap();
    let hasty = within_budget(&continuous, 300.0, &options).unwrap();
    assert!(!hasty.proven && hasty.schedule.energy <= 300.0);
    assert!(matches!(within_budget(&instance, 1.0, &options), Err(BudgetError::TooSmall { proven: false, .. })));
}

fn from_json(tasks_and_edges: &str, speeds: &str) -> Instance {
    Instance::from_json(&format!(r#"{{{tasks_and_edges}, "speeds": {speeds}}}"#)).unwrap()
}

#[track_caller]
fn assert_proven(instance: &Instance, budget: f64, (deadline, energy): (f64, f64)) {
    let Budgeted { schedule, proven } = within_budget(instance, budget, &Options::default()).unwrap();
    verify(&at(instance, schedule.deadline).unwrap(), &schedule).unwrap();
    let is_right = (schedule.deadline - deadline).abs() < 1e-4 && (schedule.energy / energy - 1.0).abs() < 1e-5;
    assert!(is_right && proven, "{} at {}, proven: {proven}", schedule.energy, schedule.deadline);
}

#[test]
fn a_budget_at_the_least_energy_is_met_where_that_is_first_reached() {
    let level = from_json(
        r#""tasks": [{"id": "a", "work": 2}, {"id": "b", "work": 2, "deadline": 3}, {"id": "c", "work": 10}],
           "edges": [["a", "b"], ["a", "c"]]"#,
        r#"{"model": "vdd", "modes": [1, 2]}"#,
    );
    for budget in [20.0, 20.0 + 1e-9, 20.0 - 1e-5] {
        assert_proven(&level, budget, (11.0, 20.0));
    }
    let refusal = within_budget(&level, 19.9999, &Options::default());
    assert!(matches!(refusal, Err(BudgetError::TooSmall { proven: true, lower_bound, .. }) if lower_bound > 19.9999));

    // With idle power the least energy is at a kink.
    for seed in (0..24).filter(|&seed| waiting_power(&random(seed, Model::Vdd)) > 0.0) {
        let instance = random(seed, Model::Vdd);
        let (energy, deadline) = least(&instance);
        assert_proven(&instance, energy * (1.0 - 5e-7), (deadline.unwrap(), energy));
    }
}

#[test]
fn a_large_fixed_energy_does_not_hide_the_rest_in_the_gap() {
    let dominated = |model: &str| {
        from_json(
            r#""tasks": [{"id": "big", "profile": "p"}, {"id": "a", "work": 2}, {"id": "b", "work": 3}],
               "edges": [["a", "b"]], "profiles": {"p": [{"time": 1, "energy": 1e8}]}"#,
            &format!(r#"{{"model": "{model}", "modes": [1, 2]}}"#),
        )
    };
    assert_proven(&dominated("discrete"), 1e8 + 10.0, (5.0, 1e8 + 5.0));
    assert_proven(&dominated("discrete"), 1e8 + 11.0, (4.0, 1e8 + 11.0));
    assert_eq!(least(&dominated("discrete")), (1e8 + 5.0, Some(5.0)));
    let hopping = within_budget(&dominated("vdd"), 1e8 + 11.0, &Options::default()).unwrap().schedule;
    assert!((hopping.deadline - 4.0).abs() < 1e-3, "{}", hopping.deadline);
}

#[test]
fn a_release_in_epoch_seconds_only_moves_the_deadline() {
    const EPOCH: f64 = 1.7e9;
    for (model, energy) in [(Model::Vdd, 144.0), (Model::Discrete, 170.0), (Model::Continuous, 109.607_85)] {
        let mut draft = example();
        draft.tasks[0].release = EPOCH;
        SpeedChange::to(model).apply(&mut draft).unwrap();
        assert_proven(&draft.build().unwrap(), energy, (EPOCH + 1.5, energy));
    }
}

#[test]
fn a_wide_gap_or_a_rough_method_claims_only_what_holds() {
    let mut unproven = 0;
    for seed in 0..24 {
        let instance = random(seed, Model::Discrete);
        let schedules = every_schedule(&instance);
        let budget = 1.3 * schedules.iter().map(|&(_, energy)| energy).fold(f64::INFINITY, f64::min);
        let within = schedules.iter().filter(|&&(_, energy)| energy <= budget);
        let shortest = within.map(|&(end, _)| end).fold(f64::INFINITY, f64::min);
        for (method, gap) in [(Method::Auto, 0.5), (Method::Approx { k: Some(1) }, 1e-6)] {
            match within_budget_with(&instance, budget, method, &Options::default().with_gap(gap)) {
                Ok(Budgeted { schedule, proven: true }) => assert!(schedule.deadline <= shortest + 1e-9, "seed {seed}"),
                Ok(_) | Err(BudgetError::TooSmall { proven: false, .. }) => unproven += 1,
                Err(error) => panic!("seed {seed}: {error}"),
            }
        }
    }
    assert!(unproven > 0);
}

#[test]
fn energy_that_falls_without_end_approaches_that_of_the_tasks_with_deadlines() {
    let tasks = r#""tasks": [{"id": "due", "work": 2, "deadline": 1}, {"id": "free", "work": 1}]"#;
    let instance = from_json(tasks, r#"{"model": "continuous"}"#);
    let (energy, deadline) = least(&instance);
    assert!((energy - 8.0).abs() < 1e-6 && deadline.is_none());
    assert_proven(&instance, 8.25, (2.0, 8.25));
}

#[test]
fn solves_that_leave_a_gap_are_few_and_prove_nothing() {
    const PROCESSORS: usize = 12;
    let mut rng = fastrand::Rng::with_seed(0);
    let mut draft = Draft::new(Model::Discrete, Speeds::modes([0.4, 0.6, 0.8, 1.0]));
    for task in 0..20 * PROCESSORS {
        draft.add_task(task.to_string(), 1.0 + rng.f64());
        if let Some(own) = task.checked_sub(PROCESSORS) {
            let neighbour = |step: usize| own - own % PROCESSORS + (own + step) % PROCESSORS;
            [PROCESSORS - 1, 0, 1].into_iter().for_each(|step| draft.add_edge(neighbour(step), task));
        }
    }
    let (instance, options) = (draft.build().unwrap(), Options::default());
    let (timer, relaxed) = (Timer::start(&options), relaxation::relax(&instance).unwrap());
    let budget = 0.45 * instance.full_speed_energy().unwrap();
    let prober = Prober::new(&instance, budget, Method::Auto, &timer);
    let mut search = Search { prober, relaxation: Some(Relaxation::new(&relaxed, &timer)) };
    search.run().unwrap();
    assert!((2..=5).contains(&search.prober.open_solves()));
    let Budgeted { schedule, proven } = search.conclude(budget).unwrap();
    assert!(!proven && (0.98 * budget..=budget).contains(&schedule.energy), "{} for {budget}", schedule.energy);
}
