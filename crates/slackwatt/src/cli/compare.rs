//! `slackwatt compare`.

use std::io::{self, Write};
use std::time::Instant;

use anyhow::{Context, Result};
use clap::Args;
use serde::Serialize;
use slackwatt::{Comparison, Model};
use slackwatt_report::Report;

use super::effort::{Effort, Meter};
use super::extras::ReportFlag;
use super::figures::{self, Figures, FormFlags};
use super::input::Input;
use super::output::Form;
use super::target::Targets;
use super::text::{self, Align, Table, figure};
use super::{json, terminal};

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

impl Compare {
    pub(super) fn run(mut self) -> Result<()> {
        let method = self.effort.method()?;
        let form = self.flags.form()?;
        let mut targets = Targets::sparing(self.input.paths());
        let (target, extras) = (self.flags.output.claim(&mut targets)?, self.report.claim(&mut targets)?);

        let change = self.input.flags.set_aside_for_each_model();
        let parsed = self.input.read()?;
        let began = Instant::now();
        let instance = self.input.build(parsed)?;
        let solver = self.effort.start(began)?;
        let compared = solver.run(Meter::Gap, |options| slackwatt::compare_with(&instance, &change, method, options));
        let comparison = compared.with_context(|| self.input.name())?;

        target.write(|out| match form {
            Form::Json => json::write(out, &Document::new(&comparison, self.flags.schedules)),
            Form::Csv => write_csv(out, &comparison),
            _ => write_table(out, &comparison),
        })?;
        if instance.model() == Model::Continuous && change.step.is_none() {
            terminal::hint("the other models need modes, such as --modes 0.5,0.75,1 or a --speed-table");
        }
        extras.write_report(&self.input.name(), || {
            let results: Vec<_> = comparison.results.iter().map(|(instance, schedule)| (instance, schedule)).collect();
            let skipped: Vec<_> = comparison.skipped.iter().map(|(model, reason)| (*model, reason.as_str())).collect();
            Report::comparison(&results, &skipped)
        })
    }
}

fn write_csv(out: &mut impl Write, comparison: &Comparison) -> io::Result<()> {
    for (model, reason) in &comparison.skipped {
        terminal::note(format_args!("skipped {model}: {reason}"));
    }
    writeln!(out, "model,{}", figures::CSV_HEADER)?;
    for (_, schedule) in &comparison.results {
        writeln!(out, "{},{}", schedule.model, figures::csv(schedule))?;
    }
    Ok(())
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

#[derive(Serialize)]
struct Document<'a> {
    results: Vec<Figures<'a>>,
    skipped: Vec<Skipped<'a>>,
}

#[derive(Serialize)]
struct Skipped<'a> {
    model: Model,
    reason: &'a str,
}

impl<'a> Document<'a> {
    fn new(comparison: &'a Comparison, schedules: bool) -> Self {
        Document {
            results: comparison.results.iter().map(|(_, schedule)| Figures::of(schedule, schedules)).collect(),
            skipped: comparison.skipped.iter().map(|(model, reason)| Skipped { model: *model, reason }).collect(),
        }
    }
}
