//! `slackwatt pipeline`.

use std::path::PathBuf;

use anyhow::{Context as _, Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, Args, ValueHint};
use slackwatt_formats::limits::MAX_TASKS;
use slackwatt_formats::{PipelineOrder, PipelineProfile, StepOptions};

use super::Command;
use super::built::InstanceOutput;
use crate::Instance;
use crate::cli::answer::Outputs;
use crate::cli::files::memory;
use crate::cli::files::source::{self, Source};
use crate::cli::flags::instance::InstanceFlags;
use crate::cli::flags::number;
use crate::cli::{Answer, Context};

const EXAMPLES: &str = "\
--idle is the power of a GPU that is blocked on communication.

Examples:
  slackwatt pipeline profile.csv --microbatches 32 --idle 75 -o step.json
  slackwatt pipeline profile.csv --microbatches 8 --schedule gpipe | slackwatt solve - --slack 1.05";

/// Print the instance of one pipeline-parallel training step
#[derive(Args)]
#[command(after_help = EXAMPLES, mut_args(hide_speeds))]
pub(super) struct Pipeline {
    /// A table with the columns stage, instruction, frequency, time and energy, or - for standard input
    #[arg(value_name = "PROFILE.csv", value_hint = ValueHint::FilePath)]
    path: PathBuf,

    /// The number of microbatches in the step
    #[arg(long, value_name = "M", value_parser = number::count, allow_negative_numbers = true)]
    microbatches: usize,

    /// The order in which each stage runs them
    #[arg(long, value_name = "S", default_value = "1f1b", ignore_case = true)]
    #[arg(value_parser = PossibleValuesParser::new(["1f1b", "gpipe"]).try_map(|name| name.parse::<PipelineOrder>()))]
    schedule: PipelineOrder,

    /// The seconds that a microbatch takes from one stage to the next
    #[arg(long, value_name = "T", default_value_t = 0.0, value_parser = number::at_least_zero)]
    #[arg(allow_negative_numbers = true)]
    delay: f64,

    #[command(flatten)]
    source: Source,

    #[command(flatten)]
    flags: InstanceFlags,

    #[command(flatten)]
    output: InstanceOutput,
}

/// The profile gives the speeds, so the flags for them are of no use here.
fn hide_speeds(flag: Arg) -> Arg {
    let is_for_speeds = ["modes", "speed_table", "min_speed", "max_speed", "step"].contains(&flag.get_id().as_str());
    flag.hide(is_for_speeds)
}

impl Command for Pipeline {
    fn outputs(&self) -> Result<Outputs> {
        self.output.claim([self.path.as_path()])
    }

    fn run(&mut self, context: &Context, _: &Outputs) -> Result<Box<dyn Answer>> {
        ensure!(self.flags.speed_table.is_none(), "the profile gives the speeds, so --speed-table does not apply");
        let profile = self.source.read(context, &self.path, PipelineProfile::read)?;
        source::tell(context, &self.path, profile.notes());
        let step = self.step(context, &profile).with_context(|| source::name_of(&self.path))?;
        Ok(self.output.answer(context, step))
    }
}

impl Pipeline {
    fn step(&self, context: &Context, profile: &PipelineProfile) -> Result<Instance> {
        let tasks = profile.training_step(&StepOptions::new(1))?.tasks.len().saturating_mul(self.microbatches);
        if tasks as u64 <= MAX_TASKS {
            memory::ensure_room(tasks, memory::PIPELINE_TASK, || format!("a step of {tasks} tasks"))?;
        }
        let mut options = StepOptions::new(self.microbatches);
        (options.order, options.delay) = (self.schedule, self.delay);
        let mut draft = profile.training_step(&options)?;
        self.flags.change_speeds(context, &mut draft)?;
        self.flags.finish(context, draft)
    }
}
