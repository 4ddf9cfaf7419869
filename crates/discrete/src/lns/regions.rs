//! Domain decomposition: a round of moves on regions that share no slack, and so can run side by side.

use fastrand::Rng;
use rayon::prelude::*;
use slackwatt_model::shared::Timer;

use super::moves::{Descent, Record, Roulette};
use super::neighbourhood::Neighbourhoods;
use crate::bound::Relaxation;
use crate::problem::{Network, Plan, cost};
use crate::tuning::cost_model;
use crate::tuning::lns::{FORGETTING, REGION_SIZE};

/// Improves plans of one network, and learns which moves pay.
pub(crate) struct Improver<'a> {
    network: &'a Network,
    relaxation: &'a Relaxation,
    jobs: usize,
    record: Record,
    timer: &'a Timer<'a>,
}

/// A part of the network that can change without regard to the others.
struct Region {
    tasks: Vec<usize>,
    network: Network,
    plan: Plan,
    seeds: Roulette,
}

impl<'a> Improver<'a> {
    pub(crate) fn new(network: &'a Network, relaxation: &'a Relaxation, jobs: usize, timer: &'a Timer) -> Self {
        Improver { network, relaxation, jobs, record: Record::EMPTY, timer }
    }

    /// Spends about `effort` on `plan`, and returns the effort spent.
    ///
    /// Where there are more jobs than regions, several work on each.
    pub(crate) fn improve(&mut self, plan: &mut Plan, effort: u64, rng: &mut Rng) -> u64 {
        let mut regions = self.regions(plan, rng);
        let count = self.jobs.max(regions.len());
        let jobs: Vec<_> = (0..count).map(|job| (job % regions.len(), rng.fork())).collect();
        let run = |(index, rng): (usize, Rng)| {
            let Region { network, seeds, plan, .. } = &regions[index];
            let mut descent = Descent { network, seeds, plan: plan.clone(), rng, timer: self.timer };
            let record = descent.run(&self.record, effort / count as u64);
            (index, descent.plan, record)
        };
        let results: Vec<_> = jobs.into_par_iter().map(run).collect();

        let mut spent = cost_model::regions(self.network.len(), self.network.arc_count());
        self.record.add(self.record, -FORGETTING);
        for (index, found, record) in results {
            self.record.add(record, 1.0);
            spent += record.effort() as u64;
            regions[index].merge(found, plan);
        }
        let mut merged = plan.clone();
        for region in regions {
            region.tasks.into_iter().zip(region.plan).for_each(|(task, option)| merged[task] = option);
        }
        // A part forgives ties, which could in principle add up.
        if self.network.allows(&merged) {
            *plan = merged;
        }
        spent
    }

    fn regions(&self, plan: &Plan, rng: &mut Rng) -> Vec<Region> {
        let mut picker = Neighbourhoods::new(self.network, plan);
        let start = picker.middle_starts();
        let sets = picker.partition(region_count(self.network.len(), self.jobs), rng);
        sets.into_par_iter().map(|tasks| self.region(tasks, plan, &start)).collect()
    }

    fn region(&self, tasks: Vec<usize>, plan: &Plan, start: &[f64]) -> Region {
        // Half of all parts grow where the plan loses against the bound, and half anywhere.
        let loss = |&task: &usize| self.relaxation.loss(self.network, task, plan, start);
        let losses: Vec<f64> = tasks.iter().map(loss).collect();
        let mean_loss = (losses.iter().sum::<f64>() / tasks.len() as f64).max(f64::MIN_POSITIVE);
        Region {
            // An arc between two regions is cut where its head starts, so that they cannot both use its slack.
            network: self.network.part(&tasks, start, |task, _| start[task]),
            plan: tasks.iter().map(|&task| plan[task]).collect(),
            seeds: Roulette::new(losses.iter().map(|loss| loss + mean_loss)),
            tasks,
        }
    }
}

/// Into how many regions to cut, so that they have a good size and keep all jobs busy.
pub(crate) fn region_count(tasks: usize, jobs: usize) -> usize {
    let count = (tasks / REGION_SIZE.start).clamp(1, jobs).max(tasks / REGION_SIZE.end);
    if count > jobs { count.next_multiple_of(jobs) } else { count }
}

impl Region {
    /// Takes what a job `found` if it is no dearer. The round began with the `whole` network's plan.
    fn merge(&mut self, found: Plan, whole: &Plan) {
        // Two jobs have often changed places far apart, so that both changes can stand.
        let either = |task: usize| if found[task] == whole[self.tasks[task]] { self.plan[task] } else { found[task] };
        let both: Plan = (0..found.len()).map(either).collect();
        if cost(&found) <= cost(&self.plan) {
            self.plan = found;
        }
        if cost(&both) <= cost(&self.plan) && self.network.allows(&both) {
            self.plan = both;
        }
    }
}

#[cfg(test)]
mod tests {
    use slackwatt_model::Options;

    use super::*;
    use crate::samples::{mesh, network, with_slack};

    #[test]
    fn regions_improve_side_by_side_without_sharing_slack() {
        let (options, rng) = (Options::default(), &mut Rng::with_seed(0));
        let (timer, network) = (Timer::start(&options), network(&with_slack(mesh(1300, 8, rng), 1.3)));
        let relaxation = Relaxation::solve(&network, 1e-4, &timer).unwrap();
        let (mut improver, mut plan) = (Improver::new(&network, &relaxation, 4, &timer), relaxation.rounded(&network));
        let sizes: Vec<usize> = improver.regions(&plan, rng).iter().map(|region| region.tasks.len()).collect();
        assert_eq!(sizes, [434, 434, 432]);
        for _ in 0..3 {
            let before = cost(&plan);
            improver.improve(&mut plan, 20_000_000, rng);
            assert!(network.allows(&plan) && cost(&plan) < before);
        }
    }
}
