//! Releases in epoch seconds and far deadlines cost no precision, and buy no time.

use slackwatt::{Draft, Instance, Method, Model, Options, Schedule, Speeds, solve_with, verify};
use slackwatt_model::{Edge, Status};

const EPOCH: f64 = 1.7e9;

fn solved(instance: &Instance, method: Method) -> Schedule {
    let schedule = solve_with(instance, method, &Options::default()).unwrap();
    verify(instance, &schedule).unwrap();
    assert_eq!(schedule.status, Status::Optimal, "{method:?}");
    schedule
}

fn speeds(model: Model) -> Speeds {
    match model {
        Model::Continuous => Speeds::up_to(4.0),
        Model::Incremental => Speeds::Steps { min: 1.0, max: 4.0, step: 1.0 },
        _ => Speeds::modes([1.0, 2.0, 4.0]),
    }
}

/// A milestone without a release, and then a fork of short tasks from `release` on.
fn fork(model: Model, release: f64) -> Instance {
    let mut draft = Draft::new(model, speeds(model));
    let [begin, a, b, c] =
        [("begin", 0.0), ("a", 0.01), ("b", 0.004), ("c", 0.013)].map(|(id, w)| draft.add_task(id, w));
    draft.edges = vec![Edge::new(begin, a, 0.0), Edge::new(a, b, 0.001), Edge::new(a, c, 0.0)];
    (draft.tasks[a].release, draft.deadline) = (release, Some(release + 1.0 / 64.0));
    draft.build().unwrap()
}

#[test]
fn a_release_in_epoch_seconds_changes_nothing() {
    for &model in Model::ALL {
        for method in [Method::Auto, Method::Reference] {
            let (plain, shifted) = (solved(&fork(model, 0.0), method), solved(&fork(model, EPOCH), method));
            assert!((plain.energy - shifted.energy).abs() <= 2e-6 * plain.energy, "{model} {method:?}");
            assert!(shifted.makespan <= shifted.deadline + 1e-6, "{model} {method:?}");
        }
    }
}

#[test]
fn a_far_deadline_does_not_loosen_a_near_one() {
    for &model in Model::ALL {
        let mut draft = Draft::new(model, speeds(model));
        let urgent = draft.add_task("urgent", 0.002);
        draft.add_task("other", 1.0);
        (draft.tasks[urgent].deadline, draft.deadline) = (Some(0.001), Some(1e9));
        let schedule = solved(&draft.build().unwrap(), Method::Auto);
        assert!((schedule.tasks[urgent].energy - 0.008).abs() < 1e-7, "{model}");
    }
}

#[test]
fn rounding_leaves_no_energy_below_zero() {
    let mut draft = Draft::new(Model::Continuous, Speeds::up_to(4.0));
    draft.add_task("a", 0.587574338367446);
    (draft.power.idle, draft.deadline) = (1.0, Some(1862360.79642647));
    let schedule = slackwatt::solve(&draft.build().unwrap(), &Options::default()).unwrap();
    assert!(schedule.energy >= 0.0 && schedule.lower_bound >= 0.0);
}
