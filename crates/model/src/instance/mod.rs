//! A checked problem, and what solvers ask of it.

mod draft;
mod features;
mod full_speed;
mod graph;
mod ids;
mod reduce;
mod tables;
mod timing;
mod top_clock;
mod validate;
mod validate_clocks;
mod window;

use std::sync::{Arc, OnceLock};

pub use draft::{Draft, Edge, Load, Measurement, Processor, Task};
pub use features::Feature;
use features::Features;
pub use graph::ExecutionGraph;
pub(crate) use ids::Ids;
use petgraph::graph::{DiGraph, NodeIndex};
use tables::Tables;
use timing::Fastest;
pub use top_clock::TopClock;
pub(crate) use validate::invalid;
use validate::{check_deadline, validate};
use validate_clocks::validate_clocks;
use window::Origin;
pub use window::Window;

use crate::{CycleStep, InstanceError, Model, Power, Speeds, Switch, Units};

/// A valid problem: tasks on processors in a fixed order, their speeds and power, and perhaps a deadline.
///
/// Made by [`Draft::build`] or [`Instance::from_json`]. A clone shares all its data. Methods that take a task
/// index panic where it is out of range, as slices do.
#[derive(Clone, Debug)]
pub struct Instance {
    shared: Arc<Shared>,
    deadline: Option<f64>,
}

#[derive(Debug)]
struct Shared {
    /// Its `deadline` is unused.
    draft: Draft,
    processor_of: Vec<u32>,
    graph: ExecutionGraph,
    reduced: OnceLock<ExecutionGraph>,
    tables: Tables,
    origin: OnceLock<Origin>,
    fastest: OnceLock<Fastest>,
    top_clock: OnceLock<Option<TopClock>>,
    features: Features,
}

impl Instance {
    pub(crate) fn new(draft: Draft) -> Result<Self, InstanceError> {
        let processor_of = validate(&draft)?;
        validate_clocks(&draft)?;
        let orders = draft.processors.iter().flatten().flat_map(|processor| processor.tasks.windows(2));
        let edges = draft.edges.iter().map(|edge| (edge.from, edge.to, edge.delay));
        let graph = ExecutionGraph::new(draft.tasks.len(), orders.map(|pair| (pair[0], pair[1], 0.0)).chain(edges))
            .map_err(|cycle| describe_cycle(&draft, &processor_of, &cycle))?;
        let tables = Tables::new(&draft, &processor_of)?;
        let (deadline, features) = (draft.deadline, Features::of(&draft));
        Ok(Instance {
            shared: Arc::new(Shared {
                draft,
                processor_of,
                graph,
                reduced: OnceLock::new(),
                tables,
                origin: OnceLock::new(),
                fastest: OnceLock::new(),
                top_clock: OnceLock::new(),
                features,
            }),
            deadline,
        })
    }

    /// The same instance with another deadline, in constant time. Both share the graph and its reduction.
    pub fn with_deadline(&self, deadline: f64) -> Result<Self, InstanceError> {
        check_deadline(Some(deadline))?;
        Ok(Instance { shared: Arc::clone(&self.shared), deadline: Some(deadline) })
    }

    /// An editable copy.
    pub fn to_draft(&self) -> Draft {
        Draft { deadline: self.deadline, ..self.shared.draft.clone() }
    }

