//! The instances and schedules that the tests draw.

use slackwatt_report::Report;
use slackwatt_report::model::{Draft, Instance, Measurement, Model, Options, Schedule, Segment, Speeds, Task};

pub(crate) const HOSTILE: &str = "</script><b>\"&amp;";

/// Independent tasks of work 1 to 3, dealt out in turn, with time to run all at the lowest mode.
pub(crate) fn draft(model: Model, tasks: usize, processors: usize, prefix: &str) -> Draft {
    let mut draft = Draft::new(model, Speeds::modes([1.0, 1.5, 2.0]));
    for task in 0..tasks {
        draft.add_task(format!("{prefix}{task}"), (1 + task % 3) as f64);
    }
    for processor in 0..processors {
        draft.add_processor(format!("{prefix}P{processor}"), (processor..tasks).step_by(processors));
    }
    draft.deadline = Some(3.0 * tasks.div_ceil(processors.max(1)) as f64);
    draft
}

/// A schedule that scatters the choices. Under Vdd-hopping each task does half its job in the slowest.
pub(crate) fn scattered(instance: &Instance) -> Schedule {
    let segments = |task: usize| {
        let Some((menu, _)) = instance.menu(task) else {
            let work = instance.tasks()[task].work().filter(|&work| work > 0.0);
            return work.iter().map(|work| Segment::at_speed(*work, 1.0)).collect();
        };
        let choices = instance.menus()[menu].choices();
        let (choice, slowest) = (&choices[task * task / 7 % choices.len()], &choices[choices.len() - 1]);
        match instance.model() {
            Model::Vdd => vec![instance.segment(task, choice, 0.5), instance.segment(task, slowest, 0.5)],
            _ => vec![instance.segment(task, choice, 1.0)],
        }
    };
    Schedule::assemble(instance, "scatter", segments, 0.0, &Options::default()).unwrap()
}

pub(crate) fn report(draft: Draft) -> Report {
    let instance = draft.build().unwrap();
    Report::schedule(&instance, &scattered(&instance)).unwrap()
}

/// A plan in ms and W whose switches take 0.5. The clock `big` slows down as `a` ends at 2, and `b` stands still
/// meanwhile. `c` has a clock and a deadline of its own.
pub(crate) fn cluster() -> (Instance, Schedule) {
    let json = r#"{
        "tasks": [{"id": "a", "work": 2}, {"id": "b", "work": 3}, {"id": "c", "work": 1, "deadline": 4}],
        "processors": [{"id": "P", "tasks": ["a"], "clock": "big"}, {"id": "Q", "tasks": ["b"], "clock": "big"},
                       {"id": "dsp", "tasks": ["c"]}],
        "speeds": {"model": "discrete", "modes": [{"speed": 0.5, "label": "600 MHz"}, {"speed": 1, "label": "1.2 GHz"}]},
        "switch": {"time": 0.5, "energy": 0.25}, "units": {"time": "ms", "power": "W"}, "deadline": 10}"#;
    let instance = Instance::from_json(json).unwrap();
    let ways: [&[_]; 3] = [&[(1.0, 2.0)], &[(1.0, 2.0), (0.0, 0.5), (0.5, 2.0)], &[(0.5, 2.0)]];
    let segments = |task: usize| ways[task].iter().map(|&(speed, time)| Segment::at_speed(speed, time)).collect();
    let schedule = Schedule::assemble(&instance, "test", segments, 1.5, &Options::default()).unwrap();
    (instance, schedule)
}

/// Two microbatches on one stage.
pub(crate) fn training_step() -> Draft {
    let mut draft = Draft::new(Model::Discrete, Speeds::modes([]));
    for pass in ["forward0", "backward0"] {
        let options = vec![Measurement::labelled(2.0, 5.0, "930"), Measurement::labelled(1.0, 8.0, "1410")];
        draft.profiles.insert(pass.into(), options);
        draft.tasks.extend((0..2).map(|microbatch| Task::profiled(format!("{pass}.{microbatch}"), pass)));
    }
    draft.add_processor("stage0", 0..4);
    draft.deadline = Some(8.0);
    draft
}
