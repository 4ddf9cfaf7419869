//! `slackwatt pipeline`.

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, Args, ValueHint};
use slackwatt_formats::limits::MAX_TASKS;
use slackwatt_formats::{ListedOrder, PipelineOrder, PipelineProfile, StepOptions};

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
--idle is the power of a GPU that is blocked on communication: about 70 W on an A40, and 84 W on an A100.

Examples:
  slackwatt pipeline profile.csv --microbatches 32 --idle 75 -o step.json
  slackwatt pipeline profile.csv --microbatches 8 --idle 75 --schedule interleaved --ranks 2 -o step.json
  slackwatt pipeline profile.csv --order order.csv --idle 75 | slackwatt solve - --slack 1.05";

const SCHEDULES: [&str; 3] = ["1f1b", "gpipe", "interleaved"];

/// Print the instance of one pipeline-parallel training step
#[derive(Args)]
#[command(after_help = EXAMPLES, mut_args(hide_speeds))]
pub(super) struct Pipeline {
    /// A table with the columns stage, instruction, frequency, time, and energy or power; or - for standard input
    #[arg(value_name = "PROFILE.csv", value_hint = ValueHint::FilePath)]
    path: PathBuf,

    /// The number of microbatches in the step
    #[arg(long, value_name = "M", value_parser = number::count, allow_negative_numbers = true)]
    #[arg(required_unless_present = "order")]
    microbatches: Option<usize>,

    /// The order in which each rank runs them; interleaved needs --ranks
    #[arg(long, value_name = "S", default_value = "1f1b", ignore_case = true)]
    #[arg(value_parser = PossibleValuesParser::new(SCHEDULES).try_map(|name| name.parse::<PipelineOrder>()))]
    schedule: PipelineOrder,

    /// The number of GPUs along the pipeline; under the interleaved order, stage s runs on rank s mod P
    #[arg(long, value_name = "P", value_parser = number::count, allow_negative_numbers = true)]
    ranks: Option<usize>,

    /// Instead any order, in the CSV of torch.distributed.pipelining; it tells the ranks and microbatches
    #[arg(long, value_name = "FILE.csv", value_hint = ValueHint::FilePath, conflicts_with = "schedule")]
    order: Option<PathBuf>,

    /// The seconds that a microbatch takes from one rank to another
    #[arg(long, value_name = "T", default_value_t = 0.0, value_parser = number::at_least_zero)]
    #[arg(allow_negative_numbers = true)]
    delay: f64,

    /// The fixed seconds at the end of a step, as for the optimizer; the GPUs draw --idle meanwhile
    #[arg(long, value_name = "T", default_value_t = 0.0, value_parser = number::at_least_zero)]
    #[arg(allow_negative_numbers = true)]
    tail: f64,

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
        self.output.claim([self.path.as_path()].into_iter().chain(self.order.as_deref()))
    }

    fn run(&mut self, context: &Context, _: &Outputs) -> Result<Box<dyn Answer>> {
        ensure!(self.flags.speed_table.is_none(), "the profile gives the speeds, so --speed-table does not apply");
        let options = self.options(context)?;
        let profile = self.source.read(context, &self.path, PipelineProfile::read)?;
        source::tell(context, &self.path, profile.notes());
        let step = self.step(context, &profile, &options).with_context(|| source::name_of(&self.path))?;
        if !self.flags.give_idle_power() {
            context.warn(
                "without --idle, a GPU that waits draws nothing, which skews the plans and their savings; \
                 typical figures are 70 W on an A40 and 84 W on an A100",
            );
        }
        Ok(Box::new(step))
    }
}

impl Pipeline {
    fn options(&self, context: &Context) -> Result<StepOptions> {
        let mut options = match &self.order {
            Some(path) => StepOptions::listed(self.read_order(context, path)?),
            None => StepOptions::new(0),
        };
        options.microbatches = self.microbatches.unwrap_or(options.microbatches);
        (options.order, options.ranks) = (self.schedule, self.ranks);
        (options.delay, options.tail) = (self.delay, self.tail);
        Ok(options)
    }

    fn read_order(&self, context: &Context, path: &Path) -> Result<ListedOrder> {
        ensure!(path != "-" || self.path != Path::new("-"), "the profile and the order cannot both be standard input");
        let order = self.source.read(context, path, ListedOrder::read)?;
        source::tell(context, path, order.notes());
        Ok(order)
    }

    fn step(&self, context: &Context, profile: &PipelineProfile, options: &StepOptions) -> Result<Instance> {
        let tasks = profile.pass_count(options);
        if tasks as u64 <= MAX_TASKS {
            memory::ensure_room(tasks, memory::PIPELINE_TASK, || format!("a step of {tasks} tasks"))?;
        }
        let mut draft = profile.training_step(options)?;
        self.flags.change_speeds(context, &mut draft)?;
        self.flags.finish(context, draft)
    }
}
