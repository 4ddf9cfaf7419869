//! Pareto fronts of time against cost, and how they combine, as in the algorithm of Nemhauser and Ullmann.
//!
//! A front is a list of points whose times rise and whose costs fall. It stands for a staircase: the least cost of
//! being done by a given time, which is infinite before the first point.

/// A time, or a duration, and what it costs.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Point {
    pub time: f64,
    pub cost: f64,
}

impl Point {
    /// The point that lies `by` further in both time and cost.
    #[inline]
    pub(crate) fn shifted(self, by: Point) -> Point {
        Point { time: self.time + by.time, cost: self.cost + by.cost }
    }
}

/// Appends a point that is no earlier than the front's last, unless it is no cheaper either.
#[inline]
pub(crate) fn push(front: &mut Vec<Point>, point: Point) {
    match front.last_mut() {
        Some(last) if point.cost >= last.cost => {}
        Some(last) if point.time == last.time => *last = point,
        _ => front.push(point),
    }
}

/// The part of `front` that is done by `time`.
#[inline]
pub(crate) fn until(front: &[Point], time: f64) -> &[Point] {
    &front[..front.partition_point(|point| point.time <= time)]
}

/// The cheapest point that is done by `time`.
#[inline]
pub(crate) fn best_by(front: &[Point], time: f64) -> Option<Point> {
    until(front, time).last().copied()
}

/// Sets `out` to the front of two things side by side: both are done by a time, and their costs add up.
///
/// The second counts as done `delay` after its own time.
pub(crate) fn parallel(a: &[Point], b: &[Point], delay: f64, out: &mut Vec<Point>) {
    out.clear();
    let (Some(first_a), Some(first_b)) = (a.first(), b.first()) else { return };
    let mut time = first_a.time.max(first_b.time + delay);
    let (mut i, mut j) = (until(a, time).len(), until(b, time - delay).len());
    while time.is_finite() {
        out.push(Point { time, cost: a[i - 1].cost + b[j - 1].cost });
        let next_a = a.get(i).map_or(f64::INFINITY, |point| point.time);
        let next_b = b.get(j).map_or(f64::INFINITY, |point| point.time + delay);
        time = if next_a < next_b { next_a } else { next_b };
        i += usize::from(next_a == time);
        j += usize::from(next_b == time);
    }
}

/// Sets `out` to the front of two things in a row, as far as it is done by `limit`.
///
/// It takes one merge for each point of `b`, so `b` should be the shorter front. `spare` is scratch space.
pub(crate) fn series(a: &[Point], b: &[Point], limit: f64, out: &mut Vec<Point>, spare: &mut Vec<Point>) {
    out.clear();
    for &shift in b {
        let fitting = until(a, limit - shift.time);
        if fitting.is_empty() {
            break;
        }
        envelope(out, fitting, shift, spare);
        std::mem::swap(out, spare);
    }
}

/// The point of `b` in the cheapest way to have `a` and `b` done in a row by `time`.
pub(crate) fn second_part(a: &[Point], b: &[Point], time: f64) -> Option<Point> {
    let totals = b.iter().map_while(|point| Some((*point, point.cost + best_by(a, time - point.time)?.cost)));
    totals.min_by(|p, q| p.1.total_cmp(&q.1)).map(|(point, _)| point)
}

/// Sets `out` to the front of a choice between `a` and a shifted `b`.
pub(crate) fn envelope(a: &[Point], b: &[Point], shift: Point, out: &mut Vec<Point>) {
    out.resize(a.len() + b.len(), Point::default());
    let (mut i, mut j, mut kept, mut least) = (0, 0, 0, f64::INFINITY);
    // Which side is next cannot be predicted, so the loop is written to need no branch.
    while i < a.len() && j < b.len() {
        let (from_a, from_b) = (a[i], b[j].shifted(shift));
        let (take_a, take_b) = (from_a.time <= from_b.time, from_b.time <= from_a.time);
        let cost_a = [f64::INFINITY, from_a.cost][usize::from(take_a)];
        let cost_b = [f64::INFINITY, from_b.cost][usize::from(take_b)];
        let cost = if cost_a < cost_b { cost_a } else { cost_b };
        out[kept] = Point { time: if take_a { from_a.time } else { from_b.time }, cost };
        kept += usize::from(cost < least);
        least = if cost < least { cost } else { least };
        i += usize::from(take_a);
        j += usize::from(take_b);
    }
    out.truncate(kept);
    out.extend(a[i..].iter().skip_while(|point| point.cost >= least));
    out.extend(b[j..].iter().map(|point| point.shifted(shift)).skip_while(|point| point.cost >= least));
}

