//! The lower convex hull of cost against time, by Andrew's monotone chain, in linear time.

/// The corners of the lower convex hull of a Pareto `front`, whose times rise strictly and whose costs fall.
///
/// `point` gives an item's (time, cost).
pub fn lower_hull<T: Copy>(front: &[T], point: impl Fn(&T) -> (f64, f64)) -> Vec<T> {
    let saving = |fast: &T, slow: &T| {
        let ((fast_time, fast_cost), (slow_time, slow_cost)) = (point(fast), point(slow));
        (fast_cost - slow_cost) / (slow_time - fast_time)
    };
    let mut hull: Vec<T> = Vec::new();
    for next in front {
        while matches!(&hull[..], [.., a, b] if saving(a, b) <= saving(b, next)) {
            hull.pop();
        }
        hull.push(*next);
    }
    hull
}
