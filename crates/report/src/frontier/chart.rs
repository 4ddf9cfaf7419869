//! The curve of a frontier, above that of its gaps.

use super::{Frontier, FrontierPoint};
use crate::chart::{Area, Axis, Chart, LEFT, RIGHT, WIDTH};
use crate::numbers;
use crate::text::Markup;

/// The heights between which energy, and then the gap, are plotted.
const ENERGY_PLOT: (f64, f64) = (14.0, 344.0);
const GAP_PLOT: (f64, f64) = (374.0, 464.0);

/// The most points that each get a dot.
const MOST_DOTS: usize = 200;

impl Frontier<'_> {
    pub(super) fn chart(&self) -> Chart {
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

        let title = self.units.time.heading("Deadline");
        let mut chart = Chart::new("Energy against deadline, with its lower bound", time, title);
        chart.bands = vec![ENERGY_PLOT, GAP_PLOT];
        chart.draw_upright(energy, &self.units.energy.heading("Energy"));
        chart.draw_upright(gap, "Gap (%)");
        let mut line = |class: &str, name: &str, height: &dyn Fn(&FrontierPoint) -> f64| {
            let corner =
                |(point, _): &(FrontierPoint, _)| format!("{:.1} {:.1}", time.at(point.deadline), height(point));
            let corners: Vec<String> = shown.iter().map(corner).collect();
            write!(chart.plot, r#"<path class="line {class}" d="M{}"/>"#, corners.join("L"));
            chart.legend.add_line(class, name);
        };
        line("reached", "Energy reached", &|point| energy.at(point.energy));
        line("bound", "Lower bound", &|point| energy.at(point.lower_bound));
        line("gap", "Gap", &|point| gap.at(100.0 * point.gap()));
        // The second mark's label stands a line further off, in case the two are close.
        let mut further = 0.0;
        for (point, mark) in &shown {
            let (x, y) = (time.at(point.deadline), energy.at(point.energy));
            // Unlike a circle, the round end of a line keeps its shape in a plot that is stretched.
            let mut dot = |class: &str| write!(chart.plot, r#"<path class="dot {class}" d="M{x:.1} {y:.1}v0"/>"#);
            if !mark.is_empty() {
                dot("rim");
                dot("marked");
                // The curve falls, so there is room above a label that runs right, and below one that runs left.
                let y = if x > WIDTH / 2.0 { y + 20.0 + further } else { y - 12.0 - further };
                chart.draw_pinned("strong halo", x, y, mark);
                further = 14.0;
            } else if shown.len() <= MOST_DOTS {
                dot("reached");
            }
        }
        self.draw_spots(&mut chart.plot, &shown, time);
        chart
    }

    /// Gives each point the strip of the chart that is nearest to it, to show its details.
    fn draw_spots(&self, out: &mut Markup, shown: &[(FrontierPoint, &str)], time: Axis) {
        let mut x = LEFT;
        for (i, (point, _)) in shown.iter().enumerate() {
            let end = shown.get(i + 1).map_or(RIGHT, |(next, _)| time.at(point.deadline.midpoint(next.deadline)));
            let (deadline, longer) = (self.units.time.figure(point.deadline), self.longer(point));
            let [energy, bound] = [point.energy, point.lower_bound].map(|energy| self.units.energy.figure(energy));
            let saved = self.saved(point).map(|saved| format!(" ({saved} saved)")).unwrap_or_default();
            let gap = numbers::gap(point.gap());
            let details = format!(
                "deadline {deadline} ({longer} longer)\nenergy {energy}{saved}\nlower bound {bound} (gap {gap})"
            );
            let strip = Area { x, y: ENERGY_PLOT.0, width: end - x, height: GAP_PLOT.1 - ENERGY_PLOT.0 };
            strip.draw(out, "spot", &details);
            x = end;
        }
    }
}
