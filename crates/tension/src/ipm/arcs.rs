//! Tasks and links packed into batches, and where the method starts on each.

use std::collections::BTreeMap;
use std::ops::Range;

use super::batch::{Arcs, Batch, Piece, PowerTerm};
use crate::presolve::{Chords, Dag, Iterate, Typical};
use crate::problem::{Curve, PowerLaw};
use crate::simd::{Lanes, WIDTH};

/// Which tasks or links a batch holds. Spare lanes repeat the last, and the network ignores them.
#[derive(Clone, Copy)]
pub(super) struct Members {
    pub(super) index: [u32; WIDTH],
    pub(super) live: u32,
    pieces: u32,
    is_power_law: bool,
}

impl Members {
    fn new(indices: &[u32], pieces: usize, is_power_law: bool) -> Self {
        let index = std::array::from_fn(|lane| indices[lane.min(indices.len() - 1)]);
        Members { index, live: indices.len() as u32, pieces: pieces as u32, is_power_law }
    }

    #[inline(always)]
    pub(super) fn lanes(&self, value: impl Fn(usize) -> f64) -> Lanes {
        Lanes::from_fn(|lane| value(self.index[lane] as usize))
    }

    /// How much more than their shortest durations these tasks have at `iterate`.
    pub(super) fn task_spans(&self, dag: &Dag, iterate: &Iterate) -> Lanes {
        self.lanes(|task| iterate.finish[task] - iterate.start[task] - dag.jobs[task].shortest)
    }

    /// (lane, task or link) for the lanes that are not spare.
    pub(super) fn live(&self) -> impl Iterator<Item = (usize, usize)> {
        self.index[..self.live as usize].iter().map(|&index| index as usize).enumerate()
    }
}

/// The batches of some tasks, followed by those of some links.
#[derive(Default)]
pub(super) struct ArcSet {
    pub(super) members: Vec<Members>,
    pub(super) batches: Vec<Batch>,
    pieces: Vec<Piece>,
    power_terms: Vec<PowerTerm>,
    pub(super) task_batches: usize,
    /// The cost of the tasks, less what [`Arcs::linearise`] reports.
    pub(super) base_cost: f64,
}

impl ArcSet {
    /// The `tasks` that are not pinned, near the central path for `mu` at the times and task flows of `iterate`.
    pub(super) fn new(
        dag: &Dag,
        chords: &Chords,
        tasks: Range<usize>,
        iterate: &Iterate,
        typical: Typical,
        mu: f64,
    ) -> Self {
        let mut set = ArcSet::default();
        // By the number of pieces and, for a power law, the bits of its exponent.
        let mut classes: BTreeMap<(usize, Option<u64>), Vec<u32>> = BTreeMap::new();
        for (task, job) in tasks.clone().zip(&dag.jobs[tasks.clone()]) {
            let (class, base_cost) = match job.curve {
                _ if dag.is_pinned(task) || job.longest() <= job.shortest => ((0, None), job.cost(job.shortest)),
                Curve::Power(law) => ((1, Some(law.exponent.to_bits())), 0.0),
                Curve::Hull(hull) => {
                    let corners = chords.corners(dag, task, hull);
                    ((corners.len() - 1, None), job.scale * corners[corners.len() - 1].cost)
                }
            };
            set.base_cost += base_cost;
            if !dag.is_pinned(task) {
                classes.entry(class).or_default().push(task as u32);
            }
        }
        let batches = |tasks: &Vec<u32>| tasks.len().div_ceil(WIDTH);
        set.pieces.reserve(classes.iter().map(|(class, tasks)| class.0 * batches(tasks)).sum());
        set.power_terms
            .reserve(classes.iter().filter(|(class, _)| class.1.is_some()).map(|(_, tasks)| batches(tasks)).sum());
        // Room for links costs nothing until it is touched, and moving the tasks' batches later would.
        let links = dag.link_range(tasks.end).end - dag.link_range(tasks.start).start;
        set.batches.reserve(classes.values().map(batches).sum::<usize>() + links.div_ceil(WIDTH));
        let mu = Lanes::splat(mu);
        for ((pieces, exponent), tasks) in classes {
            for members in tasks.chunks(WIDTH).map(|tasks| Members::new(tasks, pieces, exponent.is_some())) {
                let span = members.task_spans(dag, iterate);
                let flow = members.lanes(|task| iterate.task_flow[task]).max(Lanes::splat(1e-2 * typical.flow));
                let first = set.pieces.len();
                if members.is_power_law {
                    set.push_law(dag, &members, span, flow, mu);
                } else if pieces > 0 {
                    set.push_hull(dag, chords, &members, flow, mu);
                }
                let spare = set.pieces[first..].iter().fold(span, |spare, piece| spare - piece.used());
                let wait = (mu / flow).max(spare.min(mu / flow * 100.0));
                set.batches.push(Batch { span, wait, flow, ..Batch::default() });
                set.members.push(members);
            }
        }
        set.task_batches = set.batches.len();
        set
    }

