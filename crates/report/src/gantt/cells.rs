//! A panel of averages, whose size does not grow with the graph: fine cells to look at, coarse tiles to point at.

use std::collections::BTreeMap;

use slackwatt_model::Run;

use super::Panel;
use crate::chart::{Area, Bins, LEFT, RIGHT};
use crate::text::{Markup, count, figure, name, percent, rounded};

/// The most cells, and about the most tiles, of all panels together.
const CELLS: usize = 160_000;
const TILES: usize = 2_400;

/// The most rows of tiles.
const BANDS: usize = 20;

/// Draws `panel` within its share of the page, as one of `panels`.
pub(super) fn draw(panel: &Panel, panels: usize) -> Markup {
    let mut out = Markup::default();
    let columns = (CELLS / panels / panel.lanes.count.max(1)).clamp(1, (RIGHT - LEFT) as usize);
    draw_cells(&mut out, panel, columns);
    draw_tiles(&mut out, panel, (TILES / panels / BANDS).max(1));
    out
}

/// Draws one path for each colour and opacity, in units of a column and a lane.
fn draw_cells(out: &mut Markup, panel: &Panel, columns: usize) {
    let lanes = panel.lanes;
    let empty = Bins::new(columns, panel.time.high);
    let mut sums = vec![(empty.clone(), empty); lanes.count];
    for bar in panel.timeline.running_bars() {
        let (busy, speed) = &mut sums[panel.lane_of(bar.task)];
        busy.add(bar.start, bar.end, 1.0);
        speed.add(bar.start, bar.end, panel.scale.speed(panel.instance(), bar.task, bar.segment));
    }
    let mut paths: BTreeMap<(usize, u8), Markup> = BTreeMap::new();
    for (lane, (busy, speed)) in sums.iter().enumerate() {
        let processors = lanes.processors_in(lane..lane + 1).len() as f64;
        let look = |(busy, speed): (f64, f64)| {
            let quarters = (4.0 * busy / processors).round().clamp(1.0, 4.0) as u8;
            (busy > 1e-7).then(|| (panel.scale.shade(speed / busy), quarters))
        };
        let looks: Vec<_> = busy.means().zip(speed.means()).map(look).collect();
        let mut column = 0;
        for alike in looks.chunk_by(|a, b| a == b) {
            if let Some(look) = alike[0] {
                write!(paths.entry(look).or_default(), "M{column} {lane}h{}v1H{column}", alike.len());
            }
            column += alike.len();
        }
    }
    let width = (RIGHT - LEFT) / columns as f64;
    write!(out, r#"<g class="crisp" transform="matrix({width} 0 0 {} {LEFT} {})">"#, lanes.height, lanes.top);
    for ((shade, quarters), path) in paths {
        write!(out, r#"<path class="c{shade}" fill-opacity="{}" d="{path}"/>"#, f64::from(quarters) / 4.0);
    }
    write!(out, "</g>");
}

/// What runs on some processors during some time.
#[derive(Clone, Default)]
struct Tile<'a> {
    tasks: usize,
    busy: f64,
    /// The integral of speed over time.
    distance: f64,
    longest: Option<&'a Run>,
}

fn draw_tiles(out: &mut Markup, panel: &Panel, columns: usize) {
    let lanes = panel.lanes;
    let (depth, length) = (lanes.count.div_ceil(BANDS).max(1), panel.time.high / columns as f64);
    let lasts = |run: &Run| run.finish - run.start;
    let mut tiles = vec![Tile::default(); BANDS * columns];
    for bar in panel.timeline.running_bars() {
        let speed = panel.scale.speed(panel.instance(), bar.task, bar.segment);
        let column_at = |time: f64| ((time / length) as usize).min(columns - 1);
        for column in column_at(bar.start)..=column_at(bar.end) {
            let overlap = bar.end.min((column + 1) as f64 * length) - bar.start.max(column as f64 * length);
            if overlap > 0.0 {
                let tile = &mut tiles[panel.lane_of(bar.task) / depth * columns + column];
                // A second segment counts only where the first was in an earlier tile.
                tile.tasks += usize::from(bar.start == bar.run.start || bar.start <= column as f64 * length);
                tile.busy += overlap;
                tile.distance += overlap * speed;
                tile.longest = tile.longest.filter(|run| lasts(run) >= lasts(bar.run)).or(Some(bar.run));
            }
        }
    }
    for (index, tile) in tiles.iter().enumerate() {
        let Some(longest) = tile.longest else { continue };
        let (first, start) = (index / columns * depth, (index % columns) as f64 * length);
        let band = first..lanes.count.min(first + depth);
        let processors = lanes.processors_in(band.clone());
        let mut place = name(panel.instance().processor_id(processors.start));
        if processors.len() > 1 {
            place += &format!(" and {} more", processors.len() - 1);
        }
        let details = format!(
            "{} on {place}\ntime {} to {}\nbusy {}\n{}: mean {}\nlongest: {}",
            count(tile.tasks, "task"),
            figure(start),
            panel.timeline.units.time.figure(start + length),
            percent(tile.busy / length / processors.len() as f64),
            panel.scale.title().to_lowercase(),
            rounded(tile.distance / tile.busy, 4),
            name(&longest.id),
        );
        let (width, height) = ((RIGHT - LEFT) / columns as f64, band.len() as f64 * lanes.height);
        Area { x: panel.time.at(start), y: lanes.y(first), width, height }.draw(out, "spot", &details);
    }
}
