//! The report of least energy against deadline.

use slackwatt_model::{Instance, Schedule, TOLERANCE};

use crate::chart::{AXIS_HEIGHT, Area, Axis, Chart, LEFT, RIGHT, WIDTH, label, line_legend, polyline};
use crate::page::{Headline, Section};
use crate::schedule::{gap, size};
use crate::text::{Markup, count, figure, percent, saving};
use crate::{Report, ReportError};

/// The most points that are drawn and listed, besides the marked ones.
const MOST_POINTS: usize = 1_000;

/// The heights between which energy, and then the gap, are plotted.
const ENERGY_PLOT: (f64, f64) = (40.0, 370.0);
const GAP_PLOT: (f64, f64) = (400.0, 490.0);

/// The energy reached for one deadline, and the bound proven there.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FrontierPoint {
    /// The deadline.
    pub deadline: f64,
    /// The energy of the best schedule found.
    pub energy: f64,
    /// No schedule for this deadline uses less.
    pub lower_bound: f64,
}

impl FrontierPoint {
    /// A point from its three figures.
    pub fn new(deadline: f64, energy: f64, lower_bound: f64) -> Self {
        FrontierPoint { deadline, energy, lower_bound }
    }

    fn gap(&self) -> f64 {
        gap(self.energy, self.lower_bound)
    }
}

impl From<&Schedule> for FrontierPoint {
    fn from(schedule: &Schedule) -> Self {
        FrontierPoint::new(schedule.deadline, schedule.energy, schedule.lower_bound)
    }
}

impl Report {
    /// Energy against deadline with its bound, marked where energy and energy × deadline are least.
    ///
    /// `points` may come in any order. The page goes on with the charts of the schedule `shown`, for which the point
    /// of least energy × deadline is a good choice.
    pub fn frontier(
        instance: &Instance,
        points: &[FrontierPoint],
        shown: Option<&Schedule>,
    ) -> Result<Report, ReportError> {
        let frontier = Frontier::new(points)?;
        let caption = "The energy reached for each deadline, the proven lower bound, and the gap between the two.";
        let mut sections = vec![Section::chart("Time against energy", caption, frontier.chart())];
        if let Some(schedule) = shown {
            for mut section in Report::schedule(instance, schedule)?.sections {
                section.heading += &format!(" at deadline {}", figure(schedule.deadline));
                sections.push(section);
            }
        }
        sections.push(frontier.table());
        let subject = format!("{}, {} speeds, {}.", size(instance), instance.model(), count(points.len(), "deadline"));
        let shortest = instance.with_deadline(frontier.points[0].deadline).ok();
        let headlines = frontier.headlines(shortest.and_then(|instance| instance.full_speed_energy()));
        Ok(Report { title: "Time-energy frontier".into(), subject, headlines, sections })
    }
}

struct Frontier {
    /// By rising deadline; never empty.
    points: Vec<FrontierPoint>,
    least_energy: usize,
    least_product: usize,
}

impl Frontier {
    fn new(points: &[FrontierPoint]) -> Result<Self, ReportError> {
        let is_sound =
            |p: &FrontierPoint| [p.deadline, p.energy, p.lower_bound].iter().all(|v| v.is_finite() && *v >= 0.0);
        if let Some(point) = points.iter().find(|point| !is_sound(point)) {
            return Err(ReportError::BadPoint(*point));
        }
        let mut points = points.to_vec();
        points.sort_by(|a, b| a.deadline.total_cmp(&b.deadline));
        let least = |value: fn(&FrontierPoint) -> f64| {
            let least = points.iter().map(value).fold(f64::INFINITY, f64::min);
            points.iter().position(|point| value(point) <= least * (1.0 + TOLERANCE)).ok_or(ReportError::Empty)
        };
        let (least_energy, least_product) = (least(|p| p.energy)?, least(|p| p.energy * p.deadline)?);
        Ok(Frontier { points, least_energy, least_product })
    }

