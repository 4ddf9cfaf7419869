//! Presolve: events that move together become one node.
//!
//! No cost rises with time, so a task with one link in may start as soon as that link allows, and a task with one
//! link out may take until that link needs it. The events of pinned tasks join the origin.

use super::dag::Dag;
use super::iterate::Iterate;

/// The node of the origin, which never moves.
pub(crate) const GROUND: u32 = 0;

/// The node of each event. Nodes are numbered in the order of their tasks.
pub(crate) struct Nodes {
    pub(crate) count: usize,
    /// By task, the origin included.
    pub(crate) of_start: Vec<u32>,
    /// By task, the origin included.
    pub(crate) of_finish: Vec<u32>,
    /// The active links whose slack can still change.
    pub(crate) open_links: Vec<u32>,
    /// The links that were closed by a merge, each with the task whose whole flow it carries.
    pub(crate) closed_links: Vec<(u32, u32)>,
}

impl Nodes {
    /// Merges events along the `active` links, and moves the merged events of `iterate` to close those links.
    pub(crate) fn new(dag: &Dag, active: &[bool], iterate: &mut Iterate) -> Self {
        let n = dag.origin();
        let active_links = || dag.links().iter().enumerate().filter(|&(index, _)| active[index]);
        let mut degree = vec![[0u32; 2]; n + 1];
        for (_, link) in active_links() {
            degree[link.to as usize][0] += 1;
            degree[link.from as usize][1] += 1;
        }
        // A merged event follows one that is not merged itself, as the link between them can close only once.
        let mut merged = vec![[false; 2]; n];
        let (mut open_links, mut closed_links) = (Vec::new(), Vec::new());
        for (index, link) in active_links() {
            let (from, to) = link.ends();
            if degree[to][0] == 1 && !dag.is_pinned(to) {
                merged[to][0] = true;
                iterate.start[to] = iterate.finish[from] + link.length;
                closed_links.push((index as u32, link.to));
            } else if degree[from][1] == 1 && !dag.is_pinned(from) {
                merged[from][1] = true;
                iterate.finish[from] = iterate.start[to] - link.length;
                closed_links.push((index as u32, link.from));
            } else if !(dag.is_pinned(from) && dag.is_pinned(to)) {
                open_links.push(index as u32);
            }
        }
        let (mut of_start, mut of_finish, mut count) = (vec![GROUND; n + 1], vec![GROUND; n + 1], 1);
        for task in (0..n).filter(|&task| !dag.is_pinned(task)) {
            for (node, merged) in [&mut of_start[task], &mut of_finish[task]].into_iter().zip(merged[task]) {
                *node = count;
                count += u32::from(!merged);
            }
        }
        for &(link, task) in &closed_links {
            let (from, to) = dag.links()[link as usize].ends();
            if task as usize == to {
                of_start[to] = of_finish[from];
            } else {
                of_finish[from] = of_start[to];
            }
        }
        Nodes { count: count as usize, of_start, of_finish, open_links, closed_links }
    }
}
