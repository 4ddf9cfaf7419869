//! `slackwatt compare`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::Instant;

use anyhow::{Context as _, Result, anyhow, ensure};
use clap::{Args, ValueHint};
use slackwatt_formats::text_cell;
use slackwatt_report::{Report, ReportError};

use super::Command;
use crate::cli::answer::Outputs;
use crate::cli::flags::effort::Effort;
use crate::cli::flags::extras::ReportFlag;
use crate::cli::flags::input::Input;
use crate::cli::flags::output::FormFlags;
use crate::cli::flags::slacks::Slacks;
use crate::cli::text::comparison::write_study;
use crate::cli::text::figures::Columns;
use crate::cli::text::{count, figure};
use crate::cli::{Answer, Context, Form, Meter, hint, solver_error};
use crate::results::comparison::{Case, Failed, Origin, Study};
use crate::results::units::UnitNames;
use crate::{Comparison, Error, Instance, Method, Model, SpeedChange};

const EXAMPLES: &str = "\
From modes, the continuous model takes the top one as its top speed, and the incremental model spreads as many evenly
over their range, unless --step is given. With several inputs or slacks, --time-limit holds for each pair of them.

Examples:
  slackwatt compare graph.json
  slackwatt compare graph.json --modes 0.4,0.7,1 --slack 1.3 --json
  slackwatt compare *.stg --processors 4 --modes 0.4,0.7,1 --slack 1.1,1.3 --quiet -o study.csv";

/// Solve all four speed models, side by side
#[derive(Args)]
#[command(after_help = EXAMPLES, mut_arg("slack", Slacks::widen))]
pub(super) struct Compare {
    #[command(flatten)]
    slacks: Slacks,

    #[command(flatten)]
    input: Input,

    /// Further inputs, to which the same flags apply
    #[arg(value_name = "MORE", value_hint = ValueHint::FilePath, help_heading = None)]
    more: Vec<PathBuf>,

    #[command(flatten)]
    effort: Effort,

    #[command(flatten)]
    flags: FormFlags,

    #[command(flatten)]
    report: ReportFlag,
}

impl Command for Compare {
    fn outputs(&self) -> Result<Outputs> {
        let inputs = self.inputs();
        let paths: Vec<&Path> = inputs.iter().flat_map(Input::paths).collect();
        ensure!(paths.iter().filter(|&&path| path == "-").count() < 2, "standard input can be read only once");
        let outputs = self.flags.output.claim(self.flags.form()?, paths, |targets| self.report.claim(targets))?;
        ensure!(self.is_single() || !outputs.extras.has_report(), "a report shows one input at one slack");
        Ok(outputs)
    }

    fn run(&mut self, context: &Context, _: &Outputs) -> Result<Box<dyn Answer>> {
        let method = self.effort.method()?;
        let change = self.input.flags.set_aside_for_each_model(context);
        let mut compared = Compared { with_schedules: self.flags.schedules, ..Compared::default() };
        let run = Run { command: self, context, method, change };
        for input in self.inputs() {
            if compared.study.cases.is_empty() || !run.is_cancelled() {
                run.compare_file(&input, &mut compared);
            }
        }
        // With no result at all, an output from an earlier run stays as it is.
        if compared.study.cases.is_empty() {
            let error = compared.errors.pop().expect("an input has a result or an error");
            return Err(if self.is_single() { error } else { compared.summarise(&error) });
        }
        Ok(Box::new(compared))
    }
}

impl Compare {
    fn inputs(&self) -> Vec<Input> {
        [self.input.clone()].into_iter().chain(self.more.iter().map(|path| self.input.with_path(path))).collect()
    }

    fn is_single(&self) -> bool {
        self.more.is_empty() && self.slacks.0.len() < 2
    }
}

/// What all comparisons of a command share.
struct Run<'a> {
    command: &'a Compare,
    context: &'a Context<'a>,
    method: Method,
    change: SpeedChange,
}

