//! Multifrontal elimination: each block of nodes is a dense matrix, which hands an update on to its parent.

use std::ops::Range;

use super::graph::Graph;
use super::{dense, symbolic};
use crate::simd::{Aligned, WIDTH, vectorised};

/// Consecutive rows of an update that are consecutive in the parent too.
#[derive(Clone, Copy)]
struct Run {
    from: u32,
    to: u32,
    len: u32,
}

/// A front's stretches of the lists in [`AssemblyTree`].
struct Front {
    /// Its own nodes, and then the later ones that they touch.
    nodes: Range<usize>,
    /// The number of its own nodes.
    width: usize,
    /// The number of updates that it takes from the top of the stack.
    children: usize,
    entries: Range<usize>,
    /// Where the later nodes stand in the parent. Empty for a root, whose later nodes are all kept.
    runs: Range<usize>,
}

impl Front {
    /// The length of a column of the panel, with its padding.
    fn stride(&self) -> usize {
        self.nodes.len().next_multiple_of(WIDTH)
    }

    fn later(&self) -> Range<usize> {
        self.nodes.start + self.width..self.nodes.end
    }

    fn panel_size(&self) -> usize {
        self.stride() * self.width
    }

    /// Where the row and column of the first later node meet in the update; see [`dense::update`].
    fn update_offset(&self) -> usize {
        self.width % dense::TILE_COLUMNS * self.update_stride() + self.width % WIDTH
    }

    fn update_stride(&self) -> usize {
        self.stride() - self.width + self.width % WIDTH
    }

    fn update_size(&self) -> usize {
        let columns = self.width % dense::TILE_COLUMNS + self.later().len();
        self.update_stride() * columns.next_multiple_of(dense::TILE_COLUMNS)
    }
}

/// The structure of all fronts, in flat lists that are read from end to end.
#[derive(Default)]
struct AssemblyTree {
    fronts: Vec<Front>,
    nodes: Vec<u32>,
    /// (place in the panel, edge) for the edges of a front's own nodes.
    entries: Vec<(u32, u32)>,
    runs: Vec<Run>,
}

impl AssemblyTree {
    fn new(graph: &Graph, order: &[u32]) -> Self {
        let mut tree = AssemblyTree::default();
        if order.is_empty() {
            return tree;
        }
        let mut row_of = vec![0; graph.node_count()];
        for symbolic::Block { nodes, width, children } in symbolic::blocks(graph, order) {
            (0..).zip(&nodes).for_each(|(row, &node)| row_of[node as usize] = row);
            for &child in &children {
                let (child, first) = (&mut tree.fronts[child as usize], tree.runs.len());
                for (from, &node) in (0..).zip(&tree.nodes[child.later()]) {
                    match tree.runs[first..].last_mut() {
                        Some(run) if run.to + run.len == row_of[node as usize] => run.len += 1,
                        _ => tree.runs.push(Run { from, to: row_of[node as usize], len: 1 }),
                    }
                }
                child.runs = first..tree.runs.len();
            }
            let (stride, first_entry) = (nodes.len().next_multiple_of(WIDTH) as u32, tree.entries.len());
            for (column, &node) in (0..).zip(&nodes[..width]) {
                // A node that was eliminated before has row 0 from then on.
                let rows = graph.neighbours(node).map(|neighbour| (row_of[neighbour.node as usize], neighbour.edge));
                tree.entries.extend(rows.filter(|&(row, _)| row > 0).map(|(row, edge)| (column * stride + row, edge)));
                row_of[node as usize] = 0;
            }
            let (own, entries) = (tree.nodes.len()..tree.nodes.len() + nodes.len(), first_entry..tree.entries.len());
            tree.fronts.push(Front { nodes: own, width, children: children.len(), entries, runs: 0..0 });
            tree.nodes.extend(nodes);
        }
        tree
    }
}

pub(super) struct Fronts {
    tree: AssemblyTree,
    /// The columns of each front's own nodes, one after another.
    panels: Aligned,
    /// 1 / √pivot for each column.
    scales: Vec<f64>,
    /// Where the updates of the roots go among the weights.
    first_remainder: usize,
    /// Buffers for updates, and one column's worth of scratch.
    spare: Vec<Aligned>,
    column: Aligned,
}

impl Fronts {
    /// Plans the elimination of these nodes of `graph`, in an order with the same fill.
    pub(super) fn new(graph: &Graph, order: &[u32]) -> Self {
        let tree = AssemblyTree::new(graph, order);
        Fronts {
            panels: Aligned::zeros(tree.fronts.iter().map(Front::panel_size).sum()),
            scales: vec![0.0; order.len()],
            first_remainder: graph.edge_count(),
            spare: Vec::new(),
            column: Aligned::zeros(tree.fronts.iter().map(Front::stride).max().unwrap_or(0)),
            tree,
        }
    }

    /// The entries of all updates, each of which is written, kept on the stack, and added to a parent.
    pub(super) fn update_entries(&self) -> f64 {
        self.tree.fronts.iter().map(|front| (front.later().len() as f64).powi(2) / 2.0).sum()
    }

    /// The edges that the fronts leave among the kept nodes, in the order in which their weights follow the graph's.
    pub(super) fn remainder(&self) -> impl Iterator<Item = [u32; 2]> {
        let roots = self.tree.fronts.iter().filter(|front| front.runs.is_empty());
        let kept = roots.map(|root| &self.tree.nodes[root.later()]);
        kept.flat_map(|kept| (0..kept.len()).flat_map(move |i| kept[i + 1..].iter().map(move |&b| [kept[i], b])))
    }