    /// Adds the one piece of power laws, used about as far as the `span` goes.
    fn push_law(&mut self, dag: &Dag, members: &Members, span: Lanes, flow: Lanes, mu: Lanes) {
        let jobs = members.index.map(|task| &dag.jobs[task as usize]);
        let laws = jobs.map(|job| match job.curve {
            Curve::Power(law) => law,
            Curve::Hull(_) => unreachable!("the batch holds power laws"),
        });
        let unit_reach = laws[0].duration_at(1.0);
        let reach =
            |law: &PowerLaw| if law.coefficient == laws[0].coefficient { unit_reach } else { law.duration_at(1.0) };
        let mut term = PowerTerm {
            exponent: laws[0].exponent,
            shortest: Lanes(jobs.map(|job| job.shortest)),
            reach: Lanes::from_fn(|lane| jobs[lane].scale * reach(laws[lane])),
            linear: Lanes(laws.map(|law| law.linear)),
            rate: Lanes::ZERO,
            curvature: Lanes::ZERO,
        };
        // The window ends the piece too, and a limit well beyond it does no harm.
        let length = Lanes(jobs.map(|job| (job.longest() - job.shortest).min(2.0 * job.room)));
        let least = (mu / flow * 0.3).min(term.shortest).max(Lanes(jobs.map(|job| f64::EPSILON * job.horizon)));
        let used = span.max(least).min(length * 0.9);
        term.rate = term.rate_at(term.shortest + used);
        self.pieces.push(Piece::centred(length, used, Lanes::ZERO, mu));
        self.power_terms.push(term);
    }

    /// Adds the pieces of hulls, each used as far as the `flow` makes it worth while.
    fn push_hull(&mut self, dag: &Dag, chords: &Chords, members: &Members, flow: Lanes, mu: Lanes) {
        let scale = members.lanes(|task| dag.jobs[task].scale);
        let hulls = members.index.map(|task| match dag.jobs[task as usize].curve {
            Curve::Hull(hull) => chords.corners(dag, task as usize, hull),
            Curve::Power(_) => unreachable!("the batch holds hulls"),
        });
        for piece in 0..members.pieces as usize {
            let length = scale * Lanes::from_fn(|lane| hulls[lane][piece + 1].time - hulls[lane][piece].time);
            let saving = Lanes::from_fn(|lane| hulls[lane][piece].saving);
            // The root of flow − saving = μ / used − μ / unused, in a form without cancellation.
            let tilt = (flow - saving) * length / (mu * 2.0);
            let smaller = (tilt.abs() + (tilt * tilt + 1.0).sqrt() + 1.0).recip().max(Lanes::splat(1e-12));
            let share = Lanes::from_fn(|lane| if tilt.0[lane] > 0.0 { smaller.0[lane] } else { 1.0 - smaller.0[lane] });
            self.pieces.push(Piece::centred(length, length * share, saving, mu));
        }
    }

    /// Replaces the links; `state` gives the wait and the flow of each.
    pub(super) fn set_links(&mut self, links: &[u32], state: impl Fn(usize) -> (f64, f64)) {
        self.members.truncate(self.task_batches);
        self.batches.truncate(self.task_batches);
        self.batches.reserve(links.len().div_ceil(WIDTH));
        for links in links.chunks(WIDTH) {
            let (members, mut batch) = (Members::new(links, 0, false), Batch::default());
            for (lane, &link) in members.index.iter().enumerate() {
                (batch.wait.0[lane], batch.flow.0[lane]) = state(link as usize);
            }
            self.members.push(members);
            self.batches.push(batch);
        }
    }

    /// The number of complementary pairs, spare lanes included.
    pub(super) fn pairs(&self) -> usize {
        WIDTH * (self.batches.len() + 2 * self.pieces.len())
    }

    #[inline(always)]
    pub(super) fn iter_mut(&mut self) -> ArcsIter<'_> {
        ArcsIter {
            batches: self.members.iter().zip(&mut self.batches),
            pieces: &mut self.pieces,
            power_terms: self.power_terms.iter_mut(),
        }
    }
}

pub(super) struct ArcsIter<'a> {
    batches: std::iter::Zip<std::slice::Iter<'a, Members>, std::slice::IterMut<'a, Batch>>,
    pieces: &'a mut [Piece],
    power_terms: std::slice::IterMut<'a, PowerTerm>,
}

impl<'a> Iterator for ArcsIter<'a> {
    type Item = Arcs<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Arcs<'a>> {
        let (members, batch) = self.batches.next()?;
        let pieces = self.pieces.split_off_mut(..members.pieces as usize)?;
        Some(Arcs { batch, pieces, term: if members.is_power_law { self.power_terms.next() } else { None } })
    }
}
