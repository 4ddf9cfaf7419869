//! `slackwatt compare`.

use std::io::{self, Write};

use anyhow::{Context as _, Result};
use clap::Args;
use slackwatt_report::{Report, ReportError};

use super::Command;
use crate::cli::answer::Outputs;
use crate::cli::flags::effort::Effort;
use crate::cli::flags::extras::ReportFlag;
use crate::cli::flags::input::Input;
use crate::cli::flags::output::FormFlags;
use crate::cli::text::{self, Align, Table, figure, figures};
use crate::cli::{Answer, Context, Form, Meter};
use crate::{Comparison, Model};

const EXAMPLES: &str = "\
From modes, the continuous model takes the top one as its top speed, and the incremental model spreads as many evenly
over their range, unless --step is given.

Examples:
  slackwatt compare graph.json
  slackwatt compare graph.json --modes 0.4,0.7,1 --slack 1.3 --json";

/// Solve all four speed models, side by side
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Compare {
    #[command(flatten)]
    input: Input,

    #[command(flatten)]
    effort: Effort,

    #[command(flatten)]
    flags: FormFlags,

    #[command(flatten)]
    report: ReportFlag,
}

impl Command for Compare {
    fn outputs(&self) -> Result<Outputs> {
        self.flags.output.claim(self.flags.form()?, self.input.paths(), |targets| self.report.claim(targets))
    }

    fn run(&mut self, context: &Context, _: &Outputs) -> Result<Box<dyn Answer>> {
        let method = self.effort.method()?;
        let change = self.input.flags.set_aside_for_each_model(context);
        let (instance, began) = self.input.load(context)?;
        let solver = self.effort.start(context, began);
        let compared = solver.run(Meter::Gap, |options| crate::compare_with(&instance, &change, method, options));
        Ok(Box::new(Compared {
            title: self.input.title(),
            comparison: compared.with_context(|| self.input.name())?,
            with_schedules: self.flags.schedules,
            lacks_modes: instance.model() == Model::Continuous && change.step.is_none(),
        }))
    }
}

struct Compared {
    title: String,
    comparison: Comparison,
    with_schedules: bool,
    lacks_modes: bool,
}

impl Answer for Compared {
    fn forms(&self) -> &[Form] {
        &[Form::Text, Form::Json, Form::Csv]
    }

    fn write(&self, form: Form, mut out: &mut dyn Write) -> io::Result<()> {
        match form {
            Form::Json => self.comparison.write_json(out, self.with_schedules),
            Form::Csv => self.comparison.write_csv(out),
            _ => write_table(&mut out, &self.comparison),
        }
    }

    fn remark(&self, form: Form, context: &Context) {
        if form == Form::Csv {
            for (model, reason) in &self.comparison.skipped {
                context.note(format_args!("skipped {model}: {reason}"));
            }
        }
        if self.lacks_modes {
            context.hint("the other models need modes, such as --modes 0.5,0.75,1 or a --speed-table");
        }
    }

    fn report(&self) -> Option<Result<Report, ReportError>> {
        let Comparison { results, skipped } = &self.comparison;
        let results: Vec<_> = results.iter().map(|(instance, schedule)| (instance, schedule)).collect();
        let skipped: Vec<_> = skipped.iter().map(|(model, reason)| (*model, reason.as_str())).collect();
        Some(Report::comparison(&results, &skipped).map(|report| report.with_title(&self.title)))
    }
}

fn write_table(out: &mut impl Write, comparison: &Comparison) -> io::Result<()> {
    if let Some((_, first)) = comparison.results.first() {
        writeln!(out, "Deadline {}; savings are against full speed.\n", figure(first.deadline))?;
    }
    let mut table =
        Table::new(&[&[("model", Align::Left)][..], &figures::COLUMNS, &[("method", Align::Left)]].concat());
    for (_, schedule) in &comparison.results {
        let cells = figures::cells(schedule, schedule.full_speed_energy);
        table.push([schedule.model.to_string()].into_iter().chain(cells).chain([schedule.method.clone()]));
    }
    table.write(out)?;
    for (index, (model, reason)) in comparison.skipped.iter().enumerate() {
        writeln!(out, "{}Skipped {model}: {}", if index == 0 { "\n" } else { "" }, text::printable(reason))?;
    }
    Ok(())
}
