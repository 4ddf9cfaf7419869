//! The candidates for a layer of a diagram, and how they are reduced to its width.

use slackwatt_model::shared::Timer;

use super::merge::Merger;
use crate::beam::DominanceFilter;
use crate::tuning::cost_model;
use crate::tuning::tiles::ROBUST_ROWS;

#[derive(Default)]
pub(super) struct Layer {
    /// A row for each candidate, in which less is better.
    pub table: Vec<f64>,
    /// What all layers so far have taken.
    pub effort: u64,
    /// Whether any of them was too wide.
    pub was_merged: bool,
    sorted: Vec<f64>,
    scores: Vec<(f64, usize)>,
    kept: Vec<u32>,
    filter: DominanceFilter,
    merger: Merger,
}

impl Layer {
    /// Drops the dominated rows, and merges the rest into `width`. Returns whether there was time for that.
    pub(super) fn reduce(&mut self, weights: &[f64], tie: f64, width: usize, timer: &Timer) -> bool {
        let (columns, rows) = (weights.len(), self.table.len() / weights.len());
        let score = |row: &[f64]| row.iter().zip(weights).map(|(time, weight)| time * weight).sum::<f64>();
        self.scores.clear();
        self.scores.extend(self.table.chunks_exact(columns).map(score).zip(0..));
        // A row can only be dominated by one with a lower score.
        self.scores.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        self.sorted.clear();
        for &(_, row) in &self.scores {
            self.sorted.extend_from_slice(&self.table[row * columns..][..columns]);
        }
        self.filter.has_outliers = rows > ROBUST_ROWS;
        let read = self.filter.run(&self.sorted, &vec![tie; columns], usize::MAX, &mut self.kept, timer);
        self.table.clear();
        for &row in &self.kept {
            self.table.extend_from_slice(&self.sorted[row as usize * columns..][..columns]);
        }
        self.effort += cost_model::diagram_layer(rows, columns) + self.filter.take_effort();
        if self.kept.len() > width {
            self.was_merged = true;
            self.effort += self.merger.merge(&mut self.table, weights, width);
        }
        read == rows
    }
}
