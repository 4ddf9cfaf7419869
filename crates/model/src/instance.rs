//! A checked problem, and what solvers ask of it.

use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::timing::FullSpeed;
use crate::validate::{check_deadline, invalid, validate};
use crate::window::Origin;
use crate::{
    Choice, CycleStep, Draft, ExecutionGraph, InstanceError, Load, Measurement, Menu, Mode, Model, Power, Processor,
    Segment, Speeds, Task,
};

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
    full_speed: OnceLock<FullSpeed>,
}

/// The menus of the models with modes; all empty under the continuous one.
#[derive(Debug, Default)]
struct Tables {
    menus: Vec<Menu>,
    /// The modes behind each menu; none behind a profile's.
    modes: Vec<Vec<Mode>>,
    /// Each task's menu, or [`NO_MENU`].
    menu_of: Vec<u32>,
}

const NO_MENU: u32 = u32::MAX;

impl Instance {
    pub(crate) fn new(draft: Draft) -> Result<Self, InstanceError> {
        let processor_of = validate(&draft)?;
        let orders = draft.processors.iter().flatten().flat_map(|processor| processor.tasks.windows(2));
        let edges = draft.edges.iter().map(|edge| (edge.from, edge.to, edge.delay));
        let graph = ExecutionGraph::new(draft.tasks.len(), orders.map(|pair| (pair[0], pair[1], 0.0)).chain(edges))
            .map_err(|cycle| describe_cycle(&draft, &processor_of, &cycle))?;
        let tables = Tables::new(&draft, &processor_of)?;
        let deadline = draft.deadline;
        Ok(Instance {
            shared: Arc::new(Shared {
                draft,
                processor_of,
                graph,
                reduced: OnceLock::new(),
                tables,
                origin: OnceLock::new(),
                full_speed: OnceLock::new(),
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

    pub(crate) fn shifted(&self) -> &Origin {
        self.shared.origin.get_or_init(|| Origin::of(self))
    }

    pub(crate) fn full_speed(&self) -> &FullSpeed {
        self.shared.full_speed.get_or_init(|| FullSpeed::of(self))
    }

    /// The speed model.
    pub fn model(&self) -> Model {
        self.draft().model
    }

    /// The power law.
    pub fn power(&self) -> &Power {
        &self.draft().power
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
    pub fn edges(&self) -> &[crate::Edge] {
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

    /// A processor's id. Without a mapping, it is the id of its one task.
    pub fn processor_id(&self, processor: usize) -> &str {
        self.processors().map_or_else(|| &self.tasks()[processor].id, |processors| &processors[processor].id)
    }

    /// The speeds of the processor that runs `task`.
    pub fn speeds_of(&self, task: usize) -> &Speeds {
        own_speeds(self.draft(), self.processor_of(task)).unwrap_or(&self.draft().speeds)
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
            Some(processors) => crate::reduce::reduce(self.graph(), processors.iter().map(|p| &p.tasks[..]).collect()),
            None => crate::reduce::reduce(self.graph(), Vec::from_iter(0..self.tasks().len()).chunks(1).collect()),
        })
    }

    /// The distinct menus of the tasks.
    pub fn menus(&self) -> &[Menu] {
        &self.shared.tables.menus
    }

    /// The position of the task's menu in [`menus`](Self::menus), and the factor on that menu's times and costs:
    /// the task's work, or 1 for a profile. `None` for a task of work 0, and under the continuous model.
    #[inline]
    pub fn menu(&self, task: usize) -> Option<(usize, f64)> {
        let menu = *self.shared.tables.menu_of.get(task).filter(|&&menu| menu != NO_MENU)?;
        Some((menu as usize, self.tasks()[task].work().unwrap_or(1.0)))
    }

    /// The segment in which `task` does the given `share` of its job (1 for all of it) by a choice from its menu.
    ///
    /// # Panics
    /// Where `choice` is not from the task's menu.
    pub fn segment(&self, task: usize, choice: &Choice, share: f64) -> Segment {
        match self.profile_of(task) {
            Some(profile) => {
                let option = &profile[choice.index];
                Segment::of_option(choice.index, option.label.clone(), share * option.time)
            }
            None => {
                let speed = self.modes_of(task)[choice.index].speed;
                Segment::at_speed(speed, share * self.tasks()[task].work().unwrap_or(0.0) / speed)
            }
        }
    }

    fn modes_of(&self, task: usize) -> &[Mode] {
        self.menu(task).map_or(&[], |(menu, _)| &self.shared.tables.modes[menu])
    }

    /// The power that `task` draws during `segment`, or `None` where the task cannot run that way.
    pub fn segment_power(&self, task: usize, segment: &Segment) -> Option<f64> {
        if let Some(profile) = self.profile_of(task) {
            return profile.get(segment.option?).map(|option| option.energy / option.time);
        }
        let speed = segment.speed.filter(|speed| speed.is_finite())?;
        let within =
            |low: f64, high: f64| low * (1.0 - crate::TOLERANCE) <= speed && speed <= high * (1.0 + crate::TOLERANCE);
        let cheapest = |modes: &[Mode]| {
            let matching = modes.iter().filter(|mode| within(mode.speed, mode.speed));
            matching.map(|mode| mode.draw(self.power())).reduce(f64::min)
        };
        match self.speeds_of(task) {
            &Speeds::Range { min, max } => within(min, max).then(|| self.power().at(speed)),
            speeds if self.menu(task).is_none() => cheapest(&speeds.to_modes()),
            _ => cheapest(self.modes_of(task)),
        }
    }
}

impl Tables {
    fn new(draft: &Draft, processor_of: &[u32]) -> Result<Self, InstanceError> {
        #[derive(PartialEq, Eq, Hash, Clone, Copy)]
        enum Source<'a> {
            /// A processor's own speeds, or the instance's.
            Speeds(Option<usize>),
            Profile(&'a str),
        }

        let mut tables = Tables::default();
        if draft.model == Model::Continuous {
            return Ok(tables);
        }
        let mut known = HashMap::default();
        for (task, &processor) in draft.tasks.iter().zip(processor_of) {
            let own = own_speeds(draft, processor as usize);
            let source = match &task.load {
                Load::Work(0.0) => {
                    tables.menu_of.push(NO_MENU);
                    continue;
                }
                Load::Work(_) => Source::Speeds(own.map(|_| processor as usize)),
                Load::Profile(name) => Source::Profile(name),
            };
            let menu = *known.entry(source).or_insert(tables.menus.len());
            tables.menu_of.push(menu as u32);
            if menu < tables.menus.len() {
                continue;
            }
            let (modes, options): (_, Vec<_>) = match source {
                Source::Profile(name) => {
                    (Vec::new(), draft.profiles[name].iter().map(|o| (o.time, o.energy)).collect())
                }
                Source::Speeds(_) => {
                    let modes = own.unwrap_or(&draft.speeds).to_modes();
                    let options = modes.iter().map(|m| (1.0 / m.speed, m.draw(&draft.power) / m.speed)).collect();
                    (modes, options)
                }
            };
            if options.is_empty() {
                return Err(invalid(format!("task {:?}", task.id), "it has work, but its processor has no modes"));
            }
            if !options.iter().all(|(time, energy)| (energy - draft.power.idle * time).is_finite()) {
                return Err(invalid(format!("task {:?}", task.id), "its time or energy overflows; use other units"));
            }
            tables.menus.push(Menu::new(options.into_iter(), draft.power.idle));
            tables.modes.push(modes);
        }
        Ok(tables)
    }
}

fn own_speeds(draft: &Draft, processor: usize) -> Option<&Speeds> {
    draft.processors.as_ref()?[processor].speeds.as_ref()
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
