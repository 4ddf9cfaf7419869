//! One mode for each slice, from the discrete search, which also weighs the switches.

use slackwatt_model::{
    Choice, Draft, Edge, Error, Instance, Measurement, Model, Options, Schedule, Segment, Speeds, Task,
};

use super::cut::{Node, Slices};
use super::replay::{Planned, replay};
use crate::problem::{Chip, Plan};

/// The most modes that a node chooses from. Of a finer table, evenly spaced ones are offered.
const MAX_OPTIONS: usize = 48;

/// A plan for discrete speeds, with the segments of each task outside the clusters.
pub(crate) struct Rounded {
    pub plan: Plan,
    own: Vec<Vec<Segment>>,
}

impl Rounded {
    pub(crate) fn to_schedule(&self, chip: &Chip) -> Result<Schedule, Error> {
        self.plan.to_schedule(chip, |task| self.own[task].clone())
    }
}

/// Discrete speeds for tasks that overlap about as they do in `plan`. `effort` is a share of the search's usual one.
pub(crate) fn round(chip: &Chip, plan: &Plan, effort: f64, options: &Options) -> Result<Rounded, Error> {
    let slices = Slices::cut(chip, plan);
    let solved = slackwatt_discrete::solve_with_effort(&as_instance(chip, &slices)?, effort, options)?;
    let segment = |node: usize| {
        let option = solved.tasks[node].segments.first()?.option?;
        ways_to_run(chip.instance, slices.nodes[node].task).nth(option).map(|way| way.segment)
    };
    let start: Vec<f64> = slices.first.iter().map(|&node| solved.tasks[node].start).collect();
    let finish: Vec<f64> = slices.last.iter().map(|&node| solved.tasks[node].finish).collect();
    let mut plan = Plan { curves: Vec::new(), start, finish };
    for (cluster, chain) in chip.clusters.iter().zip(&slices.chains) {
        let planned = |node: usize| {
            let (run, speed) = (&solved.tasks[node], segment(node).and_then(|segment| segment.speed));
            Planned { start: run.start, end: run.finish, speed: speed.unwrap_or(0.0) }
        };
        plan.curves.push(replay(chip, cluster, &plan, &Vec::from_iter(chain.clone().map(planned))));
    }
    let mut own = vec![Vec::new(); chip.task_count()];
    for (task, segments) in own.iter_mut().enumerate() {
        match chip.cluster_of(task) {
            Some(_) => plan.start_at(chip, task, plan.start[task]),
            None => segments.extend(segment(slices.first[task])),
        }
    }
    Ok(Rounded { plan, own })
}

/// One way to run a task, with its time and cost for a unit of work.
struct Way {
    segment: Segment,
    time: f64,
    cost: f64,
    /// The clock's setting. Of modes, a faster one has a higher number.
    label: Option<String>,
}

fn ways_to_run(instance: &Instance, task: usize) -> impl Iterator<Item = Way> {
    // An option that is slower and dearer than another may still save a switch.
    let options = instance.profile_of(task).into_iter().flatten().enumerate().map(|(index, option)| Way {
        segment: Segment::of_option(index, option.label.clone(), option.time),
        time: option.time,
        cost: option.energy - instance.power().idle * option.time,
        label: option.label.clone(),
    });
    let menu = instance.menu(task).filter(|_| instance.profile_of(task).is_none());
    let choices: &[Choice] = menu.map_or(&[], |(menu, _)| instance.menus()[menu].choices());
    let count = choices.len().min(MAX_OPTIONS);
    let modes = (0..count).map(move |rank| {
        let choice = &choices[rank * (choices.len() - 1) / (count - 1).max(1)];
        let label = instance.switch().map(|_| (count - rank).to_string());
        Way { segment: instance.segment(task, choice, 1.0), time: choice.time, cost: choice.cost, label }
    });
    options.chain(modes)
}

/// The slices as an instance of separate clocks, in which every node with work has a profile of its own.
fn as_instance(chip: &Chip, slices: &Slices) -> Result<Instance, Error> {
    let instance = chip.instance;
    let mut draft = Draft::new(Model::Discrete, Speeds::modes([]));
    for (index, node) in slices.nodes.iter().enumerate() {
        let (id, options) = (index.to_string(), profile(instance, node));
        let mut task = if options.is_empty() { Task::new(&id, 0.0) } else { Task::profiled(&id, &id) };
        (task.release, task.deadline) = (node.release, Some(node.due));
        draft.tasks.push(task);
        draft.profiles.extend((!options.is_empty()).then_some((id, options)));
    }
    for (cluster, chain) in slices.chains.iter().enumerate() {
        draft.add_processor(format!("cluster {cluster}"), chain.clone());
    }
    for processor in 0..instance.processor_count() {
        let own = instance.tasks_on(processor).filter(|&task| chip.cluster_of(task).is_none());
        draft.add_processor(processor.to_string(), own.map(|task| slices.first[task]));
    }
    draft.edges = slices.arcs.iter().map(|&(from, to, delay)| Edge::new(from, to, delay)).collect();
    draft.deadline = Some(slices.nodes.iter().map(|node| node.due).fold(0.0, f64::max));
    draft.switch = instance.switch();
    draft.build().map_err(|error| Error::Numerical(format!("the slices of the shared clocks are unsound: {error}")))
}

fn profile(instance: &Instance, node: &Node) -> Vec<Measurement> {
    let ways: Vec<Way> = ways_to_run(instance, node.task).collect();
    // No energy may be negative, and adding the same to each changes no choice.
    let least = ways.iter().map(|way| way.cost).fold(0.0, f64::min);
    let measured = |way: Way| {
        let mut option = Measurement::new(node.work * way.time, node.cores as f64 * node.work * (way.cost - least));
        option.label = way.label;
        option
    };
    ways.into_iter().map(measured).collect()
}
