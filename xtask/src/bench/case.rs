//! One benchmark instance: a family's graph, with speeds and a deadline.

use anyhow::Context;
use slackwatt_model::{Draft, Instance, Model, Speeds, Switch};

use super::families::Family;

/// The relative clocks of the Intel XScale, a common example in the literature.
const MODES: [f64; 5] = [0.15, 0.4, 0.6, 0.8, 1.0];

/// What a change of speed takes.
#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub(super) enum Switching {
    /// The clock stops, as on a CPU
    Time,
    /// The old speed lasts into the task, as on a GPU
    Lag,
}

/// A switch takes this share of a mean task's time at full speed, and half as large a share of its energy.
const SWITCH_SHARE: f64 = 0.05;

pub(super) struct Case {
    pub(super) family: Family,
    pub(super) size: usize,
    pub(super) processors: usize,
    pub(super) model: Model,
    pub(super) switching: Option<Switching>,
    /// How many processors share each clock.
    pub(super) cluster: Option<usize>,
    pub(super) slack: f64,
    pub(super) seed: u64,
}

impl Case {
    /// Such as `10k/stencil/vdd`, `1k/layered/discrete+lag`, or `1k/layered/vdd+x4` for clusters of four.
    pub(super) fn name(&self) -> String {
        let (unit, suffix) = SUFFIXES.into_iter().find(|(unit, _)| self.size.is_multiple_of(*unit)).unwrap_or((1, ""));
        let switching = self.switching.map_or(String::new(), |kind| format!("+{kind:?}"));
        let cluster = self.cluster.map_or(String::new(), |cores| format!("+x{cores}"));
        format!("{}{suffix}/{:?}/{}{switching}{cluster}", self.size / unit, self.family, self.model).to_lowercase()
    }

    /// The graph depends on the family, size, processors and seed alone, so all models share it.
    pub(super) fn instance(&self) -> anyhow::Result<Instance> {
        let mut draft = self.family.generate(self.size, self.processors, self.seed)?;
        draft.model = self.model;
        draft.speeds = match self.model {
            Model::Continuous => Speeds::up_to(1.0),
            Model::Incremental => Speeds::Steps { min: 0.3, max: 1.0, step: 0.07 },
            _ => Speeds::modes(MODES),
        };
        // At speed 1, a task's time and its energy are both its work.
        let mean_work = draft.tasks.iter().filter_map(|task| task.work()).sum::<f64>() / draft.tasks.len() as f64;
        let (time, energy) = (SWITCH_SHARE * mean_work, 0.5 * SWITCH_SHARE * mean_work);
        draft.switch = self.switching.map(|kind| match kind {
            Switching::Time => Switch::stopping(time, energy),
            Switching::Lag => Switch::lagging(time, energy),
        });
        for (index, processor) in draft.processors.iter_mut().flatten().enumerate() {
            processor.clock = self.cluster.map(|cores| format!("cluster {}", index / cores));
        }
        self.with_slack(draft)
    }

    /// A mapped `draft`, with the deadline that the case's slack gives it.
    pub(super) fn with_slack(&self, draft: Draft) -> anyhow::Result<Instance> {
        let instance = draft.build()?;
        let makespan = instance.full_speed_makespan().context("speed is unbounded")?;
        Ok(instance.with_deadline(self.slack * makespan)?)
    }
}

const SUFFIXES: [(usize, &str); 2] = [(1_000_000, "m"), (1_000, "k")];

pub(super) fn parse_size(text: &str) -> Result<usize, String> {
    let text = text.to_lowercase();
    let suffixed = SUFFIXES.into_iter().find_map(|(unit, suffix)| Some((text.strip_suffix(suffix)?, unit)));
    let (digits, unit) = suffixed.unwrap_or((&text, 1));
    let size = digits.parse().ok().and_then(|number: usize| number.checked_mul(unit));
    size.filter(|size| (1..=100_000_000).contains(size)).ok_or("use a number from 1 to 100m, such as 500 or 10k".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_suffixes() {
        assert_eq!(["40", "10k", "1M"].map(parse_size), [Ok(40), Ok(10_000), Ok(1_000_000)]);
        assert!(["0", "k", "1.5k", "999999m"].iter().all(|text| parse_size(text).is_err()));
    }

    #[test]
    fn the_deadline_is_the_slack_times_the_makespan() {
        let case = Case {
            family: Family::Forkjoin,
            size: 2000,
            processors: 4,
            model: Model::Vdd,
            switching: None,
            cluster: None,
            slack: 2.0,
            seed: 1,
        };
        let instance = case.instance().unwrap();
        assert_eq!(instance.deadline(), instance.full_speed_makespan().map(|makespan| 2.0 * makespan));
        assert_eq!(case.name(), "2k/forkjoin/vdd");

        let lagging = Case { model: Model::Discrete, switching: Some(Switching::Lag), ..case };
        assert!(lagging.instance().unwrap().switch().is_some_and(|switch| switch.lag > 0.0 && switch.time == 0.0));
        assert_eq!(lagging.name(), "2k/forkjoin/discrete+lag");

        let in_pairs = Case { cluster: Some(2), ..case };
        assert_eq!((in_pairs.instance().unwrap().clocks().len(), &*in_pairs.name()), (2, "2k/forkjoin/vdd+x2"));
    }
}
