//! The parts of an instance that not every solver can honour, so that none is ever ignored.

use std::fmt;

use super::{Draft, Instance, Processor};
use crate::{Clock, Error};

/// A constraint beyond those that every solver keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Feature {
    /// Two or more processors name one [`clock`](Processor::clock).
    SharedClocks,
    /// The instance has a [`Switch`](crate::Switch).
    Switching,
}

impl fmt::Display for Feature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Feature::SharedClocks => "processors that share a clock",
            Feature::Switching => "the time and energy of a switch",
        })
    }
}

/// The features that an instance uses.
#[derive(Debug)]
pub(super) struct Features {
    used: Vec<Feature>,
    /// For each processor of a mapping, whether it shares its clock.
    shares_clock: Vec<bool>,
}

impl Features {
    pub(super) fn of(draft: &Draft) -> Self {
        // No field is left out, so that a new one does not compile until it is a feature, or kept by all solvers.
        let Draft {
            processors,
            switch,
            tasks: _,
            edges: _,
            model: _,
            speeds: _,
            power: _,
            profiles: _,
            deadline: _,
            units: _,
        } = draft;
        let processors = processors.as_deref().unwrap_or_default();
        let names_a_clock = |Processor { clock, id: _, tasks: _, speeds: _ }: &Processor| clock.is_some();
        let mut shares_clock = vec![false; processors.len()];
        if processors.iter().any(names_a_clock) {
            let shared = Processor::clocks(processors).into_iter().filter(Clock::is_shared);
            shared.flat_map(|clock| clock.processors).for_each(|processor| shares_clock[processor] = true);
        }
        let candidates =
            [(Feature::SharedClocks, shares_clock.contains(&true)), (Feature::Switching, switch.is_some())];
        let used = candidates.into_iter().filter_map(|(feature, is_used)| is_used.then_some(feature)).collect();
        Features { used, shares_clock }
    }
}

impl Instance {
    /// The features that the instance uses.
    pub fn features(&self) -> &[Feature] {
        &self.shared.features.used
    }

    /// Whether the instance uses `feature`.
    pub fn uses(&self, feature: Feature) -> bool {
        self.features().contains(&feature)
    }

    /// Refuses an instance that uses a feature which is not among those that `method` supports. Every solver begins
    /// with this.
    pub fn check_support(&self, method: &'static str, supported: &[Feature]) -> Result<(), Error> {
        match self.features().iter().find(|feature| !supported.contains(feature)) {
            Some(feature) => Err(Error::Unsupported { method, reason: format!("it does not allow for {feature}") }),
            None => Ok(()),
        }
    }

    /// The same instance without `features`: with a clock for each processor, or with switches that are free.
    pub fn without(&self, features: &[Feature]) -> Instance {
        if !features.iter().any(|&feature| self.uses(feature)) {
            return self.clone();
        }
        let mut draft = self.to_draft();
        for feature in features {
            match feature {
                Feature::SharedClocks => draft.processors.iter_mut().flatten().for_each(|own| own.clock = None),
                Feature::Switching => draft.switch = None,
            }
        }
        draft.build().expect("an instance stays valid with fewer constraints")
    }

    /// Whether the processor of `task` shares its clock with another.
    #[inline]
    pub fn shares_clock(&self, task: usize) -> bool {
        self.shared.features.shares_clock.get(self.processor_of(task)).is_some_and(|&shares| shares)
    }

    /// Every clock, shared or not, in the order of its first processor.
    pub fn clocks(&self) -> Vec<Clock<'_>> {
        let own = |processor| Clock { name: self.processor_id(processor), processors: vec![processor] };
        self.processors().map_or_else(|| (0..self.processor_count()).map(own).collect(), Processor::clocks)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Switch, example};

    #[test]
    fn a_clock_is_shared_once_two_processors_name_it() {
        let mut draft = example();
        draft.processors.as_mut().unwrap()[0].clock = Some("big".into());
        assert_eq!(draft.clone().build().unwrap().features(), []);
        draft.add_processor("P3", []).clock = Some("big".into());
        draft.switch = Some(Switch::default());
        let instance = draft.build().unwrap();
        let clocks = Vec::from_iter(instance.clocks().into_iter().map(|clock| (clock.name, clock.processors)));
        assert_eq!(clocks, [("big", vec![0, 2]), ("P2", vec![1])]);
        assert_eq!([0, 2].map(|task| instance.shares_clock(task)), [true, false]);

        let refusal = instance.check_support("test", &[Feature::Switching]).unwrap_err().to_string();
        assert!(refusal.ends_with("does not allow for processors that share a clock"), "{refusal}");
        assert_eq!(instance.without(&[Feature::SharedClocks]).check_support("test", &[Feature::Switching]), Ok(()));
    }
}
