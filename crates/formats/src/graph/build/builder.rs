//! What all readers of task graphs share: tasks by id, edges without repeats, periods, and the warnings about odd figures.

use foldhash::HashMap;
use slackwatt_mapping::Communication;
use slackwatt_model::{Draft, Edge, Load, Model, Speeds};

use super::periodic::Jobs;
use crate::chip::Record;
use crate::limits::{self, MAX_EDGES, MAX_TASKS};
use crate::tally::Tally;
use crate::text::quoted;
use crate::{Error, Format, Import, Note, ReadOptions};

/// What a message about missing work ends in.
pub(crate) const DEFAULT_WORK_OFFER: &str = "--default-work W gives work to a task that has none";

pub(crate) struct Builder {
    pub(crate) draft: Draft,
    pub(crate) notes: Vec<Note>,
    pub(crate) record: Record,
    /// Each id's task, and the line that declares it.
    tasks: HashMap<String, (usize, Option<usize>)>,
    edges: HashMap<(u32, u32), u32>,
    /// Each edge's communication cost. Until the graph is finished, its delay is what holds on one processor.
    costs: Vec<f64>,
    /// The period of each task up to the last that has one.
    periods: Vec<Option<f64>>,
    /// The hyperperiod, where the file states one.
    pub(crate) hyperperiod: Option<f64>,
    /// The tasks for which the file records no work, each with its line.
    without_work: Vec<(usize, Option<usize>)>,
    negative_work: Tally,
    negative_cost: Tally,
}

impl Builder {
    /// A graph without tasks, whose work will come from `source`, such as "each job's runtime".
    pub(crate) fn new(source: &str) -> Self {
        Builder {
            draft: Draft::new(Model::Continuous, Speeds::up_to(1.0)),
            notes: vec![Note::info(format!("took {source} as the work at speed 1"))],
            record: Record::default(),
            tasks: HashMap::default(),
            edges: HashMap::default(),
            costs: Vec::new(),
            periods: Vec::new(),
            hyperperiod: None,
            without_work: Vec::new(),
            negative_work: Tally::default(),
            negative_cost: Tally::default(),
        }
    }

    /// Says that the file's `parts` play no role.
    pub(crate) fn ignore(&mut self, parts: &str) {
        self.notes.push(Note::info(format!("ignored {parts}")));
    }

    /// Says that the result may not be what the file's author meant.
    pub(crate) fn warn(&mut self, text: impl Into<String>) {
        self.notes.push(Note::warning(text));
    }

    /// Adds a task, and returns its index. Missing work becomes the default work. Without one it becomes 0, with a
    /// warning, as negative work does.
    pub(crate) fn add_task(&mut self, id: &str, work: Option<f64>, line: Option<usize>) -> Result<usize, Error> {
        let index = self.draft.tasks.len();
        limits::check(index as u64 + 1, MAX_TASKS, "tasks", line)?;
        if let Some((_, first)) = self.tasks.insert(id.to_owned(), (index, line)) {
            let first = first.map_or_else(String::new, |first| format!(" from line {first}"));
            return Err(Error::malformed(line, format!("the task id {} is repeated{first}", quoted(id))));
        }
        match work {
            None => self.without_work.push((index, line)),
            Some(work) if work < 0.0 => self.negative_work.add(id, line),
            Some(_) => {}
        }
        Ok(self.draft.add_task(id, work.unwrap_or(0.0).max(0.0)))
    }

    /// Gives `task` a period, of which its release is the offset and its deadline the relative deadline. 0 is none.
    pub(crate) fn set_period(&mut self, task: usize, period: f64, line: Option<usize>) -> Result<(), Error> {
        if period < 0.0 {
            return Err(Error::malformed(line, format!("the period {period} is negative")));
        }
        if period > 0.0 {
            self.periods.resize(self.periods.len().max(task + 1), None);
            self.periods[task] = Some(period);
        }
        Ok(())
    }

    pub(crate) fn get(&self, id: &str) -> Option<usize> {
        self.tasks.get(id).map(|&(index, _)| index)
    }

    /// The task `id`, which the file names in some `role`, such as "parent".
    pub(crate) fn find(&self, id: &str, role: &str, line: Option<usize>) -> Result<usize, Error> {
        self.get(id).ok_or_else(|| Error::malformed(line, format!("the {role} {} is an unknown task", quoted(id))))
    }

