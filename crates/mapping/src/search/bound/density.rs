//! Where divisible work crowds: the critical intervals of Yao, Demers and Shenker, by divide and conquer.
//!
//! Time is a row of *slices*, each with a size, and a job may spread its work over a range of them. Spread as evenly as
//! can be, the work falls into *bands* of slices with one density each. Earliest deadline first at the mean density
//! shows which slices are above that mean, and both sides are then split again.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

/// How often the slices are split. The 64 bands that this allows leave nothing to gain from more.
const SPLITS: usize = 6;

pub(super) struct Job {
    pub(super) work: f64,
    pub(super) slices: Range<usize>,
}

/// The sums over some slices, and over the jobs that are done in them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Band {
    pub(super) size: f64,
    pub(super) work: f64,
}

/// The bands, from the sparsest to the densest. No job's range has a slice of an earlier band than the job's own, so
/// under prices that rise from band to band, no job can be done for less than the price of its band.
///
/// There is at least one slice. A job that rounding has left without any is given one.
pub(super) fn bands(sizes: Vec<f64>, mut jobs: Vec<Job>) -> Vec<Band> {
    for Job { slices, .. } in &mut jobs {
        slices.start = slices.start.min(sizes.len() - 1);
        slices.end = slices.end.max(slices.start + 1);
    }
    jobs.sort_by_key(|job| job.slices.start);
    split(&sizes, &jobs, SPLITS)
}

fn split(sizes: &[f64], jobs: &[Job], splits: usize) -> Vec<Band> {
    let whole = Band { size: sizes.iter().sum(), work: jobs.iter().map(|job| job.work).sum() };
    if splits == 0 {
        return vec![whole];
    }
    let is_crowded = crowded(sizes, jobs, whole.work / whole.size);
    if is_crowded.iter().all(|&is| is == is_crowded[0]) {
        return vec![whole];
    }
    let side = |is_dense: bool| {
        // The slices of this side are numbered anew.
        let (mut own_sizes, mut number) = (Vec::new(), vec![0]);
        for (&size, &is_crowded) in sizes.iter().zip(&is_crowded) {
            own_sizes.extend((is_crowded == is_dense).then_some(size));
            number.push(own_sizes.len());
        }
        let own_job = |job: &Job| {
            let slices = number[job.slices.start]..number[job.slices.end];
            let is_own = if is_dense { slices.len() == job.slices.len() } else { !slices.is_empty() };
            is_own.then_some(Job { work: job.work, slices })
        };
        split(&own_sizes, &Vec::from_iter(jobs.iter().filter_map(own_job)), splits - 1)
    };
    [side(false), side(true)].concat()
}

/// Which slices need more than this `density`: the range of a job that is not done in time, and in turn the range of
/// any job that runs there. The `jobs` are in the order of their first slices.
fn crowded(sizes: &[f64], jobs: &[Job], density: f64) -> Vec<bool> {
    let mut left: Vec<f64> = jobs.iter().map(|job| job.work).collect();
    let (mut arrivals, mut waiting) = (jobs.iter().enumerate().peekable(), BinaryHeap::new());
    // For each slice, the first slice of any job that runs in it, and of any that is left undone at its end.
    let (mut first_of_running, mut first_of_late) = (vec![usize::MAX; sizes.len()], vec![usize::MAX; sizes.len()]);
    for (slice, size) in sizes.iter().enumerate() {
        while let Some((index, job)) = arrivals.next_if(|(_, job)| job.slices.start == slice) {
            waiting.push(Reverse((job.slices.end, index)));
        }
        let mut room = density * size;
        while let Some(&Reverse((end, index))) = waiting.peek() {
            let (done, first) = (left[index].min(room), jobs[index].slices.start);
            if done > 0.0 {
                (left[index], room) = (left[index] - done, room - done);
                first_of_running[slice] = first_of_running[slice].min(first);
            }
            if left[index] > 0.0 {
                if end > slice + 1 {
                    break;
                }
                first_of_late[slice] = first_of_late[slice].min(first);
            }
            waiting.pop();
        }
    }

    let (mut is_crowded, mut first) = (vec![false; sizes.len()], usize::MAX);
    for slice in (0..sizes.len()).rev() {
        first = first.min(first_of_late[slice]);
        if slice >= first {
            is_crowded[slice] = true;
            first = first.min(first_of_running[slice]);
        }
    }
    is_crowded
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_goes_to_the_sparsest_slices_of_its_range() {
        let jobs = [(9.0, 1..2), (4.0, 0..3), (1.0, 2..4)].map(|(work, slices)| Job { work, slices });
        let expected = [(4.0, 1.0), (2.0, 4.0), (1.0, 9.0)].map(|(size, work)| Band { size, work });
        assert_eq!(bands(vec![1.0, 1.0, 1.0, 4.0], jobs.into()), expected);
    }
}
