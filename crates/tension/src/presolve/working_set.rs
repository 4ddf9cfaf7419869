//! Which links the Newton equations see: constraint generation within the interior point method.
//!
//! Most links of a large graph have plenty of slack, and those between distant times cause most of the fill in the
//! factorisation. They are *inactive*: they carry no flow, but no step may break them, and one that blocks a step
//! becomes active. An interior point method recovers badly from a broken constraint, and well from a new one.

use super::dag::{Dag, Link};
use super::iterate::Iterate;
use super::merge::Nodes;

/// A smaller graph has too little fill to repay a second ordering.
const MIN_TASKS: usize = 500;
/// The slack, in typical durations, from which a link starts out inactive. More brings fill, and less brings orderings.
const REACH: f64 = 0.5;
/// The share of its slack that an inactive link may lose in one step.
const MOST_LOSS: f64 = 0.8;
/// Links are left out only where the envelope would be so many times as large with them.
const LEAST_ENVELOPE_RATIO: f64 = 1.25;

struct Inactive {
    link: u32,
    tail: u32,
    head: u32,
    slack: f64,
}

/// The links that are active, and a watch on the others.
pub(crate) struct WorkingSet {
    pub(crate) active: Vec<bool>,
    inactive: Vec<Inactive>,
    /// Links with less slack than this are active. It grows with each round, so that there are few.
    reach: f64,
}

impl WorkingSet {
    /// Activates the links that are nearly as tight at `iterate` as the tightest ones at their two ends.
    ///
    /// So each task keeps a link in and a link out, and merging events along those breaks no other.
    pub(crate) fn new(dag: &Dag, iterate: &Iterate, typical_duration: f64) -> Self {
        let reach = REACH * typical_duration;
        if dag.origin() < MIN_TASKS {
            return WorkingSet { active: vec![true; dag.links().len()], inactive: Vec::new(), reach };
        }
        let slack = |link: &Link| link.slack(&iterate.start, &iterate.finish).max(0.0);
        let mut tightest = vec![[f64::INFINITY; 2]; dag.origin() + 1];
        for link in dag.links() {
            let (from, to) = link.ends();
            tightest[to][0] = tightest[to][0].min(slack(link));
            tightest[from][1] = tightest[from][1].min(slack(link));
        }
        let is_near =
            |link: &Link| slack(link) <= reach + tightest[link.to as usize][0] + tightest[link.from as usize][1];
        let mut active: Vec<bool> = dag.links().iter().map(is_near).collect();
        if !saves_fill(dag, &active) {
            active.fill(true);
        }
        WorkingSet { active, inactive: Vec::new(), reach }
    }

    /// Ties the inactive links to `nodes`, whose times are those of `iterate`.
    pub(crate) fn attach(&mut self, dag: &Dag, nodes: &Nodes, iterate: &Iterate) {
        self.inactive.clear();
        let inactive = (0..).zip(dag.links()).filter(|&(index, _)| !self.active[index as usize]);
        self.inactive.extend(inactive.map(|(index, link)| Inactive {
            link: index,
            tail: nodes.of_finish[link.from as usize],
            head: nodes.of_start[link.to as usize],
            slack: link.slack(&iterate.start, &iterate.finish),
        }));
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.inactive.is_empty()
    }

    /// Follows the nodes as they go `step` × `direction`. Where a link is in the way, it shortens the step, activates all
    /// links that the step would have brought within reach, and returns true.
    pub(crate) fn follow(&mut self, direction: &[f64], step: &mut f64) -> bool {
        let change = |link: &Inactive| direction[link.head as usize] - direction[link.tail as usize];
        let (wanted, mut blocked) = (*step, false);
        for link in &self.inactive {
            if -change(link) * *step > MOST_LOSS * link.slack {
                (*step, blocked) = ((MOST_LOSS * link.slack / -change(link)).clamp(0.0, *step), true);
            }
        }
        if blocked {
            self.reach *= 1.5;
            for link in &self.inactive {
                let least = link.slack + wanted * change(link).min(0.0);
                self.active[link.link as usize] = least <= self.reach.max((1.0 - MOST_LOSS) * link.slack);
            }
        } else {
            self.inactive.iter_mut().for_each(|link| link.slack += wanted * change(link));
        }
        blocked
    }
}

/// Whether the links that are not `active` would cause enough fill to be worth the risk of a second ordering.
///
/// In a sweep along time, a task is in the front from the first task that links to it. The sum of those stays is the
/// *envelope* of the matrix.
fn saves_fill(dag: &Dag, active: &[bool]) -> bool {
    let envelope = |counts: &dyn Fn(usize) -> bool| -> usize {
        let stay = |task: usize| {
            let before = dag.link_range(task).filter(|&link| counts(link)).map(|link| dag.links()[link].from as usize);
            task - before.fold(task, usize::min)
        };
        (0..dag.origin()).map(stay).sum()
    };
    envelope(&|_| true) as f64 > LEAST_ENVELOPE_RATIO * envelope(&|link| active[link]) as f64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::{Cost, Problem};

    /// The inactive links of 16 chains side by side, where each task also waits for the next chain, so many steps back.
    fn inactive_links(steps_back: usize) -> usize {
        const CHAINS: usize = 16;
        let (mut problem, mut random) = (Problem::new(), fastrand::Rng::with_seed(0));
        let hull = problem.add_hull([(1.0, 2.0), (2.0, 1.0)]);
        for task in 0..MIN_TASKS.next_multiple_of(CHAINS) {
            // Uneven tasks leave some links slack, however short those are.
            problem.add_task(Cost::Hull { hull, scale: 0.01 + random.f64().powi(4) }, 0.0, 50.0);
            task.checked_sub(CHAINS).inspect(|&before| problem.add_edge(before, task, 0.0));
            let neighbour =
                task.checked_sub(steps_back * CHAINS).map(|before| before - task % CHAINS + (task + 1) % CHAINS);
            neighbour.inspect(|&before| problem.add_edge(before, task, 0.0));
        }
        let dag = Dag::new(&problem).unwrap();
        let (iterate, typical) = Iterate::spread(&dag);
        WorkingSet::new(&dag, &iterate, typical.duration).active.iter().filter(|&&is_active| !is_active).count()
    }

    #[test]
    fn slack_links_stay_out_only_where_they_would_widen_the_fronts() {
        assert_eq!(inactive_links(1), 0);
        assert!(inactive_links(8) > MIN_TASKS / 4);
    }
}
