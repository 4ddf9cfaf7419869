//! From nearly optimal times to a vertex of the linear program that costs no more: the primal half of a crossover, in
//! O(m log m) time for m tasks and links.
//!
//! An arc is *tight* if it is a link without slack, or a task at a corner of its hull. Tight arcs join events into
//! rigid components, and shifting one changes the cost linearly until one more arc is tight.
//!
//! 1. A component whose shift lowers the cost goes that far, and joins the one that it meets.
//! 2. The others shift for free, within difference constraints. The earliest solution of those is a shortest-path
//!    tree, so its tight arcs span the events, and it is a vertex. Taking all components the same way keeps most links
//!    slack, so that it is mostly tasks that end up tight.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use slackwatt_model::shared::Rows;

use super::disjoint_sets::DisjointSets;
use super::durations::{ROUNDING, settle};
use crate::presolve::{Dag, Job};
use crate::problem::{Curve, piece_at};

/// The component of the origin, which never moves.
const GROUND: u32 = 0;
/// Each round takes components of twice the size, and looks at an arc about twice at most.
const MAX_ROUNDS: usize = 48;
const NONE: u32 = u32::MAX;
/// Savings that cancel to this share of their sum leave a component free to go either way.
const TIE: f64 = 1e-12;

/// The times of a vertex.
pub(super) struct Vertex {
    finish: Vec<f64>,
    duration: Vec<f64>,
}

impl Vertex {
    /// The vertex that the feasible `start` and `duration` of each task lead to.
    pub(super) fn new(dag: &Dag, start: &[f64], duration: &[f64]) -> Self {
        let (arcs, group_of, groups) = loose_arcs(dag, start, duration);
        let mut components = Components::new(groups, &arcs);
        components.descend();
        components.shift_earliest();
        let shift = |event: usize| components.groups[group_of[event] as usize].shift;
        let finish = |task: usize| start[task] + duration[task] + shift(finish_of(task));
        let stretched = |task: usize| duration[task] + (shift(finish_of(task)) - shift(start_of(task)));
        Vertex { finish: (0..dag.origin()).map(finish).collect(), duration: (0..dag.origin()).map(stretched).collect() }
    }

    /// Its durations, exactly at the corners, and with no less than the share `sliver` of a piece.
    pub(super) fn durations(&self, dag: &Dag, sliver: f64) -> Vec<f64> {
        let mut duration = vec![0.0; dag.origin()];
        dag.forward(|task, start| {
            duration[task] = settle(&dag.jobs[task], self.duration[task].min(self.finish[task] - start), sliver);
            start + duration[task]
        });
        duration
    }
}

/// A task or a link that is not tight.
#[derive(Clone, Copy)]
struct Arc {
    tail: u32,
    head: u32,
    /// How far it can shrink, and how far it can grow, until it is tight.
    shrink: f64,
    grow: f64,
    /// How fast the cost falls as it grows: above 0 for a task, and 0 for a link.
    saving: f64,
}

fn start_of(task: usize) -> usize {
    2 * task
}

fn finish_of(task: usize) -> usize {
    2 * task + 1
}

/// Contracts the tight arcs, which leaves *groups* of events. Returns the arcs between groups, the group of each
/// event, and the number of groups.
fn loose_arcs(dag: &Dag, start: &[f64], duration: &[f64]) -> (Vec<Arc>, Vec<u32>, usize) {
    let origin = dag.origin();
    let mut sets = DisjointSets::new(2 * (origin + 1));
    sets.join(start_of(origin), finish_of(origin));
    let mut arcs = Vec::with_capacity(origin + dag.links().len());
    for (task, job) in dag.jobs.iter().enumerate() {
        match inside_piece(task, job, duration[task]) {
            Some(arc) => arcs.push(arc),
            None => sets.join(start_of(task), finish_of(task)),
        }
    }
    for link in dag.links() {
        let (from, to) = link.ends();
        let slack = start[to] - (start[from] + duration.get(from).unwrap_or(&0.0) + link.length);
        let (tail, head) = (finish_of(from), start_of(to));
        if slack <= ROUNDING * dag.jobs[from.min(to)].horizon {
            sets.join(tail, head);
        } else {
            arcs.push(Arc { tail: tail as u32, head: head as u32, shrink: slack, grow: f64::INFINITY, saving: 0.0 });
        }
    }
    let (group_of, groups) = sets.numbered(start_of(origin));
    arcs.retain_mut(|arc| {
        (arc.tail, arc.head) = (group_of[arc.tail as usize], group_of[arc.head as usize]);
        arc.tail != arc.head
    });
    (arcs, group_of, groups)
}

/// The arc of a `task` whose `duration` is strictly between two corners.
fn inside_piece(task: usize, job: &Job, duration: f64) -> Option<Arc> {
    let Curve::Hull(corners) = job.curve else { return None };
    let [low, high, ..] = &corners[piece_at(corners, duration / job.scale)..] else { return None };
    let (shrink, grow) = (duration - job.scale * low.time, job.scale * high.time - duration);
    let (tail, head) = (start_of(task) as u32, finish_of(task) as u32);
    (shrink > 0.0 && grow > 0.0).then_some(Arc { tail, head, shrink, grow, saving: low.saving })
}

#[derive(Clone, Copy)]
struct Group {
    /// How much later its events are than at first.
    shift: f64,
    /// The first group of its component.
    component: u32,
    /// The next group of its component.
    next: u32,
    /// How many of its arcs are not yet known to lie within its component. They come first.
    open: u32,
}

/// The arc that ends a component's shift in one direction.
#[derive(Clone, Copy)]
struct Blocker {
    distance: f64,
    /// The component at its other end.
    component: u32,
}

