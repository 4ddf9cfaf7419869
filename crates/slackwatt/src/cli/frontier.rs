//! `slackwatt frontier`.

use std::io::{self, Write};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::{Args, value_parser};
use serde::Serialize;
use slackwatt::{Error, Frontier, FrontierSettings, Instance, Model};
use slackwatt_report::{FrontierPoint, Report};

use super::effort::{Effort, Meter};
use super::extras::ExtraFlags;
use super::figures::{self, Figures, FormFlags};
use super::input::Input;
use super::output::Form;
use super::target::Targets;
use super::text::{self, Align, Table, figure};
use super::{json, memory, number};

const EXAMPLES: &str = "\
The points run from the full-speed makespan to where more time stops paying, or to 3 times that makespan where it
never stops. --slack or --deadline sets another end; the file's deadline is ignored. The trace, and the schedule in
the report, are those of the point of least energy-delay product.

Examples:
  slackwatt frontier graph.json
  slackwatt frontier graph.json --slack 1.5 --points 11 --report frontier.html
  slackwatt frontier graph.json --deadlines 10,12,15 --csv
  slackwatt frontier step.json --points 100 --perseus plans";

/// Show the least energy against the deadline
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Sweep {
    /// The number of evenly spaced deadlines
    #[arg(long, value_name = "N", default_value_t = 21, value_parser = value_parser!(u32).range(1..=100_000))]
    #[arg(allow_negative_numbers = true)]
    points: u32,

    /// These deadlines instead, in any order
    #[arg(long, value_name = "A,B,C", value_delimiter = ',', value_parser = number::at_least_zero)]
    #[arg(conflicts_with_all = ["points", "deadline", "slack"], allow_negative_numbers = true)]
    deadlines: Option<Vec<f64>>,

    #[command(flatten)]
    input: Input,

    #[command(flatten)]
    effort: Effort,

    #[command(flatten)]
    flags: FormFlags,

    #[command(flatten)]
    extras: ExtraFlags,
}

impl Sweep {
    pub(super) fn run(self) -> Result<()> {
        let form = self.flags.form()?;
        let mut targets = Targets::sparing(self.input.paths());
        let (target, extras) = (self.flags.output.claim(&mut targets)?, self.extras.claim(&mut targets)?);
        let mut settings = FrontierSettings::default();
        (settings.method, settings.keep_tasks) = (self.effort.method()?, self.flags.schedules || extras.show_all());
        settings.keep_best_tasks = extras.show_one();

        let parsed = self.input.read()?;
        let began = Instant::now();
        let instance = self.input.build(parsed)?;
        extras.check(&instance)?;
        let solver = self.effort.start(began)?;
        let deadlines = match &self.deadlines {
            Some(deadlines) => deadlines.clone(),
            None => self.spread(&instance, &solver.options()).with_context(|| self.input.name())?,
        };
        if settings.keep_tasks {
            let (points, tasks) = (deadlines.len(), instance.tasks().len());
            let what = || format!("{points} schedules of {tasks} tasks each");
            memory::ensure_room(points.saturating_mul(tasks), memory::SCHEDULED_TASK, what)?;
        }
        let meter = Meter::Points(deadlines.len());
        let swept = solver.run(meter, |options| slackwatt::frontier_with(&instance, &deadlines, &settings, options));
        let mut frontier = swept.with_context(|| self.input.name())?;
        let seconds = began.elapsed().as_secs_f64();

        target.write(|out| match form {
            Form::Json => json::write(out, &Document::new(&frontier, self.flags.schedules, seconds)),
            Form::Csv => write_csv(out, &frontier),
            _ => write_table(out, &instance, &frontier),
        })?;
        let shown = &frontier.points[frontier.least_energy_delay];
        extras.write_plans(&instance, &frontier.points)?;
        extras.write_trace(&instance, shown)?;
        extras.write_report(&self.input.name(), || {
            let points = frontier.points.iter().map(|p| FrontierPoint::new(p.deadline, p.energy, p.lower_bound));
            Report::frontier(&instance, &points.collect::<Vec<_>>(), Some(shown))
        })?;

        let left_out = format!("left out {}", text::count(frontier.infeasible.len(), "point"));
        let missed = frontier.infeasible.pop();
        std::mem::forget((instance, frontier));
        missed.map_or(Ok(()), |missed| Err(Error::Infeasible(missed)).context(left_out))
    }

