//! `slackwatt convert`.

use anyhow::Result;
use clap::Args;

use super::Command;
use super::built::InstanceOutput;
use crate::cli::answer::Outputs;
use crate::cli::flags::input::Input;
use crate::cli::{Answer, Context};

const EXAMPLES: &str = "\
Examples:
  slackwatt convert schedule.dot --slack 1.2 -o graph.json
  slackwatt convert montage.xml.gz --processors 8 --speed-table cpu.csv";

/// Print any input as an instance in JSON, with the flags applied
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Convert {
    #[command(flatten)]
    input: Input,

    #[command(flatten)]
    output: InstanceOutput,
}

impl Command for Convert {
    fn outputs(&self) -> Result<Outputs> {
        self.output.claim(self.input.paths())
    }

    fn run(&mut self, context: &Context, _: &Outputs) -> Result<Box<dyn Answer>> {
        let instance = self.input.build_even_unmapped(context, self.input.read(context)?)?;
        Ok(Box::new(instance))
    }
}
