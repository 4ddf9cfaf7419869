//! `slackwatt frontier`.

use std::io::{self, Write};

use anyhow::{Context as _, Result, ensure};
use clap::{Args, value_parser};
use slackwatt_report::{FrontierPoint, Report, ReportError};

use super::Command;
use crate::cli::answer::Outputs;
use crate::cli::files::memory;
use crate::cli::flags::effort::Effort;
use crate::cli::flags::extras::ExtraFlags;
use crate::cli::flags::input::Input;
use crate::cli::flags::instance::scale;
use crate::cli::flags::number;
use crate::cli::flags::output::FormFlags;
use crate::cli::text::figures::Columns;
use crate::cli::text::{self, Align, BASELINE, Symbols, Table, figure};
use crate::cli::{Answer, Context, Form, Meter};
use crate::results::frontier::Details;
use crate::results::units::UnitNames;
use crate::{Error, Frontier, FrontierSettings, Instance, Options, Schedule};

const EXAMPLES: &str = "\
The points run from the full-speed makespan to where more time stops paying, or to 3 times that makespan where it
never stops. --slack or --deadline sets another end; the file's deadline is ignored. The timeline, the trace and the
schedule in the report are those of the point of least energy-delay product.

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

impl Command for Sweep {
    fn outputs(&self) -> Result<Outputs> {
        self.flags.output.claim(self.flags.form()?, self.input.paths(), |targets| self.extras.claim(targets))
    }

    fn run(&mut self, context: &Context, outputs: &Outputs) -> Result<Box<dyn Answer>> {
        let settings = FrontierSettings {
            method: self.effort.method()?,
            keep_tasks: self.flags.schedules || outputs.extras.show_all(),
            keep_best_tasks: true,
        };
        let (instance, began) = self.input.load(context)?;
        outputs.extras.check(&instance, self.deadlines.as_ref().map_or(self.points as usize, Vec::len))?;
        scale::check_deadlines(context, "--deadlines", self.deadlines.as_deref().unwrap_or_default(), &instance);
        let solver = self.effort.start(context, began);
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
        let swept = solver.run(meter, |options| crate::frontier_with(&instance, &deadlines, &settings, options));
        let mut frontier = swept.with_context(|| self.input.name())?;
        frontier.seconds = began.elapsed().as_secs_f64();
        let plans = outputs.extras.plan_names(&instance, &frontier.points)?;
        let details = Details { plans, units: UnitNames::of(&instance) };
        Ok(Box::new(Swept {
            title: self.input.title(),
            instance,
            frontier,
            details,
            with_schedules: self.flags.schedules,
        }))
    }
}

impl Sweep {
    fn spread(&self, instance: &Instance, options: &Options) -> Result<Vec<f64>> {
        let has_full_speed = instance.full_speed_makespan().is_some();
        ensure!(
            has_full_speed || instance.switch().is_none(),
            "no label is common to all tasks of a processor, so with a switch there is no full-speed makespan \
             to start from; give each deadline with --deadlines"
        );
        ensure!(
            has_full_speed,
            "speed is unbounded, so there is no full-speed makespan to start from; \
             give each deadline with --deadlines, or a top speed with --max-speed"
        );
        let last = self.input.flags.deadline.or(self.input.flags.slack).and(instance.deadline());
        Ok(crate::frontier_deadlines(instance, self.points as usize, last, options)?)
    }
}

struct Swept {
    title: String,
    instance: Instance,
    frontier: Frontier,
    details: Details,
    with_schedules: bool,
}

impl Answer for Swept {
    fn forms(&self) -> &[Form] {
        &[Form::Text, Form::Json, Form::Csv]
    }

    fn write(&self, form: Form, mut out: &mut dyn Write) -> io::Result<()> {
        match form {
            Form::Json => self.frontier.write_detailed_json(out, self.with_schedules, &self.details),
            Form::Csv => self.frontier.write_detailed_csv(out, &self.details),
            _ => write_table(&mut out, &self.instance, &self.frontier, &self.details.plans),
        }
    }

    fn report(&self) -> Option<Result<Report, ReportError>> {
        let points: Vec<FrontierPoint> = self.frontier.points.iter().map(FrontierPoint::from).collect();
        Some(Report::frontier(&self.instance, &points, self.shown()).map(|report| report.with_title(&self.title)))
    }

    fn instance(&self) -> Option<&Instance> {
        Some(&self.instance)
    }

    fn schedules(&self) -> &[Schedule] {
        &self.frontier.points
    }

    fn shown(&self) -> Option<&Schedule> {
        self.frontier.points.get(self.frontier.least_energy_delay)
    }

    fn failure(&self) -> Option<anyhow::Error> {
        let Frontier { infeasible, unmet, .. } = &self.frontier;
        let closest = match unmet.last() {
            Some((deadline, cause)) => anyhow::Error::new(cause.clone()).context(format!("at the deadline {deadline}")),
            None => anyhow::Error::new(Error::Infeasible(infeasible.last()?.clone())),
        };
        Some(closest.context(format!("left out {}", text::count(infeasible.len() + unmet.len(), "point"))))
    }
}

fn write_table(out: &mut impl Write, instance: &Instance, frontier: &Frontier, plans: &[String]) -> io::Result<()> {
    let columns = Columns::of(instance, &frontier.points);
    let Symbols { time, energy, .. } = &columns.units;
    if let Some(top) = instance.top_clock() {
        writeln!(out, "The top clock takes {} and uses {}.", time.figure(top.makespan), energy.figure(top.energy))?;
    }
    let shortest = instance.full_speed_makespan().filter(|&makespan| makespan > 0.0);
    let baseline = |deadline: f64| instance.with_deadline(deadline).ok()?.full_speed_energy();
    if let Some((makespan, used)) = shortest.zip(shortest.and_then(baseline)) {
        let (makespan, used) = (time.figure(makespan), energy.figure(used));
        writeln!(out, "Full speed takes {makespan} and uses {used}; savings are against {BASELINE}.\n")?;
    }
    // Idle power makes the baseline grow with the deadline.
    let lists_baselines = shortest.is_some() && instance.power().idle > 0.0;
    let mut headings = vec![(time.heading("deadline"), Align::Right), ("slack".into(), Align::Right)];
    headings.extend(lists_baselines.then(|| (energy.heading("full speed"), Align::Right)));
    headings.extend(columns.headings());
    headings.extend(plans.first().map(|_| ("plan".into(), Align::Left)));
    headings.push((String::new(), Align::Left));

    let mut table = Table::new(&headings);
    for (index, point) in frontier.points.iter().enumerate() {
        let slack = shortest.map_or("-".into(), |makespan| format!("{:.3}", point.deadline / makespan));
        let mark = match (index == frontier.least_energy, index == frontier.least_energy_delay) {
            (true, true) => "<- least energy, least energy-delay product",
            (true, false) => "<- least energy",
            (false, true) => "<- least energy-delay product",
            (false, false) => "",
        };
        let baseline = baseline(point.deadline);
        let mut cells = vec![figure(point.deadline), slack];
        cells.extend(baseline.filter(|_| lists_baselines).map(figure));
        cells.extend(columns.cells(point, baseline));
        cells.extend(plans.get(index).cloned());
        cells.push(mark.into());
        table.push(cells);
    }
    table.write(out)?;
    columns.write_caveat(out)
}
