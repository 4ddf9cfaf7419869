//! The search and its bound against all mappings of a few tasks.

use std::ops::Range;

use fastrand::Rng;
use slackwatt_mapping::{Communication, Solver, search};

use crate::map::ByMethod;
use crate::model::{Edge, Measurement, Mode, Switch, Task};
use crate::{Draft, Error, Instance, Method, Model, Options, Speeds, verify};

/// A few tasks on no processor yet, with any of the things that a mapping has to respect.
fn tiny(random: &mut Rng, model: Model, [tasks, processors]: [usize; 2]) -> (Draft, Communication) {
    let (least, leak) = (if random.bool() { 0.3 } else { 0.0 }, if random.bool() { 0.05 } else { 0.0 });
    let speeds = |top: f64| match model {
        Model::Continuous => Speeds::Range { min: least * top, max: top },
        Model::Incremental => Speeds::Steps { min: 0.25 * top, max: top, step: 0.25 * top },
        _ => Speeds::Modes([0.4, 0.7, 1.0].map(|s| Mode::measured(s * top, (s * top).powi(3) * top + leak)).into()),
    };
    let (mut draft, mut communication) = (Draft::new(model, speeds(1.0)), Communication::default());
    let (is_timed, has_messages) = (random.bool(), random.bool());
    for task in 0..tasks {
        draft.add_task(format!("t{task}"), random.u8(0..8).into());
        for before in 0..task {
            if random.u8(..3) == 0 {
                let edge = Edge::new(before, task, if random.u8(..4) == 0 { 0.5 } else { 0.0 });
                communication.add(&edge, if has_messages { random.u8(0..4).into() } else { 0.0 });
                draft.edges.push(edge);
            }
        }
        if is_timed && random.bool() {
            draft.tasks[task].release = random.u8(0..8).into();
            draft.tasks[task].deadline = Some(draft.tasks[task].release + f64::from(random.u8(7..16)));
        }
    }
    for index in 0..processors {
        draft.add_processor(format!("P{index}"), []).speeds = (index > 0 && random.bool()).then(|| speeds(0.6));
    }
    (draft.power.static_power, draft.power.idle) = (leak, leak * f64::from(random.u8(0..3)) / 2.0);
    draft.deadline = Some(random.u8(12..30).into());
    (draft, communication)
}

fn any_shape(random: &mut Rng) -> [usize; 2] {
    [[3, 3], [4, 2], [4, 2], [4, 3], [5, 2]][random.usize(..5)]
}

/// Every valid mapping, by inserting each task from `next` on at every place. A task with a profile stays on the first
/// processor.
fn all_mappings(draft: &Draft, communication: &Communication, next: usize) -> Vec<Instance> {
    if next == draft.tasks.len() {
        let mut mapped = draft.clone();
        communication.charge(&mut mapped);
        return Vec::from_iter(mapped.build());
    }
    let processors = draft.processors.as_deref().unwrap();
    let open = if draft.tasks[next].work().is_some() { processors } else { &processors[..1] };
    let mut found = Vec::new();
    for (index, processor) in open.iter().enumerate() {
        for place in 0..=processor.tasks.len() {
            let mut placed = draft.clone();
            placed.processors.as_mut().unwrap()[index].tasks.insert(place, next);
            found.extend(all_mappings(&placed, communication, next + 1));
        }
    }
    found
}

/// Asserts that the search comes within this `share` of the best mapping, and that its bound is not above that.
fn assert_as_enumerated(seeds: Range<u64>, share: f64, make: impl Fn(&mut Rng) -> (Draft, Communication)) {
    // With shared clocks the solver is not exact, so the search and the enumeration get the same answers from it.
    let solver = |instance: &Instance, _: &Options| ByMethod(Method::Auto).solve_quickly(instance, &Options::default());
    let mut feasible = 0;
    for seed in seeds.clone() {
        let (draft, communication) = make(&mut Rng::with_seed(seed));
        let all = all_mappings(&draft, &communication, 0);
        let case = format!("seed {seed}, {}", draft.model);
        let found = search(&all[0], &communication, &solver, &Options::default());
        let mut solved = Vec::new();
        for instance in &all {
            match solver(instance, &Options::default()) {
                Err(Error::Infeasible(_) | Error::NoSchedule { .. }) => {}
                outcome => solved.push((outcome.unwrap().energy, instance)),
            }
        }
        solved.sort_by(|a, b| a.0.total_cmp(&b.0));
        let Some((&(least, _), &(_, worst))) = solved.first().zip(solved.last()) else {
            assert!(matches!(found, Err(Error::Infeasible(_) | Error::NoMapping { .. })), "{case}: {found:?}");
            continue;
        };
        let found = found.unwrap_or_else(|error| panic!("{case}: {error}"));
        verify(&found.instance, &found.schedule).unwrap();
        let energy = found.schedule.energy;
        assert!((energy - least).abs() <= share * least, "{case}: {energy} for {least}");

        // A bound is cut at the energy that was found, so it is taken from a search that stops at the worst mapping.
        let bound = search(worst, &communication, &solver, &Options::default().with_gap(1.0)).unwrap().lower_bound;
        assert!(bound <= least * (1.0 + 1e-9), "{case}: the bound {bound} is above {least}");
        feasible += 1;
    }
    assert!(2 * feasible > seeds.count());
}

#[test]
fn under_every_model() {
    for &model in Model::ALL {
        assert_as_enumerated(0..40, 1e-5, |random| {
            let shape = any_shape(random);
            tiny(random, model, shape)
        });
    }
}

#[test]
fn with_a_profile() {
    for model in [Model::Vdd, Model::Discrete] {
        assert_as_enumerated(100..115, 1e-5, |random| {
            let (mut draft, communication) = tiny(random, model, [4, 2]);
            let options = [(2.0, 3.0), (3.0, 2.5), (5.0, 0.1)].map(|(time, energy)| Measurement::new(time, energy));
            draft.profiles.insert("measured".into(), options.into());
            draft.tasks[1] = Task::profiled("t1", "measured");
            (draft, communication)
        });
    }
}

#[test]
fn with_a_switch() {
    assert_as_enumerated(200..230, 1e-5, |random| {
        let (mut draft, communication) = tiny(random, Model::Discrete, [4, 2]);
        draft.switch = Some(if random.bool() { Switch::stopping(0.5, 0.2) } else { Switch::lagging(0.5, 0.1) });
        (draft, communication)
    });
}

#[test]
fn with_a_shared_clock() {
    for &model in Model::ALL {
        assert_as_enumerated(300..310, 1e-3, |random| {
            let shape = [[4, 2], [3, 3]][random.usize(..2)];
            let (mut draft, communication) = tiny(random, model, shape);
            for processor in draft.processors.iter_mut().flatten().take(2) {
                (processor.speeds, processor.clock) = (None, Some("pair".into()));
            }
            draft.switch = (model == Model::Discrete && random.bool()).then(|| Switch::stopping(0.3, 0.1));
            (draft, communication)
        });
    }
}
