//! What the tests of all readers share: short spellings of a result.

use std::fmt::Display;

use slackwatt_model::{Draft, Instance, Model, Options, Schedule, Segment, Speeds};

use crate::{Chip, Error, Import, Note, ReadOptions, read};

#[track_caller]
pub(crate) fn imported(text: &str) -> Import {
    read(text, &ReadOptions::default()).unwrap()
}

#[track_caller]
pub(crate) fn with_work(text: &str, work: &str) -> Import {
    read(text, &ReadOptions { work: Some(work.into()), ..ReadOptions::default() }).unwrap()
}

/// `text` on the chip of this speed `table`.
pub(crate) fn on_chip(text: &str, table: &str) -> Result<Import, Error> {
    read(text, &ReadOptions { chip: Some(Chip::read(table)?), ..ReadOptions::default() })
}

#[track_caller]
pub(crate) fn assert_says(message: impl Display, words: &str) {
    assert!(message.to_string().contains(words), "{message}");
}

#[track_caller]
pub(crate) fn refused(text: &str, words: &str) {
    assert_says(read(text, &ReadOptions::default()).unwrap_err(), words);
}

#[track_caller]
pub(crate) fn noted(notes: &[Note], words: &str) {
    assert_says(notes.iter().map(|note| format!("{note}\n")).collect::<String>(), words);
}

#[track_caller]
pub(crate) fn quiet(notes: &[Note]) {
    assert!(!notes.iter().any(|note| note.is_warning), "{notes:?}");
}

/// `a=1 b=2`
pub(crate) fn tasks(import: &Import) -> String {
    let tasks = import.draft.tasks.iter().map(|task| format!("{}={}", task.id, task.work().unwrap()));
    tasks.collect::<Vec<_>>().join(" ")
}

/// `a>b a>c+2`, where 2 is a delay.
pub(crate) fn edges(import: &Import) -> String {
    let tasks = &import.draft.tasks;
    let edges = import.draft.edges.iter().map(|edge| match edge.delay {
        0.0 => format!("{}>{}", tasks[edge.from].id, tasks[edge.to].id),
        delay => format!("{}>{}+{delay}", tasks[edge.from].id, tasks[edge.to].id),
    });
    edges.collect::<Vec<_>>().join(" ")
}

/// `P1: a b; P2: c`
pub(crate) fn mapping(import: &Import) -> String {
    let processors = import.draft.processors.iter().flatten().map(|processor| {
        let ids: Vec<_> = processor.tasks.iter().map(|&task| import.draft.tasks[task].id.as_str()).collect();
        format!("{}: {}", processor.id, ids.join(" "))
    });
    processors.collect::<Vec<_>>().join("; ")
}

/// A problem with awkward ids and every kind of time constraint, in the order in which readers list things.
pub(crate) fn awkward() -> Draft {
    let ids = ["=1+1", "'@x", "a \"b\", c; d", "数据 准备", "back\\", "node", "a", "b", "a b", "-", "#1", "two\nlines"];
    let mut draft = Draft::new(Model::Continuous, Speeds::up_to(1.0));
    for (index, id) in ids.into_iter().enumerate() {
        draft.add_task(id, if index < 3 { 0.0 } else { 1.125 });
    }
    (3..11).for_each(|task| draft.add_edge(task - 3, task));
    (0..11).for_each(|task| draft.add_edge(task, 11));
    draft.add_processor("+P", [2, 0, 1, 3, 4, 11]);
    draft.add_processor("Процессор", 5..11);
    (draft.edges[0].delay, draft.edges[2].delay, draft.edges[10].delay) = (0.5, 0.25, 2.0);
    (draft.tasks[4].release, draft.tasks[5].deadline) = (3.0, Some(50.0));
    draft
}

/// `draft` at speed 1, with a deadline of 100.
pub(crate) fn solved(draft: &Draft) -> (Instance, Schedule) {
    let instance = draft.clone().build().unwrap().with_deadline(100.0).unwrap();
    let segments = |task: usize| {
        Vec::from_iter(draft.tasks[task].work().filter(|&work| work > 0.0).map(|work| Segment::at_speed(1.0, work)))
    };
    let schedule = Schedule::assemble(&instance, "test", segments, 0.0, &Options::default()).unwrap();
    (instance, schedule)
}

/// A plan in ms and W whose switches take 0.5. The clock `big` slows down as `a` ends at 2, and `b` stands still
/// meanwhile. `c` runs from 1 on a clock of its own.
pub(crate) fn switching() -> (Instance, Schedule) {
    let json = r#"{
        "tasks": [{"id": "a", "work": 2}, {"id": "b", "work": 3}, {"id": "c", "work": 1, "release": 1}],
        "processors": [{"id": "P", "tasks": ["a"], "clock": "big"}, {"id": "Q", "tasks": ["b"], "clock": "big"},
                       {"id": "dsp", "tasks": ["c"]}],
        "speeds": {"model": "discrete", "modes": [{"speed": 0.5, "label": "600 MHz"}, {"speed": 1, "label": "1.2 GHz"}]},
        "switch": {"time": 0.5, "energy": 0.25}, "units": {"time": "ms", "power": "W"}, "deadline": 10}"#;
    let instance = Instance::from_json(json).unwrap();
    let ways: [&[_]; 3] = [&[(1.0, 2.0)], &[(1.0, 2.0), (0.0, 0.5), (0.5, 2.0)], &[(0.5, 2.0)]];
    let segments = |task: usize| ways[task].iter().map(|&(speed, time)| Segment::at_speed(speed, time)).collect();
    let schedule = Schedule::assemble(&instance, "test", segments, 0.0, &Options::default()).unwrap();
    (instance, schedule)
}
