//! The rows of a speed table as operating points, cluster by cluster.

use foldhash::HashMap;

use super::columns::{Capacity, LAYOUT, SpeedColumns, cluster_column, is_idle_power, is_voltage};
use super::power::Law;
use crate::limits::{self, MAX_MODES};
use crate::table::{Hints, Table, without_noise};
use crate::text::{head, unix_lines};
use crate::{Error, Note};

/// One row.
#[derive(Clone, Copy)]
pub(super) struct Point {
    /// The frequency, or the capacity of a table without one, in the unit of its column.
    pub(super) setting: f64,
    /// Relative to the table's fastest row.
    pub(super) speed: f64,
    pub(super) power: f64,
    pub(super) line: usize,
}

/// A table's points.
pub(super) struct Points {
    /// Each cluster's name and points, in the table's order. A table without clusters has one, with no name.
    pub(super) clusters: Vec<(String, Vec<Point>)>,
    pub(super) notes: Vec<Note>,
}

pub(super) fn read(text: &str) -> Result<Points, Error> {
    refuse_device_tree(text)?;
    let mut notes = Vec::new();
    let table = LAYOUT.read_with(&unix_lines(text), &Hints { allows_spaces: true, ..Hints::default() }, &mut notes)?;
    limits::check(table.rows().len() as u64, MAX_MODES as u64, "modes", None)?;
    let cluster = cluster_column(&table);
    let speeds = SpeedColumns::find(&table, cluster.is_some())?;
    let law = Law::find(&table, speeds.setting, &mut notes)?;
    let numeric = [&law.columns()[..], &[Some(speeds.setting), speeds.capacity.map(Capacity::column)]].concat();
    // Voltages tell the decimal mark even where they are not used.
    let voltage = table.columns.iter().position(is_voltage);
    let numbers = table.numbers(&[&numeric[..], &[voltage]].concat(), &mut notes)?;

    let mut points = Vec::new();
    for row in table.rows() {
        let setting = numbers.positive(row, speeds.setting)?;
        let speed = match speeds.capacity {
            None => setting,
            Some(Capacity::PerTime(column)) => numbers.positive(row, column)?,
            Some(Capacity::PerCycle(column)) => numbers.positive(row, column)? * setting,
        };
        points.push(Point { setting, speed, power: law.power(&numbers, row, setting)?, line: row.line });
    }
    let used = [&numeric[..], &[cluster]].concat();
    notes.extend(table.ignored(&used));
    notes.extend(idle_power_warning(&table, &used));
    if cluster.is_none() {
        notes.extend(hidden_clusters_warning(&table, &used, &points));
    }

    let mut clusters = group(&table, cluster, points)?;
    for (_, points) in &mut clusters {
        refuse_two_powers(points)?;
        spread_constant_capacity(points);
    }
    let fastest = scale_to_fastest(&mut clusters, law.is_relative())?;
    for (_, points) in &mut clusters {
        notes.extend(drop_impossible_powers(points, cluster.is_some())?);
    }
    let heading = table.heading(speeds.setting);
    let by = speeds.capacity.map(|capacity| format!(", the fastest by {},", table.heading(capacity.column())));
    let taken = format!("took {} in the column {heading}{} as speed 1", fastest.setting, by.unwrap_or_default());
    notes.insert(0, Note::info(taken));
    Ok(Points { clusters, notes })
}

fn refuse_device_tree(text: &str) -> Result<(), Error> {
    let text = head(text);
    let sets = |property| text.split(property).skip(1).any(|after: &str| after.trim_start().starts_with('='));
    if text.contains("/dts-v1/") || ["opp-hz", "operating-points", "operating-points-v2"].into_iter().any(sets) {
        let reason = "this is a device tree, which is not read; copy its operating points into a table with the \
                      columns opp-hz, opp-microvolt and dynamic-power-coefficient, and cluster if it has several";
        return Err(Error::malformed(None, reason));
    }
    Ok(())
}

