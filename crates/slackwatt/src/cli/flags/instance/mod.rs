//! The flags that override an input's speeds, power, clocks and deadline.

mod clocks;
mod power;
pub(crate) mod scale;

use std::path::PathBuf;

use crate::model::Mode;
use crate::{Draft, Instance, Model, SpeedChange, Speeds};
use anyhow::{Result, anyhow, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use clocks::ClockFlags;
use power::PowerFlags;

use super::number;
use crate::cli::{Context, text};

/// What overrides the file.
#[derive(Args, Clone, Default, PartialEq)]
#[command(next_help_heading = "Instance (a flag overrides the file)")]
pub(crate) struct InstanceFlags {
    /// The time by which every task ends
    #[arg(long, value_name = "D", value_parser = number::at_least_zero, allow_negative_numbers = true)]
    pub(crate) deadline: Option<f64>,

    /// The deadline as X times the full-speed makespan; 1.1 allows 10% more time
    #[arg(long, value_name = "X", value_parser = number::positive, allow_negative_numbers = true)]
    #[arg(conflicts_with = "deadline")]
    pub(crate) slack: Option<f64>,

    /// The speed model
    #[arg(long, value_name = "M", value_parser = model_parser(), ignore_case = true)]
    pub(crate) model: Option<Model>,

    /// The speeds of every processor; they mean the discrete model, unless it is vdd or --model is given
    #[arg(long, value_name = "A,B,C", value_delimiter = ',', value_parser = number::positive)]
    #[arg(allow_negative_numbers = true)]
    modes: Option<Vec<f64>>,

    /// Modes from a table of frequency with power or voltage, which may have clusters; the fastest is speed 1
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, conflicts_with = "modes")]
    pub(crate) speed_table: Option<PathBuf>,

    /// The lowest speed; slower modes are dropped
    #[arg(long, value_name = "S", value_parser = number::at_least_zero, allow_negative_numbers = true)]
    pub(crate) min_speed: Option<f64>,

    /// The top speed, or inf; faster modes are dropped
    #[arg(long, value_name = "S", value_parser = number::positive_or_infinite, allow_negative_numbers = true)]
    pub(crate) max_speed: Option<f64>,

    /// The distance between evenly spaced speeds; it means the incremental model, unless --model is given
    #[arg(long, value_name = "S", value_parser = number::positive, allow_negative_numbers = true)]
    pub(crate) step: Option<f64>,

    #[command(flatten)]
    power: PowerFlags,

    #[command(flatten)]
    clocks: ClockFlags,

    /// Where every model is to be solved, what is changed for each.
    #[arg(skip)]
    for_each_model: Option<SpeedChange>,
}

fn model_parser() -> impl TypedValueParser<Value = Model> {
    PossibleValuesParser::new(Model::ALL.iter().map(|model| model.name())).try_map(|name| name.parse::<Model>())
}

impl InstanceFlags {
    /// Whether a flag says what a change of speed takes.
    pub(crate) fn give_a_switch(&self) -> bool {
        self.clocks.give_a_switch()
    }

    /// Whether a flag says what a waiting processor draws.
    pub(crate) fn give_idle_power(&self) -> bool {
        self.power.idle.is_some()
    }

    /// Prepares for a comparison. Returns the flags that mean something else to each model, to be applied to each.
    pub(crate) fn set_aside_for_each_model(&mut self, context: &Context) -> SpeedChange {
        if self.model.take().is_some() {
            context.warn("compare solves every model, so --model has no effect");
        }
        let mut change = SpeedChange::default();
        (change.min, change.max, change.step) = (self.min_speed, self.max_speed, self.step.take());
        self.for_each_model.insert(change).clone()
    }

    /// Says what stands in for the speeds and power that an imported `draft` and the flags leave open.
    pub(crate) fn note_assumptions(&self, context: &Context, draft: &Draft) {
        let lists_speeds = self.modes.is_some() || self.step.is_some();
        let range = draft.speeds.bounds().filter(|_| !lists_speeds);
        let speeds = range.map(|(min, max)| format!("continuous speeds from {min} to {max}"));
        let law = (!self.power.give_a_law()).then(|| "power = speed^3".to_owned());
        let assumed: Vec<_> = speeds.into_iter().chain(law).collect();
        if self.speed_table.is_none() && !assumed.is_empty() {
            context.note(format_args!("assumed {}; --speed-table gives a real processor's", assumed.join(" and ")));
        }
    }

