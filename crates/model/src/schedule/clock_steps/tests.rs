use crate::{Draft, Error, Instance, Measurement, Model, Options, Schedule, Segment, Speeds, Switch, Task, verify};

/// A task's start, and its segments as (speed, duration).
type Timed<'a> = (f64, &'a [(f64, f64)]);

/// Tasks of these works with the speeds 1 and 2, each on the processor beside it. All processors share a clock.
fn instance(model: Model, tasks: &[(f64, usize)], switch: Option<Switch>) -> Instance {
    let mut draft = Draft { switch, deadline: Some(10.0), ..Draft::new(model, Speeds::modes([1.0, 2.0])) };
    tasks.iter().enumerate().for_each(|(task, &(work, _))| _ = draft.add_task(format!("t{task}"), work));
    for processor in 0..=tasks.iter().map(|task| task.1).max().unwrap() {
        let own = (0..tasks.len()).filter(|&task| tasks[task].1 == processor);
        draft.add_processor(format!("P{processor}"), own).clock = Some("c".into());
    }
    draft.build().unwrap()
}

fn segments(timed: &Timed) -> Vec<Segment> {
    timed.1.iter().map(|&(speed, duration)| Segment::at_speed(speed, duration)).collect()
}

fn schedule(instance: &Instance, runs: &[Timed]) -> Result<Schedule, Error> {
    Schedule::assemble_at(instance, "test", |task| runs[task].0, |task| segments(&runs[task]), 0.0, &Options::default())
}

#[track_caller]
fn refused(instance: &Instance, runs: &[Timed], words: &str) {
    let message = schedule(instance, runs).unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

#[test]
fn a_switch_takes_its_time_across_a_milestone_and_uses_its_energy() {
    let instance = instance(Model::Discrete, &[(2.0, 0), (0.0, 0), (1.0, 0)], Some(Switch::stopping(0.5, 3.0)));
    let runs: [Timed; 3] = [(0.0, &[(2.0, 1.0)]), (1.0, &[]), (1.25, &[(1.0, 1.0)])];
    refused(&instance, &runs, r#""t2" runs at speed 1 from 1.25, but its clock has speed 2 until 1, and takes 0.5"#);

    let mut found = Schedule::assemble(&instance, "test", |t| segments(&runs[t]), 0.0, &Options::default()).unwrap();
    assert_eq!((found.tasks[2].start, found.energy, found.switches), (1.5, 8.0 + 1.0 + 3.0, Some(1)));
    let steps = &found.clock_steps(&instance).unwrap()[0];
    assert_eq!(Vec::from_iter(steps.iter().map(|s| (s.request, s.start, s.end))), [(0.0, 0.0, 1.0), (1.0, 1.5, 2.5)]);
    found.energy = 9.0;
    assert!(verify(&instance, &found).unwrap_err().message.contains("but uses 12, of which 3 in switches"));
}

#[test]
fn under_a_lag_a_task_begins_at_the_old_speed() {
    let instance = instance(Model::Discrete, &[(2.0, 0), (2.0, 0)], Some(Switch::lagging(0.5, 0.0)));
    let first: Timed = (0.0, &[(2.0, 1.0)]);
    let found = schedule(&instance, &[first, (1.0, &[(2.0, 0.5), (1.0, 1.0)])]).unwrap();
    assert_eq!((found.energy, found.switches), (8.0 + 4.0 + 1.0, Some(1)));
    assert_eq!(found.clock_steps(&instance).unwrap()[0][1].request, 1.0);
    refused(&instance, &[first, (1.0, &[(1.0, 2.0)])], "does not first run at speed 2 for the lag");
    refused(&instance, &[first, (1.0, &[(2.0, 0.25), (1.0, 1.5)])], "does not first run at speed 2 for the lag");
    refused(&instance, &[first, (1.0, &[(1.0, 0.5), (2.0, 0.75)])], "does not change its clock's setting");
}

#[test]
fn a_task_that_lacks_the_old_label_lags_in_its_slowest_option() {
    let mut draft = Draft::new(Model::Discrete, Speeds::modes([]));
    draft.profiles.insert("a".into(), vec![Measurement::labelled(1.0, 1.0, "900")]);
    draft
        .profiles
        .insert("b".into(), vec![Measurement::labelled(1.0, 8.0, "1400"), Measurement::labelled(2.0, 4.0, "1000")]);
    draft.tasks = vec![Task::profiled("a", "a"), Task::profiled("b", "b")];
    draft.add_processor("gpu", [0, 1]);
    (draft.switch, draft.deadline) = (Some(Switch::lagging(0.5, 0.0)), Some(9.0));
    let instance = draft.build().unwrap();
    let with = |second: [(usize, f64); 2]| {
        let options = [&[(0, 1.0)][..], &second];
        let segments = |task: usize| options[task].iter().map(|&(i, time)| Segment::of_option(i, None, time)).collect();
        Schedule::assemble(&instance, "test", segments, 0.0, &Options::default())
    };
    assert_eq!(with([(1, 0.5), (0, 0.75)]).unwrap().energy, 1.0 + 1.0 + 6.0);
    assert!(with([(0, 0.5), (1, 1.0)]).is_err());
}

#[test]
fn a_shared_clock_has_one_speed_at_a_time() {
    let tasks = [(2.0, 0), (4.0, 1)];
    let [discrete, vdd] = [Model::Discrete, Model::Vdd].map(|model| instance(model, &tasks, None));
    let short: Timed = (0.0, &[(2.0, 1.0)]);
    assert_eq!(schedule(&discrete, &[short, (0.0, &[(2.0, 1.0), (1.0, 2.0)])]).unwrap().energy, 18.0);
    refused(&discrete, &[short, (0.0, &[(1.0, 4.0)])], "runs at speed 1 from 0, but its clock has speed 2 until 1");

    let between_events = [short, (0.0, &[(2.0, 1.5), (1.0, 1.0)])];
    assert!(schedule(&vdd, &between_events).is_ok());
    refused(&discrete, &between_events, "changes its speed at 1.5, where no task of its clock starts or ends");
}

#[test]
fn a_task_stands_still_only_for_a_switch() {
    let tasks = [(2.0, 0), (4.0, 1)];
    let stopping = instance(Model::Discrete, &tasks, Some(Switch::stopping(0.5, 1.0)));
    let short: Timed = (0.0, &[(2.0, 1.0)]);
    let paused = [short, (0.0, &[(2.0, 1.0), (0.0, 0.5), (1.0, 2.0)])];
    assert_eq!(schedule(&stopping, &paused).unwrap().energy, 19.0);
    refused(&stopping, &[short, (0.0, &[(2.0, 1.0), (1.0, 2.0)])], "takes 0.5 to switch");
    refused(&stopping, &[short, (0.0, &[(2.0, 1.0), (0.0, 0.5), (0.0, 0.5), (1.0, 2.0)])], "stands still from 1 to 2");
    refused(&stopping, &[short, (0.0, &[(2.0, 1.0), (0.0, 0.5), (2.0, 1.0)])], "no switch of its clock explains");
    refused(&instance(Model::Discrete, &tasks, None), &paused, "stands still");
}