/// The points by the cluster that each row names. An empty cell repeats the one above, as merged cells are saved so.
fn group(table: &Table, column: Option<usize>, points: Vec<Point>) -> Result<Vec<(String, Vec<Point>)>, Error> {
    let Some(column) = column else { return Ok(vec![(String::new(), points)]) };
    let mut clusters: Vec<(String, Vec<Point>)> = Vec::new();
    let mut index_of = HashMap::default();
    let mut current = None;
    for (name, point) in table.cells(column).zip(points) {
        if !name.is_empty() {
            current = Some(*index_of.entry(name).or_insert_with(|| {
                clusters.push((name.to_owned(), Vec::new()));
                clusters.len() - 1
            }));
        }
        let index =
            current.ok_or_else(|| Error::malformed(point.line, format!("{} is empty", table.heading(column))))?;
        clusters[index].1.push(point);
    }
    Ok(clusters)
}

fn refuse_two_powers(points: &[Point]) -> Result<(), Error> {
    let mut sorted = points.to_vec();
    sorted.sort_by(|a, b| a.setting.total_cmp(&b.setting));
    let Some([first, second]) = sorted.windows(2).find(|p| p[0].setting == p[1].setting && p[0].power != p[1].power)
    else {
        return Ok(());
    };
    let fault = format!("the frequency {} has another power on line {}", first.setting, first.line);
    Err(Error::malformed(second.line, format!("{fault}; keep one of them, or name each row's cluster in a column")))
}

/// A capacity that is the same in all of a cluster's rows is that at its top frequency, as Linux reports it.
fn spread_constant_capacity(points: &mut [Point]) {
    if points.iter().all(|point| point.speed == points[0].speed) {
        let top = points.iter().map(|point| point.setting).fold(0.0, f64::max);
        points.iter_mut().for_each(|point| point.speed *= point.setting / top);
    }
}

/// Makes the fastest point speed 1, and also power 1 if power `is_relative`. Returns it as it was.
fn scale_to_fastest(clusters: &mut [(String, Vec<Point>)], is_relative: bool) -> Result<Point, Error> {
    let points = clusters.iter().flat_map(|(_, points)| points);
    let fastest = *points.max_by(|a, b| a.speed.total_cmp(&b.speed)).expect("a table has a row");
    let unit_of_power = if is_relative { fastest.power } else { 1.0 };
    for point in clusters.iter_mut().flat_map(|(_, points)| points) {
        point.speed /= fastest.speed;
        point.power /= unit_of_power;
        if !(point.speed > 0.0 && point.power.is_finite()) {
            return Err(Error::malformed(point.line, "the speed or power is too small or too large to compute with"));
        }
    }
    Ok(fastest)
}

/// Leaves out the points whose power is below 0, which a measurement above a baseline can be. A power of 0 is as
/// unlikely, and is left out of a table that `has_clusters`.
fn drop_impossible_powers(points: &mut Vec<Point>, has_clusters: bool) -> Result<Vec<Note>, Error> {
    let is_kept = |point: &Point| point.power > 0.0 || (point.power == 0.0 && !has_clusters);
    if !points.iter().any(is_kept) {
        let reason = format!("the power is {}, and no row of this processor has one above 0", points[0].power);
        return Err(Error::malformed(points[0].line, reason));
    }
    let warning = |point: &Point| {
        let outcome = if is_kept(point) { "so work at this speed is free" } else { "so the row is left out" };
        Note::warning(format!("line {}: the power is {}, {outcome}", point.line, without_noise(point.power)))
    };
    let warnings = points.iter().filter(|point| point.power <= 0.0).map(warning).collect();
    points.retain(is_kept);
    Ok(warnings)
}

fn idle_power_warning(table: &Table, used: &[Option<usize>]) -> Option<Note> {
    let column = table.unused(used).into_iter().find(|&column| is_idle_power(&table.columns[column]))?;
    let heading = table.heading(column);
    Some(Note::warning(format!("the column {heading} is left out; --idle gives a waiting processor's power")))
}

/// A warning where rows that are taken as one processor's look like those of several.
fn hidden_clusters_warning(table: &Table, used: &[Option<usize>], points: &[Point]) -> Option<Note> {
    let mut text_columns = table.unused(used).into_iter().filter(|&column| !table.has_numbers(column));
    let sign = match text_columns.find(|&column| groups_overlap(table.cells(column), points)) {
        Some(column) => format!("the column {} splits the rows into groups", table.heading(column)),
        None => format!("the frequencies start over on line {}", second_run(points)?.line),
    };
    let advice = "if they are of several clusters, name those in a column headed cluster";
    Some(Note::warning(format!("{sign}, but all rows are taken as one processor's; {advice}")))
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
