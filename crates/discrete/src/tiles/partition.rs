//! Which tasks belong together: balanced graph partitioning by simulated annealing.
//!
//! The vertices are *chains* of tasks that run one after the other, so that a group of them is long and narrow. Two
//! chains are tied by the arcs between them that carry flow.

use std::collections::BTreeMap;

use fastrand::Rng;
use petgraph::unionfind::UnionFind;
use slackwatt_model::shared::Timer;

use crate::bound::Relaxation;
use crate::presolve::grouped;
use crate::problem::Network;
use crate::tuning::cost_model;
use crate::tuning::tiles::{ANNEALING_EFFORT, BIAS, FIRST_TEMPERATURE, MOST_SWAPS_PER_CHAIN};

/// The swaps between two looks at the timer.
const TIMER_INTERVAL: u64 = 4096;

/// The chains of a network, and their ties.
pub(super) struct Chains {
    /// For each task, its chain.
    chain_of: Vec<usize>,
    /// For each chain, its neighbours and how strongly they are tied.
    ties: Vec<Vec<(usize, f64)>>,
    /// The swaps that one partition tries.
    swaps: u64,
    /// What one partition takes.
    pub effort: u64,
}

impl Chains {
    pub(super) fn new(network: &Network, relaxation: &Relaxation, processor: &[usize]) -> Self {
        let (members, _) = grouped(&chain_labels(network, relaxation, processor));
        let mut chain_of = vec![0; network.len()];
        for (chain, tasks) in members.iter().enumerate() {
            tasks.iter().for_each(|&task| chain_of[task] = chain);
        }
        let mut ties = vec![BTreeMap::new(); members.len()];
        for (task, &from) in chain_of.iter().enumerate() {
            for arc in network.successors[task].iter().filter(|arc| chain_of[arc.task()] != from) {
                // Tight arcs share the flow in an arbitrary way, so what one could carry counts as much as what it does.
                let most = relaxation.flow[task].min(relaxation.flow[arc.task()]);
                let duration = relaxation.finish[task] - relaxation.start[task];
                let weight = (relaxation.arc_flow[arc.index()] * most).sqrt() * duration;
                *ties[from].entry(chain_of[arc.task()]).or_insert(0.0) += weight;
                *ties[chain_of[arc.task()]].entry(from).or_insert(0.0) += weight;
            }
        }
        // Each pair of chains loses something by waiting for each other, so two weak ties may beat a strong one.
        let damped =
            |ties: BTreeMap<usize, f64>| ties.into_iter().map(|(other, tie)| (other, tie.max(0.0).sqrt())).collect();
        let ties: Vec<Vec<_>> = ties.into_iter().map(damped).collect();
        let of_swap = cost_model::swap(size_biased_mean(ties.iter().map(|ties| ties.len() as f64)) as usize);
        let affordable = ANNEALING_EFFORT * (network.len() + network.arc_count()) as u64 / of_swap;
        let swaps = affordable.min(MOST_SWAPS_PER_CHAIN * ties.len() as u64);
        Chains { chain_of, ties, swaps, effort: swaps * of_swap }
    }

    pub(super) fn len(&self) -> usize {
        self.ties.len()
    }

    /// For each task its group, of `size` chains at most.
    pub(super) fn groups(&self, size: usize, rng: &mut Rng, timer: &Timer) -> Vec<usize> {
        // Each group has `size` seats, of which some may be empty.
        let seats = 0..self.len().next_multiple_of(size);
        let mut seated: Vec<Option<usize>> = seats.map(|seat| (seat < self.len()).then_some(seat)).collect();
        let mut seat_of: Vec<usize> = (0..self.len()).collect();
        let mut group: Vec<usize> = (0..self.len()).map(|chain| chain / size).collect();
        // Ties only suggest what a tile will prove, so each partition sees them a little differently.
        let bias: Vec<f64> = (0..self.len()).map(|_| 1.0 + BIAS * (2.0 * rng.f64() - 1.0)).collect();
        let first_temperature = FIRST_TEMPERATURE * size_biased_mean(self.ties.iter().flatten().map(|tie| tie.1));
        for swaps_left in (0..self.swaps).rev().take_while(|left| left % TIMER_INTERVAL > 0 || !timer.is_up()) {
            // A chain takes a random seat in a neighbour's group.
            let chain = rng.usize(..self.len());
            let Some(&(neighbour, _)) = rng.choice(&self.ties[chain]) else { continue };
            let (from, to) = (group[chain], group[neighbour]);
            let seat = to * size + rng.usize(..size);
            let other = seated[seat];
            let gain = self.gain(chain, other, to, &group, &bias)
                + other.map_or(0.0, |it| self.gain(it, Some(chain), from, &group, &bias));
            let temperature = first_temperature * swaps_left as f64 / self.swaps as f64;
            if from != to && gain >= temperature * rng.f64().ln() {
                seated.swap(seat, seat_of[chain]);
                if let Some(other) = other {
                    (seat_of[other], group[other]) = (seat_of[chain], from);
                }
                (seat_of[chain], group[chain]) = (seat, to);
            }
        }
        self.chain_of.iter().map(|&chain| group[chain]).collect()
    }

