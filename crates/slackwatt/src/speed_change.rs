//! Giving an instance another speed model, or other speeds.

use crate::model::{Draft, Mode, Speeds, TOLERANCE};
use crate::{Instance, Model};

/// Changes to the speeds of every processor, those with speeds of their own included. What is `None` stays.
///
/// | From | To `continuous` | To `vdd` or `discrete` | To `incremental` |
/// | --- | --- | --- | --- |
/// | a range | the same | needs `modes` or `step` | needs `step` |
/// | modes | up to the top mode | the same | as many modes, evenly over their range |
/// | steps | up to the top step | each step a mode | the same |
///
/// Measured power and profiles give no law for other speeds, so they fit only `vdd` and `discrete`. A listed mode
/// keeps its label, and passes it on to a new one of the same speed under the power law.
///
/// ```
/// use slackwatt::{Draft, Model, SpeedChange, Speeds};
///
/// let mut draft = Draft::new(Model::Discrete, Speeds::modes([2.0, 5.0, 6.0]));
/// SpeedChange::to(Model::Incremental).apply(&mut draft)?;
/// assert_eq!(draft.speeds, Speeds::Steps { min: 2.0, max: 6.0, step: 2.0 });
/// # Ok::<(), slackwatt::Undefined>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SpeedChange {
    /// The new model. Without it, `step` means `incremental`, and `modes` mean `discrete` unless the model is `vdd`.
    pub model: Option<Model>,
    /// Modes that replace the speeds before anything else is changed.
    pub modes: Option<Vec<Mode>>,
    /// The lowest speed. Listed modes below it are dropped.
    pub min: Option<f64>,
    /// The top speed. Listed modes above it are dropped.
    pub max: Option<f64>,
    /// The distance between evenly spaced modes, from the lowest speed to the top one.
    pub step: Option<f64>,
}

/// The input does not say what a model's speeds or their power would be.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("the input does not define the {model} model: {reason}")]
#[non_exhaustive]
pub struct Undefined {
    /// The model that was asked for.
    pub model: Model,
    /// What is missing, and where.
    pub reason: String,
}

impl SpeedChange {
    /// A change of the model alone.
    pub fn to(model: Model) -> Self {
        SpeedChange { model: Some(model), ..SpeedChange::default() }
    }

    /// Changes `draft`, or leaves it as it is and says why. [`Draft::build`] checks the resulting numbers.
    pub fn apply(&self, draft: &mut Draft) -> Result<(), Undefined> {
        if *self == SpeedChange::default() {
            return Ok(());
        }
        let model = self.model.unwrap_or(match draft.model {
            _ if self.step.is_some() => Model::Incremental,
            Model::Continuous | Model::Incremental if self.modes.is_some() => Model::Discrete,
            model => model,
        });
        let undefined = |reason| Undefined { model, reason };
        self.check_profiles(draft, model).map_err(undefined)?;

        let processors = draft.processors.as_deref().unwrap_or_default();
        let mut own = Vec::with_capacity(processors.len());
        for processor in processors {
            let speeds = processor.speeds.as_ref().filter(|_| self.modes.is_none());
            let changed = speeds.map(|old| self.convert(old, model).map(|new| with_labels_of(old, new))).transpose();
            own.push(changed.map_err(|reason| undefined(format!("on processor {:?}, {reason}", processor.id)))?);
        }
        let replaced = self.modes.clone().map(Speeds::Modes);
        let shared = self.convert(replaced.as_ref().unwrap_or(&draft.speeds), model);
        let is_shared_by_all = processors.iter().all(|processor| processor.speeds.is_none());
        draft.speeds = match shared {
            Ok(speeds) if is_shared_by_all => with_labels_of(&draft.speeds, speeds),
            Ok(speeds) => speeds,
            // No processor uses the instance's speeds, so any that fit the model will do.
            Err(reason) => own.first().cloned().flatten().filter(|_| !own.contains(&None)).ok_or(undefined(reason))?,
        };
        for (processor, speeds) in draft.processors.iter_mut().flatten().zip(own) {
            processor.speeds = speeds;
        }
        draft.model = model;
        Ok(())
    }

    /// A changed copy of `instance`.
    pub(crate) fn applied_to(&self, instance: &Instance) -> Result<Instance, Undefined> {
        let mut draft = instance.to_draft();
        self.apply(&mut draft)?;
        let model = draft.model;
        draft.build().map_err(|error| Undefined { model, reason: error.to_string() })
    }

