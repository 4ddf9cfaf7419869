//! The chart of each clock's speed over time.

use slackwatt_model::{Clock, ClockStep, Segment};

use crate::chart::{Area, Axis, Chart, LEFT, RIGHT, Step, StepLine, label};
use crate::colour::Scale;
use crate::page::Section;
use crate::text::{count, figure, name, rounded, shorten};
use crate::timeline::{Timeline, time_axis, time_chart};

/// The most clocks that are drawn, and the most lines of all timelines together.
const MOST_CLOCKS: usize = 16;
const MOST_LINES: usize = 32;

/// The most steps that all lines together show when zoomed into, and the most that get details and a switch's mark.
const MOST_STEPS: usize = 24_000;
const MOST_SPOTS: usize = 1_200;

/// The room for a clock's name, the height of its band, and the margin of its line within that.
const HEADING: f64 = 22.0;
const BAND: f64 = 46.0;
const MARGIN: f64 = 8.0;

/// A band for each clock with a line for each of `timelines`, which share a mapping. Without one there is no chart.
pub(crate) fn section(timelines: &[Timeline], scale: &Scale) -> Option<Section> {
    let instance = &timelines.first()?.instance;
    instance.processors()?;
    let steps: Vec<_> = timelines.iter().map(|t| t.schedule.clock_steps(&t.instance).ok()).collect::<Option<_>>()?;
    let clocks = instance.clocks();
    let mut shown: Vec<usize> = (0..clocks.len()).filter(|&clock| !steps[0][clock].is_empty()).collect();
    let busy = shown.len();
    shown.sort_by_key(|&clock| !clocks[clock].is_shared());
    shown.truncate(MOST_CLOCKS.min(MOST_LINES / timelines.len()));
    if shown.is_empty() {
        return None;
    }

    let mut chart = time_chart("Each clock's speed over time", timelines);
    let has_spots = timelines.len() == 1 && shown.iter().map(|&c| steps[0][c].len()).sum::<usize>() <= MOST_SPOTS;
    for (row, &clock) in shown.iter().enumerate() {
        let line =
            |(timeline, steps): (_, &Vec<Vec<_>>)| Line::new(timeline, steps.get(clock).map_or(&[], |s| s), scale);
        let lines: Vec<Line> = timelines.iter().zip(&steps).map(line).collect();
        let band =
            Band { clock: &clocks[clock], top: HEADING + row as f64 * (HEADING + BAND), time: time_axis(timelines) };
        band.draw(&mut chart, &lines, MOST_STEPS / shown.len() / lines.len());
        if has_spots {
            band.draw_spots(&mut chart, &lines[0], &steps[0][clock]);
        }
    }
    if timelines.len() > 1 {
        timelines.iter().for_each(|timeline| chart.legend.add_line(timeline.class, timeline.name));
    } else if has_spots && timelines[0].figures.switches.is_some_and(|switches| switches > 0) {
        chart.legend.add_swatch("switch", "switch");
    }
    let mut caption = "A clock keeps its setting while its processors wait. Very short steps are averaged.".to_owned();
    if shown.len() < busy {
        caption += &format!(" These are {} of {}.", shown.len(), count(busy, "clock"));
    }
    Some(Section::chart("Clocks", &caption, chart))
}

/// One clock in one timeline.
struct Line<'a> {
    timeline: &'a Timeline<'a>,
    /// Each step lasts until the next begins, and has the name of its setting.
    steps: Vec<(Step, String)>,
}

impl<'a> Line<'a> {
    fn new(timeline: &'a Timeline<'a>, steps: &[ClockStep], scale: &Scale) -> Self {
        let held = |(position, step): (usize, &ClockStep)| {
            let segment = match step.option {
                Some(option) => Segment::of_option(option, None, 0.0),
                None => Segment::at_speed(step.speed.unwrap_or(0.0), 0.0),
            };
            let level = scale.speed(&timeline.instance, step.task, &segment);
            let start = if position == 0 { 0.0 } else { step.start };
            let end = steps.get(position + 1).map_or(timeline.figures.deadline, |next| next.start);
            (Step { start, end, level }, step.label.as_deref().map_or_else(|| rounded(level, 4), name))
        };
        Line { timeline, steps: steps.iter().enumerate().map(held).collect() }
    }
}

struct Band<'a> {
    clock: &'a Clock<'a>,
    top: f64,
    time: Axis,
}

impl Band<'_> {
    fn draw(&self, chart: &mut Chart, lines: &[Line], most_steps: usize) {
        let (top, bottom) = (self.top, self.top + BAND);
        chart.bands.push((top, bottom));
        write!(chart.back, r#"<path class="waiting" d="M{LEFT} {top}H{RIGHT}V{bottom}H{LEFT}z"/>"#);
        let mut title = shorten(self.clock.name, 24);
        if self.clock.is_shared() {
            title += &format!(", {}", count(self.clock.processors.len(), "processor"));
        }
        label(&mut chart.labels, "strong", LEFT, top - 5.0, &title);

        let all = || lines.iter().flat_map(|line| &line.steps);
        let by_level = |a: &&(Step, String), b: &&(Step, String)| a.0.level.total_cmp(&b.0.level);
        let Some((lowest, highest)) = all().min_by(by_level).zip(all().max_by(by_level)) else { return };
        let upright = Axis::new(lowest.0.level, highest.0.level, bottom - MARGIN, top + MARGIN);
        let is_level = upright.at(lowest.0.level) - upright.at(highest.0.level) < BAND / 4.0;
        for (step, setting) in [lowest, highest].into_iter().skip(usize::from(is_level)) {
            label(&mut chart.labels, "end", LEFT - 6.0, upright.at(step.level) + 4.0, &shorten(setting, 11));
        }
        for line in lines {
            let steps = StepLine::new(line.steps.iter().map(|(step, _)| *step).collect(), self.time, most_steps);
            steps.draw(&mut chart.plot, line.timeline.class, (self.time, upright), None);
        }
    }

    fn draw_spots(&self, chart: &mut Chart, line: &Line, steps: &[ClockStep]) {
        let (Timeline { instance, units, .. }, clock) = (line.timeline, name(self.clock.name));
        let area = |start: f64, end: f64| {
            let x = self.time.at(start);
            Area { x, y: self.top, width: (self.time.at(end) - x).max(0.0), height: BAND }
        };
        for (step, (held, setting)) in steps.iter().zip(&line.steps) {
            let (start, end, task) = (figure(held.start), units.time.figure(held.end), &instance.tasks()[step.task].id);
            let details = format!("{clock} at {setting}\ntime {start} to {end}\nfirst task: {}", name(task));
            area(held.start, held.end).draw(&mut chart.plot, "spot", &details);
        }
        for (step, (_, setting)) in steps.iter().zip(&line.steps).skip(1).filter(|_| instance.switch().is_some()) {
            let details = format!("{clock} switches to {setting}\nasked for at {}", units.time.figure(step.request));
            area(step.request, step.start).draw(&mut chart.plot, "switch", &details);
        }
    }
}
