//! The dominance filter: a sort-filter skyline, which keeps each vector unless an earlier one is nowhere higher.
//!
//! Each vector gets a 128-bit thermometer code, so that one can be below another only if its bits are a subset of
//! the other's. The codes that are kept so far stand in a trie, whose branches are cut off by the bits they share.

use slackwatt_model::shared::Timer;

use crate::tuning::beam::{LEAF_SIZE, SPREAD_SAMPLES};
use crate::tuning::cost_model;

const CODE_BITS: usize = u128::BITS as usize;
/// The rows between two looks at the timer.
const TIMER_INTERVAL: usize = 1024;

/// How one column is coded: its levels span two standard deviations on either side of its mean.
struct Scale {
    column: usize,
    low: f64,
    levels_per_unit: f64,
}

#[derive(Default)]
struct Node {
    /// The bits that all codes below have.
    common: u128,
    /// The bit that decides between the children, and the first of the two; 0 in a leaf.
    split: (u128, usize),
    codes: Vec<u128>,
    rows: Vec<u32>,
}

/// Scratch space for [`DominanceFilter::run`].
#[derive(Default)]
pub(crate) struct DominanceFilter {
    /// Whether a few rows may lie so far out that a column's spread has to be judged by its quartiles.
    pub has_outliers: bool,
    nodes: Vec<Node>,
    used: usize,
    stack: Vec<usize>,
    scales: Vec<Scale>,
    /// For each column, the sum and the sum of squares of a sample's differences from the first row.
    moments: Vec<(f64, f64)>,
    /// What was looked at since the effort was last taken.
    nodes_visited: u64,
    codes_tested: u64,
    rows_compared: u64,
}

impl DominanceFilter {
    /// Sets `kept` to the first `most` rows of `table` that no earlier row dominates, and returns how many it read.
    ///
    /// A row has one entry for each of `ties`, and may be that much above another and still dominate it. Reading
    /// also ends when the timer runs out.
    pub(crate) fn run(
        &mut self,
        table: &[f64],
        ties: &[f64],
        most: usize,
        kept: &mut Vec<u32>,
        timer: &Timer,
    ) -> usize {
        let width = ties.len();
        let levels = self.choose_scales(table, ties);
        self.used = 0;
        self.add_leaf();
        kept.clear();
        for (index, row) in table.chunks_exact(width).enumerate() {
            if kept.len() == most || ((index + 1).is_multiple_of(TIMER_INTERVAL) && timer.is_up()) {
                return index;
            }
            let code = self.scales.iter().fold(0u128, |code, scale| {
                let level = (((row[scale.column] - scale.low) * scale.levels_per_unit) as u32).min(levels);
                code << levels | u128::from((1u64 << level) - 1)
            });
            let is_below = |other: u32| {
                let other = &table[other as usize * width..][..width];
                other.iter().zip(row).zip(ties).all(|((other, own), tie)| *other <= own + tie)
            };
            if !self.any_subset(code, is_below) {
                self.insert(code, index as u32);
                kept.push(index as u32);
            }
        }
        table.len() / width
    }

    /// The effort since the last call.
    pub(crate) fn take_effort(&mut self) -> u64 {
        let effort = cost_model::dominance(self.nodes_visited, self.codes_tested, self.rows_compared);
        (self.nodes_visited, self.codes_tested, self.rows_compared) = (0, 0, 0);
        effort
    }

    /// Shares the bits among the columns that vary, and returns how many each gets.
    fn choose_scales(&mut self, table: &[f64], ties: &[f64]) -> u32 {
        let count = self.sample_moments(table, ties.len());
        let spread = |(column, &(sum, squares)): (usize, &(f64, f64))| {
            let mean = sum / count;
            let deviation = (squares / count - mean * mean).max(0.0).sqrt();
            let robust = self.has_outliers.then(|| robust_spread(table, ties.len(), column));
            let varies = |&(_, deviation): &(f64, f64)| deviation > 2.0 * ties[column];
            let (mean, deviation) = robust.into_iter().chain([(table[column] + mean, deviation)]).find(varies)?;
            Some((column, mean, deviation))
        };
        let varying = self.moments.iter().enumerate().filter_map(spread).take(CODE_BITS);
        let levels = (CODE_BITS / varying.clone().count().max(1)).min(63) as u32;
        self.scales.clear();
        self.scales.extend(varying.map(|(column, mean, deviation)| Scale {
            column,
            low: mean - 2.0 * deviation,
            levels_per_unit: f64::from(levels + 1) / (4.0 * deviation),
        }));
        levels
    }