/// An arc between two components, as seen from one of them.
struct Crossing {
    other: u32,
    /// How much earlier, and how much later, this component can go until the arc is tight.
    earlier: f64,
    later: f64,
    /// How fast the arc's cost falls as this component goes later.
    saving: f64,
}

struct Components<'a> {
    arcs: &'a [Arc],
    /// The arcs at each group.
    incident: Rows<u32>,
    groups: Vec<Group>,
    /// By component, the arcs at all its groups.
    size: Vec<usize>,
}

impl<'a> Components<'a> {
    fn new(count: usize, arcs: &'a [Arc]) -> Self {
        let ends = (0..).zip(arcs).flat_map(|(index, arc)| [(arc.tail as usize, index), (arc.head as usize, index)]);
        let incident = Rows::grouped(count, ends);
        let groups = (0..count as u32)
            .map(|component| Group {
                shift: 0.0,
                component,
                next: NONE,
                open: incident[component as usize].len() as u32,
            })
            .collect();
        let size = (0..count).map(|group| incident[group].len()).collect();
        Components { arcs, incident, groups, size }
    }

    /// Shifts and joins the components whose shift changes the cost, the small ones first.
    fn descend(&mut self) {
        let mut unsettled = Vec::from_iter(GROUND + 1..self.groups.len() as u32);
        let mut is_listed = vec![true; self.groups.len()];
        let mut most_size = 4;
        for _ in 0..MAX_ROUNDS {
            for component in std::mem::take(&mut unsettled) {
                if self.size[component as usize] > most_size {
                    unsettled.push(component);
                    continue;
                }
                is_listed[component as usize] = false;
                let Some(blocker) = self.cheaper_shift(component) else { continue };
                self.shift_and_join(component, blocker);
                if !std::mem::replace(&mut is_listed[blocker.component as usize], true) {
                    unsettled.push(blocker.component);
                }
            }
            most_size = most_size.saturating_mul(2);
        }
        // Any that are left stay where they are, which may cost a switch each.
        for component in unsettled {
            self.shift_and_join(component, Blocker { distance: 0.0, component: GROUND });
        }
    }

    /// Calls `visit` for each arc between `component` and another.
    #[inline]
    fn for_each_crossing(&mut self, component: u32, mut visit: impl FnMut(Crossing)) {
        let mut member = component;
        while let Some(&group) = self.groups.get(member as usize) {
            let (incident, mut open) = (&mut self.incident[member as usize], 0);
            for at in 0..group.open as usize {
                let arc = &self.arcs[incident[at] as usize];
                let (other, earlier, later, saving) = if arc.head == member {
                    (&self.groups[arc.tail as usize], arc.shrink, arc.grow, arc.saving)
                } else {
                    (&self.groups[arc.head as usize], arc.grow, arc.shrink, -arc.saving)
                };
                if other.component != component {
                    let ahead = group.shift - other.shift;
                    visit(Crossing { other: other.component, earlier: earlier + ahead, later: later - ahead, saving });
                    incident[open] = incident[at];
                    open += 1;
                }
            }
            self.groups[member as usize].open = open as u32;
            member = group.next;
        }
    }

    /// How far `component` can go the way that lowers the cost, or `None` where neither does.
    ///
    /// Both ways are blocked, as every event has an arc in and an arc out.
    fn cheaper_shift(&mut self, component: u32) -> Option<Blocker> {
        let [mut earlier, mut later] = [Blocker { distance: f64::INFINITY, component: GROUND }; 2];
        // How fast the cost falls as the component moves later, and the size of that rate's terms.
        let (mut saving, mut magnitude) = (0.0, 0.0);
        self.for_each_crossing(component, |crossing| {
            for (blocker, distance) in [(&mut earlier, crossing.earlier), (&mut later, crossing.later)] {
                if distance < blocker.distance {
                    *blocker = Blocker { distance, component: crossing.other };
                }
            }
            saving += crossing.saving;
            magnitude += crossing.saving.abs();
        });
        let (blocker, sign) = if saving > 0.0 { (later, 1.0) } else { (earlier, -1.0) };
        (f64::abs(saving) > TIE * magnitude)
            .then_some(Blocker { distance: sign * blocker.distance.max(0.0), ..blocker })
    }

    fn shift_and_join(&mut self, component: u32, Blocker { distance, component: target }: Blocker) {
        let (mut member, mut last) = (component, component);
        while let Some(group) = self.groups.get_mut(member as usize) {
            (group.shift, group.component) = (group.shift + distance, target);
            (last, member) = (member, group.next);
        }
        self.groups[last as usize].next = std::mem::replace(&mut self.groups[target as usize].next, component);
        self.size[target as usize] += self.size[component as usize];
    }

    /// Shifts all components as early as they can go together, by Dijkstra's algorithm from the ground.
    fn shift_earliest(&mut self) {
        let mut distance = vec![f64::INFINITY; self.groups.len()];
        distance[GROUND as usize] = 0.0;
        // Floats that are not negative have the order of their bits, and one integer compares without a branch.
        let key = |distance: f64, component: u32| Reverse(u128::from(distance.to_bits()) << 64 | u128::from(component));
        let mut queue = BinaryHeap::from([key(0.0, GROUND)]);
        while let Some(Reverse(least)) = queue.pop() {
            let (reached, component) = (f64::from_bits((least >> 64) as u64), least as u32);
            if reached > distance[component as usize] {
                continue;
            }
            self.for_each_crossing(component, |crossing| {
                // The other moving earlier is the same as this one moving later.
                let through = reached + crossing.later.max(0.0);
                if through < distance[crossing.other as usize] {
                    distance[crossing.other as usize] = through;
                    queue.push(key(through, crossing.other));
                }
            });
        }
        self.groups.iter_mut().for_each(|group| group.shift -= distance[group.component as usize]);
    }
}
