//! What the probes prove about the deadlines between them.
//!
//! Every claim of a budget search comes from here, and so from the solvers' lower bounds. Two facts carry a bound from
//! one deadline to another:
//!
//! - A shorter deadline saves at most the idle energy of the wait that it cuts off.
//! - A convex function lies above each of its secants, outside the two points of that secant.

use super::probe::Probe;

/// A lower bound on the least energy, as a function of the deadline.
pub(super) struct Envelope<'a> {
    /// Probes of the instance itself.
    probes: &'a [Probe],
    /// From probes of a convex function that is nowhere above the least energy.
    secants: Vec<Secants>,
    waiting_power: f64,
    horizon: f64,
}

/// The lines through a probe's bound that are below a convex function, to its left and to its right.
struct Secants {
    deadline: f64,
    lower_bound: f64,
    /// Each is the least by which the function rises for a unit of distance. It may be negative, or −∞.
    rise_to_left: f64,
    rise_to_right: f64,
}

/// A stretch of deadlines, and an energy that none of them is below.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch {
    pub(super) from: f64,
    pub(super) to: f64,
    pub(super) lower_bound: f64,
}

impl<'a> Envelope<'a> {
    /// `convex` are the `probes` themselves under a convex model, and otherwise those of the relaxation.
    pub(super) fn new(probes: &'a [Probe], convex: &[Probe], waiting_power: f64, horizon: f64) -> Self {
        let secants = |probe: &Probe| {
            let rise = |other: &Probe| (probe.lower_bound - other.energy) / (probe.deadline - other.deadline).abs();
            let later = convex.iter().filter(|other| other.deadline > probe.deadline);
            let earlier = convex.iter().filter(|other| other.deadline < probe.deadline);
            Secants {
                deadline: probe.deadline,
                lower_bound: probe.lower_bound,
                rise_to_left: later.map(rise).fold(-waiting_power, f64::max),
                rise_to_right: earlier.map(rise).fold(f64::NEG_INFINITY, f64::max),
            }
        };
        Envelope { probes, secants: convex.iter().map(secants).collect(), waiting_power, horizon }
    }

    /// Of the stretches between probes that make up the deadlines `from..=to`, the one with the lowest bound.
    pub(super) fn weakest(&self, from: f64, to: f64) -> Stretch {
        let probed = self.probes.iter().map(|probe| probe.deadline).chain(self.secants.iter().map(|s| s.deadline));
        let mut ends: Vec<f64> = probed.filter(|&deadline| from < deadline && deadline < to).collect();
        ends.sort_by(f64::total_cmp);
        ends.dedup();
        let starts = [from].into_iter().chain(ends.iter().copied());
        let stretches = starts.zip(ends.iter().copied().chain([to]));
        let bounded = stretches.map(|(from, to)| Stretch { from, to, lower_bound: self.bound(from, to) });
        bounded.min_by(|a, b| a.lower_bound.total_cmp(&b.lower_bound)).expect("there is one stretch at least")
    }

    fn bound(&self, from: f64, to: f64) -> f64 {
        // Past the horizon only the wait grows, so a probe there speaks for all later deadlines too.
        let later = self.probes.iter().filter(|probe| probe.deadline >= to.min(self.horizon));
        let by_wait = later.map(|probe| probe.lower_bound - self.waiting_power * (probe.deadline - from));
        let by_convexity = self.secants.iter().filter_map(|secants| secants.bound(from, to));
        by_wait.chain(by_convexity).fold(0.0, f64::max)
    }
}

impl Secants {
    /// The bound over a stretch that lies on one side of the probe.
    fn bound(&self, from: f64, to: f64) -> Option<f64> {
        let (rise, nearest, farthest) = if to <= self.deadline {
            (self.rise_to_left, self.deadline - to, self.deadline - from)
        } else if from >= self.deadline {
            (self.rise_to_right, from - self.deadline, to - self.deadline)
        } else {
            return None;
        };
        Some(self.lower_bound + rise * if rise >= 0.0 { nearest } else { farthest })
    }
}