    /// Sets the moments from evenly spaced rows, and returns how many those are.
    fn sample_moments(&mut self, table: &[f64], width: usize) -> f64 {
        let sample = table.chunks_exact(width).step_by(table.len() / width / SPREAD_SAMPLES + 1);
        let count = sample.len();
        self.moments.clear();
        self.moments.resize(width, (0.0, 0.0));
        for row in sample {
            for ((sum, squares), (value, first)) in self.moments.iter_mut().zip(row.iter().zip(table)) {
                *sum += value - first;
                *squares += (value - first) * (value - first);
            }
        }
        count as f64
    }

    /// Whether a kept row whose code is a subset of `code` passes `is_below`.
    fn any_subset(&mut self, code: u128, is_below: impl Fn(u32) -> bool) -> bool {
        self.stack.clear();
        self.stack.push(0);
        while let Some(node) = self.stack.pop() {
            let node = &self.nodes[node];
            self.nodes_visited += 1;
            if node.common & !code != 0 {
                continue;
            }
            if node.split.0 != 0 {
                self.stack.extend([node.split.1, node.split.1 + 1]);
                continue;
            }
            self.codes_tested += node.codes.len() as u64;
            for (other, &row) in node.codes.iter().zip(&node.rows) {
                if other & !code == 0 {
                    self.rows_compared += 1;
                    if is_below(row) {
                        return true;
                    }
                }
            }
        }
        false
    }

    fn add_leaf(&mut self) -> usize {
        if self.used == self.nodes.len() {
            self.nodes.push(Node::default());
        }
        let leaf = &mut self.nodes[self.used];
        (leaf.common, leaf.split) = (u128::MAX, (0, 0));
        leaf.codes.clear();
        leaf.rows.clear();
        self.used += 1;
        self.used - 1
    }

    fn insert(&mut self, code: u128, row: u32) {
        let mut at = 0;
        while let (bit @ 1.., child) = self.nodes[at].split {
            self.nodes[at].common &= code;
            at = child + usize::from(code & bit != 0);
        }
        self.nodes[at].add(code, row);
        if self.nodes[at].codes.len().is_multiple_of(LEAF_SIZE) {
            self.split(at);
        }
    }

    /// Divides a leaf by the bit that comes closest to halving it, unless all its codes are equal.
    fn split(&mut self, at: usize) {
        let codes = &self.nodes[at].codes;
        let mut varying = codes.iter().fold(0, |any, code| any | code) & !self.nodes[at].common;
        let mut best = (usize::MAX, 0);
        while varying != 0 && best.0 > codes.len() / 8 {
            // Starting at another bit in each leaf spreads the splits over the columns.
            let turn = (at * 37 % CODE_BITS) as u32;
            let bit = 1u128.rotate_left(varying.rotate_right(turn).trailing_zeros() + turn);
            best = best.min((codes.iter().filter(|&code| code & bit != 0).count().abs_diff(codes.len() / 2), bit));
            varying &= !bit;
        }
        if let (_, bit @ 1..) = best {
            let child = self.add_leaf();
            self.add_leaf();
            self.nodes[at].split = (bit, child);
            for entry in 0..self.nodes[at].codes.len() {
                let (code, row) = (self.nodes[at].codes[entry], self.nodes[at].rows[entry]);
                self.nodes[child + usize::from(code & bit != 0)].add(code, row);
            }
        }
    }
}

/// The median of a `column` in a sample of the rows, and the distance between its quartiles.
fn robust_spread(table: &[f64], width: usize, column: usize) -> (f64, f64) {
    let rows = table.chunks_exact(width).step_by(table.len() / width / SPREAD_SAMPLES + 1);
    let mut sample: Vec<f64> = rows.map(|row| row[column]).collect();
    sample.sort_unstable_by(f64::total_cmp);
    let quartile = |index: usize| sample[index * sample.len() / 4];
    (quartile(2), quartile(3) - quartile(1))
}

impl Node {
    fn add(&mut self, code: u128, row: u32) {
        self.common &= code;
        self.codes.push(code);
        self.rows.push(row);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_comparing_all_pairs() {
        let mut rng = fastrand::Rng::with_seed(1);
        for width in [1, 2, 5, 9, 140] {
            let table: Vec<f64> = (0..1500 * width).map(|_| f64::from(rng.u8(..30))).collect();
            let rows: Vec<&[f64]> = table.chunks(width).collect();
            let free = |&row: &u32| {
                !rows[..row as usize].iter().any(|other| other.iter().zip(rows[row as usize]).all(|(a, b)| a <= b))
            };
            let mut kept = Vec::new();
            assert_eq!(
                DominanceFilter::default().run(
                    &table,
                    &vec![0.0; width],
                    usize::MAX,
                    &mut kept,
                    &Timer::start(&Default::default())
                ),
                1500
            );
            assert_eq!(kept, (0..1500).filter(free).collect::<Vec<_>>());
        }
    }
}
