//! Seeded random instances that some schedule satisfies.
//!
//! They lean towards hard inputs: no slack, a thousandfold slack, unbounded speed, tasks of work 0, a single mode, ties,
//! barriers, milestones, work over seven decades, and units such as cycles and hertz.

mod edit;
mod graph;
mod milestones;
mod speeds;
mod switching;

use fastrand::Rng;
use slackwatt_model::{Draft, Instance, Model, Task};

pub use self::edit::{Units, add_redundant_edge, rescale, shuffle};
pub use self::graph::Shape;
pub use self::switching::with_switch;

/// What kind of instance to draw.
#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    /// The speed model.
    pub model: Model,
    /// The shape of the execution graph.
    pub shape: Shape,
    /// The most tasks.
    pub tasks: usize,
    /// Whether to draw on every feature of the format, or to keep to the paper: identical processors, a pure power law
    /// of any exponent and coefficient, and one deadline.
    pub all_features: bool,
}

impl Recipe {
    /// Any graph with every feature of the format, small enough for the reference solvers.
    pub fn any(model: Model) -> Self {
        let tasks = if matches!(model, Model::Continuous | Model::Vdd) { 12 } else { 8 };
        Recipe { model, shape: Shape::Any, tasks, all_features: true }
    }

    /// The same within the paper's setting.
    pub fn paper(model: Model, shape: Shape) -> Self {
        Recipe { shape, all_features: false, ..Recipe::any(model) }
    }

    /// Draws an instance.
    pub fn draw(&self, rng: &mut Rng) -> Instance {
        let mut draft = Draft::new(self.model, speeds::draw(self.model, self.uses(rng), rng));
        let count = rng.usize(1..=self.tasks).max(rng.usize(1..=self.tasks));
        add_tasks(&mut draft, count, rng);
        graph::connect(&mut draft, self.shape, rng);
        draft.power.exponent = pick(rng, &[3.0, 3.0, 3.0, 2.0, 1.2, 2.6, 4.0]);
        draft.power.coefficient = pick(rng, &[1.0, 1.0, 0.3, 7.0]);
        self.add_features(&mut draft, rng);
        let barrier = self.uses(rng).then(|| milestones::add_barrier(&mut draft, rng));
        let witness = Witness::draw(&build(draft.clone()), rng);
        self.set_deadlines(&mut draft, &witness, rng);
        if barrier.is_some() || self.uses(rng) {
            let gate = barrier.unwrap_or_else(|| rng.usize(..count));
            milestones::add_around(&mut draft, gate, &witness, rng);
        }
        shuffle(&mut draft, rng);
        if one_in(4, rng) {
            rescale(&mut draft, Units::draw(rng));
        }
        build(draft)
    }

    /// Whether to use one more feature that the paper lacks.
    fn uses(&self, rng: &mut Rng) -> bool {
        self.all_features && one_in(3, rng)
    }

    fn add_features(&self, draft: &mut Draft, rng: &mut Rng) {
        if self.uses(rng) {
            draft.power.static_power = pick(rng, &[0.05, 0.5, 4.0]);
        }
        if self.uses(rng) {
            draft.power.idle = pick(rng, &[0.01, 0.5, 2.0]);
        }
        if self.uses(rng) {
            for processor in draft.processors.iter_mut().flatten() {
                processor.speeds = rng.bool().then(|| speeds::draw(self.model, self.uses(rng), rng));
            }
        }
        if self.uses(rng) && matches!(self.model, Model::Vdd | Model::Discrete) {
            speeds::add_profiles(draft, rng);
        }
        let typical = draft.tasks.iter().map(|task| task.work().unwrap_or(1.0)).fold(0.0, f64::max);
        let wait = |rng: &mut Rng| typical * pick(rng, &[0.0, 0.0, 0.0, 0.01, 0.25, 1.0]);
        if self.uses(rng) {
            draft.edges.iter_mut().for_each(|edge| edge.delay = wait(rng));
        }
        if self.uses(rng) {
            draft.tasks.iter_mut().for_each(|task| task.release = 2.0 * wait(rng));
        }
    }

    /// Sets deadlines at or above the finishes of `witness`.
    fn set_deadlines(&self, draft: &mut Draft, witness: &Witness, rng: &mut Rng) {
        let slack = |rng: &mut Rng| match rng.u8(..10) {
            _ if witness.is_tight && rng.bool() => 1.0,
            0 => 1.0,
            1 => pick(rng, &[1.0 + 1e-7, 1.001, 1.5, 2.0, 1000.0]),
            _ => 1.0 + 2.0 * rng.f64().powi(2),
        };
        draft.deadline = Some(slack(rng) * witness.finish.iter().copied().fold(0.0, f64::max));
        if self.uses(rng) {
            for (index, task) in draft.tasks.iter_mut().enumerate() {
                task.deadline = one_in(3, rng).then(|| slack(rng) * witness.finish[index]);
            }
        }
    }
}

/// The times of one schedule, which every deadline allows.
struct Witness {
    start: Vec<f64>,
    finish: Vec<f64>,
    /// Whether its tasks have random modes, so that a deadline at a finish ties with a schedule that is not the fastest.
    is_tight: bool,
}

impl Witness {
    /// Runs the tasks in random modes, or else at full speed, which is speed 1 where it is unbounded.
    fn draw(instance: &Instance, rng: &mut Rng) -> Self {
        let is_tight = one_in(4, rng);
        let duration = |task: usize| match (instance.menu(task), instance.shortest_duration(task)) {
            (Some((menu, scale)), _) if is_tight => scale * pick(rng, instance.menus()[menu].choices()).time,
            (_, 0.0) => instance.tasks()[task].work().unwrap_or(0.0),
            (_, shortest) => shortest,
        };
        let duration: Vec<f64> = (0..instance.tasks().len()).map(duration).collect();
        let start = instance.earliest_starts(|task| duration[task]);
        let finish = start.iter().zip(duration).map(|(start, duration)| start + duration).collect();
        Witness { start, finish, is_tight }
    }
}

fn add_tasks(draft: &mut Draft, count: usize, rng: &mut Rng) {
    let (spread, with_zeros) = (rng.u8(..6), one_in(3, rng));
    for index in 0..count {
        let work = match spread {
            _ if with_zeros && one_in(3, rng) => 0.0,
            0 => f64::from(rng.u8(1..=4)),
            1 => 10f64.powf(between(-4.0, 3.0, rng)),
            2 => f64::from(rng.u8(1..=2)),
            3 => 2.0,
            _ => between(0.2, 5.0, rng),
        };
        draft.tasks.push(Task::new(format!("t{index}"), work));
    }
}

/// Builds a draft that is valid by construction.
pub fn build(draft: Draft) -> Instance {
    draft.build().expect("the draft is valid")
}

fn one_in(times: u8, rng: &mut Rng) -> bool {
    rng.u8(..times) == 0
}

fn between(low: f64, high: f64, rng: &mut Rng) -> f64 {
    low + (high - low) * rng.f64()
}

fn pick<T: Copy>(rng: &mut Rng, values: &[T]) -> T {
    values[rng.usize(..values.len())]
}
