//! Hill climbing over the settings of a decomposition.
//!
//! A cheap trial with pairs of chains tells whether tiles prove anything here. If so, the overlap is tuned on those
//! pairs. From then on the effort grows from level to level. Larger tiles take turns with more effort for the best size
//! so far. In between, other partitions are tried, as far as those are cheap.

use slackwatt_model::shared::Timer;

use super::decomposition::{Decomposer, Proof, Setting};
use crate::bound::Relaxation;
use crate::problem::Network;
use crate::tuning::tiles as tuning;

/// What is changed next.
#[derive(Clone, Copy, PartialEq)]
enum Step {
    /// The overlap, by this factor.
    Overlap(f64),
    Partition,
    Size,
    Effort,
}

/// The search for a good decomposition of one network.
pub(crate) struct Tiling {
    decomposer: Decomposer,
    tasks: u64,
    /// The bound of the relaxation.
    relaxed: f64,
    best: (Setting, Proof),
    step: Step,
    /// The most effort for each task that was tried.
    level: u64,
    /// The other partitions that were tried for the best size.
    repartitions: u64,
    pub spent: u64,
}

impl Tiling {
    /// Makes the trial, given the relative `gap` that the relaxation leaves.
    pub(crate) fn new(
        network: &Network,
        relaxation: &Relaxation,
        processor: &[usize],
        gap: f64,
        timer: &Timer,
    ) -> Self {
        let decomposer = Decomposer::new(network, relaxation, processor);
        let setting = Setting {
            size: 2,
            seed: timer.options.seed,
            overlap: (tuning::OVERLAP_PER_GAP * gap).min(1.0),
            effort: tuning::FIRST_EFFORT,
        };
        let proof = decomposer.prove(setting, timer);
        Tiling {
            decomposer,
            tasks: network.len() as u64,
            relaxed: relaxation.bound(network),
            best: (setting, proof),
            step: Step::Overlap(tuning::OVERLAP_FACTOR),
            level: setting.effort,
            repartitions: 0,
            spent: proof.effort,
        }
    }

    /// No plan costs less.
    pub(crate) fn bound(&self) -> f64 {
        self.best.1.bound
    }

    /// Tries one more decomposition, if `most` effort allows one that could prove more. Returns whether it did.
    pub(crate) fn advance(&mut self, most: u64, timer: &Timer) -> bool {
        let Some((step, setting)) = self.next(most / self.tasks) else { return false };
        let proof = self.decomposer.prove(setting, timer);
        let gain = proof.bound - self.bound();
        let is_first_change = self.spent == self.best.1.effort;
        self.step = match step {
            Step::Overlap(_) if gain > tuning::LEAST_GAIN * (self.bound() - self.relaxed).abs() => step,
            Step::Overlap(factor) if is_first_change => Step::Overlap(factor.recip()),
            Step::Size => Step::Effort,
            _ => Step::Size,
        };
        self.repartitions = match step {
            Step::Size if gain > 0.0 => 0,
            // The same bound means the same partition again, so there are few good ones.
            Step::Partition if gain == 0.0 => tuning::MOST_REPARTITIONS,
            _ => self.repartitions + u64::from(step == Step::Partition),
        };
        if gain > 0.0 {
            self.best = (setting, proof);
        } else if step == Step::Effort {
            self.best.0.effort = setting.effort;
        }
        self.level = self.level.max(setting.effort);
        self.spent += proof.effort;
        true
    }

    /// The next step and its setting, with at most this `affordable` effort for each task.
    fn next(&self, affordable: u64) -> Option<(Step, Setting)> {
        let ((best, proof), higher) = (self.best, tuning::EFFORT_GROWTH * self.level);
        let larger = self.next_size().map(|size| (Step::Size, Setting { size, effort: higher, ..best }));
        let larger = larger.filter(|_| higher <= affordable);
        let deeper = |effort: u64| {
            let is_worth_it = proof.is_cut_short && effort >= tuning::LEAST_EFFORT_GROWTH * best.effort;
            is_worth_it.then_some((Step::Effort, Setting { effort, ..best }))
        };
        let is_cheap = (self.repartitions + 1) * proof.effort <= higher.min(affordable) * self.tasks;
        let repartition = (is_cheap && self.repartitions < tuning::MOST_REPARTITIONS)
            .then_some((Step::Partition, Setting { seed: best.seed.wrapping_add(self.repartitions + 1), ..best }));
        match self.step {
            Step::Overlap(factor) => {
                (best.effort <= affordable).then_some((self.step, Setting { overlap: factor * best.overlap, ..best }))
            }
            Step::Size | Step::Partition => repartition.or(larger).or(deeper(higher.min(affordable))),
            Step::Effort if best.effort < self.level => deeper(self.level.min(affordable)).or(larger),
            Step::Effort => deeper(higher.min(affordable)).or(larger),
        }
    }

    /// The next larger size that makes fewer tiles, evened out among them.
    fn next_size(&self) -> Option<usize> {
        let chains = self.decomposer.chains.len();
        let mut sizes = tuning::SIZES.iter().map(|&size| chains.div_ceil(chains.div_ceil(size)));
        sizes.find(|&size| size > self.best.0.size)
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use slackwatt_model::Options;

    use crate::quota::Quota;
    use crate::samples::{halo, with_slack};
    use crate::solve::solve_within;

    #[test]
    fn tiles_close_much_of_the_gap_of_a_halo_exchange_alike_on_any_number_of_threads() {
        let instance = with_slack(halo(30, 12, &mut Rng::with_seed(0)), 1.3);
        let relaxed = slackwatt_vdd_lp::relax(&instance, &Options::default()).unwrap().cost;
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| solve_within(&instance, Quota::fixed(300_000_000, 4), &Options::default())).unwrap()
        });
        let closed = (one.lower_bound - relaxed) / (one.energy - relaxed);
        assert!((0.3..1.0).contains(&closed), "{closed}");
        assert_eq!((one.tasks, one.lower_bound), (three.tasks, three.lower_bound));
    }
}
