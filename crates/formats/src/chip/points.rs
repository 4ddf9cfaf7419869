//! The rows of a speed table as operating points, cluster by cluster.

use foldhash::HashMap;

use super::columns::{Capacity, LAYOUT, SpeedColumns, cluster_column, has_several_names, is_frequency, is_voltage};
use super::doubts;
use super::power::Law;
use crate::limits::{self, MAX_MODES};
use crate::table::{Hints, Numbers, Row, Table, Unit, without_noise};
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

/// One cluster's points, in the table's order.
pub(super) struct ClusterRows {
    /// Empty in a table that names no cluster.
    pub(super) name: String,
    pub(super) points: Vec<Point>,
    /// The fastest point, which may be left out of `points` for its power.
    pub(super) top: Point,
}

/// The column that tells a cluster's points apart.
pub(super) struct Setting {
    pub(super) name: String,
    pub(super) unit: Option<Unit>,
    pub(super) is_frequency: bool,
}

/// A table's points.
pub(super) struct Points {
    pub(super) clusters: Vec<ClusterRows>,
    pub(super) setting: Setting,
    pub(super) is_in_watts: bool,
    pub(super) notes: Vec<Note>,
}

pub(super) fn read(text: &str) -> Result<Points, Error> {
    refuse_device_tree(text)?;
    let mut notes = Vec::new();
    let table = LAYOUT.read_with(&unix_lines(text), &Hints { allows_spaces: true, ..Hints::default() }, &mut notes)?;
    limits::check(table.rows().len() as u64, MAX_MODES as u64, "modes", None)?;
    let cluster = cluster_column(&table);
    let has_clusters = cluster.is_some_and(|column| has_several_names(&table, column));
    let speeds = SpeedColumns::find(&table, has_clusters)?;
    let law = Law::find(&table, speeds.setting, &mut notes)?;
    let numeric = [law.columns(), speeds.columns()].concat();
    // Voltages tell the decimal mark even where they are not used.
    let voltage = table.columns.iter().position(is_voltage);
    let numbers = table.numbers(&[&numeric[..], &[voltage]].concat(), &mut notes)?;
    let points: Vec<_> = table.rows().map(|row| point(row, &numbers, speeds, &law)).collect::<Result<_, _>>()?;

    let used = [&numeric[..], &[cluster]].concat();
    notes.extend(table.ignored(&used));
    notes.extend(doubts::idle_power(&table, &used));
    notes.extend(doubts::thousands(&table, speeds.setting, &points));
    if !has_clusters {
        notes.extend(doubts::hidden_clusters(&table, &used, &points));
    }

    let mut groups = group(&table, cluster, points, has_clusters)?;
    notes.extend(doubts::stray_clusters(&groups));
    for (_, points) in &mut groups {
        refuse_two_powers(points)?;
        spread_constant_capacity(points);
    }
    let fastest = scale_to_fastest(&mut groups, law.is_relative())?;
    notes.insert(0, note_on_speeds(&table, speeds, fastest));
    let mut clusters = Vec::new();
    for (name, mut points) in groups {
        let top = fastest_of(&points);
        notes.extend(drop_impossible_powers(&mut points, has_clusters)?);
        clusters.push(ClusterRows { name, points, top });
    }
    let column = &table.columns[speeds.setting];
    let setting = Setting {
        name: column.name.clone(),
        unit: table.stated_unit(speeds.setting),
        is_frequency: is_frequency(column),
    };
    Ok(Points { clusters, setting, is_in_watts: law.is_in_watts(&table), notes })
}

/// The point in `row`, with its speed not yet scaled.
fn point(row: Row, numbers: &Numbers, speeds: SpeedColumns, law: &Law) -> Result<Point, Error> {
    let setting = numbers.positive(row, speeds.setting)?;
    let speed = match speeds.capacity {
        None => setting,
        Some(Capacity::PerTime(column)) => numbers.positive(row, column)?,
        Some(Capacity::PerCycle(column)) => numbers.positive(row, column)? * setting,
    };
    Ok(Point { setting, speed, power: law.power(numbers, row, setting)?, line: row.line })
}

fn note_on_speeds(table: &Table, speeds: SpeedColumns, fastest: Point) -> Note {
    let fastest = format!("{} in the column {}", fastest.setting, table.heading(speeds.setting));
    Note::info(match speeds.capacity {
        Some(capacity) => format!("took speeds from {}, with {fastest} as speed 1", table.heading(capacity.column())),
        None => format!("took {fastest} as speed 1"),
    })
}

fn fastest_of<'a>(points: impl IntoIterator<Item = &'a Point>) -> Point {
    *points.into_iter().max_by(|a, b| a.speed.total_cmp(&b.speed)).expect("a table or cluster has a row")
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
fn group(
    table: &Table,
    column: Option<usize>,
    points: Vec<Point>,
    has_clusters: bool,
) -> Result<Vec<(String, Vec<Point>)>, Error> {
    let Some(column) = column else { return Ok(vec![(String::new(), points)]) };
    if !has_clusters {
        let name = table.cells(column).find(|name| !name.is_empty()).unwrap_or_default();
        return Ok(vec![(name.to_owned(), points)]);
    }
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
    let fastest = fastest_of(clusters.iter().flat_map(|(_, points)| points));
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