/// Drops points until about `size` are left, and returns the most by which that raised the staircase anywhere.
pub(crate) fn thin(front: &mut Vec<Point>, size: usize) -> f64 {
    if front.len() <= size {
        return 0.0;
    }
    let step = (front[0].cost - front[front.len() - 1].cost) / size as f64;
    let mut loss = 0.0f64;
    front.dedup_by(|later, kept| {
        let saving = kept.cost - later.cost;
        if saving < step {
            loss = loss.max(saving);
        }
        saving < step
    });
    loss
}

/// Drops points until about `size` are left, and lowers the others so that the staircase rises nowhere.
pub(crate) fn thin_from_below(front: &mut Vec<Point>, size: usize) {
    if front.len() <= size {
        return;
    }
    let step = (front[0].cost - front[front.len() - 1].cost) / size as f64;
    // The cost that the last kept point had before it was lowered.
    let mut top = front[0].cost;
    front.dedup_by(|later, kept| {
        let is_absorbed = top - later.cost < step;
        if is_absorbed {
            kept.cost = later.cost;
        } else {
            top = later.cost;
        }
        is_absorbed
    });
}

/// Keeps about `size` points of a front: the one that serves the time `now`, and the best of each run of
/// neighbours, judged by the front's own slope.
pub(crate) fn sample(front: &mut Vec<Point>, size: usize, now: f64) {
    if front.len() <= size {
        return;
    }
    let present = until(front, now).len().saturating_sub(1);
    let run = front.len().div_ceil(size);
    let mut kept = 0;
    for from in (0..front.len()).step_by(run) {
        let to = front.len().min(from + run);
        let (a, b) = (front[from.saturating_sub(run).max(kept)], front[(to + run).min(front.len() - 1)]);
        let priced = |point: &Point| point.cost * (b.time - a.time) + point.time * (a.cost - b.cost);
        let mut best = from;
        for other in from + 1..to {
            best = if priced(&front[other]) < priced(&front[best]) { other } else { best };
        }
        let other = if (from..to).contains(&present) { present } else { best };
        front[kept] = front[best.min(other)];
        kept += 1;
        if other != best {
            front[kept] = front[best.max(other)];
            kept += 1;
        }
    }
    front.truncate(kept);
}

#[cfg(test)]
fn front_of(points: &[(f64, f64)]) -> Vec<Point> {
    points.iter().map(|&(time, cost)| Point { time, cost }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn side_by_side_the_later_one_counts() {
        let mut out = Vec::new();
        parallel(&front_of(&[(1.0, 9.0), (2.0, 5.0), (4.0, 1.0)]), &front_of(&[(2.0, 7.0), (3.0, 3.0)]), 1.0, &mut out);
        assert_eq!(out, front_of(&[(3.0, 12.0), (4.0, 4.0)]));
    }

    #[test]
    fn in_a_row_dominated_and_late_sums_are_dropped() {
        let (a, b) = (front_of(&[(1.0, 9.0), (2.0, 8.0), (4.0, 1.0)]), front_of(&[(1.0, 5.0), (2.0, 2.0)]));
        let mut out = Vec::new();
        series(&a, &b, 5.0, &mut out, &mut Vec::new());
        assert_eq!(out, front_of(&[(2.0, 14.0), (3.0, 11.0), (4.0, 10.0), (5.0, 6.0)]));
    }

    #[test]
    fn thinning_reports_its_loss() {
        let mut front = front_of(&[(1.0, 9.0), (2.0, 8.0), (3.0, 7.0), (4.0, 3.0), (5.0, 2.5), (6.0, 0.0)]);
        assert_eq!(thin(&mut front, 3), 2.0);
        assert_eq!(front, front_of(&[(1.0, 9.0), (4.0, 3.0), (6.0, 0.0)]));
    }
}
