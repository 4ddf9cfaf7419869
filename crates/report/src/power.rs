//! The chart of total power over time.

use crate::chart::{Area, Axis, COLUMNS, Chart, LEFT, Step, StepLine};
use crate::page::Section;
use crate::text::figure;
use crate::timeline::{Timeline, time_axis, time_chart};

const TOP: f64 = 26.0;
const BOTTOM: f64 = 216.0;

/// The width of a strip that has one tooltip, in pixels.
const SPOT: usize = 6;

/// The most steps that all lines together show when zoomed into.
const MOST_STEPS: usize = 12_000;

pub(crate) fn section(timelines: &[Timeline]) -> Section {
    let (time, last) = (time_axis(timelines), &timelines[timelines.len() - 1]);
    let lines: Vec<_> = timelines.iter().map(|t| StepLine::new(steps(t), time, MOST_STEPS / timelines.len())).collect();
    let highest = lines.iter().map(StepLine::highest).fold(0.0, f64::max);
    let power = Axis::new(0.0, 1.05 * highest, BOTTOM, TOP);

    let mut chart = time_chart("Total power over time", timelines);
    chart.bands.push((TOP, BOTTOM));
    chart.draw_upright(power, &last.units.power.heading("Total power"));
    for (timeline, line) in timelines.iter().zip(&lines) {
        chart.legend.add_line(timeline.class, timeline.name);
        line.draw(&mut chart.plot, timeline.class, (time, power), (timelines.len() <= 2).then_some(BOTTOM));
    }
    draw_spots(&mut chart, timelines, highest);
    last.draw_deadline(&mut chart, (TOP, BOTTOM));
    let switches = if last.switch_energy() > 0.0 { ", less that of the switches" } else { "" };
    let caption = format!(
        "All processors together, waiting ones included. The area under a line is its energy{switches}. Very short \
         steps are averaged."
    );
    Section::chart("Power", &caption, chart)
}

fn steps(timeline: &Timeline) -> Vec<Step> {
    timeline.lasting_power().map(|step| Step { start: step.start, end: step.end, level: step.power }).collect()
}

fn draw_spots(chart: &mut Chart, timelines: &[Timeline], highest: f64) {
    let time = time_axis(timelines);
    let means: Vec<_> = timelines.iter().map(|t| StepLine::means(&steps(t), time, COLUMNS / SPOT)).collect();
    for (column, Step { start, end, .. }) in means[0].iter().enumerate() {
        let mut details = format!("Mean power from {} to {}", figure(*start), timelines[0].units.time.figure(*end));
        for (timeline, means) in timelines.iter().zip(&means) {
            // The running sums leave a trace of rounding where nothing runs.
            let mean = Some(means[column].level).filter(|&mean| mean > 1e-12 * highest).unwrap_or(0.0);
            details += &format!("\n{}: {}", timeline.name, timeline.units.power.rounded(mean, 4));
        }
        let spot = Area { x: LEFT + (column * SPOT) as f64, y: TOP, width: SPOT as f64, height: BOTTOM - TOP };
        spot.draw(&mut chart.plot, "spot", &details);
    }
}