    /// Gives the mapped `draft` its power, clocks and deadline, and checks it.
    pub(crate) fn finish(&self, context: &Context, mut draft: Draft) -> Result<Instance> {
        self.power.apply(context, &mut draft);
        self.clocks.apply(&mut draft);
        self.make_room_for_switch(&mut draft)?;
        draft.deadline = draft.deadline.filter(|_| self.deadline.or(self.slack).is_none());
        self.set_deadline(context, draft.build()?)
    }

    /// These flags, but for those that set the deadline.
    pub(crate) fn without_deadline(&self) -> Self {
        InstanceFlags { deadline: None, slack: None, ..self.clone() }
    }

    /// Gives `instance` the deadline that the flags ask for, if they do, in constant time.
    pub(crate) fn set_deadline(&self, context: &Context, instance: Instance) -> Result<Instance> {
        scale::check_figures(context, self, &instance);
        if let Some(deadline) = self.deadline {
            return Ok(instance.with_deadline(deadline)?);
        }
        let Some(slack) = self.slack else { return Ok(instance) };
        match instance.full_speed_makespan() {
            Some(makespan) => Ok(instance.with_deadline(slack * makespan)?),
            None if instance.switch().is_some() => bail!(
                "no label is common to all tasks of a processor, so with a switch there is no full-speed makespan \
                 for --slack to multiply; give a deadline with --deadline"
            ),
            None => bail!(
                "speed is unbounded, so there is no full-speed makespan for --slack to multiply; \
                 give a deadline with --deadline, or a top speed with --max-speed"
            ),
        }
    }

    /// Only the discrete and incremental models have switches, so a comparison starts from one of them.
    fn make_room_for_switch(&self, draft: &mut Draft) -> Result<()> {
        if draft.switch.is_none() {
            return Ok(());
        }
        match (draft.model, &self.for_each_model) {
            (Model::Vdd, Some(_)) => draft.model = Model::Discrete,
            (Model::Continuous, Some(change)) if change.step.is_some() => change.apply(draft)?,
            (Model::Vdd, None) => bail!(
                "a switch needs the discrete or incremental model, not vdd; \
                 give --model discrete, or take the switch away with --switch-time 0 --switch-energy 0"
            ),
            (Model::Continuous, _) => bail!(
                "a switch needs the discrete or incremental model, not continuous; \
                 --speed-table, --modes or --step gives the speeds to switch between"
            ),
            _ => {}
        }
        Ok(())
    }

    /// Changes the speeds of `draft`, which has those of any speed table already.
    pub(crate) fn change_speeds(&self, context: &Context, draft: &mut Draft) -> Result<()> {
        scale::check_speeds(context, self, draft);
        let modes = self.modes.as_ref().map(|speeds| speeds.iter().copied().map(Mode::new).collect());
        let change =
            SpeedChange { modes, model: self.model, min: self.min_speed, max: self.max_speed, step: self.step };

        let own = draft.processors.iter().flatten().filter(|processor| processor.speeds.is_some()).count();
        let changes_speeds = change.modes.is_some() || change.min.or(change.max).or(change.step).is_some();
        if own > 0 && changes_speeds && self.speed_table.is_none() {
            context.warn(format_args!("the flags also change the own speeds of {}", text::count(own, "processor")));
        }
        if self.modes.is_some() && draft.speeds.to_modes().iter().any(|mode| mode.power.is_some()) {
            context.warn("--modes replaces modes of measured power with ones that follow the power law");
        }
        let from_range = matches!(draft.speeds, Speeds::Range { .. }) && change.modes.is_none();
        change.apply(draft).map_err(|undefined| match undefined.model {
            Model::Incremental if from_range => anyhow!("{undefined}; give --min-speed, --max-speed and --step"),
            Model::Vdd | Model::Discrete if from_range => {
                anyhow!("{undefined}; list them with --modes or --speed-table")
            }
            _ => undefined.into(),
        })
    }
}

/// The speeds of each processor that has its own, and the draft's if any processor has none.
fn speeds_in_use(draft: &Draft) -> impl Iterator<Item = &Speeds> {
    let processors = draft.processors.iter().flatten();
    let are_common = draft.processors.is_none() || processors.clone().any(|processor| processor.speeds.is_none());
    processors.filter_map(|processor| processor.speeds.as_ref()).chain(are_common.then_some(&draft.speeds))
}
