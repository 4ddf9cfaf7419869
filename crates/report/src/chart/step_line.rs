//! A quantity that changes in steps over time, drawn within a bounded size.

use super::{Axis, Bins, LEFT, RIGHT, fine};
use crate::text::Markup;

/// The columns of a plot, one a pixel.
pub(crate) const COLUMNS: usize = (RIGHT - LEFT) as usize;

#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub(crate) start: f64,
    pub(crate) end: f64,
    pub(crate) level: f64,
}

/// Steps that follow each other from time 0.
pub(crate) struct StepLine {
    /// What the whole plot shows: the true steps, or their means where any is narrower than a pixel.
    overview: Vec<Step>,
    /// What a zoomed plot shows in place of such means.
    close_up: Option<Vec<Step>>,
}

impl StepLine {
    /// A close-up has at most `most` steps: the true ones, or else their means.
    pub(crate) fn new(steps: Vec<Step>, time: Axis, most: usize) -> Self {
        if steps.iter().all(|step| time.at(step.end) - time.at(step.start) >= 1.0) {
            return StepLine { overview: steps, close_up: None };
        }
        let overview = Self::means(&steps, time, COLUMNS);
        let close_up = if steps.len() <= most { steps } else { Self::means(&steps, time, most.max(COLUMNS)) };
        StepLine { overview, close_up: Some(close_up) }
    }

    /// The mean of `steps` in each of so many equal `columns` of the axis `time`.
    pub(crate) fn means(steps: &[Step], time: Axis, columns: usize) -> Vec<Step> {
        let mut bins = Bins::new(columns, time.high);
        steps.iter().for_each(|step| bins.add(step.start, step.end, step.level));
        let at = |column: usize| time.high * column as f64 / columns as f64;
        bins.means().enumerate().map(|(column, level)| Step { start: at(column), end: at(column + 1), level }).collect()
    }

    pub(crate) fn highest(&self) -> f64 {
        self.overview.iter().chain(self.close_up.iter().flatten()).map(|step| step.level).fold(0.0, f64::max)
    }

    /// Draws the line in the style `class`, and shades the area between it and the height `floor`, if given.
    pub(crate) fn draw(&self, out: &mut Markup, class: &str, (time, upright): (Axis, Axis), floor: Option<f64>) {
        let mut draw = |steps: &[Step], view: &str| {
            let Some(first) = steps.first() else { return };
            let height = |step: &Step| (10.0 * upright.at(step.level)).round() / 10.0;
            let mut path = Markup::default();
            write!(path, "M{LEFT} {}", height(first));
            for alike in steps.chunk_by(|a, b| height(a) == height(b)) {
                write!(path, "V{}H{}", height(&alike[0]), fine(time.at(alike[alike.len() - 1].end)));
            }
            if let Some(floor) = floor {
                write!(out, r#"<path class="under {class} {view}" d="{path}V{floor}H{LEFT}z"/>"#);
            }
            write!(out, r#"<path class="line {class} {view}" d="{path}"/>"#);
        };
        draw(&self.overview, if self.close_up.is_some() { "far" } else { "" });
        draw(self.close_up.as_deref().unwrap_or_default(), "near");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn narrow_steps_are_averaged_until_one_zooms_in() {
        let flicker = |count: usize, most: usize| {
            let step = |i: usize| Step { start: i as f64, end: (i + 1) as f64, level: (i % 2) as f64 };
            let line = StepLine::new((0..count).map(step).collect(), Axis::horizontal(0.0, count as f64), most);
            (line.overview.len(), line.overview[0].level, line.close_up.map(|steps| steps.len()))
        };
        assert_eq!(flicker(10, 2000), (10, 0.0, None));
        assert_eq!(flicker(2 * COLUMNS, 2000), (COLUMNS, 0.5, Some(2 * COLUMNS)));
        assert_eq!(flicker(4 * COLUMNS, 2000), (COLUMNS, 0.5, Some(2000)));
    }
}