impl Run<'_> {
    fn is_cancelled(&self) -> bool {
        self.context.host.cancel_flag().load(Ordering::Relaxed)
    }

    /// Adds the comparison of `input` at each slack to `compared`, or why there is none.
    fn compare_file(&self, input: &Input, compared: &mut Compared) {
        let origin = |slack| Origin { file: Some(input.name()), slack };
        let (instance, began) = match input.load(self.context) {
            Ok(loaded) => loaded,
            Err(error) => return self.fail(origin(None), error, compared),
        };
        compared.lacks_modes |= instance.model() == Model::Continuous && self.change.step.is_none();
        let slacks = &self.command.slacks.0;
        for position in 0..slacks.len().max(1) {
            if position > 0 && self.is_cancelled() {
                return;
            }
            let slack = slacks.get(position).copied();
            match self.compare(&instance, slack, if position == 0 { began } else { Instant::now() }) {
                Ok(comparison) => {
                    let case = Case::new(&comparison, origin(slack), compared.with_schedules);
                    compared.study.cases.push(Case { units: UnitNames::of(&instance), ..case });
                    let schedules = comparison.results.iter().map(|(_, schedule)| schedule);
                    compared.columns.push(Columns::of(&comparison.baseline, schedules));
                    compared.single = self.command.is_single().then(|| (input.title(), comparison));
                }
                Err(error) => self.fail(origin(slack), error.context(self.place(&origin(slack))), compared),
            }
        }
    }

    fn compare(&self, instance: &Instance, slack: Option<f64>, began: Instant) -> Result<Comparison> {
        let instance = match slack.zip(instance.full_speed_makespan()) {
            Some((slack, makespan)) => instance.with_deadline(slack * makespan).context("the slack is too large")?,
            None => instance.clone(),
        };
        let solver = self.command.effort.start(self.context, began);
        Ok(solver.run(Meter::Gap, |options| crate::compare_with(&instance, &self.change, self.method, options))?)
    }

    /// How a message names a comparison.
    fn place(&self, Origin { file, slack }: &Origin) -> String {
        let slack = slack.filter(|_| !self.command.is_single()).map(|slack| format!(" at slack {}", figure(slack)));
        format!("{}{}", file.as_deref().unwrap_or_default(), slack.unwrap_or_default())
    }

    fn fail(&self, origin: Origin, error: anyhow::Error, compared: &mut Compared) {
        if !self.command.is_single() {
            self.context.warn(format_args!("{error:#}"));
            hint(&error).into_iter().for_each(|hint| self.context.hint(hint));
        }
        compared.study.failed.push(Failed { origin, reason: format!("{error:#}") });
        compared.errors.push(error);
    }
}

#[derive(Default)]
struct Compared {
    study: Study,
    /// One for each case.
    columns: Vec<Columns>,
    /// One for each that failed.
    errors: Vec<anyhow::Error>,
    /// The title and the comparison, where there is one input at one slack.
    single: Option<(String, Comparison)>,
    with_schedules: bool,
    lacks_modes: bool,
}

impl Compared {
    /// The error of a study of which `last` and perhaps other parts failed. It is the solver's where all were.
    fn summarise(&self, last: &anyhow::Error) -> anyhow::Error {
        let lacks_schedule =
            |error| matches!(solver_error(error), Some(Error::Infeasible(_) | Error::NoSchedule { .. }));
        let summary = format!("{} failed", count(self.study.failed.len(), "comparison"));
        match solver_error(last).filter(|_| self.errors.iter().chain([last]).all(lacks_schedule)) {
            Some(cause) => anyhow::Error::new(cause.clone()).context(summary),
            None => anyhow!("{summary}, as the warnings say"),
        }
    }
}

impl Answer for Compared {
    fn forms(&self) -> &[Form] {
        &[Form::Text, Form::Json, Form::Csv]
    }

    fn write(&self, form: Form, mut out: &mut dyn Write) -> io::Result<()> {
        match form {
            Form::Json => self.study.write_json(out, self.with_schedules),
            Form::Csv => self.study.write_csv(out, text_cell),
            _ => write_study(&mut out, &self.study.cases, &self.columns, self.single.is_none()),
        }
    }

    fn remark(&self, form: Form, context: &Context) {
        for Case { origin, skipped, .. } in self.study.cases.iter().filter(|_| form == Form::Csv) {
            let file = origin.file.as_ref().filter(|_| self.single.is_none()).map(|file| format!("{file}: "));
            for (model, reason) in skipped {
                context.note(format_args!("{}skipped {model}: {reason}", file.as_deref().unwrap_or_default()));
            }
        }
        if self.lacks_modes {
            context.hint("the other models need modes, such as --modes 0.5,0.75,1 or a --speed-table");
        }
    }

    fn report(&self) -> Option<Result<Report, ReportError>> {
        let (title, Comparison { results, skipped, baseline }) = self.single.as_ref()?;
        let results: Vec<_> = results.iter().map(|(instance, schedule)| (instance, schedule)).collect();
        let skipped: Vec<_> = skipped.iter().map(|(model, reason)| (*model, reason.as_str())).collect();
        Some(Report::comparison_against(baseline, &results, &skipped).map(|report| report.with_title(title)))
    }

    fn failure(&self) -> Option<anyhow::Error> {
        self.errors.last().map(|last| self.summarise(last))
    }
}
