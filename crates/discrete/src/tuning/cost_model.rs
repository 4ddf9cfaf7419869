//! The effort that each step of the search is counted as, in units of about a nanosecond.
//!
//! Counting in place of timing makes a run without a time limit repeatable. To check the model, run
//! `cargo xtask bench --model discrete` on one thread without a limit: graphs of one size that are not proven early
//! should take about equally long. A profile of one that does not shows which function here is off.

/// One solve of the relaxation, which takes about six iterations' time to set up and certify.
pub(crate) fn relaxation(tasks: usize, arcs: usize, options: usize, iterations: u64) -> u64 {
    20_000 + (iterations + 6) * (60 * tasks + 25 * arcs + 8 * options) as u64
}

/// For each point that folding merges or thins.
pub(crate) const FOLD_POINT: usize = 8;

/// Sampling the cost-to-go of a network with `size` options and arcs.
pub(crate) fn estimate(size: usize, samples_per_side: usize) -> u64 {
    (14 * size * samples_per_side) as u64
}

/// Adding two staircases, which gives this many steps.
pub(crate) fn staircase_sum(steps: usize) -> u64 {
    6 * steps as u64
}

/// The series composition of a `short` and a `long` staircase, which gives `steps`.
pub(crate) fn staircase_series(short: usize, long: usize, steps: usize) -> u64 {
    200 + (3 * short * (long + steps)) as u64
}

/// Mirroring and ordering a network with `size` options and arcs for a beam.
pub(crate) fn beam_setup(size: usize) -> u64 {
    100 * size as u64
}

/// Scoring the options of a task in each of some states.
pub(crate) fn expansion(states: usize, options: usize, successors: usize) -> u64 {
    (states * (options + 1) * (successors + 1) * 4) as u64
}

/// Sorting and writing out candidates whose states hold `length` numbers.
pub(crate) fn selection(candidates: usize, length: usize) -> u64 {
    (candidates * (40 + 2 * length) + 20 * length) as u64
}

/// What [`selection`] and the dominance filter are expected to take for each state that is kept.
pub(crate) fn kept_state(length: usize) -> u64 {
    160 + 6 * length as u64
}

/// The dominance filter's visits to trie nodes, tests of codes and comparisons of whole rows.
pub(crate) fn dominance(nodes: u64, codes: u64, rows: u64) -> u64 {
    (4 * nodes + codes + 8 * rows) / 2
}

/// A beam that looks its costs-to-go up in staircases, given what it would take with an estimate.
pub(crate) fn beam_on_staircases(effort: u64) -> u64 {
    effort + effort / 2
}

/// Restricting a network with this many options to a node of the tree.
pub(crate) fn node_setup(options: usize) -> u64 {
    100 * options as u64
}

/// What a step of a staircase is expected to take for each option.
pub(crate) const STAIRCASE_STEP: usize = 8;

/// Cutting a network into regions and merging them again.
pub(crate) fn regions(tasks: usize, arcs: usize) -> u64 {
    150 * (tasks + arcs) as u64
}

/// The passes over its region with which every move begins.
pub(crate) fn move_setup(tasks: usize) -> u64 {
    30 * tasks as u64
}

/// Growing and building a part.
pub(crate) fn part_setup(tasks: usize) -> u64 {
    1000 * tasks as u64
}

/// What solving a part is expected to take, only in proportion to [`relative_tree_sweep`].
pub(crate) fn relative_part(tasks: usize, width: usize) -> usize {
    tasks * (30 + width)
}

/// What a sweep of trees is expected to take, only in proportion to [`relative_part`].
pub(crate) fn relative_tree_sweep(tasks: usize, points: usize) -> usize {
    tasks * points / 2
}

/// The walk of a sweep over a network, without its trees.
pub(crate) fn sweep_walk(tasks: usize, arcs: usize) -> u64 {
    12 * (tasks + arcs) as u64
}

/// Adding a task with this many arcs to a tree.
pub(crate) fn tree_node(arcs: usize) -> u64 {
    120 + 45 * arcs as u64
}

/// The front of a node in a tree, from that of its children and its own options.
pub(crate) fn tree_front(points: usize, options: usize) -> u64 {
    200 + (8 * points * options) as u64
}

/// Trying to swap two chains with this many neighbours each.
pub(crate) fn swap(neighbours: usize) -> u64 {
    40 + 4 * neighbours as u64
}

/// A maximum flow through a tile with this many tasks and arcs.
pub(crate) fn maximum_flow(tasks: usize, arcs: usize) -> u64 {
    (arcs * (400 + tasks / 2)) as u64
}

/// Building the tiles of a network with `size` options and arcs.
pub(crate) fn tiles(size: usize) -> u64 {
    300 * size as u64
}

/// What one state of a diagram is expected to take in one step.
pub(crate) fn diagram_state(options: usize, columns: usize) -> u64 {
    (options * (120 + 20 * columns)) as u64
}

/// Writing and sorting the candidates for a layer of a diagram.
pub(crate) fn diagram_layer(rows: usize, columns: usize) -> u64 {
    (500 + rows * (40 + 8 * columns)) as u64
}

/// Merging a layer, which reads some rows and forms some cells.
pub(crate) fn merge(rows: usize, cells: usize, columns: usize) -> u64 {
    (rows * (4 + columns) + cells * (60 + 6 * columns)) as u64
}