    fn spread(&self, instance: &Instance, options: &slackwatt::Options) -> Result<Vec<f64>> {
        ensure!(
            instance.full_speed_makespan().is_some(),
            "speed is unbounded, so there is no full-speed makespan to start from; \
             give each deadline with --deadlines, or a top speed with --max-speed"
        );
        let last = self.input.flags.deadline.or(self.input.flags.slack).and(instance.deadline());
        Ok(slackwatt::frontier_deadlines(instance, self.points as usize, last, options)?)
    }
}

fn write_table(out: &mut impl Write, instance: &Instance, frontier: &Frontier) -> io::Result<()> {
    let shortest = instance.full_speed_makespan().filter(|&makespan| makespan > 0.0);
    // One baseline for all points, as the idle energy of a longer wait is no saving.
    let flat_out = shortest.and_then(|makespan| instance.with_deadline(makespan).ok()?.full_speed_energy());
    if let (Some(makespan), Some(energy)) = (shortest, flat_out) {
        let (makespan, energy) = (figure(makespan), figure(energy));
        writeln!(out, "Full speed takes {makespan} and uses {energy}; slack and saving are against that.\n")?;
    }
    let around = [("deadline", Align::Right), ("slack", Align::Right)];
    let mut table = Table::new(&[&around[..], &figures::COLUMNS, &[("", Align::Left)]].concat());
    for (index, point) in frontier.points.iter().enumerate() {
        let slack = shortest.map_or("-".into(), |makespan| format!("{:.3}", point.deadline / makespan));
        let mark = match (index == frontier.least_energy, index == frontier.least_energy_delay) {
            (true, true) => "<- least energy, least energy-delay product",
            (true, false) => "<- least energy",
            (false, true) => "<- least energy-delay product",
            (false, false) => "",
        };
        table.push([&[figure(point.deadline), slack][..], &figures::cells(point, flat_out), &[mark.into()]].concat());
    }
    table.write(out)
}

fn write_csv(out: &mut impl Write, frontier: &Frontier) -> io::Result<()> {
    writeln!(out, "{},least_energy,least_energy_delay", figures::CSV_HEADER)?;
    for (index, point) in frontier.points.iter().enumerate() {
        let (least_energy, least_product) = (index == frontier.least_energy, index == frontier.least_energy_delay);
        writeln!(out, "{},{least_energy},{least_product}", figures::csv(point))?;
    }
    Ok(())
}

#[derive(Serialize)]
struct Document<'a> {
    model: Model,
    points: Vec<Point<'a>>,
    skipped: Vec<Skipped>,
    stats: Stats,
}

#[derive(Serialize)]
struct Point<'a> {
    #[serde(flatten)]
    figures: Figures<'a>,
    least_energy: bool,
    least_energy_delay: bool,
}

#[derive(Serialize)]
struct Skipped {
    deadline: f64,
    reason: String,
}

#[derive(Serialize)]
struct Stats {
    seconds: f64,
}

impl<'a> Document<'a> {
    fn new(frontier: &'a Frontier, schedules: bool, seconds: f64) -> Self {
        let point = |(index, schedule)| Point {
            figures: Figures::of(schedule, schedules),
            least_energy: index == frontier.least_energy,
            least_energy_delay: index == frontier.least_energy_delay,
        };
        let skipped = frontier.infeasible.iter().map(|m| Skipped { deadline: m.deadline, reason: m.to_string() });
        Document {
            model: frontier.points[0].model,
            points: frontier.points.iter().enumerate().map(point).collect(),
            skipped: skipped.collect(),
            stats: Stats { seconds },
        }
    }
}
