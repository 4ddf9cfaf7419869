//! The instance as this crate sees it: clusters whose tasks follow one clock, and tasks that set their own speed.

use slackwatt_model::{Feature, Instance, Model};

use super::Costs;

/// An instance with a feasible deadline. All times in this crate are counted from its origin.
pub(crate) struct Chip<'a> {
    pub instance: &'a Instance,
    /// The same with a clock for each processor, and with free switches.
    pub unshared: Instance,
    pub clusters: Vec<Cluster<'a>>,
    /// `None` for a task of work 0, and for one whose clock drives no other processor with work.
    cluster_of: Vec<Option<u32>>,
}

/// A clock on which two or more processors have work.
pub(crate) struct Cluster<'a> {
    /// Its tasks with work.
    pub tasks: Vec<usize>,
    pub costs: Costs<'a>,
}

impl<'a> Chip<'a> {
    pub(crate) fn new(instance: &'a Instance) -> Self {
        let unshared = instance.without(&[Feature::SharedClocks, Feature::Switching]);
        let mut chip =
            Chip { instance, unshared, clusters: Vec::new(), cluster_of: vec![None; instance.tasks().len()] };
        let working = |processor: usize| instance.tasks_on(processor).filter(|&task| !is_milestone(instance, task));
        for clock in instance.clocks() {
            if clock.processors.iter().filter(|&&processor| working(processor).next().is_some()).count() < 2 {
                continue;
            }
            let tasks: Vec<usize> = clock.processors.iter().flat_map(|&processor| working(processor)).collect();
            tasks.iter().for_each(|&task| chip.cluster_of[task] = Some(chip.clusters.len() as u32));
            chip.clusters.push(Cluster { costs: Costs::of(instance, tasks[0]), tasks });
        }
        chip
    }

    pub(crate) fn task_count(&self) -> usize {
        self.cluster_of.len()
    }

    #[inline]
    pub(crate) fn cluster_of(&self, task: usize) -> Option<usize> {
        self.cluster_of[task].map(|cluster| cluster as usize)
    }

    /// The factor on the times and costs of [`Costs::of`] the task: its work, or 1 for a profile.
    #[inline]
    pub(crate) fn work(&self, task: usize) -> f64 {
        self.instance.tasks()[task].work().unwrap_or(1.0)
    }

    /// A number below [`kind_count`](Self::kind_count). Tasks that share it have the same [`Costs`].
    pub(crate) fn kind_of(&self, task: usize) -> usize {
        self.instance.menu(task).map_or(self.instance.processor_of(task), |(menu, _)| menu)
    }

    pub(crate) fn kind_count(&self) -> usize {
        self.instance.menus().len().max(self.instance.processor_count())
    }

    /// Whether speeds change only where a task starts or ends.
    pub(crate) fn is_discrete(&self) -> bool {
        matches!(self.instance.model(), Model::Discrete | Model::Incremental)
    }

    /// How long a clock stands still for a switch.
    pub(crate) fn switch_time(&self) -> f64 {
        self.instance.switch().map_or(0.0, |switch| switch.time)
    }
}

pub(crate) fn is_milestone(instance: &Instance, task: usize) -> bool {
    instance.tasks()[task].work() == Some(0.0)
}
