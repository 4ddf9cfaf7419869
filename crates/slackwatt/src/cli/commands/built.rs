//! The answer of a command that makes an instance.

use std::io::{self, Write};
use std::path::Path;

use anyhow::Result;
use clap::Args;

use crate::Instance;
use crate::cli::answer::Outputs;
use crate::cli::flags::extras::Extras;
use crate::cli::flags::output::Output;
use crate::cli::{Answer, Context, Form};
use crate::results::json;

/// Where the instance goes.
#[derive(Args)]
pub(super) struct InstanceOutput {
    #[command(flatten)]
    output: Output,
}

impl InstanceOutput {
    /// Checks that the output can be written, and is none of `inputs`.
    pub(super) fn claim<'a>(&self, inputs: impl IntoIterator<Item = &'a Path>) -> Result<Outputs> {
        self.output.claim(Form::Json, inputs, Extras::none)
    }

    pub(super) fn answer(&self, context: &Context, instance: Instance) -> Box<dyn Answer> {
        if ["csv", "dot", "gv"].iter().any(|extension| self.output.is_named(extension)) {
            context.warn("an instance is always JSON; it is `slackwatt solve` that writes CSV and DOT");
        }
        Box::new(instance)
    }
}

impl Answer for Instance {
    fn forms(&self) -> &[Form] {
        &[Form::Json]
    }

    fn write(&self, _: Form, mut out: &mut dyn Write) -> io::Result<()> {
        json::write(&mut out, self)
    }

    fn instance(&self) -> Option<&Instance> {
        Some(self)
    }
}
