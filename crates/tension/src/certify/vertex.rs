//! From feasible times to a vertex of the linear program that costs no more: the primal half of a crossover
//! (Megiddo, ORSA J. Comput. 3(1), 1991), in O(m log m) time for m tasks and links.
//!
//! An arc is *tight* if it is a link without slack, or a task at a corner of its hull. Tight arcs join events into
//! rigid components. Shifting a component changes the cost linearly until one more arc is tight, which joins it to
//! another. Once all are joined to the origin, the tight arcs span the events, and the times are a vertex. Small
//! components go first, so an arc is looked at once for each doubling of its component.

use slackwatt_model::shared::Rows;

use super::durations::{ROUNDING, settle};
use crate::presolve::{Dag, Job};
use crate::problem::{Curve, piece_at};

/// The component of the origin, which never moves.
const GROUND: u32 = 0;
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
        components.join_all();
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
        for link in dag.links_into(task) {
            let from = link.from as usize;
            let ready = start[from] + duration.get(from).unwrap_or(&0.0) + link.length;
            sets.add_link(&mut arcs, [finish_of(from), start_of(task)], start[task] - ready, job.horizon);
        }
        match inside_piece(task, job, duration[task]) {
            Some(arc) => arcs.push(arc),
            None => sets.join(start_of(task), finish_of(task)),
        }
    }
    for link in dag.links_into(origin) {
        let from = link.from as usize;
        let slack = -link.length - (start[from] + duration[from]);
        sets.add_link(&mut arcs, [finish_of(from), start_of(origin)], slack, dag.jobs[from].horizon);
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

/// Union-find with path halving. The lowest member stands for a set.
struct DisjointSets {
    parent: Vec<u32>,
}

impl DisjointSets {
    fn new(count: usize) -> Self {
        DisjointSets { parent: (0..count as u32).collect() }
    }

    fn find(&mut self, mut member: usize) -> usize {
        while self.parent[member] as usize != member {
            self.parent[member] = self.parent[self.parent[member] as usize];
            member = self.parent[member] as usize;
        }
        member
    }

    fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.parent[a.max(b)] = a.min(b) as u32;
    }

    /// Joins the ends of a link whose `slack` is the rounding of times up to `horizon`, and adds any other to `arcs`.
    fn add_link(&mut self, arcs: &mut Vec<Arc>, [tail, head]: [usize; 2], slack: f64, horizon: f64) {
        if slack <= ROUNDING * horizon {
            self.join(tail, head);
        } else {
            arcs.push(Arc { tail: tail as u32, head: head as u32, shrink: slack, grow: f64::INFINITY, saving: 0.0 });
        }
    }

    /// The number of each member's set, of which that of `ground` is [`GROUND`], and how many sets there are.
    fn numbered(mut self, ground: usize) -> (Vec<u32>, usize) {
        let (ground, mut count) = (self.find(ground), 1);
        // A parent comes before its children, so it has its number by their turn.
        for member in 0..self.parent.len() {
            self.parent[member] = match self.parent[member] as usize {
                _ if member == ground => GROUND,
                parent if parent < member => self.parent[parent],
                _ => {
                    count += 1;
                    count - 1
                }
            };
        }
        (self.parent, count as usize)
    }
}

#[derive(Clone, Copy)]
struct Group {
    /// How much later its events are than at first.
    shift: f64,
    /// The first group of its component.
    component: u32,
    /// The next group of its component.
    next: u32,
}

/// The arc that ends a component's shift in one direction.
#[derive(Clone, Copy)]
struct Blocker {
    distance: f64,
    /// The component at its other end.
    component: u32,
    is_task: bool,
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
        let groups = (0..count as u32).map(|component| Group { shift: 0.0, component, next: NONE }).collect();
        let size = (0..count).map(|group| incident[group].len()).collect();
        Components { arcs, incident, groups, size }
    }

    fn join_all(&mut self) {
        let (mut free, mut most_size) = (Vec::from_iter(GROUND + 1..self.groups.len() as u32), 4);
        while !free.is_empty() {
            free.retain(|&component| {
                let waits = self.size[component as usize] > most_size;
                if !waits {
                    let blocker = self.best_shift(component);
                    self.shift_and_join(component, blocker);
                }
                waits
            });
            most_size *= 2;
        }
    }

    /// Where `component` goes: the cheaper way, or else one that takes a task to a corner. A distance below 0 is earlier.
    ///
    /// Both ways are blocked, as every event has an arc in and an arc out.
    fn best_shift(&self, component: u32) -> Blocker {
        let [mut earlier, mut later] = [Blocker { distance: f64::INFINITY, component: GROUND, is_task: false }; 2];
        // How fast the cost falls as the component moves later, and the sum of that rate's terms.
        let (mut saving, mut magnitude) = (0.0, 0.0);
        let mut member = component;
        while let Some(group) = self.groups.get(member as usize) {
            for arc in self.incident[member as usize].iter().map(|&index| &self.arcs[index as usize]) {
                let (other, room_earlier, room_later, own_saving) = if arc.head == member {
                    (&self.groups[arc.tail as usize], arc.shrink, arc.grow, arc.saving)
                } else {
                    (&self.groups[arc.head as usize], arc.grow, arc.shrink, -arc.saving)
                };
                if other.component == component {
                    continue;
                }
                let ahead = group.shift - other.shift;
                for (blocker, distance) in [(&mut earlier, room_earlier + ahead), (&mut later, room_later - ahead)] {
                    if distance < blocker.distance {
                        *blocker = Blocker { distance, component: other.component, is_task: arc.saving > 0.0 };
                    }
                }
                saving += own_saving;
                magnitude += arc.saving;
            }
            member = group.next;
        }
        let goes_later = if f64::abs(saving) > TIE * magnitude {
            saving > 0.0
        } else if earlier.is_task != later.is_task {
            later.is_task
        } else {
            later.distance < earlier.distance
        };
        let (blocker, sign) = if goes_later { (later, 1.0) } else { (earlier, -1.0) };
        Blocker { distance: sign * blocker.distance.max(0.0), ..blocker }
    }

    fn shift_and_join(&mut self, component: u32, Blocker { distance, component: target, .. }: Blocker) {
        let (mut member, mut last) = (component, component);
        while let Some(group) = self.groups.get_mut(member as usize) {
            (group.shift, group.component) = (group.shift + distance, target);
            (last, member) = (member, group.next);
        }
        self.groups[last as usize].next = std::mem::replace(&mut self.groups[target as usize].next, component);
        self.size[target as usize] += self.size[component as usize];
    }
}
