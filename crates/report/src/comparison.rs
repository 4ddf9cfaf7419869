//! The report of one graph under several speed models.

use std::borrow::Cow;

use slackwatt_model::{Instance, Model, Schedule};

use crate::chart::{AXIS_HEIGHT, Area, Axis, Chart, LEFT, label, side_title};
use crate::page::{Headline, Section};
use crate::schedule::{charts, gap, size};
use crate::text::{Markup, figure, rounded, saving};
use crate::timeline::Timeline;
use crate::{Report, ReportError};

const TOP: f64 = 10.0;
const ROW: f64 = 38.0;

impl Report {
    /// Each model's energy against its bound, then all the schedules on one time axis.
    ///
    /// `results` pairs each schedule with the instance of its model; `skipped` gives the reason for each model left
    /// out. Full speed is that of the first instance that has a top speed.
    pub fn comparison(results: &[(&Instance, &Schedule)], skipped: &[(Model, &str)]) -> Result<Report, ReportError> {
        let timeline = |&(instance, schedule): &(&Instance, _)| {
            Timeline::new(model_name(instance.model()), instance, Cow::Borrowed(schedule))
        };
        let timelines = results.iter().map(timeline).collect::<Result<Vec<_>, _>>()?;
        let first = timelines.first().ok_or(ReportError::Empty)?;
        let subject = format!("{}, deadline {}.", size(&first.instance), figure(first.figures.deadline));
        let full = timelines.iter().find_map(Timeline::at_full_speed);
        let headlines = full.iter().chain(&timelines).map(|timeline| headline(timeline, full.as_ref())).collect();

        let mut caption = "The dark tick is the proven lower bound of each model.".to_owned();
        for (model, reason) in skipped {
            caption += &format!(" Left out, {model}: {}.", reason.trim_end_matches('.'));
        }
        let bars = energy_chart(full.as_ref(), &timelines);
        let mut sections = vec![Section::chart("Energy by speed model", &caption, bars), table(&timelines)];
        sections.extend(charts(full, timelines));
        Ok(Report { title: "Speed models compared".into(), subject, headlines, sections })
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

fn headline(timeline: &Timeline, full: Option<&Timeline>) -> Headline {
    let energy = timeline.figures.energy;
    let note = match full {
        Some(full) if !std::ptr::eq(full, timeline) => format!("energy, {} saved", saving(full.figures.energy, energy)),
        _ => "energy".into(),
    };
    Headline { name: timeline.name, value: figure(energy), note }
}

fn energy_chart(full: Option<&Timeline>, solved: &[Timeline]) -> Chart {
    let rows: Vec<_> = full.map(|full| (full, None)).into_iter().chain(solved.iter().map(with_bound)).collect();
    let most = rows.iter().map(|(timeline, _)| timeline.figures.energy).fold(0.0, f64::max);
    let (axis, bottom) = (Axis::horizontal(0.0, 1.12 * most), TOP + ROW * rows.len() as f64);
    let mut body = Markup::default();
    axis.draw_grid(&mut body, TOP, bottom);
    for (row, (timeline, bound)) in rows.into_iter().enumerate() {
        let (energy, y) = (timeline.figures.energy, TOP + ROW * row as f64 + 6.0);
        let mut details = format!("{}\nenergy {}", timeline.name, figure(energy));
        details.extend(bound.map(|bound| format!("\nlower bound {}", figure(bound))));
        let bar = Area { x: LEFT, y, width: axis.at(energy) - LEFT, height: ROW - 12.0 };
        bar.draw(&mut body, &format!("solid {}", timeline.class), &details);
        if let Some(bound) = bound {
            write!(body, r#"<path class="tick" d="M{:.1} {}v{}"/>"#, axis.at(bound), y - 3.0, ROW - 6.0);
        }
        label(&mut body, "end", LEFT - 6.0, y + 17.0, timeline.name);
        label(&mut body, "strong", axis.at(energy) + 8.0, y + 17.0, &figure(energy));
    }
    side_title(&mut body, (TOP + bottom) / 2.0, "Model");
    axis.draw_below(&mut body, bottom, "Energy");
    Chart { label: "Energy by speed model", height: bottom + AXIS_HEIGHT, body }
}

/// Another program's schedule may state no bound.
fn with_bound<'a>(timeline: &'a Timeline<'a>) -> (&'a Timeline<'a>, Option<f64>) {
    (timeline, Some(timeline.schedule.lower_bound).filter(|bound| bound.is_finite()))
}

fn table(timelines: &[Timeline]) -> Section {
    let row = |timeline: &Timeline| {
        let (figures, schedule) = (timeline.figures, &timeline.schedule);
        vec![
            timeline.name.into(),
            figure(figures.energy),
            figure(schedule.lower_bound),
            crate::numbers::gap(gap(figures.energy, schedule.lower_bound)),
            figure(figures.makespan),
            figure(timeline.peak_power()),
            schedule.method.clone(),
            rounded(schedule.stats.seconds, 2),
        ]
    };
    let columns = &["Model", "Energy", "Lower bound", "Gap", "Makespan", "Peak power", "Method", "Seconds"];
    let caption = "No schedule of a model uses less than its lower bound.";
    Section::table("Figures", caption, columns, timelines.iter().map(row).collect())
}
