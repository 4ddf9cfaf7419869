//! One bound: partition, price, and add up the tiles' losses.

use fastrand::Rng;
use rayon::prelude::*;
use slackwatt_model::shared::Timer;

use super::diagram::{Loss, least_loss};
use super::partition::Chains;
use super::prices::{InnerFlow, flow_within};
use super::tile::Tile;
use crate::bound::Relaxation;
use crate::presolve::grouped;
use crate::problem::Network;
use crate::tuning::cost_model;
use crate::tuning::tiles::MOST_TASKS;

/// How a network is decomposed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Setting {
    /// The most chains in a tile.
    pub size: usize,
    /// Picks one of the good partitions.
    pub seed: u64,
    /// How hard the flow avoids the arcs that are cut; see [`flow_within`].
    pub overlap: f64,
    /// The effort of the diagrams for each task.
    pub effort: u64,
}

/// What a decomposition proved.
#[derive(Clone, Copy, Debug)]
pub(super) struct Proof {
    pub bound: f64,
    /// Whether more effort could prove more.
    pub is_cut_short: bool,
    pub effort: u64,
}

/// A network, ready to be decomposed in many ways.
pub(super) struct Decomposer {
    /// Its windows are as tight as its arcs imply, so that they can stand in for arcs that are cut.
    network: Network,
    pub chains: Chains,
}

impl Decomposer {
    pub(super) fn new(network: &Network, relaxation: &Relaxation, processor: &[usize]) -> Self {
        let chains = Chains::new(network, relaxation, processor);
        let (release, due) = (network.earliest.clone(), network.latest.clone());
        Decomposer { network: Network { release, due, ..network.clone() }, chains }
    }

    /// Where the relaxation fails, it proves nothing.
    pub(super) fn prove(&self, setting: Setting, timer: &Timer) -> Proof {
        let network = &self.network;
        let group = self.chains.groups(setting.size, &mut Rng::with_seed(setting.seed), timer);
        let setup = self.chains.effort + cost_model::tiles(network.option_count() + network.arc_count());
        let Ok(flow) = flow_within(network, &group, setting.overlap, timer) else {
            return Proof { bound: f64::NEG_INFINITY, is_cut_short: false, effort: setup };
        };
        let pieces: Vec<_> = grouped(&group).0.into_iter().flat_map(|tasks| pieces(tasks, &flow)).collect();
        let loss = |(tasks, is_whole): &(Vec<usize>, bool)| {
            let (inner, effort) = InnerFlow::of_group(network, &flow, tasks, *is_whole, timer);
            let loss = least_loss(&Tile::new(network, &flow, inner), setting.effort * tasks.len() as u64, timer);
            Loss { effort: loss.effort + effort, ..loss }
        };
        let losses: Vec<Loss> = pieces.par_iter().with_max_len(1).filter(|_| !timer.is_up()).map(loss).collect();
        Proof {
            bound: flow.bound(network) + losses.iter().map(|loss| loss.least).sum::<f64>(),
            is_cut_short: losses.iter().any(|loss| loss.is_cut_short),
            effort: setup + flow.effort + losses.iter().map(|loss| loss.effort).sum::<u64>(),
        }
    }
}

/// A group's `tasks` in stretches of time that are short enough for a tile, each with whether it is the only one.
fn pieces(mut tasks: Vec<usize>, flow: &Relaxation) -> Vec<(Vec<usize>, bool)> {
    let count = tasks.len().div_ceil(MOST_TASKS);
    tasks.sort_by(|&a, &b| flow.start[a].total_cmp(&flow.start[b]));
    let length = tasks.len().div_ceil(count);
    let piece = |tasks: &mut [usize]| {
        tasks.sort_unstable();
        (tasks.to_vec(), count == 1)
    };
    tasks.chunks_mut(length).map(piece).collect()
}

#[cfg(test)]
mod tests {
    use slackwatt_model::{Instance, Options, Speeds};

    use super::*;
    use crate::problem::Translation;
    use crate::quota::Quota;
    use crate::reference::reference;
    use crate::samples::{halo, mixed, seeds, small, varied};
    use crate::solve::solve_within;