    /// The execution graph for petgraph: node `i` is task `i`, and an edge's weight is its delay.
    pub fn to_petgraph(&self) -> DiGraph<&Task, f64> {
        let mut graph = DiGraph::with_capacity(self.tasks().len(), self.graph().arc_count());
        for task in self.tasks() {
            graph.add_node(task);
        }
        for (from, to, delay) in self.graph().arcs() {
            graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), delay);
        }
        graph
    }

    /// What the instance was built from, with a deadline that may be out of date.
    pub(crate) fn draft(&self) -> &Draft {
        &self.shared.draft
    }

    fn shifted(&self) -> &Origin {
        self.shared.origin.get_or_init(|| Origin::of(self))
    }

    fn fastest(&self) -> &Fastest {
        self.shared.fastest.get_or_init(|| Fastest::of(self))
    }

    /// The speed model.
    pub fn model(&self) -> Model {
        self.draft().model
    }

    /// The power law.
    pub fn power(&self) -> &Power {
        &self.draft().power
    }

    /// What a change of speed takes, or `None` where it is free.
    pub fn switch(&self) -> Option<Switch> {
        self.draft().switch
    }

    /// What the figures are measured in.
    pub fn units(&self) -> &Units {
        &self.draft().units
    }

    /// The time by which every task ends.
    pub fn deadline(&self) -> Option<f64> {
        self.deadline
    }

    /// The tasks, in the order given.
    pub fn tasks(&self) -> &[Task] {
        &self.draft().tasks
    }

    /// The edges as given, without the processors' orders.
    pub fn edges(&self) -> &[Edge] {
        &self.draft().edges
    }

    /// The mapping, or `None` where each task has a processor to itself.
    pub fn processors(&self) -> Option<&[Processor]> {
        self.draft().processors.as_deref()
    }

    /// The number of processors, those without a task included.
    pub fn processor_count(&self) -> usize {
        self.processors().map_or(self.tasks().len(), <[_]>::len)
    }

    /// The index of the processor that runs `task`.
    pub fn processor_of(&self, task: usize) -> usize {
        self.shared.processor_of[task] as usize
    }

    /// The tasks of a processor, in running order.
    pub fn tasks_on(&self, processor: usize) -> impl Iterator<Item = usize> + Clone {
        let listed = self.processors().map(|processors| &processors[processor].tasks);
        listed.into_iter().flatten().copied().chain(listed.is_none().then_some(processor))
    }

    /// A processor's id. Without a mapping, it is the id of its one task.
    pub fn processor_id(&self, processor: usize) -> &str {
        self.processors().map_or_else(|| &self.tasks()[processor].id, |processors| &processors[processor].id)
    }

    /// The speeds of the processor that runs `task`.
    pub fn speeds_of(&self, task: usize) -> &Speeds {
        self.draft().speeds_of(self.processor_of(task))
    }

    /// The profile of `task` as written, or `None` where it has work.
    pub fn profile_of(&self, task: usize) -> Option<&[Measurement]> {
        match &self.tasks()[task].load {
            Load::Profile(name) => Some(&self.draft().profiles[name]),
            Load::Work(_) => None,
        }
    }

    /// The edges together with the processors' orders.
    pub fn graph(&self) -> &ExecutionGraph {
        &self.shared.graph
    }

    /// A subgraph of [`graph`](Self::graph) that allows the same schedules, with few or no redundant arcs.
    ///
    /// It is computed once, in linear time. Arcs with a delay stay, and so may others in a large and wide graph.
    pub fn reduced_graph(&self) -> &ExecutionGraph {
        self.shared.reduced.get_or_init(|| match self.processors() {
            Some(processors) => reduce::reduce(self.graph(), processors.iter().map(|p| &p.tasks[..]).collect()),
            None => reduce::reduce(self.graph(), Vec::from_iter(0..self.tasks().len()).chunks(1).collect()),
        })
    }
}

fn describe_cycle(draft: &Draft, processor_of: &[u32], cycle: &[usize]) -> InstanceError {
    let mut follower = vec![usize::MAX; draft.tasks.len()];
    for pair in draft.processors.iter().flatten().flat_map(|processor| processor.tasks.windows(2)) {
        follower[pair[0]] = pair[1];
    }
    let step = |(&from, &to): (&usize, &usize)| CycleStep {
        from: draft.tasks[from].id.clone(),
        to: draft.tasks[to].id.clone(),
        processor: (draft.processors.as_ref())
            .filter(|_| follower[from] == to)
            .map(|processors| processors[processor_of[from] as usize].id.clone()),
    };
    InstanceError::Cycle(cycle.iter().zip(cycle.iter().cycle().skip(1)).map(step).collect())
}