    /// Also does the [`forward`](Self::forward) pass on `vector`, if there is one, while each panel is in the cache.
    pub(super) fn factor(&mut self, weights: &mut [f64], mut vector: Option<&mut [f64]>) {
        let (weights, remainder) = weights.split_at_mut(self.first_remainder);
        let mut remainder = remainder.iter_mut();
        let (mut panels, mut scales) = (self.panels.values(), &mut self.scales[..]);
        let mut stack: Vec<(&Front, Aligned)> = Vec::new();
        for front in &self.tree.fronts {
            let (panel, own_scales);
            (panel, panels) = panels.split_at_mut(front.panel_size());
            (own_scales, scales) = scales.split_at_mut(front.width);
            let (stride, width, later) = (front.stride(), front.width, front.later().len());
            let mut buffer = self.spare.pop().unwrap_or_else(|| Aligned::zeros(0));
            buffer.grow(front.update_size());
            let (update, offset, height) = (buffer.values(), front.update_offset(), front.update_stride());
            let below = stack.len() - front.children;
            let runs = |child: &Front| &self.tree.runs[child.runs.clone()];
            vectorised(
                #[inline(always)]
                || {
                    panel.fill(0.0);
                    for &(place, edge) in &self.tree.entries[front.entries.clone()] {
                        panel[place as usize] = weights[edge as usize];
                    }
                    for (child, values) in &mut stack[below..] {
                        add_update(child, runs(child), values.values(), 0..width, panel, stride);
                    }
                    dense::eliminate(panel, stride, own_scales);
                    if let Some(vector) = &mut vector {
                        let nodes = &self.tree.nodes[front.nodes.clone()];
                        pass_forward(nodes, panel, own_scales, vector, self.column.values());
                    }
                    if later == 0 {
                        return;
                    }
                    dense::update(panel, stride, width, &mut update[..front.update_size()]);
                    for (child, values) in &mut stack[below..] {
                        let columns = width..width + later;
                        add_update(child, runs(child), values.values(), columns, &mut update[offset..], height);
                    }
                },
            );
            self.spare.extend(stack.drain(below..).map(|(_, buffer)| buffer));
            if front.runs.is_empty() {
                let lower = (0..later).flat_map(|column| &update[column * height + offset..][column + 1..later]);
                lower.zip(&mut remainder).for_each(|(value, weight)| *weight = *value);
                self.spare.push(buffer);
            } else {
                stack.push((front, buffer));
            }
        }
    }

    pub(super) fn forward(&mut self, vector: &mut [f64]) {
        let (mut panels, mut scales) = (&*self.panels.values(), &self.scales[..]);
        vectorised(
            #[inline(always)]
            || {
                for front in &self.tree.fronts {
                    let (panel, own_scales);
                    (panel, panels) = panels.split_at(front.panel_size());
                    (own_scales, scales) = scales.split_at(front.width);
                    let nodes = &self.tree.nodes[front.nodes.clone()];
                    pass_forward(nodes, panel, own_scales, vector, self.column.values());
                }
            },
        );
    }

    pub(super) fn backward(&mut self, vector: &mut [f64]) {
        let (mut panels, mut scales) = (&*self.panels.values(), &self.scales[..]);
        vectorised(
            #[inline(always)]
            || {
                for front in self.tree.fronts.iter().rev() {
                    let (panel, own_scales);
                    (panels, panel) = panels.split_at(panels.len() - front.panel_size());
                    (scales, own_scales) = scales.split_at(scales.len() - front.width);
                    let nodes = &self.tree.nodes[front.nodes.clone()];
                    let column = gather(nodes, vector, self.column.values());
                    dense::backward(panel, own_scales, column);
                    let own = nodes[..front.width].iter();
                    own.zip(column).for_each(|(&node, value)| vector[node as usize] = *value);
                }
            },
        );
    }
}

/// Forward substitution through one front, with `column` as scratch.
#[inline(always)]
fn pass_forward(nodes: &[u32], panel: &[f64], scales: &[f64], vector: &mut [f64], column: &mut [f64]) {
    let column = gather(nodes, vector, column);
    dense::forward(panel, scales, column);
    nodes.iter().zip(column).for_each(|(&node, value)| vector[node as usize] = *value);
}

/// The entries of `vector` at the front's nodes, padded with zeros.
#[inline(always)]
fn gather<'a>(nodes: &[u32], vector: &[f64], column: &'a mut [f64]) -> &'a mut [f64] {
    let stride = nodes.len().next_multiple_of(WIDTH);
    column[stride - WIDTH..stride].fill(0.0);
    column.iter_mut().zip(nodes).for_each(|(value, &node)| *value = vector[node as usize]);
    &mut column[..stride]
}

/// Adds the part of a child's update that falls in the parent's `columns` to `target`, whose first row and column
/// are both the first of those.
#[inline(always)]
fn add_update(child: &Front, runs: &[Run], update: &[f64], columns: Range<usize>, target: &mut [f64], stride: usize) {
    for (index, run) in runs.iter().enumerate() {
        let (from, to, len) = (run.from as usize, run.to as usize, run.len as usize);
        for column in to.max(columns.start)..(to + len).min(columns.end) {
            let source = &update[(from + column - to) * child.update_stride() + child.update_offset()..];
            let target = &mut target[(column - columns.start) * stride..];
            dense::add(&source[from + column - to + 1..from + len], &mut target[column + 1 - columns.start..]);
            for run in &runs[index + 1..] {
                let source = &source[run.from as usize..][..run.len as usize];
                dense::add(source, &mut target[run.to as usize - columns.start..]);
            }
        }
    }
}