    /// Adds an edge whose communication `cost` is paid between processors, and whose `delay` always.
    ///
    /// A negative cost becomes 0, with a warning. Of repeated edges the longest wait counts.
    pub(crate) fn add_edge(&mut self, (from, to): (usize, usize), cost: f64, delay: f64) -> Result<(), Error> {
        if cost < 0.0 {
            self.negative_cost.add(&format!("{} -> {}", self.draft.tasks[from].id, self.draft.tasks[to].id), None);
        }
        let count = self.costs.len();
        let index = *self.edges.entry((from as u32, to as u32)).or_insert(count as u32) as usize;
        if index == count {
            limits::check(count as u64 + 1, MAX_EDGES, "edges", None)?;
            self.draft.edges.push(Edge::new(from, to, 0.0));
            self.costs.push(0.0);
        }
        self.costs[index] = self.costs[index].max(cost);
        self.draft.edges[index].delay = self.draft.edges[index].delay.max(delay);
        Ok(())
    }

    pub(crate) fn finish(mut self, format: Format, options: &ReadOptions) -> Result<Import, Error> {
        if self.draft.tasks.is_empty() {
            return Err(Error::malformed(None, "the file has no tasks"));
        }
        self.fill_in_work(options.default_work)?;
        if self.draft.edges.iter().zip(&self.costs).any(|(edge, &cost)| cost > edge.delay) {
            self.notes.insert(1, Note::info("took the edges' weights as delays, between different processors only"));
        }
        self.notes.extend(self.negative_work.warning("task", "a negative runtime, taken as 0"));
        self.notes.extend(self.negative_cost.warning("edge", "a negative weight, taken as 0"));
        let tasks = self.draft.tasks.len();
        match (options.periodic, self.periods.is_empty()) {
            (true, false) => self.unroll()?,
            (true, true) => self.warn("no task has a period, so --periodic has no effect"),
            (false, false) => self.warn("ignored the periods, so each task runs once; --periodic repeats the tasks"),
            (false, true) => {}
        }
        let Builder { mut draft, mut notes, costs, .. } = self;
        let mut communication = Communication::default();
        draft.edges.iter().zip(costs).for_each(|(edge, cost)| communication.add(edge, cost));
        communication.charge(&mut draft);
        if draft.tasks.len() > tasks && draft.processors.is_some() {
            slackwatt_mapping::reorder(&mut draft, &communication)?;
            notes.push(Note::info("ordered each processor's jobs by list scheduling"));
        }
        Ok(Import { format, draft, notes, communication })
    }

    fn fill_in_work(&mut self, default_work: Option<f64>) -> Result<(), Error> {
        let is_all = self.without_work.len() == self.draft.tasks.len();
        let mut tally = Tally::default();
        for &(task, line) in &self.without_work {
            tally.add(&self.draft.tasks[task].id, line);
            self.draft.tasks[task].load = Load::Work(default_work.unwrap_or(0.0));
        }
        match default_work {
            None if is_all => {
                let reason = "no task has a runtime, so there is nothing to take as work";
                return Err(Error::malformed(None, format!("{reason}; {DEFAULT_WORK_OFFER}")));
            }
            None => {
                let warning = tally.warning("task", "no recorded work, taken as 0");
                self.notes.extend(warning.map(|note| Note::warning(format!("{}; {DEFAULT_WORK_OFFER}", note.text))));
            }
            Some(work) if is_all => self.notes[0] = Note::info(format!("gave every task the default work of {work}")),
            Some(work) => {
                let remark = tally.warning("task", &format!("no recorded work, taken as {work}"));
                self.notes.extend(remark.map(|note| Note::info(note.text)));
            }
        }
        Ok(())
    }

    /// Replaces the tasks with their jobs over the hyperperiod.
    fn unroll(&mut self) -> Result<(), Error> {
        let mut unmapped = self.draft.clone();
        unmapped.processors = None;
        let graph = unmapped.build()?;
        self.periods.resize(graph.tasks().len(), None);
        let jobs = Jobs::new(&graph, &self.periods, self.hyperperiod)?;
        if let Some(stated) = self.hyperperiod.filter(|&stated| stated != jobs.hyperperiod()) {
            self.warn(format!("ignored the stated hyperperiod of {stated}, which is no multiple of every period"));
        }

        self.draft.tasks = jobs.tasks(&graph);
        self.draft.deadline = Some(jobs.hyperperiod());
        self.draft.edges.clear();
        for (edge, cost) in graph.edges().iter().zip(std::mem::take(&mut self.costs)) {
            self.draft.edges.extend(jobs.edges(edge.from, edge.to).map(|(from, to)| Edge::new(from, to, edge.delay)));
            self.costs.resize(self.draft.edges.len(), cost);
        }
        for processor in self.draft.processors.iter_mut().flatten() {
            processor.tasks = processor.tasks.iter().flat_map(|&task| jobs.of(task)).collect();
        }
        self.notes.extend(jobs.notes(&graph, &self.draft));
        Ok(())
    }
}