    /// How often the tiles proved something, so that the tests cannot pass on bounds of nothing.
    #[derive(Debug, Default)]
    struct Gains {
        in_several_tiles: u64,
        trimmed: u64,
        merged: u64,
    }

    /// Checks random decompositions of an instance that has a schedule of this `energy`.
    fn check(instance: Instance, energy: f64, seed: u64, gains: &mut Gains) {
        let (options, rng) = (Options::default(), &mut Rng::with_seed(seed));
        let (timer, least) = (Timer::start(&options), energy - instance.idle_energy() + 1e-10 * energy);
        let translation = Translation::new(instance).unwrap();
        let network = translation.network();
        let relaxation = Relaxation::solve(&network, 1e-7, &timer).unwrap();
        let decomposer = Decomposer::new(&network, &relaxation, &translation.processors());
        let (network, gain) = (&decomposer.network, 1e-6 * energy);
        for _ in 0..8 {
            let (size, overlap) = (rng.usize(1..=4), [0.0, 0.05, 1.0][rng.usize(..3)]);
            let setting = Setting { size, seed: rng.u64(..), overlap, effort: 1000 << rng.u32(..10) };
            let Proof { bound, is_cut_short, .. } = decomposer.prove(setting, &timer);
            assert!(bound <= least, "seed {seed}, {setting:?}: {bound} is above {least}");
            gains.in_several_tiles +=
                u64::from(size < decomposer.chains.len() && bound > relaxation.bound(network) + gain);
            gains.merged += u64::from(is_cut_short && bound > relaxation.bound(network) + gain);

            // Tiles this short are never trimmed by choice.
            let group = decomposer.chains.groups(size, rng, &timer);
            let flow = flow_within(network, &group, overlap, &timer).unwrap();
            let cuts = [-1.0, 0.4 * rng.f64(), 0.6 + rng.f64(), 2.0];
            let mut bound = flow.bound(network);
            for (tasks, cut) in grouped(&group).0.iter().flat_map(|tasks| cuts.windows(2).map(move |cut| (tasks, cut)))
            {
                let (inner, _) = InnerFlow::maximum(network, &flow, tasks, cut[0]..cut[1]);
                let loss = least_loss(&Tile::new(network, &flow, inner), 20 * setting.effort, &timer);
                bound += loss.least;
                gains.trimmed += u64::from(loss.least > gain);
                gains.merged += u64::from(loss.least > gain && loss.is_cut_short);
            }
            assert!(bound <= least, "seed {seed}, {setting:?}, {cuts:?}: {bound} is above {least}");
        }
    }

    #[test]
    fn no_bound_is_above_the_optimum_of_exhaustive_search() {
        let mut gains = Gains::default();
        for seed in seeds(300) {
            let rng = &mut Rng::with_seed(seed);
            let processors = rng.usize(2..=4);
            let mut draft = halo(12 / processors, processors, rng);
            draft.speeds = Speeds::modes([0.5, 0.75, 1.0]);
            let instance = if seed % 3 == 0 { small(seed) } else { varied(draft, rng) };
            let least = reference(&instance, &Options::default()).unwrap().energy;
            check(instance, least, seed, &mut gains);
        }
        assert!(gains.in_several_tiles.min(gains.trimmed).min(gains.merged) > seeds(300).end / 20, "{gains:?}");
    }

    #[test]
    fn on_longer_graphs_no_bound_is_above_what_the_search_finds() {
        let (mut gains, count) = (Gains::default(), seeds(300).end.div_ceil(10));
        for seed in 0..count {
            let rng = &mut Rng::with_seed(seed);
            let instance = match seed % 3 {
                0 => mixed(rng.usize(20..60), rng),
                _ => varied(halo(rng.usize(8..20), rng.usize(2..=4), rng), rng),
            };
            let found = solve_within(&instance, Quota::fixed(10_000_000, 1), &Options::default()).unwrap();
            check(instance, found.energy, seed, &mut gains);
        }
        assert!(gains.in_several_tiles.min(gains.trimmed).min(gains.merged) > count / 10, "{gains:?}");
    }
}
