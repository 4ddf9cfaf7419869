//! The editable, unchecked description of a problem.

use std::collections::BTreeMap;

use petgraph::graph::{DiGraph, IndexType};
use petgraph::visit::EdgeRef;
use serde::{Deserialize, Serialize};

use crate::{Clock, Instance, InstanceError, Model, Power, Speeds, Switch, Units};

/// A problem that is still being put together. [`build`](Draft::build) checks it.
///
/// Edges and processors name tasks by their position in `tasks`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Draft {
    /// The tasks.
    pub tasks: Vec<Task>,
    /// Precedence constraints. Of repeated edges the longest delay counts.
    pub edges: Vec<Edge>,
    /// The mapping. With `None`, each task has a processor to itself.
    pub processors: Option<Vec<Processor>>,
    /// The speed model.
    pub model: Model,
    /// The speeds of every processor that has none of its own.
    pub speeds: Speeds,
    /// The power law.
    pub power: Power,
    /// The measured ways to run a whole task, by name, for [`Model::Vdd`] and [`Model::Discrete`].
    pub profiles: BTreeMap<String, Vec<Measurement>>,
    /// Every task ends by then.
    pub deadline: Option<f64>,
    /// What a change of speed takes, on every clock. With `None` it is free.
    pub switch: Option<Switch>,
    /// What the figures are measured in, for those who read the results.
    pub units: Units,
}

impl Draft {
    /// A draft without tasks, with the default power law.
    pub fn new(model: Model, speeds: Speeds) -> Self {
        Draft {
            tasks: Vec::new(),
            edges: Vec::new(),
            processors: None,
            model,
            speeds,
            power: Power::default(),
            profiles: BTreeMap::new(),
            deadline: None,
            switch: None,
            units: Units::default(),
        }
    }

    /// A draft with a task for each node of `graph`, in index order, and an edge for each of its edges.
    ///
    /// ```
    /// use petgraph::graph::DiGraph;
    /// use slackwatt_model::{Draft, Model, Speeds, Task};
    ///
    /// let mut graph = DiGraph::new();
    /// let (a, b) = (graph.add_node(("a", 2.0)), graph.add_node(("b", 4.0)));
    /// graph.add_edge(a, b, 0.5);
    /// let task = |&(id, work): &(&str, f64)| Task::new(id, work);
    /// let draft = Draft::from_petgraph(Model::Continuous, Speeds::up_to(2.0), &graph, task, |&delay| delay);
    /// assert_eq!(draft.build()?.full_speed_makespan(), Some(3.5));
    /// # Ok::<(), slackwatt_model::InstanceError>(())
    /// ```
    pub fn from_petgraph<N, E, Ix: IndexType>(
        model: Model,
        speeds: Speeds,
        graph: &DiGraph<N, E, Ix>,
        task: impl FnMut(&N) -> Task,
        mut delay: impl FnMut(&E) -> f64,
    ) -> Self {
        let edges = graph.edge_references();
        Draft {
            tasks: graph.node_weights().map(task).collect(),
            edges: edges.map(|e| Edge::new(e.source().index(), e.target().index(), delay(e.weight()))).collect(),
            ..Draft::new(model, speeds)
        }
    }

    /// Adds a task, and returns its index.
    pub fn add_task(&mut self, id: impl Into<String>, work: f64) -> usize {
        self.tasks.push(Task::new(id, work));
        self.tasks.len() - 1
    }

    /// Makes `to` wait for the end of `from`.
    pub fn add_edge(&mut self, from: usize, to: usize) {
        self.edges.push(Edge::new(from, to, 0.0));
    }

    /// Adds a processor that runs `tasks` in the given order, and returns it.
    pub fn add_processor(&mut self, id: impl Into<String>, tasks: impl IntoIterator<Item = usize>) -> &mut Processor {
        let processors = self.processors.get_or_insert_default();
        let index = processors.len();
        processors.push(Processor { id: id.into(), tasks: tasks.into_iter().collect(), speeds: None, clock: None });
        &mut processors[index]
    }

    /// The speeds that a processor has in place of the instance's.
    pub(crate) fn own_speeds(&self, processor: usize) -> Option<&Speeds> {
        self.processors.as_ref()?[processor].speeds.as_ref()
    }

    /// The speeds that a processor offers.
    pub(crate) fn speeds_of(&self, processor: usize) -> &Speeds {
        self.own_speeds(processor).unwrap_or(&self.speeds)
    }

    /// Checks the draft and builds its execution graph, in linear time.
    pub fn build(self) -> Result<Instance, InstanceError> {
        Instance::new(self)
    }
}

/// A piece of work that runs on one processor without a break.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Task {
    /// A name that no other task has.
    pub id: String,
    /// What the task has to do.
    pub load: Load,
    /// The earliest start.
    pub release: f64,
    /// The latest finish, besides the instance's deadline.
    pub deadline: Option<f64>,
}

impl Task {
    /// A task that takes `work / speed`.
    pub fn new(id: impl Into<String>, work: f64) -> Self {
        Task { id: id.into(), load: Load::Work(work), release: 0.0, deadline: None }
    }

    /// A task that runs in the ways that a key of [`Draft::profiles`] lists.
    pub fn profiled(id: impl Into<String>, profile: impl Into<String>) -> Self {
        Task { load: Load::Profile(profile.into()), ..Task::new(id, 0.0) }
    }

    /// The task's work, or `None` where it has a profile.
    pub fn work(&self) -> Option<f64> {
        match self.load {
            Load::Work(work) => Some(work),
            Load::Profile(_) => None,
        }
    }
}

/// What a task has to do.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Load {
    /// An amount of work. A task of work 0 takes no time.
    Work(f64),
    /// A key of [`Draft::profiles`].
    Profile(String),
}

/// `to` starts no sooner than `delay` after `from` ends.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Edge {
    /// The earlier task.
    pub from: usize,
    /// The later task.
    pub to: usize,
    /// A wait that no speed shortens. It holds on one processor too.
    pub delay: f64,
}

impl Edge {
    /// An edge between two task indices.
    pub fn new(from: usize, to: usize, delay: f64) -> Self {
        Edge { from, to, delay }
    }
}

/// A processor and the tasks that it runs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Processor {
    /// A name that no other processor has.
    pub id: String,
    /// Task indices in running order.
    pub tasks: Vec<usize>,
    /// The processor's own speeds, which replace the instance's.
    pub speeds: Option<Speeds>,
    /// The name of its clock. Processors that name the same one share it, and need the same speeds.
    pub clock: Option<String>,
}

impl Processor {
    /// The clocks of `processors`.
    pub(super) fn clocks(processors: &[Processor]) -> Vec<Clock<'_>> {
        Clock::all_of(processors.iter().map(|processor| (processor.id.as_str(), processor.clock.as_deref())))
    }
}

/// One measured way to run a whole task.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Measurement {
    /// How long the task takes; above 0.
    pub time: f64,
    /// What it uses meanwhile.
    pub energy: f64,
    /// A name for this way, such as a clock frequency. Schedules repeat it.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "crate::fields::label")]
    pub label: Option<String>,
    /// What sets this way apart from others of its label, such as a kernel's settings. Schedules repeat it.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "crate::fields::label")]
    pub variant: Option<String>,
}

impl Measurement {
    /// A measurement without a label.
    pub fn new(time: f64, energy: f64) -> Self {
        Measurement { time, energy, label: None, variant: None }
    }

    /// A measurement with a label.
    pub fn labelled(time: f64, energy: f64, label: impl Into<String>) -> Self {
        Measurement { time, energy, label: Some(label.into()), variant: None }
    }
}