    /// How much more `chain` is tied to the group `to` than to its own, once the `leaving` chain is gone from there.
    fn gain(&self, chain: usize, leaving: Option<usize>, to: usize, group: &[usize], bias: &[f64]) -> f64 {
        let change = |&(other, weight): &(usize, f64)| {
            let is_joined = group[other] == to && Some(other) != leaving;
            weight * bias[chain] * bias[other] * (f64::from(is_joined) - f64::from(group[other] == group[chain]))
        };
        self.ties[chain].iter().map(change).sum()
    }
}

/// For each task, a task of its chain. A chain is a processor, continued by one that waits for its end.
///
/// Without a mapping each task has a processor of its own, and this is a greedy path cover by the heaviest flows.
fn chain_labels(network: &Network, relaxation: &Relaxation, processor: &[usize]) -> Vec<usize> {
    let (mut sets, mut last_on) = (UnionFind::new(network.len()), BTreeMap::new());
    let (mut is_first, mut is_last) = (vec![true; network.len()], vec![true; network.len()]);
    let in_order = processor.iter().enumerate().filter_map(|(task, on)| Some((last_on.insert(on, task)?, task)));
    let arcs_into = |task: usize| {
        network.predecessors[task].iter().map(move |arc| (relaxation.arc_flow[arc.index()], arc.task(), task))
    };
    let mut arcs: Vec<_> = (0..network.len()).flat_map(arcs_into).collect();
    arcs.sort_by(|a, b| b.0.total_cmp(&a.0));
    for (from, to) in in_order.chain(arcs.into_iter().map(|(_, from, to)| (from, to))) {
        if is_last[from] && is_first[to] && sets.union(from, to) {
            (is_last[from], is_first[to]) = (false, false);
        }
    }
    sets.into_labeling()
}

/// The mean in which each value is its own weight, so that many small ones hardly count.
fn size_biased_mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, squares) = values.fold((f64::MIN_POSITIVE, 0.0), |(sum, squares), x| (sum + x, squares + x * x));
    squares / sum
}

#[cfg(test)]
mod tests {
    use slackwatt_model::Options;

    use super::*;
    use crate::problem::Translation;
    use crate::samples::{halo, with_slack};

    #[test]
    fn neighbours_are_grouped_and_without_a_mapping_paths_stand_in_for_processors() {
        let (options, rng) = (Options::default(), &mut Rng::with_seed(0));
        let (timer, mut draft) = (Timer::start(&options), halo(20, 9, rng));
        let chains_of = |draft| {
            let translation = Translation::new(with_slack(draft, 1.3)).unwrap();
            let (network, processor) = (translation.network(), translation.processors());
            (Chains::new(&network, &Relaxation::solve(&network, 1e-4, &timer).unwrap(), &processor), processor)
        };
        let (chains, processor) = chains_of(draft.clone());
        let group = chains.groups(3, rng, &timer);
        for tasks in grouped(&group).0 {
            let mut places: Vec<usize> = tasks.iter().map(|&task| processor[task]).collect();
            places.sort_unstable();
            assert_eq!((places.len(), places[59] - places[0]), (60, 2));
        }
        draft.processors = None;
        assert!((9..40).contains(&chains_of(draft).0.len()));
    }
}
