//! The answer of a command that makes an instance.

use std::io::{self, Write};
use std::path::Path;

use anyhow::Result;
use clap::Args;

use crate::Instance;
use crate::cli::answer::Outputs;
use crate::cli::flags::extras::Extras;
use crate::cli::flags::output::Output;
use crate::cli::{Answer, Form};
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
