//! The engine's use of threads: two at most, on parts that the problem alone decides.

/// With fewer tasks, a second thread costs more than it gains.
pub(crate) const MIN_TASKS_TO_SPLIT: usize = 1500;

/// Runs `work` on one or two things at once.
pub(crate) fn on_each<T: Send, R: Send>(items: impl IntoIterator<Item = T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    let mut items = items.into_iter();
    match (items.next(), items.next()) {
        (Some(early), Some(late)) => <[R; 2]>::from(rayon::join(|| work(early), || work(late))).into(),
        (only, _) => only.into_iter().map(work).collect(),
    }
}
