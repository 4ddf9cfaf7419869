//! The keys above a chart. Each is a small drawing of its own, so that they wrap at any width.

use super::{CHARACTER, LEFT, RIGHT, label};
use crate::text::Markup;

/// The height of a row of keys.
const HEIGHT: f64 = 20.0;

/// The room after a key's sample, and after its name.
const GAPS: (f64, f64) = (5.0, 12.0);

#[derive(Clone, Debug, Default)]
pub(crate) struct Legend {
    /// Each key's width and drawing.
    keys: Vec<(f64, Markup)>,
}

impl Legend {
    /// Adds a word that says what the next keys stand for.
    pub(crate) fn add_title(&mut self, title: &str) {
        let mut drawing = Markup::default();
        label(&mut drawing, "strong", 0.0, 14.0, title);
        self.keys.push((1.15 * width_of(title) + GAPS.1, drawing));
    }

    /// Adds `name` after a `sample` of the given `width`, which lies between the heights 3 and 17.
    pub(crate) fn add(&mut self, sample: &str, width: f64, name: &str) {
        self.add_between("", sample, width, name);
    }

    /// Adds a `sample` between two names.
    pub(crate) fn add_between(&mut self, before: &str, sample: &str, width: f64, after: &str) {
        let (mut drawing, mut x) = (Markup::default(), 0.0);
        if !before.is_empty() {
            x = width_of(before) + GAPS.0;
            label(&mut drawing, "end", x - GAPS.0, 14.0, before);
        }
        write!(drawing, r#"<g transform="translate({x:.0})">{sample}</g>"#);
        label(&mut drawing, "", x + width + GAPS.0, 14.0, after);
        self.keys.push((x + width + GAPS.0 + width_of(after) + GAPS.1, drawing));
    }

    /// Adds a square in the style `class`.
    pub(crate) fn add_swatch(&mut self, class: &str, name: &str) {
        self.add(&format!(r#"<path class="crisp {class}" d="M0 3h14v14H0z"/>"#), 14.0, name);
    }

    /// Adds a line in the style `class`.
    pub(crate) fn add_line(&mut self, class: &str, name: &str) {
        self.add(&format!(r#"<path class="line {class}" d="M0 10h26"/>"#), 26.0, name);
    }

    pub(super) fn to_html(&self) -> String {
        let key = |(width, drawing): &(f64, Markup)| {
            format!(r#"<svg class="chart key" width="{width:.0}" height="{HEIGHT}">{drawing}</svg>"#)
        };
        format!(r#"<div class="legend">{}</div>"#, self.keys.iter().map(key).collect::<String>())
    }

    /// The keys in rows above a plot, and the height that they take.
    pub(super) fn to_svg(&self) -> (Markup, f64) {
        let (mut out, mut x, mut y) = (Markup::default(), LEFT, 6.0);
        for (width, drawing) in &self.keys {
            if x + width > RIGHT {
                (x, y) = (LEFT, y + HEIGHT);
            }
            write!(out, r#"<g transform="translate({x:.0} {y})">{drawing}</g>"#);
            x += width;
        }
        (out, if self.keys.is_empty() { 0.0 } else { y + HEIGHT })
    }
}

fn width_of(text: &str) -> f64 {
    let width = |c: char| if c.is_ascii_lowercase() || c == ' ' { CHARACTER } else { 1.2 * CHARACTER };
    text.chars().map(|c| if c.len_utf8() > 2 { 2.0 * CHARACTER } else { width(c) }).sum()
}
