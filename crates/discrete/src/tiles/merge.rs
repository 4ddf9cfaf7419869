//! Merges the states of a layer, by cutting them into the cells of a k-d tree.
//!
//! A cell is replaced by its *corner*, the least of its states in each column, which dominates them all. The cell whose
//! corner has the lowest score is always cut next. So the best states stay as they are, and the worst share a corner.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::tuning::cost_model;
use crate::tuning::tiles::CUT_AT;

/// Scratch space for [`Merger::merge`].
#[derive(Default)]
pub(super) struct Merger {
    /// The table's rows, with those of each cell together.
    rows: Vec<u32>,
    /// For each cell of several rows, its place among them.
    cells: Vec<Range<usize>>,
    /// For each such cell, its corner and then the sum of its rows.
    summaries: Vec<f64>,
    /// The cells that may yet be cut, by the bits of their score above the first one's.
    open: BinaryHeap<Reverse<(u64, usize)>>,
    first_score: f64,
    merged: Vec<f64>,
    rows_read: usize,
}

impl Merger {
    /// Replaces the rows of `table` by `width` at most, of which one is nowhere above each of them. Returns the effort.
    pub(super) fn merge(&mut self, table: &mut Vec<f64>, weights: &[f64], width: usize) -> u64 {
        let columns = weights.len();
        self.rows.splice(.., 0..(table.len() / columns) as u32);
        self.cells.clear();
        self.summaries.clear();
        self.merged.clear();
        self.rows_read = 0;
        self.add_cell(table, weights, 0..self.rows.len());
        while self.open.len() + self.merged.len() / columns < width {
            let Some(Reverse((_, cell))) = self.open.pop() else { break };
            self.cut(table, weights, cell);
        }
        for Reverse((_, cell)) in self.open.drain() {
            self.merged.extend_from_slice(&self.summaries[2 * cell * columns..][..columns]);
        }
        std::mem::swap(table, &mut self.merged);
        cost_model::merge(self.rows_read, self.cells.len(), columns)
    }

    fn add_cell(&mut self, table: &[f64], weights: &[f64], places: Range<usize>) {
        let (columns, at) = (weights.len(), self.summaries.len());
        let row = |row: u32| &table[row as usize * columns..][..columns];
        if let [only] = self.rows[places.clone()] {
            return self.merged.extend_from_slice(row(only));
        }
        self.summaries.resize(at + columns, f64::INFINITY);
        self.summaries.resize(at + 2 * columns, 0.0);
        let (corner, sums) = self.summaries[at..].split_at_mut(columns);
        for &index in &self.rows[places.clone()] {
            for ((least, sum), &time) in corner.iter_mut().zip(sums.iter_mut()).zip(row(index)) {
                *least = if time < *least { time } else { *least };
                *sum += time;
            }
        }
        let score: f64 = corner.iter().zip(weights).map(|(time, weight)| time * weight).sum();
        if self.cells.is_empty() {
            self.first_score = score;
        }
        // The bits of floats that are not negative sort as the floats do.
        self.open.push(Reverse(((score - self.first_score).abs().to_bits(), self.cells.len())));
        self.rows_read += places.len();
        self.cells.push(places);
    }

    /// Cuts a cell across the column in which its corner is furthest from its rows.
    fn cut(&mut self, table: &[f64], weights: &[f64], cell: usize) {
        let (columns, places) = (weights.len(), self.cells[cell].clone());
        let (corner, sums) = self.summaries[2 * cell * columns..][..2 * columns].split_at(columns);
        let distance = |column: usize| sums[column] / places.len() as f64 - corner[column];
        let weighted = (0..columns).map(|column| (weights[column] * distance(column), column));
        let column = weighted.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, column)| column);
        let limit = corner[column] + CUT_AT * distance(column);
        let mut middle = places.start;
        for place in places.clone() {
            let is_low = table[self.rows[place] as usize * columns + column] <= limit;
            self.rows.swap(place, middle);
            middle += usize::from(is_low);
        }
        if middle == places.start || middle == places.end {
            // The rows differ only by rounding.
            return self.merged.extend_from_slice(corner);
        }
        self.add_cell(table, weights, places.start..middle);
        self.add_cell(table, weights, middle..places.end);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_row_is_dominated_by_one_that_is_left_and_more_room_loses_less() {
        let (mut rng, mut merger, weights) = (fastrand::Rng::with_seed(0), Merger::default(), [1.0, 0.1, 2.0]);
        let table: Vec<f64> = (0..3 * 500).map(|_| f64::from(rng.i8(-9..9))).collect();
        let best_scores = [1, 7, 60, 499].map(|width| {
            let mut merged = table.clone();
            merger.merge(&mut merged, &weights, width);
            assert!(merged.len() <= 3 * width);
            for row in table.chunks(3) {
                assert!(merged.chunks(3).any(|corner| corner.iter().zip(row).all(|(a, b)| a <= b)));
            }
            let score = |row: &[f64]| row.iter().zip(weights).map(|(time, weight)| time * weight).sum::<f64>();
            merged.chunks(3).map(score).fold(f64::INFINITY, f64::min)
        });
        assert!(best_scores.is_sorted() && best_scores[0] < best_scores[3], "{best_scores:?}");
    }
}
