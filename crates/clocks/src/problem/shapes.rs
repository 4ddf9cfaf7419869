//! The costs of tasks and slices, as the convex engine takes them.

use std::collections::BTreeMap;

use slackwatt_tension::{Cost, Problem};

use super::{Chip, Costs};

/// The costs that a problem has so far, by the kind of task and the number of cores.
#[derive(Default)]
pub(crate) struct Shapes(BTreeMap<(usize, usize), Cost>);

impl Shapes {
    /// What it costs that so many `cores` each do this `work`, with the speeds of `task`.
    pub(crate) fn cost(&mut self, chip: &Chip, problem: &mut Problem, task: usize, work: f64, cores: usize) -> Cost {
        let add = || Costs::of(chip.instance, task).add_to(problem, cores);
        match (work > 0.0).then(|| *self.0.entry((chip.kind_of(task), cores)).or_insert_with(add)) {
            Some(Cost::Hull { hull, .. }) => Cost::Hull { hull, scale: work },
            Some(Cost::Power { law, .. }) => Cost::Power { law, scale: work },
            _ => Cost::Fixed { duration: 0.0, cost: 0.0 },
        }
    }
}
