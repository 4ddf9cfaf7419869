use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use fastrand::Rng;

use super::*;
use crate::model::{Edge, Measurement, Mode, Switch, Task};
use crate::{Draft, Model, Speeds, verify};

/// A few tasks, all on the first of two or three processors, with any of the things that a mapping has to respect.
fn tiny(random: &mut Rng, model: Model) -> (Draft, Communication) {
    let speeds = |top: f64| match model {
        Model::Continuous => Speeds::up_to(top),
        Model::Incremental => Speeds::Steps { min: 0.25 * top, max: top, step: 0.25 * top },
        _ => {
            Speeds::Modes([0.4, 0.7, 1.0].map(|share| Mode::measured(share * top, (share * top).powi(3) + 0.05)).into())
        }
    };
    let (mut draft, mut communication) = (Draft::new(model, speeds(1.0)), Communication::default());
    let (tasks, is_timed, has_messages) = (random.usize(3..6), random.bool(), random.bool());
    for task in 0..tasks {
        draft.add_task(format!("t{task}"), random.u8(0..8).into());
        if task > 0 && random.bool() {
            let edge = Edge::new(random.usize(..task), task, 0.0);
            communication.add(&edge, if has_messages { random.u8(0..4).into() } else { 0.0 });
            draft.edges.push(edge);
        }
        if is_timed && random.u8(..3) == 0 {
            draft.tasks[task].release = random.u8(0..5).into();
            draft.tasks[task].deadline = Some(draft.tasks[task].release + f64::from(random.u8(7..16)));
        }
    }
    draft.add_processor("P0", 0..tasks);
    for index in 1..if tasks < 5 { 3 } else { 2 } {
        draft.add_processor(format!("P{index}"), []).speeds = random.bool().then(|| speeds(0.6));
    }
    draft.power.idle = if random.bool() { 0.04 } else { 0.0 };
    draft.deadline = Some(random.u8(10..25).into());
    (draft, communication)
}

/// The least energy over all mappings, found by inserting each task from `next` on at every place.
fn least_by_enumeration(draft: &mut Draft, communication: &Communication, next: usize) -> f64 {
    if next == draft.tasks.len() {
        communication.charge(draft);
        let schedule = draft.clone().build().ok().and_then(|instance| solve(&instance, &Options::default()).ok());
        return schedule.map_or(f64::INFINITY, |schedule| schedule.energy);
    }
    let mut least = f64::INFINITY;
    for processor in 0..draft.processors.as_ref().unwrap().len() {
        for place in 0..=draft.processors.as_ref().unwrap()[processor].tasks.len() {
            draft.processors.as_mut().unwrap()[processor].tasks.insert(place, next);
            least = least.min(least_by_enumeration(draft, communication, next + 1));
            draft.processors.as_mut().unwrap()[processor].tasks.remove(place);
        }
    }
    least
}

fn assert_finds_the_least(seeds: std::ops::Range<u64>, make: impl Fn(&mut Rng) -> (Draft, Communication)) {
    let mut feasible = 0;
    for seed in seeds.clone() {
        let (mut draft, communication) = make(&mut Rng::with_seed(seed));
        let found = map_with(&draft.clone().build().unwrap(), &communication, Method::Auto, &Options::default());
        draft.processors.iter_mut().flatten().for_each(|processor| processor.tasks.clear());
        let least = least_by_enumeration(&mut draft, &communication, 0);
        if least.is_infinite() {
            assert!(matches!(found, Err(Error::Infeasible(_) | Error::NoMapping { .. })), "seed {seed}: {found:?}");
            continue;
        }
        let Found { instance, schedule, lower_bound, .. } =
            found.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        verify(&instance, &schedule).unwrap();
        assert!((schedule.energy - least).abs() <= 1e-5 * least, "seed {seed}: {} for {least}", schedule.energy);
        assert!(lower_bound <= least * (1.0 + 1e-9), "seed {seed}: the bound {lower_bound} is above {least}");
        feasible += 1;
    }
    assert!(2 * feasible > seeds.count());
}

#[test]
fn tiny_graphs_get_the_best_of_all_mappings_under_every_model() {
    for &model in Model::ALL {
        assert_finds_the_least(0..SEEDS, |random| tiny(random, model));
    }
}
const SEEDS: u64 = 60;

