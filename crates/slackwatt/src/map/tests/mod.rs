mod enumeration;

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex};

use fastrand::Rng;

use super::*;
use crate::model::{Measurement, Mode, Switch, Task};
use crate::{Draft, Model, Speeds};

/// Layers of tasks, all on the first of four processors.
fn layered(tasks: usize, model: Model) -> Draft {
    let mut random = Rng::with_seed(1);
    let speeds = if model == Model::Continuous { Speeds::up_to(1.0) } else { Speeds::modes([0.2, 0.3, 0.5, 1.0]) };
    let mut draft = Draft::new(model, speeds);
    for task in 0..tasks {
        draft.add_task(format!("t{task}"), random.u8(1..10).into());
        (0..2).filter(|_| task >= 8).for_each(|_| draft.add_edge(task / 8 * 8 - 1 - random.usize(..8), task));
    }
    draft.add_processor("P0", 0..tasks);
    (1..4).for_each(|index| _ = draft.add_processor(format!("P{index}"), []));
    draft.deadline = Some(3.0 * tasks as f64);
    draft
}

#[test]
fn a_start_that_misses_the_deadline_is_mended() {
    let found = map(&layered(24, Model::Vdd).build().unwrap(), &Options::default()).unwrap();
    assert_eq!(found.start_energy, None);
    assert!(found.schedule.energy < 1.02 * found.lower_bound, "{} over {}", found.schedule.energy, found.lower_bound);
}

#[test]
fn a_gain_that_is_smaller_than_the_gap_is_taken() {
    let mut draft = Draft::new(Model::Continuous, Speeds::up_to(9.0));
    let [a, b, c, d] = [("a", 8.0), ("b", 8.0), ("c", 8.0), ("d", 1.0)].map(|(id, work)| draft.add_task(id, work));
    draft.add_processor("P0", [a, b, d]);
    draft.add_processor("P1", [c]);
    // The start is 28% from the bound, and moving the short task saves 11%.
    let found = map(&draft.build().unwrap().with_deadline(10.0).unwrap(), &Options::default().with_gap(0.2)).unwrap();
    assert!((found.schedule.energy - (16f64.powi(3) + 9f64.powi(3)) / 100.0).abs() < 1e-4);
}

#[test]
fn a_seed_gives_one_result_on_any_number_of_threads() {
    let mut shared = layered(14, Model::Vdd);
    shared.processors.iter_mut().flatten().take(2).for_each(|processor| processor.clock = Some("pair".into()));
    for draft in [layered(10, Model::Continuous), layered(24, Model::Vdd), layered(14, Model::Discrete), shared] {
        let instance = draft.build().unwrap();
        let on_threads = |threads: usize| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let found = pool.install(|| map(&instance, &Options::default().with_seed(3)).unwrap());
            (found.instance.to_json(), found.schedule.energy, found.lower_bound)
        };
        assert_eq!(on_threads(1), on_threads(3));
    }
}

#[test]
fn the_first_rounds_gain_on_ten_thousand_tasks() {
    let mut draft = layered(10_000, Model::Vdd);
    draft.processors.iter_mut().flatten().skip(2).for_each(|little| {
        little.speeds = Some(Speeds::Modes(vec![Mode::measured(0.2, 0.002), Mode::measured(0.5, 0.04)]));
    });
    slackwatt_mapping::earliest_finish(&mut draft, &Communication::default()).unwrap();
    draft.deadline = Some(45_000.0);
    let (stop, reports) = (Arc::new(AtomicBool::new(false)), AtomicUsize::new(0));
    let options = Options::default().with_cancel(Arc::clone(&stop));
    let options = options.with_progress(move |_| stop.store(reports.fetch_add(1, Relaxed) >= 2, Relaxed));
    let found = map(&draft.build().unwrap(), &options).unwrap();
    assert!(found.schedule.energy < 0.98 * found.start_energy.unwrap(), "{}", found.schedule.energy);
}

#[test]
fn the_bound_sees_where_work_crowds() {
    // Four tasks of work 2 on two processors are like one of work 4 at twice the power.
    let crowd = |draft: &mut Draft| ["a", "b", "c", "d"].map(|id| draft.add_task(id, 2.0));
    let mut forked = Draft::new(Model::Continuous, Speeds::up_to(9.0));
    let mut timed = forked.clone();
    let first = forked.add_task("first", 4.0);
    crowd(&mut forked).into_iter().for_each(|task| forked.add_edge(first, task));
    timed.add_task("first", 4.0);
    crowd(&mut timed).into_iter().for_each(|task| timed.tasks[task].release = 6.0);
    timed.tasks[0].deadline = Some(6.0);

    let in_series = (4.0 + 4.0 * 2f64.cbrt()).powi(3) / 100.0;
    for (mut draft, least) in [(forked, in_series), (timed, 4.0 / 9.0 + 8.0)] {
        draft.add_processor("P0", 0..5);
        draft.add_processor("P1", []);
        let found = map(&draft.build().unwrap().with_deadline(10.0).unwrap(), &Options::default()).unwrap();
        assert!((found.lower_bound / least - 1.0).abs() < 1e-5, "{} for {least}", found.lower_bound);
    }
}

#[test]
fn a_cancelled_search_returns_its_start_and_progress_never_rises() {
    let instance = layered(16, Model::Discrete).build().unwrap().with_deadline(100.0).unwrap();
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
