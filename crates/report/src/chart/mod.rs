//! What all charts share: the frame, axes, legends, lines of steps, and areas that show details on hover.
//!
//! A chart is drawn [`WIDTH`] pixels wide, in layers. The page's script fits each layer to the screen and to the
//! stretch of time in view, as `assets/layout.js` describes.

mod axis;
mod bins;
mod legend;
mod step_line;

pub(crate) use axis::Axis;
pub(crate) use bins::Bins;
pub(crate) use legend::Legend;
pub(crate) use step_line::{COLUMNS, Step, StepLine};

use crate::text::{Markup, Text, rounded};

/// The width of every chart, and the two sides of its plot, in pixels.
pub(crate) const WIDTH: f64 = 1090.0;
pub(crate) const LEFT: f64 = 104.0;
pub(crate) const RIGHT: f64 = 1064.0;

/// The room that the horizontal axis takes below the plot.
const AXIS_HEIGHT: f64 = 48.0;

/// A generous mean width of a character.
pub(crate) const CHARACTER: f64 = 6.8;

/// A drawing over one horizontal axis.
#[derive(Clone, Debug)]
pub(crate) struct Chart {
    /// What it shows, for a screen reader.
    label: &'static str,
    pub(crate) legend: Legend,
    across: Axis,
    across_title: String,
    /// Whether the horizontal axis is the schedule's time, into which one can zoom.
    pub(crate) zooms: bool,
    /// The top and the bottom of each strip that has grid lines, from the top down.
    pub(crate) bands: Vec<(f64, f64)>,
    /// Shapes that span the plot whatever is in view.
    pub(crate) back: Markup,
    /// Shapes that belong to places on the horizontal axis.
    pub(crate) plot: Markup,
    /// All text.
    pub(crate) labels: Markup,
}

impl Chart {
    pub(crate) fn new(label: &'static str, across: Axis, across_title: String) -> Self {
        let [back, plot, labels] = Default::default();
        let (legend, bands) = Default::default();
        Chart { label, legend, across, across_title, zooms: false, bands, back, plot, labels }
    }

    /// About the bytes that it takes in a page.
    pub(crate) fn len(&self) -> usize {
        self.back.len() + self.plot.len() + self.labels.len()
    }

    /// Draws a vertical axis with its grid lines.
    pub(crate) fn draw_upright(&mut self, axis: Axis, title: &str) {
        for tick in axis.ticks(32.0) {
            write!(self.back, r#"<path class="grid" d="M{LEFT} {:.1}H{RIGHT}"/>"#, axis.at(tick));
            label(&mut self.labels, "end", LEFT - 8.0, axis.at(tick) + 4.0, &rounded(tick, 9));
        }
        self.draw_side_title("", axis.middle(), title);
    }

    /// Writes the title of a vertical axis, centred on the height `y`.
    pub(crate) fn draw_side_title(&mut self, class: &str, y: f64, title: &str) {
        let place = format!("translate(12 {y:.1})rotate(-90)");
        write!(self.labels, r#"<text class="middle strong {class}" transform="{place}">{}</text>"#, Text(title));
    }

    /// Writes `text` beside the pixel `x`, and on the side of it that has more room. It moves with the plot.
    pub(crate) fn draw_pinned(&mut self, class: &str, x: f64, y: f64, text: &str) {
        let (side, dx) = if x > WIDTH / 2.0 { ("end", -6) } else { ("start", 8) };
        write!(self.labels, r#"<text class="pinned {side} {class}" x="{x:.3}" dx="{dx}" y="{y:.1}">"#);
        write!(self.labels, "{}</text>", Text(text));
    }

    /// Draws the deadline, with `text` above.
    pub(crate) fn draw_deadline(&mut self, deadline: f64, (top, bottom): (f64, f64), text: &str) {
        let x = self.across.at(deadline);
        write!(self.plot, r#"<path class="deadline" d="M{x:.3} {:.1}V{bottom:.1}"/>"#, top - 18.0);
        self.draw_pinned("alert", x, top - 8.0, text);
    }

    /// The legend and the `svg` element, for a page.
    pub(crate) fn to_html(&self) -> String {
        let Axis { low, high, .. } = self.across;
        let bands: Vec<[f64; 2]> = self.bands.iter().map(|&band| band.into()).collect();
        let zooms = if self.zooms { " data-zooms=\"\"" } else { "" };
        let data = format!(r#" data-axis="[{low:?}, {high:?}]" data-bands="{bands:?}"{zooms}"#);
        format!("{}{}{}</svg>", self.legend.to_html(), self.opening(self.height(), &data), self.layers())
    }

    /// A file of its own, with these rules of `style`.
    pub(crate) fn to_svg(&self, style: &str) -> String {
        let (legend, above) = self.legend.to_svg();
        let (opening, layers) = (self.opening(above + self.height(), ""), self.layers());
        format!(
            r#"{opening}<style>{style}</style>
<rect width="100%" height="100%" fill="white"/>{legend}<g transform="translate(0 {above})">{layers}</g></svg>
"#
        )
    }

    fn bottom(&self) -> f64 {
        self.bands.last().map_or(0.0, |&(_, bottom)| bottom)
    }

    fn height(&self) -> f64 {
        (self.bottom() + AXIS_HEIGHT).round()
    }

    fn opening(&self, height: f64, data: &str) -> String {
        let (label, size) =
            (self.label, format!(r#"width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}""#));
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" class="chart" role="img" aria-label="{label}" {size}{data}>"#
        )
    }

    fn layers(&self) -> Markup {
        let (mut out, bottom) = (Markup::default(), self.bottom());
        write!(out, r#"<g class="back">{}<path class="axis" d="M{LEFT} {bottom}H{RIGHT}"/></g>"#, self.back);
        write!(out, r#"<g class="ticks">"#);
        for tick in self.across.ticks(70.0) {
            let x = self.across.at(tick);
            let grid: String = self.bands.iter().map(|(top, bottom)| format!("M{x:.1} {top}V{bottom}")).collect();
            write!(out, r#"<path class="grid" d="{grid}"/><path class="axis" d="M{x:.1} {bottom}v5"/>"#);
            label(&mut out, "middle", x, bottom + 18.0, &rounded(tick, 9));
        }
        write!(out, r#"</g><g class="plot">{}</g><g class="labels">{}"#, self.plot, self.labels);
        label(&mut out, "middle strong", (LEFT + RIGHT) / 2.0, bottom + 39.0, &self.across_title);
        write!(out, "</g>");
        out
    }
}

pub(crate) fn label(out: &mut Markup, class: &str, x: f64, y: f64, text: &str) {
    write!(out, r#"<text class="{class}" x="{x:.1}" y="{y:.1}">{}</text>"#, Text(text));
}

/// An upright rectangle, in pixels.
#[derive(Clone, Copy)]
pub(crate) struct Area {
    pub(crate) x: f64,
    pub(crate) y: f64,
    pub(crate) width: f64,
    pub(crate) height: f64,
}

impl Area {
    /// Draws the area in the style `class`, with `details` to show on hover.
    pub(crate) fn draw(&self, out: &mut Markup, class: &str, details: &str) {
        let [x, y, width, height] = [self.x, self.y, self.width, self.height].map(fine);
        let details = Text(details);
        write!(out, r#"<path class="{class}" d="M{x} {y}h{width}v{height}H{x}z"><title>{details}</title></path>"#);
    }
}

/// `pixels` with enough digits to zoom into.
fn fine(pixels: f64) -> f64 {
    (pixels * 1000.0).round() / 1000.0
}