#[test]
fn so_they_do_where_a_switch_costs() {
    assert_finds_the_least(100..100 + SEEDS, |random| {
        let (mut draft, communication) = tiny(random, Model::Discrete);
        draft.switch = Some(Switch::stopping(0.5, 0.2));
        (draft, communication)
    });
}

/// Layers of tasks, all on the first of four processors.
fn layered(tasks: usize, model: Model) -> Instance {
    let mut random = Rng::with_seed(1);
    let mut draft = Draft::new(model, Speeds::modes([0.2, 0.3, 0.5, 1.0]));
    for task in 0..tasks {
        draft.add_task(format!("t{task}"), random.u8(1..10).into());
        (0..2).filter(|_| task >= 8).for_each(|_| draft.add_edge(task / 8 * 8 - 1 - random.usize(..8), task));
    }
    draft.add_processor("P0", 0..tasks);
    (1..4).for_each(|index| _ = draft.add_processor(format!("P{index}"), []));
    draft.deadline = Some(3.0 * tasks as f64);
    draft.build().unwrap()
}

#[test]
fn a_start_that_misses_the_deadline_is_mended_alike_on_any_threads() {
    let instance = layered(24, Model::Vdd);
    let on_threads = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| map(&instance, &Options::default().with_seed(3)).unwrap())
    };
    let (one, three) = (on_threads(1), on_threads(3));
    assert_eq!(one.instance.processors(), three.instance.processors());
    assert_eq!(one.start_energy, None);
    assert!(one.schedule.energy < 1.02 * one.lower_bound, "{} over {}", one.schedule.energy, one.lower_bound);
}

#[test]
fn a_cancelled_search_returns_its_start_and_progress_never_rises() {
    let instance = layered(16, Model::Discrete).with_deadline(100.0).unwrap();
    let cancelled = map(&instance, &Options::default().with_cancel(Arc::new(AtomicBool::new(true)))).unwrap();
    assert_eq!(cancelled.instance.processors(), instance.processors());

    let heard = Arc::new(Mutex::new(Vec::new()));
    let energies = Arc::clone(&heard);
    let options = Options::default().with_progress(move |progress| energies.lock().unwrap().push(progress.energy));
    let found = map(&instance, &options).unwrap();
    let heard = heard.lock().unwrap();
    assert!(heard.is_sorted_by(|a, b| a >= b) && heard.last() >= Some(&found.schedule.energy), "{heard:?}");
}

#[test]
fn a_task_with_a_profile_stays_on_its_processor() {
    for switch in [None, Some(Switch::stopping(0.1, 0.0))] {
        let mut draft = Draft::new(Model::Discrete, Speeds::modes([0.5, 1.0]));
        let options = vec![Measurement::labelled(1.0, 9.0, "2"), Measurement::labelled(2.0, 1.0, "1")];
        draft.profiles.insert("pass".into(), options);
        draft.tasks.extend(["p", "q"].map(|id| Task::profiled(id, "pass")));
        let work = ["a", "b"].map(|id| draft.add_task(id, 1.0));
        draft.add_processor("gpu", [0, 1]);
        draft.add_processor("busy", work);
        draft.add_processor("spare", []);
        (draft.switch, draft.deadline) = (switch, Some(2.0));
        let found = map(&draft.build().unwrap(), &Options::default()).unwrap();
        assert_eq!([0, 1].map(|task| found.instance.processor_of(task)), [0, 0]);
        assert_eq!((found.start_energy, found.schedule.energy), (Some(20.0), 18.5));
    }
}

#[test]
fn an_impossible_deadline_is_told_from_one_that_is_not_reached() {
    let on_two = |works: &[f64], deadline: f64| {
        let mut draft = Draft::new(Model::Continuous, Speeds::up_to(1.0));
        let tasks: Vec<_> = works.iter().enumerate().map(|(i, &work)| draft.add_task(i.to_string(), work)).collect();
        draft.add_processor("P0", tasks);
        draft.add_processor("P1", []);
        map(&draft.build().unwrap().with_deadline(deadline).unwrap(), &Options::default()).unwrap_err()
    };
    assert!(matches!(on_two(&[5.0, 1.0], 4.0), Error::Infeasible(_)));
    assert_eq!(on_two(&[2.0, 2.0, 2.0], 2.5), Error::NoMapping { proven: true });
    assert_eq!(on_two(&[2.0, 2.0, 2.0], 3.5), Error::NoMapping { proven: false });
}
