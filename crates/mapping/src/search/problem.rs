//! An instance as the search sees it: tasks, edges and the cost of each task on each processor.

use slackwatt_model::{Draft, Error, Feature, Instance, Model, Speeds};

use super::curve::Curve;
use crate::Communication;
use crate::workload::Workload;

/// Where a range of speeds has no end, it is cut at this factor from any speed that the deadline could ask for.
const SPEED_MARGIN: f64 = 4.0;

/// What a task has to do.
#[derive(Clone, Copy)]
pub(super) enum Load {
    Work(f64),
    /// A profile, as the index of its curve. It was measured on one processor, and the task stays there.
    Pinned {
        curve: usize,
        processor: usize,
    },
}

/// Processors that are interchangeable.
pub(super) struct Kind {
    pub(super) speeds: Speeds,
    pub(super) processors: Vec<usize>,
    /// For one unit of work; `None` without any mode.
    pub(super) curve: Option<Curve>,
}

impl Kind {
    /// 0 without any mode.
    pub(super) fn top_speed(&self) -> f64 {
        self.speeds.bounds().map_or(0.0, |(_, top)| top)
    }
}

pub(super) struct Problem<'a> {
    pub(super) instance: &'a Instance,
    pub(super) communication: &'a Communication,
    pub(super) workload: Workload<'a>,
    pub(super) deadline: f64,
    /// The earliest release, before which nothing runs.
    pub(super) origin: f64,
    pub(super) loads: Vec<Load>,
    pub(super) profiles: Vec<Curve>,
    pub(super) kinds: Vec<Kind>,
    pub(super) kind_of: Vec<usize>,
    /// Each processor's clock, as an index.
    pub(super) clock_of: Vec<usize>,
    shares_clock: Vec<bool>,
    /// Whether each processor is closed to tasks with work: it has no modes, or a switch ties it to profiles.
    is_closed: Vec<bool>,
}

impl<'a> Problem<'a> {
    /// `instance` has a mapping.
    pub(super) fn new(instance: &'a Instance, communication: &'a Communication) -> Result<Self, Error> {
        let deadline = instance.deadline().ok_or(Error::NoDeadline)?;
        let origin = instance.tasks().iter().map(|task| task.release).fold(deadline, f64::min);
        let draft = instance.to_draft();
        let mut clock_of = vec![0; instance.processor_count()];
        let mut shares_clock = vec![false; instance.processor_count()];
        for (index, clock) in instance.clocks().iter().enumerate() {
            for &processor in &clock.processors {
                (clock_of[processor], shares_clock[processor]) = (index, clock.is_shared());
            }
        }

        let (mut kinds, mut kind_of) = (Vec::<Kind>::new(), Vec::new());
        for (index, processor) in draft.processors.iter().flatten().enumerate() {
            let speeds = processor.speeds.as_ref().unwrap_or(&draft.speeds);
            let kind = kinds.iter().position(|kind| kind.speeds == *speeds).unwrap_or(kinds.len());
            if kind == kinds.len() {
                let curve = curve_of_work(instance, speeds, deadline - origin);
                kinds.push(Kind { speeds: speeds.clone(), processors: Vec::new(), curve });
            }
            kinds[kind].processors.push(index);
            kind_of.push(kind);
        }

        let mut is_closed: Vec<bool> = kind_of.iter().map(|&kind| kinds[kind].curve.is_none()).collect();
        let mut loads = Vec::with_capacity(instance.tasks().len());
        for (index, task) in instance.tasks().iter().enumerate() {
            let processor = instance.processor_of(index);
            loads.push(match (task.work(), instance.menu(index)) {
                (None, Some((curve, _))) => Load::Pinned { curve, processor },
                (work, _) => Load::Work(work.unwrap_or(0.0)),
            });
            is_closed[processor] |= task.work().is_none() && instance.uses(Feature::Switching);
        }
        let profiles = instance.menus().iter().map(Curve::of_menu).collect();
        let workload = Workload::new(instance, communication);
        Ok(Problem {
            instance,
            communication,
            workload,
            deadline,
            origin,
            loads,
            profiles,
            kinds,
            kind_of,
            clock_of,
            shares_clock,
            is_closed,
        })
    }

    pub(super) fn tasks(&self) -> usize {
        self.loads.len()
    }

    pub(super) fn processors(&self) -> usize {
        self.kind_of.len()
    }

    #[inline]
    pub(super) fn may_run(&self, task: usize, processor: usize) -> bool {
        match self.loads[task] {
            Load::Work(work) => work == 0.0 || !self.is_closed[processor],
            Load::Pinned { processor: own, .. } => own == processor,
        }
    }

    /// The curve of `task` on a processor where it may run, and the factor on that curve's times and costs. `None`
    /// for a task that takes no time.
    #[inline]
    pub(super) fn curve(&self, task: usize, processor: usize) -> Option<(&Curve, f64)> {
        match self.loads[task] {
            Load::Work(0.0) => None,
            Load::Work(work) => Some((self.curve_of_work(processor)?, work)),
            Load::Pinned { curve, .. } => Some((&self.profiles[curve], 1.0)),
        }
    }

    #[inline]
    pub(super) fn curve_of_work(&self, processor: usize) -> Option<&Curve> {
        self.kinds[self.kind_of[processor]].curve.as_ref()
    }

    /// A processor's kind, and its clock if that is shared. Two processors of one role differ only in name.
    pub(super) fn role(&self, processor: usize) -> (usize, Option<usize>) {
        (self.kind_of[processor], self.shares_clock[processor].then_some(self.clock_of[processor]))
    }

    pub(super) fn shortest_duration(&self, task: usize, processor: usize) -> f64 {
        self.curve(task, processor).map_or(0.0, |(curve, scale)| scale * curve.fastest().time)
    }

    /// 0 for a task with a profile.
    pub(super) fn work(&self, task: usize) -> f64 {
        if let Load::Work(work) = self.loads[task] { work } else { 0.0 }
    }

    pub(super) fn total_work(&self) -> f64 {
        (0..self.tasks()).map(|task| self.work(task)).sum()
    }

    /// The time in which tasks can run.
    pub(super) fn span(&self) -> f64 {
        self.deadline - self.origin
    }
}

/// The curve of one unit of work at `speeds`, for tasks that have at most `span` to run in.
fn curve_of_work(instance: &Instance, speeds: &Speeds, span: f64) -> Option<Curve> {
    if instance.model() != Model::Continuous {
        // The model makes menus only for the tasks that an instance has.
        let mut unit = Draft::new(instance.model(), speeds.clone());
        unit.power = *instance.power();
        unit.add_task("unit", 1.0);
        return Some(Curve::of_menu(unit.build().ok()?.menus().first()?));
    }
    let (min, max) = speeds.bounds()?;
    let works = || instance.tasks().iter().filter_map(|task| task.work()).filter(|&work| work > 0.0);
    let windows = instance.tasks().iter().filter_map(|task| Some(task.deadline? - task.release));
    let shortest_window = windows.filter(|&window| window > 0.0).fold(span, f64::min);
    let mean_work = works().sum::<f64>() / works().count() as f64;
    let fastest = max.min(SPEED_MARGIN * works().sum::<f64>() / shortest_window).max(min);
    let slowest = (mean_work / span / SPEED_MARGIN).max(min).min(fastest);
    // Without work or time, any one speed will do.
    let usable = |speed: f64| if speed > 0.0 && speed.is_finite() { speed } else { max.min(1.0) };
    Some(Curve::of_law(instance.power(), usable(slowest).min(usable(fastest)), usable(fastest)))
}
