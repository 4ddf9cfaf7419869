//! Seeded instances for this crate's tests.

use fastrand::Rng;
use slackwatt_model::{Draft, Edge, Instance, Measurement, Model, Options, Speeds, Task};

use crate::problem::{Network, Translation};

const MODES: [f64; 4] = [0.4, 0.6, 0.8, 1.0];

/// The instance with a deadline of `slack` times its full-speed makespan.
pub(crate) fn with_slack(draft: Draft, slack: f64) -> Instance {
    let instance = draft.build().unwrap();
    instance.with_deadline(slack * instance.full_speed_makespan().unwrap()).unwrap()
}

/// Tasks dealt to `processors` in turn, each of which also waits for one shortly before it.
pub(crate) fn mesh(tasks: usize, processors: usize, rng: &mut Rng) -> Draft {
    let mut draft = Draft::new(Model::Discrete, Speeds::modes(MODES));
    // Whole numbers make sums tie.
    let is_whole = rng.bool();
    for task in 0..tasks {
        let work = 1.0 + 5.0 * rng.f64();
        draft.add_task(format!("t{task}"), if is_whole { work.floor() } else { work });
        if let Some(before) = task.checked_sub(rng.usize(1..=3 * processors)) {
            draft.add_edge(before, task);
        }
    }
    for processor in 0..processors {
        draft.add_processor(format!("p{processor}"), (processor..tasks).step_by(processors));
    }
    draft
}

/// A halo exchange on a line of `processors`: each step waits for its own and its neighbours' last.
pub(crate) fn halo(steps: usize, processors: usize, rng: &mut Rng) -> Draft {
    let mut draft = Draft::new(Model::Discrete, Speeds::modes(MODES));
    for (step, place) in (0..steps).flat_map(|step| (0..processors).map(move |place| (step, place))) {
        let task = draft.add_task(format!("t{step}-{place}"), 2.0 + 2.0 * rng.f64());
        for neighbour in (place.saturating_sub(1)..processors.min(place + 2)).filter(|_| step > 0) {
            draft.add_edge((step - 1) * processors + neighbour, task);
        }
    }
    for processor in 0..processors {
        draft.add_processor(format!("p{processor}"), (processor..steps * processors).step_by(processors));
    }
    draft
}

/// A random nest of series and parallel parts, without a mapping.
pub(crate) fn nest(tasks: usize, rng: &mut Rng) -> Draft {
    let mut draft = Draft::new(Model::Discrete, Speeds::modes(MODES));
    // The first and the last tasks of each part.
    let mut parts: Vec<(Vec<usize>, Vec<usize>)> = Vec::new();
    for task in 0..tasks {
        draft.add_task(format!("t{task}"), 1.0 + 5.0 * rng.f64());
        parts.push((vec![task], vec![task]));
    }
    while parts.len() > 1 {
        let [a, b] = [(); 2].map(|()| parts.swap_remove(rng.usize(..parts.len())));
        if rng.bool() {
            a.1.iter().for_each(|&from| b.0.iter().for_each(|&to| draft.add_edge(from, to)));
            parts.push((a.0, b.1));
        } else {
            parts.push(([a.0, b.0].concat(), [a.1, b.1].concat()));
        }
    }
    draft
}

/// An instance small enough for exhaustive search.
pub(crate) fn small(seed: u64) -> Instance {
    let rng = &mut Rng::with_seed(seed);
    mixed(rng.usize(4..=10), rng)
}

/// An instance with a random half of the format's features.
pub(crate) fn mixed(tasks: usize, rng: &mut Rng) -> Instance {
    let draft = if rng.bool() { mesh(tasks, rng.usize(1..=4 + tasks / 16), rng) } else { nest(tasks, rng) };
    varied(draft, rng)
}

/// The `draft` with a random half of the format's features, and a random slack.
pub(crate) fn varied(mut draft: Draft, rng: &mut Rng) -> Instance {
    let tasks = draft.tasks.len();
    if rng.bool() {
        for edge in &mut draft.edges {
            *edge = Edge::new(edge.from, edge.to, if rng.u8(..4) == 0 { rng.f64() } else { 0.0 });
        }
    }
    if rng.bool() {
        (draft.power.static_power, draft.power.idle) = (0.3 * rng.f64(), 0.5 * rng.f64());
    }
    if rng.bool() {
        let profile = (0..5).map(|_| Measurement::new(1.0 + 5.0 * rng.f64(), 4.0 * rng.f64())).collect();
        draft.profiles.insert("noisy".into(), profile);
        draft.tasks[rng.usize(..tasks)] = Task::profiled("measured", "noisy");
    }
    if rng.bool() {
        draft.tasks[rng.usize(..tasks)] = Task::new("nothing", 0.0);
    }
    if rng.bool() {
        draft.tasks[rng.usize(..tasks)].release = 6.0 * rng.f64();
    }
    if rng.bool() {
        let (fast, task) = (draft.clone().build().unwrap(), rng.usize(..tasks));
        let finish = fast.earliest_starts(|task| fast.shortest_duration(task))[task] + fast.shortest_duration(task);
        draft.tasks[task].deadline = Some(finish + 0.1 + 2.0 * rng.f64());
    }
    with_slack(draft, [1.0, 1.05, 1.25, 1.25, 1.5, 2.0, 1000.0][rng.usize(..7)])
}

/// A small instance of several groups of tasks, side by side or in periods whose ends tie, overlap or leave a pause.
pub(crate) fn in_groups(seed: u64) -> Instance {
    let rng = &mut Rng::with_seed(seed);
    let mut draft = Draft::new(Model::Discrete, Speeds::modes(MODES));
    draft.power.idle = [0.0, 0.3][rng.usize(..2)];
    let (mut release, mut end) = (0.0, 0.0f64);
    for _ in 0..rng.usize(2..=3) {
        let group = with_slack(mesh(rng.usize(2..=4), rng.usize(1..=2), rng), [1.0, 1.25, 1.3, 1.6][rng.usize(..4)]);
        let first = draft.tasks.len();
        let is_next_period = first > 0 && rng.u8(..4) > 0;
        release = if is_next_period { end + [0.0, 0.0, 0.5, -0.3][rng.usize(..4)] } else { release };
        let due = end.max(release) + group.deadline().unwrap();
        for task in group.tasks() {
            let mut task = task.clone();
            (task.id, task.release, task.deadline) = (format!("{first}{}", task.id), release, Some(due));
            draft.tasks.push(task);
        }
        group.graph().arcs().for_each(|(from, to, _)| draft.add_edge(first + from, first + to));
        if is_next_period {
            draft.add_edge(first - 1, first);
        }
        end = due;
    }
    draft.deadline = Some(end);
    draft.build().unwrap()
}

/// The seeds of a property test: this many, or as many as `SLACKWATT_CASES` says.
pub(crate) fn seeds(default: u64) -> std::ops::Range<u64> {
    0..std::env::var("SLACKWATT_CASES").map_or(default, |cases| cases.parse().expect("a whole number"))
}

pub(crate) fn network(instance: &Instance) -> Network {
    Translation::new(instance.clone()).unwrap().network()
}

/// The networks of some small instances, each with its least cost by exhaustive search.
pub(crate) fn solved(count: u64) -> impl Iterator<Item = (Network, f64)> {
    (0..count).map(small).map(|instance| {
        let least = crate::reference::reference(&instance, &Options::default()).unwrap().energy;
        (network(&instance), least - instance.idle_energy())
    })
}
