//! What goes into the engine, and what comes out.

mod curve;

use slackwatt_model::{Error, Instance, Stats};

pub use self::curve::PowerLaw;
pub(crate) use self::curve::{Corner, Curve, corner_for, piece_at, set_savings};
use crate::parallel::MIN_TASKS_TO_SPLIT;

const METHOD: &str = "interior-point";

/// Tasks with convex costs of their durations, and the time constraints among them.
///
/// Bad numbers, unknown indices and cycles are reported by [`solve`](Problem::solve).
#[derive(Clone, Debug)]
pub struct Problem {
    /// `None` for a curve whose numbers are bad. The first is that of [`Cost::Fixed`].
    pub(crate) curves: Vec<Option<Curve>>,
    pub(crate) tasks: Vec<Task>,
    /// (from, to, delay)
    pub(crate) edges: Vec<(u32, u32, f64)>,
    pub(crate) constant: f64,
    /// The time from which those of the tasks are counted.
    pub(crate) origin: f64,
}

/// A task that costs `scale · curve(x / scale)` if it takes `x`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Task {
    pub(crate) curve: u32,
    pub(crate) scale: f64,
    pub(crate) release: f64,
    pub(crate) deadline: f64,
}

/// A piecewise linear cost that many tasks can share; see [`Problem::add_hull`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HullId(u32);

/// A [`PowerLaw`] that many tasks can share; see [`Problem::add_law`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LawId(u32);

/// What a task costs, depending on its duration.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cost {
    /// No choice.
    Fixed {
        /// How long the task takes.
        duration: f64,
        /// What it costs.
        cost: f64,
    },
    /// A piecewise linear cost.
    Hull {
        /// Its shape.
        hull: HullId,
        /// The factor on its times and its costs.
        scale: f64,
    },
    /// A smooth cost.
    Power {
        /// Its shape.
        law: LawId,
        /// The factor on its times and its costs.
        scale: f64,
    },
}

/// Feasible times, and a flow that proves how good they are.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// When each task starts: as early as the durations allow.
    pub start: Vec<f64>,
    /// How long each task takes. Where a hull's corner is optimal, it is exactly that corner's time × the scale.
    pub duration: Vec<f64>,
    /// The flow through each task: what one more unit of time for it would save. What its edges do not bring enters
    /// at its release, and what they do not take leaves at its deadline.
    pub flow: Vec<f64>,
    /// The flow along each edge, in the order in which they were added.
    pub edge_flow: Vec<f64>,
    /// The cost of the durations, with the problem's constant.
    pub cost: f64,
    /// No times that keep every constraint exactly cost less. The solver stops short of the gap asked for only when
    /// it is out of time, cancelled, or at the limit of floating point.
    pub lower_bound: f64,
    /// What solving took.
    pub stats: Stats,
}

impl Default for Problem {
    fn default() -> Self {
        Problem {
            curves: vec![Curve::hull(vec![(1.0, 0.0)])],
            tasks: Vec::new(),
            edges: Vec::new(),
            constant: 0.0,
            origin: 0.0,
        }
    }
}

impl Problem {
    /// A problem without tasks.
    pub fn new() -> Self {
        Problem::default()
    }

    /// Adds the lower convex hull of (time, cost) `points`, held flat past its minimum.
    pub fn add_hull(&mut self, points: impl IntoIterator<Item = (f64, f64)>) -> HullId {
        self.curves.push(Curve::hull(points.into_iter().collect()));
        HullId(self.curves.len() as u32 - 1)
    }

    /// Adds a power law.
    pub fn add_law(&mut self, law: PowerLaw) -> LawId {
        self.curves.push(Curve::power(law));
        LawId(self.curves.len() as u32 - 1)
    }

    /// Adds a task that starts at or after `release` and ends by the finite `deadline`, and returns its index.
    pub fn add_task(&mut self, cost: Cost, release: f64, deadline: f64) -> usize {
        self.add_from_origin(cost, release - self.origin, deadline - self.origin)
    }

    fn add_from_origin(&mut self, cost: Cost, release: f64, deadline: f64) -> usize {
        let (curve, scale) = match cost {
            Cost::Fixed { duration, cost } => {
                self.constant += cost;
                (0, duration)
            }
            Cost::Hull { hull: HullId(curve), scale } | Cost::Power { law: LawId(curve), scale } => (curve, scale),
        };
        self.tasks.push(Task { curve: if scale == 0.0 { 0 } else { curve }, scale, release, deadline });
        self.tasks.len() - 1
    }

    /// Makes `to` start no sooner than `delay` after `from` ends.
    pub fn add_edge(&mut self, from: usize, to: usize, delay: f64) {
        let index = |task| u32::try_from(task).unwrap_or(u32::MAX);
        self.edges.push((index(from), index(to), delay));
    }

    /// Adds to the cost of every solution. It matters because the gap is relative.
    pub fn add_constant(&mut self, cost: f64) {
        self.constant += cost;
    }

    /// Adds the tasks of `instance` with the given costs, the arcs of its reduced graph in their order, and its idle
    /// energy as a constant. It fails where the instance has no deadline, cannot meet one, or uses any
    /// [`Feature`](slackwatt_model::Feature); the problem is then of no further use.
    pub fn add_instance(&mut self, instance: &Instance, cost: impl Fn(usize) -> Cost + Sync) -> Result<(), Error> {
        instance.check_support(METHOD, &[])?;
        let first = self.tasks.len();
        if first == 0 {
            self.origin = instance.origin();
        }
        let shift = instance.origin() - self.origin;
        let mut add_tasks = || {
            self.tasks.reserve(instance.tasks().len());
            for task in 0..instance.tasks().len() {
                let window = instance.window(task);
                self.add_from_origin(cost(task), window.release + shift, window.due + shift);
            }
            instance.feasible_deadline()
        };
        let (deadline, graph) = if instance.tasks().len() < MIN_TASKS_TO_SPLIT {
            (add_tasks(), instance.reduced_graph())
        } else {
            rayon::join(add_tasks, || instance.reduced_graph())
        };
        deadline?;
        self.edges.reserve(graph.arc_count());
        graph.arcs().for_each(|(from, to, delay)| self.add_edge(first + from, first + to, delay));
        self.add_constant(instance.idle_energy());
        Ok(())
    }
}

/// The error for a problem that the engine cannot take.
pub(crate) fn refusal(reason: String) -> Error {
    Error::Unsupported { method: METHOD, reason }
}
