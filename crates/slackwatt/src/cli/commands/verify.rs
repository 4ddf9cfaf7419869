//! `slackwatt verify`.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context as _, Result, ensure};
use clap::{Args, ValueHint};
use serde_json::json;

use super::Command;
use crate::cli::answer::Outputs;
use crate::cli::files::source;
use crate::cli::flags::extras::Extras;
use crate::cli::flags::input::Input;
use crate::cli::flags::output::Output;
use crate::cli::text::figure;
use crate::cli::{Answer, Context, Form};
use crate::model::{TOLERANCE, Verified, Violation};
use crate::results::json;
use crate::{Error, Instance, Schedule};

const EXAMPLES: &str = "\
Give the instance flags that the schedule was solved with. An input without a deadline takes the schedule's.

Examples:
  slackwatt verify graph.json schedule.json
  slackwatt solve graph.json --slack 1.2 --json | slackwatt verify graph.json - --slack 1.2";

/// Check any program's schedule, and recompute its energy
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Verify {
    #[command(flatten)]
    input: Input,

    /// The schedule as JSON, or - for standard input
    #[arg(value_hint = ValueHint::FilePath, help_heading = None)]
    schedule: PathBuf,

    #[command(flatten)]
    output: Output,
}

impl Command for Verify {
    fn outputs(&self) -> Result<Outputs> {
        let form = self.output.form(&[])?;
        let mut paths = self.input.paths();
        paths.push(&self.schedule);
        ensure!(paths.iter().filter(|&&path| path == "-").count() < 2, "only one file can come from standard input");
        self.output.claim(form, paths, Extras::none)
    }

    fn run(&mut self, context: &Context, _: &Outputs) -> Result<Box<dyn Answer>> {
        let (instance, _) = self.input.load(context)?;
        let name = source::name_of(&self.schedule);
        let mut schedule = self.input.source.read(context, &self.schedule, Schedule::from_json)?;
        if self.input.flags.give_a_switch() && instance.switch().is_some() && schedule.switches.is_none() {
            context.note("the schedule was made without a switch, so its stated energy and bound are not checked");
            (schedule.energy, schedule.lower_bound) = (f64::NAN, f64::NAN);
        }
        if instance.deadline().is_none() && schedule.deadline.is_nan() {
            return Err(Error::NoDeadline).with_context(|| self.input.name());
        }
        let outcome = crate::verify(&instance, &schedule);
        if outcome.is_err() {
            note_other_problem(context, &instance, &schedule);
        }
        Ok(Box::new(Verdict { name, outcome }))
    }
}

struct Verdict {
    /// The schedule's file.
    name: String,
    outcome: Result<Verified, Violation>,
}

impl Answer for Verdict {
    fn forms(&self) -> &[Form] {
        // As text, a violation is the error message.
        if self.outcome.is_ok() { &[Form::Text, Form::Json] } else { &[Form::Json] }
    }

    fn write(&self, form: Form, mut out: &mut dyn Write) -> io::Result<()> {
        match self.outcome {
            Ok(Verified { energy, makespan, deadline, .. }) if form == Form::Json => {
                let verdict = json!({"valid": true, "energy": energy, "makespan": makespan, "deadline": deadline});
                json::write(&mut out, &verdict)
            }
            Ok(Verified { energy, makespan, deadline, .. }) => {
                let [energy, makespan, deadline] = [energy, makespan, deadline].map(figure);
                writeln!(out, "valid: energy {energy}, makespan {makespan} (deadline {deadline})")
            }
            Err(ref violation) => {
                json::write(&mut out, &json!({"valid": false, "task": violation.task, "reason": violation.message}))
            }
        }
    }

    fn failure(&self) -> Option<anyhow::Error> {
        let violation = self.outcome.as_ref().err()?.clone();
        Some(anyhow::Error::new(violation).context(format!("{} is invalid", self.name)))
    }
}

/// The likeliest cause of a violation is a flag that was given to `solve` and not to `verify`.
fn note_other_problem(context: &Context, instance: &Instance, schedule: &Schedule) {
    let differs = |flag: &str, stated: String, checked: String| {
        context.note(format_args!(
            "the schedule is for the {flag} {stated}, but was checked for {checked}; --{flag} {stated} changes that"
        ));
    };
    if schedule.model != instance.model() {
        differs("model", schedule.model.to_string(), instance.model().to_string());
    }
    if let Some(deadline) = instance.deadline().filter(|&own| (own - schedule.deadline).abs() > TOLERANCE * own) {
        differs("deadline", schedule.deadline.to_string(), deadline.to_string());
    }
}
