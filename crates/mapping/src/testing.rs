//! Short spellings of graphs and mappings, for this crate's tests.

use slackwatt_model::{Draft, Model, Speeds};

/// `a=1 b=2 a>b`, with continuous speeds up to 1. A task `c=1@2..5` has a release and a deadline.
pub(crate) fn draft(text: &str) -> Draft {
    let mut draft = Draft::new(Model::Continuous, Speeds::up_to(1.0));
    for word in text.split_whitespace() {
        if let Some((id, figures)) = word.split_once('=') {
            let (work, window) = figures.split_once('@').unwrap_or((figures, "0.."));
            let (release, deadline) = window.split_once("..").unwrap();
            let task = draft.add_task(id, work.parse().unwrap());
            (draft.tasks[task].release, draft.tasks[task].deadline) = (release.parse().unwrap(), deadline.parse().ok());
        } else {
            let (from, to) = word.split_once('>').unwrap();
            let [from, to] = [from, to].map(|id| draft.tasks.iter().position(|task| task.id == id).unwrap());
            draft.add_edge(from, to);
        }
    }
    draft
}

/// `P1: a b; P2: c`
pub(crate) fn orders(draft: &Draft) -> String {
    let processors = draft.processors.iter().flatten().map(|processor| {
        let ids: Vec<_> = processor.tasks.iter().map(|&task| draft.tasks[task].id.as_str()).collect();
        format!("{}: {}", processor.id, ids.join(" "))
    });
    processors.collect::<Vec<_>>().join("; ")
}

/// Tasks with whole work below 10, some of it 0, each after up to two earlier ones.
pub(crate) fn random_draft(random: &mut fastrand::Rng, tasks: usize) -> Draft {
    let mut draft = draft("");
    for task in 0..tasks {
        draft.add_task(format!("t{task}"), random.u8(0..10).into());
        (0..random.usize(0..3).min(task)).for_each(|_| draft.add_edge(random.usize(..task), task));
    }
    draft
}
