//! The report of one graph under several speed models.

use std::borrow::Cow;

use slackwatt_model::shared::gap;
use slackwatt_model::{Instance, Model, Schedule};

use crate::chart::{Area, Axis, Chart, LEFT, label};
use crate::page::{Headline, Section, Table};
use crate::schedule::{Baseline, over_time, size};
use crate::text::{figure, name, rounded, saving};
use crate::timeline::Timeline;
use crate::wording::{BASELINE, bound_caveat};
use crate::{Report, ReportError, numbers};

const TOP: f64 = 10.0;
const ROW: f64 = 38.0;

impl Report {
    /// Each model's energy against its bound, then all the schedules on one time axis.
    ///
    /// `results` pairs each schedule with the instance of its model; `skipped` gives the reason for each model left
    /// out. Full speed is that of the first instance that has a top speed.
    pub fn comparison(results: &[(&Instance, &Schedule)], skipped: &[(Model, &str)]) -> Result<Report, ReportError> {
        let mut instances = results.iter().map(|&(instance, _)| instance);
        let baseline = instances.clone().find(|instance| instance.full_speed_energy().is_some()).or(instances.next());
        Report::comparison_against(baseline.ok_or(ReportError::Empty)?, results, skipped)
    }

    /// Like [`comparison`](Self::comparison), but full speed is that of `baseline`, such as the instance from which
    /// the models were derived. Its deadline is that of the first schedule.
    pub fn comparison_against(
        baseline: &Instance,
        results: &[(&Instance, &Schedule)],
        skipped: &[(Model, &str)],
    ) -> Result<Report, ReportError> {
        let timeline = |&(instance, schedule): &(&Instance, _)| {
            Timeline::new(model_name(instance.model()), instance, Cow::Borrowed(schedule))
        };
        let timelines = results.iter().map(timeline).collect::<Result<Vec<_>, _>>()?;
        let Timeline { instance, figures, units, .. } = timelines.first().ok_or(ReportError::Empty)?;
        let baseline = Baseline::of(&baseline.with_deadline(figures.deadline).unwrap_or_else(|_| baseline.clone()));
        let mut subject = format!("{}, deadline {}.", size(instance), units.time.figure(figures.deadline));
        let mut headlines = Vec::new();
        if let Some(full) = baseline.energy {
            subject += &format!(" Savings are against {BASELINE}.");
            headlines.push(Headline { name: "Full speed", value: units.energy.figure(full), note: "energy".into() });
        }
        headlines.extend(timelines.iter().map(|timeline| headline(timeline, baseline.energy)));

        let mut caption = "The dark tick is the proven lower bound of each model.".to_owned();
        for (model, reason) in skipped {
            caption += &format!(" Left out, {model}: {}.", reason.trim_end_matches('.'));
        }
        let bars = energy_chart(baseline.energy, &timelines);
        let mut sections = vec![Section::chart("Energy by speed model", &caption, bars), table(&timelines)];
        let (over_time, data) = over_time(baseline, timelines);
        sections.extend(over_time);
        Ok(Report { title: "Speed models compared".into(), subject, headlines, sections, data })
    }
}

fn model_name(model: Model) -> &'static str {
    match model {
        Model::Continuous => "Continuous",
        Model::Vdd => "Vdd-hopping",
        Model::Discrete => "Discrete",
        Model::Incremental => "Incremental",
        other => other.name(),
    }
}

fn headline(timeline: &Timeline, full_speed_energy: Option<f64>) -> Headline {
    let energy = timeline.figures.energy;
    let note = full_speed_energy.map_or("energy".into(), |full| format!("energy, {} saved", saving(full, energy)));
    Headline { name: timeline.name, value: timeline.units.energy.figure(energy), note }
}

/// A bar of the chart of energies.
struct Row {
    name: &'static str,
    class: &'static str,
    energy: f64,
    /// Another program's schedule may state none.
    bound: Option<f64>,
}

fn energy_chart(full_speed_energy: Option<f64>, solved: &[Timeline]) -> Chart {
    let full = full_speed_energy.map(|energy| Row { name: "Full speed", class: "full", energy, bound: None });
    let row = |Timeline { name, class, figures, schedule, .. }: &Timeline| {
        let bound = Some(schedule.lower_bound).filter(|bound| bound.is_finite());
        Row { name, class, energy: figures.energy, bound }
    };
    let rows: Vec<Row> = full.into_iter().chain(solved.iter().map(row)).collect();
    let (unit, most) = (&solved[0].units.energy, rows.iter().map(|row| row.energy).fold(0.0, f64::max));
    let (axis, bottom) = (Axis::horizontal(0.0, 1.12 * most), TOP + ROW * rows.len() as f64);
    let mut chart = Chart::new("Energy by speed model", axis, unit.heading("Energy"));
    chart.bands.push((TOP, bottom));
    for (position, Row { name, class, energy, bound }) in rows.into_iter().enumerate() {
        let y = TOP + ROW * position as f64 + 6.0;
        let mut details = format!("{name}\nenergy {}", unit.figure(energy));
        details.extend(bound.map(|bound| format!("\nlower bound {}", unit.figure(bound))));
        let bar = Area { x: LEFT, y, width: axis.at(energy) - LEFT, height: ROW - 12.0 };
        bar.draw(&mut chart.plot, &format!("solid {class}"), &details);
        if let Some(bound) = bound {
            write!(chart.plot, r#"<path class="tick" d="M{:.1} {}v{}"/>"#, axis.at(bound), y - 3.0, ROW - 6.0);
        }
        label(&mut chart.labels, "end", LEFT - 6.0, y + 17.0, name);
        label(&mut chart.labels, "pinned strong halo", axis.at(energy) + 12.0, y + 17.0, &figure(energy));
    }
    chart.draw_side_title("wide", TOP.midpoint(bottom), "Model");
    chart
}

fn table(timelines: &[Timeline]) -> Section {
    let gap = |timeline: &Timeline| gap(timeline.figures.energy, timeline.schedule.lower_bound);
    let Timeline { units, figures, .. } = &timelines[0];
    let has_switches = figures.switches.is_some();
    let row = |timeline: &Timeline| {
        let (figures, schedule) = (timeline.figures, &timeline.schedule);
        let mut cells = vec![timeline.name.into(), name(&schedule.method)];
        cells.extend([figure(figures.energy), figure(schedule.lower_bound), numbers::gap(gap(timeline))]);
        cells.extend([figure(figures.makespan), figure(timeline.peak_power())]);
        cells.extend(has_switches.then(|| figures.switches.unwrap_or(0).to_string()));
        cells.push(rounded(schedule.stats.seconds, 2));
        cells
    };
    let mut figure_columns = vec![units.energy.heading("Energy"), units.energy.heading("Lower bound"), "Gap".into()];
    figure_columns.extend([units.time.heading("Makespan"), units.power.heading("Peak power")]);
    figure_columns.extend(has_switches.then(|| "Switches".into()));
    figure_columns.push("Seconds".into());
    let mut caption = "No schedule of a model uses less than its lower bound.".to_owned();
    let caveat = timelines.iter().find_map(|timeline| bound_caveat(&timeline.instance, gap(timeline)));
    caption.extend(caveat.map(|caveat| format!(" {caveat}")));
    let (text_columns, rows) = (vec!["Model".into(), "Method".into()], timelines.iter().map(row).collect());
    Section::table("Figures", &caption, Table { text_columns, figure_columns, rows })
}