    fn check_profiles(&self, draft: &Draft, model: Model) -> Result<(), String> {
        let Some(profiled) = draft.tasks.iter().find(|task| task.work().is_none()) else {
            return Ok(());
        };
        if !matches!(model, Model::Vdd | Model::Discrete) {
            return Err(format!("task {:?} has a measured profile, which gives no law for other speeds", profiled.id));
        }
        if *self != SpeedChange::to(model) && draft.tasks.iter().all(|task| task.work().is_none()) {
            return Err("every task has a measured profile, to which speeds do not apply".into());
        }
        Ok(())
    }

    fn convert(&self, speeds: &Speeds, model: Model) -> Result<Speeds, String> {
        let listed = matches!(model, Model::Vdd | Model::Discrete);
        if let Speeds::Modes(modes) = speeds {
            if listed && self.step.is_none() {
                return self.within_limits(modes).map(Speeds::Modes);
            }
            if modes.iter().any(|mode| mode.power.is_some()) {
                return Err("measured power gives no law for other speeds".into());
            }
        }
        let (lowest, top) = match *speeds {
            Speeds::Steps { min, max, .. } if model != Model::Continuous => (min, max),
            _ => speeds.bounds().unwrap_or((0.0, f64::INFINITY)),
        };
        let max = self.max.unwrap_or(top);
        if model == Model::Continuous {
            let kept = if matches!(speeds, Speeds::Range { .. }) { lowest } else { 0.0 };
            return match self.step {
                Some(_) => Err("continuous speeds have no step".into()),
                None => ordered(self.min.unwrap_or(kept), max).map(|(min, max)| Speeds::Range { min, max }),
            };
        }
        let (min, max) = ordered(self.min.unwrap_or(lowest), max)?;
        let step = match (self.step, speeds) {
            (Some(step), _) | (None, &Speeds::Steps { step, .. }) => step,
            (None, Speeds::Modes(modes)) if min < max => (max - min) / (distinct_speeds(modes).max(2) - 1) as f64,
            (None, Speeds::Modes(_)) => min,
            (None, _) if listed => return Err("a range of speeds has no modes".into()),
            (None, _) => return Err("a range of speeds has no step".into()),
        };
        if !(min > 0.0 && max.is_finite()) {
            return Err("steps need a lowest speed above 0 and a top speed".into());
        }
        if !(step > 0.0 && (max - min) / step < crate::model::MAX_MODES as f64) {
            return Err(format!("a step of {step} gives more modes than the limit of {}", crate::model::MAX_MODES));
        }
        let steps = Speeds::Steps { min, max, step };
        Ok(if listed { Speeds::Modes(steps.to_modes()) } else { steps })
    }

    fn within_limits(&self, modes: &[Mode]) -> Result<Vec<Mode>, String> {
        let (min, max) = (self.min.unwrap_or(0.0), self.max.unwrap_or(f64::INFINITY));
        // A mode that is no speed at all stays, for `Draft::build` to name.
        let outside = |speed| speed > 0.0 && (speed < min * (1.0 - TOLERANCE) || speed > max * (1.0 + TOLERANCE));
        let kept: Vec<Mode> = modes.iter().copied().filter(|mode| !outside(mode.speed)).collect();
        if kept.is_empty() && !modes.is_empty() {
            return Err(format!("no mode lies between the speeds {min} and {max}"));
        }
        Ok(kept)
    }
}

/// The `new` speeds, where each mode that is not measured and has no label takes that of the `old` mode at its speed.
fn with_labels_of(old: &Speeds, mut new: Speeds) -> Speeds {
    if let (Speeds::Modes(old), Speeds::Modes(modes)) = (old, &mut new) {
        let mut labelled: Vec<_> = old.iter().filter(|mode| mode.label.is_some()).collect();
        labelled.sort_by(|a, b| a.speed.total_cmp(&b.speed));
        for mode in modes.iter_mut().filter(|mode| mode.label.is_none() && mode.power.is_none()) {
            let nearest = labelled.get(labelled.partition_point(|old| old.speed < mode.speed * (1.0 - TOLERANCE)));
            mode.label = nearest.filter(|old| old.speed <= mode.speed * (1.0 + TOLERANCE)).and_then(|old| old.label);
        }
    }
    new
}

fn ordered(min: f64, max: f64) -> Result<(f64, f64), String> {
    if min > max { Err(format!("the lowest speed, {min}, is above the top speed, {max}")) } else { Ok((min, max)) }
}

