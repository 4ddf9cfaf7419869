//! Warnings about what a speed table seems to hold beyond what is read.

use foldhash::HashMap;

use super::columns::is_idle_power;
use super::points::Point;
use crate::Note;
use crate::table::{Table, Unit};
use crate::text::{names_a_total, quoted, squash};

pub(super) fn idle_power(table: &Table, used: &[Option<usize>]) -> Option<Note> {
    let column = table.unused(used).into_iter().find(|&column| is_idle_power(&table.columns[column]))?;
    let heading = table.heading(column);
    Some(Note::warning(format!("the column {heading} is left out; --idle gives a waiting processor's power")))
}

/// A warning where all frequencies are like 1.200 MHz, which is as likely 1200 MHz with a mark between thousands.
pub(super) fn thousands(table: &Table, frequency: usize, points: &[Point]) -> Option<Note> {
    let is_marked = |cell: &str| cell.split([' ', '.', ',']).map(str::len).take(2).eq([1, 3]);
    let is_low =
        table.stated_unit(frequency) == Some(Unit::MEGAHERTZ) && points.iter().all(|point| point.setting < 10.0);
    let (Point { line, setting, .. }, advice) = (points[0], "if the marks stand between thousands, take them out");
    (is_low && table.cells(frequency).all(is_marked))
        .then(|| Note::warning(format!("line {line}: the frequency is read as {setting} MHz; {advice}")))
}

/// A warning where rows that are taken as one processor's look like those of several.
pub(super) fn hidden_clusters(table: &Table, used: &[Option<usize>], points: &[Point]) -> Option<Note> {
    let mut text_columns = table.unused(used).into_iter().filter(|&column| !table.has_numbers(column));
    let sign = match text_columns.find(|&column| groups_overlap(table.cells(column), points)) {
        Some(column) => format!("the column {} splits the rows into groups", table.heading(column)),
        None => format!("the frequencies start over on line {}", second_run(points)?.line),
    };
    let advice = "if they are of several clusters, name those in a column headed cluster";
    Some(Note::warning(format!("{sign}, but all rows are taken as one processor's; {advice}")))
}

/// A warning for each of several `clusters` that looks like a total, or like another spelling of an earlier one.
pub(super) fn stray_clusters(clusters: &[(String, Vec<Point>)]) -> Vec<Note> {
    let mut spelling_of = HashMap::default();
    let mut notes = Vec::new();
    for (name, points) in clusters {
        let first = *spelling_of.entry(squash(name)).or_insert(name);
        let advice = if first != name {
            format!("if it is {}, spell it so", quoted(first))
        } else if names_a_total(name) {
            "if the row is a sum, take it out".into()
        } else {
            continue;
        };
        let (line, name) = (points[0].line, quoted(name));
        notes.push(Note::warning(format!("line {line}: {name} is taken as a cluster of its own; {advice}")));
    }
    notes
}

/// Whether `names` put the points into groups of two or more, of which two share a range of settings.
fn groups_overlap<'a>(names: impl Iterator<Item = &'a str>, points: &[Point]) -> bool {
    let mut ranges: HashMap<&str, (f64, f64)> = HashMap::default();
    for (name, point) in names.zip(points) {
        let range = ranges.entry(name).or_insert((point.setting, point.setting));
        *range = (range.0.min(point.setting), range.1.max(point.setting));
    }
    let are_groups = ranges.iter().all(|(name, (low, high))| !name.is_empty() && low < high);
    let mut ranges: Vec<_> = ranges.into_values().collect();
    ranges.sort_by(|a, b| a.0.total_cmp(&b.0));
    are_groups && ranges.windows(2).any(|pair| pair[1].0 < pair[0].1)
}

/// The first point of the second run, where the settings rise, or fall, in several runs of two or more.
fn second_run(points: &[Point]) -> Option<Point> {
    let rises = points.get(1)?.setting > points[0].setting;
    let runs: Vec<_> = points.chunk_by(|a, b| a.setting == b.setting || (b.setting > a.setting) == rises).collect();
    runs.get(1).filter(|_| runs.iter().all(|run| run.len() > 1)).map(|run| run[0])
}
