//! The report of least energy against deadline.

mod chart;

use slackwatt_model::{Instance, Schedule, TOLERANCE};

use crate::page::{Headline, Section, Table};
use crate::point::FrontierPoint;
use crate::schedule::size;
use crate::text::{count, figure, percent, saving};
use crate::wording::{BASELINE, Symbols, bound_caveat};
use crate::{Report, ReportError, numbers};

/// The most points that are drawn and listed, besides the marked ones.
const MOST_POINTS: usize = 1_000;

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
        let frontier = Frontier::new(instance, points)?;
        let mut caption = "The energy reached for each deadline, the proven lower bound, and their gap.".to_owned();
        caption.extend(bound_caveat(instance, frontier.widest_gap()).map(|caveat| format!(" {caveat}")));
        let (mut sections, mut data) = (vec![Section::chart("Time against energy", &caption, frontier.chart())], None);
        if let Some(schedule) = shown {
            let report = Report::schedule(instance, schedule)?;
            for mut section in report.sections {
                section.heading += &format!(" at deadline {}", frontier.units.time.figure(schedule.deadline));
                sections.push(section);
            }
            data = report.data;
        }
        sections.push(frontier.table());
        let mut subject =
            format!("{}, {} speeds, {}.", size(instance), instance.model(), count(points.len(), "deadline"));
        if frontier.has_baseline() {
            subject += &format!(" Savings are against {BASELINE}.");
        }
        Ok(Report { title: "Time-energy frontier".into(), subject, headlines: frontier.headlines(), sections, data })
    }
}

struct Frontier<'a> {
    instance: &'a Instance,
    units: Symbols,
    /// By rising deadline; never empty.
    points: Vec<FrontierPoint>,
    least_energy: usize,
    least_product: usize,
}

impl<'a> Frontier<'a> {
    fn new(instance: &'a Instance, points: &[FrontierPoint]) -> Result<Self, ReportError> {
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
        Ok(Frontier { instance, units: Symbols::of(instance.units()), points, least_energy, least_product })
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

    fn widest_gap(&self) -> f64 {
        self.points.iter().map(FrontierPoint::gap).fold(0.0, f64::max)
    }

    /// How much longer than the first `point` takes.
    fn longer(&self, point: &FrontierPoint) -> String {
        percent(point.deadline / self.points[0].deadline - 1.0)
    }

    fn full_speed_energy(&self, point: &FrontierPoint) -> Option<f64> {
        self.instance.with_deadline(point.deadline).ok()?.full_speed_energy()
    }

    fn has_baseline(&self) -> bool {
        self.full_speed_energy(&self.points[0]).is_some()
    }

    fn saved(&self, point: &FrontierPoint) -> Option<String> {
        self.full_speed_energy(point).map(|full| saving(full, point.energy))
    }

    fn headlines(&self) -> Vec<Headline> {
        let headline = |name: &'static str, point: &FrontierPoint| {
            let mut note = format!("energy {}", self.units.energy.figure(point.energy));
            note.extend(self.saved(point).map(|saved| format!(", {saved} saved")));
            Headline { name, value: format!("at {}", self.units.time.figure(point.deadline)), note }
        };
        let first = &self.points[0];
        let mut headlines = vec![headline("Shortest deadline", first)];
        let near = self.points.iter().take_while(|point| point.deadline <= first.deadline * (1.05 + TOLERANCE));
        let best_near = near.skip(1).min_by(|a, b| a.energy.total_cmp(&b.energy));
        headlines.extend(best_near.map(|point| headline("Best within 5% more time", point)));
        headlines.push(headline("Least energy-delay product", &self.points[self.least_product]));
        headlines.push(headline("Least energy", &self.points[self.least_energy]));
        let value = numbers::gap(self.widest_gap());
        headlines.push(Headline { name: "Widest gap", value, note: "to the lower bound".into() });
        headlines
    }

    fn table(&self) -> Section {
        let row = |(point, mark): (FrontierPoint, &str)| {
            let mut cells = vec![figure(point.deadline), self.longer(&point), figure(point.energy)];
            if let Some(full) = self.full_speed_energy(&point) {
                cells.extend([figure(full), saving(full, point.energy)]);
            }
            cells.extend([figure(point.lower_bound), numbers::gap(point.gap()), mark.into()]);
            cells
        };
        let rows: Vec<_> = self.shown().into_iter().map(row).collect();
        let mut caption = "More time is against the shortest deadline.".to_owned();
        if rows.len() < self.points.len() {
            caption += &format!(" The chart and the table show a sample of {}.", count(rows.len(), "point"));
        }
        let Symbols { time, energy, .. } = &self.units;
        let mut figure_columns = vec!["More time".into(), energy.heading("Energy")];
        if self.has_baseline() {
            figure_columns.extend([energy.heading("At full speed"), "Saved".into()]);
        }
        figure_columns.extend([energy.heading("Lower bound"), "Gap".into(), "Mark".into()]);
        Section::table("Points", &caption, Table { text_columns: vec![time.heading("Deadline")], figure_columns, rows })
    }
}

#[cfg(test)]
mod tests {
    use std::sync::LazyLock;

    use super::*;

    /// At full speed it uses 200, and 10 for each unit of time.
    static INSTANCE: LazyLock<Instance> = LazyLock::new(|| {
        let json = r#"{"tasks": [{"id": "a", "work": 1}], "power": {"idle": 10},
                       "speeds": {"model": "discrete", "modes": [{"speed": 1, "power": 210}]}}"#;
        Instance::from_json(json).unwrap()
    });

    fn frontier(figures: impl IntoIterator<Item = (f64, f64)>) -> Result<Frontier<'static>, ReportError> {
        Frontier::new(&INSTANCE, &Vec::from_iter(figures.into_iter().map(|(d, e)| FrontierPoint::new(d, e, e))))
    }

    #[test]
    fn marks_and_headlines_come_from_the_sorted_points() {
        let frontier = frontier([(4.0, 30.0), (1.0, 100.0), (1.04, 80.0), (3.0, 30.0), (1.5, 50.0)]).unwrap();
        assert_eq!([0, 2, 3, 4].map(|i| frontier.mark(i)), ["", "least energy-delay product", "least energy", ""]);
        let values: Vec<_> = frontier.headlines().into_iter().map(|headline| headline.value).collect();
        assert_eq!(values, ["at 1", "at 1.04", "at 1.5", "at 3", "0%"]);
    }

    #[test]
    fn a_saving_is_against_full_speed_to_the_same_deadline() {
        let headlines = frontier([(1.0, 105.0), (10.0, 75.0)]).unwrap().headlines();
        assert_eq!([&headlines[0].note, &headlines[2].note], ["energy 105, 50.0% saved", "energy 75, 75.0% saved"]);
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