fn distinct_speeds(modes: &[Mode]) -> usize {
    let mut speeds: Vec<f64> = modes.iter().map(|mode| mode.speed).collect();
    speeds.sort_by(f64::total_cmp);
    speeds.dedup();
    speeds.len()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::example;
    use crate::model::{Measurement, Task};

    fn changed(mut draft: Draft, change: SpeedChange) -> Result<(Model, Speeds), String> {
        change.apply(&mut draft).map_err(|undefined| undefined.reason)?;
        Ok((draft.model, draft.speeds))
    }

    fn range(min: f64, max: f64) -> Draft {
        let mut draft = example();
        (draft.model, draft.speeds) = (Model::Continuous, Speeds::Range { min, max });
        draft
    }

    #[test]
    fn modes_define_every_model() {
        let speeds = |model| changed(example(), SpeedChange::to(model)).unwrap().1;
        assert_eq!(speeds(Model::Continuous), Speeds::up_to(6.0));
        assert_eq!(speeds(Model::Vdd), Speeds::modes([2.0, 5.0, 6.0]));
        assert_eq!(speeds(Model::Incremental).to_modes(), Speeds::modes([2.0, 4.0, 6.0]).to_modes());
    }

    #[test]
    fn one_mode_however_often_listed_is_one_step() {
        let change = SpeedChange { modes: Some(vec![Mode::new(3.0); 2]), ..SpeedChange::to(Model::Incremental) };
        assert_eq!(changed(example(), change).unwrap().1.to_modes(), [Mode::new(3.0)]);
    }

    #[test]
    fn modes_and_a_step_imply_their_model() {
        let modes = SpeedChange { modes: Some(vec![Mode::new(1.0)]), ..SpeedChange::default() };
        assert_eq!(changed(range(0.0, 6.0), modes), Ok((Model::Discrete, Speeds::modes([1.0]))));
        let step = SpeedChange { step: Some(0.5), ..SpeedChange::default() };
        let steps = Speeds::Steps { min: 1.0, max: 6.0, step: 0.5 };
        assert_eq!(changed(range(1.0, 6.0), step.clone()), Ok((Model::Incremental, steps)));
        assert!(changed(range(0.0, 6.0), step).unwrap_err().contains("lowest speed above 0"));
        assert!(changed(range(1.0, 6.0), SpeedChange::to(Model::Vdd)).unwrap_err().contains("no modes"));
    }

    #[test]
    fn limits_drop_listed_modes() {
        let up_to = |max| changed(example(), SpeedChange { max: Some(max), ..SpeedChange::default() });
        assert_eq!(up_to(5.0), Ok((Model::Discrete, Speeds::modes([2.0, 5.0]))));
        assert!(up_to(1.0).unwrap_err().contains("no mode lies between"));
    }

    #[test]
    fn a_label_stays_with_its_speed() {
        let mut draft = example();
        draft.speeds = Speeds::Modes(vec![Mode::new(6.0).labelled("fast"), Mode::new(2.0).labelled("slow")]);
        let labels = |change| {
            let modes = changed(draft.clone(), change).unwrap().1.to_modes();
            modes.iter().map(|mode| mode.label.unwrap_or("-")).collect::<Vec<_>>()
        };
        assert_eq!(labels(SpeedChange { max: Some(5.0), ..SpeedChange::to(Model::Vdd) }), ["slow"]);
        assert_eq!(labels(SpeedChange { step: Some(2.0), ..SpeedChange::to(Model::Discrete) }), ["slow", "-", "fast"]);
        let modes = Some(vec![Mode::new(3.0), Mode::new(6.0)]);
        assert_eq!(labels(SpeedChange { modes, ..SpeedChange::default() }), ["-", "fast"]);
    }

    #[test]
    fn each_processor_keeps_its_own_speeds() {
        let mut draft = example();
        draft.speeds = Speeds::modes([]);
        for (processor, top) in draft.processors.iter_mut().flatten().zip([4.0, 8.0]) {
            processor.speeds = Some(Speeds::modes([1.0, 1.5, top]));
        }
        let instance = SpeedChange::to(Model::Incremental).applied_to(&draft.build().unwrap()).unwrap();
        assert_eq!(instance.speeds_of(0), &Speeds::Steps { min: 1.0, max: 4.0, step: 1.5 });
        assert_eq!(instance.speeds_of(3), &Speeds::Steps { min: 1.0, max: 8.0, step: 3.5 });
    }

    #[test]
    fn measurements_define_no_other_speeds() {
        let mut measured = example();
        measured.processors.as_mut().unwrap()[1].speeds = Some(Speeds::Modes(vec![Mode::measured(1.0, 2.0)]));
        let reason = changed(measured, SpeedChange::to(Model::Continuous)).unwrap_err();
        assert_eq!(reason, r#"on processor "P2", measured power gives no law for other speeds"#);

        let mut profiled = example();
        profiled.tasks[0] = Task::profiled("T1", "p");
        profiled.profiles.insert("p".into(), vec![Measurement::new(1.0, 1.0)]);
        assert!(changed(profiled.clone(), SpeedChange::to(Model::Vdd)).is_ok());
        assert!(changed(profiled, SpeedChange::to(Model::Incremental)).unwrap_err().contains(r#"task "T1""#));
    }
}