    /// What is special about a point, or nothing.
    fn mark(&self, index: usize) -> &'static str {
        match (index == self.least_energy, index == self.least_product) {
            (true, true) => "least energy and energy-delay product",
            (true, false) => "least energy",
            (false, true) => "least energy-delay product",
            (false, false) => "",
        }
    }

    /// The points to show, with their marks: both ends, the marked ones, and an even sample of the rest.
    fn shown(&self) -> Vec<(FrontierPoint, &'static str)> {
        let (last, stride) = (self.points.len() - 1, self.points.len().div_ceil(MOST_POINTS));
        let kept = (0..=last).filter(|&i| i % stride == 0 || i == last || !self.mark(i).is_empty());
        kept.map(|i| (self.points[i], self.mark(i))).collect()
    }

    /// How much longer than the first `point` takes, and how much it saves.
    fn trade(&self, point: &FrontierPoint) -> [String; 2] {
        let first = self.points[0];
        [percent(point.deadline / first.deadline - 1.0), saving(first.energy, point.energy)]
    }

    /// `full_speed_energy` is that up to the shortest deadline.
    fn headlines(&self, full_speed_energy: Option<f64>) -> Vec<Headline> {
        let first = self.points[0];
        let mut note = format!("energy {}", figure(first.energy));
        note.extend(full_speed_energy.map(|full| format!(", {} below full speed", saving(full, first.energy))));
        let mut headlines = vec![Headline { name: "Shortest deadline", value: figure(first.deadline), note }];
        let near = self.points.iter().take_while(|point| point.deadline <= first.deadline * (1.05 + TOLERANCE));
        if let Some(best) = near.skip(1).min_by(|a, b| a.energy.total_cmp(&b.energy)) {
            let [longer, value] = self.trade(best);
            headlines.push(Headline { name: "Saved within 5% more time", value, note: format!("at {longer} more") });
        }
        for (name, index) in [("Least energy-delay product", self.least_product), ("Least energy", self.least_energy)] {
            let point = &self.points[index];
            let note = format!("energy {}, {} saved", figure(point.energy), self.trade(point)[1]);
            headlines.push(Headline { name, value: format!("at {}", figure(point.deadline)), note });
        }
        let value = crate::numbers::gap(self.points.iter().map(FrontierPoint::gap).fold(0.0, f64::max));
        headlines.push(Headline { name: "Widest gap", value, note: "to the lower bound".into() });
        headlines
    }

    fn chart(&self) -> Chart {
        let shown = self.shown();
        let range = |low: fn(&FrontierPoint) -> f64, high: fn(&FrontierPoint) -> f64, margin: f64| {
            let (low, high) = shown.iter().fold((f64::MAX, 0.0f64), |(a, b), (p, _)| (a.min(low(p)), b.max(high(p))));
            let margin = margin * if high > low { high - low } else { high };
            ((low - margin).max(0.0), high + margin)
        };
        let (soonest, latest) = range(|p| p.deadline, |p| p.deadline, 0.02);
        let (least, most) = range(|p| p.lower_bound, |p| p.energy, 0.08);
        let time = Axis::horizontal(soonest, latest);
        let energy = Axis::new(least, most, ENERGY_PLOT.1, ENERGY_PLOT.0);
        let gap = Axis::new(0.0, range(|_| 0.0, |p| 100.0 * p.gap(), 0.1).1.max(0.001), GAP_PLOT.1, GAP_PLOT.0);

        let mut body = Markup::default();
        line_legend(&mut body, [("reached", "Energy reached"), ("bound", "Lower bound"), ("gap", "Gap")]);
        for (axis, title, (top, bottom)) in [(energy, "Energy", ENERGY_PLOT), (gap, "Gap (%)", GAP_PLOT)] {
            time.draw_grid(&mut body, top, bottom);
            axis.draw_left(&mut body, title);
        }
        let mut line = |class: &str, height: &dyn Fn(&FrontierPoint) -> f64| {
            let path = polyline(shown.iter().map(|(point, _)| (time.at(point.deadline), height(point))));
            write!(body, r#"<path class="line {class}" d="{path}"/>"#);
        };
        line("reached", &|point| energy.at(point.energy));
        line("bound", &|point| energy.at(point.lower_bound));
        line("gap", &|point| gap.at(100.0 * point.gap()));
        // The second mark's label stands a line higher, in case the two are close.
        let mut raised = 0.0;
        for (point, mark) in &shown {
            let (x, y) = (time.at(point.deadline), energy.at(point.energy));
            if !mark.is_empty() {
                write!(body, r#"<circle class="marked" cx="{x:.1}" cy="{y:.1}" r="6"/>"#);
                let (class, x) = if x > WIDTH / 2.0 { ("end strong halo", x - 4.0) } else { ("strong halo", x + 10.0) };
                label(&mut body, class, x, y - 12.0 - std::mem::replace(&mut raised, 14.0), mark);
            } else if shown.len() <= 200 {
                write!(body, r#"<circle class="solid reached" cx="{x:.1}" cy="{y:.1}" r="2.5"/>"#);
            }
        }
        self.draw_spots(&mut body, &shown, time);
        time.draw_below(&mut body, GAP_PLOT.1, "Deadline");
        Chart { label: "Energy against deadline, with its lower bound", height: GAP_PLOT.1 + AXIS_HEIGHT, body }
    }

    /// Gives each point the strip of the chart that is nearest to it, to show its details.
    fn draw_spots(&self, out: &mut Markup, shown: &[(FrontierPoint, &str)], time: Axis) {
        let mut x = LEFT;
        for (i, (point, _)) in shown.iter().enumerate() {
            let end = shown.get(i + 1).map_or(RIGHT, |(next, _)| time.at(point.deadline.midpoint(next.deadline)));
            let [deadline, energy, bound] = [point.deadline, point.energy, point.lower_bound].map(figure);
            let ([longer, saved], gap) = (self.trade(point), crate::numbers::gap(point.gap()));
            let details = format!(
                "deadline {deadline} ({longer} longer)\nenergy {energy} ({saved} saved)\nlower bound {bound} (gap {gap})"
            );
            Area { x, y: ENERGY_PLOT.0, width: end - x, height: GAP_PLOT.1 - ENERGY_PLOT.0 }
                .draw(out, "spot", &details);
            x = end;
        }
    }

    fn table(&self) -> Section {
        let row = |(point, mark): (FrontierPoint, &str)| {
            let [deadline, energy, bound] = [point.deadline, point.energy, point.lower_bound].map(figure);
            let [longer, saved] = self.trade(&point);
            vec![deadline, longer, energy, saved, bound, crate::numbers::gap(point.gap()), mark.into()]
        };
        let rows: Vec<_> = self.shown().into_iter().map(row).collect();
        let mut caption = "Time and savings are against the shortest deadline.".to_owned();
        if rows.len() < self.points.len() {
            caption += &format!(" The chart and the table show a sample of {}.", count(rows.len(), "point"));
        }
        let columns = &["Deadline", "More time", "Energy", "Saved", "Lower bound", "Gap", "Mark"];
        Section::table("Points", &caption, columns, rows)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn frontier(figures: impl IntoIterator<Item = (f64, f64)>) -> Result<Frontier, ReportError> {
        Frontier::new(&Vec::from_iter(figures.into_iter().map(|(d, e)| FrontierPoint::new(d, e, e))))
    }

    #[test]
    fn marks_and_headlines_come_from_the_sorted_points() {
        let frontier = frontier([(4.0, 30.0), (1.0, 100.0), (1.04, 80.0), (3.0, 30.0), (1.5, 50.0)]).unwrap();
        assert_eq!([0, 2, 3, 4].map(|i| frontier.mark(i)), ["", "least energy-delay product", "least energy", ""]);
        let values: Vec<_> = frontier.headlines(None).into_iter().map(|headline| headline.value).collect();
        assert_eq!(values, ["1", "20.0%", "at 1.5", "at 3", "0%"]);
    }

    #[test]
    fn a_sample_keeps_the_ends_and_the_marks() {
        let shown = frontier((1..=5000).map(f64::from).map(|d| (d, 1.0 + (d - 1234.0).abs()))).unwrap().shown();
        assert!(shown.len() <= MOST_POINTS + 3);
        assert!([1.0, 1234.0, 5000.0].iter().all(|&d| shown.iter().any(|(point, _)| point.deadline == d)));
    }

    #[test]
    fn no_points_or_a_bad_one_are_refused() {
        assert_eq!(frontier([]).err(), Some(ReportError::Empty));
        assert!(matches!(frontier([(1.0, f64::NAN)]), Err(ReportError::BadPoint(_))));
    }
}
